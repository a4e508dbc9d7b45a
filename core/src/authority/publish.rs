//! Putting an authority's updates on a board.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::sync::Arc;

use super::publish_options::PublishOptions;
use super::publish_run::Run;
use super::recovery::{
    GivenUp, check_adopted, check_readable, check_revocations, skip_indexes, warn_of_lost_grants,
    warn_of_lost_shards, warn_of_the_mark,
};
use super::schedule::{Order, Schedule};
use super::store::{Access, Ledger};
use super::survey::{Revoked, Survey};
use super::{Authority, Role};
use crate::board::{Board, Evaluators, Folder, Manifest};
use crate::diagnostics::{Error, ErrorKind, Result, caller};
use crate::limits::MAX_SKIP;
use crate::net::deadline::with_deadline;
use crate::net::{Address, Io, Task, Url};
use crate::support::platform::Instant;

impl Authority {
    /// Writes the updates that a board's folder lacks, and returns their periods. Call it every few
    /// minutes: it does nothing when nothing is due.
    ///
    /// It starts at the first period that this authority ever published, and ends at the current
    /// one, or at the next just before that starts. It writes whole files, and replaces no update
    /// that works. It stops if its records lack a revocation that the board shows.
    /// Every [shard](Self::grow) gets each of those periods, a new one too.
    pub fn publish(&self, board: impl AsRef<OsStr>) -> Result<Vec<u64>> {
        self.publish_with(board, PublishOptions::new())
    }

    /// [`Self::publish`], with choices.
    pub fn publish_with(
        &self,
        board: impl AsRef<OsStr>,
        options: PublishOptions,
    ) -> Result<Vec<u64>> {
        let address = Address::parse(board)?;
        let own = options.source.as_ref().and_then(Board::own_transport);
        let transport = own.or(options.transport.clone());
        with_deadline(options.deadline(), || {
            Io::block(transport, async |io| publish(io, self, address, &options).await)
        })
    }

    /// [`Self::publish_with`], as a task.
    pub fn begin_publish(
        self: Arc<Self>,
        board: impl AsRef<OsStr>,
        options: PublishOptions,
    ) -> Result<Task<Vec<u64>>> {
        let address = Address::parse(board)?;
        let deadline = options.deadline();
        let task = Task::new(|io| async move { publish(&io, &self, address, &options).await });
        Ok(task.within(deadline))
    }
}

async fn publish(
    io: &Io,
    authority: &Authority,
    address: Address,
    options: &PublishOptions,
) -> Result<Vec<u64>> {
    if options.skip > MAX_SKIP || (options.skip > 0 && !options.resume) {
        return Err(Error::invalid(format!("skip goes with resume, and is at most {MAX_SKIP}")));
    }
    let params = &authority.params;
    let address = address.pin(params.fingerprint())?;
    let folder = Folder::open(&address, params, authority.path())?;
    let evaluators = match (&options.evaluator, &options.evaluators) {
        (Some(own), _) => own.clone(),
        (None, Some(urls)) if !urls.is_empty() => Evaluators::Urls(urls.clone()),
        (None, _) => Evaluators::Listed,
    };
    let source = options.source.clone().map_or_else(|| Board::at(address), Ok)?;
    let source = source.pin(params.fingerprint())?.afresh();
    let run = Run { io, authority, options, source, evaluators, start: Instant::now() };

    let standing = folder.manifest()?;
    let manifest = run.manifest(standing.as_ref()).await?;
    let survey = Survey::new(authority, &folder)?;
    let (mut adopted, mut shown) = (BTreeSet::new(), survey.newest.clone());
    if options.resume {
        // It fills the gaps too.
        shown.extend(survey.before_gaps(&folder));
    }
    for update in &options.adopt {
        let (shard, period) = check_adopted(authority, &survey, update)?;
        adopted.insert(period);
        shown.entry((shard, period)).or_insert(update.revoked().cloned().unwrap_or_default());
    }
    let PublishOptions { since, ahead, resume, .. } = *options;
    since.inspect(|since| params.clock().warn_of_use(*since));
    let order = Order { since, ahead, resume, survey: &survey, adopted: &adopted };
    let schedule = run.schedule(&order, &shown)?;

    let given_up =
        schedule.record.barred.filter(|_| resume).map(|last| GivenUp { authority, last });
    if let Some(manifest) = &manifest {
        folder.initialise(manifest)?;
        // Read again, since another run may have started the board meanwhile.
        let standing = folder.manifest()?;
        if let Some(newer) =
            run.manifest(standing.as_ref()).await?.filter(|it| Some(it) != standing.as_ref())
        {
            folder.replace_manifest(&newer)?;
        }
    }
    let mut written = Vec::new();
    for update in &options.adopt {
        written.extend(folder.add_update(update)?.then_some(update.period()));
    }
    let outcome = match run.write(&folder, &survey, &schedule, &mut written).await {
        Err(error) if error.is_fatal() => Err(error),
        outcome => run.repair(&folder, &survey, schedule.current, &mut written).await.and(outcome),
    };
    // Last, since a caller may take a warning for an error.
    drop(given_up);
    if schedule.record.is_backup {
        warn_of_the_mark(authority);
    }
    outcome.map_err(|error| run.suggest_source(&folder, error))?;
    let checked = since.unwrap_or(schedule.current).min(schedule.current)..=schedule.current;
    for (&period, _) in survey.periods.range(checked) {
        survey.shards.iter().try_for_each(|&(id, _)| folder.update(id, period).map(drop))?;
    }
    written.sort_unstable();
    written.dedup();
    Ok(written)
}

impl Run<'_> {
    fn is_root(&self) -> bool {
        matches!(self.authority.role, Role::Root(_))
    }

    /// The `board.json` that the folder should have. Only the authority whose board it is changes one.
    async fn manifest(&self, standing: Option<&Manifest>) -> Result<Option<Manifest>> {
        let (mut given, has_source) =
            (self.options.evaluators.clone(), self.options.source.is_some());
        if !self.is_root() {
            let is_public =
                |url: &String| Url::of_evaluator(url).is_ok_and(|url| url.login().is_none());
            given = given.filter(|urls| urls.iter().all(is_public));
        } else if has_source {
            return Err(Error::invalid("the root has no parent; leave out the source"));
        }
        let name = self.authority.identity.to_string();
        let (evaluators, is_copied) = match (standing, given) {
            (Some(other), _) if !self.is_root() && other.authority.as_ref() != Some(&name) => {
                return Ok(Some(other.clone()));
            }
            // The parent has yet to start this board, and `inherit` waits for it or says so.
            (None, _) if !self.is_root() && !has_source => return Ok(None),
            (_, Some(given)) => (given, false),
            // The copy must not keep a list that the source has since mended.
            (Some(standing), None) if standing.is_copied && has_source => {
                match self.source.manifest(self.io, false).await {
                    Err(error) if error.is_fatal() => return Err(error),
                    source => (source.unwrap_or_else(|_| standing.clone()).evaluators, true),
                }
            }
            (Some(standing), None) => (standing.evaluators.clone(), standing.is_copied),
            (None, None) if has_source => {
                let evaluators = self.source.manifest(self.io, false).await?.evaluators;
                (evaluators, self.authority.params.suite().backend.needs_evaluator())
            }
            (None, None) => (Vec::new(), false),
        };
        let (fingerprint, authority_id) =
            (self.authority.params.fingerprint(), Some(self.authority.id));
        Manifest { fingerprint, authority_id, authority: Some(name), evaluators, is_copied }
            .checked()
            .map(Some)
    }

    fn schedule(&self, order: &Order<'_>, shown: &Revoked) -> Result<Schedule> {
        let (authority, store) = (self.authority, &self.authority.store);
        let plan = |ledger: &mut Ledger<'_>| {
            skip_indexes(authority, ledger, order.survey, self.options.skip)?;
            let schedule = Schedule::plan(authority, ledger, order);
            match (schedule, check_revocations(authority, ledger, shown)) {
                // The operator then makes the repair once.
                (Err(stop), Err(lost))
                    if [&stop, &lost].map(Error::kind) == [ErrorKind::NeedsResume; 2] =>
                {
                    Err(Error::new(stop.kind(), format!("{lost}\n{stop}")))
                }
                (schedule, lost) => schedule.and_then(|schedule| lost.map(|()| schedule)),
            }
        };
        let schedule = store.transact(Access::Read, plan)?;
        if order.resume {
            check_readable(authority, order.survey)?;
        }
        if order.resume
            && self.options.skip == 0
            && store.transact(Access::Read, |it| it.has_roster())?
        {
            warn_of_lost_grants(authority);
            caller::check()?;
        }
        if schedule.foreign_shards > 0 {
            // Before the records change, so that a caller who stops at a warning is still stopped.
            warn_of_lost_shards(authority, order.survey, schedule.foreign_shards);
            caller::check()?;
        }
        if !schedule.changes_records && self.options.skip == 0 {
            return Ok(schedule);
        }
        store.transact(Access::Write, |ledger| {
            let schedule = plan(ledger)?;
            schedule.commit(ledger).map(|()| schedule)
        })
    }

    /// For a sub-authority that looks for its parent in a folder where that has never published.
    fn suggest_source(&self, folder: &Folder<'_>, error: Error) -> Error {
        let Role::Sub(key) = &self.authority.role else { return error };
        let is_missing = matches!(error.kind(), ErrorKind::NotPublished | ErrorKind::Board);
        let is_absent = || folder.periods(key.authority_id()).is_ok_and(|it| it.is_empty());
        if !is_missing || self.options.source.is_some() || !is_absent() {
            return error;
        }
        let advice =
            "the parent must publish to this folder first, or give its board as the source";
        Error::new(error.kind(), format!("{error}\n{advice}")).with_source(error)
    }
}
