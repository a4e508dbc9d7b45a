//! `request`, `grant`, `accept` and `keys`: how keys reach a device, and what it then holds.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use rhibe::frontend::{KeyFolder, Lock, StoredKey, check_code, grant_exactly, summarise_texts};
use rhibe::{Address, Board, DeviceRequest, ErrorKind, Fingerprint, PrivateKey, Result};
use rhibe_http::Web;
use serde_json::json;

use super::key_folder::unlocked;
use super::locking::Locking;
use super::options::{Folder, Timeout, warn_if_insecure};
use crate::files::{Content, Output, STANDARD, is_standard, load_small};
use crate::interrupt;
use crate::passphrase::Passphrase;
use crate::report::{advise, columns, note, note_growth, say, warn};

#[derive(Args)]
pub(super) struct Device {
    /// What you call this device [default: as before, or "device"]
    #[arg(long = "device", value_name = "LABEL")]
    pub(super) label: Option<String>,
    /// Make a new secret, as after this device was revoked. The keys that it has stay
    #[arg(long)]
    pub(super) new: bool,
    #[command(flatten)]
    locking: Locking,
}

impl Device {
    pub(super) fn passphrase(&self) -> Result<Option<Passphrase>> {
        self.locking.passphrase("this device's keys")
    }
}

pub(super) fn note_choice(folder: &KeyFolder, system: Fingerprint) -> Result<()> {
    if folder.chosen()? != system {
        note(format_args!(
            "encrypt and sign stay with your first system; to change that, run: rhibe keys --use {system}"
        ));
    }
    Ok(())
}

pub(super) fn say_names(keys: &[PrivateKey]) -> Result<()> {
    say(Vec::from_iter(keys.iter().map(|key| key.identity().to_string())).join("\n"))
}

#[derive(Args)]
#[command(after_help = "\
The request is public: send it to the operator, and tell them the code in person or by phone. The
device's secret stays in the key folder: RHIBE_HOME, or the platform's folder for an app's data.
Run again, it gives the same request.")]
pub(crate) struct Request {
    /// The board: a folder, or a URL with #FINGERPRINT after it, from someone you trust
    #[arg(long, value_name = "ADDRESS", env = "RHIBE_BOARD", hide_env_values = true)]
    board: OsString,
    #[command(flatten)]
    device: Device,
    /// Where to write the request, or - for standard output
    #[arg(short, long, value_name = "REQUEST", default_value = STANDARD)]
    output: PathBuf,
    #[command(flatten)]
    timeout: Timeout,
}

impl Request {
    pub(super) fn run(self) -> Result<()> {
        let (folder, board) = (KeyFolder::new(None)?, Board::new(&self.board)?);
        let params = board.clone().transport(Web::new(self.timeout.timeout)?).sender_params()?;
        warn_if_insecure(params.suite());
        let output = Output::open(&self.output, Content::Armor, &[], 0)?;
        let passphrase = self.device.passphrase()?;
        let request = unlocked(&folder, |folder| {
            let lock = passphrase.as_ref().map(|it| Lock::new(it)).transpose()?;
            folder.request(
                params.fingerprint(),
                self.device.label.as_deref(),
                self.device.new,
                lock,
            )
        })?;
        folder.add_system(&params, board.address())?;
        output.put(request.to_armor().as_bytes())?;
        note_choice(&folder, params.fingerprint())?;
        if is_standard(&self.output) {
            note(format_args!("tell the operator this code: {}", request.code()));
            return Ok(());
        }
        note("send the request to the operator, and tell them this code in person or by phone:");
        say(request.code())
    }
}

#[derive(Args)]
#[command(after_help = "\
The grant is public, and only that device can open it. It has the key of her own name, and those of her
groups on the roster. Someone new joins the roster. Run again, it adds the groups that she has joined.")]
pub(crate) struct Grant {
    #[command(flatten)]
    folder: Folder,
    /// The file that `rhibe request` wrote, or - for standard input
    request: PathBuf,
    /// Whose device it is
    #[arg(long, value_name = "PERSON")]
    to: String,
    /// The request's code, as you heard it from her. Whoever swaps a request gets her keys
    #[arg(long, required_unless_present = "no_code")]
    code: Option<String>,
    /// Take the request on trust
    #[arg(long, conflicts_with = "code")]
    no_code: bool,
    /// Where to write the grant, or - for standard output
    #[arg(short, long, value_name = "GRANT", default_value = STANDARD)]
    output: PathBuf,
}

impl Grant {
    pub(super) fn run(self) -> Result<()> {
        let request = load_small(&self.request, DeviceRequest::from_bytes)?;
        self.code.iter().try_for_each(|code| check_code(&request, code))?;
        let authority = self.folder.open()?;
        let output = Output::open(&self.output, Content::Armor, &[&self.request], 0)?;
        interrupt::finish_first();
        let granted =
            grant_exactly(&authority, &request, &self.to).map_err(|error| match error.kind() {
                ErrorKind::Capacity => advise(&error, "Nothing was granted. See `rhibe grow`."),
                ErrorKind::Revoked => {
                    advise(&error, "See `rhibe admit`, and `rhibe request --new` on her device.")
                }
                _ => error,
            })?;
        let unwritten = "The grant is recorded. Correct the fault, and run the same command again.";
        output
            .put(granted.grant.to_armor().as_bytes())
            .map_err(|error| advise(&error, unwritten))?;
        let names = summarise_texts(granted.names.iter());
        note(format_args!("granted {names} to \"{}\"", granted.holder));
        if granted.is_new {
            warn(format_args!(
                "\"{}\" was not on the roster; a sync whose table lacks her revokes her",
                granted.names[0]
            ));
        }
        if !granted.others.is_empty() {
            let others = summarise_texts(granted.others.iter());
            warn(format_args!(
                "the same device was granted as {others}; if it is lost, revoke each"
            ));
        }
        if !granted.withheld.is_empty() {
            let groups = summarise_texts(granted.withheld.iter());
            warn(format_args!(
                "it lacks {groups}, which an operator revoked; `rhibe admit` gives back her place in a \
                 group, but not one device's"
            ));
        }
        note_growth(granted.grew_to);
        Ok(())
    }
}

#[derive(Args)]
#[command(after_help = "\
It only adds keys. Nothing shows who made a grant, so `rhibe status` proves your key on today's update.")]
pub(crate) struct Accept {
    /// The file that `rhibe grant` wrote, or - for standard input
    grant: PathBuf,
}

impl Accept {
    pub(super) fn run(self) -> Result<()> {
        let (folder, grant) =
            (KeyFolder::new(None)?, load_small(&self.grant, rhibe::Grant::from_bytes)?);
        interrupt::finish_first();
        say_names(&unlocked(&folder, |folder| folder.accept(&grant))?)
    }
}

#[derive(Args)]
#[command(after_help = "\
`decrypt` goes by the file's system. `encrypt`, `sign`, `verify` and `decrypt --from` use only the chosen
one, since any system can have an alice. To drop a key, delete its file.")]
pub(crate) struct Keys {
    /// Choose the system with this fingerprint
    #[arg(long = "use", value_name = "FINGERPRINT")]
    choose: Option<Fingerprint>,
    /// Print an array of {"board", "fingerprint", "chosen", "keys"}
    #[arg(long)]
    json: bool,
}

impl Keys {
    pub(super) fn run(self) -> Result<()> {
        let folder = KeyFolder::new(None)?;
        self.choose.into_iter().try_for_each(|system| folder.choose(system))?;
        let system = |system| Ok((folder.address(system)?, folder.stored_keys(system)?));
        let systems = folder.systems()?.into_iter().map(system).collect::<Result<Vec<_>>>()?;
        let chosen = folder.is_in_use().then(|| folder.chosen()).transpose()?;
        if self.json {
            let systems = systems.iter().map(|(address, keys)| as_json(address, chosen, keys));
            return say(format_args!("{:#}", json!(Vec::from_iter(systems))));
        }
        if systems.is_empty() {
            note(format_args!(
                "{} has no keys; ask for them with `rhibe login` or `rhibe request`",
                folder.path().display()
            ));
        }
        systems.iter().try_for_each(|(address, keys)| {
            say(format_args!(
                "{address}{}",
                if address.fingerprint() == chosen { " (chosen)" } else { "" }
            ))?;
            let row = |key: &StoredKey| {
                let kind = if key.is_own { "  own" } else { "  group" };
                [kind.into(), key.identity.to_string(), key.path.display().to_string()]
            };
            say(if keys.is_empty() {
                "  no grant was accepted yet".into()
            } else {
                columns(keys.iter().map(row))
            })
        })
    }
}

fn as_json(
    address: &Address,
    chosen: Option<Fingerprint>,
    keys: &[StoredKey],
) -> serde_json::Value {
    let key = |StoredKey { path, identity, is_own, is_locked }: &StoredKey| json!({"identity": identity, "own": is_own, "locked": is_locked, "path": path.to_string_lossy()});
    json!({
        "board": address.to_string(),
        "fingerprint": address.fingerprint(),
        "chosen": address.fingerprint() == chosen,
        "keys": Vec::from_iter(keys.iter().map(key)),
    })
}
