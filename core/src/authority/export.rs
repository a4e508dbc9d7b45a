//! An authority's stored forms: the export, and the database that holds one.

use std::path::Path;

use bytes::Bytes;
use zeroize::Zeroizing;

use super::shards::{most_indexes, most_shards};
use super::store::{
    Access, BoardRecord, Enrolment, FURTHER_KINDS, Keys, Published, Revocation, Snapshot, Store,
    is_readable,
};
use super::{Authority, Role, check_own_key};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::dispatch::quorum::sharing;
use crate::evaluator::EvaluatorKey;
use crate::format::armor::armor;
use crate::format::frame::{self, EXPORT_VERSION, Frame, MAGIC, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::identity::{read_name, write_name};
use crate::keys::lock::{Lock, is_locked, with_unlocked};
use crate::keys::{AuthorityId, PrivateKey, PublicParams};
use crate::revocation::RevokedSet;
use crate::support::codec::{Reader, Sink, clamp, measure};
use crate::support::hash::{Label, Secret, hash};
use crate::support::memory;

/// In the key and the value of a further record.
const MOST_RECORD_BYTES: usize = 1 << 20;

impl Authority {
    /// Opens an authority's database file.
    ///
    /// One of an earlier version is upgraded by its first change, and earlier releases then refuse it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), None)
    }

    pub(super) fn open_with(path: &Path, passphrase: Option<&str>) -> Result<Self> {
        let (store, secrets) = Store::open(path)?;
        let load = |clear: &[u8], lock: Option<Lock>| {
            let authority = Self::from_bytes(clear)?;
            let upgrade = match frame::version(clear) {
                EXPORT_VERSION => None,
                _ => Some([secrets.clone(), authority.secrets_under(lock.as_ref())?]),
            };
            Ok((Keys { digest: authority.digest_key()?, upgrade }, authority))
        };
        let loaded = match passphrase {
            Some(passphrase) => with_unlocked(&secrets, &[Kind::Authority], passphrase, load),
            None => with_binary(&secrets, |clear| load(clear, None)),
        };
        let (keys, authority) = loaded.map_err(|error| match error.kind() {
            ErrorKind::Passphrase | ErrorKind::Internal => error,
            _ => store.corrupt(error),
        })?;
        Ok(Self { store: store.with_keys(keys), ..authority })
    }

    /// It follows from the authority's own secret, so a lock hides it, and every copy has the same.
    pub(super) fn digest_key(&self) -> Result<Secret> {
        self.encode_state().map(|state| hash(Label::RecordsKey, |sink| sink.put(&state)).into())
    }

    fn new_database(&self, path: &Path, snapshot: Snapshot) -> Result<Store> {
        Store::create(path, self.id.0, &self.secrets_to_store()?, self.digest_key()?, snapshot)
    }

    /// Moves an authority from memory into a new database file, with mode 0600. An existing file is
    /// never replaced. From then on, every change is durable before its call returns.
    pub fn store_at(self, path: impl AsRef<Path>) -> Result<Self> {
        // Two live files would each miss the other's revocations.
        if self.path().is_some() {
            return Err(Error::invalid("this authority already has a file; move that instead"));
        }
        let store = self.new_database(path.as_ref(), self.snapshot()?)?;
        Ok(Self { store, lock: None, ..self })
    }

    /// Copies the authority into a new database file, even while it is in use.
    ///
    /// The copy is as secret as the authority, has its passphrase, and lacks every later change. It is
    /// marked: until it is [resumed](crate::PublishOptions::resume), `publish` warns, or in
    /// `history-preserving` stops.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut snapshot = self.snapshot()?;
        snapshot.board.is_backup = true;
        self.new_database(path.as_ref(), snapshot).map(drop)
    }

    /// Imports an export, binary or armored, into memory.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[Kind::Authority])?;
            Reader::whole(body, |reader| Self::read(reader, system, frame::version(bytes)))
        })
    }

    /// Exports everything: the parameters, the secrets, the children and the published periods.
    /// It is in the clear, even if the database has a passphrase: see [`Self::lock`].
    pub fn to_bytes(&self) -> Result<Zeroizing<Vec<u8>>> {
        let mut snapshot = self.snapshot()?;
        // Programs check a backup by comparing exports, so the mark stays only where it stops one.
        snapshot.board.is_backup &= self.params.suite().scheme.is_stateful();
        self.encode(&snapshot)
    }

    /// The text form of [`Self::to_bytes`].
    pub fn to_armor(&self) -> Result<Zeroizing<String>> {
        Ok(armor(Kind::Authority, &self.to_bytes()?).into())
    }

    fn snapshot(&self) -> Result<Snapshot> {
        self.store.transact(Access::Read, Snapshot::take)
    }

    fn encode_state(&self) -> Result<Zeroizing<Vec<u8>>> {
        let system = self.params.system()?;
        let length = measure(|sink| drop(system.write_state(&self.state, sink)));
        let mut state = Zeroizing::new(Vec::with_capacity(length));
        system.write_state(&self.state, &mut *state).map(|()| state)
    }

    pub(super) fn encode(&self, snapshot: &Snapshot) -> Result<Zeroizing<Vec<u8>>> {
        // The parameters grow with the capacity, and are written twice.
        let system = self.params.system()?;
        memory::check_room(2 * measure(|sink| system.write(sink)))?;
        let (state, params) = (self.encode_state()?, self.params.to_bytes());
        let key = match &self.role {
            Role::Root(evaluator) => evaluator.as_ref().map(EvaluatorKey::to_bytes),
            Role::Sub(key) => Some(key.to_bytes()),
        };
        let bytes = self.params.id.seal(Kind::Authority, |sink| {
            sink.put(&self.id.0);
            sink.sized(&params);
            sink.u8(matches!(self.role, Role::Root(_)).into());
            sink.sized(key.as_deref().map_or(&[], Vec::as_slice));
            sink.put(&state);
            write_snapshot(snapshot, sink);
        });
        Ok(bytes.into())
    }

    fn read(reader: &mut Reader<'_>, system: SystemId, version: u8) -> Result<Self> {
        let foreign = |_| Error::malformed("the parts of the authority do not belong together");
        let id = AuthorityId(reader.array()?);
        let params = PublicParams::from_bytes(read_object(reader)?)?;
        system.check(Kind::PublicParams, &params.id).map_err(foreign)?;
        let (root, key) = (reader.flag()?, read_object(reader)?);
        let role = if !root {
            let key = PrivateKey::from_bytes(key)?;
            check_own_key(&params, &key).map_err(foreign)?;
            Role::Sub(key)
        } else if system.suite.backend.needs_evaluator() || !key.is_empty() {
            let key = EvaluatorKey::from_bytes(key)?;
            system.check(Kind::EvaluatorKey, &key.system).map_err(foreign)?;
            if key.secret.seat() != sharing(&*params.kem).map(|sharing| (sharing, 0)) {
                return Err(Error::malformed("the root lacks some of its quorum's shares"));
            }
            Role::Root(Some(key))
        } else {
            Role::Root(None)
        };
        let state = params.system().map_err(foreign)?.read_state(reader, root)?;
        let store = Store::in_memory(read_snapshot(reader, &params, version)?)?;
        Ok(Self { store, ..Self::assemble(params, id, role, state) })
    }
}

/// An object inside an export, or nothing. Armor there would give the export a second encoding.
fn read_object<'a>(reader: &mut Reader<'a>) -> Result<&'a [u8]> {
    Some(reader.sized()?)
        .filter(|object| object.is_empty() || (object.starts_with(MAGIC) && !is_locked(object)))
        .ok_or_else(|| Error::malformed("a part of the authority is armored or locked"))
}

/// An enrolment's index is its position, so an export cannot give one twice.
fn write_snapshot(snapshot: &Snapshot, sink: &mut dyn Sink) {
    sink.u64(snapshot.further.len() as u64);
    snapshot.further.iter().flat_map(|(key, value)| [key, value]).for_each(|part| sink.sized(part));
    sink.optional(snapshot.least_shards);
    sink.u64(snapshot.enrolments.len() as u64);
    for enrolment in &snapshot.enrolments {
        write_name(&enrolment.name, sink);
        sink.optional(enrolment.revoked_from);
    }
    sink.u64(snapshot.published.len() as u64);
    for Published { period, turn, revoked } in &snapshot.published {
        sink.u64(*period);
        sink.u8(revoked.is_some().into());
        revoked.iter().for_each(|revoked| revoked.write(sink));
        sink.u64(*turn);
    }
    sink.u64(snapshot.history.len() as u64);
    for &Revocation { index, from, turn } in &snapshot.history {
        [index, from, turn].into_iter().for_each(|number| sink.u64(number));
    }
    snapshot.board.write(sink);
}

fn read_further(reader: &mut Reader<'_>) -> Result<Vec<(Bytes, Bytes)>> {
    let part = |reader: &mut Reader<'_>| memory::copied(reader.sized()?).map(Bytes::from);
    let count = reader.u64()?;
    let records = reader.repeat(clamp(count), |reader| Ok((part(reader)?, part(reader)?)))?;
    let fits = |(key, value): &(Bytes, Bytes)| {
        key.first().is_some_and(|kind| FURTHER_KINDS.contains(kind))
            && key.len() + value.len() <= MOST_RECORD_BYTES
            && is_readable(key, value)
    };
    if !records.iter().all(fits) || !records.is_sorted_by(|a, b| a.0 < b.0) {
        return Err(Error::malformed(
            "a further record is invalid, out of order or of another kind",
        ));
    }
    Ok(records)
}

fn read_snapshot(reader: &mut Reader<'_>, params: &PublicParams, version: u8) -> Result<Snapshot> {
    let further = if version > 5 { read_further(reader)? } else { Vec::new() };
    let least_shards = if version > 4 { reader.optional()? } else { None };
    if least_shards.is_some_and(|least| !(1..=most_shards(params)).contains(&least)) {
        return Err(Error::malformed("the number of shards is out of range"));
    }
    let (count, mut index) = (reader.u64()?, 0);
    if count > most_indexes(params, least_shards.is_some()) {
        return Err(Error::malformed("the authority has more children than its capacity"));
    }
    let enrolments = reader.repeat(clamp(count), |reader| {
        index += 1;
        let name = read_name(reader)?;
        Ok(Enrolment { name, index, revoked_from: reader.optional()?, holder: None })
    })?;
    let count = reader.u64()?;
    let published = reader.repeat(clamp(count), |reader| {
        let (period, has_set) = (reader.u64()?, version > 1 && reader.flag()?);
        let revoked = has_set.then(|| RevokedSet::read(reader)).transpose()?;
        Ok(Published { period, revoked, turn: if version > 2 { reader.u64()? } else { 0 } })
    })?;
    if !published.is_sorted_by(|a, b| a.period < b.period) {
        return Err(Error::malformed("the published periods are out of order"));
    }
    let mut sets = published.iter().filter_map(|published| published.revoked.as_ref());
    if !sets.all(|revoked| params.suite().scheme.is_stateful() && revoked.fits(index)) {
        return Err(Error::malformed("a period's revoked set is not this authority's"));
    }
    let count = if version > 2 { reader.u64()? } else { 0 };
    let history = reader.repeat(clamp(count), |reader| {
        Ok(Revocation { index: reader.u64()?, from: reader.u64()?, turn: reader.u64()? })
    })?;
    let board = if version > 3 { BoardRecord::read(reader)? } else { BoardRecord::default() };
    Some(Snapshot { enrolments, published, history, board, least_shards, further })
        .filter(Snapshot::is_consistent)
        .ok_or_else(|| Error::malformed("the order of updates and revocations is not consistent"))
}
