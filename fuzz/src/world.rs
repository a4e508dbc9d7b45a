//! Real objects of every suite.

use std::sync::LazyLock;

use rhibe::{
    Authority, Backend, DecryptionKey, Evaluator, EvaluatorKey, PrivateKey, PublicParams, Scheme,
    Setup, Suite, UpdateKey,
};

use crate::forge::SUITE;

pub const PERIOD: u64 = 7;
pub const MESSAGE: &[u8] = b"Meet at noon.";

/// The large CLT13 set would pass the memory limit. It shares its parsers with the small one.
pub static SYSTEMS: LazyLock<Vec<System>> = LazyLock::new(|| {
    let suites = Suite::all().filter(|suite| suite.backend != Backend::InsecureClt13Large);
    suites.map(System::new).collect()
});

/// A root whose evaluator is 2 of 3 members, and a child's key and update.
pub struct Shared {
    pub params: PublicParams,
    pub shares: Vec<EvaluatorKey>,
    pub private_key: PrivateKey,
    pub update: UpdateKey,
}

pub static QUORUM: LazyLock<Shared> = LazyLock::new(|| {
    let setup = Setup::new(Scheme::HistoryFree).capacity(4).max_depth(1).quorum(2, 3);
    let root = Authority::setup(setup).unwrap();
    let (private_key, update) = (root.issue("alice").unwrap(), root.update_for(PERIOD).unwrap());
    Shared { params: root.params().clone(), shares: root.evaluator_shares(), private_key, update }
});

/// A root and `eng` below it.
pub struct System {
    pub params: PublicParams,
    pub params_bytes: Vec<u8>,
    pub evaluator_key: Option<EvaluatorKey>,
    pub levels: [Level; 2],
}

/// An authority, with what it made for one period.
pub struct Level {
    pub export: Vec<u8>,
    pub update: UpdateKey,
    /// A live child's.
    pub private_key: PrivateKey,
    /// A revoked child's.
    pub revoked_key: PrivateKey,
    pub decryption_key: DecryptionKey,
    /// For the live child.
    pub ciphertext: Vec<u8>,
}

impl Level {
    fn new(
        authority: &Authority,
        child: &str,
        parent: Option<&UpdateKey>,
        evaluator: Option<&dyn Evaluator>,
    ) -> Self {
        let params = authority.params();
        let keys = authority.issue_many(["a", child, "b", "c"]).unwrap();
        authority.revoke_many(["a", "b", "c"], Some(PERIOD)).unwrap();
        let update = authority.update(PERIOD, parent, evaluator).unwrap();
        Self {
            export: authority.to_bytes().unwrap().to_vec(),
            decryption_key: params.derive(&keys[1], &update, evaluator).unwrap(),
            ciphertext: params.encrypt(keys[1].identity(), PERIOD, MESSAGE).unwrap(),
            private_key: keys[1].clone(),
            revoked_key: keys[2].clone(),
            update,
        }
    }
}

impl System {
    fn new(suite: Suite) -> Self {
        let setup = Setup::new(suite.scheme).backend(suite.backend).capacity(8).max_depth(2);
        let root = Authority::setup(setup).unwrap();
        let (params, evaluator_key) = (root.params().clone(), root.evaluator_key());
        let evaluator = evaluator_key.as_ref().map(|key| key as _);
        let top = Level::new(&root, "eng", None, evaluator);
        let eng = Authority::create(&params, &top.private_key).unwrap();
        let below = Level::new(&eng, "alice", Some(&top.update), evaluator);
        Self { params_bytes: params.to_bytes(), params, evaluator_key, levels: [top, below] }
    }

    /// The system of the suite that an object's prefix names, or else any.
    pub fn of(object: &[u8]) -> &'static Self {
        let named = |system: &&Self| system.params_bytes.get(SUITE) == object.get(SUITE);
        SYSTEMS.iter().find(named).unwrap_or(&SYSTEMS[0])
    }

    pub fn evaluator(&self) -> Option<&dyn Evaluator> {
        self.evaluator_key.as_ref().map(|key| key as _)
    }

    /// The level whose children are nearest to `depth`.
    pub fn level(&self, depth: usize) -> &Level {
        &self.levels[usize::from(depth > 1)]
    }
}

/// One object from each level of each system.
pub fn from_each_level(object: impl Fn(&Level) -> Vec<u8>) -> Vec<Vec<u8>> {
    SYSTEMS.iter().flat_map(|system| &system.levels).map(object).collect()
}
