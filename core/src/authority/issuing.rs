//! The rules for enrolling, the same over every store.
//!
//! Each rule checks everything before it writes anything, so a refusal changes nothing.

use std::collections::HashSet;

use rand_core::CryptoRng;

use super::children::NAME_ROOM;
use super::shards::most_indexes;
use super::store::{Access, Action, Cause, Enrolment, Ledger, Reason, Revocation, Usage};
use super::unrevoking::may_take_back;
use super::{Authority, cautions, revoking};
use crate::diagnostics::{Error, ErrorKind, Result, Warning, WarningKind, caller};
use crate::identity::{Holder, ToIdentity, check_no_secret, show_name};
use crate::keys::PrivateKey;
use crate::limits::MAX_KEY_BYTES;
use crate::support::parallel::{self, Meter, Progress};
use crate::support::{memory, random};

/// Keys that one job of `issue_many` makes.
const JOB: usize = 4;

/// Records a new key, with any end date.
pub(super) fn put_enrolment(ledger: &mut Ledger<'_>, key: &Enrolment) -> Result<()> {
    if let Some(from) = key.revoked_from {
        let turn = ledger.last_turn()?;
        ledger.add_to_history(Revocation { index: key.index, from, turn })?;
    }
    ledger.put(key);
    let Some(from) = ledger.end_date(&key.holder().person, &key.name)? else { return Ok(()) };
    let cause = Cause { reason: Reason::EndDate, from, call: ledger.log_length()? };
    revoking::revoke_key(ledger, key, cause).map(drop)
}

/// `issue_many_with`, for one holder of all the names, or for each name itself.
pub fn issue_exactly<N: ToIdentity>(
    authority: &Authority,
    names: impl IntoIterator<Item = N>,
    holder: Option<&str>,
    progress: Option<Progress<'_>>,
) -> Result<Vec<PrivateKey>> {
    let holder = holder.map(|holder| authority.new_holder(holder)).transpose()?;
    authority.enrol(authority.child_names(names)?, holder.as_ref(), progress, None)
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

    /// [`Self::issue`] to one of several holders: a member of a team, or `person/device`.
    ///
    /// Each has a key and an index of its own, and is revoked alone. Senders write to the name, and
    /// any holder can read its past mail, sign as it, and read all below it.
    pub fn issue_for(&self, name: impl ToIdentity, holder: &str) -> Result<PrivateKey> {
        only(issue_exactly(self, [name], Some(holder), None)?)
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
        issue_exactly(self, names, None, progress)
    }

    /// [`Self::issue_many_with`], with randomness from `rng`. See [`Self::issue_with_rng`].
    pub fn issue_many_with_rng<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
        progress: Option<Progress<'_>>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Vec<PrivateKey>> {
        self.enrol(self.child_names(names)?, None, progress, Some(rng))
    }

    fn enrol(
        &self,
        names: Vec<String>,
        holder: Option<&Holder>,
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
                let planned = self.plan(ledger, &names, holder)?;
                let clock = self.params.clock();
                let warnings = cautions::before_enrolling(&self.identity, clock, ledger, &planned)?;
                Ok((planned, warnings))
            })?;
            // A caller may take a warning for an error, which must not cost it the keys.
            warnings.iter().for_each(caller::warn);
            let mut keys = self.make_keys(&planned, meter, rng.as_deref_mut())?;
            caller::check()?;
            batch.write(|ledger| {
                let enrolments = self.plan(ledger, &names, holder)?;
                // Not every program, nor every platform, keeps out of another's batch.
                if enrolments.first().map(|e| e.index) != planned.first().map(|e| e.index) {
                    keys = self.make_keys(&enrolments, meter, rng)?;
                }
                enrolments.iter().try_for_each(|key| {
                    put_enrolment(ledger, key).and_then(|()| log_key(ledger, Action::Issue, key))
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
        self.reissue_key(&name, &Holder::person(&name))
    }

    /// [`Self::reissue`], for one of several holders.
    pub fn reissue_for(&self, name: impl ToIdentity, holder: &str) -> Result<PrivateKey> {
        self.reissue_key(&self.child_name(name)?, &self.holder(holder)?)
    }

    fn reissue_key(&self, name: &str, holder: &Holder) -> Result<PrivateKey> {
        let latest = self.store.transact(Access::Read, |ledger| {
            match ledger.held_exactly_by(holder, name)?.pop() {
                Some(latest) => Ok(latest),
                None => Err(self.unknown(ledger, name, Some(holder))?),
            }
        })?;
        let now = self.params.current_period()?;
        if let Some(period) = latest.revoked_from.filter(|from| *from <= now) {
            let identity = self.identity.child(name);
            return Err(Error::revoked(&identity, identity.depth(), period));
        }
        let key =
            only(self.make_keys(std::slice::from_ref(&latest), &mut Meter::default(), None)?)?;
        // Programs may reissue from a file that they cannot write.
        match self.store.transact(Access::Write, |it| log_key(it, Action::Reissue, &latest)) {
            Err(error) if error.kind() == ErrorKind::Storage => {
                let message = format!("the key is made, but is not in the log: {error}");
                caller::warn(&Warning::new(WarningKind::Unlogged, message));
                Ok(key)
            }
            logged => logged.map(|()| key),
        }
    }

    /// As `eng/alice` it would be a device of someone called eng, and outlive alice's leaving.
    fn new_holder(&self, text: &str) -> Result<Holder> {
        let holder = self.holder(text)?;
        [&holder.person]
            .into_iter()
            .chain(&holder.device)
            .try_for_each(|it| check_no_secret(it))?;
        if holder.device.is_some() && self.identity.names().last() == Some(&holder.person) {
            return Err(Error::invalid(format!(
                "\"{holder}\" starts with this authority's name; a holder is PERSON or PERSON/DEVICE"
            )));
        }
        Ok(holder)
    }

    /// The enrolments that `names` would get now, with any revocation since the last such call.
    fn plan(
        &self,
        ledger: &mut Ledger<'_>,
        names: &[String],
        holder: Option<&Holder>,
    ) -> Result<Vec<Enrolment>> {
        let mut planned = memory::with_room(names.len())?;
        for name in names {
            let holder = holder.filter(|holder| **holder != Holder::person(name)).cloned();
            let mut key = Enrolment { name: name.clone(), index: 0, revoked_from: None, holder };
            if self.check_vacant(ledger, &key)? && key.holder.is_none() {
                key.revoked_from = ledger.take_revoked_again(name)?;
            }
            planned.push(key);
        }
        let first = self.next_index(ledger, names.len() as u64)?;
        planned.iter_mut().zip(first..).for_each(|(key, index)| key.index = index);
        Ok(planned)
    }

    /// Whether a holder who may be given the name has had it before.
    fn check_vacant(&self, ledger: &mut Ledger<'_>, key: &Enrolment) -> Result<bool> {
        let (name, holder) = (&key.name, key.holder());
        let refuse = |kind, fault: &str| {
            Err(Error::new(kind, format!("{} {fault}", self.describe_key(name, Some(&holder)))))
        };
        if key.holder.is_none() && ledger.usage(name)? == Some(Usage::Group) {
            let fault = "is a group of the roster, whose members read all below it; give a holder, \
                         or choose another name";
            return refuse(ErrorKind::InvalidInput, fault);
        }
        let earlier = ledger.held_exactly_by(&holder, name)?;
        let mut is_vacant = revoking::is_vacant(&earlier);
        if self.check_end(ledger, key)? {
            // Every key of hers has that end, so it does not free the name.
            for key in &earlier {
                is_vacant &= !revoking::firm_causes(ledger, key)?.is_empty();
            }
        }
        if is_vacant {
            return Ok(!earlier.is_empty());
        }
        let fault = "already has a key; reissue it if it never arrived, or revoke it first";
        refuse(ErrorKind::AlreadyIssued, fault)
    }

    /// Whether a new key gets an end date. An update that is out would not know its index.
    pub(super) fn check_end(&self, ledger: &mut Ledger<'_>, key: &Enrolment) -> Result<bool> {
        let holder = key.holder();
        let Some(end) = ledger.end_date(&holder.person, &key.name)? else { return Ok(false) };
        if end > self.params.current_period()? && may_take_back(ledger, end)? {
            return Ok(true);
        }
        let why = format!(
            "has the end date {}, and a new key would open a period from then on that has come or \
             is published; the table must give her a later one",
            self.params.clock().describe(end)
        );
        Err(self.refuse(&show_name(&holder.person), &why))
    }

    /// The first of so many free indexes.
    pub(super) fn next_index(&self, ledger: &mut Ledger<'_>, wanted: u64) -> Result<u64> {
        let (grows, used) = (ledger.least_shards()?.is_some(), ledger.last_index()?);
        let (most, authority) = (most_indexes(&self.params, grows), self.identity.describe());
        let left = most.saturating_sub(used);
        if wanted <= left {
            return Ok(used + 1);
        }
        let advice = if grows { "" } else { "let it grow, or " };
        let message = format!(
            "{authority} has {left} of its {most} indexes left, and needs {wanted}; an index is \
             never used twice, so {advice}enrol further names under another authority"
        );
        Err(Error::new(ErrorKind::Capacity, message))
    }

    pub(super) fn make_key(&self, key: &Enrolment, rng: &mut dyn CryptoRng) -> Result<PrivateKey> {
        let (identity, (shard, index)) = (self.identity.child(&key.name), self.locate(key.index)?);
        let elements = self.params.system()?.gen_key(&shard.issuer(), &identity, index, rng)?;
        Ok(PrivateKey(shard.label(identity, 0, elements)))
    }

    fn make_keys(
        &self,
        enrolments: &[Enrolment],
        meter: &mut Meter<'_>,
        rng: Option<&mut (dyn CryptoRng + '_)>,
    ) -> Result<Vec<PrivateKey>> {
        let mut keys = memory::filled(None, enrolments.len())?;
        // What must still be free after each job, to enrol them all.
        let room = (keys.len() * NAME_ROOM).saturating_add(MAX_KEY_BYTES);
        meter.plan(keys.len() as u64);
        let jobs = enrolments.chunks(JOB).zip(keys.chunks_mut(JOB));
        parallel::run(jobs, &mut random::seeded_by(rng)?, meter, |(enrolments, keys), rng| {
            memory::check_room(room)?;
            for (enrolment, key) in enrolments.iter().zip(keys) {
                *key = Some(self.make_key(enrolment, rng)?);
            }
            Ok(enrolments.len())
        })?;
        Ok(keys.into_iter().flatten().collect())
    }
}

fn log_key(ledger: &mut Ledger<'_>, action: Action, key: &Enrolment) -> Result<()> {
    ledger.log(action, key.holder.as_ref().map(|it| it as _), &[show_name(&key.name)], None)
}
