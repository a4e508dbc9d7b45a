//! What the schemes refuse by themselves, for a caller who has no `Authority` to check first.

use rhibe::Identity;
use rhibe::backend::{InsecureExponent, Shape};
use rhibe::scheme::{HistoryFree, HistoryPreserving, Issuer, Meter, RevocationList, Rhibe, Tree};

use crate::support::{message, rng};

fn refuses_what_does_not_fit<S: Rhibe>() {
    let (rng, shape) = (&mut rng(1), Shape { capacity: 4, max_depth: 2 });
    let instance = S::setup(shape, rng, &mut Meter::default()).unwrap();
    let (params, top, eng) = (&instance.params, Identity::default(), "eng".parse().unwrap());
    let root = Issuer::<S> { identity: &top, state: &instance.root, key: None };
    for (index, fits) in [(0, false), (1, true), (4, true), (5, false)] {
        assert_eq!(S::gen_key(params, &root, &eng, index, rng).is_ok(), fits, "{index}");
    }

    let mut list = RevocationList::default();
    S::revoke(&mut list, 4, 7);
    S::revoke(&mut list, 5, 8);
    let update = |issuer, period| {
        S::update_key(params, issuer, period, &list.at(period).unwrap(), None, &mut self::rng(2))
    };
    assert!(update(&root, 7).is_ok() && update(&root, 8).is_err());

    let key = S::gen_key(params, &root, &eng, 1, rng).unwrap();
    let orphan = Issuer::<S> { identity: &eng, state: &instance.root, key: Some(&key) };
    assert!(message(update(&orphan, 7)).contains("inherits from its parent"));
}

#[test]
fn an_index_past_the_capacity_and_an_update_with_no_parent_are_refused() {
    refuses_what_does_not_fit::<HistoryFree<InsecureExponent>>();
    refuses_what_does_not_fit::<HistoryPreserving<InsecureExponent>>();
    refuses_what_does_not_fit::<Tree<InsecureExponent>>();
}
