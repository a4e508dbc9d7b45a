//! Making and loading parameters, at N = 2^16 and depth 4.

use std::hint::black_box;
use std::ops::ControlFlow;

use rhibe::{Authority, PublicParams, Scheme, Setup};

use crate::clock::{Entrant, entrant, race, timed};
use crate::report::Amount::{Bytes, Seconds};
use crate::report::Report;
use crate::report::Target::Within;
use crate::system::{IDENTITY, MESSAGE, PERIOD, SCHEMES};
use crate::{Result, floor, heap};

/// Bare multiplications timed at each of setup's progress reports.
const SAMPLE: u32 = 4;
/// The generator, one for each bit of three names and of the period, and the first of each function.
const SENDERS_ENTRIES: usize = 1 + 3 * 257 + 129;

fn setup(report: &mut Report, scheme: Scheme) -> Result<PublicParams> {
    let mut multiply = floor::g2_multiplication();
    let (mut entries, mut multiplications, mut bare) = (0, 0, 0.0);
    let mut progress = |_, total| {
        bare += timed(|| (0..SAMPLE).for_each(|_| _ = black_box(multiply()))).1;
        (entries, multiplications) = (total, multiplications + SAMPLE);
        ControlFlow::Continue(())
    };
    let setup = Setup::new(scheme).capacity(1 << 16).max_depth(4).progress(&mut progress);
    let ((root, seconds), peak) = heap::peak(|| timed(|| Authority::setup(setup)));
    let params = root?.params().clone();
    // `tree` has no table.
    if scheme != Scheme::Tree {
        let each = Seconds((seconds - bare) / entries as f64);
        let bare = ("a G2 multiplication", Seconds(bare / f64::from(multiplications)));
        report.add(("Setup, each table entry", scheme.name(), each), bare, Within(0.5));
        let size = ("the parameters", Bytes(params.to_bytes().len()));
        report.add(("Setup, peak heap", scheme.name(), Bytes(peak)), size, Within(2.0));
    }
    Ok(params)
}

fn load_and_encrypt(bytes: &[u8]) -> Entrant<'_> {
    entrant(|_| Ok(PublicParams::from_bytes(bytes)?.encrypt(IDENTITY, PERIOD, &MESSAGE)?))
}

pub fn measure(report: &mut Report) -> Result {
    let pairing = floor::pairings::<1>();
    for scheme in SCHEMES {
        let params = setup(report, scheme)?;
        let bytes = params.to_bytes();
        let times = race(1, 21, &mut [load_and_encrypt(&bytes), entrant(|_| Ok(pairing()))])?;
        let ours = ("Load, and encrypt once", scheme.name(), Seconds(times[0]));
        report.add(ours, ("a pairing", Seconds(times[1])), Within(100.0));
        let (sender, limit) = (params.sender_params().to_bytes(), ("128 KB", Bytes(128_000)));
        report.add(("Sender parameters", scheme.name(), Bytes(sender.len())), limit, Within(1.0));
        if scheme != Scheme::Tree {
            let bare = floor::decompressions(SENDERS_ENTRIES, 0);
            let times = race(1, 51, &mut [load_and_encrypt(&sender), entrant(|_| Ok(bare()))])?;
            let ours = ("Load the sender's, and encrypt once", scheme.name(), Seconds(times[0]));
            report.add(ours, ("decompressing its entries", Seconds(times[1])), Within(1.2));
        }
    }
    Ok(())
}
