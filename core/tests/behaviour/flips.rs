//! One flipped bit in a database never lets anyone back in. `tests/slow/flips` tries every bit.

use std::fs;
use std::path::Path;

use rhibe::{Authority, Backend, ErrorKind, PrivateKey, Scheme, Suite};

use crate::support::{PREFIX, System, below, rng, setup};

/// Long enough for the records to need several nodes.
const NAME_BYTES: usize = 250;
const MEMBERS: u64 = 8;

struct Specimen {
    system: System,
    file: Vec<u8>,
    /// Revoked from period 7 before its first update, and after that.
    revoked: [PrivateKey; 2],
}

impl Specimen {
    fn new(suite: Suite) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("root.db");
        let system = System::new(setup(suite).capacity(MEMBERS + 1).max_depth(1).path(&path));
        let (root, names) = (&system.root, (0..MEMBERS).map(|it| format!("{it:0NAME_BYTES$}")));
        let keys = root.issue_many(names).unwrap();
        let revoked = [keys[1].clone(), keys[MEMBERS as usize - 1].clone()];
        root.revoke(revoked[0].identity(), Some(7)).and_then(|_| root.update_for(7)).unwrap();
        root.revoke(revoked[1].identity(), Some(7)).unwrap();
        Self { system, file: fs::read(path).unwrap(), revoked }
    }

    /// Whether every call still worked. Each that does must give what it would have given.
    fn survives(&self, bit: usize, folder: &Path) -> bool {
        let (path, mut file) = (folder.join("flipped.db"), self.file.clone());
        file[bit / 8] ^= 1 << (bit % 8);
        fs::read_dir(folder).unwrap().for_each(|it| fs::remove_file(it.unwrap().path()).unwrap());
        fs::write(&path, file).unwrap();
        let refused = |error: rhibe::Error| {
            assert_eq!(error.kind(), ErrorKind::Storage, "bit {bit}: {error}");
            false
        };
        let root = match Authority::open(&path) {
            Ok(root) => root,
            Err(error) => return refused(error),
        };
        let scheme = root.params().suite().scheme;
        let makes = |period, revoked: &[PrivateKey]| {
            root.update_for(period).map_or_else(refused, |update| {
                let is_out = |key| {
                    self.system
                        .derive(key, &update)
                        .is_err_and(|it| it.kind() == ErrorKind::Revoked)
                };
                assert!(revoked.iter().all(is_out), "bit {bit} lets a member back in");
                assert_eq!(update.revoked_count(), revoked.len() as u64, "bit {bit} changes a set");
                true
            })
        };
        let keeps_set = scheme != Scheme::HistoryPreserving || makes(7, &self.revoked[..1]);
        let enrols = root.issue("n").map_or_else(refused, |key| {
            // After the instance, the identity and a tree's height.
            let at = PREFIX + 16 + 3 + usize::from(scheme == Scheme::Tree);
            assert_eq!(key.to_bytes()[at..at + 8], (MEMBERS + 1).to_be_bytes(), "bit {bit}");
            true
        });
        makes(9, &self.revoked) && keeps_set && enrols
    }

    /// How many of `bits` it survives, on every core.
    fn sweep(&self, bits: &[usize]) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let count = |first| {
            let folder = tempfile::tempdir().unwrap();
            bits.iter()
                .skip(first)
                .step_by(cores)
                .filter(|bit| self.survives(**bit, folder.path()))
                .count()
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..cores).map(|first| scope.spawn(move || count(first))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).sum()
        })
    }

    /// The bits of the records and of the header, which are few beside the parameters'.
    fn telling_bits(&self) -> Vec<usize> {
        let holds = |page: &[u8], text: &[u8]| page.windows(text.len()).any(|it| it == text);
        let is_telling = |(number, page): &(usize, &[u8])| {
            *number == 0
                || holds(page, b"00000000")
                || page.iter().filter(|it| **it == 0).count() > 3000
        };
        let bytes =
            self.file.chunks(4096).enumerate().filter(is_telling).flat_map(|(number, page)| {
                // Padding and free room would fill the sample.
                let is_used = move |at: &usize| {
                    page[at.saturating_sub(8)..(at + 8).min(4096)]
                        .iter()
                        .any(|it| ![0, b'0'].contains(it))
                };
                (0..4096).filter(is_used).map(move |at| number * 4096 + at)
            });
        bytes.flat_map(|at| at * 8..at * 8 + 8).collect()
    }
}

#[test]
fn a_sample_of_flips_lets_nobody_back_in() {
    for &scheme in Scheme::ALL {
        let (specimen, rng) = (Specimen::new(Suite::new(scheme, None).unwrap()), &mut rng(1));
        let bits = specimen.telling_bits();
        let sample: Vec<_> = (0..400).map(|_| bits[below(rng, bits.len())]).collect();
        assert!((1..200).contains(&specimen.sweep(&sample)), "both outcomes must occur");
    }
}

/// The records do not depend on the backend, and the smallest one keeps this to minutes.
#[test]
#[ignore = "tests/slow/flips runs it"]
fn no_flip_lets_anybody_back_in() {
    for &scheme in Scheme::ALL {
        let backend = (scheme != Scheme::Tree).then_some(Backend::InsecureExponent);
        let specimen = Specimen::new(Suite::new(scheme, backend).unwrap());
        let bits: Vec<_> = (0..8 * specimen.file.len()).collect();
        let harmless = specimen.sweep(&bits);
        println!(
            "{scheme}: {} flips, {} refused, {harmless} harmless",
            bits.len(),
            bits.len() - harmless
        );
    }
}
