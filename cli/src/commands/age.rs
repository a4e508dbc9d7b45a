//! `age-recipient` and `age-identity`: the lines that age and sops take.

use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::frontend::{KeyFolder, address_with_login, is_missing};
use rhibe::{Address, Result};

use super::keyring::in_folder;
use super::options::EvaluatorChoice;
use super::place::Place;
use super::recipient::read_recipient;
use crate::age::{Key, Reader, Recipient, Source};
use crate::evaluators::{is_url, no_such_evaluator};
use crate::files::{Content, Output, STANDARD, load_small};
use crate::report::{invalid, say, storage, warn};

#[derive(Args)]
#[command(after_help = "\
The line is public, and serves every period. In `tree` it works offline; in the other schemes it holds
the board's address. Nothing checks that the name exists. age runs age-plugin-rhibe, from the PATH.")]
pub(crate) struct AgeRecipient {
    #[command(flatten)]
    place: Place,
    /// A whole path, such as eng/alice. Each gives one line
    #[arg(value_name = "IDENTITY", required = true)]
    names: Vec<String>,
}

impl AgeRecipient {
    pub(super) fn run(mut self) -> Result<()> {
        self.place.or_key_folder(None)?;
        let board = self.place.open(None, true)?;
        let params = board.sender_params()?;
        let address = board.address().clone().pin(params.fingerprint())?;
        let mut needs_board = false;
        let mut line = |name: &String| {
            let name = read_recipient(&params, name)?;
            let offline = Recipient { name: name.clone(), source: Source::Params(params.clone()) };
            if let Some(line) = offline.to_line() {
                return Ok(line);
            }
            needs_board = true;
            if !self.place.has_board() {
                return Err(invalid("these parameters do not fit in a recipient; give --board"));
            }
            let recipient = Recipient { name, source: Source::Board(as_text(&address)?) };
            recipient
                .to_line()
                .ok_or_else(|| invalid("the name and the address are too long for age"))
        };
        let lines = self.names.iter().map(&mut line).collect::<Result<Vec<_>>>()?;
        if needs_board && *address_with_login(&address) != address.to_string() {
            warn(
                "a recipient is public, so it lacks the board's password; senders set RHIBE_BOARD",
            );
        }
        say(lines.join("\n"))
    }
}

/// It has no password.
fn as_text(address: &Address) -> Result<String> {
    match address.folder().map(|folder| folder.to_str()) {
        Some(None) => {
            Err(invalid("the board's path is not Unicode; move it, or give a link to it"))
        }
        _ => Ok(address.to_string()),
    }
}

#[derive(Args)]
#[command(after_help = "\
The line holds the key itself and the board's address, with any password. A locked key stays locked,
and age asks for its passphrase, unless RHIBE_PASSPHRASE_FILE has the absolute path of a file.
It also keeps --evaluator, --timeout, --deadline and --no-cache, for the plugin.")]
pub(crate) struct AgeIdentity {
    #[command(flatten)]
    place: Place,
    /// Your private key, or a decryption key. Repeat --key for old and new ones
    /// [default: the key folder's]
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: Vec<PathBuf>,
    #[command(flatten)]
    evaluator: EvaluatorChoice,
    /// Where to write the identity, or - for a pipe
    #[arg(short, long, value_name = "OUT", default_value = STANDARD)]
    output: PathBuf,
}

impl AgeIdentity {
    pub(super) fn run(mut self) -> Result<()> {
        if self.key.is_empty() {
            let (folder, system) = in_folder(&mut self.place, KeyFolder::chosen)?;
            self.key.extend(folder.stored_keys(system)?.into_iter().map(|key| key.path));
        }
        if self.key.is_empty() {
            return Err(invalid("the key folder has no keys of this system; accept a grant first"));
        }
        if !self.place.has_board() && self.place.has_params() {
            return Err(invalid("an identity holds the board's address; give --board"));
        }
        let output = Output::open(&self.output, Content::Key, &[], 0)?;
        let keys =
            self.key.iter().map(|path| load_small(path, Key::new)).collect::<Result<Vec<_>>>()?;
        self.place.or_key_folder(Some(keys[0].info.fingerprint))?;
        let board = self.place.open(Some(keys[0].info.fingerprint), true)?;
        let pin = |address: Address, key: &Key| address.pin(key.info.fingerprint);
        let address = keys.iter().try_fold(board.address().clone(), pin)?;
        as_text(&address)?;
        // The plugin runs in another folder.
        let anywhere = |place: PathBuf| {
            let place = if is_url(&place) { place } else { key_file(&place)? };
            place.into_os_string().into_string().map_err(|_| invalid("--evaluator is not Unicode"))
        };
        let is_asked = keys[0].info.suite.backend.needs_evaluator();
        let places = self.evaluator.places().into_iter().filter(|_| is_asked);
        let evaluators = places.map(anywhere).collect::<Result<Vec<_>>>()?.into();
        let (address, network) = (address_with_login(&address), self.place.network());
        let lines = Reader { address, evaluators, keys, network }.to_lines();
        output.put(lines.ok_or_else(|| invalid("a key is too long for an identity"))?.as_bytes())
    }
}

fn key_file(path: &Path) -> Result<PathBuf> {
    if is_missing(path) || path.is_dir() {
        return Err(no_such_evaluator());
    }
    path.metadata().and_then(|_| std::path::absolute(path)).map_err(|error| storage(path, error))
}
