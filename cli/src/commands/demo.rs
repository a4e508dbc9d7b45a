//! `demo`: one small organisation under each scheme. It writes no file and opens no port.

use std::io::Read;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{HumanBytes, HumanCount};
use rhibe::{
    Authority, DecryptionKey, EncryptOptions, Error, ErrorKind, Evaluator, PrivateKey,
    PublicParams, Result, Scheme, Setup, UpdateKey,
};

use crate::files::Input;
use crate::report::say;

const MESSAGE: &[u8] = b"The launch moves to Thursday. Tell nobody outside this list.\n";
/// Department, team and user.
const PEOPLE: [[&str; 3]; 3] =
    [["eng", "web", "alice"], ["eng", "web", "bob"], ["ops", "site", "carol"]];
const BLOCK: u64 = 1 << 20;

#[derive(Args)]
#[command(after_help = "It writes no file, and contacts nothing.")]
pub(crate) struct Demo {
    /// The file to encrypt [default: a built-in message]
    file: Option<PathBuf>,
}

/// The plaintext, which is read many times.
enum Payload {
    File(PathBuf),
    Memory(Vec<u8>),
}

impl Payload {
    fn open(&self) -> Result<Box<dyn Read + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(Input::open(path)?),
            Self::Memory(bytes) => Box::new(bytes.as_slice()),
        })
    }
}

impl Demo {
    pub(super) fn run(self) -> Result<()> {
        let (name, length, payload) = match self.file {
            None => {
                ("a built-in message".into(), MESSAGE.len() as u64, Payload::Memory(MESSAGE.into()))
            }
            Some(path) => {
                let mut input = Input::open(&path)?;
                let name = input.name().to_owned();
                match input.length {
                    Some(length) => (name, length, Payload::File(path)),
                    None => {
                        let bytes = input.read_all()?.to_vec();
                        (name, bytes.len() as u64, Payload::Memory(bytes))
                    }
                }
            }
        };
        let people = PEOPLE.map(|path| path.join("/")).join(", ");
        say(format_args!("Encrypting {name} ({}) to {people}.", size(length)))?;
        say("Each time below is one run on this machine, with any evaluator in this process.")?;
        Scheme::ALL.iter().try_for_each(|scheme| show(*scheme, &payload))
    }
}

fn size(bytes: u64) -> String {
    if bytes < BLOCK { format!("{} B", HumanCount(bytes)) } else { HumanBytes(bytes).to_string() }
}

/// Adds the time that `work` takes to `total`.
fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let value = work();
    *total += start.elapsed();
    value
}

fn row(step: &str, time: Duration, made: &str, bytes: u64) -> Result<()> {
    let milliseconds = time.as_secs_f64() * 1e3;
    say(format_args!("  {step:9}{milliseconds:9.1} ms   {made:28}{:>11}", size(bytes)))
}

/// The root, then every authority below it, each after its parent.
struct Organisation {
    params: PublicParams,
    authorities: Vec<Authority>,
    people: Vec<PrivateKey>,
}

/// How long the last of each step took.
#[derive(Default)]
struct Times {
    issue: Duration,
    update: Duration,
    derive: Duration,
}

impl Organisation {
    fn new(root: Authority, times: &mut Times) -> Result<Self> {
        let params = root.params().clone();
        let mut this = Self { params, authorities: vec![root], people: Vec::new() };
        for path in PEOPLE {
            for depth in 1..path.len() {
                if this.authority(&path[..depth]).is_err() {
                    let key = this.authority(&path[..depth - 1])?.issue(path[depth - 1])?;
                    this.authorities.push(Authority::create(&this.params, &key)?);
                }
            }
            let (team, mut time) = (this.authority(&path[..2])?, Duration::ZERO);
            this.people.push(timed(&mut time, || team.issue(path[2]))?);
            times.issue = time;
        }
        Ok(this)
    }

    fn authority(&self, path: &[&str]) -> Result<&Authority> {
        let found = self.authorities.iter().find(|authority| authority.identity().names() == path);
        found.ok_or_else(|| Error::new(ErrorKind::Internal, "the demo lacks an authority"))
    }

    /// Every authority from the root down to the person publishes, and the person derives.
    fn derive(
        &self,
        person: &PrivateKey,
        period: u64,
        times: &mut Times,
    ) -> Result<(UpdateKey, DecryptionKey)> {
        let root = self.authority(&[])?;
        let secret = root.evaluator_key();
        let evaluator = secret.as_ref().map(|key| key as &dyn Evaluator);
        let mut update = root.update(period, None, None)?;
        for unit in &self.authorities[1..] {
            if person.identity().starts_with(unit.identity()) {
                times.update = Duration::ZERO;
                update =
                    timed(&mut times.update, || unit.update(period, Some(&update), evaluator))?;
            }
        }
        times.derive = Duration::ZERO;
        let key = timed(&mut times.derive, || self.params.derive(person, &update, evaluator))?;
        Ok((update, key))
    }

    /// Encrypts to everyone and decrypts with `key`, a block at a time, and compares the result.
    fn round_trip(&self, payload: &Payload, key: &DecryptionKey) -> Result<Trip> {
        let to: Vec<_> = self.people.iter().map(PrivateKey::identity).collect();
        let mut trip = Trip::default();
        let start = || self.params.encryptor(&to, key.period(), EncryptOptions::new());
        let mut encryptor = timed(&mut trip.encrypt, start)?;
        let mut decryptor = timed(&mut trip.decrypt, || self.params.decryptor(key, &[]))?;
        let (mut source, mut sent) = (payload.open()?, Vec::new());
        let (mut sealed, mut opened) = (Vec::new(), Vec::new());
        loop {
            let length = source.by_ref().take(BLOCK).read_to_end(&mut sent)?;
            if length == 0 {
                break;
            }
            timed(&mut trip.encrypt, || {
                encryptor.update(&sent[sent.len() - length..], &mut sealed)
            })?;
            timed(&mut trip.decrypt, || decryptor.update(&sealed, &mut opened))?;
            trip.tally(&mut sent, &mut sealed, &mut opened)?;
        }
        timed(&mut trip.encrypt, || encryptor.finish(&mut sealed))?;
        timed(&mut trip.decrypt, || {
            decryptor.update(&sealed, &mut opened)?;
            decryptor.finish(&mut opened)
        })?;
        trip.tally(&mut sent, &mut sealed, &mut opened)?;
        if sent.is_empty() { Ok(trip) } else { Err(differs()) }
    }

    /// Who can read a message of `period`, found by trying.
    fn show_readers(&self, payload: &Payload, period: u64, event: &str) -> Result<()> {
        let mut outcomes = Vec::new();
        for person in &self.people {
            let outcome = match self.derive(person, period, &mut Times::default()) {
                Ok((_, key)) => self.round_trip(payload, &key).map(|_| "reads")?,
                Err(error) if error.kind() == ErrorKind::Revoked => "cannot",
                Err(error) => return Err(error),
            };
            outcomes.push(format!("{} {outcome:6}", person.identity().names()[2]));
        }
        say(format_args!("  period {period}, {event:28}{}", outcomes.join("   ").trim_end()))
    }
}

#[derive(Default)]
struct Trip {
    encrypt: Duration,
    decrypt: Duration,
    ciphertext: u64,
    plaintext: u64,
}

impl Trip {
    /// Counts and drops what has come through. `sent` keeps what has yet to.
    fn tally(
        &mut self,
        sent: &mut Vec<u8>,
        sealed: &mut Vec<u8>,
        opened: &mut Vec<u8>,
    ) -> Result<()> {
        if !sent.starts_with(opened) {
            return Err(differs());
        }
        self.ciphertext += sealed.len() as u64;
        self.plaintext += opened.len() as u64;
        sent.drain(..opened.len());
        sealed.clear();
        opened.clear();
        Ok(())
    }
}

fn differs() -> Error {
    Error::new(ErrorKind::Internal, "the decrypted file differs; this is a bug in rhibe")
}

fn show(scheme: Scheme, payload: &Payload) -> Result<()> {
    let (mut setup, mut times) = (Duration::ZERO, Times::default());
    let root = timed(&mut setup, || Authority::setup(Setup::new(scheme)))?;
    let organisation = Organisation::new(root, &mut times)?;
    let (params, alice) = (&organisation.params, &organisation.people[0]);
    let (update, key) = organisation.derive(alice, 1, &mut times)?;
    let trip = organisation.round_trip(payload, &key)?;

    let capacity = HumanCount(params.capacity());
    say(format_args!("\n{}, for {capacity} children an authority", params.suite()))?;
    row("setup", setup, "public parameters", params.to_bytes().len() as u64)?;
    row("issue", times.issue, "a user's private key", alice.to_bytes().len() as u64)?;
    row("update", times.update, "a team's update", update.to_bytes().len() as u64)?;
    row("derive", times.derive, "a period's decryption key", key.to_bytes().len() as u64)?;
    row("encrypt", trip.encrypt, "ciphertext for all three", trip.ciphertext)?;
    row("decrypt", trip.decrypt, "plaintext, identical", trip.plaintext)?;

    organisation.show_readers(payload, 1, "nobody revoked:")?;
    organisation.authority(&["eng", "web"])?.revoke("bob", Some(2))?;
    organisation.show_readers(payload, 2, "user bob revoked:")?;
    organisation.authority(&[])?.revoke("eng", Some(3))?;
    organisation.show_readers(payload, 3, "department eng revoked:")
}
