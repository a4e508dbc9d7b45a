//! `lock` and `unlock`, and the option of the commands that can write a locked secret.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::frontend::{Lock, lock_data, unlock_data};
use rhibe::{EvaluatorKey, Info, Kind, Result, Zeroizing};

use super::options::{DATABASE, evaluator_files, open_authority};
use crate::environment::variable;
use crate::files::{self, Content, Input, Notes, Output, holds_database, is_standard, load};
use crate::passphrase::{self, Passphrase, VARIABLE, at_terminal, open_secret};
use crate::report::{advise, invalid, note, warn};

/// Files in the clear that a warning names.
const LISTED: usize = 10;

#[derive(Args)]
pub(super) struct Locking {
    /// Lock what is written under a passphrase
    #[arg(long)]
    lock: bool,
    /// The same, with the passphrase in this file
    #[arg(long, value_name = "FILE")]
    new_passphrase_file: Option<PathBuf>,
    #[arg(from_global)]
    passphrase_file: Option<PathBuf>,
}

impl Locking {
    /// The passphrase of `what`, if it is to be locked.
    pub(super) fn passphrase(&self, what: &str) -> Result<Option<Passphrase>> {
        if self.lock || self.new_passphrase_file.is_some() {
            return passphrase::choose(what, self.new_passphrase_file.as_deref()).map(Some);
        }
        if self.passphrase_file.is_some() && passphrase::last_used().is_none() {
            warn(format_args!(
                "{what} is not locked; --passphrase-file does that only with --lock"
            ));
        }
        Ok(None)
    }
}

/// The form in which secrets are written.
pub(super) struct Form(Option<Lock>);

impl Form {
    pub(super) fn new(passphrase: Option<&Passphrase>) -> Result<Self> {
        passphrase.map(|passphrase| Lock::new(passphrase)).transpose().map(Self)
    }

    pub(super) fn of(&self, armor: Zeroizing<String>) -> Result<Zeroizing<String>> {
        match &self.0 {
            Some(lock) => lock_data(lock, armor.as_bytes()).map(Zeroizing::new),
            None => Ok(armor),
        }
    }
}

#[derive(Args)]
struct Secret {
    /// A key or an export, an authority's folder, or - for standard input
    #[arg(value_name = "FILE|DIR")]
    path: PathBuf,
    /// Write a key or an export here, and leave FILE as it is
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Args)]
#[command(after_help = "\
What is locked already gets the new passphrase. In a folder, it locks authority.db and the evaluator's
key. Names and periods stay readable. Earlier copies and backups stay as they are, and a disk may keep
the old bytes: `--lock` on setup, join and issue never writes them. A lost passphrase cannot be recovered.")]
pub(crate) struct SetLock {
    #[command(flatten)]
    secret: Secret,
    /// The passphrase to set, where --passphrase-file has the present one
    #[arg(long, value_name = "FILE")]
    new_passphrase_file: Option<PathBuf>,
    #[arg(from_global)]
    passphrase_file: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Unlock {
    #[command(flatten)]
    secret: Secret,
}

/// Gives the new passphrase of what it is told, once that is open.
type Choice<'a> = &'a dyn Fn(&str) -> Result<Option<Passphrase>>;

impl SetLock {
    pub(super) fn run(self) -> Result<()> {
        self.secret.change(&|what| {
            let new = passphrase::choose(what, self.new_passphrase_file.as_deref())?;
            let is_named = self.new_passphrase_file.is_some() || self.passphrase_file.is_some();
            if passphrase::last_used().as_ref() == Some(&new) {
                note("it has this passphrase already; --new-passphrase-file gives it another");
            } else if !is_named && variable(VARIABLE).is_some() {
                // It may be set for the authority, and this may be a member's key.
                note(format_args!(
                    "it gets the passphrase of {VARIABLE}; --new-passphrase-file gives it another"
                ));
            }
            Ok(Some(new))
        })
    }
}

impl Unlock {
    pub(super) fn run(self) -> Result<()> {
        self.secret.change(&|_| Ok(None))
    }
}

impl Secret {
    fn change(&self, choice: Choice<'_>) -> Result<()> {
        let path = &self.path;
        match &self.output {
            None if path.is_dir() || holds_database(path) => change_authority(path, choice),
            Some(_) if path.is_dir() || holds_database(path) => {
                Err(invalid("an authority is changed where it is; for a copy, use `rhibe backup`"))
            }
            None if is_standard(path) => copy(path, path, choice),
            Some(output) => copy(path, output, choice),
            None if path.exists() && !path.is_file() => {
                Err(invalid("this is no regular file, and cannot be replaced; pass -o OUT"))
            }
            None => change_file(path, choice),
        }
    }
}

fn secret_kinds() -> Vec<Kind> {
    Kind::ALL.iter().copied().filter(|kind| kind.is_secret() || kind.is_locked()).collect()
}

fn report(path: &Path, is_locked: bool) {
    note(format_args!("{} {}", if is_locked { "locked" } else { "unlocked" }, path.display()));
}

/// The armor that a secret file is to have, and whether that is locked.
fn relocked(path: &Path, bytes: &[u8], choice: Choice<'_>) -> Result<(Zeroizing<String>, bool)> {
    let what = &path.to_string_lossy();
    let clear = open_secret(what, bytes, &mut at_terminal, |bytes| unlock_data(bytes, None))?;
    let passphrase = choice(what)?;
    Ok((Form::new(passphrase.as_ref())?.of(clear)?, passphrase.is_some()))
}

fn copy(path: &Path, to: &Path, choice: Choice<'_>) -> Result<()> {
    let mut input = Input::open(path)?;
    let output = Output::open(to, Content::Key, &[path], 0)?;
    let relocked =
        relocked(input.name().to_owned().as_ref(), &input.read_object(&secret_kinds())?, choice);
    output.put(relocked.map_err(|error| input.context(error))?.0.as_bytes())
}

fn change_file(path: &Path, choice: Choice<'_>) -> Result<()> {
    let (text, is_locked) = load(path, &secret_kinds(), |bytes| {
        let notes = Notes::of(bytes)?;
        relocked(path, bytes, choice).map(|(armor, is_locked)| (notes.around(&armor), is_locked))
    })?;
    files::replace_secret(path, &text).map(|()| report(path, is_locked))
}

/// The database goes last, and holds the evaluator's key. So after a kill, the same command opens
/// it and finishes.
fn change_authority(path: &Path, choice: Choice<'_>) -> Result<()> {
    let authority = open_authority(path)?;
    let passphrase = choice(&path.to_string_lossy())?;
    let (form, is_locked) = (Form::new(passphrase.as_ref())?, passphrase.is_some());
    let database = authority.path().unwrap_or(path);
    let folder = database.parent().filter(|_| database.ends_with(DATABASE));
    let mut has_begun = false;
    let mut change = || {
        for (name, key) in evaluator_files(&authority) {
            if let Some(file) = folder.map(|folder| folder.join(name))
                && holds_key_like(&file, &key)?
            {
                files::replace_secret(&file, form.of(key.to_armor())?.as_bytes())?;
                has_begun = true;
                report(&file, is_locked);
            }
        }
        authority.set_passphrase(passphrase.as_ref().map(|it| it.as_str()))
    };
    let advice = "It is half done, and nothing is lost; run the same command again.";
    change().map_err(|error| if has_begun { advise(&error, advice) } else { error })?;
    report(database, is_locked);
    if let Some(folder) = folder.filter(|_| is_locked) {
        files::remove_left_databases(folder, DATABASE.as_ref());
        warn_of_the_rest(folder);
    }
    Ok(())
}

/// Whether `file` holds a key of this system's evaluator. One that cannot be read may.
fn holds_key_like(file: &Path, key: &EvaluatorKey) -> Result<bool> {
    let is_like = |info: Info| {
        [Kind::EvaluatorKey, Kind::LockedEvaluatorKey].contains(&info.kind)
            && info.fingerprint == key.fingerprint()
    };
    Ok(file.is_file()
        && load(file, Kind::ALL, |bytes| Ok(rhibe::inspect(bytes).is_ok_and(is_like)))?)
}

/// Names what else under `folder` is a secret in the clear, or cannot be checked.
fn warn_of_the_rest(folder: &Path) {
    let (mut waiting, mut found) = (vec![folder.to_owned()], 0);
    while let Some(path) = waiting.pop() {
        let is_clear = if path.is_dir() && (path == folder || !path.is_symlink()) {
            fs::read_dir(&path)
                .map(|it| waiting.extend(it.flatten().map(|it| it.path())))
                .map(|()| false)
        } else if path.is_file() {
            files::shows_clear_secret(&path)
        } else {
            continue;
        };
        let what = match is_clear {
            Ok(false) => continue,
            Ok(true) => "may hold a secret in the clear; lock it, or move it".into(),
            Err(error) => format!("could not be checked for secrets: {error}"),
        };
        found += 1;
        if found > LISTED {
            return warn("there are more such files");
        }
        warn(format_args!("{} {what}", path.display()));
    }
}
