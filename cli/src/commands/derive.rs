//! `update`, `derive` and `delegate`: the keys of one period.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use rhibe::frontend::{late_readers, summarise};
use rhibe::{Authority, DecryptionKey, PrivateKey, PublicParams, Result, Scheme, UpdateKey};

use super::locking::{Form, Locking};
use super::options::{EvaluatorChoice, Folder, Params, Period, Timeout, new_folder};
use super::recipient::read_recipient;
use crate::files::{Access, Content, Output, Staging, load_update};
use crate::passphrase::load_secret;
use crate::period::describe;
use crate::report::{invalid, note, warn};

/// Taken first, so that a full disk shows before the period is recorded as published.
const UPDATE_ROOM: u64 = 4096;

#[derive(Args)]
#[command(after_help = "\
An update is public: post it anywhere. The period is recorded as published, and no later
revocation can take it back. A sub-authority also passes --parent, and --evaluator where the suite
has one. In `history-preserving`, a period keeps the revoked set of its first update.

An authority with several shards has an update for each, and needs --out-dir. A key is served by the
one with its authority_id, which `rhibe inspect` shows.")]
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
    #[arg(short, long, value_name = "UPDATE", required_unless_present = "out_dir")]
    output: Option<PathBuf>,
    /// Where to write AUTHORITY_ID-PERIOD.update for each shard, made if need be
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    #[arg(value_parser = new_folder(), conflicts_with = "output")]
    out_dir: Option<PathBuf>,
}

impl Update {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let period = self.when.period.resolve(authority.params())?;
        let inputs: Vec<&Path> = self.parent.as_deref().into_iter().collect();
        let parent = inputs.first().map(|path| load_update(path)).transpose()?;
        if parent.is_none() && authority.identity().depth() > 0 {
            return Err(invalid(format!(
                "\"{}\" is a sub-authority; pass its parent's update for period {period} as --parent",
                authority.identity()
            )));
        }
        let parent = parent.as_ref();
        let updates = match (&self.out_dir, &self.output) {
            (Some(folder), _) => self.write_folder(&authority, period, parent, folder)?,
            (None, Some(path)) => vec![self.write_one(&authority, period, parent, path, &inputs)?],
            (None, None) => return Err(invalid("pass -o UPDATE, or --out-dir FOLDER")),
        };
        let revoked = updates.iter().map(UpdateKey::revoked_count).sum();
        let what = match updates.len() {
            1 => "the update".into(),
            count => format!("{count} updates"),
        };
        let when = describe(authority.params(), period);
        note(format_args!("wrote {what} for period {when}, with {revoked} revoked"));
        let late = late_revocations(&authority, period, revoked)?;
        if late > 0 {
            warn(format_args!(
                "history-preserving keeps a period's first revoked set, so this update lacks \
                 {late} of the revocations in `rhibe list`; {} can still read period {when}",
                summarise(&late_readers(&authority, period)?)
            ));
        }
        Ok(())
    }

    fn write_one(
        &self,
        authority: &Authority,
        period: u64,
        parent: Option<&UpdateKey>,
        path: &Path,
        inputs: &[&Path],
    ) -> Result<UpdateKey> {
        if let shards @ 2.. = authority.shard_count()? {
            return Err(invalid(format!(
                "it has grown to {shards} shards, and each needs an update of its own; use `rhibe \
                 publish`, or pass --out-dir in place of -o"
            )));
        }
        let output = Output::open(path, Content::Armor, inputs, UPDATE_ROOM)?;
        let update =
            self.evaluator.with(&self.timeout, |it| authority.update(period, parent, it))?;
        output.put(update.to_armor().as_bytes()).map(|()| update)
    }

    fn write_folder(
        &self,
        authority: &Authority,
        period: u64,
        parent: Option<&UpdateKey>,
        folder: &Path,
    ) -> Result<Vec<UpdateKey>> {
        let staging = Staging::create(folder)?;
        // The files have no names yet, so one draft holds the room for all until they do.
        staging.add("room", Access::Anyone, UPDATE_ROOM * authority.shard_count()?)?;
        let updates =
            self.evaluator.with(&self.timeout, |it| authority.updates(period, parent, it))?;
        staging.fill("room", &[])?;
        let name = |update: &UpdateKey| format!("{}-{period}.update", update.authority_id());
        let names: Vec<_> = updates.iter().map(name).collect();
        for (name, update) in names.iter().zip(&updates) {
            staging.add(name, Access::Anyone, 0)?;
            staging.fill(name, update.to_armor().as_bytes())?;
        }
        staging.place(&names, true).map(|()| updates)
    }
}

/// How many revocations came after the first update of a period, and so are not among its `revoked`.
fn late_revocations(authority: &Authority, period: u64, revoked: u64) -> Result<u64> {
    if authority.params().suite().scheme != Scheme::HistoryPreserving {
        return Ok(0);
    }
    let from = authority.children()?.into_iter().filter_map(|child| child.revoked_from);
    Ok((from.filter(|from| *from <= period).count() as u64).saturating_sub(revoked))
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
    #[command(flatten)]
    locking: Locking,
}

impl Derive {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?;
        let key = load_secret(&self.key, PrivateKey::from_bytes)?;
        let update = load_update(&self.update)?;
        let output = Output::open(&self.output, Content::Key, &[], 0)?;
        let derived = self
            .evaluator
            .with(&self.timeout, |evaluator| params.derive(&key, &update, evaluator))?;
        save(&params, &derived, output, &self.locking)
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
    /// The whole path of a descendant of the key's identity
    identity: String,
    /// Where to write the descendant's decryption key, or - for a pipe
    #[arg(short, long, value_name = "KEY")]
    output: PathBuf,
    #[command(flatten)]
    locking: Locking,
}

impl Delegate {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?;
        let own = load_secret(&self.key, DecryptionKey::from_bytes)?;
        let key = params.delegate(&own, read_recipient(&params, &self.identity)?)?;
        save(&params, &key, Output::open(&self.output, Content::Key, &[], 0)?, &self.locking)
    }
}

fn save(
    params: &PublicParams,
    key: &DecryptionKey,
    output: Output,
    locking: &Locking,
) -> Result<()> {
    let form = Form::new(locking.passphrase("the decryption key")?.as_ref())?;
    output.put(form.of(key.to_armor())?.as_bytes())?;
    let period = describe(params, key.period());
    note(format_args!("wrote the decryption key of \"{}\" for period {period}", key.identity()));
    Ok(())
}
