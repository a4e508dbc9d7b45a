//! An input as a list of edits, for real objects that are too large to be inputs themselves.
//!
//! An edit is a byte of choices, a `u16` offset, a `u16` length and, unless it deletes, that many
//! bytes. Two bits each choose the part, where the offset counts from, and the operation.

/// An offset counts from the start.
pub const FROM_START: u8 = 0;
/// An offset counts back from the end.
pub const FROM_END: u8 = 1;
/// An offset is a fraction of the length.
pub const SCALED: u8 = 2;

fn position(anchor: u8, offset: usize, length: usize) -> usize {
    match anchor {
        FROM_START => offset.min(length),
        FROM_END => length.saturating_sub(offset),
        _ => (offset * length) >> 16,
    }
}

pub fn apply(parts: &mut [Vec<u8>], mut edits: &[u8]) {
    while let Some((&[choices, a, b, c, d], rest)) = edits.split_first_chunk() {
        let part = &mut parts[usize::from(choices & 3) % parts.len()];
        let start = position(choices >> 2 & 3, u16::from_be_bytes([a, b]).into(), part.len());
        let length = usize::from(u16::from_be_bytes([c, d]));
        let given = length.min(rest.len());
        let (removed, added) = match choices >> 4 & 3 {
            2 => (0, given),
            3 => (length, 0),
            _ => (given, given),
        };
        let tail = part.split_off(part.len().min(start + removed));
        part.truncate(start);
        part.extend_from_slice(&rest[..added]);
        part.extend_from_slice(&tail);
        edits = &rest[added..];
    }
}

/// An edit that writes up to 100 bytes over themselves, which gives the fuzzer real ones to alter.
pub fn rewrite(parts: &[Vec<u8>], part: u8, anchor: u8, offset: u16) -> Vec<u8> {
    let bytes = &parts[usize::from(part)];
    let bytes = &bytes[position(anchor, offset.into(), bytes.len())..];
    let bytes = &bytes[..bytes.len().min(100)];
    [&[part | anchor << 2][..], &offset.to_be_bytes(), &[0, bytes.len() as u8], bytes].concat()
}
