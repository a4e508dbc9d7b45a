//! Addresses, requests and tasks.
//!
//! Nothing here opens a socket. Work that needs the network is an `async fn` over an `Io`, which
//! calls a blocking [`Transport`], or hands each request to the caller of a [`Task`].

mod address;
pub(crate) mod deadline;
mod retry;
mod task;
mod transport;
mod url;

pub(crate) use self::address::Place;
pub use self::address::{Address, address_with_login};
pub(crate) use self::retry::Retry;
pub(crate) use self::task::Io;
pub use self::task::{BridgeStep, Step, Task, bridge_reply, bridge_step, send};
pub use self::transport::{Request, Response, Transport, plain_request};
pub(crate) use self::url::Url;
pub use self::url::{EVALUATE_PATH, HEALTH_PATH, may_name};
