//! What only a system with a quorum has.

use std::any::Any;
use std::sync::Arc;

use rand_core::CryptoRng;

use super::engine::{System, cast};
use super::secret::AnySecret;
use crate::backend::quorum::Sharing;
use crate::backend::{Bilinear, Deferred, Group, Multilinear, Power, Replicated};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::envelope::Kem;
use crate::hibe;
use crate::scheme::multilinear::{Keying, Params};

pub(crate) fn sharing(kem: &dyn Kem) -> Option<Sharing> {
    cast::<hibe::Params<Replicated>>(kem).ok().map(|params| params.backend.sharing())
}

/// The last step of setup, while nothing else holds the parameters.
pub(crate) fn reshare(
    system: &mut dyn System,
    secret: Option<AnySecret>,
    sharing: Sharing,
    rng: &mut dyn CryptoRng,
) -> Result<AnySecret> {
    fn backend(params: &mut dyn Any) -> Option<&mut Replicated> {
        let hibe = Arc::get_mut(&mut params.downcast_mut::<Params<Replicated>>()?.hibe)?;
        Some(&mut Arc::get_mut(&mut hibe.public)?.backend)
    }
    match (backend(system.params_mut()), &secret) {
        (Some(backend), Some(AnySecret::Share(old))) => {
            backend.reshare(old, sharing, rng).map(AnySecret::Share)
        }
        _ => Err(Error::bug("a new system could not be given its quorum")),
    }
}

/// A request whose answer the parameters show, so that it tests the members with no key or update.
pub(crate) fn probe(system: &dyn System, rng: &mut dyn CryptoRng) -> Result<Deferred<()>> {
    let params: &Params<Replicated> = cast(system.params())?;
    let (backend, Keying { right, broadcast, .. }) = (params.backend(), &params.keying);
    let (g, x) = (right.g().value(), backend.sample(rng));
    // e(X_1, X_N) = Gamma, and e(g^x, g) = g_2^x.
    let pairs = vec![
        (broadcast.left_x(backend, 1)?, broadcast.x(broadcast.capacity())?),
        (backend.left_secret(g, &x, &params.context, rng)?, g.clone()),
    ];
    let expected = [broadcast.gamma.value().clone(), params.hibe.bases.g().value().pow(&x)];
    Ok(backend.map(pairs, rng).and_then(move |results| {
        let is_right = results.iter().zip(&expected).all(|(a, b)| a.over(b).is_identity());
        let message = "the answer to a test was wrong, so a member lies";
        is_right.then_some(()).ok_or_else(|| Error::new(ErrorKind::Verification, message))
    }))
}
