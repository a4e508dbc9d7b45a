//! What the tests share: the suites, a small organisation, and ways to forge bytes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use chacha20::ChaCha20Rng;
use rhibe::rand_core::{Rng, SeedableRng};
use rhibe::{
    Authority, DecryptionKey, ErrorKind, Evaluator, EvaluatorKey, PrivateKey, PublicParams, Result,
    Setup, Suite, UpdateKey,
};
use rhibe::{Caller, Warning, with_caller};
use sha2::{Digest, Sha256};

/// The length of the magic, version, kind, suite and fingerprint.
pub const PREFIX: usize = 45;
pub const CHECKSUM: usize = 16;
pub const CHUNK: usize = 64 * 1024;
pub const TAG: usize = 16;

/// Every suite that is small enough to set up in a test.
pub fn suites() -> impl Iterator<Item = Suite> {
    Suite::all().filter(|suite| !suite.backend.name().ends_with("large"))
}

/// The suites that are quick enough for thousands of operations.
pub fn quick_suites() -> impl Iterator<Item = Suite> {
    suites().filter(|suite| !suite.backend.name().contains("clt13"))
}

pub fn setup<'a>(suite: Suite) -> Setup<'a> {
    Setup::new(suite.scheme).backend(suite.backend).capacity(8)
}

pub fn tree() -> Suite {
    Suite::new(rhibe::Scheme::Tree, None).unwrap()
}

/// The current period is 0 until 2106, so no test sees it change.
pub fn one_long_period<'a>(suite: Suite) -> Setup<'a> {
    setup(suite).period_seconds(1 << 32)
}

#[track_caller]
pub fn kind<T>(result: Result<T>) -> ErrorKind {
    result.err().expect("the call should have failed").kind()
}

#[track_caller]
pub fn message<T>(result: Result<T>) -> String {
    result.err().expect("the call should have failed").to_string()
}

pub fn copy(authority: &Authority) -> Authority {
    Authority::from_bytes(&authority.to_bytes().unwrap()).unwrap()
}

/// A root, with what everyone under it shares.
pub struct System {
    pub root: Authority,
    pub params: PublicParams,
    pub evaluator_key: Option<EvaluatorKey>,
}

impl System {
    pub fn new(setup: Setup<'_>) -> Self {
        let root = Authority::setup(setup).unwrap();
        Self { params: root.params().clone(), evaluator_key: root.evaluator_key(), root }
    }

    pub fn evaluator(&self) -> Option<&dyn Evaluator> {
        self.evaluator_key.as_ref().map(|key| key as _)
    }

    pub fn derive(&self, key: &PrivateKey, update: &UpdateKey) -> Result<DecryptionKey> {
        self.params.derive(key, update, self.evaluator())
    }

    /// The last authority's update, through each one above it.
    pub fn update(&self, below_root: &[&Authority], period: u64) -> Result<UpdateKey> {
        below_root.iter().try_fold(self.root.update(period, None, None)?, |parent, authority| {
            authority.update(period, Some(&parent), self.evaluator())
        })
    }
}

pub fn in_each_store(test: impl Fn(&System)) {
    for suite in quick_suites() {
        test(&System::new(setup(suite).max_depth(1)));
        if cfg!(feature = "sqlite") {
            let folder = tempfile::tempdir().unwrap();
            test(&System::new(setup(suite).max_depth(1).path(folder.path().join("root.db"))));
        }
    }
}

/// `eng` under the root, with `alice` and `bob`, and alice's key for period 7.
pub struct Org {
    pub system: System,
    pub eng: Authority,
    pub eng_key: PrivateKey,
    pub alice: PrivateKey,
    pub bob: PrivateKey,
    pub update: UpdateKey,
    pub key: DecryptionKey,
}

impl Org {
    pub fn new(suite: Suite) -> Self {
        let system = System::new(setup(suite).max_depth(3));
        let eng_key = system.root.issue("eng").unwrap();
        let eng = Authority::create(&system.params, &eng_key).unwrap();
        let (alice, bob) = (eng.issue("alice").unwrap(), eng.issue("bob").unwrap());
        let update = system.update(&[&eng], 7).unwrap();
        let key = system.derive(&alice, &update).unwrap();
        Self { system, eng, eng_key, alice, bob, update, key }
    }
}

impl std::ops::Deref for Org {
    type Target = System;

    fn deref(&self) -> &System {
        &self.system
    }
}

/// Keeps the warnings of one thread, and interrupts it once it has been asked so many times.
pub struct Listener {
    heard: RefCell<Vec<Warning>>,
    patience: Cell<usize>,
}

impl Caller for Listener {
    fn warn(&self, warning: &Warning) {
        self.heard.borrow_mut().push(warning.clone());
    }

    fn is_interrupted(&self) -> bool {
        self.patience.replace(self.patience.get().saturating_sub(1)) == 0
    }
}

pub fn interrupted_after<T>(patience: usize, work: impl FnOnce() -> T) -> T {
    with_caller(Rc::new(Listener { heard: RefCell::default(), patience: patience.into() }), work)
}

/// As for a Python caller whose warnings are errors.
pub fn stopped_by_a_warning<T>(work: impl FnOnce() -> T) -> T {
    struct Strict(Cell<bool>);
    impl Caller for Strict {
        fn warn(&self, _: &Warning) {
            self.0.set(true);
        }

        fn is_interrupted(&self) -> bool {
            self.0.get()
        }
    }
    with_caller(Rc::new(Strict(false.into())), work)
}

/// The warnings of work that succeeds, each as its kind and its message.
#[track_caller]
pub fn warnings<T>(work: impl FnOnce() -> Result<T>) -> Vec<String> {
    let listener = Rc::new(Listener { heard: RefCell::default(), patience: usize::MAX.into() });
    with_caller(listener.clone(), work).unwrap();
    listener.heard.take().iter().map(|it| format!("{}: {it}", it.kind().name())).collect()
}

pub fn rng(seed: u64) -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(seed)
}

pub fn below(rng: &mut ChaCha20Rng, bound: usize) -> usize {
    (rng.next_u64() % bound as u64) as usize
}

pub fn pattern(length: usize) -> Vec<u8> {
    (0..length).map(|i| (i % 251) as u8).collect()
}

/// Edits all of a stored object but its checksum, then mends that, as an attacker would.
pub fn forge(object: &[u8], edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = object[..object.len() - CHECKSUM].to_vec();
    edit(&mut bytes);
    let sum = Sha256::new_with_prefix(b"rhibe/1/checksum\0").chain_update(&bytes).finalize();
    bytes.extend_from_slice(&sum[..CHECKSUM]);
    bytes
}

/// Overwrites the first `from` in `bytes` with `to`.
pub fn replace(bytes: &mut [u8], from: &[u8], to: &[u8]) {
    let start = bytes.windows(from.len()).position(|window| window == from).unwrap();
    bytes[start..start + from.len()].copy_from_slice(to);
}
