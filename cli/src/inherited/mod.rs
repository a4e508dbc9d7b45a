//! What the process was started with.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use self::unix::plug_closed_descriptors;
#[cfg(unix)]
pub(crate) use self::unix::{descriptor, is_ignored, replace_input};
#[cfg(windows)]
pub(crate) use self::windows::{descriptor, is_broken_pipe, replace_input};
