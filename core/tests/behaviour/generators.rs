//! A caller's generator decides all that setup, issue and encrypt make.

use chacha20::ChaCha20Rng;
use rhibe::rand_core::SeedableRng;
use rhibe::{Authority, EncryptOptions, Suite};

use crate::support::{System, quick_suites, setup};

/// The root, three keys and two ciphertexts, each step under a seed of its own.
fn made(suite: Suite, seeds: [u64; 3]) -> Vec<Vec<u8>> {
    let [mut first, mut second, mut third] = seeds.map(ChaCha20Rng::seed_from_u64);
    let system = System::new(setup(suite).max_depth(1).rng(&mut first));
    let System { root, params, .. } = &system;
    let mut made = vec![root.to_bytes().unwrap().to_vec()];

    let mut keys = root.issue_many_with_rng(["alice", "bob"], None, &mut second).unwrap();
    keys.push(root.issue_with_rng("carol", &mut second).unwrap());
    made.extend(keys.iter().map(|key| key.to_bytes().to_vec()));

    let options = EncryptOptions::new();
    let whole = params.encrypt_with_rng("carol", 7, b"", options, &mut third).unwrap();
    let encryptor = params.encryptor_with_rng("carol", 7, options, &mut third).unwrap();
    let streamed = encryptor.into_writer(Vec::new()).finish().unwrap();
    assert_ne!(whole, streamed, "each call draws again");
    let key = system.derive(&keys[2], &root.update_for(7).unwrap()).unwrap();
    for ciphertext in [whole, streamed] {
        assert_eq!(params.decrypt(&key, &ciphertext).unwrap(), b"");
        made.push(ciphertext);
    }
    made
}

#[test]
fn the_same_generator_gives_the_same_bytes_and_another_gives_others() {
    for suite in quick_suites() {
        let first = made(suite, [1, 2, 3]);
        let same = |seeds| first.iter().zip(made(suite, seeds)).map(|(a, b)| *a == b).collect();
        let same: [Vec<bool>; 4] = [[1, 2, 3], [9, 2, 3], [1, 9, 3], [1, 2, 9]].map(same);
        assert_eq!(same[0], [true; 6], "{suite}");
        assert_eq!(same[1], [false; 6], "{suite}");
        assert_eq!(same[2], [true, false, false, false, true, true], "{suite}");
        assert_eq!(same[3], [true, true, true, true, false, false], "{suite}");
    }
}

#[test]
fn a_generator_serves_one_call_and_the_next_is_the_systems() {
    for suite in quick_suites() {
        let next = || {
            let rng = &mut ChaCha20Rng::seed_from_u64(1);
            let root = Authority::setup(setup(suite).max_depth(1).rng(rng)).unwrap();
            (root.issue("alice").unwrap().to_bytes(), root.params().encrypt("a", 7, b"").unwrap())
        };
        let (first, second) = (next(), next());
        assert!(first.0 != second.0 && first.1 != second.1);
    }
}

/// The hazard that `Setup::rng` names.
#[test]
fn one_seed_at_two_depths_publishes_the_master_secret() {
    let root = |depth, seed| {
        let setup = rhibe::Setup::new(rhibe::Scheme::Tree).max_depth(depth);
        Authority::setup(setup.rng(&mut ChaCha20Rng::seed_from_u64(seed))).unwrap()
    };
    let export = root(1, 1).to_bytes().unwrap();
    // Before four empty lists, four flags and the checksum.
    let master = export[..export.len() - 52].last_chunk::<96>().unwrap();
    let shows = |root: Authority| root.params().to_bytes().windows(96).any(|it| it == master);
    assert_eq!([root(1, 1), root(2, 1), root(2, 2)].map(shows), [false, true, false]);
}
