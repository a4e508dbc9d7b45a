//! age's `identity-v1`: unwrapping file keys.

use std::cell::Cell;
use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Once;
use std::time::{Duration, Instant};

use age_core::format::{FileKey, Stanza};
use age_core::secrecy::ExposeSecret;
use age_plugin::Callbacks;
use age_plugin::identity::{Error as Fault, IdentityPluginV1};
use rhibe::frontend::with_deadline;
use rhibe::{Error, ErrorKind, Info, Keyring, ReaderKey, Result};

use super::board::{self, absolute_variable};
use super::lines::{Key, Reader};
use super::stanza;
use crate::environment::wants_no_ranges;
use crate::evaluators::{load_evaluator, split_urls, together};
use crate::files::is_standard_input;
use crate::passphrase::{self, Ask, Passphrase, open_secret};
use crate::report::{about, advise, invalid, note, presentable};

/// Stanzas of a file that one key tries. Each may cost a fetch and a derivation.
const TRIES: usize = 8;
const NEWER_KEY: &str = "If you have a newer key, put its identity in place of this one.";

/// Setting it again would forget the passphrase that opened another key.
static FILE_IS_SET: Once = Once::new();

type Outcome = std::result::Result<FileKey, Vec<Fault>>;

#[derive(Default)]
pub(super) struct Readers(Vec<LazyKey>);

/// One key of an identity. It is opened when a file first needs it.
struct LazyKey {
    reader: Rc<Reader>,
    /// Of the identity's deadline, in which the wait for a passphrase does not count.
    time_left: Rc<Cell<Option<Duration>>>,
    position: usize,
    keyring: Option<Keyring>,
}

impl IdentityPluginV1 for Readers {
    fn add_identity(
        &mut self,
        index: usize,
        _: &str,
        bytes: &[u8],
    ) -> std::result::Result<(), Fault> {
        let reader = Reader::read(bytes).map(Rc::new).map_err(|error| {
            let message = presentable(about("an identity cannot be used", &error));
            Fault::Identity { index, message }
        })?;
        let time_left = Rc::new(Cell::new(reader.network.deadline));
        let key = |position| LazyKey {
            reader: reader.clone(),
            time_left: time_left.clone(),
            position,
            keyring: None,
        };
        self.0.extend((0..reader.keys.len()).map(key));
        Ok(())
    }

    fn unwrap_file_keys(
        &mut self,
        files: Vec<Vec<Stanza>>,
        mut callbacks: impl Callbacks<Fault>,
    ) -> io::Result<HashMap<usize, Outcome>> {
        let mut outcomes = HashMap::new();
        for (index, stanzas) in files.iter().enumerate() {
            outcomes.extend(self.unwrap(index, stanzas, &mut callbacks)?.map(|it| (index, it)));
        }
        Ok(outcomes)
    }
}

impl Readers {
    /// An error stops age from trying the user's other identities. So only a file that is at fault
    /// gets one, and a key's failure is a message.
    fn unwrap(
        &mut self,
        file_index: usize,
        stanzas: &[Stanza],
        callbacks: &mut impl Callbacks<Fault>,
    ) -> io::Result<Option<Outcome>> {
        let fault = |stanza_index, error: &Error| Fault::Stanza {
            file_index,
            stanza_index,
            message: presentable(error),
        };
        let (mut ours, mut faults) = (Vec::new(), Vec::new());
        for (index, stanza) in stanzas.iter().enumerate().filter(|it| it.1.tag == stanza::TAG) {
            match stanza::describe(stanza) {
                Ok(claims) => ours.push(Own { index, stanza, claims }),
                Err(error) => faults.push(fault(index, &error)),
            }
        }
        if !faults.is_empty() {
            return Ok(Some(Err(faults)));
        }
        let mut messages = Vec::new();
        for key in &mut self.0 {
            let failures = match key.try_each(&ours, &mut |question| ask(callbacks, question)) {
                Ok(file_key) => return Ok(Some(Ok(file_key))),
                Err(failures) => failures,
            };
            for (index, error) in failures {
                match error.kind() {
                    ErrorKind::Decryption => faults.push(fault(index, &error)),
                    _ => messages.push(presentable(error)),
                }
            }
        }
        messages.dedup();
        for message in messages {
            if callbacks.message(&message)?.is_err() {
                note(format_args!("age-plugin-rhibe: {message}"));
            }
        }
        Ok((!faults.is_empty()).then_some(Err(faults)))
    }
}

/// A sound stanza with our tag.
struct Own<'a> {
    index: usize,
    stanza: &'a Stanza,
    claims: Info,
}

impl LazyKey {
    /// Each failure has its stanza's index. With no stanza for this key, there is none.
    fn try_each(
        &mut self,
        stanzas: &[Own<'_>],
        ask: Ask<'_>,
    ) -> std::result::Result<FileKey, Vec<(usize, Error)>> {
        let (key, mut failures) = (&self.reader.keys[self.position], Vec::new());
        let is_for_key = |Own { claims, .. }: &&Own<'_>| {
            claims.fingerprint == key.info.fingerprint
                && claims.recipients.iter().any(|to| to.starts_with(&key.identity()))
        };
        for &Own { index, stanza, .. } in stanzas.iter().filter(is_for_key).take(TRIES) {
            let keyring = match &mut self.keyring {
                Some(keyring) => keyring,
                none => none.insert(open(&self.reader, key, ask).map_err(|it| vec![(index, it)])?),
            };
            let start = Instant::now();
            let left = self.time_left.get();
            let outcome = with_deadline(left, || stanza::unwrap(keyring, stanza));
            self.time_left.set(left.map(|left| left.saturating_sub(start.elapsed())));
            let error = match outcome {
                Ok(file_key) => return Ok(file_key),
                Err(error) if error.kind() == ErrorKind::Revoked && self.reader.keys.len() == 1 => {
                    advise(&error, NEWER_KEY)
                }
                Err(error) => board::with_advice(error),
            };
            failures.push((index, error));
        }
        Err(failures)
    }
}

fn ask(callbacks: &mut impl Callbacks<Fault>, question: &str) -> Result<Passphrase> {
    match callbacks.request_secret(&presentable(format_args!("{question}:")))? {
        Ok(answer) => Ok(answer.expose_secret().to_owned().into()),
        Err(_) => {
            let variable = passphrase::VARIABLE;
            let message = format!("it is locked, and age gave no passphrase; set {variable}");
            Err(Error::new(ErrorKind::Passphrase, message))
        }
    }
}

fn open(reader: &Reader, key: &Key, ask: Ask<'_>) -> Result<Keyring> {
    let (Reader { address, evaluators, network, .. }, info) = (reader, &key.info);
    let board = board::open(address, Some(info.fingerprint), *network)?;
    let own = match &evaluators[..] {
        _ if !info.suite.backend.needs_evaluator() => Vec::new(),
        [] => split_urls(absolute_variable("RHIBE_EVALUATOR")?.as_slice()),
        listed => listed.iter().map(PathBuf::from).collect(),
    };
    match passphrase_file() {
        Err(error) if info.kind.is_locked() => return Err(error),
        file => FILE_IS_SET.call_once(|| passphrase::use_file(file.ok().flatten())),
    }
    let what = format!("the rhibe key of \"{}\"", key.identity());
    let key = open_secret(&what, &key.binary, ask, ReaderKey::from_bytes)
        .map_err(|it| about(what, &it))?;
    own.iter().try_for_each(|place| board::check_trust(&place.to_string_lossy()))?;
    let load = |place: &PathBuf| load_evaluator(place, board::timeout(*network), ask);
    let evaluator = together(own.iter().map(load).collect::<Result<_>>()?)?;
    let keyring = evaluator.into_iter().fold(Keyring::new(&board, [key])?, Keyring::evaluator);
    Ok(if wants_no_ranges() { keyring.without_ranges() } else { keyring })
}

fn passphrase_file() -> Result<Option<PathBuf>> {
    match absolute_variable(passphrase::VARIABLE)? {
        Some(path) if is_standard_input(&path) => Err(invalid(format!(
            "{} names standard input, over which age talks to its plugin; name a file",
            passphrase::VARIABLE
        ))),
        path => Ok(path),
    }
}
