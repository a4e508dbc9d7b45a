//! What every object looks like from outside: its prefix, checksum and armor.

pub(crate) mod armor;
pub(crate) mod frame;
pub(crate) mod kind;
pub(crate) mod suite;
pub(crate) mod unarmor;
