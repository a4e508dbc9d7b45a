//! What an age recipient and an age identity hold.

use age_core::primitives::bech32_encode_to_fmt;
use bech32::Hrp;
use rhibe::codec::{self, Sink, collect};
use rhibe::frontend::with_binary;
use rhibe::{Error, ErrorKind, Identity, Info, PublicParams, ReaderKey, Result, Scheme, Zeroizing};

const VERSION: u8 = 1;
/// The longest lines that age reads, with their line breaks.
const RECIPIENT_LINE: usize = 8 * 1024;
const IDENTITY_LINE: usize = 64 * 1024;

/// Where a sender gets the parameters.
pub(crate) enum Source {
    /// An address, with a fingerprint and no password.
    Board(String),
    Params(PublicParams),
}

/// A name to encrypt to.
pub(crate) struct Recipient {
    pub(crate) name: Identity,
    pub(crate) source: Source,
}

/// What age calls an identity.
pub(crate) struct Reader {
    pub(crate) address: Zeroizing<String>,
    /// URLs or absolute paths, in place of the board's list.
    pub(crate) evaluators: Zeroizing<Vec<String>>,
    /// One or more, of one system.
    pub(crate) keys: Vec<Key>,
}

/// A private or a decryption key, locked or not.
pub(crate) struct Key {
    pub(super) binary: Zeroizing<Vec<u8>>,
    pub(crate) info: Info,
}

impl Key {
    /// It needs no passphrase.
    pub(crate) fn new(data: &[u8]) -> Result<Self> {
        with_binary(data, |binary| match ReaderKey::from_bytes(binary) {
            Err(error) if error.kind() != ErrorKind::Passphrase => Err(error),
            _ => Ok(Self { binary: binary.to_vec().into(), info: rhibe::inspect(binary)? }),
        })
    }

    pub(super) fn identity(&self) -> Identity {
        self.info.identity.clone().unwrap_or_default()
    }
}

impl Recipient {
    /// `None` if age could not read it, or if its parameters are not `tree`'s.
    pub(crate) fn to_line(&self) -> Option<String> {
        let (has_params, source) = match &self.source {
            Source::Board(address) => (false, address.clone().into_bytes()),
            Source::Params(params) if params.suite().scheme != Scheme::Tree => return None,
            Source::Params(params) => (true, params.sender_params().to_bytes()),
        };
        let write = |sink: &mut dyn Sink| {
            sink.sized(self.name.to_string().as_bytes());
            sink.u8(has_params.into());
            sink.sized(&source);
        };
        encode("age1rhibe", RECIPIENT_LINE, write).map(|line| line.to_string())
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        decode(bytes, RECIPIENT_LINE, |reader| {
            let name = text(reader)?.parse()?;
            let source = match reader.flag()? {
                true => Source::Params(PublicParams::from_bytes(reader.sized()?)?),
                false => Source::Board(text(reader)?.into()),
            };
            Ok(Self { name, source })
        })
    }
}

impl Reader {
    /// With its line break, or `None` if age could not read it.
    pub(crate) fn to_line(&self) -> Option<Zeroizing<String>> {
        let (count, keys) =
            (self.evaluators.len().try_into().ok()?, self.keys.len().try_into().ok()?);
        let mut line = encode("age-plugin-rhibe-", IDENTITY_LINE, |sink| {
            sink.sized(self.address.as_bytes());
            sink.u8(count);
            self.evaluators.iter().for_each(|evaluator| sink.sized(evaluator.as_bytes()));
            sink.u8(keys);
            self.keys.iter().for_each(|key| sink.sized(&key.binary));
        })?;
        line.make_ascii_uppercase();
        // rage fails on a file whose first line is long.
        let comment = if line.len() < RECIPIENT_LINE - 2 { "" } else { "# A rhibe identity\n" };
        Some([comment, &line, "\n"].concat().into())
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        decode(bytes, IDENTITY_LINE, |reader| {
            let (address, count) = (text(reader)?.to_owned().into(), reader.u8()?.into());
            let evaluators = reader.repeat(count, |it| text(it).map(str::to_owned))?.into();
            let count = reader.u8()?.into();
            let keys = reader.repeat(count, |reader| Key::new(reader.sized()?))?;
            if keys.is_empty() {
                return Err(malformed("it holds no key"));
            }
            Ok(Self { address, evaluators, keys })
        })
    }
}

fn encode(prefix: &str, limit: usize, write: impl Fn(&mut dyn Sink)) -> Option<Zeroizing<String>> {
    let bytes = Zeroizing::new(collect(|sink| {
        sink.u8(VERSION);
        write(sink);
    }));
    // Sized once, since it may hold a key.
    let mut line = Zeroizing::new(String::with_capacity(2 * bytes.len() + 64));
    bech32_encode_to_fmt(&mut *line, Hrp::parse(prefix).ok()?, &bytes).ok()?;
    (line.len() + 2 <= limit).then_some(line)
}

fn decode<T>(
    bytes: &[u8],
    limit: usize,
    read: impl FnOnce(&mut codec::Reader<'_>) -> Result<T>,
) -> Result<T> {
    match bytes {
        _ if bytes.len() > limit / 8 * 5 => Err(malformed("it is too long")),
        [VERSION, rest @ ..] => codec::Reader::whole(rest, read),
        _ => Err(malformed("it is damaged, or needs a newer age-plugin-rhibe")),
    }
}

fn text<'a>(reader: &mut codec::Reader<'a>) -> Result<&'a str> {
    str::from_utf8(reader.sized()?).map_err(|_| malformed("it holds text that is not UTF-8"))
}

fn malformed(what: &str) -> Error {
    Error::new(ErrorKind::Format, what)
}
