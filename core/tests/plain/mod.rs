//! One authority's records, worked out with lists and sets. Two test programs share it.
#![allow(dead_code, reason = "each program uses a part")]

pub mod calls;
pub mod records;
