//! `setup`, `join` and `backup`: the three ways to make an authority's folder.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use rhibe::frontend::{check_no_side_files, stored};
use rhibe::limits::MAX_QUORUM_MEMBERS;
use rhibe::{Authority, Backend, Error, ErrorKind, PrivateKey, PublicParams, Result, Scheme};

use super::locking::{Form, Locking};
use super::options::{
    DATABASE, EVALUATOR_KEY, Folder, PARAMS_KINDS, evaluator_files, new_folder, share_file,
    warn_if_insecure,
};
use super::place::Place;
use crate::files::{Access, Staging, check_vacant, load};
use crate::interrupt;
use crate::passphrase::{self, Passphrase, load_secret, wants_passphrase};
use crate::progress::Bar;
use crate::report::{about, note, warn};

const PARAMS: &str = "params.rhibe";

#[derive(Args)]
#[command(after_help = "\
Writes DIR/authority.db (secret), DIR/params.rhibe (public), and DIR/evaluator.key (secret) where
the suite has an evaluator, or with --quorum, DIR/evaluator-1.key and so on. `tree` needs none, and is
the conservative choice. Only --grow and --lock can be chosen later.

`history-preserving` is stateful: a copy or an old backup that publishes a period again can open
that period to anyone. Prefer `history-free`.")]
pub(crate) struct Setup {
    /// The folder to write, made if need be
    #[arg(value_hint = ValueHint::DirPath, value_parser = new_folder())]
    dir: PathBuf,
    /// The revocation scheme
    #[arg(long, value_parser = one_of(Scheme::ALL, Scheme::name))]
    scheme: Scheme,
    /// The groups to run on. Those named insecure keep no secret, and are never the default
    #[arg(long, value_parser = one_of(Backend::ALL, Backend::name))]
    backend: Option<Backend>,
    /// Share the evaluator's key among N members, of whom any T serve a reader, as in 2/3
    #[arg(long, value_name = "T/N", value_parser = quorum)]
    quorum: Option<(usize, usize)>,
    #[arg(long, value_name = "N", help = capacity_help())]
    capacity: Option<u64>,
    /// The most names in an identity
    #[arg(long, value_name = "L", default_value_t = rhibe::Setup::DEFAULT_MAX_DEPTH)]
    max_depth: usize,
    /// The length of a period
    #[arg(long, value_name = "SECONDS", default_value_t = rhibe::Setup::DEFAULT_PERIOD_SECONDS)]
    period_seconds: u64,
    /// Make Alice and alice different names
    #[arg(long)]
    case_sensitive: bool,
    /// Let the root open another shard whenever it is full: see `rhibe grow`
    #[arg(long)]
    grow: bool,
    #[command(flatten)]
    locking: Locking,
}

fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + Send + Sync + std::str::FromStr<Err = rhibe::Error> + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|text| text.parse())
}

fn quorum(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let parse = |(t, n): (&str, &str)| t.trim().parse().ok().zip(n.trim().parse().ok());
    text.split_once('/').and_then(parse).ok_or("give two numbers, as in 2/3")
}

/// The files of a new folder, where the quorum has this many members.
fn root_files(members: usize) -> Vec<String> {
    let shares = (1..=members.min(MAX_QUORUM_MEMBERS)).map(share_file);
    [DATABASE, PARAMS, EVALUATOR_KEY].map(String::from).into_iter().chain(shares).collect()
}

fn capacity_help() -> String {
    let default = |scheme: &Scheme| format!("{} for {scheme}", scheme.default_capacity());
    let defaults: Vec<_> = Scheme::ALL.iter().map(default).collect();
    format!(
        "How many keys each authority can issue before it must grow [default: {}]",
        defaults.join(", ")
    )
}

impl Setup {
    pub(super) fn run(self) -> Result<()> {
        let staging =
            prepare(&self.dir, &root_files(self.quorum.map_or(0, |(_, members)| members)))?;
        let passphrase = self.locking.passphrase(&self.dir.to_string_lossy())?;
        let mut bar = Bar::steps("setting up");
        let mut progress = |done: u64, total: u64| {
            bar.set(done, total);
            ControlFlow::Continue(())
        };
        let mut setup = rhibe::Setup::new(self.scheme)
            .max_depth(self.max_depth)
            .period_seconds(self.period_seconds)
            .case_sensitive(self.case_sensitive)
            .grow(self.grow)
            .progress(&mut progress);
        if let Some(backend) = self.backend {
            setup = setup.backend(backend);
        }
        if let Some((threshold, members)) = self.quorum {
            setup = setup.quorum(threshold, members);
        }
        if let Some(capacity) = self.capacity {
            setup = setup.capacity(capacity);
        }
        let root = Authority::setup(setup)?;
        drop(bar);
        let params = root.params().clone();
        let has_locked_keys = passphrase.is_some() && params.suite().backend.needs_evaluator();
        save(root, staging, &self.dir, true, passphrase, store)?;
        note(format_args!("suite {}, fingerprint {}", params.suite(), params.fingerprint()));
        if let Some((threshold, _)) = self.quorum {
            note(format_args!(
                "any {threshold} shares together have the root's power; give each to another machine"
            ));
        }
        if has_locked_keys {
            note(format_args!(
                "each evaluator key has the database's passphrase; for another machine, copy one \
                 with: rhibe lock KEY -o COPY --new-passphrase-file FILE"
            ));
        }
        warn_if_insecure(params.suite());
        warn_if_stateful(&params, "prefer history-free");
        Ok(())
    }
}

#[derive(Args)]
#[command(after_help = "\
Join once, and keep DIR: the updates of a second folder would not serve the keys of the first.")]
pub(crate) struct Join {
    /// The folder to write, made if need be
    #[arg(value_hint = ValueHint::DirPath, value_parser = new_folder())]
    dir: PathBuf,
    #[command(flatten)]
    place: Place,
    /// The private key that the authority above issued
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: PathBuf,
    /// Let it open another shard whenever it is full: see `rhibe grow`
    #[arg(long)]
    grow: bool,
    #[command(flatten)]
    locking: Locking,
}

impl Join {
    pub(super) fn run(mut self) -> Result<()> {
        let key = load_secret(&self.key, PrivateKey::from_bytes)?;
        self.place.or_key_folder(Some(key.fingerprint()))?;
        let params = self.place.open_for_params(key.fingerprint())?;
        let authority = Authority::create(&params, &key)?.growing(self.grow)?;
        // The parameters may have been copied into the folder already.
        let copied = load(&self.dir.join(PARAMS), PARAMS_KINDS, PublicParams::from_bytes)
            .is_ok_and(|copy| copy.fingerprint() == params.fingerprint());
        let staging =
            prepare(&self.dir, if copied { &[DATABASE][..] } else { &[DATABASE, PARAMS] })?;
        let passphrase = self.locking.passphrase(&self.dir.to_string_lossy())?;
        if passphrase.is_none() && passphrase::last_used().is_some() {
            let dir = self.dir.display();
            warn(format_args!("{dir} holds your key in the clear; `rhibe lock {dir}` locks it"));
        }
        save(authority, staging, &self.dir, !copied, passphrase, store)
    }
}

#[derive(Args)]
#[command(after_help = "\
The copy is as secret as the authority, and has its passphrase. Never use both: they would give out
the same indexes. Restoring it forgets every later revocation and enrolment. So it is marked,
and `publish` warns until it is given --resume. In `history-preserving` it stops, since a restored
copy must never update a period that was published after it was taken.")]
pub(crate) struct Backup {
    #[command(flatten)]
    folder: Folder,
    /// The folder to write, made if need be
    #[arg(value_hint = ValueHint::DirPath, value_parser = new_folder())]
    copy: PathBuf,
}

impl Backup {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let (params, names) =
            (authority.params().clone(), root_files(authority.evaluator_shares().len()));
        let (staging, passphrase) = (prepare(&self.copy, &names)?, passphrase::last_used());
        save(authority, staging, &self.copy, true, passphrase, back_up)?;
        warn_if_stateful(&params, "back up after every update");
        Ok(())
    }
}

/// The evaluator's keys have the passphrase that opened the authority, and the copy has today's.
fn back_up(authority: Authority, path: &Path, passphrase: Option<&str>) -> Result<()> {
    authority.backup(path)?;
    if evaluator_files(&authority).is_empty() {
        return Ok(());
    }
    let copy =
        passphrase.map_or_else(|| Authority::open(path), |it| Authority::open_locked(path, it));
    match copy.and_then(|copy| copy.is_locked()) {
        Ok(is_locked) if is_locked == passphrase.is_some() => Ok(()),
        Err(error) if !wants_passphrase(&error) => Err(error),
        _ => Err(Error::new(
            ErrorKind::Passphrase,
            "the authority's passphrase changed meanwhile; run the same command again",
        )),
    }
}

fn warn_if_stateful(params: &PublicParams, advice: &str) {
    if params.suite().scheme == Scheme::HistoryPreserving {
        warn(format_args!(
            "history-preserving is stateful: a copy or an old backup that publishes a period \
             again can open that period to anyone; {advice}"
        ));
    }
}

fn prepare(dir: &Path, names: &[impl AsRef<str>]) -> Result<Staging> {
    names.iter().try_for_each(|name| check_vacant(&dir.join(name.as_ref())))?;
    check_no_side_files(&dir.join(DATABASE))?;
    Staging::create(dir)
}

fn store(authority: Authority, path: &Path, passphrase: Option<&str>) -> Result<()> {
    stored(authority, Some(path), passphrase).map(drop)
}

fn save(
    authority: Authority,
    staging: Staging,
    dir: &Path,
    with_params: bool,
    passphrase: Option<Passphrase>,
    store: fn(Authority, &Path, Option<&str>) -> Result<()>,
) -> Result<()> {
    let mut names = Vec::new();
    let mut write = |name: &str, access: Access, bytes: &[u8]| {
        names.push(name.to_owned());
        staging.add(name, access, 0)?;
        staging.fill(name, bytes)
    };
    if with_params {
        write(PARAMS, Access::Anyone, &authority.params().to_bytes())?;
    }
    let keys = evaluator_files(&authority);
    let form = Form::new(passphrase.as_ref().filter(|_| !keys.is_empty()))?;
    for (name, key) in keys {
        write(&name, Access::Owner, form.of(key.to_armor())?.as_bytes())?;
    }
    // SQLite makes files of its own, which a cleanup could miss.
    interrupt::finish_first();
    store(authority, &staging.draft(DATABASE), passphrase.as_ref().map(|it| it.as_str()))
        .map_err(|error| about("nothing was made", &error))?;
    // The database goes last, so a folder that has one is whole.
    names.push(DATABASE.into());
    staging.place(&names, false)?;
    names.iter().for_each(|name| note(format_args!("wrote {}", dir.join(name).display())));
    Ok(())
}
