//! A pipe ends in the same way whether its writer finished or failed.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rhibe::Result;
use rhibe::frontend::{CHUNK, sync};

use crate::report::{invalid, storage, warn};

/// Keeps the file that `length` bytes from a pipe are about to replace, if they may be only its
/// start. A failed `decrypt` has written whole chunks, or nothing.
pub(crate) fn spare_if_cut_short(old: &Path, length: u64) -> Result<()> {
    if !length.is_multiple_of(CHUNK as u64) {
        return Ok(());
    }
    let file = File::open(old).map_err(|error| storage(old, error))?;
    let held = rhibe::inspect_stream(&file).ok().and_then(|info| info.plaintext_size);
    if held.unwrap_or(file.metadata()?.len()) <= length {
        return Ok(());
    }
    let name = old.display();
    if length == 0 {
        return Err(invalid(format!(
            "the pipe gave nothing, so the program that feeds it may have failed, and {name} is \
             unchanged; to replace it with an empty message, remove it first"
        )));
    }
    let numbered = |number| {
        let mut path = old.as_os_str().to_owned();
        path.push(format!(".old-{number}"));
        PathBuf::from(path)
    };
    let kept =
        (1..).map(numbered).find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    let copy =
        |_| fs::copy(old, &kept).and_then(|_| sync(&File::options().write(true).open(&kept)?));
    fs::hard_link(old, &kept).or_else(copy).map_err(|error| storage(&kept, error))?;
    warn(format_args!(
        "the pipe gave less than {name} held, and ended as it does when decrypt fails; the old \
         file is kept as {}",
        kept.display()
    ));
    Ok(())
}
