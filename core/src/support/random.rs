//! Randomness. Each call seeds a generator of its own, so a forked child never repeats its parent.

use chacha20::ChaCha20Rng;
use rand_core::{CryptoRng, SeedableRng};

use super::hash::Secret;
use crate::diagnostics::{Error, ErrorKind, Result};

#[cfg(all(feature = "insecure-seeded-rng", not(debug_assertions)))]
compile_error!("`insecure-seeded-rng` is for the test vectors, and never for a release build");

/// The ChaCha20 key stream under a zero nonce. It is wiped on drop.
pub(crate) type Generator = ChaCha20Rng;

pub(crate) fn from_seed(seed: &[u8; 32]) -> Generator {
    Generator::from_seed(*seed)
}

pub(crate) fn secret(rng: &mut dyn CryptoRng) -> Secret {
    let mut secret = Secret::default();
    rng.fill_bytes(&mut *secret);
    secret
}

/// A generator that the system has just seeded.
pub fn fresh() -> Result<Generator> {
    #[cfg(feature = "insecure-seeded-rng")]
    if let Some(seed) = test_seed() {
        return Ok(from_seed(&seed));
    }
    let mut seed = Secret::default();
    getrandom::fill(&mut *seed).map_err(|error| {
        Error::new(ErrorKind::Internal, format!("the system gave no randomness: {error}"))
            .with_source(error)
    })?;
    Ok(from_seed(&seed))
}

/// Seeded by the caller's generator if there is one, and otherwise by the system.
pub(crate) fn seeded_by(own: Option<&mut (dyn CryptoRng + '_)>) -> Result<Generator> {
    own.map_or_else(fresh, |own| Ok(from_seed(&secret(own))))
}

/// The n-th call in a process gets the n-th seed, whatever language makes it.
#[cfg(feature = "insecure-seeded-rng")]
fn test_seed() -> Option<[u8; 32]> {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::hash::{Label, hash};

    static CALLS: AtomicU32 = AtomicU32::new(0);
    let seed = std::env::var("RHIBE_INSECURE_SEED").ok()?;
    Some(hash(Label::TestSeed, |sink| {
        sink.u64(CALLS.fetch_add(1, Ordering::Relaxed).into());
        sink.put(seed.as_bytes());
    }))
}
