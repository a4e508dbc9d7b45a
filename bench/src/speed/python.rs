//! What the Python package adds to the command's start, and to a long decryption.

use std::process::Command;

use crate::Result;
use crate::clock::{race, wall_entrant};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Shown, Within};
use crate::system::RHIBE;

pub const PYTHON: &str = ".venv/bin/python";
/// Prints the medians of the two calls, which take turns.
const LONG_MESSAGE: &str = r#"
import statistics, timeit, rhibe
root, text = rhibe.Authority.setup("tree", capacity=2), bytes(range(256)) * 65536
key = root.params.derive(root.issue("alice"), root.update(7))
sealed = root.params.encrypt("alice", 7, text)
assert root.params.decrypt(key, sealed) == text
calls = [lambda: root.params.decrypt(key, sealed), lambda: root.params.encrypt("alice", 7, text)]
rounds = [[timeit.timeit(call, number=1) for call in calls] for _ in range(125)]
print(*map(statistics.median, zip(*rounds[24:])))
"#;

pub fn output(words: &[&str]) -> Result<String> {
    let output = Command::new(words[0]).args(&words[1..]).output()?;
    let failure = || String::from_utf8_lossy(&output.stderr).into();
    if output.status.success() { Ok(String::from_utf8(output.stdout)?) } else { Err(failure()) }
}

pub fn measure(report: &mut Report) -> Result {
    let lines = [&[".venv/bin/rhibe", "-V"][..], &[RHIBE, "-V"], &[PYTHON, "-c", "pass"]];
    let times = race(5, 101, &mut lines.map(|words| wall_entrant(move |_| output(words))))?;
    let ours = ("Start of pip's command", "any", Seconds(times[0]));
    report.add(ours, ("the native one's", Seconds(times[1])), Shown);
    let ours = ("What it adds", "any", Seconds(times[0] - times[1]));
    report.add(ours, ("python -c pass", Seconds(times[2])), Within(1.5));

    let printed = output(&[PYTHON, "-c", LONG_MESSAGE])?;
    let (decrypt, encrypt) = printed.trim().split_once(' ').ok_or("no times")?;
    let ours = ("Decrypt 16 MiB in one call", "tree", Seconds(decrypt.parse()?));
    report.add(ours, ("encrypting it", Seconds(encrypt.parse()?)), Within(1.5));
    Ok(())
}
