//! A system's public parameters: their settings, their stored form and the fingerprint.

use std::fmt;
use std::sync::Arc;

use crate::backend::Shape;
use crate::diagnostics::{Error, Result};
use crate::dispatch::engine::System;
use crate::dispatch::quorum::sharing;
use crate::envelope::Kem;
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId, damaged};
use crate::format::kind::Kind;
use crate::format::suite::Suite;
use crate::format::unarmor::with_binary;
use crate::identity::{Identity, ToIdentity, check_no_secret};
use crate::keys::period::Clock;
use crate::support::codec::{Reader, Sink};
use crate::support::hash::{Label, hash};
use crate::support::platform;

/// What the root chose at setup.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) shape: Shape,
    pub(crate) period_seconds: u64,
    pub(crate) case_sensitive: bool,
}

impl Settings {
    pub(crate) fn check(&self, suite: Suite) -> Result<()> {
        if self.period_seconds == 0 {
            return Err(Error::invalid("a period must last at least one second"));
        }
        self.shape.check(suite.engine()?.limits())
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.u64(self.shape.capacity);
        sink.u8(self.shape.max_depth as u8);
        sink.u8(self.case_sensitive.into());
        sink.u64(self.period_seconds);
    }

    pub(crate) fn read(reader: &mut Reader<'_>, suite: Suite) -> Result<Self> {
        let settings = Self {
            shape: Shape { capacity: reader.u64()?, max_depth: reader.u8()?.into() },
            case_sensitive: reader.flag()?,
            period_seconds: reader.u64()?,
        };
        settings.check(suite).map_err(|_| Error::malformed("a setting is out of range"))?;
        Ok(settings)
    }
}

/// A system's public parameters. Cloning is cheap, and clones share their caches.
///
/// They are the root of trust: get them, or their [`fingerprint`](Self::fingerprint), over a
/// channel that you trust.
#[derive(Clone)]
pub struct PublicParams {
    pub(crate) id: SystemId,
    pub(crate) kem: Arc<dyn Kem>,
    pub(crate) settings: Settings,
    keying_digest: [u8; 32],
    /// Sender parameters lack it.
    system: Option<Arc<dyn System>>,
}

fn fingerprint(suite: Suite, body: impl FnOnce(&mut dyn Sink)) -> Fingerprint {
    Fingerprint(hash(Label::Fingerprint, |sink| {
        sink.put(&[suite.scheme as u8, suite.backend as u8]);
        body(sink);
    }))
}

impl PublicParams {
    pub(crate) fn new(suite: Suite, settings: Settings, system: Box<dyn System>) -> Self {
        let mut params = Self {
            id: SystemId { suite, fingerprint: Fingerprint([0; 32]) },
            kem: system.kem(),
            settings,
            keying_digest: hash(Label::Keying, |sink| system.write(sink)),
            system: None,
        };
        params.id.fingerprint = fingerprint(suite, |sink| params.write_body(sink));
        params.with_system(system)
    }

    fn with_system(self, mut system: Box<dyn System>) -> Self {
        system.set_context(self.id.fingerprint.0);
        Self { system: Some(system.into()), ..self }
    }

    /// Loads full or sender parameters, binary or armored. No work grows with N but one hash.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let frame = Frame::open(bytes, &[Kind::PublicParams, Kind::SenderParams])?;
            let (id, engine) = (frame.system, frame.system.suite.engine()?);
            if fingerprint(id.suite, |sink| sink.put(frame.body)) != id.fingerprint {
                return Err(Error::malformed("the parameters do not match their fingerprint"));
            }
            let params = Reader::whole(frame.body, |reader| {
                let (keying_digest, settings) =
                    (reader.array()?, Settings::read(reader, id.suite)?);
                let kem = engine.read_kem(reader, settings.shape)?;
                Ok(Self { id, kem, settings, keying_digest, system: None })
            })?;
            if frame.kind == Kind::SenderParams {
                return Ok(params);
            }
            if hash(Label::Keying, |sink| sink.put(frame.bulk)) != params.keying_digest {
                return Err(damaged());
            }
            let system = Reader::whole(frame.bulk, |reader| {
                engine.read_system(params.kem.clone(), reader, params.settings.shape)
            })?;
            Ok(params.with_system(system))
        })
    }

    /// The binary form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let keying = |sink: &mut dyn Sink| self.system.iter().for_each(|system| system.write(sink));
        self.id.seal_with_bulk(self.kind(), keying, |sink| self.write_body(sink))
    }

    /// The text form.
    pub fn to_armor(&self) -> String {
        armor(self.kind(), &self.to_bytes())
    }

    fn write_body(&self, sink: &mut dyn Sink) {
        sink.put(&self.keying_digest);
        self.settings.write(sink);
        self.kem.write(sink);
    }

    fn kind(&self) -> Kind {
        if self.is_sender_only() { Kind::SenderParams } else { Kind::PublicParams }
    }

    /// The part that encrypts and decrypts. It has the same fingerprint, and does not grow with N.
    pub fn sender_params(&self) -> Self {
        Self { system: None, ..self.clone() }
    }

    /// Whether these are sender parameters, which cannot issue, update, derive or delegate.
    pub fn is_sender_only(&self) -> bool {
        self.system.is_none()
    }

    /// The scheme and backend.
    pub fn suite(&self) -> Suite {
        self.id.suite
    }

    /// The hash that names this system in every object.
    pub fn fingerprint(&self) -> Fingerprint {
        self.id.fingerprint
    }

    /// How many keys each authority can issue before it must grow.
    pub fn capacity(&self) -> u64 {
        self.settings.shape.capacity
    }

    /// The most names in an identity.
    pub fn max_depth(&self) -> usize {
        self.settings.shape.max_depth
    }

    /// The length of a period.
    pub fn period_seconds(&self) -> u64 {
        self.settings.period_seconds
    }

    /// Whether `Alice` and `alice` are different names.
    pub fn case_sensitive(&self) -> bool {
        self.settings.case_sensitive
    }

    /// The period that holds a Unix time, in seconds. One that is plainly in milliseconds, or in a
    /// finer unit, is refused.
    pub fn period_at(&self, unix_time: i64) -> Result<u64> {
        self.clock().period_at(unix_time)
    }

    /// The Unix time at which a period starts, in seconds. It ends when the next one starts.
    pub fn period_start(&self, period: u64) -> Result<i64> {
        let start = period.checked_mul(self.period_seconds()).and_then(|it| it.try_into().ok());
        start.ok_or_else(|| Error::invalid(format!("period {period} is too late to have a time")))
    }

    pub(crate) fn clock(&self) -> Clock {
        Clock::new(self.period_seconds())
    }

    /// The period that holds this moment.
    pub fn current_period(&self) -> Result<u64> {
        let now = platform::unix_time();
        self.period_at(now.and_then(|now| now.as_secs().try_into().ok()).unwrap_or(-1))
    }

    /// An identity as this system spells it. Every call that takes one applies this rule.
    ///
    /// It refuses the text of a key, ours or age's.
    pub fn normalize(&self, identity: impl ToIdentity) -> Result<Identity> {
        let identity = self.spell(identity)?;
        identity.names().iter().try_for_each(|name| check_no_secret(name)).map(|()| identity)
    }

    /// [`Self::normalize`], for a name that may have been enrolled by mistake.
    pub(crate) fn spell(&self, identity: impl ToIdentity) -> Result<Identity> {
        let identity = identity.to_identity()?;
        if identity.depth() > self.max_depth() {
            return Err(Error::invalid(format!(
                "\"{identity}\" has {} names, but this system allows {}",
                identity.depth(),
                self.max_depth()
            )));
        }
        if self.case_sensitive() { Ok(identity) } else { identity.lowercase() }
    }

    pub(crate) fn system(&self) -> Result<&dyn System> {
        self.system.as_deref().ok_or_else(|| {
            Error::invalid("sender parameters only encrypt and decrypt; load the full parameters")
        })
    }
}

impl fmt::Debug for PublicParams {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicParams")
            .field("suite", &format_args!("{}", self.suite()))
            .field("fingerprint", &self.fingerprint())
            .field("capacity", &self.capacity())
            .field("max_depth", &self.max_depth())
            .field("sender_only", &self.is_sender_only())
            .finish_non_exhaustive()
    }
}

/// How many evaluators a derivation takes.
pub fn evaluators_needed(params: &PublicParams) -> usize {
    let single = params.suite().backend.needs_evaluator().into();
    sharing(&*params.kem).map_or(single, |sharing| sharing.threshold())
}
