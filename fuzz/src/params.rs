//! Parameters. An input is an object with any hashes, or else a byte that chooses a system, a byte
//! of choices, and edits to that system's body and bulk.

use rhibe::{Authority, DecryptionKey, PublicParams, Scheme};

use crate::Target;
use crate::authority::exercise;
use crate::check::outcome;
use crate::edits::{self, FROM_END, FROM_START, SCALED};
use crate::forge::{self, MAGIC, PREFIX, key_in, params_in, relabel, sized, sized_at, with_field};
use crate::keys::load;
use crate::world::{MESSAGE, PERIOD, SYSTEMS, System};

pub const PARAMS: Target = Target { seeds, run };

const SENDER: u8 = 1;
/// Running a root on the parameters is slow, so not every input does.
const WITH_ROOT: u8 = 2;

/// The prefix, then the body with its checksum and, in full parameters, the bulk.
fn split(system: &System, choices: u8) -> (Vec<u8>, Vec<Vec<u8>>) {
    if choices & SENDER != 0 {
        let mut prefix = system.params.sender_params().to_bytes();
        let body = prefix.split_off(PREFIX);
        return (prefix, vec![body]);
    }
    let bytes = &system.params_bytes;
    let bulk = sized_at(bytes, PREFIX).unwrap();
    (bytes[..PREFIX].to_vec(), vec![bytes[bulk.end..].to_vec(), bytes[bulk].to_vec()])
}

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (number, system) in (0..).zip(SYSTEMS.iter()) {
        for (choices, part, offset) in [(SENDER, 0, 32), (WITH_ROOT, 1, 0)] {
            let parts = split(system, choices).1;
            for (anchor, offset) in [(FROM_START, offset), (FROM_END, 100), (SCALED, 9000)] {
                let edit = edits::rewrite(&parts, part, anchor, offset);
                seeds.push([&[number, choices], &edit[..]].concat());
            }
        }
        if system.params.suite().scheme == Scheme::Tree {
            seeds.extend([system.params_bytes.clone(), system.params.sender_params().to_bytes()]);
        }
    }
    seeds
}

fn run(data: &[u8]) {
    match data {
        _ if data.starts_with(MAGIC) => attempt(data, WITH_ROOT),
        &[number, choices, ref edits @ ..] => {
            let (prefix, mut parts) = split(&SYSTEMS[usize::from(number) % SYSTEMS.len()], choices);
            edits::apply(&mut parts, edits);
            let bulk = parts.get(1).map_or_else(Vec::new, |bulk| sized(bulk));
            attempt(&[&prefix[..], &bulk, &parts[0]].concat(), choices);
        }
        _ => {}
    }
}

fn attempt(data: &[u8], choices: u8) {
    let Some(params) = load(data, PublicParams::from_bytes, PublicParams::to_bytes) else { return };
    let (system, fingerprint) = (System::of(data), params.fingerprint());
    let top = &system.levels[0];
    params.current_period().unwrap();

    let mut key = top.decryption_key.to_bytes();
    relabel(&mut key, fingerprint);
    let key = DecryptionKey::from_bytes(&key).unwrap();
    if let Some(ciphertext) = outcome(params.encrypt("eng/alice", PERIOD, MESSAGE))
        && let Some(plaintext) = outcome(params.decrypt(&key, &ciphertext))
    {
        assert_eq!(plaintext, MESSAGE);
    }

    if choices & WITH_ROOT != 0 && !params.is_sender_only() {
        outcome(params.delegate(&key, "eng/alice"));
        let field = params_in(&top.export).unwrap();
        let mut export = with_field(&top.export, field, &forge::mended(data));
        let evaluator_key = key_in(&export).unwrap();
        relabel(&mut export[evaluator_key], fingerprint);
        relabel(&mut export, fingerprint);
        if let Some(root) = outcome(Authority::from_bytes(&export)) {
            exercise(system, &root);
        }
    }
}
