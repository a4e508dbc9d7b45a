//! A thin wrapper on blst's BLS12-381. All of the core's `unsafe` is here.
//!
//! Scalars, points and GT elements are wiped on drop. Copies that the compiler or blst makes on
//! the stack are not.
#![allow(unsafe_code)]

mod lines;
mod miller;
mod points;
mod scalar;
mod target;
mod window;

pub use points::{Affine1, Affine2, G1, G2};
pub use scalar::Scalar;
pub use target::Gt;
pub(crate) use window::PowerTable;

#[cfg(test)]
mod tests;
