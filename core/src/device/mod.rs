//! Getting keys to a device unseen: its own secret, its request, and the grant that answers it.

mod grant;
mod key;
mod request;

pub use self::grant::Grant;
pub use self::key::DeviceKey;
pub use self::request::{DeviceRequest, check_code};
