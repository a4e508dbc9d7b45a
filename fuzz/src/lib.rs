//! The bodies of the fuzz targets, and the seeds that they start from.

mod age;
mod allocator;
mod authority;
mod board;
mod check;
mod data;
mod edits;
mod evaluator;
mod forge;
mod keys;
mod locks;
mod params;
mod people;
mod quorum;
mod signatures;
mod streams;
mod text;
mod world;

// By path, since the command's crate would bring in TLS, HTTP and SQLite.
#[path = "../../cli/src/encoding.rs"]
mod encoding;
#[allow(dead_code, unused_imports)]
#[path = "../../cli/src/names/mod.rs"]
mod names;
#[allow(dead_code)]
#[path = "../../cli/src/period.rs"]
mod period;
#[allow(dead_code)]
#[path = "../../cli/src/report.rs"]
mod report;
#[path = "../../cli/src/staff/mod.rs"]
mod staff;

use std::path::Path;
use std::{env, fs};

pub use crate::age::{AGE_LINE, AGE_STANZA};
pub use crate::authority::AUTHORITY;
pub use crate::board::{ADDRESS, BOARD};
pub use crate::data::{BATCH, RANGES};
pub use crate::evaluator::{EVALUATOR_KEY, EVALUATOR_REPLY, EVALUATOR_REQUEST};
pub use crate::keys::{DECRYPTION_KEY, PRIVATE_KEY, UPDATE_KEY};
pub use crate::locks::LOCKED;
pub use crate::params::PARAMS;
pub use crate::people::{DEVICE, STAFF_LIST};
pub use crate::quorum::{QUORUM_REPLY, QUORUM_REQUEST};
pub use crate::signatures::{SIGNATURE, SIGNED_CIPHERTEXT};
pub use crate::streams::{ARMOR, CIPHERTEXT};
pub use crate::text::{IDENTITY, NAME_LIST};

/// One parser under test.
pub struct Target {
    /// Inputs that the parser accepts.
    seeds: fn() -> Vec<Vec<u8>>,
    /// Tries one input, and panics on a fault.
    pub run: fn(&[u8]),
}

impl Target {
    /// Makes the real objects, and writes the seeds to `RHIBE_FUZZ_CORPUS` if that is set.
    pub fn start(&self) {
        // The same objects in every process, or a saved input would not fail twice.
        // SAFETY: libFuzzer calls this before it starts a thread.
        unsafe { env::set_var("RHIBE_INSECURE_SEED", "fuzz") };
        let seeds = (self.seeds)();
        if let Some(corpus) = env::var_os("RHIBE_FUZZ_CORPUS") {
            for (number, seed) in seeds.iter().enumerate() {
                fs::write(Path::new(&corpus).join(format!("seed-{number}")), seed).unwrap();
            }
        }
    }
}

/// Gives libFuzzer its entry points.
#[macro_export]
macro_rules! target {
    ($name:ident) => {
        libfuzzer_sys::fuzz_target!(init: $crate::$name.start(), |data: &[u8]| ($crate::$name.run)(data));
    };
}
