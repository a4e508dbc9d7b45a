//! 1,000 life cycles on `insecure-clt13`, at the greatest depth and capacity that it allows.
//!
//! Each has a period of its own: an update at every level, a derivation, and a message.

use std::error::Error;

use rhibe::{Authority, Backend, Scheme, Setup};

const CAPACITY: u64 = 4096;
const DEPTH: usize = 16;
const SYSTEMS: usize = 20;
const PERIODS: u64 = 50;

fn main() -> Result<(), Box<dyn Error>> {
    let mut passed = 0;
    for scheme in [Scheme::HistoryPreserving, Scheme::HistoryFree].into_iter().cycle().take(SYSTEMS)
    {
        let setup = Setup::new(scheme).backend(Backend::InsecureClt13);
        let root = Authority::setup(setup.capacity(CAPACITY).max_depth(DEPTH))?;
        let (params, mut key) = (root.params(), issue(&root)?);
        let mut below_root = Vec::new();
        for _ in 1..DEPTH {
            let authority = Authority::create(params, &key)?;
            key = issue(&authority)?;
            below_root.push(authority);
        }
        for period in 0..PERIODS {
            let mut update = root.update(period, None, None)?;
            for authority in &below_root {
                update = authority.update(period, Some(&update), None)?;
            }
            let message = format!("message {passed}");
            let ciphertext = params.encrypt(key.identity(), period, message.as_bytes())?;
            let derived = params.derive(&key, &update, None)?;
            if params.decrypt(&derived, &ciphertext)? != message.as_bytes() {
                return Err(format!("{message} came back changed").into());
            }
            passed += 1;
        }
    }
    println!("{passed} round trips, no failure");
    Ok(())
}

/// Enrols two children, and revokes bob half way through the periods.
fn issue(authority: &Authority) -> rhibe::Result<rhibe::PrivateKey> {
    authority.issue("bob")?;
    authority.revoke("bob", Some(PERIODS / 2))?;
    authority.issue("alice")
}
