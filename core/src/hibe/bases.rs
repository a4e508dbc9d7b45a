//! g, F and H in one group, with a bounded cache of the values in use.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::elements::Elements;
use crate::backend::{Group, PublicBase};
use crate::diagnostics::{Error, Result};
use crate::identity::{Identity, write_name};
use crate::support::codec::Sink;
use crate::support::hash::{Label, hash};

/// The cache holds at most twice this many values.
const GENERATION: usize = 64;

/// An argument of F or H.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// F_level(CI), with levels counted from 1.
    Name {
        /// The level.
        level: usize,
        /// CI at that level.
        digest: [u8; 32],
    },
    /// H(T)
    Period(u64),
}

impl Slot {
    /// EncodeCID for the last of `names`. Length prefixes keep ("ab", "c") from ("a", "bc").
    fn name(names: &[String]) -> Self {
        let digest =
            hash(Label::Identity, |sink| names.iter().for_each(|name| write_name(name, sink)));
        Self::Name { level: names.len(), digest }
    }
}

/// The functions F_1 to F_L, and H.
pub trait Family<G>: Send + Sync {
    /// L
    fn max_depth(&self) -> usize;
    /// The value at `slot`, whose level is from 1 to L.
    fn evaluate(&self, slot: &Slot) -> Result<G>;
    /// Writes the family's elements.
    fn write(&self, sink: &mut dyn Sink);
}

type Shared<G> = Arc<PublicBase<G>>;

/// A value that is used in every generation stays; the others age out.
struct Cache<G: Group> {
    young: HashMap<Slot, Shared<G>>,
    old: HashMap<Slot, Shared<G>>,
}

impl<G: Group> Cache<G> {
    fn get(&mut self, slot: &Slot) -> Option<Shared<G>> {
        if let Some(base) = self.old.remove(slot) {
            self.insert(*slot, base);
        }
        self.young.get(slot).cloned()
    }

    fn insert(&mut self, slot: Slot, base: Shared<G>) {
        if self.young.len() == GENERATION {
            self.old = std::mem::take(&mut self.young);
        }
        self.young.insert(slot, base);
    }
}

/// A generator and a [`Family`].
pub struct Bases<G: Group> {
    generator: Shared<G>,
    family: Box<dyn Family<G>>,
    cache: Mutex<Cache<G>>,
}

impl<G: Group> Bases<G> {
    /// Bases with an empty cache.
    pub fn new(generator: G, family: Box<dyn Family<G>>) -> Self {
        let cache = Mutex::new(Cache { young: HashMap::new(), old: HashMap::new() });
        Self { generator: Arc::new(PublicBase::new(generator)), family, cache }
    }

    /// The generator.
    pub fn g(&self) -> &PublicBase<G> {
        &self.generator
    }

    /// F_l(CI_l), for the last level of `identity`.
    pub fn f(&self, identity: &Identity) -> Result<Arc<PublicBase<G>>> {
        self.name(identity.names())
    }

    /// H(T)
    pub fn h(&self, period: u64) -> Result<Arc<PublicBase<G>>> {
        self.cached(Slot::Period(period))
    }

    /// g, F_i(CI_i) at every level, and H(T).
    pub fn at(&self, identity: &Identity, period: u64) -> Result<Elements<Arc<PublicBase<G>>>> {
        let levels = (1..=identity.depth()).map(|level| self.name(&identity.names()[..level]));
        Ok(Elements {
            first: self.generator.clone(),
            levels: levels.collect::<Result<_>>()?,
            time: self.h(period)?,
        })
    }

    /// Writes the generator, then the family.
    pub fn write(&self, sink: &mut dyn Sink) {
        sink.element(self.generator.value());
        self.family.write(sink);
    }

    fn name(&self, names: &[String]) -> Result<Shared<G>> {
        let max_depth = self.family.max_depth();
        if !(1..=max_depth).contains(&names.len()) {
            return Err(Error::invalid(format!("identities here have 1 to {max_depth} names")));
        }
        self.cached(Slot::name(names))
    }

    /// Never waits for the lock: after a fork, its holder may be gone.
    fn cached(&self, slot: Slot) -> Result<Shared<G>> {
        if let Some(base) = self.cache.try_lock().ok().and_then(|mut cache| cache.get(&slot)) {
            return Ok(base);
        }
        let base = Arc::new(PublicBase::new(self.family.evaluate(&slot)?));
        if let Ok(mut cache) = self.cache.try_lock() {
            cache.insert(slot, base.clone());
        }
        Ok(base)
    }
}
