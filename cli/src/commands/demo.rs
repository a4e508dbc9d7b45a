//! `demo`: one small organisation under each scheme. Its boards are temporary folders.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{HumanBytes, HumanCount};
use rhibe::{
    Authority, Board, Caller, EncryptOptions, Error, ErrorKind, Keyring, PrivateKey,
    PublishOptions, Result, Scheme, Setup, Warning, with_caller,
};

use crate::files::Input;
use crate::interrupt::{self, Cleanup};
use crate::report::say;

const MESSAGE: &[u8] = b"The launch moves to Thursday. Tell nobody outside this list.\n";
/// Department, team and user.
const PEOPLE: [[&str; 3]; 3] =
    [["eng", "web", "alice"], ["eng", "web", "bob"], ["ops", "site", "carol"]];
const BLOCK: u64 = 1 << 20;

#[derive(Args)]
#[command(after_help = "It writes only a temporary folder, and contacts nothing.")]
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
                        let bytes = std::mem::take(&mut *input.read_all()?);
                        (name, bytes.len() as u64, Payload::Memory(bytes))
                    }
                }
            }
        };
        let people = PEOPLE.map(|path| path.join("/")).join(", ");
        say(format_args!("Encrypting {name} ({}) to {people}.", size(length)))?;
        say("Each time below is one run on this machine, with any evaluator in this process.")?;
        say("A period is one second here, and each reader has only the board and one key.")?;
        let boards = {
            let mut state = interrupt::lock();
            let boards = tempfile::Builder::new().prefix("rhibe-demo-").tempdir()?.keep();
            state.cleanups.push(Cleanup::Drafts(boards.clone()));
            boards
        };
        Scheme::ALL
            .iter()
            .try_for_each(|scheme| show(*scheme, &boards.join(scheme.name()), &payload))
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
struct Organisation<'a> {
    folder: &'a Path,
    board: Board,
    first_period: u64,
    authorities: Vec<Authority>,
    people: Vec<PrivateKey>,
}

impl<'a> Organisation<'a> {
    /// `issue` is how long the last person's key took.
    fn new(root: Authority, folder: &'a Path, issue: &mut Duration) -> Result<Self> {
        let (params, board) = (root.params().clone(), Board::new(folder)?);
        let first_period = params.current_period()?;
        let mut this =
            Self { folder, board, first_period, authorities: vec![root], people: Vec::new() };
        for path in PEOPLE {
            for depth in 1..path.len() {
                if this.authority(&path[..depth]).is_err() {
                    let key = this.authority(&path[..depth - 1])?.issue(path[depth - 1])?;
                    this.authorities.push(Authority::create(&params, &key)?);
                }
            }
            *issue = Duration::ZERO;
            let team = this.authority(&path[..2])?;
            this.people.push(timed(issue, || team.issue(path[2]))?);
        }
        Ok(this)
    }

    fn authority(&self, path: &[&str]) -> Result<&Authority> {
        let found = self.authorities.iter().find(|authority| authority.identity().names() == path);
        found.ok_or_else(|| Error::new(ErrorKind::Internal, "the demo lacks an authority"))
    }

    /// Every authority that can publishes, from the top down. Gives the last one's time a period.
    fn publish(&self) -> Result<Duration> {
        let mut options = PublishOptions::new().ahead(Duration::ZERO).since(self.first_period);
        if let Some(evaluator) = self.authority(&[])?.evaluator_key() {
            options = options.evaluator(evaluator);
        }
        let mut last = Duration::ZERO;
        for authority in &self.authorities {
            let mut time = Duration::ZERO;
            // The table of readers shows what a revoked authority passes over.
            let publish = || {
                with_caller(Rc::new(Quiet), || authority.publish_with(self.folder, options.clone()))
            };
            let written =
                unless_cut_off(timed(&mut time, publish))?.map_or(1, |periods| periods.len());
            last = time / written.max(1) as u32;
        }
        Ok(last)
    }

    /// Revokes a child from the next period, and publishes once that has begun.
    fn revoke(&self, authority: &[&str], child: &str) -> Result<u64> {
        let authority = self.authority(authority)?;
        let next = authority.params().current_period()? + 1;
        authority.revoke(child, Some(next))?;
        while authority.params().current_period()? < next {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.publish().map(|_| next)
    }

    fn keyring(&self, person: &PrivateKey) -> Result<Keyring> {
        let keyring = Keyring::new(&self.board, [person.clone()])?;
        Ok(self.authority(&[])?.evaluator_key().into_iter().fold(keyring, Keyring::evaluator))
    }

    /// Encrypts to everyone and decrypts, a block at a time, and compares the result.
    fn round_trip(&self, payload: &Payload, keyring: &Keyring, period: u64) -> Result<RoundTrip> {
        let to: Vec<_> = self.people.iter().map(PrivateKey::identity).collect();
        let (params, mut trip) = (self.board.sender_params()?, RoundTrip::default());
        let start = || params.encryptor(&to, period, EncryptOptions::new());
        let mut encryptor = timed(&mut trip.encrypt, start)?;
        let mut decryptor = timed(&mut trip.decrypt, || keyring.decryptor(&[]))?;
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
            let trip = unless_cut_off(self.round_trip(payload, &self.keyring(person)?, period))?;
            let outcome = if trip.is_some() { "reads" } else { "cannot" };
            outcomes.push(format!("{} {outcome:6}", person.identity().names()[2]));
        }
        say(format_args!("  period {period}, {event:26}{}", outcomes.join("   ").trim_end()))
    }
}

/// `None` for someone who is revoked, or whose authority is.
fn unless_cut_off<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::Revoked | ErrorKind::NotPublished) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}

struct Quiet;

impl Caller for Quiet {
    fn warn(&self, _: &Warning) {}

    fn is_interrupted(&self) -> bool {
        interrupt::has_arrived()
    }
}

#[derive(Default)]
struct RoundTrip {
    encrypt: Duration,
    decrypt: Duration,
    ciphertext: u64,
    plaintext: u64,
}

impl RoundTrip {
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

fn show(scheme: Scheme, folder: &Path, payload: &Payload) -> Result<()> {
    let [mut setup, mut issue, mut derive] = [Duration::ZERO; 3];
    let root = timed(&mut setup, || Authority::setup(Setup::new(scheme).period_seconds(1)))?;
    let organisation = Organisation::new(root, folder, &mut issue)?;
    let (publish, first) = (organisation.publish()?, organisation.first_period);
    let (params, alice) = (organisation.board.params()?, &organisation.people[0]);
    let keyring = organisation.keyring(alice)?;
    keyring.board().params()?;
    let key = timed(&mut derive, || keyring.key(first))?;
    let trip = organisation.round_trip(payload, &keyring, first)?;
    let update = folder.join(format!("updates/{}/{first}.rhibe", alice.authority_id()));

    let capacity = HumanCount(params.capacity());
    say(format_args!("\n{}, for {capacity} children an authority", params.suite()))?;
    row("setup", setup, "public parameters", params.to_bytes().len() as u64)?;
    row("issue", issue, "a user's private key", alice.to_bytes().len() as u64)?;
    row("publish", publish, "a team's update", update.metadata()?.len())?;
    row("derive", derive, "a period's decryption key", key.to_bytes().len() as u64)?;
    row("encrypt", trip.encrypt, "ciphertext for all three", trip.ciphertext)?;
    row("decrypt", trip.decrypt, "plaintext, identical", trip.plaintext)?;

    organisation.show_readers(payload, first, "nobody revoked:")?;
    let period = organisation.revoke(&["eng", "web"], "bob")?;
    organisation.show_readers(payload, period, "user bob revoked:")?;
    let period = organisation.revoke(&[], "eng")?;
    organisation.show_readers(payload, period, "department eng revoked:")?;
    organisation.show_readers(payload, first, "the old period again:")
}
