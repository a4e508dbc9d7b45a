//! `log`, `readers` and `recover`.

use std::path::PathBuf;

use clap::Args;
use jiff::Timestamp;
use rhibe::frontend::{readers_exactly, summarise};
use rhibe::{Event, Result};
use serde_json::json;

use super::locking::{Form, Locking};
use super::options::Folder;
use crate::files::{Content, Input, Output};
use crate::period::{When, describe};
use crate::report::{columns, note, say};

#[derive(Args)]
#[command(after_help = "\
The operator is RHIBE_OPERATOR, or else the user's name, as the environment had it. Nothing checks it.")]
pub(crate) struct Log {
    #[command(flatten)]
    folder: Folder,
    /// Print an array of {"time", "operator", "action", "holder", "names", "period"}
    #[arg(long)]
    json: bool,
}

impl Log {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let events = authority.log()?;
        if self.json {
            return say(serde_json::to_string_pretty(&events).map_err(std::io::Error::from)?);
        }
        let row = |Event { time, operator, action, holder, names, period, .. }| {
            let time = i64::try_from(time).ok().and_then(|it| Timestamp::from_second(it).ok());
            let period = period.map(|period| describe(authority.params(), period));
            let names = Some(names.join(", ")).filter(|names| !names.is_empty());
            [
                time.map(|it| it.to_string()),
                operator,
                Some(action.to_string()),
                holder,
                period,
                names,
            ]
            .map(|cell| cell.unwrap_or_else(|| "-".into()))
        };
        let header = ["TIME", "OPERATOR", "ACTION", "HOLDER", "PERIOD", "NAMES"].map(String::from);
        say(columns([header].into_iter().chain(events.into_iter().map(row))))
    }
}

#[derive(Args)]
#[command(after_help = "\
It goes by the period's first update. This authority and all above it can open the file too, and so
can the evaluator, and whoever was given a key by `recover` or `delegate`.")]
pub(crate) struct Readers {
    #[command(flatten)]
    folder: Folder,
    /// A ciphertext, or - for standard input
    file: PathBuf,
    /// Print an array of the holders
    #[arg(long)]
    json: bool,
}

impl Readers {
    pub(super) fn run(self) -> Result<()> {
        let (authority, mut input) = (self.folder.open()?, Input::open(&self.file)?);
        let readers = readers_exactly(&authority, &mut input).map_err(|it| input.context(it))?;
        if !readers.elsewhere.is_empty() {
            let others = summarise(&readers.elsewhere);
            note(format_args!("it is written to {others}, whose holders another authority knows"));
        }
        if !readers.is_published {
            let period = describe(authority.params(), readers.period);
            note(format_args!("period {period} is not published, so these can read it once it is"));
        }
        match &readers.holders[..] {
            holders if self.json => say(format_args!("{:#}", json!(holders))),
            [] => {
                note("no holder here can open it");
                Ok(())
            }
            holders => say(holders.join("\n")),
        }
    }
}

#[derive(Args)]
#[command(after_help = "\
Only the root can. The key opens that period's mail to the identity and to all below it, and signs in
their names, whoever is revoked. It is written in the log.")]
pub(crate) struct Recover {
    #[command(flatten)]
    folder: Folder,
    /// A whole path, such as eng/alice
    identity: String,
    /// The period of the mail, which `rhibe inspect FILE` shows: a number, or a date in UTC
    #[arg(long, value_name = "T")]
    period: When,
    /// Where to write the decryption key, or - for a pipe
    #[arg(short, long, value_name = "KEY")]
    output: PathBuf,
    #[command(flatten)]
    locking: Locking,
}

impl Recover {
    pub(super) fn run(self) -> Result<()> {
        let root = self.folder.open()?;
        let period = self.period.resolve(root.params())?;
        let output = Output::open(&self.output, Content::Key, &[], 0)?;
        let form = Form::new(self.locking.passphrase("the key")?.as_ref())?;
        let key = root.recover(&self.identity, period)?;
        output.put(form.of(key.to_armor())?.as_bytes())?;
        let period = describe(root.params(), period);
        note(format_args!("recovered \"{}\" for period {period}", key.identity()));
        Ok(())
    }
}
