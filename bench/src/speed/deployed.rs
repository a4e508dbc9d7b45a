//! 1 KiB against flat Boneh-Franklin.

use crate::Result;
use crate::clock::{Entrant, WARM_UP, entrant, race};
use crate::flat::Master;
use crate::report::Amount::Seconds;
use crate::report::Target::{Better, Shown, Within};
use crate::report::{Report, Target};
use crate::system::{MESSAGE, NAMES, PERIOD, SCHEMES, System, check};

const ROUNDS: usize = 201;

/// The recipient in a round.
type Name = fn(usize) -> String;

pub fn measure(report: &mut Report) -> Result {
    let masters = [false, true].map(Master::new);
    let cases: [(_, Name); 3] = [
        ("Encrypt, new name, depth 1", |round| format!("user{round}")),
        ("Encrypt, new name, depth 3", |round| format!("acme/eng/user{round}")),
        ("Encrypt, new path, depth 3", |round| format!("org{round}/eng/alice")),
    ];
    for (measure, name) in cases {
        let systems = System::all()?;
        let theirs =
            masters.iter().map(|it| entrant(move |round| it.encrypt(&name(round), &MESSAGE)));
        let ours = systems.iter().map(|System { params, .. }| {
            entrant(move |round| Ok(params.encrypt(name(round), PERIOD, &MESSAGE)?))
        });
        compare(report, measure, theirs.chain(ours).collect(), Better(1.3))?;
    }
    for (depth, target) in [(1, Within(1.6)), (3, Shown)] {
        let (name, mut entrants) = (NAMES[..depth].join("/"), Vec::new());
        for master in &masters {
            let (key, sealed) = (master.extract(&name), master.encrypt(&name, &MESSAGE)?);
            entrants.push(entrant(move |_| check(master.decrypt(&key, &sealed)?)));
        }
        for scheme in SCHEMES {
            let System { params, key, .. } = System::at_depth(scheme, depth)?;
            let sealed = params.encrypt(&name, PERIOD, &MESSAGE)?;
            entrants.push(entrant(move |_| check(params.decrypt(&key, &sealed)?)));
        }
        compare(report, &format!("Decrypt, depth {depth}"), entrants, target)?;
    }
    Ok(())
}

/// The entrants are the peer as deployed, the tuned one, and then each scheme.
fn compare(
    report: &mut Report,
    measure: &str,
    mut each: Vec<Entrant<'_>>,
    target: Target,
) -> Result {
    let times = race(WARM_UP, ROUNDS, &mut each)?;
    for (scheme, &time) in SCHEMES.iter().zip(&times[2..]) {
        let ours = (measure, scheme.name(), Seconds(time));
        report.add(ours, ("Boneh-Franklin", Seconds(times[0])), target);
        report.add(ours, ("tuned Boneh-Franklin", Seconds(times[1])), Shown);
    }
    Ok(())
}
