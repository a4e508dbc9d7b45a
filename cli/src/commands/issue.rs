//! `issue`. An enrolment cannot be taken back, so every output is checked, and its room on the
//! disk taken, before anyone is enrolled. No key touches the disk until its index is committed.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use rhibe::frontend::{issue_exactly, summarise};
use rhibe::{Authority, Error, ErrorKind, Identity, PrivateKey, PublicParams, Result, Scheme};

use super::locking::{Form, Locking};
use super::options::{Folder, Names, new_folder};
use crate::files::{Access, Content, Output, Staging, check_vacant, key_file_name};
use crate::progress::Bar;
use crate::report::{advise, invalid, note, note_growth, say, storage, warn};
use crate::{interrupt, passphrase};

#[derive(Args)]
#[command(override_usage = "\
rhibe issue [OPTIONS] <DIR> <NAME> -o <KEY>
       rhibe issue [OPTIONS] <DIR> --from <LIST> --out-dir <FOLDER>
       rhibe issue [OPTIONS] <DIR> --from <LIST> --dry-run")]
#[command(after_help = "\
A list is enrolled whole or not at all. A revoked name may be issued again, and gets a new index.
With --holder, a name has a key for each member of a team, or for each device.
Key files have mode 0600, and are never overwritten.")]
pub(crate) struct Issue {
    #[command(flatten)]
    folder: Folder,
    /// Where to write the key of NAME, or - for a pipe
    #[arg(short, long, value_name = "KEY", required_unless_present_any = ["from", "out_dir", "dry_run"])]
    #[arg(conflicts_with_all = ["from", "out_dir"])]
    output: Option<PathBuf>,
    /// Where to write NAME.key for each name, made if need be
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    #[arg(value_parser = new_folder())]
    out_dir: Option<PathBuf>,
    /// Make fresh keys for names already enrolled, whose keys never arrived. The old keys stay valid
    #[arg(long)]
    reissue: bool,
    /// Print the names that the list would enrol, and change nothing
    #[arg(long, requires = "from", conflicts_with_all = ["name", "output"])]
    dry_run: bool,
    #[command(flatten)]
    locking: Locking,
    #[command(flatten)]
    names: Names,
}

impl Issue {
    pub(super) fn run(self) -> Result<()> {
        if self.names.is_empty() {
            return Err(invalid("--holder needs the name to issue, or --from"));
        }
        let authority = self.folder.open()?;
        let children = self.names.to_issue(&authority)?;
        if self.dry_run {
            return self.dry_run(&authority, &children);
        }
        let shards = authority.shard_count()?;
        match (&self.out_dir, &self.output) {
            (Some(folder), _) => self.write_folder(&authority, &children, folder)?,
            (None, Some(path)) => self.write_one(&authority, &children, path)?,
            (None, None) => return Err(invalid("--from needs --out-dir, a folder for the keys")),
        }
        let verb = if self.reissue { "reissued" } else { "issued" };
        let holder = self.names.holder.as_ref().map_or(String::new(), |it| format!(" to \"{it}\""));
        note(format_args!("{verb} {}{holder}", summarise(&children)));
        // The keys are out, so a fault here fails nothing.
        note_growth(authority.shard_count().ok().filter(|now| *now > shards));
        Ok(())
    }

    fn dry_run(&self, authority: &Authority, children: &[Identity]) -> Result<()> {
        if let Some(folder) = &self.out_dir {
            vacant_files(children, folder)?;
        }
        // A copy in memory refuses and warns as the authority would, and has a log of its own.
        let copy = Authority::from_bytes(&authority.to_bytes()?)?;
        if self.reissue {
            self.make_keys(&copy, children)?;
        } else {
            let stop = &mut |_, _| ControlFlow::Break(());
            match issue_exactly(&copy, children, self.names.holder.as_deref(), Some(stop)) {
                Err(error) if error.kind() != ErrorKind::Cancelled => return Err(refused(error)),
                _ => {}
            }
        }
        children.iter().try_for_each(say)?;
        let verb = if self.reissue { "reissued" } else { "issued" };
        note(format_args!("{} would be {verb}; nothing was changed", children.len()));
        Ok(())
    }

    fn write_one(&self, authority: &Authority, children: &[Identity], path: &Path) -> Result<()> {
        let room = children.iter().map(|child| key_room(authority.params(), child)).sum();
        let output = Output::open(path, Content::Key, &[], room)?;
        let form = self.form(children)?;
        output.wait_until_ready()?;
        let keys = self.make_keys(authority, children)?;
        if output.is_discarded() {
            warn("the key goes to the null device; to get another, pass --reissue");
        }
        let written =
            keys.first().map_or(Ok(()), |key| output.put(form.of(key.to_armor())?.as_bytes()));
        written.map_err(|error| unwritten(&error, children))
    }

    fn write_folder(
        &self,
        authority: &Authority,
        children: &[Identity],
        folder: &Path,
    ) -> Result<()> {
        let files = vacant_files(children, folder)?;
        let staging = Staging::create(folder)?;
        for (file, child) in files.iter().zip(children) {
            // Only the file system knows which names it takes for the same.
            if staging.draft(file).exists() {
                return Err(invalid(format!(
                    "\"{child}\" would share the file {file} with another name on this disk; \
                     issue it on its own, with -o"
                )));
            }
            staging.add(file, Access::Owner, key_room(authority.params(), child))?;
        }
        let form = self.form(children)?;
        let keys = self.make_keys(authority, children)?;
        let fill = |(file, key): (&String, &PrivateKey)| {
            staging.fill(file, form.of(key.to_armor())?.as_bytes())
        };
        let written = files.iter().zip(&keys).try_for_each(fill);
        written
            .and_then(|()| staging.place(&files, false))
            .map_err(|error| unwritten(&error, children))
    }

    fn form(&self, children: &[Identity]) -> Result<Form> {
        let what = if children.len() == 1 { "the new key" } else { "each new key" };
        let passphrase = self.locking.passphrase(what)?;
        if passphrase.is_some() && passphrase == passphrase::last_used() {
            warn(format_args!(
                "{what} has the authority's own passphrase, which its owner must not learn; \
                 --new-passphrase-file gives another, here or in `rhibe lock`"
            ));
        }
        Form::new(passphrase.as_ref())
    }

    fn make_keys(&self, authority: &Authority, children: &[Identity]) -> Result<Vec<PrivateKey>> {
        let mut bar = Bar::steps("making keys");
        if self.reissue {
            let reissue = |(child, done): (&Identity, u64)| {
                bar.set(done, children.len() as u64);
                match &self.names.holder {
                    Some(holder) => authority.reissue_for(child, holder),
                    None => authority.reissue(child),
                }
            };
            return children.iter().zip(0..).map(reissue).collect();
        }
        let mut progress = |done: u64, total: u64| {
            bar.set(done, total);
            // The commit follows the last step.
            if done == total {
                interrupt::finish_first();
            }
            ControlFlow::Continue(())
        };
        issue_exactly(authority, children, self.names.holder.as_deref(), Some(&mut progress))
            .map_err(refused)
    }
}

/// The names of the keys' files, none of which may be in `folder` yet.
fn vacant_files(children: &[Identity], folder: &Path) -> Result<Vec<String>> {
    if folder.ancestors().find(|path| path.exists()).is_some_and(|path| !path.is_dir()) {
        return Err(storage(folder, "a file is in the way of this folder; choose another path"));
    }
    let last_names = children.iter().filter_map(|child| child.names().last());
    let files: Vec<_> = last_names.map(|name| key_file_name(name)).collect();
    files.iter().try_for_each(|file| check_vacant(&folder.join(file))).map(|()| files)
}

fn refused(error: Error) -> Error {
    match error.kind() {
        ErrorKind::AlreadyIssued => advise(&error, "Nobody was enrolled. See --reissue."),
        ErrorKind::Capacity => advise(&error, "Nobody was enrolled. See `rhibe grow`."),
        _ => error,
    }
}

/// More than the armor of a key on BLS12-381 takes, locked or not.
fn key_room(params: &PublicParams, child: &Identity) -> u64 {
    let elements = match params.suite().scheme {
        Scheme::Tree => 2 * (u64::from(params.capacity().ilog2()) + 2),
        _ => 4 * child.depth() as u64,
    };
    (512 + 2 * child.to_string().len() as u64 + 100 * elements) * 3 / 2
}

fn unwritten(error: &Error, children: &[Identity]) -> Error {
    let advice = format!(
        "The enrolment of {} stands, but no key was written. Correct the fault, then run the same \
         command with --reissue.",
        summarise(children)
    );
    advise(error, advice)
}
