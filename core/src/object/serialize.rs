//! Serde: an object is its armor in a readable format, and its bytes in any other.
//!
//! A label is its text in every format. `Info`, `Child` and `Event` are reports that may gain fields, so
//! they are written and never read.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, Visitor};
use serde::ser::{self, Serialize, SerializeStruct, Serializer};
use zeroize::Zeroizing;

use crate::diagnostics::{Error, Result};
use crate::{
    Authority, AuthorityId, Backend, Child, DecryptionKey, DeviceKey, DeviceRequest, EvaluatorKey,
    Event, Fingerprint, Grant, Identity, Info, Kind, PrivateKey, PublicParams, Scheme, Suite,
    UpdateKey, Value,
};

/// Lets a secret be serialised, **in the clear**. Needs the feature `serde`.
///
/// [`PrivateKey`], [`DecryptionKey`], [`EvaluatorKey`], [`DeviceKey`] and [`Authority`] deserialise as
/// they are, but serialise only inside this, owned or borrowed. In a list, wrap each one. We wipe our copies,
/// and not the serialiser's.
///
/// An authority is serialised as [its export](Authority::to_bytes), and comes back as a second
/// copy, in memory. Issue and update from only one of the two.
///
/// ```
/// # use rhibe::{Authority, ExposedSecret, PrivateKey, Scheme, Setup};
/// # let key = Authority::setup(Setup::new(Scheme::Tree))?.issue("alice")?;
/// let json = serde_json::to_string(&ExposedSecret(&key))?;
/// let key: PrivateKey = serde_json::from_str(&json)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// So a secret never slips out as the field of a struct that is logged:
///
/// ```compile_fail,E0277
/// # use rhibe::{Authority, Scheme, Setup};
/// # let key = Authority::setup(Setup::new(Scheme::Tree))?.issue("alice")?;
/// let json = serde_json::to_string(&key)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExposedSecret<T>(pub T);

type Outcome<T, E> = std::result::Result<T, E>;

/// Hands either form to an object's `from_bytes`, whose errors never quote it.
struct Loader<T>(&'static str, fn(&[u8]) -> Result<T>);

impl<T> Visitor<'_> for Loader<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the armor or the bytes of a rhibe {}", self.0)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Outcome<T, E> {
        self.1(bytes).map_err(E::custom)
    }

    fn visit_byte_buf<E: de::Error>(self, bytes: Vec<u8>) -> Outcome<T, E> {
        self.visit_bytes(&Zeroizing::new(bytes))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Outcome<T, E> {
        self.visit_bytes(text.as_bytes())
    }

    fn visit_string<E: de::Error>(self, text: String) -> Outcome<T, E> {
        self.visit_byte_buf(text.into_bytes())
    }
}

fn load<'de, T, D: Deserializer<'de>>(loader: Loader<T>, from: D) -> Outcome<T, D::Error> {
    // The owned forms, since some formats limit the length of a borrowed one.
    if from.is_human_readable() {
        from.deserialize_string(loader)
    } else {
        from.deserialize_byte_buf(loader)
    }
}

/// What can be saved, secret or not.
trait Stored {
    fn save<S: Serializer>(&self, serializer: S) -> Outcome<S::Ok, S::Error>;
}

macro_rules! stored {
    ($($object:ident),*; |$saved:ident| $checked:expr) => {$(
        impl Stored for $object {
            fn save<S: Serializer>(&self, serializer: S) -> Outcome<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    let $saved = self.to_armor();
                    serializer.serialize_str(&$checked)
                } else {
                    let $saved = self.to_bytes();
                    serializer.serialize_bytes(&$checked)
                }
            }
        }

        impl<'de> Deserialize<'de> for $object {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Outcome<Self, D::Error> {
                load(Loader(stringify!($object), Self::from_bytes), deserializer)
            }
        }
    )*};
}

stored!(PublicParams, UpdateKey, PrivateKey, DecryptionKey, EvaluatorKey; |saved| saved);
stored!(DeviceKey, DeviceRequest, Grant; |saved| saved);
stored!(Authority; |saved| saved.map_err(ser::Error::custom)?);

macro_rules! serialize {
    (|$it:ident, $serializer:ident| $body:expr; $($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, $serializer: S) -> Outcome<S::Ok, S::Error> {
                let $it = self;
                $body
            }
        }
    )*};
}

serialize!(|public, to| public.save(to); PublicParams, UpdateKey, DeviceRequest, Grant);

macro_rules! secrets {
    ($($secret:ident),*) => {$(
        serialize!(|secret, to| secret.0.save(to); ExposedSecret<$secret>, ExposedSecret<&$secret>);

        impl<'de> Deserialize<'de> for ExposedSecret<$secret> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Outcome<Self, D::Error> {
                $secret::deserialize(deserializer).map(Self)
            }
        }
    )*};
}

secrets!(PrivateKey, DecryptionKey, EvaluatorKey, DeviceKey, Authority);

macro_rules! labels {
    ($($label:ty: $parse:expr,)*) => {$(
        serialize!(|label, to| to.collect_str(label); $label);

        impl<'de> Deserialize<'de> for $label {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Outcome<Self, D::Error> {
                let parse: fn(&str) -> Result<Self> = $parse;
                parse(&String::deserialize(deserializer)?).map_err(de::Error::custom)
            }
        }
    )*};
}

labels! {
    Scheme: str::parse,
    Backend: str::parse,
    Kind: str::parse,
    Suite: suite,
    Identity: |text| if text.is_empty() { Ok(Identity::default()) } else { text.parse() },
    Fingerprint: |text| unhex(text).map(Fingerprint),
    AuthorityId: |text| unhex(text).map(AuthorityId),
}

fn suite(text: &str) -> Result<Suite> {
    let malformed = || Error::invalid("a suite is a scheme and a backend, as in tree/bls12-381");
    let (scheme, backend) = text.split_once('/').ok_or_else(malformed)?;
    Suite::new(scheme.parse()?, Some(backend.parse()?))
}

fn unhex<const N: usize>(text: &str) -> Result<[u8; N]> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8);
    let bytes = text.as_bytes().chunks(2).map(byte).collect::<Option<Vec<_>>>();
    let malformed = || Error::invalid(format!("expected {} hex digits", 2 * N));
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or_else(malformed)
}

serialize!(|info, to| to.collect_map(info.fields()); Info);

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Outcome<S::Ok, S::Error> {
        match self {
            Self::Text(text) => text.serialize(serializer),
            Self::Number(number) => number.serialize(serializer),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::List(texts) => texts.serialize(serializer),
        }
    }
}

impl Serialize for Child {
    fn serialize<S: Serializer>(&self, serializer: S) -> Outcome<S::Ok, S::Error> {
        let Self { name, identity, index, revoked_from, holder } = self;
        let mut fields = serializer.serialize_struct("Child", 5)?;
        fields.serialize_field("name", name)?;
        fields.serialize_field("identity", identity)?;
        fields.serialize_field("index", index)?;
        fields.serialize_field("revoked_from", revoked_from)?;
        fields.serialize_field("holder", holder)?;
        fields.end()
    }
}

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Outcome<S::Ok, S::Error> {
        let Self { time, operator, action, holder, names, period } = self;
        let mut fields = serializer.serialize_struct("Event", 6)?;
        fields.serialize_field("time", time)?;
        fields.serialize_field("operator", operator)?;
        fields.serialize_field("action", action.name())?;
        fields.serialize_field("holder", holder)?;
        fields.serialize_field("names", names)?;
        fields.serialize_field("period", period)?;
        fields.end()
    }
}
