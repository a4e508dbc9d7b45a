//! The command, from its start to a plaintext, beside `age -d`.

use std::fs;
use std::path::Path;
use std::process::Command;

use rhibe::Scheme;

use crate::Result;
use crate::clock::{Entrant, on_the_wall, race, wall_entrant};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::Shown;
use crate::service::Server;
use crate::system::{MESSAGE, RHIBE, SCHEMES, check};

/// Runs `line`, split at spaces, and gives its output.
fn run(folder: &Path, line: &str) -> Result<Vec<u8>> {
    let mut words = line.split(' ');
    let mut command = match words.next() {
        Some("rhibe") => Command::new(fs::canonicalize(RHIBE)?),
        program => Command::new(program.unwrap_or_default()),
    };
    command.args(words).current_dir(folder).env("RHIBE_CACHE", folder.join("cache"));
    let output = command.output()?;
    let failure = || format!("{line}: {}", String::from_utf8_lossy(&output.stderr)).into();
    if output.status.success() { Ok(output.stdout) } else { Err(failure()) }
}

fn decryption(folder: &Path, line: String) -> Entrant<'_> {
    Box::new(move |_| {
        let (plaintext, seconds) = on_the_wall(|| run(folder, &line));
        check(plaintext?).map(|()| seconds)
    })
}

pub fn measure(report: &mut Report) -> Result {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    fs::write(folder.join("note"), MESSAGE)?;
    if run(folder, "age-keygen -o age.key").is_err() {
        report.skip("the command, which is shown beside the program age".into());
        return Ok(());
    }
    run(folder, "age -e -i age.key -o note.age note")?;
    let age = format!("age -d ({})", String::from_utf8(run(folder, "age --version")?)?.trim());
    for scheme in SCHEMES {
        let rhibe =
            |line: &str| run(folder, &format!("rhibe {}", line.replace('@', scheme.name())));
        rhibe("setup @ --scheme @ --period-seconds 315360000")?;
        let key = folder.join(scheme.name()).join("evaluator.key");
        let server = (scheme != Scheme::Tree).then(|| Server::start(&key)).transpose()?;
        let listed = server.as_ref().map_or(String::new(), |it| format!(" --evaluator {}", it.url));
        rhibe("issue @ alice -o @.key")?;
        rhibe(&format!("publish @ --board @.board{listed}"))?;
        rhibe("encrypt --board @.board -r alice -o @.rhibe note")?;
        let line =
            format!("rhibe decrypt --board {scheme}.board --key {scheme}.key {scheme}.rhibe");
        let lines = ["age -d -i age.key note.age".into(), format!("{line} --keep-keys"), line];
        let times = race(3, 51, &mut lines.map(|line| decryption(folder, line)))?;
        for (measure, &time) in
            ["Decrypt, with --keep-keys", "Decrypt, deriving each time"].iter().zip(&times[1..])
        {
            report.add((measure, scheme.name(), Seconds(time)), (&age, Seconds(times[0])), Shown);
        }
    }
    issuing(report, folder)
}

/// One key from a process of its own, which no table can repay unless it is built at the start.
fn issuing(report: &mut Report, folder: &Path) -> Result {
    run(folder, "rhibe setup issuer --scheme tree")?;
    let each = |line: &'static str| {
        wall_entrant(move |round| run(folder, &line.replace('@', &round.to_string())))
    };
    let lines = ["rhibe issue issuer member@ -o member@.key", "rhibe revoke issuer member@"];
    let times = race(3, 101, &mut lines.map(each))?;
    let ours = ("Issue one key", "tree", Seconds(times[0]));
    report.add(ours, ("rhibe revoke", Seconds(times[1])), Shown);
    Ok(())
}
