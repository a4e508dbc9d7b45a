//! Replacing the roster, and revoking what has left it, in one transaction.

use std::collections::{BTreeMap, BTreeSet};

use super::table::{Line, Roster, Table, at};
use super::{Standing, guard, holds_on, standing};
use crate::authority::Authority;
use crate::authority::cutoff::{Cuts, cuts, first_updates, readable};
use crate::authority::revoking::{hold_back, revoke_key};
use crate::authority::store::{Access, Action, Cause, Enrolment, Ledger, Member, Reason, Usage};
use crate::authority::unrevoking::may_take_back;
use crate::diagnostics::{Error, Result, caller};
use crate::identity::{Holder, show_name, summarise_texts};

/// Enrolments that are in memory at a time.
const BATCH: u64 = 4096;

/// Choices for [`Authority::sync`].
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct SyncOptions {
    dry_run: bool,
    adopt: bool,
    max_remove: Option<u64>,
    period: Option<u64>,
}

impl SyncOptions {
    /// Every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reports and refuses as the real run would, and changes nothing. A backup allows it.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Lets names that `issue` enrolled join the roster, for good. Look at a dry run first: whoever
    /// the table puts in such a name gets its key, a department's too.
    pub fn adopt(self, adopt: bool) -> Self {
        Self { adopt, ..self }
    }

    /// How many may leave the roster, or any one group. The default is a tenth, or five if that is more.
    pub fn max_remove(self, count: impl Into<Option<u64>>) -> Self {
        Self { max_remove: count.into(), ..self }
    }

    /// The period from which those who leave are revoked. The default is the current one.
    pub fn period(self, period: impl Into<Option<u64>>) -> Self {
        Self { period: period.into(), ..self }
    }
}

/// Someone and a name: her own, or a group's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Holding {
    /// A person, or among the unlisted perhaps `person/device`.
    pub holder: String,
    /// The last name.
    pub name: String,
}

/// What a [sync](Authority::sync) did. Each list is in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyncReport {
    /// What may now be granted, and could not before.
    pub added: Vec<Holding>,
    /// What left the roster, or was given an end date that has passed. Its keys are revoked.
    pub removed: Vec<Holding>,
    /// What the table lists, and nobody is granted before an [admission](Authority::admit).
    pub held_back: Vec<Holding>,
    /// Live keys that the roster does not allow, and leaves alone.
    pub unlisted: Vec<Holding>,
    /// Names that `issue` had enrolled, and that joined the roster.
    pub adopted: Vec<String>,
    /// People whose end date was set, moved or cleared, each with the new one.
    pub end_dates: Vec<(String, Option<u64>)>,
    /// Published periods that a key can still read, although it was removed or given an end by then.
    pub readable: Vec<u64>,
}

fn holding(person: &str, name: &str) -> Holding {
    Holding { holder: show_name(person), name: show_name(name) }
}

impl Authority {
    /// Makes `roster` the roster, and revokes the keys of each pair of person and name that has left
    /// it. All of that happens or none, and the same roster again changes nothing.
    ///
    /// It refuses a name that is another kind's, and more removals than
    /// [`SyncOptions::max_remove`]. An end date also covers keys that are granted later, and can
    /// move for as long as [`Self::unrevoke`] could take it back. Whoever was removed or revoked is
    /// held back until she is [admitted](Self::admit).
    pub fn sync(&self, roster: Roster, options: SyncOptions) -> Result<SyncReport> {
        let (table, from) = (Table::new(self, roster)?, self.check_period(options.period)?);
        let current = self.params.current_period()?;
        caller::check()?;
        let access = if options.dry_run { Access::Read } else { Access::Write };
        self.store.transact(access, |ledger| {
            if !options.dry_run {
                self.check_resumed(ledger, "sync")?;
            }
            let (call, report) = (ledger.log_length()?, SyncReport::default());
            let mut run = Run { ledger, call, from, current, report, cut: BTreeMap::new() };
            run.replace(table, options)?;
            let Run { mut report, cut, .. } = run;
            if ledger.log_length()? > call {
                ledger.log(Action::Sync, None, &[], None)?;
            }
            let mut open = BTreeSet::new();
            for (from, keys) in cut {
                open.extend(readable(&first_updates(self, ledger, from..=u64::MAX)?, &keys));
            }
            report.readable = open.into_iter().collect();
            for list in [
                &mut report.added,
                &mut report.removed,
                &mut report.held_back,
                &mut report.unlisted,
            ] {
                list.sort_unstable();
                list.dedup();
            }
            Ok(report)
        })
    }
}

struct Run<'a, 'b> {
    ledger: &'a mut Ledger<'b>,
    call: u64,
    from: u64,
    current: u64,
    report: SyncReport,
    /// Of the keys that it revoked, by the period that it revoked them from.
    cut: BTreeMap<u64, BTreeSet<Cuts>>,
}

/// For each person, the names that she is held back from.
struct HeldBack(BTreeMap<String, BTreeSet<String>>);

impl HeldBack {
    fn covers(&self, person: &str, name: &str) -> bool {
        let has = |(person, name)| self.0.get(person).is_some_and(|names| names.contains(name));
        holds_on(person, name).into_iter().any(has)
    }
}

impl Run<'_, '_> {
    fn replace(&mut self, mut table: Table, options: SyncOptions) -> Result<()> {
        let (old, held_back) = (self.ledger.members()?, HeldBack(self.ledger.held_back(None)?));
        let present = old.iter().filter(|(person, _)| !held_back.covers(person, person));
        guard::check(present, &table, self.current + 1, options.max_remove)?;
        self.claim_names(&mut table, &old, options.adopt)?;
        for (person, was) in old.iter().filter(|(person, _)| !table.people.contains_key(*person)) {
            self.remove(person, &Vec::from_iter(was.names(person)), self.from)?;
            self.hold_back(person)?;
            self.ledger.set_member(person, None);
        }
        for (person, (_, now)) in &table.people {
            if old.get(person) != Some(now) {
                self.change(person, old.get(person), now)?;
            }
        }
        let held_back = HeldBack(self.ledger.held_back(None)?);
        for (person, (_, now)) in
            table.people.iter().filter(|it| !it.1.1.has_ended_by(self.current))
        {
            for name in now.names(person) {
                if held_back.covers(person, name) {
                    self.report.held_back.push(holding(person, name));
                } else if !old.get(person).is_some_and(|was| was.lists(person, name)) {
                    self.report.added.push(holding(person, name));
                }
            }
        }
        drop(old);
        self.find_unlisted(&table, &held_back)
    }

    /// Makes each new name a person's or a group's. A revoked name that is not adopted stays out.
    fn claim_names(
        &mut self,
        table: &mut Table,
        old: &BTreeMap<String, Member>,
        adopt: bool,
    ) -> Result<()> {
        let people = table.people.iter().filter(|(person, _)| !old.contains_key(*person));
        let people = people.map(|(person, (line, _))| (person, *line, Usage::Person));
        let groups = table.groups.iter().map(|(group, line)| (group, *line, Usage::Group));
        let (mut outside, mut unadopted) = (Vec::new(), Vec::<(Line, String)>::new());
        for (name, line, usage) in people.chain(groups) {
            match standing(self.ledger, name)? {
                Standing::Used(used) if used == usage => continue,
                Standing::Used(used) => {
                    let message = format!(
                        "\"{}\" is listed as a {usage}, but is a {used}, and a name never changes its \
                         kind; nothing was changed, so give one of the two another name",
                        show_name(name)
                    );
                    return Err(at(line, Error::invalid(message)));
                }
                Standing::Free => {}
                Standing::Issued { is_revoked, .. } if adopt => {
                    if is_revoked {
                        self.hold_back(name)?;
                    }
                    self.report.adopted.push(show_name(name));
                }
                Standing::Issued { is_revoked, .. } => {
                    match is_revoked && usage == Usage::Person {
                        true => outside.push(name.clone()),
                        false => unadopted.push((line, show_name(name))),
                    }
                    continue;
                }
            }
            self.ledger.set_usage(name, usage);
        }
        if let Some(line) = unadopted.iter().map(|(line, _)| *line).min() {
            unadopted.sort_unstable();
            let message = format!(
                "the table uses names that were issued by hand: {}; nothing was changed. Whoever it \
                 puts in one gets its key, so list them with a dry run and adopt, and if none is a \
                 department, sync once with adopt",
                summarise_texts(unadopted.into_iter().map(|(_, name)| name))
            );
            return Err(at(line, Error::invalid(message)));
        }
        for (person, (_, member)) in outside.iter().filter_map(|it| table.people.remove_entry(it)) {
            self.report.held_back.extend(member.names(&person).map(|name| holding(&person, name)));
        }
        self.report.adopted.sort_unstable();
        match &self.report.adopted[..] {
            [] => Ok(()),
            adopted => self.ledger.log(Action::Adopt, None, adopted, None),
        }
    }

    fn change(&mut self, person: &str, was: Option<&Member>, now: &Member) -> Result<()> {
        let (shown, before) = (show_name(person), was.and_then(|was| was.until));
        let had = Vec::from_iter(was.iter().flat_map(|was| was.names(person)));
        let left = Vec::from_iter(had.iter().copied().filter(|name| !now.lists(person, name)));
        self.remove(person, &left, self.from)?;
        let is_new = |name: &&str| !was.is_some_and(|was| was.lists(person, name));
        let joined = Vec::from_iter(now.names(person).filter(is_new).map(show_name));
        if !joined.is_empty() {
            self.ledger.log(Action::Add, Some(&shown), &joined, None)?;
        }
        if let Some(end) = before.filter(|end| now.until.is_none_or(|until| until > *end))
            && !may_take_back(self.ledger, end)?
        {
            // Her end is out, so she has left, and a later date is someone's return.
            self.revoke(person, &had, end)?;
            self.hold_back(person)?;
        }
        if before != now.until {
            self.ledger.log(Action::EndDate, Some(&shown), &[], now.until)?;
            self.report.end_dates.push((shown, now.until));
        }
        let ends_now =
            now.has_ended_by(self.current) && !was.is_some_and(|it| it.has_ended_by(self.current));
        for name in now.names(person).filter(|_| before.or(now.until).is_some()) {
            let keys = self.ledger.held_by(&Holder::person(person), Some(name))?;
            for key in &keys {
                self.move_end(key, now.until)?;
                if let Some(end) = now.until.filter(|end| before.is_none_or(|before| *end < before))
                {
                    self.note_cut(key, end)?;
                }
            }
            if ends_now && (had.contains(&name) || !keys.is_empty()) {
                self.report.removed.push(holding(person, name));
            }
        }
        self.ledger.set_member(person, Some(now));
        Ok(())
    }

    fn hold_back(&mut self, name: &str) -> Result<()> {
        let cause = Cause { reason: Reason::Final, from: self.from, call: self.call };
        hold_back(self.ledger, name, name, cause, false).map(drop)
    }

    fn note_cut(&mut self, key: &Enrolment, from: u64) -> Result<()> {
        self.cut.entry(from).or_default().insert(cuts(self.ledger, key)?);
        Ok(())
    }

    fn move_end(&mut self, key: &Enrolment, until: Option<u64>) -> Result<()> {
        let (old, mut causes) = (self.ledger.causes(key)?, Vec::new());
        for &cause in &old {
            let stands = cause.reason != Reason::EndDate || Some(cause.from) == until;
            if stands || !may_take_back(self.ledger, cause.from)? {
                causes.push(cause);
            }
        }
        let is_lacking =
            |from: &u64| !causes.iter().any(|it| it.reason == Reason::EndDate && it.from <= *from);
        causes.extend(until.filter(is_lacking).map(|from| Cause {
            reason: Reason::EndDate,
            from,
            call: self.call,
        }));
        if causes == old { Ok(()) } else { self.ledger.set_causes(key, &causes) }
    }

    fn remove(&mut self, person: &str, names: &[&str], from: u64) -> Result<()> {
        self.report.removed.extend(names.iter().map(|name| holding(person, name)));
        for key in self.revoke(person, names, from)? {
            self.note_cut(&key, from)?;
        }
        Ok(())
    }

    /// Revokes her keys of these names for good, and gives them.
    fn revoke(&mut self, person: &str, names: &[&str], from: u64) -> Result<Vec<Enrolment>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let mut keys = self.ledger.held_by(&Holder::person(person), None)?;
        keys.retain(|key| names.contains(&key.name.as_str()));
        let cause = Cause { reason: Reason::Final, from, call: self.call };
        keys.iter().try_for_each(|key| revoke_key(self.ledger, key, cause).map(drop))?;
        let names = Vec::from_iter(names.iter().map(|name| show_name(name)));
        self.ledger.log(Action::Remove, Some(&show_name(person)), &names, Some(from)).map(|()| keys)
    }

    /// A key that the roster has revoked, or that ends with the next period, is as good as gone.
    fn find_unlisted(&mut self, table: &Table, held_back: &HeldBack) -> Result<()> {
        let soon = self.current + 1;
        for first in (1..=self.ledger.last_index()?).step_by(BATCH as usize) {
            for key in self.ledger.enrolments_in(first..=first + BATCH - 1)? {
                let (person, name) =
                    (key.holder.as_ref().map_or(&key.name, |it| &it.person), &key.name);
                let is_listed = table.people.get(person).is_some_and(|it| it.1.lists(person, name));
                if key.is_live_in(soon)
                    && (!is_listed || held_back.covers(person, name))
                    && !self.ledger.causes(&key)?.iter().any(|cause| cause.reason == Reason::Final)
                {
                    let (holder, name) = (key.holder().to_string(), show_name(name));
                    self.report.unlisted.push(Holding { holder, name });
                }
            }
        }
        Ok(())
    }
}
