mod bounds;
mod instance;
mod noise;

use rand_core::CryptoRng;

use crate::backend::Shape;
use crate::hibe;
use crate::identity::Identity;
use crate::scheme::{Basis, Issuer, ParamsOf, RevokedSet, Rhibe, StateOf};
use crate::support::random::{self, Generator};

const PERIOD: u64 = 7;

fn rng(seed: u8) -> Generator {
    random::from_seed(&[seed; 32])
}

/// The noisiest key of a system, and its identity: at the greatest depth, with every other index
/// revoked at each level.
fn noisiest_key<R: Rhibe>(
    params: &ParamsOf<R>,
    root: &StateOf<R>,
    shape: Shape,
    delegations: u32,
    rng: &mut dyn CryptoRng,
) -> (Identity, hibe::Key<R::Backend>) {
    let revoked = RevokedSet::new((1..=shape.capacity).step_by(2)).unwrap();
    let (mut identity, mut state) = (Identity::new(["a"]).unwrap().prefix(0), None);
    let mut own: Option<(R::PrivateKey, R::UpdateKey)> = None;
    for depth in 1..=shape.max_depth {
        let inherited = own.as_ref().map(|(key, update)| {
            R::inherit(params, &identity, PERIOD, key, update, rng).unwrap().finish(&[]).unwrap()
        });
        let issuer = Issuer::<R> {
            identity: &identity,
            state: state.as_ref().unwrap_or(root),
            key: own.as_ref().map(|(key, _)| key),
        };
        let child = Identity::new(vec!["a"; depth]).unwrap();
        let key = R::gen_key(params, &issuer, &child, shape.capacity, rng).unwrap();
        let update = R::update_key(params, &issuer, PERIOD, &revoked, inherited.as_ref(), rng);
        (identity, own) = (child, Some((key, update.unwrap())));
        state = Some(R::Basis::new_state(params.backend(), rng));
    }
    let (key, update) = own.unwrap();
    let derived = R::derive_key(params, &identity, PERIOD, &key, &update, rng).unwrap();
    let key = (0..delegations).fold(derived.finish(&[]).unwrap(), |key, _| {
        params.hibe.delegate(&key, &identity, PERIOD, rng).unwrap()
    });
    (identity, key)
}
