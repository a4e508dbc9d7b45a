//! What any object says about itself, with no key and never a secret.

use std::io::Read;

use zeroize::Zeroizing;

use crate::authority::Authority;
use crate::device::{DeviceKey, DeviceRequest, Grant};
use crate::diagnostics::{Error, Result};
use crate::dispatch::quorum::sharing;
use crate::envelope::pump;
use crate::envelope::{Preamble, opened_length};
use crate::evaluator::EvaluatorKey;
use crate::format::frame::{self, Fingerprint, Frame, PREFIX, SystemId};
use crate::format::kind::Kind;
use crate::format::suite::Suite;
use crate::format::unarmor::Unarmor;
use crate::identity::Identity;
use crate::keys::lock::{Labels, Locked};
use crate::keys::{
    AuthorityId, DecryptionKey, Labelled, PrivateKey, PublicParams, Settings, UpdateKey,
};
use crate::message::signature::Signed;
use crate::support::codec::Reader;
use crate::support::memory;

/// The public facts about an object. A ciphertext's are only claims until it is decrypted, a
/// signature's until it is verified, and a locked object's until it is unlocked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// What it is.
    pub kind: Kind,
    /// The version of its format.
    pub format_version: u8,
    /// Its scheme and backend. A device's key and request have none: they say `tree` here, and
    /// nothing in [`Self::fields`].
    pub suite: Suite,
    /// The fingerprint of its system.
    pub fingerprint: Fingerprint,
    /// Whether it was given as armor.
    pub armored: bool,
    /// The length of its binary form.
    pub size: u64,
    /// A key's holder, an update's or export's authority, a signer, or a ciphertext's only recipient.
    pub identity: Option<Identity>,
    /// A ciphertext's recipients.
    pub recipients: Vec<Identity>,
    /// The period of an update, decryption key, ciphertext or signature.
    pub period: Option<u64>,
    /// The authority instance of a key, update or export.
    pub authority_id: Option<AuthorityId>,
    /// The group elements of a key or update, or of all of a ciphertext's headers.
    pub element_count: Option<u64>,
    /// How many indexes an update revokes.
    pub revoked_count: Option<u64>,
    /// The length of an unsigned ciphertext's plaintext.
    pub plaintext_size: Option<u64>,
    /// A setting, in parameters and exports.
    pub capacity: Option<u64>,
    /// A setting, in parameters and exports.
    pub max_depth: Option<u64>,
    /// A setting, in parameters and exports.
    pub period_seconds: Option<u64>,
    /// A setting, in parameters and exports.
    pub case_sensitive: Option<bool>,
    /// The size of a quorum, such as `2/3`: in its parameters, its shares and a clear export.
    pub quorum: Option<String>,
    /// A share's number in its quorum, from 1.
    pub share: Option<u64>,
}

/// Describes any object, binary or armored. A stored object is checked as loading checks it.
pub fn inspect(data: &[u8]) -> Result<Info> {
    inspect_stream(data)
}

/// [`inspect`], in constant memory if `source` holds a ciphertext.
pub fn inspect_stream(mut source: impl Read) -> Result<Info> {
    let (mut unarmor, mut gathered) = (Unarmor::default(), Gathered::default());
    pump(&mut source, |piece| unarmor.push(piece, &mut |it| gathered.push(it)).map(|()| true))?;
    unarmor.finish()?;
    Ok(Info { armored: unarmor.is_armor(), ..gathered.describe()? })
}

/// All of a stored object, or a ciphertext's preamble and the length of the rest.
#[derive(Default)]
struct Gathered {
    kept: Zeroizing<Vec<u8>>,
    payload: Option<u64>,
}

impl Gathered {
    fn push(&mut self, mut bytes: &[u8]) -> Result<()> {
        let (head, rest) = bytes.split_at(PREFIX.saturating_sub(self.kept.len()).min(bytes.len()));
        self.keep(head)?;
        bytes = rest;
        if bytes.is_empty() {
            return Ok(());
        }
        if !Kind::ADDRESSED.contains(&frame::read_prefix(&self.kept, Kind::ALL)?.0) {
            self.keep(bytes)?;
        } else if Preamble::gather(Kind::ADDRESSED, &mut self.kept, &mut bytes)? {
            *self.payload.get_or_insert(0) += bytes.len() as u64;
        }
        Ok(())
    }

    fn keep(&mut self, bytes: &[u8]) -> Result<()> {
        memory::reserve_secret(&mut self.kept, bytes.len())
            .map(|()| self.kept.extend_from_slice(bytes))
    }

    fn describe(&self) -> Result<Info> {
        let bytes = &self.kept[..];
        let (kind, system) = frame::read_prefix(bytes, Kind::ALL)?;
        let size = bytes.len() as u64 + self.payload.unwrap_or(0);
        let info = Info::new(kind, frame::version(bytes), system, size);
        Ok(match kind {
            Kind::PublicParams | Kind::SenderParams => {
                info.with_params(&PublicParams::from_bytes(bytes)?)
            }
            Kind::PrivateKey => Info { period: None, ..info.of(&PrivateKey::from_bytes(bytes)?.0) },
            Kind::UpdateKey => {
                let update = UpdateKey::from_bytes(bytes)?;
                Info { revoked_count: Some(update.revoked_count()), ..info.of(&update.0) }
            }
            Kind::DecryptionKey => info.of(&DecryptionKey::from_bytes(bytes)?.0),
            Kind::EvaluatorKey => {
                let secret = EvaluatorKey::from_bytes(bytes)?.secret;
                let labels = Labels { seat: secret.seat(), ..Labels::default() };
                Info { capacity: Some(secret.capacity()), ..info.with_labels(labels) }
            }
            Kind::Authority => {
                let authority = Authority::from_bytes(bytes)?;
                info.with_labels(authority.labels()).with_params(authority.params())
            }
            Kind::DeviceKey => DeviceKey::from_bytes(bytes).map(|_| info)?,
            Kind::DeviceRequest => DeviceRequest::from_bytes(bytes).map(|_| info)?,
            Kind::Grant => Grant::from_bytes(bytes).map(|_| info)?,
            Kind::LockedDeviceKey
            | Kind::LockedPrivateKey
            | Kind::LockedDecryptionKey
            | Kind::LockedEvaluatorKey
            | Kind::LockedAuthority => info.with_labels(Locked::read(bytes)?.labels),
            Kind::Signature => {
                let body = Frame::open(bytes, &[kind])?.body;
                let signed = Reader::whole(body, |reader| Signed::read(reader, system))?;
                let element_count = Some(signed.signer.depth() as u64 + 2);
                Info {
                    identity: Some(signed.signer),
                    period: Some(signed.period),
                    element_count,
                    ..info
                }
            }
            Kind::Ciphertext | Kind::SignedCiphertext | Kind::BatchHeader => {
                let payload = self.payload.ok_or_else(|| Error::malformed("it ends early"))?;
                info.with_preamble(Preamble::read(bytes)?, payload)
            }
            Kind::EvaluatorRequest | Kind::EvaluatorResponse => {
                system.suite.engine()?;
                Frame::open(bytes, &[kind]).map(|_| info)?
            }
        })
    }
}

impl Info {
    fn new(kind: Kind, format_version: u8, system: SystemId, size: u64) -> Self {
        let SystemId { suite, fingerprint } = system;
        Self {
            kind,
            format_version,
            suite,
            fingerprint,
            armored: false,
            size,
            identity: None,
            recipients: Vec::new(),
            period: None,
            authority_id: None,
            element_count: None,
            revoked_count: None,
            plaintext_size: None,
            capacity: None,
            max_depth: None,
            period_seconds: None,
            case_sensitive: None,
            quorum: None,
            share: None,
        }
    }

    fn of(self, key: &Labelled) -> Self {
        Self {
            identity: Some(key.identity.clone()),
            period: Some(key.period),
            authority_id: Some(key.authority_id),
            element_count: Some(key.elements.element_count() as u64),
            ..self
        }
    }

    fn with_labels(self, Labels { holder, period, settings, seat }: Labels) -> Self {
        let (authority_id, identity) = holder.unzip();
        let (quorum, share) =
            seat.map(|(sharing, share)| (sharing.to_string(), share as u64)).unzip();
        let labelled = Self { authority_id, identity, period, quorum, share, ..self };
        settings.into_iter().fold(labelled, Self::with_settings)
    }

    fn with_params(self, params: &PublicParams) -> Self {
        let quorum = sharing(&*params.kem).map(|sharing| sharing.to_string());
        Self { quorum, ..self.with_settings(params.settings) }
    }

    fn with_settings(self, Settings { shape, period_seconds, case_sensitive }: Settings) -> Self {
        Self {
            capacity: Some(shape.capacity),
            max_depth: Some(shape.max_depth as u64),
            period_seconds: Some(period_seconds),
            case_sensitive: Some(case_sensitive),
            ..self
        }
    }

    fn with_preamble(self, preamble: Preamble<'_>, payload: u64) -> Self {
        let recipients: Vec<_> = preamble.stanzas.into_iter().map(|stanza| stanza.0).collect();
        Self {
            identity: recipients.first().filter(|_| recipients.len() == 1).cloned(),
            period: Some(preamble.period),
            element_count: Some(recipients.iter().map(|to| to.depth() as u64 + 2).sum()),
            plaintext_size: (preamble.kind == Kind::Ciphertext).then(|| opened_length(payload)),
            recipients,
            ..self
        }
    }

    /// The facts that apply, in order and under the names that every language uses.
    pub fn fields(&self) -> Vec<(&'static str, Value)> {
        let text = |value: &dyn ToString| Value::Text(value.to_string());
        let suite = self.kind.has_suite().then_some(self.suite);
        let recipients = self.recipients.iter().map(Identity::to_string).collect::<Vec<_>>();
        [
            ("kind", Some(text(&self.kind))),
            ("format_version", Some(Value::Number(self.format_version.into()))),
            ("suite", suite.map(|suite| text(&suite))),
            ("scheme", suite.map(|suite| text(&suite.scheme))),
            ("backend", suite.map(|suite| text(&suite.backend))),
            ("fingerprint", Some(text(&self.fingerprint))),
            ("armored", Some(Value::Flag(self.armored))),
            ("size", Some(Value::Number(self.size))),
            ("identity", self.identity.as_ref().map(|identity| text(identity))),
            ("recipients", (!recipients.is_empty()).then_some(Value::List(recipients))),
            ("period", self.period.map(Value::Number)),
            ("authority_id", self.authority_id.map(|id| text(&id))),
            ("element_count", self.element_count.map(Value::Number)),
            ("revoked_count", self.revoked_count.map(Value::Number)),
            ("plaintext_size", self.plaintext_size.map(Value::Number)),
            ("capacity", self.capacity.map(Value::Number)),
            ("max_depth", self.max_depth.map(Value::Number)),
            ("period_seconds", self.period_seconds.map(Value::Number)),
            ("case_sensitive", self.case_sensitive.map(Value::Flag)),
            ("quorum", self.quorum.clone().map(Value::Text)),
            ("share", self.share.map(Value::Number)),
        ]
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect()
    }
}

/// One of [`Info::fields`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// Text, with no control character.
    Text(String),
    /// A whole number.
    Number(u64),
    /// Yes or no.
    Flag(bool),
    /// Several texts.
    List(Vec<String>),
}
