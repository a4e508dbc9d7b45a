//! The rules for enrolling, the same over every store.
//!
//! Each rule checks everything before it writes anything, so a refusal changes nothing.

use std::collections::HashSet;

use rand_core::CryptoRng;

use super::Authority;
use super::cautions;
use super::shards::most_indexes;
use super::store::{Access, Enrolment, Ledger, Revocation};
use crate::diagnostics::{Error, ErrorKind, Result, caller};
use crate::identity::{Identity, ToIdentity, check_no_secret};
use crate::keys::PrivateKey;
use crate::limits::MAX_KEY_BYTES;
use crate::support::parallel::{self, Meter, Progress};
use crate::support::{memory, random};

/// Keys that one job of `issue_many` makes.
const JOB: usize = 4;
/// The memory that one name of a list takes, in the records and on its way there.
const NAME_ROOM: usize = 1024;

/// One enrolment. A name that was revoked and enrolled again has two.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child {
    /// The last name, as text that `issue` and `revoke` take back.
    pub name: String,
    /// The whole path.
    pub identity: Identity,
    /// Its index, counted from 1 through all the shards, and never given again.
    pub index: u64,
    /// The first period in which it is revoked.
    pub revoked_from: Option<u64>,
}

/// Whether the name of these enrolments may be given another.
pub(super) fn is_vacant(enrolments: &[Enrolment]) -> bool {
    enrolments.iter().all(|enrolment| enrolment.revoked_from.is_some())
}

fn only(mut keys: Vec<PrivateKey>) -> Result<PrivateKey> {
    keys.pop().ok_or_else(|| Error::bug("no key was made"))
}

impl Authority {
    /// Enrols a child, and returns its private key.
    ///
    /// A name that is revoked, even from a future period, gets a new index that is not. The new key
    /// also opens the name's past mail, so never give a name to another person. It
    /// [warns](crate::set_warning_handler) of a name that was revoked in an earlier period, of an
    /// end date, and of a name much like a live one.
    ///
    /// Here and below, `name` is one name, or the whole path of a direct child.
    pub fn issue(&self, name: impl ToIdentity) -> Result<PrivateKey> {
        only(self.issue_many([name])?)
    }

    /// [`Self::issue`], with randomness from `rng`, and not from the operating system.
    ///
    /// **Its output must never repeat, or be guessed.** Keys that share their randomness can be
    /// combined: in `tree`, two of them give keys for other names, as does one whose own is known.
    pub fn issue_with_rng(
        &self,
        name: impl ToIdentity,
        rng: &mut dyn CryptoRng,
    ) -> Result<PrivateKey> {
        only(self.issue_many_with_rng([name], None, rng)?)
    }

    /// Enrols all of `names` or none, and returns their keys in order.
    ///
    /// They are enrolled once all the keys are made. Only another enrolment waits for that.
    /// A name that is enrolled again, and is revoked meanwhile, gets a key that is revoked too.
    pub fn issue_many<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
    ) -> Result<Vec<PrivateKey>> {
        self.issue_many_with(names, None)
    }

    /// [`Self::issue_many`], with a callback that may cancel. It must not call an authority.
    pub fn issue_many_with<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
        progress: Option<Progress<'_>>,
    ) -> Result<Vec<PrivateKey>> {
        self.enrol(self.child_names(names)?, progress, None)
    }

    /// [`Self::issue_many_with`], with randomness from `rng`. See [`Self::issue_with_rng`].
    pub fn issue_many_with_rng<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
        progress: Option<Progress<'_>>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Vec<PrivateKey>> {
        self.enrol(self.child_names(names)?, progress, Some(rng))
    }

    fn enrol(
        &self,
        names: Vec<String>,
        progress: Option<Progress<'_>>,
        mut rng: Option<&mut dyn CryptoRng>,
    ) -> Result<Vec<PrivateKey>> {
        names.iter().try_for_each(|name| check_no_secret(name))?;
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
            let identity = self.identity.child(name);
            return Err(Error::invalid(format!("\"{identity}\" is listed twice; list it once")));
        }
        // Keys are made between two transactions, so that a revocation never waits for them.
        let meter = &mut Meter::new(progress);
        self.store.batch(|batch| {
            let (planned, warnings) = batch.write(|ledger| {
                let (planned, clock) = (self.plan(ledger, &names)?, self.params.clock());
                Ok((planned, cautions::before_enrolling(&self.identity, clock, ledger, &names)?))
            })?;
            // A caller may take a warning for an error, which must not cost it the keys.
            warnings.iter().for_each(caller::warn);
            let mut keys = self.make_keys(&planned, meter, rng.as_deref_mut())?;
            caller::check()?;
            batch.write(|ledger| {
                let enrolments = self.plan(ledger, &names)?;
                // Not every program, nor every platform, keeps out of another's batch.
                if enrolments.first().map(|e| e.index) != planned.first().map(|e| e.index) {
                    keys = self.make_keys(&enrolments, meter, rng)?;
                }
                let turn = ledger.last_turn()?;
                enrolments.into_iter().try_for_each(|enrolment| {
                    if let Enrolment { index, revoked_from: Some(from), .. } = enrolment {
                        ledger.add_to_history(Revocation { index, from, turn })?;
                    }
                    ledger.put(enrolment)
                })
            })?;
            Ok(keys)
        })
    }

    /// A fresh key for a live child's index, for when the first never arrived.
    ///
    /// The first key keeps working. If it was lost or stolen, revoke the name and issue it again.
    pub fn reissue(&self, name: impl ToIdentity) -> Result<PrivateKey> {
        let name = self.child_name(name)?;
        let latest =
            self.store.transact(Access::Read, |ledger| self.enrolments(ledger, &name))?.pop();
        let latest = latest.ok_or_else(|| Error::bug("a child has no enrolment"))?;
        let now = self.params.current_period()?;
        if let Some(period) = latest.revoked_from.filter(|from| *from <= now) {
            let identity = self.identity.child(&name);
            return Err(Error::revoked(&identity, identity.depth(), period));
        }
        only(self.make_keys(&[latest], &mut Meter::default(), None)?)
    }

    /// Every enrolment, revoked ones included, by index.
    pub fn children(&self) -> Result<Vec<Child>> {
        let enrolments = self.store.transact(Access::Read, |ledger| ledger.all())?;
        let child = |Enrolment { name, index, revoked_from }| Child {
            identity: self.identity.child(&name),
            name: Identity::default().child(&name).to_string(),
            index,
            revoked_from,
        };
        Ok(enrolments.into_iter().map(child).collect())
    }

    /// The identity that `issue` would give `name`. It changes nothing.
    pub fn child_identity(&self, name: impl ToIdentity) -> Result<Identity> {
        Ok(self.identity.child(&self.child_name(name)?))
    }

    fn child_name(&self, name: impl ToIdentity) -> Result<String> {
        let given = name.to_identity()?;
        if given.depth() == 1 || given.depth() == self.identity.depth() + 1 {
            let given = self.params.spell(&given)?;
            if let Some((name, above)) = given.names().split_last()
                && (above.is_empty() || above == self.identity.names())
            {
                return Ok(name.clone());
            }
        }
        Err(Error::invalid(format!(
            "\"{given}\" is not a direct child of {}; give one name, and write a slash inside it \
             as \\/",
            self.identity.describe()
        )))
    }

    pub(super) fn child_names<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
    ) -> Result<Vec<String>> {
        let mut checked = Vec::new();
        for name in names {
            if checked.len().is_power_of_two() {
                memory::check_room(2 * checked.len() * NAME_ROOM)?;
            }
            checked.push(self.child_name(name)?);
        }
        Ok(checked)
    }

    /// The enrolments that `names` would get now, with any revocation since the last such call.
    fn plan(&self, ledger: &mut Ledger<'_>, names: &[String]) -> Result<Vec<Enrolment>> {
        let returning = names.iter().map(|name| self.check_vacant(ledger, name));
        let returning = returning.collect::<Result<Vec<_>>>()?;
        let used = ledger.last_index()?;
        self.check_room(ledger.least_shards()?.is_some(), used, names.len() as u64)?;
        let enrol = |((name, returns), index): ((&String, bool), u64)| {
            let revoked_from = if returns { ledger.take_revoked_again(name)? } else { None };
            Ok(Enrolment { name: name.clone(), index, revoked_from })
        };
        names.iter().zip(returning).zip(used + 1..).map(enrol).collect()
    }

    /// Whether a name that may be enrolled has been before.
    fn check_vacant(&self, ledger: &mut Ledger<'_>, name: &str) -> Result<bool> {
        let enrolments = ledger.enrolments(name)?;
        if is_vacant(&enrolments) {
            return Ok(!enrolments.is_empty());
        }
        let message = format!(
            "\"{}\" already has a key; reissue it if it never arrived, or revoke it first",
            self.identity.child(name)
        );
        Err(Error::new(ErrorKind::AlreadyIssued, message))
    }

    fn check_room(&self, grows: bool, used: u64, wanted: u64) -> Result<()> {
        let (most, authority) = (most_indexes(&self.params, grows), self.identity.describe());
        let left = most.saturating_sub(used);
        if wanted <= left {
            return Ok(());
        }
        let advice = if grows { "" } else { "let it grow, or " };
        let message = format!(
            "{authority} has {left} of its {most} indexes left, and needs {wanted}; an index is \
             never used twice, so {advice}enrol further names under another authority"
        );
        Err(Error::new(ErrorKind::Capacity, message))
    }

    /// Those of a name that must have one.
    pub(super) fn enrolments(&self, ledger: &mut Ledger<'_>, name: &str) -> Result<Vec<Enrolment>> {
        let enrolments = ledger.enrolments(name)?;
        if !enrolments.is_empty() {
            return Ok(enrolments);
        }
        let advice = match cautions::similar(ledger, name)?.pop() {
            Some(other) => format!("did you mean \"{}\"?", self.identity.child(&other.name)),
            None => "check the list of children".into(),
        };
        let message = format!("\"{}\" was never issued here; {advice}", self.identity.child(name));
        Err(Error::new(ErrorKind::UnknownChild, message))
    }

    fn make_keys(
        &self,
        enrolments: &[Enrolment],
        meter: &mut Meter<'_>,
        rng: Option<&mut (dyn CryptoRng + '_)>,
    ) -> Result<Vec<PrivateKey>> {
        let system = self.params.system()?;
        let mut keys = memory::filled(None, enrolments.len())?;
        // What must still be free after each job, to enrol them all.
        let room = (keys.len() * NAME_ROOM).saturating_add(MAX_KEY_BYTES);
        meter.plan(keys.len() as u64);
        let jobs = enrolments.chunks(JOB).zip(keys.chunks_mut(JOB));
        parallel::run(jobs, &mut random::seeded_by(rng)?, meter, |(enrolments, keys), rng| {
            memory::check_room(room)?;
            for (enrolment, key) in enrolments.iter().zip(keys) {
                let identity = self.identity.child(&enrolment.name);
                let (shard, index) = self.locate(enrolment.index)?;
                let elements = system.gen_key(&shard.issuer(), &identity, index, rng)?;
                *key = Some(PrivateKey(shard.label(identity, 0, elements)));
            }
            Ok(enrolments.len())
        })?;
        Ok(keys.into_iter().flatten().collect())
    }
}
