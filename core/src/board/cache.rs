//! Where files that passed their checks are kept between runs.

use std::path::PathBuf;

use crate::limits::MAX_BOARD_FILE_BYTES;
use crate::support::disk::{Visibility, create_private_folder, read_regular, replace};

/// A store of files by name. It may lose any of them, and a failure is a miss.
///
/// A name has only lower-case letters, digits, dots and slashes, so it is safe as a relative path.
pub trait Cache: Send + Sync {
    /// What was last put under `name`.
    fn get(&self, name: &str) -> Option<Vec<u8>>;
    /// Keeps `bytes`, in place of any that it had.
    fn put(&self, name: &str, bytes: &[u8]);
}

/// A [`Cache`] in a folder that only its owner can read. Processes may share it, and it can be
/// deleted at any time.
#[derive(Clone, Debug)]
pub struct FolderCache(PathBuf);

impl FolderCache {
    /// The folder is made when it is first needed.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        Self(std::path::absolute(&folder).unwrap_or(folder))
    }
}

impl Cache for FolderCache {
    fn get(&self, name: &str) -> Option<Vec<u8>> {
        read_regular(&self.0.join(name), MAX_BOARD_FILE_BYTES).ok()
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        let path = self.0.join(name);
        let folder = create_private_folder(path.parent().unwrap_or(&self.0));
        let _ = folder.and_then(|()| replace(&path, bytes, Visibility::Owner));
    }
}
