//! Signing and verifying, against bare pairings; and signed streams, against a hash and a cipher.

use std::hint::black_box;

use rhibe::{EncryptOptions, PublicParams, ReadOptions};
use ring::digest::{SHA256, digest};

use crate::clock::{Entrant, WARM_UP, entrant, race, timed};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Shown, Within};
use crate::streams::{self, LENGTH, bare, streaming};
use crate::system::{IDENTITY, MESSAGE, PERIOD, System};
use crate::{Result, floor};

const ROUNDS: usize = 201;

pub fn measure(report: &mut Report) -> Result {
    System::all()?.iter().try_for_each(|system| {
        detached(report, system)?;
        stream(report, system)
    })
}

fn detached(report: &mut Report, System { name, params, key }: &System) -> Result {
    let signature = params.sign(key, &MESSAGE)?;
    // Parameters that have met neither the name nor the period, and so have no table for them.
    let stranger: Entrant<'_> = Box::new(|_| {
        let params = PublicParams::from_bytes(&params.sender_params().to_bytes())?;
        let (period, seconds) =
            timed(|| params.verify(&signature, &MESSAGE, IDENTITY, Some(PERIOD)));
        Ok(period.map(|_| seconds)?)
    });
    let (one, five) = (floor::pairings::<1>(), floor::pairings::<5>());
    let mut entrants = [
        entrant(|_| Ok(params.sign(key, &MESSAGE)?)),
        entrant(|_| Ok(one())),
        entrant(|_| Ok(params.verify(&signature, &MESSAGE, IDENTITY, Some(PERIOD))?)),
        entrant(|_| Ok(five())),
        stranger,
    ];
    let times = race(WARM_UP, ROUNDS, &mut entrants)?;
    report.add(("Sign", name, Seconds(times[0])), ("a pairing", Seconds(times[1])), Within(1.5));
    let five = ("a product of five", Seconds(times[3]));
    report.add(("Verify", name, Seconds(times[2])), five, Within(2.0));
    report.add(("Verify, with parameters just loaded", name, Seconds(times[4])), five, Shown);
    Ok(())
}

fn stream(report: &mut Report, System { name, params, key }: &System) -> Result {
    let (text, options) = (&vec![0x5a; LENGTH][..], EncryptOptions::new().signer(key));
    let (signed, mut sealed) = (params.encrypt_with(IDENTITY, PERIOD, text, options)?, Vec::new());
    bare(text, &mut sealed, true)?;
    let floor = |input, is_sealing| {
        move |sink: &mut Vec<u8>| {
            black_box(digest(&SHA256, text));
            bare(input, sink, is_sealing)
        }
    };
    let from = ReadOptions::new().sender(IDENTITY).since(PERIOD);
    let mut entrants = [
        streaming(None, |sink| Ok(params.encrypt_stream(IDENTITY, PERIOD, text, sink, options)?)),
        streaming(None, floor(text, true)),
        streaming(Some(text), |sink| {
            Ok(params.open_stream(key, &signed[..], sink, from).map(drop)?)
        }),
        streaming(Some(text), floor(&sealed, false)),
    ];
    let times = race(1, streams::ROUNDS, &mut entrants)?;
    for (work, times) in ["Sign and encrypt 64 MiB", "Open it"].into_iter().zip(times.chunks(2)) {
        let floor = ("SHA-256 and AES-GCM", Seconds(times[1]));
        report.add((work, name, Seconds(times[0])), floor, Within(2.0));
    }
    Ok(())
}
