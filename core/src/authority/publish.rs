//! Putting an authority's updates on a board.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::publish_options::PublishOptions;
use super::recovery::{check_adopted, warn_of_lost_records};
use super::schedule::{Order, Schedule};
use super::store::{Access, Ledger};
use super::survey::Survey;
use super::updating::Bar;
use super::{Authority, Role};
use crate::board::{Address, Board, Evaluators, Folder, Io, Manifest, Search, Task, Url};
use crate::caller;
use crate::dispatch::engine::Opaque;
use crate::error::{Error, ErrorKind, Result};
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
    let params = &authority.params;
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
    let survey = Survey::new(authority, &folder)?;
    let adopted = options.adopt.iter().map(|update| check_adopted(authority, &survey, update));
    let adopted = adopted.collect::<Result<BTreeSet<_>>>()?;
    let PublishOptions { since, ahead, resume, .. } = *options;
    since.inspect(|since| params.clock().warn_of_use(*since));
    let schedule =
        run.schedule(&Order { since, ahead, resume, survey: &survey, adopted: &adopted })?;

    if resume {
        warn_of_lost_records(authority, &folder, &survey, schedule.foreign_shards)?;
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
    let outcome = run.write(&folder, &survey, &schedule, &mut written).await;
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
    for (&period, _) in survey.periods.range(checked) {
        survey.shards.iter().try_for_each(|&(id, _)| folder.update(id, period).map(drop))?;
    }
    written.sort_unstable();
    written.dedup();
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
        survey: &Survey,
        schedule: &Schedule,
        written: &mut Vec<u64>,
    ) -> Result<()> {
        let (authority, current) = (self.authority, schedule.current);
        let (mut passed, mut outcome) = (Vec::new(), Ok(()));
        // Old periods that failed: those that no shard has, and in a row, those that some have.
        let (mut gaps, mut halves, has_new_shard) = (0, 0, survey.has_new_shard());
        for &period in &schedule.due {
            let is_partial = survey.shows(period);
            let is_news = period >= schedule.news || is_partial && has_new_shard;
            let retries = if is_partial { &mut halves } else { &mut gaps };
            if !is_news && *retries > MOST_RETRIES {
                continue;
            }
            let mut lacking = self.lacking(folder, period, schedule.shards)?;
            let bar = authority.store.transact(Access::Read, |it| authority.bar(it, period))?;
            if let Some(bar) = bar.filter(|bar| bar.strike(&mut lacking)) {
                let is_unasked = period == current && self.options.since.is_none();
                if is_unasked && matches!(bar, Bar::SetUnknown) {
                    outcome = Err(authority.refusal(bar, period));
                } else if is_news {
                    passed.push((bar.advice(), period));
                }
            }
            if lacking.is_empty() {
                continue;
            }
            match self.inherit(period, period >= current).await {
                Ok(inherited) => {
                    let is_new = self.add(folder, period, &lacking, inherited.as_ref())?;
                    written.extend(is_new.then_some(period));
                    halves = 0;
                }
                Err(error) => match excuse(&error) {
                    None => return Err(error),
                    Some(_) if period == current => outcome = Err(error),
                    Some(_) if period > current => {}
                    Some(_) if !is_news => *retries += 1,
                    Some(excuse) => passed.push((excuse, period)),
                },
            }
        }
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

    fn lacking(&self, folder: &Folder<'_>, period: u64, shards: u64) -> Result<BTreeSet<u64>> {
        let mut lacking = BTreeSet::new();
        for number in 0..shards {
            if !folder.has_update(self.authority.shard(number)?.id, period)? {
                lacking.insert(number);
            }
        }
        Ok(lacking)
    }

    /// Makes and writes the updates of these shards. It says whether this run wrote any.
    fn add(
        &self,
        folder: &Folder<'_>,
        period: u64,
        shards: &BTreeSet<u64>,
        inherited: Option<&Opaque>,
    ) -> Result<bool> {
        let (authority, rng) = (self.authority, &mut random::fresh()?);
        caller::check()?;
        let settle =
            |ledger: &mut dyn Ledger| authority.settle(ledger, period, shards.contains(&0));
        let sets = (0..).zip(authority.store.transact(Access::Write, settle)?);
        let sets = sets.filter(|(number, _)| shards.contains(number)).collect();
        // `status` with no key sees only the first shard's file, so that one goes last.
        let first = OnceLock::new();
        let added = authority.make_updates(period, sets, inherited, rng, |update| {
            if update.authority_id() != authority.id {
                return folder.add_update(&update);
            }
            first.get_or_init(|| update);
            Ok(false)
        })?;
        Ok(first.get().map_or(Ok(false), |first| folder.add_update(first))?
            || added.contains(&true))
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
            // The parent has yet to start this board, and `inherit` waits for it or says so.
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

    /// What all the shards' updates take from the parent's.
    async fn inherit(&self, period: u64, may_wait: bool) -> Result<Option<Opaque>> {
        let (authority, mut pause) = (self.authority, FIRST_PAUSE);
        let Role::Sub(key) = &authority.role else { return Ok(None) };
        loop {
            let mut search = Search::new(self.io, &self.source, &self.evaluators, period).early();
            let inherit =
                |parent: &UpdateKey| authority.inherit(key, period, parent, &mut random::fresh()?);
            let left = self.options.wait.saturating_sub(self.start.elapsed());
            match search.run(&authority.params, key, inherit).await {
                Ok(inherited) => return Ok(Some(inherited)),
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
