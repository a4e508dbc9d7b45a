//! Identities: paths of names.

mod holder;
mod spelling;

use std::fmt::{self, Write};
use std::str::FromStr;

pub(crate) use self::holder::Holder;
use self::spelling::{difference, normalise};
pub(crate) use self::spelling::{fold, stored_name};
use crate::diagnostics::key_text::holds_marked_key;
use crate::diagnostics::{Error, Result};
use crate::limits::{MAX_DEPTH, MAX_IDENTITY_BYTES, MAX_NAME_BYTES};
use crate::support::codec::{Reader, Sink};

/// A path of names, such as `acme/eng/alice`.
///
/// Names are trimmed and put in NFC. A system lowers their case when it uses them, unless it was
/// set up case-sensitive. In text, `\/` is a slash inside a name and `\\` a backslash, so the
/// displayed form always parses back. The root has no names, and displays as the empty string.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Identity {
    names: Vec<String>,
}

impl Identity {
    /// An identity from its names, which may hold slashes.
    pub fn new<N: AsRef<str>>(names: impl IntoIterator<Item = N>) -> Result<Self> {
        let mut identity = Self::default();
        for name in names {
            if identity.depth() == MAX_DEPTH {
                return Err(Error::invalid(format!("an identity has at most {MAX_DEPTH} names")));
            }
            identity.names.push(normalise(name.as_ref())?);
        }
        if identity.names.is_empty() {
            return Err(Error::invalid("an identity needs at least one name"));
        }
        Ok(identity)
    }

    /// The names, from the top down.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of names.
    pub fn depth(&self) -> usize {
        self.names.len()
    }

    /// The first `depth` names.
    pub fn prefix(&self, depth: usize) -> Self {
        Self { names: self.names.iter().take(depth).cloned().collect() }
    }

    /// Whether this is `ancestor` or lies below it.
    pub fn starts_with(&self, ancestor: &Self) -> bool {
        self.names.starts_with(&ancestor.names)
    }

    pub(crate) fn parent(&self) -> Self {
        self.prefix(self.depth().saturating_sub(1))
    }

    /// `name` must come from another identity, and so be valid.
    pub(crate) fn child(&self, name: &str) -> Self {
        Self { names: [self.names.as_slice(), &[name.to_owned()]].concat() }
    }

    pub(crate) fn lowercase(&self) -> Result<Self> {
        // A final sigma counts as any other, since capitals do not tell the two apart.
        let lower = |c: char| if c == '\u{3c2}' { '\u{3c3}' } else { c }.to_lowercase();
        Self::new(self.names.iter().map(|name| name.chars().flat_map(lower).collect::<String>()))
    }

    /// For messages, where the root needs a word.
    pub(crate) fn describe(&self) -> String {
        if self.names.is_empty() { "the root".into() } else { format!("\"{self}\"") }
    }

    /// `advice`, after how the nearest of `others` differs from this, if they could look the same.
    pub(crate) fn contrast<'a>(
        &self,
        others: impl IntoIterator<Item = &'a Self>,
        advice: &str,
    ) -> String {
        let own = self.to_string();
        let nearest = others.into_iter().map(|other| difference(&other.to_string(), &own)).max();
        nearest
            .and_then(|(_, shown)| shown)
            .map_or(advice.into(), |shown| format!("{shown}; {advice}"))
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.u8(self.depth() as u8);
        self.names.iter().for_each(|name| write_name(name, sink));
    }

    /// Reads any identity, the root included.
    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let depth = usize::from(reader.u8()?);
        if depth > MAX_DEPTH {
            return Err(Error::malformed("an identity is too deep"));
        }
        Ok(Self { names: reader.repeat(depth, read_name)? })
    }

    pub(crate) fn read_below_root(reader: &mut Reader<'_>) -> Result<Self> {
        Some(Self::read(reader)?)
            .filter(|identity| identity.depth() > 0)
            .ok_or_else(|| Error::malformed("an identity is empty"))
    }
}

/// A stored name, as text that parses back.
pub(crate) fn show_name(name: &str) -> String {
    Identity::default().child(name).to_string()
}

pub(crate) fn write_name(name: &str, sink: &mut dyn Sink) {
    sink.u8(name.len() as u8);
    sink.put(name.as_bytes());
}

pub(crate) fn read_name(reader: &mut Reader<'_>) -> Result<String> {
    let length = reader.u8()?;
    stored_name(reader.take(length.into())?)
}

/// Names are public: a ciphertext shows its recipients, and a key its holder.
pub(crate) fn check_no_secret(name: &str) -> Result<()> {
    match holds_marked_key(name) {
        true => {
            Err(Error::invalid("a name holds the text of a key, and names are public; give a name"))
        }
        false => Ok(()),
    }
}

/// Names for a message: each of a few, or the first of many.
pub fn summarise(identities: &[Identity]) -> String {
    abridge(identities.iter().map(Identity::describe))
}

/// [`summarise`], for names and holders that are text already.
pub fn summarise_texts(texts: impl ExactSizeIterator<Item = impl fmt::Display>) -> String {
    abridge(texts.map(|text| format!("\"{text}\"")))
}

fn abridge(mut texts: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 20;
    let mut shown: Vec<_> = texts.by_ref().take(SHOWN).collect();
    shown.extend((texts.len() > 0).then(|| format!("and {} more", texts.len())));
    shown.join(", ")
}

impl FromStr for Identity {
    type Err = Error;

    fn from_str(path: &str) -> Result<Self> {
        if path.len() > MAX_IDENTITY_BYTES {
            return Err(Error::invalid(format!(
                "a name has at most {MAX_NAME_BYTES} bytes of UTF-8, and an identity at most {MAX_DEPTH} names"
            )));
        }
        let mut chars = path.chars().peekable();
        let mut ended = false;
        Self::new(std::iter::from_fn(|| {
            if ended {
                return None;
            }
            let mut name = String::new();
            loop {
                match chars.next() {
                    Some('/') => break,
                    Some('\\') => name.push(chars.next_if(is_escaped).unwrap_or('\\')),
                    Some(c) => name.push(c),
                    None => {
                        ended = true;
                        break;
                    }
                }
            }
            Some(name)
        }))
    }
}

fn is_escaped(c: &char) -> bool {
    matches!(c, '/' | '\\')
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut path = String::new();
        for name in &self.names {
            if !path.is_empty() {
                path.write_char('/')?;
            }
            let mut chars = name.chars().peekable();
            while let Some(c) = chars.next() {
                // A backslash that cannot be misread stays single, as in DOMAIN\user.
                if c == '/' || (c == '\\' && chars.peek().is_none_or(is_escaped)) {
                    path.write_char('\\')?;
                }
                path.write_char(c)?;
            }
        }
        f.pad(&path)
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity({:?})", self.names)
    }
}

/// An [`Identity`], or its text.
pub trait ToIdentity {
    /// Parses or copies.
    fn to_identity(&self) -> Result<Identity>;
}

impl ToIdentity for Identity {
    fn to_identity(&self) -> Result<Identity> {
        Self::new(&self.names)
    }
}

impl ToIdentity for str {
    fn to_identity(&self) -> Result<Identity> {
        self.parse()
    }
}

impl ToIdentity for String {
    fn to_identity(&self) -> Result<Identity> {
        self.parse()
    }
}

impl<T: ToIdentity + ?Sized> ToIdentity for &T {
    fn to_identity(&self) -> Result<Identity> {
        T::to_identity(self)
    }
}
