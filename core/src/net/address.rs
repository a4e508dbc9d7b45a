//! Where a board is, and which system it must hold.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use super::url::Url;
use crate::diagnostics::key_text::holds_key_text;
use crate::diagnostics::{Error, Result};
use crate::format::frame::Fingerprint;
use crate::limits::MAX_ADDRESS_BYTES;
use crate::support::codec::unhex;

/// A board's folder or URL, perhaps with `#FINGERPRINT` after it. It displays without a password.
#[derive(Clone)]
pub struct Address {
    pub(crate) place: Place,
    pub(crate) fingerprint: Option<Fingerprint>,
}

#[derive(Clone)]
pub(crate) enum Place {
    Folder(PathBuf),
    Web(Url),
}

impl Address {
    /// Reads `FOLDER[#FINGERPRINT]` or `http[s]://[USER:PASSWORD@]HOST[:PORT][/PATH][#FINGERPRINT]`.
    ///
    /// No message quotes a URL, since it may hold a password.
    pub fn parse(address: impl AsRef<OsStr>) -> Result<Self> {
        let address = address.as_ref();
        if address.len() > MAX_ADDRESS_BYTES {
            return Err(Error::invalid(format!(
                "a board's address is a folder or a URL, of at most {MAX_ADDRESS_BYTES} bytes"
            )));
        }
        let Some(text) = address.to_str() else { return Self::of_folder(address.as_ref(), None) };
        // What a file of settings from Windows leaves around it.
        let bare = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        let text = if Path::new(text).exists() { text } else { bare };
        let (before, after) = text.rsplit_once('#').unwrap_or((text, ""));
        let fingerprint = unhex(after.trim()).map(Fingerprint);
        let is_url = text.contains("://");
        let looks_pinned = is_url
            || (after.bytes().all(|byte| byte.is_ascii_hexdigit()) && !Path::new(text).exists());
        if text.contains('#') && fingerprint.is_none() && looks_pinned {
            return Err(Error::invalid(
                "a board's address must have 64 hex digits after its #; copy it again, whole, and \
                 percent-encode any punctuation in a password",
            ));
        }
        let place = if fingerprint.is_some() { before } else { text };
        if !is_url {
            return Self::of_folder(place.as_ref(), fingerprint);
        }
        let url = Url::parse(place.trim()).ok_or_else(|| {
            Error::invalid(
                "a board is a folder, or a URL of the form http[s]://[USER:PASSWORD@]HOST[:PORT]\
                 [/PATH]#FINGERPRINT, with no query; percent-encode any punctuation in a password, \
                 and write an @ in the path as %40",
            )
        })?;
        Ok(Self { place: Place::Web(url), fingerprint })
    }

    fn of_folder(path: &Path, fingerprint: Option<Fingerprint>) -> Result<Self> {
        let text = path.to_string_lossy();
        let has_login = text.split_once('@').is_some_and(|(before, _)| before.contains(':'));
        let is_slip = !path.is_absolute()
            && (has_login || text.starts_with("http:") || text.starts_with("https:"));
        if text.trim().is_empty() || ((is_slip || holds_key_text(&text)) && !path.exists()) {
            return Err(Error::invalid(
                "a board's address is a folder, or a URL that starts with http:// or https://",
            ));
        }
        // So that it still means the same after a change of the working folder.
        Ok(Self { place: Place::Folder(std::path::absolute(path)?), fingerprint })
    }

    /// The system that the board must hold, if the address says.
    pub fn fingerprint(&self) -> Option<Fingerprint> {
        self.fingerprint
    }

    /// The folder, unless it is a URL.
    pub fn folder(&self) -> Option<&Path> {
        match &self.place {
            Place::Folder(path) => Some(path),
            Place::Web(_) => None,
        }
    }

    /// The same place, for the system of a key or of parameters. It fails if it names another.
    pub fn pin(self, fingerprint: Fingerprint) -> Result<Self> {
        match self.fingerprint {
            Some(own) if own != fingerprint => {
                let advice = "the keys, and the parameters or the address, must be of one system";
                Err(Error::mismatched("system", own, fingerprint, advice))
            }
            _ => Ok(Self { fingerprint: Some(fingerprint), ..self }),
        }
    }
}

/// The text of an address, with any password.
pub fn address_with_login(address: &Address) -> Zeroizing<String> {
    let shown = address.to_string();
    let login = match &address.place {
        Place::Web(url) => url.login(),
        Place::Folder(_) => None,
    };
    match login.zip(shown.split_once("://")) {
        Some((login, (scheme, rest))) => [scheme, "://", login, "@", rest].concat().into(),
        None => shown.into(),
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folder(path) => path.display().fmt(f),
            Self::Web(url) => url.fmt(f),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.fmt(f)?;
        self.fingerprint.iter().try_for_each(|fingerprint| write!(f, "#{fingerprint}"))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Address({self})")
    }
}
