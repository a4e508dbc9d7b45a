//! Which member of a quorum to ask next, and whom to blame. It asks nobody itself.

mod blame;
mod roll;
mod round;

pub use self::roll::Roll;
pub(crate) use self::round::{Accept, Round};
