//! Element counts and sizes.

use std::collections::BTreeSet;

use rhibe::scheme::{RevokedSet, cover};
use rhibe::{Authority, Scheme, Setup, inspect};

use crate::support::{System, below, rng, setup, suites};

#[test]
fn element_counts_match_the_paper_at_depths_1_to_8() {
    for suite in suites() {
        for (capacity, revoked) in [(1u64, 0), (16, 5)] {
            let system = System::new(setup(suite).capacity(capacity).max_depth(8));
            let (mut authority, mut parent) = (None::<Authority>, None);
            for l in 1..=8 {
                let issuer = authority.as_ref().unwrap_or(&system.root);
                let others: Vec<_> = (0..revoked).map(|i| format!("other {i}")).collect();
                issuer.issue_many(&others).unwrap();
                issuer.revoke_many(&others, Some(0)).unwrap();
                let key = issuer.issue("next").unwrap();
                let update = issuer.update(7, parent.as_ref(), system.evaluator()).unwrap();
                let expected = match suite.scheme {
                    Scheme::HistoryPreserving => (4 * l, 3 * l),
                    Scheme::HistoryFree => (2, l + 4),
                    // Leaves 6 to 16 take three subtrees.
                    _ if capacity == 16 => (2 * 5, l + 1 + 2 * 3),
                    _ => (2, l + 1 + 2),
                };
                assert_eq!((key.element_count(), update.element_count()), expected, "{suite}");
                assert_eq!(update.revoked_count(), revoked);

                let derived = system.derive(&key, &update).unwrap();
                let sent = system.params.encrypt(key.identity(), 7, b"note").unwrap();
                assert_eq!(derived.element_count(), l + 2);
                assert_eq!(inspect(&sent).unwrap().element_count, Some(l as u64 + 2));
                assert_eq!(system.params.decrypt(&derived, &sent).unwrap(), b"note");
                (authority, parent) = (Authority::create(&system.params, &key).ok(), Some(update));
            }
        }
    }
}

#[test]
fn tree_parameters_are_small_at_any_capacity() {
    let system = System::new(Setup::new(Scheme::Tree).capacity(1 << 32).max_depth(4));
    assert!(system.params.to_bytes().len() < 4000);
    let (key, update) = (system.root.issue("a").unwrap(), system.update(&[], 0).unwrap());
    assert_eq!(key.element_count(), 2 * 33);
    system.derive(&key, &update).unwrap();
}

#[test]
fn sender_parameters_do_not_grow_with_capacity() {
    for suite in suites() {
        let size = |capacity| {
            let params = System::new(setup(suite).capacity(capacity).max_depth(4)).params;
            assert_eq!(params.sender_params().fingerprint(), params.fingerprint());
            params.sender_params().to_bytes().len()
        };
        let small = size(1);
        assert_eq!(size(64), small, "{suite}");
        assert!(small <= 128_000 || suite.backend.is_insecure(), "{suite}");
    }
}

#[test]
fn the_cover_holds_exactly_the_unrevoked_leaves() {
    let rng = &mut rng(5);
    for _ in 0..2000 {
        let height = below(rng, 10) as u32;
        let n = 1usize << height;
        // Any density, from nobody to everybody, in runs of any length.
        let (density, run) = (below(rng, n + 1), 1 + below(rng, 4));
        let mut revoked = BTreeSet::new();
        for start in (1..=n).step_by(run).filter(|_| below(rng, n) < density) {
            revoked.extend((start..=n).take(run).map(|index| index as u64));
        }
        let set = RevokedSet::new(revoked.iter().copied()).unwrap();
        let nodes: Vec<u64> = cover::cover(height, &set).collect();
        for index in 1..=n as u64 {
            let above = cover::path(height, index).filter(|node| nodes.contains(node)).count();
            assert_eq!(above, usize::from(!revoked.contains(&index)));
            assert_eq!(set.contains(index), revoked.contains(&index));
        }
        let r = revoked.len();
        if 0 < r && 2 * r <= n {
            assert!(nodes.len() as f64 <= r as f64 * (n as f64 / r as f64).log2() + 1e-9);
        }
    }
}
