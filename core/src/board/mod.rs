//! A board: a system's public files, in a folder that any web server can serve.
//!
//! Nothing here opens a socket. Work that needs the network is an `async fn` over an `Io`, which
//! calls a blocking [`Transport`], or hands each request to the caller of a [`Task`].

mod address;
mod cache;
mod evaluators;
mod fetch;
mod files;
mod folder;
mod handle;
mod members;
mod memo;
mod service;
mod status;
mod task;
mod transport;
mod updates;
mod url;

pub use self::address::{Address, address_with_login};
pub use self::cache::{Cache, FolderCache};
pub(crate) use self::evaluators::Evaluators;
pub(crate) use self::files::Manifest;
pub(crate) use self::folder::Folder;
pub use self::handle::{Board, board_of_params, board_on_trust};
pub(crate) use self::members::relay;
pub use self::members::{begin_relayed_derive, begin_relayed_evaluate};
pub(crate) use self::memo::Memo;
pub use self::service::{MEDIA_TYPE, Service, explain_refusal};
pub use self::status::{EvaluatorStatus, Status, begin_relayed_status};
pub(crate) use self::task::Io;
pub use self::task::{Step, Task, quorum_response, relayed};
pub use self::transport::{Request, Response, Transport};
pub(crate) use self::updates::{Search, peek};
pub use self::url::{EVALUATE_PATH, HEALTH_PATH, Url, basic_authentication};
