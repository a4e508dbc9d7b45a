//! Detached signatures, and the signed text inside a ciphertext.

use std::io::Cursor;
use std::sync::LazyLock;

use chacha20::ChaCha20Rng;
use rhibe::rand_core::{Rng, SeedableRng};
use rhibe::{Backend, EncryptOptions, ReadOptions, inspect};

use crate::Target;
use crate::check::{outcome, seeks};
use crate::edits::{self, FROM_END, FROM_START, SCALED};
use crate::forge::{MAGIC, PREFIX, hash, mended, open_chunks, prf, seal_chunks, sized};
use crate::world::{MESSAGE, PERIOD, SYSTEMS, System};

/// An input is the signature, with any checksum.
pub const SIGNATURE: Target = Target { seeds: || SIGNATURES.clone(), run: signature };
/// An input is a byte that chooses a real message, and edits to what its payload holds. They are
/// sealed again, as any recipient could do.
pub const SIGNED_CIPHERTEXT: Target = Target { seeds: signed_seeds, run: signed_ciphertext };

const BLOCK: usize = 128 * 1024;

fn systems() -> impl Iterator<Item = &'static System> {
    SYSTEMS.iter().filter(|system| system.params.suite().backend != Backend::InsecureClt13)
}

static SIGNATURES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let sign = |system: &'static System| {
        system
            .levels
            .iter()
            .map(|level| system.params.sign(&level.decryption_key, MESSAGE).unwrap())
    };
    systems().flat_map(sign).collect()
});

fn signature(data: &[u8]) {
    let (data, params) = (mended(data), &System::of(data).params);
    let claimed = outcome(inspect(&data)).and_then(|info| info.identity);
    let sender = claimed.unwrap_or_else(|| "eng".parse().unwrap());
    let period = outcome(params.verify(&data, MESSAGE, &sender, Some(0)));
    if data.starts_with(MAGIC) {
        assert_eq!(period, SIGNATURES.contains(&data).then_some(PERIOD));
    }
    assert!(outcome(params.verify(&data, b"Meet at one.", &sender, Some(0))).is_none());
}

/// A message from `eng` to `eng/alice`, taken apart.
struct Signed {
    system: &'static System,
    plaintext: Vec<u8>,
    preamble: Vec<u8>,
    key: [u8; 32],
    /// The head and the blocks.
    payload: Vec<u8>,
}

impl Signed {
    fn new(system: &'static System, length: usize) -> Self {
        let plaintext: Vec<u8> = (0..length).map(|at| (at % 251) as u8).collect();
        let (params, rng) = (&system.params, || ChaCha20Rng::seed_from_u64(length as u64));
        let options = EncryptOptions::new().signer(&system.levels[0].decryption_key);
        let whole = params.encrypt_with_rng("eng/alice", PERIOD, &plaintext, options, &mut rng());
        // The caller's generator seeds the call's, whose first draw is the message's secret.
        let (whole, mut secret) = (whole.unwrap(), [0; 32]);
        rng().fill_bytes(&mut secret);
        ChaCha20Rng::from_seed(secret).fill_bytes(&mut secret);
        let stanzas = u32::from_be_bytes(*whole[PREFIX + 10..].first_chunk().unwrap());
        let before = &whole[..PREFIX + 14 + stanzas as usize];
        let key = prf(&secret, "payload", &hash("preamble", &sized(before), &[]));
        let (preamble, sealed) = whole.split_at(before.len() + 32);
        Self {
            system,
            plaintext,
            preamble: preamble.into(),
            key,
            payload: open_chunks(&key, sealed),
        }
    }
}

static MESSAGES: LazyLock<Vec<Signed>> = LazyLock::new(|| {
    let lengths = |system: &System| match system.params.suite().backend {
        Backend::InsecureExponent => &[0, 20, BLOCK, 2 * BLOCK + 1][..],
        _ => &[20],
    };
    let each = |system| lengths(system).iter().map(move |length| Signed::new(system, *length));
    systems().flat_map(each).collect()
});

fn signed_seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (number, message) in (0..).zip(MESSAGES.iter()) {
        for (anchor, offset) in
            [(FROM_START, 0), (FROM_START, 32), (FROM_END, 100), (SCALED, 1 << 15)]
        {
            let edit = edits::rewrite(std::slice::from_ref(&message.payload), 0, anchor, offset);
            seeds.push([&[number][..], &edit].concat());
        }
    }
    seeds
}

fn signed_ciphertext(data: &[u8]) {
    let [number, edits @ ..] = data else { return };
    let message = &MESSAGES[usize::from(*number) % MESSAGES.len()];
    let mut parts = [message.payload.clone()];
    edits::apply(&mut parts, edits);
    let altered = [&message.preamble[..], &seal_chunks(&message.key, &parts[0])].concat();

    let (System { params, levels, .. }, mut written) = (message.system, Vec::new());
    let (key, options) = (&levels[1].decryption_key, ReadOptions::new().since(0));
    let origin = outcome(params.open_stream(key, &altered[..], &mut written, options));
    assert!(message.plaintext.starts_with(&written), "unsigned text was written");
    assert_eq!(origin.is_some(), parts[0] == message.payload);
    let reader = params.reader(key, Cursor::new(&altered[..]), options);
    seeks(reader, &message.plaintext, origin.is_some());
    if let Some(origin) = origin {
        assert!(written == message.plaintext && origin.sender.unwrap().to_string() == "eng");
    }
}
