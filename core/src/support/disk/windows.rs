//! Windows' long paths and open files. On any other system, these change nothing.

use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf, Prefix};
use std::time::Duration;

use crate::support::platform::{self, Instant};

/// With the longest ending that we or SQLite add, a longer path passes the limit of 260 characters.
const LONGEST_PLAIN_PATH: usize = 240;
const PATIENCE: Duration = Duration::from_secs(2);

/// `path` in the `\\?\` form, if it needs that. The standard library sees to this for its own calls.
pub(crate) fn extended(path: &Path) -> Option<PathBuf> {
    let absolute = cfg!(windows).then(|| std::path::absolute(path))?.ok()?;
    let mut parts = absolute.components();
    let Component::Prefix(prefix) = parts.next()? else { return None };
    let mut start = OsString::from(r"\\?\");
    match prefix.kind() {
        _ if absolute.as_os_str().len() <= LONGEST_PLAIN_PATH => return None,
        Prefix::Disk(_) => start.push(prefix.as_os_str()),
        Prefix::DeviceNS(drive) => start.push(drive),
        Prefix::UNC(server, share) => start.push(Path::new("UNC").join(server).join(share)),
        _ => return Some(absolute),
    }
    start.push(parts.as_path());
    Some(start.into())
}

/// Tries `step` for a moment, while a reader or a virus scanner may be what holds it up.
pub fn retry_while_held<T>(mut step: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let is_held = |error: &io::Error| {
        cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
    };
    let start = Instant::now();
    loop {
        match step() {
            Err(error) if is_held(&error) && start.elapsed() > PATIENCE => {
                let words = "another program has it open, or you may not use it";
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, words));
            }
            Err(error) if is_held(&error) => platform::sleep(Duration::from_millis(10)),
            result => return result,
        }
    }
}

#[cfg(all(test, windows))]
#[test]
fn only_a_long_path_is_extended() {
    let name = "n".repeat(250);
    for (plain, long) in [
        (r"C:/a/../b\", r"\\?\C:\b\"),
        (r"\\.\C:\", r"\\?\C:\"),
        (r"\\server\share\a\", r"\\?\UNC\server\share\a\"),
        (r"\\?\C:\", r"\\?\C:\"),
    ] {
        assert_eq!(extended(plain.as_ref()), None);
        let extended = extended(format!("{plain}{name}").as_ref()).map(PathBuf::into_os_string);
        assert_eq!(extended, Some(format!("{long}{name}").into()));
    }
}
