//! A system's parameters and periods, its keys and updates, and their locked form.

mod excerpt;
mod labelled;
pub(crate) mod lock;
mod params;
pub(crate) mod period;

pub(crate) use self::excerpt::Excerpt;
pub(crate) use self::labelled::Labelled;
pub use self::labelled::{AuthorityId, DecryptionKey, PrivateKey, UpdateKey};
pub(crate) use self::params::Settings;
pub use self::params::{PublicParams, evaluators_needed};
