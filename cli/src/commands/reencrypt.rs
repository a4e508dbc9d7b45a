//! `reencrypt`.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use rhibe::frontend::{KeyFolder, Reencryption, check_reencrypt};
use rhibe::{
    Error, ErrorKind, Fingerprint, Keyring, PublicParams, ReaderKey, ReencryptOptions, Result,
};

use super::key_folder::unlocked;
use super::keyring::{Deriving, find_keys, read_keys};
use super::place::Place;
use super::recipient::read_recipient;
use crate::files::{Access, InPlace, remove_drafts_of};
use crate::interrupt;
use crate::period::When;
use crate::progress::Bar;
use crate::report::{about, exit_code, invalid, note, storage};

#[derive(Args)]
#[command(after_help = "\
Each file is replaced whole or not at all, under a new key, and no plaintext reaches the disk. A second
run skips what is done, going by each file's header. Whoever has copied a file keeps it, and so do
backups, snapshots and other hard links.
`rhibe revoke` says which periods a leaver can still read: give the last of them as --after.")]
#[command(group = ArgGroup::new("change").args(["after", "recipient", "to_board"]).multiple(true).required(true))]
pub(crate) struct Reencrypt {
    /// The ciphertexts
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The leaver's last period, which must be over: a number, a whole day in UTC, or a time
    #[arg(long, value_name = "T", value_parser = When::through)]
    after: Option<When>,
    /// A whole path, in place of each file's recipients. Repeat -r for each
    #[arg(short, long, value_name = "IDENTITY")]
    recipient: Vec<String>,
    /// Write for the system of this board. It needs your key there too
    #[arg(long, value_name = "ADDRESS")]
    to_board: Option<OsString>,
    /// The associated data that the sender used
    #[arg(long, value_name = "TEXT")]
    aad: Option<String>,
    /// Write text [default: as each file is]
    #[arg(short, long)]
    armor: bool,
    /// Write binary, which can be read at any offset
    #[arg(long, conflicts_with = "armor")]
    no_armor: bool,
    /// Take signed files too, which lose their signatures
    #[arg(long)]
    drop_signature: bool,
    /// Replace a file even by one that your keys cannot open
    #[arg(long)]
    allow_unreadable: bool,
    #[command(flatten)]
    place: Place,
    /// Your private key, in either system. Repeat --key for each [default: the key folder's]
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: Vec<PathBuf>,
    #[command(flatten)]
    deriving: Deriving,
}

#[derive(Default)]
struct Tally {
    moved: usize,
    skipped: usize,
    failed: usize,
    /// Of the first failure.
    exit_code: Option<u8>,
}

impl Reencrypt {
    pub(super) fn run(mut self) -> Result<u8> {
        let (keyring, options) = self.prepare()?;
        check_reencrypt(&keyring, &options)?;
        let files: Vec<_> = self.files.iter().map(|path| InPlace::new(path).ok()).collect();
        remove_drafts_of(files.iter().flatten());
        let total = files.iter().flatten().map(InPlace::length).sum();
        let (mut bar, mut done) = (Bar::bytes("encrypting again", Some(total), true), 0);
        let mut tally = Tally::default();
        for (path, file) in self.files.iter().zip(&files) {
            let outcome = reencrypt(path, &keyring, &options, &mut bar);
            // It removes a draft that failed, and heeds a signal that has waited for this file.
            interrupt::finish();
            done += file.as_ref().map_or(0, InPlace::length);
            bar.advance_to(done);
            match outcome.map_err(|error| named(path, error)) {
                Ok(true) => tally.moved += 1,
                Ok(false) => tally.skipped += 1,
                Err(error) => {
                    bar.aside(|| note(format_args!("error: {error}")));
                    tally.failed += 1;
                    tally.exit_code.get_or_insert(exit_code(&error));
                    // The rest would wait for the same host.
                    if matches!(error.kind(), ErrorKind::Board | ErrorKind::Evaluator) {
                        break;
                    }
                }
            }
        }
        drop(bar);
        let Tally { moved, skipped, failed, exit_code } = tally;
        let left = match files.len() - moved - skipped {
            0 => String::new(),
            left if left == failed => format!(", {failed} failed and unchanged"),
            left => format!(", {failed} failed and unchanged, {} not tried", left - failed),
        };
        note(format_args!("{moved} encrypted again, {skipped} already done{left}"));
        Ok(exit_code.unwrap_or(0))
    }

    fn prepare(&mut self) -> Result<(Keyring, ReencryptOptions)> {
        let target = self.to_board.as_deref().map(|address| self.place.moved_to(address));
        let board = target.as_ref().map(|place| place.open(None, true)).transpose()?;
        let new = board.as_ref().map(|board| board.sender_params()).transpose()?;
        let (old_keys, new_keys) = self.keys(new.as_ref().map(PublicParams::fingerprint))?;
        let keyring = self.deriving.keyring(&self.place, old_keys)?;
        let old = keyring.board().sender_params()?;
        let mut options = ReencryptOptions::new()
            .after(self.after.map(|after| after.resolve_as("--after", &old)).transpose()?)
            .aad(self.aad.as_deref().unwrap_or("").as_bytes())
            .armor((self.armor || self.no_armor).then_some(self.armor))
            .drop_signature(self.drop_signature)
            .allow_unreadable(self.allow_unreadable);
        if !self.recipient.is_empty() {
            let read = |name: &String| read_recipient(new.as_ref().unwrap_or(&old), name);
            options = options.to(self.recipient.iter().map(read).collect::<Result<Vec<_>>>()?);
        }
        options = match target.zip(board) {
            Some((place, _)) if !new_keys.is_empty() => {
                options.to_keyring(&self.deriving.keyring_by_the_board(&place, new_keys)?)
            }
            Some((_, board)) => options.to_board(&board),
            None => options,
        };
        Ok((keyring, options))
    }

    /// The keys that open the files, and those of the `new` system, if that is another.
    fn keys(&mut self, new: Option<Fingerprint>) -> Result<(Vec<ReaderKey>, Vec<ReaderKey>)> {
        let is_new = |key: &ReaderKey| Some(key.fingerprint()) == new;
        let mut keys = match &self.key[..] {
            [] => find_keys(&mut self.place, &[], |folder| old_system(folder, new))?,
            paths => read_keys(&self.place, paths)?,
        };
        let old = keys.iter().find(|key| !is_new(key)).map(ReaderKey::fingerprint);
        self.place.or_key_folder(old.or(new))?;
        if old.is_none() {
            return Ok((keys, Vec::new()));
        }
        if let Some(new) = new.filter(|_| self.key.is_empty()) {
            let folder = KeyFolder::new(None)?;
            if folder.systems()?.contains(&new) {
                keys.extend(unlocked(&folder, |it| it.keys(new))?.into_iter().map(Into::into));
            }
        }
        Ok(keys.into_iter().partition(|key| !is_new(key)))
    }
}

/// A failure of the disk has its path already.
fn named(path: &Path, error: Error) -> Error {
    let has_path = error.kind() == ErrorKind::Storage && error.io_error().is_none();
    if has_path { error } else { about(path.display(), &error) }
}

/// After a sign-in at the new system, that is the chosen one.
fn old_system(folder: &KeyFolder, new: Option<Fingerprint>) -> Result<Fingerprint> {
    let chosen = folder.chosen()?;
    let others: Vec<_> = folder.systems()?.into_iter().filter(|it| *it != chosen).collect();
    match others[..] {
        [only] if Some(chosen) == new => Ok(only),
        [_, ..] if Some(chosen) == new => {
            Err(invalid("your key folder has several other systems; name the old one with --board"))
        }
        _ => Ok(chosen),
    }
}

/// Whether the file needed it.
fn reencrypt(
    path: &Path,
    keyring: &Keyring,
    options: &ReencryptOptions,
    bar: &mut Bar,
) -> Result<bool> {
    let file = InPlace::new(path)?;
    let mut source = bar.meter(File::open(path).map_err(|error| storage(path, error))?);
    let work = Reencryption::new(keyring, &mut source, options)?;
    if !work.is_needed() {
        return work.skip(&mut source).map(|()| false);
    }
    // The source is closed before its file is replaced, as Windows' shares require.
    file.replace(Access::Anyone, move |draft| work.run(&mut source, draft)).map(|()| true)
}
