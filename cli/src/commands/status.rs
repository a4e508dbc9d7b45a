//! `status`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use rhibe::frontend::{Clock, KeyFolder, board_on_trust};
use rhibe::{Address, Error, ErrorKind, Fingerprint, PrivateKey, Result};
use rhibe_http::Web;
use serde_json::json;

use super::options::{EvaluatorChoice, Timeout};
use crate::passphrase::load_secret;
use crate::report::{exit_code, say};

#[derive(Args)]
#[command(after_help = "\
It asks past every cache. The exit code is 0 if today's mail can be read. Otherwise it is 11 for a
revoked key, 12 for another system, 19 if too few evaluators answer, 20 for a forged update or answer, 24
if today is not published, and 25 if the board cannot be reached or has a wrong file.")]
pub(crate) struct Status {
    /// The board: a folder or a URL, with #FINGERPRINT after it [default: the key folder's]
    #[arg(long, value_name = "ADDRESS", env = "RHIBE_BOARD", hide_env_values = true)]
    board: Option<OsString>,
    /// A reader's private key, to try it on today's update [default: the key folder's]
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: Option<PathBuf>,
    #[command(flatten)]
    evaluator: EvaluatorChoice,
    #[command(flatten)]
    timeout: Timeout,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Status {
    /// The exit code.
    pub(super) fn run(self) -> Result<u8> {
        let (given, timeout) = (self.board.as_ref().map(Address::parse), self.timeout.timeout);
        let given = given.transpose()?;
        let key = self.key.map(|path| load_secret(&path, PrivateKey::from_bytes)).transpose()?;
        let address = given.map_or_else(|| address_in_folder(key.as_ref()), Ok)?;
        let board = board_on_trust(address.clone()).transport(Web::new(timeout)?);
        let ask = |key: Option<&PrivateKey>| board.status(key, self.evaluator.given(timeout)?);
        let mut status = ask(key.as_ref())?;
        let own = status.fingerprint.filter(|_| key.is_none()).map(own_keys).transpose()?;
        // The folder keeps a revoked key, and a forged one, beside the one that works. But a key of
        // someone else's name, from a forged grant, must not hide that hers is revoked.
        for keys in own.unwrap_or_default().chunk_by(|a, b| a.identity() == b.identity()) {
            for key in keys {
                status = ask(Some(key))?;
                if status.problem.is_none() {
                    break;
                }
            }
            if status.problem.is_some() {
                break;
            }
        }
        say(if self.json { as_json(&address, &status) } else { as_text(&address, &status) })?;
        Ok(status.problem.as_ref().map_or(0, exit_code))
    }
}

/// That of the key's system, or of the chosen one.
fn address_in_folder(key: Option<&PrivateKey>) -> Result<Address> {
    let folder = KeyFolder::new(None)?;
    folder.address(key.map_or_else(|| folder.chosen(), |key| Ok(key.fingerprint()))?)
}

/// The keys of the user's own name that the key folder has of a system, by name.
fn own_keys(system: Fingerprint) -> Result<Vec<PrivateKey>> {
    let Ok(folder) = KeyFolder::new(None) else { return Ok(Vec::new()) };
    let own = folder.stored_keys(system)?.into_iter().filter(|key| key.is_own);
    own.map(|key| load_secret(&key.path, PrivateKey::from_bytes)).collect()
}

fn as_json(address: &Address, status: &rhibe::Status) -> String {
    let problem = |error: &Option<Error>| {
        error
            .as_ref()
            .map(|error| json!({"kind": error.kind().name(), "message": error.to_string()}))
    };
    let evaluators = status.evaluators.iter().map(|evaluator| {
        json!({"url": evaluator.url, "ok": evaluator.problem.is_none(), "problem": problem(&evaluator.problem)})
    });
    let object = json!({
        "ok": status.problem.is_none(),
        "problem": problem(&status.problem),
        "board": address.to_string(),
        "fingerprint": status.fingerprint,
        "period": status.period,
        "period_seconds": status.period_seconds,
        "published": status.published,
        "identity": status.identity,
        "evaluators": evaluators.collect::<Vec<_>>(),
        "quorum_stands": status.quorum_stands,
    });
    format!("{object:#}")
}

fn as_text(address: &Address, status: &rhibe::Status) -> String {
    let mut lines = vec![format!("board      {address}")];
    if address.fingerprint().is_none() && address.folder().is_none() && status.identity.is_none() {
        lines.push("           with no fingerprint, so it may be of another system".into());
    }
    if let Some((period, length)) = status.period.zip(status.period_seconds) {
        let state =
            status.published.map_or("", |is| if is { ", published" } else { ", not published" });
        lines.push(format!("period     {}{state}", Clock::new(length).describe(period)));
    }
    lines.extend(status.evaluators.iter().map(|evaluator| match &evaluator.problem {
        Some(problem) if problem.to_string().contains(&evaluator.url) => {
            format!("evaluator  {problem}")
        }
        Some(problem) => format!("evaluator  {}: {problem}", evaluator.url),
        None => format!("evaluator  {} answers", evaluator.url),
    }));
    let standing = |stands| if stands { "stands" } else { "does not stand" };
    lines.extend(status.quorum_stands.map(|stands| format!("quorum     {}", standing(stands))));
    let reader = status.identity.as_ref().map(|identity| format!("\"{identity}\""));
    lines.push(match (reader, &status.problem) {
        (Some(reader), None) => format!("{reader} can read today's mail"),
        (Some(reader), Some(problem)) if problem.kind() == ErrorKind::Revoked => {
            format!("{reader} cannot read today's mail with this key: {problem}")
        }
        (Some(reader), Some(problem)) => format!("{reader} cannot read today's mail: {problem}"),
        (None, None) => "the board is up to date".into(),
        (None, Some(problem)) => format!("the board does not serve today's mail: {problem}"),
    });
    lines.join("\n")
}
