//! age's `identity-v1`: unwrapping file keys.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Once;

use age_core::format::{FileKey, Stanza};
use age_core::secrecy::ExposeSecret;
use age_plugin::Callbacks;
use age_plugin::identity::{Error as Fault, IdentityPluginV1};
use rhibe::{Error, ErrorKind, Info, Keyring, ReaderKey, Result};
use rhibe_http::RemoteEvaluator;

use super::board::{self, absolute_variable};
use super::lines::{Key, Reader};
use super::stanza;
use crate::evaluators::{load_evaluator, split_urls, together};
use crate::files::is_standard_input;
use crate::passphrase::{self, Ask, Passphrase, open_secret};
use crate::report::{about, advise, invalid, presentable};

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
    index: usize,
    reader: Rc<Reader>,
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
        let key = |position| LazyKey { index, reader: reader.clone(), position, keyring: None };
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
    /// An error stops age from trying the user's other identities, so in a file for several
    /// recipients a key's failure is only a message. sops shows none, and has a file for each.
    fn unwrap(
        &mut self,
        file_index: usize,
        stanzas: &[Stanza],
        callbacks: &mut impl Callbacks<Fault>,
    ) -> io::Result<Option<Outcome>> {
        let (mut ours, mut faults) = (Vec::new(), Vec::new());
        for (stanza_index, stanza) in stanzas.iter().enumerate() {
            match (stanza.tag == stanza::TAG).then(|| stanza::describe(stanza)) {
                Some(Ok(claims)) => ours.push((stanza, claims)),
                Some(Err(error)) => {
                    faults.push(Fault::Stanza {
                        file_index,
                        stanza_index,
                        message: presentable(error),
                    });
                }
                None => {}
            }
        }
        let mut failures = Vec::new();
        for key in &mut self.0 {
            match key.try_each(&ours, &mut |question| ask(callbacks, question)) {
                Ok(key) => return Ok(Some(Ok(key))),
                Err(errors) => {
                    failures.extend(errors.iter().map(|it| (key.index, presentable(it))))
                }
            }
        }
        failures.dedup();
        let is_shared =
            stanzas.iter().filter(|stanza| !stanza.tag.ends_with("-grease")).count() > 1;
        for (index, message) in failures {
            if !is_shared || callbacks.message(&message)?.is_err() {
                faults.push(Fault::Identity { index, message });
            }
        }
        Ok((!faults.is_empty()).then_some(Err(faults)))
    }
}

impl LazyKey {
    /// With no stanza for this key, there is no failure either.
    fn try_each(
        &mut self,
        stanzas: &[(&Stanza, Info)],
        ask: Ask<'_>,
    ) -> std::result::Result<FileKey, Vec<Error>> {
        let (key, mut failures) = (&self.reader.keys[self.position], Vec::new());
        let is_own = |(_, claims): &&(&Stanza, Info)| {
            claims.fingerprint == key.info.fingerprint
                && claims.recipients.iter().any(|to| to.starts_with(&key.identity()))
        };
        for (stanza, _) in stanzas.iter().filter(is_own).take(TRIES) {
            let keyring = match &mut self.keyring {
                Some(keyring) => keyring,
                none => none.insert(open(&self.reader, key, ask).map_err(|error| vec![error])?),
            };
            match stanza::unwrap(keyring, stanza) {
                Ok(file_key) => return Ok(file_key),
                Err(error) if error.kind() == ErrorKind::Revoked && self.reader.keys.len() == 1 => {
                    failures.push(advise(&error, NEWER_KEY));
                }
                Err(error) => failures.push(board::with_advice(error)),
            }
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
    let (Reader { address, evaluators, .. }, info) = (reader, &key.info);
    let board = board::open(address, Some(info.fingerprint))?;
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
    let load = |place: &PathBuf| load_evaluator(place, RemoteEvaluator::DEFAULT_TIMEOUT, ask);
    let evaluator = together(own.iter().map(load).collect::<Result<_>>()?)?;
    Ok(evaluator.into_iter().fold(Keyring::new(&board, [key])?, Keyring::evaluator))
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
