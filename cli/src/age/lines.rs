//! What an age recipient and an age identity hold.

use std::time::Duration;

use age_core::primitives::{bech32_decode, bech32_encode_to_fmt};
use bech32::Hrp;
use rhibe::codec::{self, Sink, collect};
use rhibe::frontend::with_binary;
use rhibe::{Error, ErrorKind, Identity, Info, PublicParams, ReaderKey, Result, Scheme, Zeroizing};

const RECIPIENT_LABEL: &str = "age1rhibe";
const VERSION: u8 = 1;
/// An identity that ends with its [`Network`]. One with the default has the first version.
const WITH_NETWORK: u8 = 2;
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
    pub(crate) network: Network,
}

/// The command's options of the same names.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Network {
    pub(crate) timeout: Option<Duration>,
    pub(crate) deadline: Option<Duration>,
    pub(crate) no_cache: bool,
}

impl Network {
    fn write(self, sink: &mut dyn Sink) {
        for time in [self.timeout, self.deadline] {
            sink.u64(time.map_or(0, |time| time.as_micros().max(1) as u64));
        }
        sink.u8(self.no_cache.into());
    }

    fn read(reader: &mut codec::Reader<'_>) -> Result<Self> {
        let mut time = || reader.u64().map(|it| (it > 0).then(|| Duration::from_micros(it)));
        Ok(Self { timeout: time()?, deadline: time()?, no_cache: reader.flag()? })
    }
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
        encode(RECIPIENT_LABEL, VERSION, RECIPIENT_LINE, write).map(|line| line.to_string())
    }

    pub(crate) fn from_line(line: &str) -> Option<Self> {
        let is_ours =
            |label: Hrp| (label.to_lowercase() == RECIPIENT_LABEL).then_some(()).ok_or(());
        let bytes = bech32_decode(line, drop, is_ours, |_, bytes| Ok(bytes.collect::<Vec<_>>()));
        Self::read(&bytes.ok()?).ok()
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        decode(bytes, VERSION, RECIPIENT_LINE, |reader| {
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
    /// As many identities as its keys need, or `None` if age could not read that of one key.
    pub(crate) fn to_lines(&self) -> Option<Zeroizing<String>> {
        self.lines_of(&self.keys)
    }

    fn lines_of(&self, keys: &[Key]) -> Option<Zeroizing<String>> {
        self.line_of(keys).or_else(|| {
            let (first, rest) = keys.split_at_checked(keys.len() / 2).filter(|_| keys.len() > 1)?;
            Some([self.lines_of(first)?.as_str(), &self.lines_of(rest)?].concat().into())
        })
    }

    /// With its line break.
    pub(crate) fn line_of(&self, keys: &[Key]) -> Option<Zeroizing<String>> {
        let (count, key_count) =
            (self.evaluators.len().try_into().ok()?, keys.len().try_into().ok()?);
        let network = Some(self.network).filter(|network| *network != Network::default());
        let version = network.map_or(VERSION, |_| WITH_NETWORK);
        let mut line = encode("age-plugin-rhibe-", version, IDENTITY_LINE, |sink| {
            sink.sized(self.address.as_bytes());
            sink.u8(count);
            self.evaluators.iter().for_each(|evaluator| sink.sized(evaluator.as_bytes()));
            sink.u8(key_count);
            keys.iter().for_each(|key| sink.sized(&key.binary));
            network.iter().for_each(|network| network.write(sink));
        })?;
        line.make_ascii_uppercase();
        // rage fails on a file whose first line is long.
        let comment = if line.len() < RECIPIENT_LINE - 2 { "" } else { "# A rhibe identity\n" };
        Some([comment, &line, "\n"].concat().into())
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        let has_network = bytes.starts_with(&[WITH_NETWORK]);
        decode(bytes, if has_network { WITH_NETWORK } else { VERSION }, IDENTITY_LINE, |reader| {
            let (address, count) = (text(reader)?.to_owned().into(), reader.u8()?.into());
            let evaluators = reader.repeat(count, |it| text(it).map(str::to_owned))?.into();
            let count = reader.u8()?.into();
            let keys = reader.repeat(count, |reader| Key::new(reader.sized()?))?;
            if keys.is_empty() {
                return Err(malformed("it holds no key"));
            }
            let network = has_network.then(|| Network::read(reader)).transpose()?;
            Ok(Self { address, evaluators, keys, network: network.unwrap_or_default() })
        })
    }
}

fn encode(
    prefix: &str,
    version: u8,
    limit: usize,
    write: impl Fn(&mut dyn Sink),
) -> Option<Zeroizing<String>> {
    let bytes = Zeroizing::new(collect(|sink| {
        sink.u8(version);
        write(sink);
    }));
    // Sized once, since it may hold a key.
    let mut line = Zeroizing::new(String::with_capacity(2 * bytes.len() + 64));
    bech32_encode_to_fmt(&mut *line, Hrp::parse(prefix).ok()?, &bytes).ok()?;
    (line.len() + 2 <= limit).then_some(line)
}

fn decode<T>(
    bytes: &[u8],
    version: u8,
    limit: usize,
    read: impl FnOnce(&mut codec::Reader<'_>) -> Result<T>,
) -> Result<T> {
    match bytes {
        _ if bytes.len() > limit / 8 * 5 => Err(malformed("it is too long")),
        [own, rest @ ..] if *own == version => codec::Reader::whole(rest, read),
        _ => Err(malformed("it is damaged, or needs a newer age-plugin-rhibe")),
    }
}

fn text<'a>(reader: &mut codec::Reader<'a>) -> Result<&'a str> {
    str::from_utf8(reader.sized()?).map_err(|_| malformed("it holds text that is not UTF-8"))
}

fn malformed(what: &str) -> Error {
    Error::new(ErrorKind::Format, what)
}
