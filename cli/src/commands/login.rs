//! `login`: signing in for this device's keys.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use rhibe::frontend::{KeyFolder, Lock};
use rhibe::{Address, Board, ErrorKind, PrivateKey, Result};
use rhibe_http::Web;

use super::devices::{Device, note_choice, say_names};
use super::key_folder::unlocked;
use super::options::{Timeout, warn_if_insecure};
use crate::environment::variable;
use crate::period::seconds;
use crate::report::{advise, note, warn};
use crate::sign_in::{self, LOGIN_WAIT};

#[derive(Args)]
#[command(after_help = "\
It opens your browser, or the program that BROWSER names, and fills the key folder. Run it again for
the keys of groups that you have joined, and with --new once this device has been revoked. On a machine
with no browser, use `rhibe request`.")]
pub(crate) struct Login {
    /// The key service, from someone you trust, perhaps with the system's #FINGERPRINT after it
    url: String,
    /// Another address of the service's board, such as one with a password
    #[arg(long, value_name = "ADDRESS")]
    board: Option<OsString>,
    #[command(flatten)]
    device: Device,
    /// Only print the page's URL, to open on this machine
    #[arg(long)]
    no_browser: bool,
    /// How long you have to sign in
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value = LOGIN_WAIT.as_secs().to_string())]
    wait: Duration,
    #[command(flatten)]
    timeout: Timeout,
}

impl Login {
    pub(super) fn run(self) -> Result<()> {
        let (passphrase, web) = (self.device.passphrase()?, Web::new(self.timeout.timeout)?);
        let passphrase = passphrase.as_ref().map(|it| it.as_str());
        let folder = KeyFolder::new(None)?.unlocking(passphrase);
        let (board, keys) = unlocked(&folder, |folder| {
            let login = sign_in::Login {
                service: &self.url,
                board: self.board.as_ref().map(Address::parse).transpose()?,
                device: self.device.label.as_deref(),
                new: self.device.new,
                lock: passphrase.map(Lock::new).transpose()?,
                wait: self.wait,
                transport: Arc::new(web.clone()),
                browse: &|url| self.browse(url),
            };
            login.run(folder).map_err(|error| match error.kind() {
                ErrorKind::Revoked => advise(
                    &error,
                    "If only this device is revoked, start again with `rhibe login --new`.",
                ),
                _ => error,
            })
        })?;
        let params = board.sender_params()?;
        warn_if_insecure(params.suite());
        note_choice(&folder, params.fingerprint())?;
        say_names(&keys)?;
        warn_if_useless(&board, &keys)
    }

    fn browse(&self, url: &str) -> Result<()> {
        // A note would take a long client ID for a key, and hide it. The URL is percent-encoded.
        let _ =
            writeln!(io::stderr(), "sign in at this page, in a browser on this machine:\n{url}");
        if self.no_browser {
            return Ok(());
        }
        let url = url.to_owned();
        // Some browsers do not return until they are closed.
        let open = move || {
            let opened = match variable("BROWSER") {
                Some(browser) => open::with(url, browser.to_string_lossy()),
                None => open::that_detached(url),
            };
            if opened.is_err() {
                note("no browser could be started; open the page yourself, or use `rhibe request`");
            }
        };
        Ok(std::thread::Builder::new().spawn(open).map(drop)?)
    }
}

/// Tries a key of each shard, since a new shard has no update before the next `publish`.
fn warn_if_useless(board: &Board, keys: &[PrivateKey]) -> Result<()> {
    let mut shards = HashSet::new();
    for key in keys.iter().filter(|key| shards.insert(key.authority_id())) {
        if let Some(problem) = board.status(Some(key), None)?.problem {
            warn(format_args!("the keys are saved, but cannot read today's mail yet: {problem}"));
            break;
        }
    }
    Ok(())
}
