//! Which files an output may replace, and what it takes over from them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rhibe::{Kind, Result, Zeroizing};

use super::{Access, is_database};
use crate::report::{storage, warn};

/// How much of a file is read to learn what it is.
const HEAD_BYTES: usize = 1 << 16;

/// The file that an output to `path` replaces, if it may. A link stays a link.
pub(super) fn target(path: &Path, old: &Metadata) -> Result<PathBuf> {
    if old.permissions().readonly() {
        return Err(storage(path, "it is read-only"));
    }
    if is_precious(path).map_err(|error| storage(path, error))? {
        let what = "it holds a key, parameters or an authority, which are never overwritten; \
                    choose another path";
        return Err(storage(path, what));
    }
    // Windows' canonical paths are hard to read, and some of its drives have none.
    if cfg!(windows) && !path.is_symlink() {
        return Ok(path.into());
    }
    fs::canonicalize(path).map_err(|error| storage(path, error))
}

/// Gives a draft the owner and the group of the file at `path`, and its mode if the draft is public.
pub(super) fn inherit(draft: &File, access: Access, path: &Path, old: &Metadata) {
    let lost = |what: &str| warn(format_args!("{}: the new file {what}", path.display()));
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let is =
            |same: fn(&Metadata) -> u32| draft.metadata().is_ok_and(|new| same(&new) == same(old));
        // In /tmp, anyone could have left the old file, to be given the plaintext.
        let folder = path.parent().and_then(|folder| folder.metadata().ok());
        let is_bait = access == Access::Owner && folder.is_none_or(|it| it.mode() & 0o002 != 0);
        if !is(Metadata::uid) && (is_bait || fchown(draft, Some(old.uid()), None).is_err()) {
            lost(&format!("belongs to you, and no longer to user {}", old.uid()));
        }
        if !is(Metadata::gid) && fchown(draft, None, Some(old.gid())).is_err() {
            lost(&format!("no longer has the group {}", old.gid()));
        }
        if access == Access::Owner && old.mode() & 0o044 == 0o040 {
            lost("is secret, so its group can no longer read it");
        }
    }
    if access == Access::Anyone && draft.set_permissions(old.permissions()).is_err() {
        lost("could not be given the old one's permissions");
    }
}

/// Whether the file is ours, and not an update, a ciphertext or a signature. It goes by the marks at the
/// start, so that a damaged key is kept too.
fn is_precious(path: &Path) -> io::Result<bool> {
    let mut head = Zeroizing::new(Vec::with_capacity(HEAD_BYTES + 1));
    File::open(path)?.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    if is_database(&head) {
        return Ok(head.get(68..72) == Some(b"RHIB"));
    }
    if head.starts_with(b"\x89RHIBE") {
        let renewable =
            [Kind::UpdateKey, Kind::Ciphertext, Kind::SignedCiphertext, Kind::Signature];
        return Ok(head.get(10).is_some_and(|kind| renewable.iter().all(|it| *it as u8 != *kind)));
    }
    head.retain(|byte| *byte != 0);
    let has = |mark: &[u8]| head.windows(mark.len()).any(|window| window == mark);
    let begins = |label: &str| has(format!("BEGIN RHIBE {label}").as_bytes());
    let renewable = ["UPDATE", "CIPHERTEXT", "SIGNED CIPHERTEXT", "SIGNATURE"];
    Ok(has(b"-----BEGIN RHIBE ") && !renewable.into_iter().any(begins))
}
