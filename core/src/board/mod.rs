//! A board: a system's public files, in a folder that any web server can serve.

mod cache;
mod evaluators;
mod fetch;
mod files;
mod folder;
mod handle;
pub(crate) mod keyring;
mod memo;
mod ranges;
mod status;
mod updates;

pub use self::cache::{Cache, FolderCache};
pub(crate) use self::evaluators::Evaluators;
pub(crate) use self::fetch::Absence;
pub use self::files::MANIFEST;
pub(crate) use self::files::Manifest;
pub(crate) use self::folder::Folder;
pub use self::handle::{Board, board_of_params, board_on_trust};
pub(crate) use self::memo::Memo;
pub(crate) use self::ranges::Starts;
pub use self::status::{EvaluatorStatus, Status, begin_status};
pub(crate) use self::updates::{Search, peek};
