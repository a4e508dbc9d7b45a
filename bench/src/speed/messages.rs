//! 1 KiB at depth 3, against hohibe, ibe and five bare pairings.

use hohibe::kem::HybridKem;
use ibe::Derive;
use ibe::kem::IBKEM;
use ibe::kem::cgw_kv::CGWKV;
use rand::thread_rng;
use rhibe::DecryptionKey;

use crate::clock::{Entrant, MANY_NAMES, WARM_UP, entrant, race, timed};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Better, Shown, Within};
use crate::system::{IDENTITY, MESSAGE, NAMES, PERIOD, System};
use crate::{Result, floor};

const ROUNDS: usize = 201;

pub fn measure(report: &mut Report) -> Result {
    let systems = System::all()?;
    encrypt(report, &systems)?;
    decrypt(report, &systems)
}

fn from_round(first: usize, mut entrant: Entrant<'_>) -> Entrant<'_> {
    Box::new(move |round| entrant(first + round))
}

fn encrypt(report: &mut Report, systems: &[System]) -> Result {
    let hohibe = HybridKem::new(NAMES.len());
    let (hohibe_public, _) = hohibe.setup(thread_rng())?;
    let (ibe_public, _) = CGWKV::setup(&mut thread_rng());
    let mut entrants = vec![
        entrant(|round| {
            let names = [NAMES[0], NAMES[1], &format!("user{round}")];
            Ok(hohibe.encrypt(thread_rng(), &hohibe_public, names, &MESSAGE)?)
        }),
        entrant(|round| {
            let identity = Derive::derive_str(&format!("acme/eng/user{round}"));
            Ok(CGWKV::encaps(&ibe_public, &identity, &mut thread_rng()))
        }),
    ];
    let identities: [fn(usize) -> String; 3] = [
        |round| format!("acme/eng/user{round}"),
        |round| format!("org{round}/eng/alice"),
        |_| IDENTITY.into(),
    ];
    for identity in identities {
        entrants.extend(systems.iter().map(|system| {
            entrant(move |round| Ok(system.params.encrypt(identity(round), PERIOD, &MESSAGE)?))
        }));
    }
    let early = race(WARM_UP, ROUNDS, &mut entrants)?;
    let done = WARM_UP + ROUNDS;
    let mut entrants: Vec<_> = entrants.into_iter().map(|it| from_round(done, it)).collect();
    let times = race(MANY_NAMES - done, ROUNDS, &mut entrants)?;
    let (hohibe, ibe) = (("hohibe", Seconds(times[0])), ("ibe", Seconds(times[1])));
    let ours: Vec<_> = times[2..].chunks(systems.len()).collect();
    for (measure, times) in ["Encrypt, new last name", "Encrypt, new path"].into_iter().zip(&ours) {
        for (system, &time) in systems.iter().zip(*times) {
            let is_papers_path = measure.ends_with("path") && system.name != "tree";
            let least = if is_papers_path { 15.0 } else { 10.0 };
            report.add((measure, system.name, Seconds(time)), hohibe, Better(least));
            report.add((measure, system.name, Seconds(time)), ibe, Better(4.0));
        }
    }
    for (i, system) in systems.iter().enumerate() {
        let first = Seconds(early[2 + systems.len() + i]);
        let first = ("Encrypt, one of the first 200 new paths", system.name, first);
        report.add(first, ("hohibe", Seconds(early[0])), Better(10.0));
        let known = ("Encrypt, frequent identity", system.name, Seconds(ours[2][i]));
        report.add(known, ("a new path", Seconds(ours[1][i])), Shown);
    }
    Ok(())
}

fn decrypt(report: &mut Report, systems: &[System]) -> Result {
    let hohibe = HybridKem::new(NAMES.len());
    let (public, master) = hohibe.setup(thread_rng())?;
    let hohibe_key = hohibe.generate_key(thread_rng(), &public, &master, NAMES)?;
    let hohibe_ciphertext = hohibe.encrypt(thread_rng(), &public, NAMES, &MESSAGE)?;

    let (ibe_public, ibe_master) = CGWKV::setup(&mut thread_rng());
    let identity = Derive::derive_str(IDENTITY);
    let ibe_key = CGWKV::extract_usk(None, &ibe_master, &identity, &mut thread_rng());
    let (ibe_ciphertext, secret) = CGWKV::encaps(&ibe_public, &identity, &mut thread_rng());

    let check = |right: bool| right.then_some(()).ok_or_else(|| "a decryption was wrong".into());
    let five = floor::pairings::<5>();
    let mut entrants = vec![
        entrant(|_| check(hohibe.decrypt(&public, &hohibe_key, &hohibe_ciphertext)? == MESSAGE)),
        entrant(|_| check(CGWKV::decaps(None, &ibe_key, &ibe_ciphertext).ok() == Some(secret))),
        entrant(|_| Ok(five())),
    ];
    for System { params, key, .. } in systems {
        let ciphertext = params.encrypt(IDENTITY, PERIOD, &MESSAGE)?;
        entrants.push(entrant(move |_| check(params.decrypt(key, &ciphertext)? == MESSAGE)));
    }
    for System { params, key, .. } in systems {
        let ciphertext = params.encrypt(IDENTITY, PERIOD, &MESSAGE)?;
        entrants.push(Box::new(move |_| {
            let key = DecryptionKey::from_bytes(&key.to_bytes())?;
            let (plaintext, seconds) = timed(|| params.decrypt(&key, &ciphertext));
            check(plaintext? == MESSAGE).map(|()| seconds)
        }));
    }
    let times = race(WARM_UP, ROUNDS, &mut entrants)?;
    let (used, new) = times[3..].split_at(systems.len());
    for (system, &time) in systems.iter().zip(used) {
        let ours = ("Decrypt", system.name, Seconds(time));
        report.add(ours, ("hohibe", Seconds(times[0])), Better(2.0));
        report.add(ours, ("ibe", Seconds(times[1])), Better(2.0));
        report.add(ours, ("five pairings", Seconds(times[2])), Within(1.6));
    }
    for (system, &time) in systems.iter().zip(new) {
        let ours = ("Decrypt, a key's first use", system.name, Seconds(time));
        report.add(ours, ("hohibe", Seconds(times[0])), Shown);
        report.add(ours, ("five pairings", Seconds(times[2])), Within(1.6));
    }
    Ok(())
}
