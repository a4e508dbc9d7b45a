//! Armor and ciphertexts. An input starts with four bytes that say where a stream is cut.

use std::io::{self, Read};
use std::sync::LazyLock;

use base64ct::{Base64, Encoding};
use rhibe::{
    Backend, EncryptOptions, Info, Kind, PrivateKey, ReadOptions, Result, Scheme, inspect,
    inspect_stream,
};

use crate::Target;
use crate::check::{outcome, seeks};
use crate::edits::{self, FROM_END, FROM_START, SCALED};
use crate::forge::MAGIC;
use crate::world::{MESSAGE, PERIOD, SYSTEMS, System};

/// The rest of an input is text.
pub const ARMOR: Target = Target { seeds: armor_seeds, run: armor };
/// The rest is a byte that chooses a real ciphertext, and edits to it.
pub const CIPHERTEXT: Target = Target { seeds: ciphertext_seeds, run: ciphertext };

const CUTS: [u8; 4] = [0, 2, 7, 30];
const CHUNK: usize = 64 * 1024;
const AAD: &[u8] = b"invoice";

/// Pieces of 1 to 65,026 bytes, in a cycle of four lengths.
struct Pieces<'a>([u8; 4], &'a [u8]);

impl<'a> Iterator for Pieces<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let length = self.1.len().min(1 + usize::from(self.0[0]).pow(2));
        self.0.rotate_left(1);
        self.1.split_off(..length).filter(|piece| !piece.is_empty())
    }
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let piece = self.next().unwrap_or_default();
        buffer[..piece.len()].copy_from_slice(piece);
        Ok(piece.len())
    }
}

/// A result that can be compared, down to the words of its error.
fn said<T>(result: &Result<T>) -> std::result::Result<&T, String> {
    result.as_ref().map_err(ToString::to_string)
}

#[track_caller]
fn inspect_both_ways(cuts: [u8; 4], data: &[u8]) -> Option<Info> {
    let whole = inspect(data);
    assert_eq!(said(&whole), said(&inspect_stream(Pieces(cuts, data))));
    outcome(whole)
}

fn split_around<'a>(text: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = text.windows(mark.len()).position(|window| window == mark)?;
    Some((&text[..at], &text[at + mark.len()..]))
}

/// The binary form, by the rules of docs/format.md and with no state machine.
fn plainly_unarmored(input: &[u8]) -> Option<Vec<u8>> {
    const BEGIN: &[u8] = b"-----BEGIN RHIBE ";
    if input.starts_with(MAGIC) {
        return Some(input.to_vec());
    }
    let text: Vec<u8> = input.iter().copied().filter(|byte| *byte != 0).collect();
    let (label, rest) = split_around(split_around(&text, BEGIN)?.1, b"-----")?;
    let (body, after) = split_around(rest, &[b"-----END RHIBE ", label, b"-----"].concat())?;
    if label.len() > 36 || split_around(after, BEGIN).is_some() {
        return None;
    }
    let body: String = str::from_utf8(body).ok()?.split_ascii_whitespace().collect();
    Base64::decode_vec(&body).ok().filter(|binary| binary.starts_with(MAGIC))
}

fn armor_seeds() -> Vec<Vec<u8>> {
    let mut texts: Vec<Vec<u8>> = Vec::new();
    for system in SYSTEMS.iter() {
        let (params, top) = (&system.params, &system.levels[0]);
        let options = EncryptOptions::new().armor(true);
        texts.push(params.encrypt_with("eng", PERIOD, MESSAGE, options).unwrap());
        texts.push(top.private_key.to_armor().as_bytes().into());
        texts.extend(system.evaluator_key.iter().map(|key| key.to_armor().as_bytes().into()));
        if params.suite().scheme == Scheme::Tree {
            texts.extend([params.to_armor().into(), top.update.to_armor().into()]);
            texts.push(top.ciphertext.clone());
        } else if params.suite().backend == Backend::InsecureExponent {
            let mail = format!("\u{feff}Your key:\r\n{}-- \r\nIT", *top.private_key.to_armor());
            texts.push(mail.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
    }
    texts.iter().map(|text| [&CUTS, &text[..]].concat()).collect()
}

fn armor(data: &[u8]) {
    let Some((&cuts, text)) = data.split_first_chunk() else { return };
    let (info, binary) = (inspect_both_ways(cuts, text), plainly_unarmored(text));
    let expected = binary.as_ref().and_then(|binary| inspect(binary).ok());
    assert_eq!(info.is_some(), expected.is_some());
    if let (Some(info), Some(mut expected)) = (info, expected) {
        expected.armored = !text.starts_with(MAGIC);
        assert_eq!(info, expected);
    }
    // Loading reads armor by another path than inspecting does.
    let reload = |data: &[u8]| PrivateKey::from_bytes(data).map(|key| key.to_bytes());
    assert!(outcome(reload(text)) == binary.and_then(|binary| reload(&binary).ok()));
}

/// A real message for `eng/alice`.
struct Message {
    system: &'static System,
    plaintext: Vec<u8>,
    ciphertext: Vec<u8>,
}

static MESSAGES: LazyLock<Vec<Message>> = LazyLock::new(|| {
    let mut messages = Vec::new();
    for system in SYSTEMS.iter() {
        let mut add = |to: &[&str], length: usize, options: EncryptOptions<'_>| {
            let plaintext: Vec<u8> = (0..length).map(|at| (at % 251) as u8).collect();
            let options = options.aad(AAD);
            let ciphertext = system.params.encrypt_with(to, PERIOD, &plaintext, options).unwrap();
            messages.push(Message { system, plaintext, ciphertext });
        };
        let plain = EncryptOptions::new();
        add(&["eng/alice"], 0, plain);
        add(&["ops", "eng/alice", "eng/bob"], 20, plain);
        // Chunks and armor are the same in every suite.
        if system.params.suite().backend == Backend::InsecureExponent {
            add(&["eng/alice"], 900, plain.armor(true));
            add(&["eng/alice"], CHUNK, plain);
            add(&["eng/alice"], 2 * CHUNK + 1, plain);
            add(&["eng/alice"], 2 * CHUNK + 1, plain.signer(&system.levels[0].decryption_key));
        }
    }
    messages
});

fn ciphertext_seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (number, message) in (0..).zip(MESSAGES.iter()) {
        for (anchor, offset) in [(FROM_START, 45), (FROM_END, 100), (SCALED, 1 << 15)] {
            let edit = edits::rewrite(std::slice::from_ref(&message.ciphertext), 0, anchor, offset);
            seeds.push([&CUTS[..], &[number], &edit].concat());
        }
    }
    seeds
}

fn ciphertext(data: &[u8]) {
    let Some((&cuts, [number, edits @ ..])) = data.split_first_chunk() else { return };
    let message = &MESSAGES[usize::from(*number) % MESSAGES.len()];
    let mut parts = [message.ciphertext.clone()];
    edits::apply(&mut parts, edits);
    let [altered] = parts;
    let info = inspect_both_ways(cuts, &altered);

    // The recipient's key, or its parent's.
    let key = &message.system.levels[usize::from(cuts[0] & 1)].decryption_key;
    let whole = message.system.params.decrypt_with(key, &altered, AAD);
    let (mut decryptor, mut written) = (message.system.params.decryptor(key, AAD).unwrap(), vec![]);
    let pushed = Pieces(cuts, &altered).try_for_each(|piece| decryptor.update(piece, &mut written));
    let finished = decryptor.finish(&mut written);
    assert!(pushed.is_ok() || finished.is_err(), "a stream went on after it failed");
    assert!(message.plaintext.starts_with(&written), "unchecked plaintext was written");
    assert!(said(&whole) == said(&pushed.and(finished).map(|()| written)));

    let is_intact = plainly_unarmored(&altered) == plainly_unarmored(&message.ciphertext);
    assert!(outcome(whole).as_ref() == is_intact.then_some(&message.plaintext));
    if altered.starts_with(MAGIC) {
        let options = ReadOptions::new().aad(AAD);
        let reader = message.system.params.reader(key, io::Cursor::new(&altered[..]), options);
        seeks(reader, &message.plaintext, is_intact);
    }
    if is_intact {
        let Info { kind, plaintext_size, .. } = info.unwrap();
        assert_eq!(
            plaintext_size,
            (kind == Kind::Ciphertext).then_some(message.plaintext.len() as u64)
        );
    }
}
