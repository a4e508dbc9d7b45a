//! OpenID Connect, by the crate openidconnect: a device's side of a sign-in, and the service's.

mod login;
mod policy;
mod provider;
mod redirect;
mod token;

pub use self::login::{Login, WAIT as LOGIN_WAIT};
pub(crate) use self::policy::Policy;
pub(crate) use self::provider::Provider;
pub(crate) use self::redirect::redirect_uris;
pub(crate) use self::token::Rejection;
