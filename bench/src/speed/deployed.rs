//! 1 KiB against flat Boneh-Franklin.

use crate::clock::{WARM_UP, entrant, race};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Better, Shown, Within};
use crate::system::{MESSAGE, NAMES, PERIOD, SCHEMES, System, check};
use crate::{Result, flat};

const PEER: &str = "Boneh-Franklin";
const ROUNDS: usize = 201;

pub fn measure(report: &mut Report) -> Result {
    let master = flat::Master::new();
    let cases: [(_, fn(usize) -> String); 3] = [
        ("Encrypt, new name, depth 1", |round| format!("user{round}")),
        ("Encrypt, new name, depth 3", |round| format!("acme/eng/user{round}")),
        ("Encrypt, new path, depth 3", |round| format!("org{round}/eng/alice")),
    ];
    for (measure, name) in cases {
        let systems = System::all()?;
        let mut entrants = vec![entrant(|round| master.encrypt(&name(round), &MESSAGE))];
        entrants.extend(systems.iter().map(|System { params, .. }| {
            entrant(move |round| Ok(params.encrypt(name(round), PERIOD, &MESSAGE)?))
        }));
        let times = race(WARM_UP, ROUNDS, &mut entrants)?;
        for (system, &time) in systems.iter().zip(&times[1..]) {
            report.add(
                (measure, system.name, Seconds(time)),
                (PEER, Seconds(times[0])),
                Better(1.3),
            );
        }
    }
    decrypt(report, &master, 1).and_then(|()| decrypt(report, &master, 3))
}

fn decrypt(report: &mut Report, master: &flat::Master, depth: usize) -> Result {
    let name = NAMES[..depth].join("/");
    let (key, sealed) = (master.extract(&name), master.encrypt(&name, &MESSAGE)?);
    let mut entrants = vec![entrant(|_| check(flat::decrypt(&key, &sealed)?))];
    for scheme in SCHEMES {
        let System { params, key, .. } = System::at_depth(scheme, depth)?;
        let sealed = params.encrypt(&name, PERIOD, &MESSAGE)?;
        entrants.push(entrant(move |_| check(params.decrypt(&key, &sealed)?)));
    }
    let times = race(WARM_UP, ROUNDS, &mut entrants)?;
    for (scheme, &time) in SCHEMES.iter().zip(&times[1..]) {
        let ours = (&*format!("Decrypt, depth {depth}"), scheme.name(), Seconds(time));
        report.add(ours, (PEER, Seconds(times[0])), if depth == 1 { Within(1.6) } else { Shown });
    }
    Ok(())
}
