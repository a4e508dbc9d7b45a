//! The systems that are measured.

use chacha20::ChaCha20Rng;
use rand::SeedableRng as _;
use rhibe::rand_core::SeedableRng;
use rhibe::scheme::RevokedSet;
use rhibe::{Authority, DecryptionKey, Evaluator, PublicParams, Scheme, Setup};

use crate::Result;

/// Each on its default backend, these are the secure suites.
pub const SCHEMES: [Scheme; 3] = [Scheme::Tree, Scheme::HistoryFree, Scheme::HistoryPreserving];
pub const NAMES: [&str; 3] = ["acme", "eng", "alice"];
pub const IDENTITY: &str = "acme/eng/alice";
pub const PERIOD: u64 = 7;
pub const MESSAGE: [u8; 1024] = [0x5a; 1024];
/// `bench/run` builds it, and starts this in the checkout.
pub const RHIBE: &str = "target/release/rhibe";

pub fn check(plaintext: Vec<u8>) -> Result {
    (plaintext == MESSAGE).then_some(()).ok_or("a decryption was wrong".into())
}

/// Parameters, and the decryption key of [`IDENTITY`] or of an ancestor.
pub struct System {
    pub name: &'static str,
    pub params: PublicParams,
    pub key: DecryptionKey,
}

impl System {
    /// A small system, for the operations whose cost does not depend on the capacity.
    pub fn at_depth(scheme: Scheme, depth: usize) -> Result<Self> {
        let mut authority = Authority::setup(Setup::new(scheme).capacity(64))?;
        let (params, evaluator) = (authority.params().clone(), authority.evaluator_key());
        let evaluator = evaluator.as_ref().map(|key| key as &dyn Evaluator);
        let mut update = authority.update(PERIOD, None, evaluator)?;
        for name in &NAMES[..depth - 1] {
            authority = Authority::create(&params, &authority.issue(*name)?)?;
            update = authority.update(PERIOD, Some(&update), evaluator)?;
        }
        let key = params.derive(&authority.issue(NAMES[depth - 1])?, &update, evaluator)?;
        Ok(Self { name: scheme.name(), params, key })
    }

    pub fn all() -> Result<Vec<Self>> {
        SCHEMES.into_iter().map(|scheme| Self::at_depth(scheme, NAMES.len())).collect()
    }
}

/// The generator for the generic layers.
pub fn rng() -> ChaCha20Rng {
    ChaCha20Rng::from_seed(rand::random())
}

/// `count` uniform indexes, the same in every run, and an index near the middle that is not one.
pub fn scattered(capacity: u64, count: usize) -> Result<(RevokedSet, u64)> {
    let rng = &mut rand::rngs::StdRng::seed_from_u64(capacity);
    let indexes = rand::seq::index::sample(rng, capacity as usize, count);
    let revoked = RevokedSet::new(indexes.iter().map(|index| index as u64 + 1))?;
    let spared = (capacity / 2..=capacity).find(|&index| !revoked.contains(index));
    Ok((revoked, spared.ok_or("everyone is revoked")?))
}
