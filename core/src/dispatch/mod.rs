//! The one place that picks the code for a suite.

pub(crate) mod engine;
pub(crate) mod prover;
pub(crate) mod quorum;
pub(crate) mod secret;

use self::engine::{Engine, engine};
use self::prover::{Prover, prover};
use crate::backend::{
    Assisted, Bls12, InsecureClt13, InsecureClt13Large, InsecureExponent, Multilinear, Replicated,
};
use crate::diagnostics::{Error, Result};
use crate::format::suite::{Backend, Scheme, Suite};
use crate::scheme::{HistoryFree, HistoryPreserving, Tree};

impl Suite {
    /// `scheme` on `backend`, or on its default. Refuses a pair that does not exist.
    pub fn new(scheme: Scheme, backend: Option<Backend>) -> Result<Self> {
        let suite = Self { scheme, backend: backend.unwrap_or(scheme.default_backend()) };
        suite.engine().map(|_| suite).map_err(|_| {
            let own = Self::all().filter(|suite| suite.scheme == scheme);
            let names: Vec<_> = own.map(|suite| suite.backend.name()).collect();
            let (backend, names) = (suite.backend, names.join(", "));
            Error::invalid(format!("{scheme} does not run on {backend}; choose from {names}"))
        })
    }

    /// Every suite but those of a quorum, which take [a further choice](crate::Setup::quorum).
    pub fn all() -> impl Iterator<Item = Self> {
        Backend::ALL
            .iter()
            .flat_map(|&backend| Scheme::ALL.iter().map(move |&scheme| Self { scheme, backend }))
            .filter(|suite| suite.backend != Backend::Quorum && suite.engine().is_ok())
    }

    pub(crate) fn engine(self) -> Result<&'static dyn Engine> {
        match self.backend {
            Backend::Assisted => paper::<Assisted>(self.scheme),
            Backend::Quorum => paper::<Replicated>(self.scheme),
            Backend::Bls12381 => (self.scheme == Scheme::Tree).then(engine::<Tree<Bls12>>),
            Backend::InsecureExponent => paper::<InsecureExponent>(self.scheme),
            Backend::InsecureClt13 => paper::<InsecureClt13>(self.scheme),
            Backend::InsecureClt13Large => paper::<InsecureClt13Large>(self.scheme),
        }
        .ok_or_else(|| Error::malformed("its scheme does not run on its backend"))
    }

    pub(crate) fn prover(self) -> Result<&'static dyn Prover> {
        match self.backend {
            Backend::Assisted => Ok(prover::<Assisted>()),
            Backend::Quorum => Ok(prover::<Replicated>()),
            Backend::Bls12381 => Ok(prover::<Bls12>()),
            Backend::InsecureExponent => Ok(prover::<InsecureExponent>()),
            Backend::InsecureClt13 | Backend::InsecureClt13Large => Err(Error::invalid(format!(
                "{} has no uniform exponents, and so no signatures; use another backend",
                self.backend
            ))),
        }
    }
}

fn paper<B: Multilinear>(scheme: Scheme) -> Option<&'static dyn Engine> {
    match scheme {
        Scheme::HistoryPreserving => Some(engine::<HistoryPreserving<B>>()),
        Scheme::HistoryFree => Some(engine::<HistoryFree<B>>()),
        Scheme::Tree => None,
    }
}
