//! What each binding adds to an encryption and to a keyring's decryption, through the runners of the cross-language tests.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::Result;
use crate::clock::{Entrant, race};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::Within;
use crate::system::{IDENTITY, MESSAGE, PERIOD, System};

const LANGUAGES: [&str; 4] = ["Python", "C", "Swift", "Kotlin"];
/// Runners read the wall clock, so a sample is kept shorter than the scheduler's time slice.
const BATCH: u32 = 5;
const ROUNDS: usize = 301;
/// The JVM optimises a method only after thousands of calls.
const JVM_WARM_UP: u32 = 20_000;

fn script(root: &Path, language: &str) -> Command {
    Command::new(root.join("tests/languages").join(language.to_lowercase()))
}

struct Runner(Child);

impl Runner {
    fn start(root: &Path, language: &str) -> Result<Self> {
        let mut command = script(root, language);
        command.arg("runner").arg(root.join("target/release"));
        Ok(Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?))
    }

    /// Seconds for each of `count` calls.
    fn time(&mut self, command: &str, count: u32) -> Result<f64> {
        let (input, output) = self.0.stdin.as_mut().zip(self.0.stdout.as_mut()).ok_or("no pipe")?;
        input.write_all(format!("{command}\t{count}\n").as_bytes())?;
        let mut answer = String::new();
        BufReader::new(output).read_line(&mut answer)?;
        let nanoseconds = answer.trim_end().strip_prefix("ok\t");
        let nanoseconds = nanoseconds.ok_or_else(|| format!("a runner answered {answer:?}"))?;
        Ok(nanoseconds.parse::<f64>()? * 1e-9 / f64::from(count))
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        // Waiting closes the runner's input, which ends it.
        let _ = self.0.wait();
    }
}

pub fn measure(report: &mut Report) -> Result {
    // `bench/run` starts this in the checkout.
    let root = &std::env::current_dir()?;
    let mut runners = vec![("Rust", Runner::start(root, "Rust")?)];
    for language in LANGUAGES {
        let missing = script(root, language).arg("missing").output()?.stdout;
        match String::from_utf8(missing)?.trim() {
            "" => runners.push((language, Runner::start(root, language)?)),
            missing => report.skip(format!("{language}, which needs {missing}")),
        }
    }
    for (position, system) in System::all()?.iter().enumerate() {
        for (work, command) in
            commands(&root.join("target/bench/boards").join(system.name), system)?
        {
            let mut entrants: Vec<Entrant<'_>> = Vec::new();
            for (language, runner) in &mut runners {
                if *language == "Kotlin" && position == 0 {
                    runner.time(&command, JVM_WARM_UP)?;
                }
                entrants.push(Box::new(|_| runner.time(&command, BATCH)));
            }
            let times = race(20, ROUNDS, &mut entrants)?;
            drop(entrants);
            for ((language, _), &time) in runners.iter().zip(&times).skip(1) {
                let ours = (&*format!("{work} from {language}"), system.name, Seconds(time));
                report.add(ours, ("Rust", Seconds(times[0])), Within(1.1));
            }
        }
    }
    Ok(())
}

/// Each runner command, with the files that it reads. A decryption key needs no more of a board.
fn commands(board: &Path, system: &System) -> Result<[(&'static str, String); 2]> {
    fs::create_dir_all(board)?;
    fs::write(board.join("sender.rhibe"), system.params.to_bytes())?;
    fs::write(board.join("key"), system.key.to_bytes())?;
    fs::write(board.join("sealed"), system.params.encrypt(IDENTITY, PERIOD, &MESSAGE)?)?;
    let board = board.display();
    Ok([
        ("Encrypt", format!("time-encrypt\t{board}/sender.rhibe\t{IDENTITY}")),
        ("A warm keyring", format!("time-read\t{board}\t{board}/key\t{board}/sealed")),
    ])
}
