//! A board's files: their names, their largest sizes, and `board.json`.

use std::io::Read;

use serde_json::{Value, json};

use crate::diagnostics::{Error, Result};
use crate::format::frame::Fingerprint;
use crate::format::suite::Scheme;
use crate::keys::{AuthorityId, PublicParams};
use crate::limits::{MAX_BOARD_FILE_BYTES, MAX_EVALUATORS};
use crate::net::Url;
use crate::support::codec::unhex;

/// The file by which a folder is known for a board.
pub const MANIFEST: &str = "board.json";
pub(super) const UPDATES: &str = "updates";
const LONGEST_URL: usize = 1024;

pub(super) struct File {
    pub(super) name: String,
    pub(super) limit: u64,
}

impl File {
    fn new(name: impl Into<String>, limit: u64) -> Self {
        Self { name: name.into(), limit: limit.min(MAX_BOARD_FILE_BYTES) }
    }

    pub(super) fn manifest() -> Self {
        Self::new(MANIFEST, 64 << 10)
    }

    /// Its suite is not known until it is read. The others' limits follow from it.
    pub(super) fn sender() -> Self {
        Self::new("sender.rhibe", 32 << 20)
    }

    pub(super) fn params(sender: &PublicParams) -> Result<Self> {
        let table = if is_tree(sender) { 0 } else { 6 * sender.capacity() };
        let bases = 4096 * (sender.max_depth() as u64 + 1);
        Ok(Self::new("params.rhibe", (table + bases) * element_size(sender)?))
    }

    pub(super) fn update(params: &PublicParams, id: AuthorityId, period: u64) -> Result<Self> {
        // An index costs `tree` at most half a node, and the others a byte at each level.
        let each = if is_tree(params) { 160 } else { 2 * params.max_depth() as u64 };
        let limit = params.capacity() * each + 1024 * element_size(params)?;
        Ok(Self::new(format!("{}/{period}.rhibe", updates_of(id)), limit))
    }
}

pub(super) fn is_tree(params: &PublicParams) -> bool {
    params.suite().scheme == Scheme::Tree
}

/// No other element is over a few times as large. The exponent backend's are smaller than labels.
fn element_size(params: &PublicParams) -> Result<u64> {
    Ok(params.suite().engine()?.header_element_size().max(48) as u64)
}

pub(super) fn updates_of(id: AuthorityId) -> String {
    format!("{UPDATES}/{id}")
}

/// `board.json`. Nothing in it is authentic.
#[derive(Clone, PartialEq)]
pub(crate) struct Manifest {
    pub(crate) fingerprint: Fingerprint,
    /// The authority whose board it is. A web server lists no folder, so `status` needs this.
    pub(crate) authority_id: Option<AuthorityId>,
    /// Its name, by which a successor knows the board for its own.
    pub(crate) authority: Option<String>,
    pub(crate) evaluators: Vec<String>,
    /// Whether that list is a copy of the parent's board's, which `publish` keeps up to date.
    pub(crate) is_copied: bool,
}

impl Manifest {
    pub(crate) const VERSION: u64 = 1;

    pub(crate) fn read(source: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        source.take(File::manifest().limit).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        let json: Value =
            serde_json::from_slice(text).map_err(|_| Error::format("it is not JSON"))?;
        if json["version"].as_u64().is_some_and(|version| version > Self::VERSION) {
            return Err(Error::format("its version needs a newer rhibe"));
        }
        let evaluators = match &json["evaluators"] {
            Value::Null => Some(Vec::new()),
            list => list
                .as_array()
                .and_then(|urls| urls.iter().map(|url| url.as_str().map(String::from)).collect()),
        };
        let fingerprint = json["fingerprint"].as_str().and_then(unhex).map(Fingerprint);
        let (Some(Self::VERSION), Some(fingerprint), Some(evaluators)) =
            (json["version"].as_u64(), fingerprint, evaluators)
        else {
            return Err(Error::format("its version, fingerprint or evaluators are malformed"));
        };
        let authority_id = json["authority_id"].as_str().and_then(unhex).map(AuthorityId);
        let authority = json["authority"].as_str().map(String::from);
        let is_copied = json["evaluators_copied"] == true;
        Self { fingerprint, authority_id, authority, evaluators, is_copied }.checked()
    }

    /// The same rule for whoever writes the list and whoever reads it.
    pub(crate) fn checked(self) -> Result<Self> {
        if self.evaluators.len() > MAX_EVALUATORS {
            return Err(Error::invalid(format!(
                "a board lists at most {MAX_EVALUATORS} evaluators"
            )));
        }
        let is_public = |text: &String| {
            text.len() <= LONGEST_URL
                && text.bytes().all(|byte| byte.is_ascii_graphic())
                && Url::parse(text).is_some_and(|url| url.login().is_none())
        };
        if !self.evaluators.iter().all(is_public) {
            return Err(Error::invalid(
                "a board's list of evaluators is public, so each must have the form \
                 http[s]://HOST[:PORT][/PATH], with no password and no query",
            ));
        }
        Ok(self)
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        format!("{:#}\n", self.to_json()).into_bytes()
    }

    pub(super) fn to_json(&self) -> Value {
        let mut json = json!({
            "version": Self::VERSION,
            "fingerprint": self.fingerprint.to_string(),
            "authority_id": self.authority_id.map(|id| id.to_string()),
            "authority": self.authority,
            "evaluators": self.evaluators,
        });
        if self.is_copied {
            json["evaluators_copied"] = true.into();
        }
        json
    }
}
