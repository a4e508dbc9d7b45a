//! Measures rhibe beside its peers and bare blst. `bench/run` builds and starts it.

mod bindings;
mod clock;
mod command;
mod data;
mod deployed;
mod flat;
mod floor;
mod growth;
mod heap;
mod keyring;
mod messages;
mod parameters;
mod people;
mod python;
mod quorum;
mod report;
mod scaling;
mod service;
mod sign_in;
mod signatures;
mod sizes;
mod streams;
mod system;

use std::process::ExitCode;

use report::Report;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Section = (&'static str, fn(&mut Report) -> Result);

const SECTIONS: [Section; 17] = [
    ("deployed", deployed::measure),
    ("messages", messages::measure),
    ("keyring", keyring::measure),
    ("streams", streams::measure),
    ("signatures", signatures::measure),
    ("bindings", bindings::measure),
    ("python", python::measure),
    ("data", data::measure),
    ("service", service::measure),
    ("quorum", quorum::measure),
    ("command", command::measure),
    ("growth", growth::measure),
    ("people", people::measure),
    ("sign-in", sign_in::measure),
    ("scaling", scaling::measure),
    ("parameters", parameters::measure),
    ("sizes", sizes::measure),
];

fn run() -> Result<bool> {
    let (json, chosen): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|a| a == "--json");
    let names = SECTIONS.map(|(name, _)| name);
    if !chosen.iter().all(|name| names.contains(&name.as_str())) {
        let names = names.join(", ");
        return Err(format!("usage: bench/run [--json] [SECTION...]\nsections: {names}").into());
    }
    clock::pin()?;
    let mut report = Report::default();
    for (name, measure) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            eprintln!("measuring {name}");
            report.begin(name);
            measure(&mut report)?;
        }
    }
    println!("{}", if json.is_empty() { report.table() } else { report.json() });
    Ok(report.all_met())
}

fn main() -> ExitCode {
    match run() {
        Ok(met) => ExitCode::from(u8::from(!met)),
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
