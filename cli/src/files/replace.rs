//! Which files an output may replace, and what it takes over from them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rhibe::{Authority, ErrorKind, Kind, Result, Zeroizing};
use same_file::is_same_file;

use super::{Access, MAGIC, is_database};
use crate::report::{storage, warn};

/// How much of a file is read to learn what it is.
const HEAD_BYTES: usize = 1 << 16;

/// Files that have no mark to know them by.
static PROTECTED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Keeps every output off a passphrase file.
pub(crate) fn protect(path: &Path) {
    PROTECTED.lock().unwrap_or_else(PoisonError::into_inner).push(path.into());
}

/// The file that an output to `path` replaces, if it may. A link stays a link.
pub(super) fn target(path: &Path, old: &Metadata) -> Result<PathBuf> {
    if old.permissions().readonly() {
        return Err(storage(path, "it is read-only"));
    }
    let is_it = |other: &PathBuf| other.is_file() && is_same_file(path, other).unwrap_or(false);
    if PROTECTED.lock().unwrap_or_else(PoisonError::into_inner).iter().any(is_it) {
        return Err(storage(path, "it is the passphrase file; choose another path"));
    }
    if is_irreplaceable(path).map_err(|error| storage(path, error))? {
        let what = "it holds a key, parameters or an authority, which are never overwritten; \
                    choose another path";
        return Err(storage(path, what));
    }
    resolve(path)
}

/// Where the links in `path` lead.
pub(super) fn resolve(path: &Path) -> Result<PathBuf> {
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

/// What the marks at a file's start say that it is, so that a damaged key counts too.
enum Marked {
    Database,
    /// One of our objects. The kind is `None` if it is unknown.
    Object(Option<Kind>),
    AgeIdentity,
    Other,
}

fn marks(path: &Path) -> io::Result<Marked> {
    let mut head = Zeroizing::new(Vec::with_capacity(HEAD_BYTES + 1));
    File::open(path)?.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    if is_database(&head) {
        return Ok(if head.get(68..72) == Some(b"RHIB") {
            Marked::Database
        } else {
            Marked::Other
        });
    }
    let mut kinds = Kind::ALL.iter().copied();
    if head.starts_with(MAGIC) && head.len() > 10 {
        return Ok(Marked::Object(kinds.find(|kind| *kind as u8 == head[10])));
    }
    head.retain(|byte| *byte != 0);
    let has = |mark: &str| head.windows(mark.len()).any(|window| window == mark.as_bytes());
    let label =
        |kind: &Kind| format!("BEGIN RHIBE {}", kind.name().replace('-', " ").to_uppercase());
    Ok(match () {
        () if has("AGE-PLUGIN-RHIBE-1") => Marked::AgeIdentity,
        () if has("-----BEGIN RHIBE ") => Marked::Object(kinds.find(|kind| has(&label(kind)))),
        () => Marked::Other,
    })
}

/// Whether the file is ours, and not an update, a ciphertext, a signature, a request or a grant. A
/// batch's header is the only key to its records.
fn is_irreplaceable(path: &Path) -> io::Result<bool> {
    let renewable = [
        Kind::UpdateKey,
        Kind::Ciphertext,
        Kind::SignedCiphertext,
        Kind::Signature,
        Kind::DeviceRequest,
        Kind::Grant,
    ];
    Ok(match marks(path)? {
        Marked::Object(Some(kind)) => !renewable.contains(&kind),
        marked => !matches!(marked, Marked::Other),
    })
}

/// Whether a regular file may hold a secret of ours that is not locked.
pub(crate) fn shows_clear_secret(path: &Path) -> io::Result<bool> {
    Ok(match marks(path)? {
        Marked::Database => {
            Authority::open(path).err().is_none_or(|it| it.kind() != ErrorKind::Passphrase)
        }
        Marked::Object(kind) => kind.is_some_and(Kind::is_secret),
        Marked::AgeIdentity => true,
        Marked::Other => false,
    })
}
