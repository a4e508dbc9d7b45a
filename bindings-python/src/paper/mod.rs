//! The native half of `rhibe.paper`: the core's generic layer, with its types erased.

mod algorithms;
mod element;
mod groups;
mod instance;

pub(crate) use self::element::Element;
pub(crate) use self::instance::Instance;
