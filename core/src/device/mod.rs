//! Getting keys to a device unseen: its own secret, its request, the grant, and who is asked for it.

mod grant;
mod key;
mod request;
mod service;
mod settings;

pub use self::grant::Grant;
pub use self::key::DeviceKey;
pub use self::request::{DeviceRequest, check_code};
pub use self::service::{KEYS_PATH, KeyService};
pub use self::settings::SignInSettings;
