//! The paper's F and H: a product of one table entry for each bit of the argument.

use once_cell::race::OnceBox;

use super::bases::{Family, Slot};
use crate::backend::{Group, Internal, Table};
use crate::diagnostics::Result;
use crate::support::codec::{Reader, Sink, invalid_element};
use crate::support::when_hot::WhenHot;

/// f_0, then f_{j,0} and f_{j,1} for each bit.
const NAME_ENTRIES: usize = 1 + 2 * 256;
const PERIOD_ENTRIES: usize = 1 + 2 * 128;
/// A level's nibbles cost about as much as they save over this many names.
const USES_BEFORE_NIBBLES: usize = 20;
/// The same for its bytes, with their check.
const USES_BEFORE_BYTES: usize = 384;

/// H's entries, then those of F_1 to F_L.
pub(crate) struct BitTable<G: Group> {
    table: Table<G>,
    decoded: Vec<OnceBox<G::Entry>>,
    /// For each level, the product for each of the 16 values of each four bits.
    nibbles: Vec<Rows<G>>,
    /// The same for each eight bits, if every name's product at that level is valid.
    bytes: Vec<Rows<G>>,
}

type Rows<G> = WhenHot<Option<Vec<<G as Group>::Entry>>>;

impl<G: Group> BitTable<G> {
    pub(crate) fn entries(max_depth: usize) -> usize {
        PERIOD_ENTRIES + max_depth * NAME_ENTRIES
    }

    pub(crate) fn boxed(table: Table<G>) -> Box<dyn Family<G>> {
        let decoded = (0..table.len()).map(|_| OnceBox::new()).collect();
        let rows = || (0..table.len() / NAME_ENTRIES).map(|_| WhenHot::default()).collect();
        Box::new(Self { nibbles: rows(), bytes: rows(), table, decoded })
    }

    pub(crate) fn read(reader: &mut Reader<'_>, max_depth: usize) -> Result<Box<dyn Family<G>>> {
        Table::read(reader, Self::entries(max_depth) as u64).map(Self::boxed)
    }

    fn entry(&self, position: usize) -> Result<&G::Entry> {
        self.decoded[position].get_or_try_init(|| self.table.entry(position).map(Box::new))
    }

    /// f_0 * prod f_{j, bits[j]}, with the most significant bit first.
    fn product(&self, start: usize, bits: &[u8]) -> Result<G> {
        let bit = |j: usize| usize::from(bits[j / 8] >> (7 - j % 8) & 1);
        let chosen = (0..8 * bits.len()).map(|j| start + 1 + 2 * j + bit(j));
        let entries = chosen.chain([start]).map(|i| self.entry(i)).collect::<Result<Vec<_>>>()?;
        G::product_vartime(&entries).ok_or_else(invalid_element)
    }

    /// The same product for a name, from fewer entries once its level is in frequent use.
    fn name(&self, level: usize, digest: &[u8; 32]) -> Result<G> {
        let start = Self::entries(level - 1);
        let nibbles = self.nibbles[level - 1].after(USES_BEFORE_NIBBLES, || {
            let bits = (start + 1..start + NAME_ENTRIES).map(|i| self.entry(i).ok());
            let pairs = join::<G>(&bits.collect::<Option<Vec<_>>>()?, 2)?;
            join::<G>(&pairs.iter().collect::<Vec<_>>(), 4)
        });
        let Some(Some(nibbles)) = nibbles else { return self.product(start, digest) };
        let first = self.entry(start)?;
        let bytes = self.bytes[level - 1].after(USES_BEFORE_BYTES, || {
            let bytes = join::<G>(&nibbles.iter().collect::<Vec<_>>(), 16)?;
            are_all_valid::<G>(first, &bytes).then_some(bytes)
        });
        let product = match bytes {
            Some(Some(bytes)) => {
                G::trusted_product_vartime(&choose(first, bytes, digest), Internal)
            }
            _ => {
                let values: Vec<_> =
                    digest.iter().flat_map(|byte| [byte >> 4, byte & 15]).collect();
                G::product_vartime(&choose(first, nibbles, &values))
            }
        };
        product.ok_or_else(invalid_element)
    }
}

/// `first`, and from each row the entry for its value.
fn choose<'a, E>(first: &'a E, rows: &'a [E], values: &[u8]) -> Vec<&'a E> {
    let rows = rows.chunks(rows.len() / values.len());
    rows.zip(values).map(|(row, &value)| &row[usize::from(value)]).chain([first]).collect()
}

/// Any product is that for 0, times the change that each of its bits makes alone. So if those for 0
/// and for each lone bit lie in the group, all do.
fn are_all_valid<G: Group>(first: &G::Entry, bytes: &[G::Entry]) -> bool {
    let lone = |bit: usize| std::array::from_fn(|i| u8::from(i == bit / 8) << (bit % 8));
    let mut digests = (0..256).map(lone).chain([[0; 32]]);
    digests.all(|digest| G::product_vartime(&choose(first, bytes, &digest)).is_some())
}

/// Joins each two rows of `width` choices into one row of every product, the first row leading.
fn join<G: Group>(rows: &[&G::Entry], width: usize) -> Option<Vec<G::Entry>> {
    let pairs = rows
        .chunks(2 * width)
        .flat_map(|two| (0..width * width).map(move |i| [two[i / width], two[width + i % width]]));
    G::multiply_entries(&pairs.collect::<Vec<_>>(), Internal)
}

impl<G: Group> Family<G> for BitTable<G> {
    fn max_depth(&self) -> usize {
        self.nibbles.len()
    }

    fn evaluate(&self, slot: &Slot) -> Result<G> {
        match slot {
            Slot::Name { level, digest } => self.name(*level, digest),
            Slot::Period(period) => self.product(0, &u128::from(*period).to_be_bytes()),
        }
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.table.write(sink);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::G1;
    use crate::support::codec::{Element, collect};
    use crate::support::random;

    #[test]
    fn nibbles_and_bytes_give_the_same_products_as_bits() {
        // Small multiples of either sign, so that sums also double and cancel.
        let rng = &mut random::from_seed(&[3; 32]);
        let points: Vec<_> = (0..BitTable::<G1>::entries(2))
            .map(|_| {
                let [size, sign, ..] = *random::secret(rng);
                let point = (0..size % 8).fold(G1::identity(), |sum, _| sum.add(&G1::generator()));
                if sign % 2 == 0 { point } else { point.inverse() }
            })
            .collect();
        let mut encoded = vec![0; points.len() * G1::SIZE];
        G1::encode_all(&points, &mut encoded);
        let family = || BitTable::<G1>::boxed(Table::new(encoded.clone()));
        let used = family();
        let (hot, before) = (USES_BEFORE_NIBBLES + USES_BEFORE_BYTES, USES_BEFORE_NIBBLES + 8);
        for round in 0..2 * (hot + 8) {
            let slot = Slot::Name { level: 1 + round % 2, digest: *random::secret(rng) };
            if (before..hot).contains(&(round / 2)) {
                used.evaluate(&slot).unwrap();
                continue;
            }
            let values = [used.evaluate(&slot).unwrap(), family().evaluate(&slot).unwrap()];
            let [found, expected] = values.map(|value| collect(|sink| sink.element(&value)));
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn an_entry_outside_the_subgroup_is_refused_however_often_its_level_is_used() {
        let mut candidates = (1..=255).map(|x| [&[0x80][..], &[0; 46], &[x]].concat());
        let outside = candidates.find(|bytes| G1::decode_entry(bytes).is_some()).unwrap();
        let generator = collect(|sink| sink.element(&G1::generator()));
        for bit in [0, 100, 255] {
            let mut encoded = generator.repeat(BitTable::<G1>::entries(1));
            encoded[(PERIOD_ENTRIES + 2 + 2 * bit) * G1::SIZE..][..G1::SIZE]
                .copy_from_slice(&outside);
            let family = BitTable::<G1>::boxed(Table::new(encoded));
            let at = |digest| family.evaluate(&Slot::Name { level: 1, digest });
            for _ in 0..USES_BEFORE_NIBBLES + USES_BEFORE_BYTES + 2 {
                at([0; 32]).unwrap();
            }
            assert!(at([255; 32]).is_err());
        }
    }
}
