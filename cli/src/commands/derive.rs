//! `update`, `derive` and `delegate`: the keys of one period.

use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::frontend::{late_readers, summarise};
use rhibe::{Authority, DecryptionKey, PrivateKey, PublicParams, Result, Scheme, UpdateKey};

use super::options::{EvaluatorChoice, Folder, Params, Period, Timeout};
use crate::files::{Content, Output, load};
use crate::period::describe;
use crate::report::{invalid, note, warn};

/// Taken first, so that a full disk shows before the period is recorded as published.
const UPDATE_ROOM: u64 = 4096;

#[derive(Args)]
#[command(after_help = "\
An update is public: post it anywhere. The period is recorded as published, and no later
revocation can take it back. A sub-authority also passes --parent, and --evaluator where the suite
has one. In `history-preserving`, a period keeps the revoked set of its first update.")]
pub(crate) struct Update {
    #[command(flatten)]
    folder: Folder,
    #[command(flatten)]
    when: Period,
    /// The update of the authority above, for the same period
    #[arg(long, value_name = "UPDATE")]
    parent: Option<PathBuf>,
    #[command(flatten)]
    evaluator: EvaluatorChoice,
    #[command(flatten)]
    timeout: Timeout,
    /// Where to write the update, or - for standard output
    #[arg(short, long, value_name = "UPDATE")]
    output: PathBuf,
}

impl Update {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let period = self.when.period.resolve(authority.params())?;
        let inputs: Vec<&Path> = self.parent.as_deref().into_iter().collect();
        let parent = inputs.first().map(|path| load(path, UpdateKey::from_bytes)).transpose()?;
        if parent.is_none() && authority.identity().depth() > 0 {
            return Err(invalid(format!(
                "\"{}\" is a sub-authority; pass its parent's update for period {period} as --parent",
                authority.identity()
            )));
        }
        let output = Output::open(&self.output, Content::Armor, &inputs, UPDATE_ROOM)?;
        let update = self.evaluator.with(&self.timeout, |evaluator| {
            authority.update(period, parent.as_ref(), evaluator)
        })?;
        let late = late_revocations(&authority, &update)?;
        output.put(update.to_armor().as_bytes())?;
        let (period, revoked) = (describe(authority.params(), period), update.revoked_count());
        note(format_args!("wrote the update for period {period}, with {revoked} revoked"));
        if late > 0 {
            warn(format_args!(
                "history-preserving keeps a period's first revoked set, so this update lacks \
                 {late} of the revocations in `rhibe list`; {} can still read period {period}",
                summarise(&late_readers(&authority, update.period())?)
            ));
        }
        Ok(())
    }
}

/// How many revocations came after the first update of a period, and so are not in this one.
fn late_revocations(authority: &Authority, update: &UpdateKey) -> Result<u64> {
    if update.suite().scheme != Scheme::HistoryPreserving {
        return Ok(0);
    }
    let from = authority.children()?.into_iter().filter_map(|child| child.revoked_from);
    let due = from.filter(|from| *from <= update.period()).count() as u64;
    Ok(due.saturating_sub(update.revoked_count()))
}

#[derive(Args)]
pub(crate) struct Derive {
    #[command(flatten)]
    params: Params,
    /// Your private key
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: PathBuf,
    /// The period's update, from the authority that issued the key
    #[arg(long, value_name = "FILE")]
    update: PathBuf,
    #[command(flatten)]
    evaluator: EvaluatorChoice,
    #[command(flatten)]
    timeout: Timeout,
    /// Where to write the decryption key, or - for a pipe
    #[arg(short, long, value_name = "KEY")]
    output: PathBuf,
}

impl Derive {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?;
        let key = load(&self.key, PrivateKey::from_bytes)?;
        let update = load(&self.update, UpdateKey::from_bytes)?;
        let output = Output::open(&self.output, Content::Key, &[], 0)?;
        let derived = self
            .evaluator
            .with(&self.timeout, |evaluator| params.derive(&key, &update, evaluator))?;
        save(&params, &derived, output)
    }
}

#[derive(Args)]
#[command(after_help = "No revocation is consulted, and the descendant need not be enrolled.")]
pub(crate) struct Delegate {
    #[command(flatten)]
    params: Params,
    /// A decryption key, from `rhibe derive`
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// The whole path of a descendant of the key's holder
    identity: String,
    /// Where to write the descendant's decryption key, or - for a pipe
    #[arg(short, long, value_name = "KEY")]
    output: PathBuf,
}

impl Delegate {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?;
        let key = params.delegate(&load(&self.key, DecryptionKey::from_bytes)?, &self.identity)?;
        save(&params, &key, Output::open(&self.output, Content::Key, &[], 0)?)
    }
}

fn save(params: &PublicParams, key: &DecryptionKey, output: Output) -> Result<()> {
    output.put(key.to_armor().as_bytes())?;
    let period = describe(params, key.period());
    note(format_args!("wrote the decryption key of \"{}\" for period {period}", key.identity()));
    Ok(())
}
