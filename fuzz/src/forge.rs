//! Mends the hashes of an altered object, as anyone can, so that the parser behind them sees it.

use std::ops::Range;

use rhibe::{Fingerprint, Kind};
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use ring::hmac;
use sha2::{Digest, Sha256};

pub const MAGIC: &[u8] = b"\x89RHIBE\r\n\n";
pub const PREFIX: usize = 45;
pub const CHECKSUM: usize = 16;
const CHUNK: usize = 64 * 1024;
const TAG: usize = 16;
const KIND: usize = 10;
/// The scheme and the backend.
pub const SUITE: Range<usize> = 11..13;
const FINGERPRINT: Range<usize> = 13..PREFIX;

pub fn hash(label: &str, first: &[u8], second: &[u8]) -> [u8; 32] {
    let hash = Sha256::new_with_prefix(format!("rhibe/1/{label}\0"));
    hash.chain_update(first).chain_update(second).finalize().into()
}

pub fn prf(key: &[u8], label: &str, data: &[u8]) -> [u8; 32] {
    let data = [format!("rhibe/1/{label}\0").as_bytes(), data].concat();
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), &data).as_ref().try_into().unwrap()
}

fn convert_chunks(
    key: &[u8; 32],
    input: &[u8],
    length: usize,
    convert: impl Fn(&LessSafeKey, Nonce, &mut Vec<u8>),
) -> Vec<u8> {
    let key = LessSafeKey::new(UnboundKey::new(&AES_256_GCM, key).unwrap());
    let (count, mut output) = (input.len().div_ceil(length).max(1), Vec::new());
    for number in 0..count {
        let mut chunk = input[number * length..input.len().min((number + 1) * length)].to_vec();
        let nonce = ((number as u128) << 8 | u128::from(number + 1 == count)).to_be_bytes();
        convert(&key, Nonce::try_assume_unique_for_key(&nonce[4..]).unwrap(), &mut chunk);
        output.extend(chunk);
    }
    output
}

/// A payload, as anyone who knows its key can make one.
pub fn seal_chunks(key: &[u8; 32], text: &[u8]) -> Vec<u8> {
    convert_chunks(key, text, CHUNK, |key, nonce, chunk| {
        key.seal_in_place_append_tag(nonce, Aad::empty(), chunk).unwrap();
    })
}

pub fn open_chunks(key: &[u8; 32], payload: &[u8]) -> Vec<u8> {
    convert_chunks(key, payload, CHUNK + TAG, |key, nonce, chunk| {
        let length = key.open_in_place(nonce, Aad::empty(), chunk).unwrap().len();
        chunk.truncate(length);
    })
}

/// The contents of the sized field that starts at `at`, if they fit.
pub fn sized_at(bytes: &[u8], at: usize) -> Option<Range<usize>> {
    let length = u64::from_be_bytes(*bytes.get(at..)?.first_chunk()?);
    let end = usize::try_from(length).ok()?.checked_add(at + 8)?;
    (end <= bytes.len()).then_some(at + 8..end)
}

pub fn sized(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u64).to_be_bytes(), bytes].concat()
}

/// Mends the checksum, and in parameters the bulk's hash and the fingerprint, where there is room.
pub fn mend(object: &mut [u8]) -> Option<()> {
    let (object, checksum) = object.split_last_chunk_mut::<CHECKSUM>()?;
    let (prefix, mut body) = object.split_at_mut_checked(PREFIX)?;
    let is_full = prefix[KIND] == Kind::PublicParams as u8;
    if is_full {
        let bulk = sized_at(body, 0)?;
        let digest = hash("keying", &body[bulk.clone()], &[]);
        body = &mut body[bulk.end..];
        body.iter_mut().zip(digest).for_each(|(byte, right)| *byte = right);
    }
    if is_full || prefix[KIND] == Kind::SenderParams as u8 {
        let fingerprint = hash("fingerprint", &prefix[SUITE], body);
        prefix[FINGERPRINT].copy_from_slice(&fingerprint);
    }
    checksum.copy_from_slice(&hash("checksum", prefix, body)[..CHECKSUM]);
    Some(())
}

pub fn mended(object: &[u8]) -> Vec<u8> {
    let mut object = object.to_vec();
    mend(&mut object);
    object
}

/// Moves a real object to another system.
pub fn relabel(object: &mut [u8], fingerprint: Fingerprint) {
    if !object.is_empty() {
        object[FINGERPRINT].copy_from_slice(fingerprint.as_bytes());
        mend(object);
    }
}

/// Where an export's parameters lie.
pub fn params_in(export: &[u8]) -> Option<Range<usize>> {
    sized_at(export, PREFIX + 16)
}

/// Where an export's private key or evaluator key lies.
pub fn key_in(export: &[u8]) -> Option<Range<usize>> {
    sized_at(export, params_in(export)?.end + 1)
}

/// `export` with other contents in one of its sized fields.
pub fn with_field(export: &[u8], field: Range<usize>, contents: &[u8]) -> Vec<u8> {
    [&export[..field.start - 8], &sized(contents), &export[field.end..]].concat()
}
