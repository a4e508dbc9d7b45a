//! The paper's F and H: a product of one table entry for each bit of the argument.

use once_cell::race::OnceBox;

use super::bases::{Family, Slot};
use crate::backend::{Group, Table};
use crate::base::codec::{Reader, Sink, invalid_element};
use crate::base::error::Result;

/// f_0, then f_{j,0} and f_{j,1} for each bit.
const NAME_ENTRIES: usize = 1 + 2 * 256;
const PERIOD_ENTRIES: usize = 1 + 2 * 128;

/// H's entries, then those of F_1 to F_L.
pub(crate) struct BitTable<G: Group> {
    table: Table<G>,
    decoded: Vec<OnceBox<G::Entry>>,
}

impl<G: Group> BitTable<G> {
    pub(crate) fn entries(max_depth: usize) -> usize {
        PERIOD_ENTRIES + max_depth * NAME_ENTRIES
    }

    pub(crate) fn boxed(table: Table<G>) -> Box<dyn Family<G>> {
        Box::new(Self { decoded: (0..table.len()).map(|_| OnceBox::new()).collect(), table })
    }

    pub(crate) fn read(reader: &mut Reader<'_>, max_depth: usize) -> Result<Box<dyn Family<G>>> {
        Table::read(reader, Self::entries(max_depth) as u64).map(Self::boxed)
    }

    /// f_0 * prod f_{j, bits[j]}, with the most significant bit first.
    fn product(&self, start: usize, bits: &[u8]) -> Result<G> {
        let bit = |j: usize| usize::from(bits[j / 8] >> (7 - j % 8) & 1);
        let chosen = (0..8 * bits.len()).map(|j| start + 1 + 2 * j + bit(j));
        let entries = chosen
            .chain([start])
            .map(|i| self.decoded[i].get_or_try_init(|| self.table.entry(i).map(Box::new)))
            .collect::<Result<Vec<_>>>()?;
        G::product_vartime(&entries).ok_or_else(invalid_element)
    }
}

impl<G: Group> Family<G> for BitTable<G> {
    fn max_depth(&self) -> usize {
        self.table.len() / NAME_ENTRIES
    }

    fn evaluate(&self, slot: &Slot) -> Result<G> {
        match slot {
            Slot::Name { level, digest } => self.product(Self::entries(level - 1), digest),
            Slot::Period(period) => self.product(0, &u128::from(*period).to_be_bytes()),
        }
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.table.write(sink);
    }
}
