//! An authority: the root of a system, or a sub-authority.

use std::path::{Path, PathBuf};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use rhibe::frontend::stored;
use rhibe::{PublishOptions, Setup, SyncOptions};

use crate::arguments::{Encoded, Name, Names, Passphrase, Recipients, Seconds, Unsigned, argument};
use crate::board::AnyBoard;
use crate::buffers::moved;
use crate::callbacks::{Progress, with_progress};
use crate::caller::released;
use crate::devices::{DeviceRequest, Grant};
use crate::errors::{unpicklable, wrong_type};
use crate::evaluator::EvaluatorKey;
use crate::evaluators::{AnyEvaluator, with_evaluator};
use crate::functions::Inspected;
use crate::hints::alias;
use crate::keys::{DecryptionKey, PrivateKey, UpdateKey};
use crate::network::AnyTransport;
use crate::params::PublicParams;
use crate::roster::{Ends, Roster};
use crate::values::{Child, Event, Identity, SyncReport, describe};

/// Issues keys to its children, and revokes them.
///
/// Its state is as secret as its private key. Threads may share it. One with a `path` may also be
/// shared by processes; one in memory may not, so after a fork or an export, use only one copy.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Authority(rhibe::Authority);

/// A quorum's threshold, and its number of members.
struct Sharing(usize, usize);

argument!(Sharing, alias!("Sharing"), |value| {
    let wrong = |_| wrong_type("a pair of integers, such as (2, 3)", value);
    let [threshold, members] = value.extract::<[Bound<'_, PyAny>; 2]>().map_err(wrong)?;
    let count = |it: Bound<'_, PyAny>| match it.extract() {
        Ok(Unsigned(count)) => Ok(count.try_into().unwrap_or(usize::MAX)),
        Err(error) if error.is_instance_of::<PyTypeError>(it.py()) => {
            Err(wrong_type("a quorum's size in integers", &it))
        }
        Err(error) => Err(error),
    };
    Ok(Self(count(threshold)?, count(members)?))
});

/// One update, or several.
struct Updates(Vec<rhibe::UpdateKey>);

argument!(Updates, alias!("Updates"), |value| {
    let one = |value: &Bound<'_, PyAny>| Ok(value.cast::<UpdateKey>()?.get().0.clone());
    let all = || value.try_iter()?.map(|item| one(&item?)).collect();
    one(value).map(|update| vec![update]).or_else(|_: PyErr| all()).map(Self)
});

/// A signal that came during the commit would be raised as the call returns, and the keys lost
/// without a word.
fn delivered<T>(py: Python<'_>, keys: T) -> PyResult<T> {
    py.check_signals().map(|()| keys).inspect_err(|raised| {
        let note = "The enrolment was already recorded; get its keys with reissue().";
        // Python 3.10 has no notes.
        let _ = raised.value(py).call_method1("add_note", (note,));
    })
}

#[pymethods]
impl Authority {
    /// Makes a new system, and returns its root. The system's settings cannot change later.
    ///
    /// `scheme` is "tree", "history-free" or "history-preserving". `capacity` is how many keys each
    /// authority can issue before it must grow: by default 2**20 for "tree", and 1024 otherwise.
    /// `max_depth` defaults to 4, and `period_seconds` to a day. With `grow`, the root starts with
    /// `grow()`. With `path`, it lives in a new database file, which `passphrase` locks.
    /// `progress(done, total)` is called as the work goes on, and cancels it by raising.
    ///
    /// `quorum=(2, 3)` shares the evaluator's key among 3 members, of whom any 2 serve a derivation.
    ///
    /// "history-preserving" is stateful: a copy or an old backup that publishes a period again can
    /// open that period to anyone. Prefer "history-free".
    #[staticmethod]
    #[pyo3(signature = (
        scheme, *, backend=None, quorum=None, capacity=None, max_depth=None, period_seconds=None,
        case_sensitive=false, grow=false, path=None, passphrase=None, progress=None
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn setup(
        py: Python<'_>,
        scheme: String,
        backend: Option<String>,
        quorum: Option<Sharing>,
        capacity: Option<Unsigned>,
        max_depth: Option<Unsigned>,
        period_seconds: Option<Unsigned>,
        case_sensitive: bool,
        grow: bool,
        path: Option<PathBuf>,
        passphrase: Option<Passphrase>,
        progress: Option<Progress>,
    ) -> PyResult<Self> {
        with_progress(py, progress, |progress| {
            let mut setup = Setup::new(scheme.parse()?).case_sensitive(case_sensitive).grow(grow);
            if let Some(backend) = backend {
                setup = setup.backend(backend.parse()?);
            }
            if let Some(Sharing(threshold, members)) = quorum {
                setup = setup.quorum(threshold, members);
            }
            if let Some(Unsigned(capacity)) = capacity {
                setup = setup.capacity(capacity);
            }
            if let Some(Unsigned(max_depth)) = max_depth {
                setup = setup.max_depth(max_depth.try_into().unwrap_or(usize::MAX));
            }
            if let Some(Unsigned(period_seconds)) = period_seconds {
                setup = setup.period_seconds(period_seconds);
            }
            if let Some(path) = path {
                setup = setup.path(path);
            }
            if let Some(passphrase) = &passphrase {
                setup = setup.passphrase(passphrase);
            }
            rhibe::Authority::setup(setup.progress(progress)).map(Self)
        })
    }

    /// Makes the holder of `key` a sub-authority, in memory or in a new database file.
    ///
    /// Each call makes a new instance with secrets of its own, whose updates serve only the keys
    /// that it issued. Create it once, and keep it. With `grow`, it starts with `grow()`. `passphrase`
    /// locks the database.
    #[staticmethod]
    #[pyo3(signature = (params, key, *, grow=false, path=None, passphrase=None))]
    fn create(
        py: Python<'_>,
        params: &PublicParams,
        key: &PrivateKey,
        grow: bool,
        path: Option<PathBuf>,
        passphrase: Option<Passphrase>,
    ) -> PyResult<Self> {
        released(py, || {
            let authority = rhibe::Authority::create(&params.0, &key.0)?.growing(grow)?;
            stored(authority, path.as_deref(), passphrase.as_deref()).map(Self)
        })
    }

    /// Opens an authority's database file. A locked one needs its `passphrase`.
    #[staticmethod]
    #[pyo3(signature = (path, passphrase=None))]
    fn open(py: Python<'_>, path: PathBuf, passphrase: Option<Passphrase>) -> PyResult<Self> {
        let open = || match passphrase {
            Some(passphrase) => rhibe::Authority::open_locked(path, &passphrase),
            None => rhibe::Authority::open(path),
        };
        released(py, open).map(Self)
    }

    /// Imports an export, binary or armored, into memory or into a new database file.
    ///
    /// A locked export needs its `passphrase`. Any that is given locks the database and its backups.
    #[staticmethod]
    #[pyo3(signature = (data, passphrase=None, *, path=None))]
    fn from_bytes(
        py: Python<'_>,
        data: Encoded,
        passphrase: Option<Passphrase>,
        path: Option<PathBuf>,
    ) -> PyResult<Self> {
        released(py, || {
            let authority = match passphrase {
                Some(passphrase) => rhibe::Authority::from_locked(&data.0, &passphrase),
                None => rhibe::Authority::from_bytes(&data.0),
            };
            stored(authority?, path.as_deref(), None).map(Self)
        })
    }

    /// `to_armor`, under a passphrase. The authority itself does not change.
    fn lock(&self, py: Python<'_>, passphrase: Passphrase) -> PyResult<String> {
        released(py, || self.0.lock(&passphrase))
    }

    /// Sets, changes or with None removes the passphrase of its database, in one transaction.
    ///
    /// Later backups have it too. Earlier copies, and whoever has the authority open, keep what they
    /// have. A lost passphrase cannot be recovered.
    #[pyo3(signature = (passphrase))]
    fn set_passphrase(&self, py: Python<'_>, passphrase: Option<Passphrase>) -> PyResult<()> {
        released(py, || self.0.set_passphrase(passphrase.as_deref()))
    }

    /// Whether its database has a passphrase.
    fn is_locked(&self, py: Python<'_>) -> PyResult<bool> {
        released(py, || self.0.is_locked())
    }

    /// Exports everything, in the clear: the parameters, the secrets, the children and the periods.
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        moved(py, released(py, || self.0.to_bytes())?)
    }

    /// The text form of `to_bytes`.
    fn to_armor<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        Ok(PyString::new(py, &released(py, || self.0.to_armor())?))
    }

    /// The system's full parameters.
    #[getter]
    fn params(&self) -> PublicParams {
        PublicParams(self.0.params().clone())
    }

    /// Its identity. The root's is empty.
    #[getter]
    fn identity(&self) -> Identity {
        Identity(self.0.identity().clone())
    }

    /// The instance that its keys and updates name, as 32 hex digits. Each later shard has another.
    #[getter]
    fn authority_id(&self) -> String {
        self.0.authority_id().to_string()
    }

    /// Its database file, or None if it is held in memory.
    #[getter]
    fn path(&self) -> Option<&Path> {
        self.0.path()
    }

    /// The evaluator's key. Only the root of an "assisted" system has one; others return None.
    fn evaluator_key(&self) -> Option<EvaluatorKey> {
        self.0.evaluator_key().map(EvaluatorKey)
    }

    /// Each member's share, in order. Only the root of a system with a quorum has any.
    fn evaluator_shares(&self) -> Vec<EvaluatorKey> {
        self.0.evaluator_shares().into_iter().map(EvaluatorKey).collect()
    }

    /// Enrols a child, and returns its private key.
    ///
    /// `name` is one name, or the whole path of a direct child. A revoked name gets a new index,
    /// with no end: a warning says so if its revocation was still to come.
    /// The new key also opens the name's past mail, so never give a name to another person.
    ///
    /// A name may have a key for each `holder`: a member of a team, or "person/device". Any holder
    /// can read its past mail, sign as it, and read all below it.
    #[pyo3(signature = (name, *, holder=None))]
    fn issue(&self, py: Python<'_>, name: Name, holder: Option<Name>) -> PyResult<PrivateKey> {
        let issue = || match holder {
            Some(holder) => self.0.issue_for(name.0, &holder.0),
            None => self.0.issue(name.0),
        };
        delivered(py, PrivateKey(released(py, issue)?))
    }

    /// Enrols all of `names` or none, and returns their keys in order. `progress` is as in `setup`.
    #[pyo3(signature = (names, *, progress=None))]
    fn issue_many(
        &self,
        py: Python<'_>,
        names: Names,
        progress: Option<Progress>,
    ) -> PyResult<Vec<PrivateKey>> {
        let keys =
            with_progress(py, progress, |meter| self.0.issue_many_with(names.0, Some(meter)));
        delivered(py, keys?.into_iter().map(PrivateKey).collect())
    }

    /// A fresh key for a live child's index, for when the first never arrived.
    ///
    /// The first key keeps working. If it was lost or stolen, revoke the name and issue it again.
    #[pyo3(signature = (name, *, holder=None))]
    fn reissue(&self, py: Python<'_>, name: Name, holder: Option<Name>) -> PyResult<PrivateKey> {
        let reissue = || match holder {
            Some(holder) => self.0.reissue_for(name.0, &holder.0),
            None => self.0.reissue(name.0),
        };
        released(py, reissue).map(PrivateKey)
    }

    /// Revokes a child from `period` on, or from the current one. An earlier revocation stands.
    ///
    /// Returns the periods from then on that the child can still read, since they were published
    /// first, and warns if there are any. A period that is plainly a Unix time is refused.
    /// With `holder`, it revokes only that person's or device's keys of the name.
    #[pyo3(signature = (name, period=None, *, holder=None))]
    fn revoke(
        &self,
        py: Python<'_>,
        name: Name,
        period: Option<Unsigned>,
        holder: Option<Name>,
    ) -> PyResult<Vec<u64>> {
        let Some(holder) = holder else { return self.revoke_many(py, Names(vec![name.0]), period) };
        released(py, || self.0.revoke_for(name.0, &holder.0, period.map(|period| period.0)))
    }

    /// `revoke` for every name on a lost device, or on all the devices of a leaver.
    ///
    /// That device is granted nothing again, and that person nothing until `admit`.
    #[pyo3(signature = (holder, period=None))]
    fn revoke_holder(
        &self,
        py: Python<'_>,
        holder: Name,
        period: Option<Unsigned>,
    ) -> PyResult<Vec<u64>> {
        released(py, || self.0.revoke_holder(&holder.0, period.map(|period| period.0)))
    }

    /// Takes back the last revocation of `name`, for all its holders or for one.
    ///
    /// It refuses if any period from that revocation on is published or given up. A person's
    /// revocation needs a holder, a device's needs that device, and what the roster revoked stays so.
    #[pyo3(signature = (name, *, holder=None))]
    fn unrevoke(&self, py: Python<'_>, name: Name, holder: Option<Name>) -> PyResult<()> {
        released(py, || self.0.unrevoke(name.0, holder.as_ref().map(|holder| &*holder.0)))
    }

    /// `unrevoke` for every name of a holder's that the last revocation covered.
    fn unrevoke_holder(&self, py: Python<'_>, holder: Name) -> PyResult<()> {
        released(py, || self.0.unrevoke_holder(&holder.0))
    }

    /// `revoke` for all of `names`, or for none if one is unknown.
    #[pyo3(signature = (names, period=None))]
    fn revoke_many(
        &self,
        py: Python<'_>,
        names: Names,
        period: Option<Unsigned>,
    ) -> PyResult<Vec<u64>> {
        released(py, || self.0.revoke_many(names.0, period.map(|period| period.0)))
    }

    /// Every enrolment, revoked ones included, by index.
    fn children(&self, py: Python<'_>) -> PyResult<Vec<Child>> {
        Ok(released(py, || self.0.children())?.into_iter().map(Child).collect())
    }

    /// Makes `roster`, a dict of each person's groups, the roster. It revokes the keys of each pair
    /// of person and name that has left it, from `period` or the current one, all or none.
    ///
    /// `until` gives people's end dates: the first day, or period, with no access. It refuses to
    /// remove more than `max_remove` from the roster or from a group: by default a tenth, or five.
    /// Whoever was removed or revoked is held back until `admit`.
    ///
    /// A name is a person's or a group's for good, so try a new table with `dry_run`. `adopt` lets
    /// names that `issue` enrolled join the roster: whoever it puts in one gets its key.
    #[pyo3(signature = (roster, *, until=None, dry_run=false, max_remove=None, adopt=false, period=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn sync(
        &self,
        py: Python<'_>,
        roster: Roster,
        until: Option<Ends>,
        dry_run: bool,
        max_remove: Option<Unsigned>,
        adopt: bool,
        period: Option<Unsigned>,
    ) -> PyResult<SyncReport> {
        let options = SyncOptions::new().dry_run(dry_run).adopt(adopt);
        let options = options.max_remove(max_remove.map(|it| it.0)).period(period.map(|it| it.0));
        released(py, || self.0.sync(roster.with(until.unwrap_or_default()), options))
            .map(SyncReport)
    }

    /// Lets a person have keys again who was removed or revoked, and returns the names that she was
    /// held back from. It revives no key and no device.
    ///
    /// She can then read her name's past mail, so make sure that it has not gone to someone else.
    fn admit(&self, py: Python<'_>, person: Name) -> PyResult<Vec<String>> {
        released(py, || self.0.admit(person.0))
    }

    /// Seals to a device the key of `person`'s own name, and those of her groups on the roster.
    ///
    /// First check the request's `code` with her. Someone new joins the roster. Granting again gives
    /// the same keys, and those of groups that she has joined since. It raises RevokedError for a
    /// revoked device, and for a person who is held back.
    fn grant(&self, py: Python<'_>, request: &DeviceRequest, person: Name) -> PyResult<Grant> {
        released(py, || self.0.grant(&request.0, person.0)).map(Grant)
    }

    /// What was done to it, oldest first.
    fn log(&self, py: Python<'_>) -> PyResult<Vec<Event>> {
        Ok(released(py, || self.0.log())?.into_iter().map(Event).collect())
    }

    /// The holders at this authority who can open a ciphertext, by the period's first update, or if
    /// that is still to come, by the revocations so far. This authority and all above it can too.
    fn readers(&self, py: Python<'_>, ciphertext: Inspected) -> PyResult<Vec<String>> {
        released(py, || match ciphertext {
            Inspected::File(source) => self.0.readers(source),
            Inspected::Data(data) => self.0.readers(&*data.0),
        })
    }

    /// The decryption key of any identity and period, whoever is revoked. Only the root can make
    /// one, and it is written in the log.
    fn recover(&self, py: Python<'_>, identity: Name, period: Unsigned) -> PyResult<DecryptionKey> {
        released(py, || self.0.recover(identity.0, period.0)).map(DecryptionKey)
    }

    /// The update for `period`, which leaves out every child revoked by then. It is public.
    ///
    /// A sub-authority passes its parent's update for the same period, and the evaluator where the
    /// suite has one. In "history-preserving", a period keeps the revoked set of its first update.
    /// An authority with several shards refuses: see `updates`.
    #[pyo3(signature = (period, parent=None, evaluator=None))]
    fn update(
        &self,
        py: Python<'_>,
        period: Unsigned,
        parent: Option<&UpdateKey>,
        evaluator: Option<AnyEvaluator>,
    ) -> PyResult<UpdateKey> {
        let parent = parent.map(|parent| &parent.0);
        with_evaluator(py, evaluator, |evaluator| self.0.update(period.0, parent, evaluator))
            .map(UpdateKey)
    }

    /// `update` for each shard, in order. It asks the evaluator once.
    ///
    /// A key is served by the update with its `authority_id`, and `parent` is the one that serves
    /// this authority's key.
    #[pyo3(signature = (period, parent=None, evaluator=None))]
    fn updates(
        &self,
        py: Python<'_>,
        period: Unsigned,
        parent: Option<&UpdateKey>,
        evaluator: Option<AnyEvaluator>,
    ) -> PyResult<Vec<UpdateKey>> {
        let parent = parent.map(|parent| &parent.0);
        let updates =
            with_evaluator(py, evaluator, |evaluator| self.0.updates(period.0, parent, evaluator));
        Ok(updates?.into_iter().map(UpdateKey).collect())
    }

    /// Lets the authority open another shard whenever it is full, for good.
    ///
    /// A shard has as many indexes as the system's capacity, and an update of its own. So once there
    /// are two, `updates` takes the place of `update`, and a new shard's children can read only
    /// after the next `publish`.
    fn grow(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.0.grow())
    }

    /// Whether it opens another shard when it is full.
    fn grows(&self, py: Python<'_>) -> PyResult<bool> {
        released(py, || self.0.grows())
    }

    /// How many shards it has, and so how many updates a period takes.
    fn shard_count(&self, py: Python<'_>) -> PyResult<u64> {
        released(py, || self.0.shard_count())
    }

    /// Writes the updates that a board's folder lacks, and returns their periods. Call it every few
    /// minutes: it does nothing when nothing is due. A published period cannot be taken back.
    ///
    /// It starts at the first period that it ever published, or at `since`, which also vouches for
    /// the clock. It ends at the current one, or at the next if that starts within `ahead` seconds:
    /// by default 600, or a tenth of a period if that is less.
    ///
    /// The root lists the URLs in `evaluators` on the board. A sub-authority asks `evaluator`, or
    /// else those URLs, or else the board's. It reads its parent's updates from the same folder or
    /// from `source`, and waits up to `wait` seconds for them.
    ///
    /// `adopt` puts updates that were made earlier on the board. `resume` lets a restored authority
    /// go on once it is repaired; in "history-preserving", it gives up every unrecorded period up
    /// to the next one. With it, `skip` revokes the next so many indexes, which the lost copy may
    /// have granted.
    #[pyo3(signature = (
        board, *, evaluators=None, evaluator=None, source=None, since=None, ahead=None, wait=None,
        resume=false, adopt=None, skip=None
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn publish(
        &self,
        py: Python<'_>,
        board: AnyBoard,
        evaluators: Option<Recipients>,
        evaluator: Option<AnyEvaluator>,
        source: Option<AnyBoard>,
        since: Option<Unsigned>,
        ahead: Option<Seconds>,
        wait: Option<Seconds>,
        resume: bool,
        adopt: Option<Updates>,
        skip: Option<Unsigned>,
    ) -> PyResult<Vec<u64>> {
        let mut options = PublishOptions::new().transport(AnyTransport::web(None)?).resume(resume);
        if let Some(Recipients(urls)) = evaluators {
            options = options.evaluators(urls);
        }
        if let Some(evaluator) = evaluator {
            options = options.evaluator(evaluator);
        }
        if let Some(source) = source {
            options = options.source(&source.of_system(self.0.params().fingerprint())?);
        }
        if let Some(Unsigned(since)) = since {
            options = options.since(since);
        }
        if let Some(Seconds(ahead)) = ahead {
            options = options.ahead(ahead);
        }
        if let Some(Seconds(wait)) = wait {
            options = options.wait(wait);
        }
        if let Some(Unsigned(count)) = skip {
            options = options.skip(count);
        }
        if let Some(Updates(updates)) = adopt {
            options = options.adopt(updates);
        }
        released(py, || self.0.publish_with(board.address(), options))
    }

    /// Copies the authority into a new database file, even while it is in use.
    ///
    /// The copy is as secret as the authority. In "history-preserving" it is marked, and publishes
    /// nothing until it is resumed. An export is not marked.
    fn backup(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        released(py, || self.0.backup(path))
    }

    fn __repr__(&self) -> String {
        let place = self.0.path().map_or("memory".into(), |path| format!("'{}'", path.display()));
        let (name, suite) = (describe(self.0.identity()), self.0.params().suite());
        format!("<rhibe.Authority {name}, {suite}, in {place}>")
    }

    fn __reduce__(&self) -> PyResult<Py<PyAny>> {
        Err(unpicklable("Authority"))
    }
}
