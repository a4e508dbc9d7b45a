//! Putting an authority's updates on a board.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::publish_options::PublishOptions;
use super::schedule::{Order, Schedule};
use super::store::Access;
use super::{Authority, Bar, Role};
use crate::board::{Address, Board, Evaluators, Folder, Io, Manifest, Search, Task, Url};
use crate::caller;
use crate::error::{Error, ErrorKind, Result};
use crate::format::kind::Kind;
use crate::keys::UpdateKey;
use crate::support::random;
use crate::warning::{Warning, WarningKind};

/// Of old periods that the parent lacked before, since each costs requests at every run.
const MOST_RETRIES: usize = 8;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

impl Authority {
    /// Writes the updates that a board's folder lacks, and returns their periods. Call it every few
    /// minutes: it does nothing when nothing is due.
    ///
    /// It starts at the first period that this authority ever published, and ends at the current
    /// one, or at the next just before that starts. It writes whole files, and replaces no update.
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
        Io::block(transport, async |io| publish(io, self, address, &options).await)
    }

    /// [`Self::publish_with`], as a task.
    pub fn begin_publish(
        self: Arc<Self>,
        board: impl AsRef<OsStr>,
        options: PublishOptions,
    ) -> Result<Task<Vec<u64>>> {
        let address = Address::parse(board)?;
        Ok(Task::new(|io| async move { publish(&io, &self, address, &options).await }))
    }
}

/// One run, once its checks have passed.
struct Run<'a> {
    io: &'a Io,
    authority: &'a Authority,
    options: &'a PublishOptions,
    source: Board,
    evaluators: Evaluators,
    start: Instant,
}

async fn publish(
    io: &Io,
    authority: &Authority,
    address: Address,
    options: &PublishOptions,
) -> Result<Vec<u64>> {
    let (params, id) = (&authority.params, authority.id);
    let address = address.pin(params.fingerprint())?;
    let folder = Folder::open(&address, params, authority.path())?;
    let evaluators = match (&options.evaluator, &options.evaluators) {
        (Some(own), _) => Evaluators::Own(own.clone()),
        (None, Some(urls)) if !urls.is_empty() => Evaluators::Urls(urls.clone()),
        (None, _) => Evaluators::Listed,
    };
    let source = options.source.clone().map_or_else(|| Board::at(address), Ok)?;
    let source = source.pin(params.fingerprint())?.afresh();
    let run = Run { io, authority, options, source, evaluators, start: Instant::now() };

    let standing = folder.manifest()?;
    let manifest = run.manifest(standing.as_ref()).await?;
    let adopted = options.adopt.iter().map(|update| run.check_adopted(update));
    let (adopted, present) = (adopted.collect::<Result<BTreeSet<_>>>()?, folder.periods(id)?);
    let PublishOptions { since, ahead, resume, .. } = *options;
    since.inspect(|since| params.clock().warn_of_use(*since));
    let schedule =
        run.schedule(&Order { since, ahead, resume, present: &present, adopted: &adopted })?;

    if resume {
        run.warn_of_lost_revocations(&folder, &present)?;
    }
    if let Some(manifest) = &manifest {
        folder.furnish(manifest)?;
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
    let outcome = run.write(&folder, &schedule, &mut written).await;
    // Last, since a caller may take a warning for an error.
    if let Some(barred) = schedule.record.barred.filter(|_| resume) {
        let message = format!(
            "{} gave up every unrecorded period up to {}, and mail for those that the board lacks \
             cannot be read; each further resume gives up more",
            authority.identity.describe(),
            params.clock().describe(barred)
        );
        caller::warn(&Warning::new(WarningKind::Restored, message));
    }
    outcome.map_err(|error| run.suggest_source(&folder, error))?;
    let checked = since.unwrap_or(schedule.current).min(schedule.current)..=schedule.current;
    present.range(checked).try_for_each(|&period| folder.update(id, period).map(drop))?;
    written.sort_unstable();
    Ok(written)
}

/// Why a period has to be passed over, if the failure concerns it alone.
fn excuse(error: &Error) -> Option<&'static str> {
    let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref::<Error>());
    match (error.kind(), cause.map(Error::kind)) {
        (ErrorKind::NotPublished, _) => Some("the parent has not"),
        (ErrorKind::Revoked, _) => Some("the parent's update revokes this authority"),
        (ErrorKind::Verification, _) | (ErrorKind::Board, Some(ErrorKind::Format)) => {
            Some("the parent's update is damaged or forged, or the evaluator lied")
        }
        _ => None,
    }
}

impl Run<'_> {
    /// Writes each period that is due and can be made. It fails if the current one cannot.
    async fn write(
        &self,
        folder: &Folder<'_>,
        schedule: &Schedule,
        written: &mut Vec<u64>,
    ) -> Result<()> {
        let (authority, current) = (self.authority, schedule.current);
        let (mut passed, mut outcome, mut retries) = (Vec::new(), Ok(()), 0..MOST_RETRIES);
        for &period in &schedule.due {
            match authority.store.transact(Access::Read, |ledger| authority.bar(ledger, period))? {
                Some(bar @ Bar::SetUnknown)
                    if period == current && self.options.since.is_none() =>
                {
                    outcome = Err(authority.refusal(bar, period));
                }
                Some(bar) => passed.push((bar.advice(), period)),
                None => match self.make(period, period >= current).await {
                    Ok(update) => written.extend(folder.add_update(&update)?.then_some(period)),
                    Err(error) => match excuse(&error) {
                        None => return Err(error),
                        Some(_) if period == current => outcome = Err(error),
                        Some(_) if period > current => {}
                        Some(_) if period < schedule.news && retries.next().is_none() => break,
                        Some(excuse) => passed.push((excuse, period)),
                    },
                },
            }
        }
        passed.retain(|(_, period)| *period >= schedule.news);
        passed.sort_unstable();
        for group in passed.chunk_by(|a, b| a.0 == b.0) {
            let periods: Vec<_> = group.iter().map(|(_, period)| *period).collect();
            let (name, periods) =
                (authority.identity.describe(), authority.params.clock().list(&periods));
            let message = format!("{name} did not publish {periods}: {}", group[0].0);
            caller::warn(&Warning::new(WarningKind::PassedOver, message));
        }
        outcome
    }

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
        let evaluators = match (standing, given) {
            (Some(other), _) if !self.is_root() && other.authority.as_ref() != Some(&name) => {
                return Ok(Some(other.clone()));
            }
            // The parent has yet to start this board, and `make` waits for it or says so.
            (None, _) if !self.is_root() && !has_source => return Ok(None),
            (_, Some(given)) => given,
            (Some(standing), None) => standing.evaluators.clone(),
            (None, None) if has_source => self.source.fresh_manifest(self.io).await?.evaluators,
            (None, None) => Vec::new(),
        };
        let (fingerprint, authority_id) =
            (self.authority.params.fingerprint(), Some(self.authority.id));
        Manifest { fingerprint, authority_id, authority: Some(name), evaluators }
            .checked()
            .map(Some)
    }

    fn schedule(&self, order: &Order<'_>) -> Result<Schedule> {
        let (authority, store) = (self.authority, &self.authority.store);
        let schedule =
            store.transact(Access::Read, |ledger| Schedule::plan(authority, ledger, order))?;
        if !schedule.changes_records {
            return Ok(schedule);
        }
        store.transact(Access::Write, |ledger| {
            let schedule = Schedule::plan(authority, ledger, order)?;
            schedule.commit(ledger).map(|()| schedule)
        })
    }

    /// The board's newest update shows what a repair has missed. It is not checked, so it only warns.
    fn warn_of_lost_revocations(&self, folder: &Folder<'_>, present: &BTreeSet<u64>) -> Result<()> {
        let Authority { params, id, store, .. } = self.authority;
        let newest = present.last().and_then(|&period| folder.update(*id, period).ok()?);
        let Some(update) = newest else { return Ok(()) };
        let own =
            store.transact(Access::Read, |ledger| ledger.revocations()?.at(update.period()))?;
        let mut indexes = update.revoked().into_iter().flat_map(|set| set.runs()).flatten();
        if let Some(index) = indexes.find(|index| !own.contains(*index)) {
            let message = format!(
                "the board's update for period {} revokes index {index}, and the records do not; \
                 revoke that child from its first period, or later updates let it back in",
                params.clock().describe(update.period())
            );
            caller::warn(&Warning::new(WarningKind::Restored, message));
        }
        Ok(())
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

    /// Its period, if it is this authority's.
    fn check_adopted(&self, update: &UpdateKey) -> Result<u64> {
        let Authority { params, id, store, .. } = self.authority;
        params.id.check(Kind::UpdateKey, &update.0.system)?;
        if update.authority_id() != *id {
            let advice = format!(
                "only an update of {} can be adopted here",
                self.authority.identity.describe()
            );
            return Err(Error::mismatched("authority", id, update.authority_id(), &advice));
        }
        let recorded = store.transact(Access::Read, |ledger| ledger.published(update.period()))?;
        if recorded
            .and_then(|it| it.revoked)
            .is_some_and(|recorded| Some(&recorded) != update.revoked())
        {
            return Err(Error::invalid(format!(
                "this update for period {} revokes others than the recorded one does; in \
                 history-preserving, the two would open that period to anyone, so do not publish it",
                params.clock().describe(update.period())
            )));
        }
        Ok(update.period())
    }

    async fn make(&self, period: u64, may_wait: bool) -> Result<UpdateKey> {
        let (authority, mut pause) = (self.authority, FIRST_PAUSE);
        let Role::Sub(key) = &authority.role else {
            return authority.make_update(period, None, &mut random::fresh()?);
        };
        loop {
            let mut search = Search::new(self.io, &self.source, &self.evaluators, period).early();
            let inherit =
                |parent: &UpdateKey| authority.inherit(key, period, parent, &mut random::fresh()?);
            let left = self.options.wait.saturating_sub(self.start.elapsed());
            match search.run(&authority.params, key, inherit).await {
                Ok(inherited) => {
                    return authority.make_update(period, Some(&inherited), &mut random::fresh()?);
                }
                Err(error) => {
                    let may_come =
                        matches!(error.kind(), ErrorKind::NotPublished | ErrorKind::Board);
                    if !may_wait || !may_come || left.is_zero() {
                        return Err(error);
                    }
                }
            }
            self.io.sleep(pause.min(left)).await?;
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }
}
