//! `publish`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{Args, ValueHint};
use rhibe::frontend::{MANIFEST, count_services, evaluators_needed};
use rhibe::{Address, Board, ErrorKind, PublishOptions, Result};
use rhibe_http::Web;

use super::options::{Folder, Timeout, new_folder};
use crate::environment::variable;
use crate::evaluators::{evaluators_at, is_url};
use crate::files::load_update;
use crate::period::{When, clock, duration};
use crate::report::{advise, invalid, note, warn};

#[derive(Args)]
#[command(after_help = "\
Run it every few minutes: it does nothing, and says nothing, when nothing is due. It writes what the
board lacks, from the first period that it ever published to the current one, and the next just
before that starts. A published period cannot be taken back.

A TIME is a number of seconds, or a number with s, m, h or d after it.")]
pub(crate) struct Publish {
    #[command(flatten)]
    folder: Folder,
    /// The board's folder, made if need be
    #[arg(long, value_name = "FOLDER", env = "RHIBE_BOARD", hide_env_values = true)]
    #[arg(value_hint = ValueHint::DirPath, value_parser = new_folder().map(OsString::from))]
    board: OsString,
    /// The board that has the parent's updates, if it is not FOLDER
    #[arg(long, value_name = "ADDRESS")]
    source: Option<OsString>,
    /// The root lists each URL on the board. A sub-authority asks it, or a key file, in place of
    /// those that are listed
    #[arg(long, value_name = "URL")]
    evaluator: Vec<PathBuf>,
    /// Start from this period, vouch for the clock, and pass over periods that cannot be made.
    /// Later runs still fill in any earlier period since the first
    #[arg(long, value_name = "T")]
    since: Option<When>,
    /// Write the next period if it starts within this time [default: 10m, or a tenth of a period]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    ahead: Option<Duration>,
    /// How long a sub-authority waits for its parent's update
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "0")]
    wait: Duration,
    /// Go on after a restore, once its repairs are made. In history-preserving, this gives up every
    /// unrecorded period up to the next one
    #[arg(long)]
    resume: bool,
    /// With --resume, revoke the next N indexes for good, since the lost copy may have granted them
    #[arg(long, value_name = "N", requires = "resume")]
    skip: Option<u64>,
    /// Put updates that this authority made earlier on the board, as they are
    #[arg(long, value_name = "UPDATE", num_args = 1..)]
    adopt: Vec<PathBuf>,
    #[command(flatten)]
    timeout: Timeout,
}

impl Publish {
    pub(super) fn run(self) -> Result<()> {
        let (authority, timeout) = (self.folder.open()?, self.timeout.timeout);
        let (params, is_root) = (authority.params(), authority.identity().depth() == 0);
        let adopted = self.adopt.iter().map(|path| load_update(path));
        let mut options = PublishOptions::new()
            .transport(Web::new(timeout)?)
            .wait(self.wait)
            .resume(self.resume)
            .skip(self.skip.unwrap_or(0))
            .adopt(adopted.collect::<Result<Vec<_>>>()?);
        if let Some(source) = &self.source {
            options =
                options.source(&Board::at(Address::parse(source)?.pin(params.fingerprint())?)?);
        }
        if let Some(since) = self.since {
            options = options.since(since.resolve_strictly(&authority)?);
        }
        if let Some(ahead) = self.ahead {
            options = options.ahead(ahead);
        }
        let given: Vec<_> = self.evaluator.iter().map(|it| it.to_string_lossy()).collect();
        let listed = count_services(&given);
        // The variable may hold a password or a key's path, so it is never listed.
        let own = match &self.evaluator[..] {
            [] => variable("RHIBE_EVALUATOR").into_iter().collect(),
            _ if self.evaluator.iter().all(|place| is_url(place)) => {
                options = options.evaluators(given);
                Vec::new()
            }
            keys if !is_root => keys.to_vec(),
            _ => {
                return Err(invalid(
                    "--evaluator takes URLs here, which start with http:// or https://",
                ));
            }
        };
        if let Some(evaluator) = evaluators_at(&own, timeout)? {
            options = options.evaluator(evaluator);
        }

        let address = Address::parse(&self.board)?.pin(params.fingerprint())?;
        let is_new = address.folder().is_some_and(|folder| !folder.join(MANIFEST).exists());
        let written =
            authority.publish_with(&self.board, options).map_err(|error| match error.kind() {
                // Not every repair needs it, and in history-preserving it has a cost.
                ErrorKind::NeedsResume if error.to_string().ends_with("with resume") => {
                    advise(&error, "the option is --resume")
                }
                _ => error,
            })?;
        if !written.is_empty() {
            note(format_args!("published {}", clock(params).list(&written)));
        }
        if is_new {
            note(format_args!("the board's address is {address}"));
        }
        if is_new
            && is_root
            && self.evaluator.is_empty()
            && params.suite().backend.needs_evaluator()
        {
            note("it lists no evaluator, so readers need their own; --evaluator URL lists one");
        }
        let needed = evaluators_needed(params);
        if is_root && (1..needed).contains(&listed) {
            warn(format_args!(
                "a reader needs {needed} of the quorum, and the list has {listed} different; repeat \
                 --evaluator for each member"
            ));
        }
        if self.resume {
            note("resumed; leave --resume out from now on");
        }
        Ok(())
    }
}
