//! The one place where a file's bytes become text.

use encoding_rs::Encoding;
use rhibe::Zeroizing;

/// A file's text, which may be secret.
pub(crate) struct Decoded {
    pub(crate) text: Zeroizing<String>,
    pub(crate) encoding: &'static Encoding,
    /// Whether U+FFFD stands in for some bytes.
    pub(crate) is_malformed: bool,
}

/// Reads `bytes` as their byte-order mark says, or else as `unmarked`.
pub(crate) fn decode(bytes: &[u8], unmarked: &'static Encoding) -> Decoded {
    let mut decoder = unmarked.new_decoder();
    // All the room at once: a string that grew would leave a copy unwiped.
    let room = decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(usize::MAX);
    let mut text = Zeroizing::new(String::with_capacity(room));
    let (_, _, is_malformed) = decoder.decode_to_string(bytes, &mut text, true);
    Decoded { text, encoding: decoder.encoding(), is_malformed }
}
