//! Boneh and Boyen's own F and H, for groups of known order: x -> u^x h.

use super::bases::{Family, Slot};
use crate::backend::{Field, Group, PublicBase};
use crate::diagnostics::Result;
use crate::support::codec::{Reader, Sink};

/// (u, h) for H, then for F_1 to F_L.
pub(crate) struct Lines<G: Group>(Vec<(PublicBase<G>, G)>);

impl<G: Group<Scalar: Field>> Lines<G> {
    pub(crate) fn boxed(lines: impl IntoIterator<Item = (G, G)>) -> Box<dyn Family<G>> {
        Box::new(Self(lines.into_iter().map(|(u, h)| (PublicBase::new(u), h)).collect()))
    }

    pub(crate) fn read(reader: &mut Reader<'_>, max_depth: usize) -> Result<Box<dyn Family<G>>> {
        let line = |reader: &mut Reader<'_>| Ok((reader.element()?, reader.element()?));
        reader.repeat(max_depth + 1, line).map(Self::boxed)
    }
}

impl<G: Group<Scalar: Field>> Family<G> for Lines<G> {
    fn max_depth(&self) -> usize {
        self.0.len() - 1
    }

    fn evaluate(&self, slot: &Slot) -> Result<G> {
        let ((u, h), x) = match slot {
            Slot::Name { level, digest } => (&self.0[*level], Field::from_be_bytes(digest)),
            Slot::Period(period) => (&self.0[0], Field::from_be_bytes(&period.to_be_bytes())),
        };
        Ok(u.pow(&x).times(h))
    }

    fn write(&self, sink: &mut dyn Sink) {
        for (u, h) in &self.0 {
            sink.element(u.value());
            sink.element(h);
        }
    }
}
