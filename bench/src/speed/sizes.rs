//! The sizes of updates and of ciphertexts.

use hohibe::kem::HybridKem;
use rand::thread_rng;
use rhibe::backend::{Assisted, Bls12, Shape};
use rhibe::scheme::{HistoryFree, Issuer, Material, Meter, RevokedSet, Rhibe, Tree};
use rhibe::{Authority, Identity, Scheme, Setup, codec};

use crate::Result;
use crate::clock::on_every_core;
use crate::report::Amount::Bytes;
use crate::report::Report;
use crate::report::Target::{Better, Shown, Within};
use crate::system::{IDENTITY, MESSAGE, NAMES, PERIOD, System, rng, scattered};

const CHILDREN: u64 = 1 << 16;
const REVOKED: usize = 1000;

/// The root's update, as it is stored. Issuing every key would take minutes, so this is a real
/// update with nobody revoked, plus what the revocations add to one in the generic layer.
fn update<S: Rhibe>(scheme: Scheme) -> Result<usize> {
    let root = Authority::setup(Setup::new(scheme).capacity(1).max_depth(1))?;
    let stored = root.update(PERIOD, None, None)?.to_bytes().len();

    let shape = Shape { capacity: CHILDREN, max_depth: 1 };
    let system = S::setup(shape, &mut rng(), &mut Meter::default())?;
    let root = Issuer { identity: &Identity::default(), state: &system.root, key: None };
    let size = |revoked| -> Result<usize> {
        let update = S::update_key(&system.params, &root, PERIOD, &revoked, None, &mut rng())?;
        Ok(codec::measure(|sink| update.write(sink)))
    };
    Ok(stored + size(scattered(CHILDREN, REVOKED)?.0)? - size(RevokedSet::new([])?)?)
}

pub fn measure(report: &mut Report) -> Result {
    let free = on_every_core(|| update::<HistoryFree<Assisted>>(Scheme::HistoryFree))?;
    let tree = on_every_core(|| update::<Tree<Bls12>>(Scheme::Tree))?;
    let ours = ("Update, 1,000 of 65,536 revoked", Scheme::HistoryFree.name(), Bytes(free));
    report.add(ours, ("4 KB", Bytes(4000)), Within(1.0));
    report.add(ours, ("tree", Bytes(tree)), Better(100.0));

    let overhead = |ciphertext: Vec<u8>| Bytes(ciphertext.len() - MESSAGE.len());
    let hohibe = HybridKem::new(NAMES.len());
    let (public, _) = hohibe.setup(thread_rng())?;
    let theirs = ("hohibe", overhead(hohibe.encrypt(thread_rng(), &public, NAMES, &MESSAGE)?));
    for System { name, params, .. } in System::all()? {
        let ours = overhead(params.encrypt(IDENTITY, PERIOD, &MESSAGE)?);
        report.add(("Ciphertext overhead", name, ours), theirs, Shown);
    }
    Ok(())
}
