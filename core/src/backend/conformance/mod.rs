//! The laws that the schemes need of a backend, as checks that any crate can run.
//!
//! Passing shows that a backend computes correctly on a few random values. It says nothing of
//! secrecy, and does not replace running the schemes at their greatest depth.
//!
//! ```
//! use rhibe::backend::{InsecureExponent, conformance};
//!
//! conformance::multilinear::<InsecureExponent>(None, 1)?;
//! # Ok::<(), rhibe::Error>(())
//! ```

mod bilinear;
mod group;
mod multilinear;

pub use self::bilinear::prime_order;
pub use self::multilinear::{Answer, multilinear};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::support::codec::{Element, collect};

/// The laws of one trait or type, named in each failure.
#[derive(Clone, Copy)]
struct Laws(&'static str);

impl Laws {
    fn broken(self, law: &str) -> Error {
        Error::new(ErrorKind::Verification, format!("{} breaks the law that {law}", self.0))
    }

    fn check(self, law: &str, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.broken(law)) }
    }

    fn succeeds<T>(self, law: &str, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.broken(&format!("{law}: {error}")).with_source(error))
    }

    /// The element after a trip through bytes.
    fn round_trip<E: Element>(self, element: &E) -> Result<E> {
        let bytes = bytes_of(element);
        let decoded = E::decode(&bytes).ok_or_else(|| self.broken("decode accepts an encoding"))?;
        self.check("a decoded element encodes as before", bytes_of(&decoded) == bytes)?;
        let (longer, shorter) = ([&bytes[..], &[0]].concat(), bytes.get(1..));
        let refused = E::decode(&longer).is_none() && shorter.and_then(E::decode).is_none();
        self.check("decode refuses a wrong length", refused)?;
        Ok(decoded)
    }
}

fn bytes_of<E: Element>(element: &E) -> Vec<u8> {
    collect(|sink| sink.element(element))
}
