//! The shape that headers, decryption keys and their bases share.

use crate::backend::Group;
use crate::diagnostics::Result;
use crate::support::codec::{Element, Reader, Sink};

/// l + 2 values: one that leads, one for each level, and one for the period.
#[derive(Clone)]
pub struct Elements<G> {
    /// Subscript 0.
    pub first: G,
    /// Subscripts 1 to l.
    pub levels: Vec<G>,
    /// Subscript L + 1.
    pub time: G,
}

impl<G> Elements<G> {
    /// All of them, in order.
    pub fn iter(&self) -> impl Iterator<Item = &G> {
        [&self.first].into_iter().chain(&self.levels).chain([&self.time])
    }

    /// Applies `f` to each, in order.
    pub fn map<H>(&self, mut f: impl FnMut(&G) -> H) -> Elements<H> {
        Elements {
            first: f(&self.first),
            levels: self.levels.iter().map(&mut f).collect(),
            time: f(&self.time),
        }
    }
}

impl<G: Group> Elements<G> {
    /// The root's key with no randomness: `first`, no level, and 1 for the period.
    pub fn bare(first: G) -> Self {
        Self { first, levels: Vec::new(), time: G::identity() }
    }

    /// A copy with more levels.
    pub fn extended(&self, levels: &[G]) -> Self {
        let levels = [&self.levels, levels].concat();
        Self { first: self.first.clone(), levels, time: self.time.clone() }
    }
}

impl<G: Element> Elements<G> {
    /// Writes the elements in order.
    pub fn write(&self, sink: &mut dyn Sink) {
        self.iter().for_each(|element| sink.element(element));
    }

    /// Reads `depth` + 2 elements.
    pub fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        Ok(Self {
            first: reader.element()?,
            levels: reader.repeat(depth, Reader::element)?,
            time: reader.element()?,
        })
    }
}
