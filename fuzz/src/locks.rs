//! Keys and exports under a passphrase. An input is the locked object, with any checksum.

use std::sync::LazyLock;

use argon2::{Algorithm, Argon2, Block, Params, Version};
use rhibe::frontend::{Lock, lock_data, unlock_data, with_binary};
use rhibe::{Backend, Info, Kind, Scheme, inspect};

use crate::Target;
use crate::check::outcome;
use crate::forge::{CHECKSUM, MAGIC, PREFIX, mended, prf, seal_chunks};
use crate::world::{QUORUM, SYSTEMS};

pub const LOCKED: Target =
    Target { seeds: || OBJECTS.iter().map(|it| it.1.clone()).collect(), run };

const PASSPHRASE: &str = "correct horse";
/// Memory, passes and lanes: the least that Argon2 allows.
const CHEAP: [u32; 3] = [8, 1, 1];
const MOST_WORK: u64 = 1024;

/// Each secret in the clear, and under a cheap lock.
static OBJECTS: LazyLock<Vec<(Vec<u8>, Vec<u8>)>> = LazyLock::new(|| {
    let mut secrets: Vec<_> = QUORUM.shares.iter().map(|it| it.to_bytes().to_vec()).collect();
    for system in SYSTEMS.iter().filter(|it| !it.params.suite().backend.is_insecure()) {
        let level = &system.levels[1];
        secrets.extend([
            level.private_key.to_bytes().to_vec(),
            level.decryption_key.to_bytes().to_vec(),
        ]);
        secrets.extend(system.evaluator_key.iter().map(|key| key.to_bytes().to_vec()));
        secrets
            .extend((system.params.suite().scheme == Scheme::Tree).then(|| level.export.clone()));
    }
    let lock = Lock::new(PASSPHRASE).unwrap();
    let pair = |clear: Vec<u8>| {
        let cheap = cheapened(&binary(lock_data(&lock, &clear).unwrap().as_bytes()), &clear);
        assert!(binary(unlock_data(&cheap, Some(PASSPHRASE)).unwrap().as_bytes()) == clear);
        (clear, cheap)
    };
    secrets.into_iter().map(pair).collect()
});

fn binary(armor: &[u8]) -> Vec<u8> {
    with_binary(armor, |bytes| Ok(bytes.to_vec())).unwrap()
}

/// Where the costs start, after the labels.
fn costs_at(info: &Info) -> usize {
    let names = info.identity.iter().flat_map(|identity| identity.names());
    let holder = 16 + 1 + names.map(|name| 1 + name.len()).sum::<usize>();
    PREFIX
        + match info.kind {
            Kind::LockedPrivateKey => holder,
            Kind::LockedDecryptionKey => holder + 8,
            Kind::LockedAuthority => holder + 18,
            _ => 3 * usize::from(info.suite.backend == Backend::Quorum),
        }
}

/// `locked` again by the rules of docs/format.md, at costs that let many inputs be tried.
fn cheapened(locked: &[u8], clear: &[u8]) -> Vec<u8> {
    let (salt, nonce, mut key) = ([1; 16], [2; 32], [0; 32]);
    let params = Params::new(CHEAP[0], CHEAP[1], CHEAP[2], None).unwrap();
    let mut memory = vec![Block::new(); params.block_count()];
    Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
        .hash_password_into_with_memory(PASSPHRASE.as_bytes(), &salt, &mut key, &mut memory)
        .unwrap();
    let (labels, costs) =
        (&locked[..costs_at(&inspect(locked).unwrap())], CHEAP.map(u32::to_be_bytes));
    let head =
        [labels, costs.as_flattened(), &salt, &nonce, &prf(&key, "lock-check", &nonce)].concat();
    let sealed = seal_chunks(&prf(&key, "lock-key", &head), clear);
    mended(&[&head[..], &sealed, &[0; CHECKSUM]].concat())
}

fn run(data: &[u8]) {
    let data = mended(data);
    let Some(info) = outcome(inspect(&data)) else { return };
    if !info.kind.is_locked() || !data.starts_with(MAGIC) {
        return;
    }
    let cost =
        |at: usize| u32::from_be_bytes(*data[costs_at(&info) + 4 * at..].first_chunk().unwrap());
    assert!(cost(0) <= 256 * 1024 && cost(1) <= 16 && cost(2) <= 16, "costs past the limits");
    if u64::from(cost(0)) * u64::from(cost(1)) > MOST_WORK {
        return;
    }
    assert!(outcome(unlock_data(&data, Some("wrong horse"))).is_none());
    let opened = outcome(unlock_data(&data, Some(PASSPHRASE))).map(|it| binary(it.as_bytes()));
    let original = OBJECTS.iter().find(|(_, locked)| *locked == data).map(|(clear, _)| clear);
    assert!(opened.as_ref() == original, "it must open exactly if it is unaltered");
}
