//! A generic-group check of the three schemes, as the library implements them.
//!
//! The schemes run over exponents that are polynomials in their random draws. An adversary that
//! uses only the group operations, the pairing and the evaluator can compute no more than a linear
//! combination of products of what it has seen. So it opens a message exactly when the session key
//! is such a combination. This is evidence at small sizes, not a proof.
#![allow(clippy::unwrap_used)]

mod coalition;
mod draws;
mod histories;
mod line;
mod model;
#[path = "../plain/mod.rs"]
mod plain;
mod polynomial;
mod span;
mod stories;
mod system;
mod view;

type Preserving = rhibe::scheme::HistoryPreserving<polynomial::Exponents>;
type Free = rhibe::scheme::HistoryFree<polynomial::Exponents>;
type Tree = rhibe::scheme::Tree<polynomial::Exponents>;
