//! One stored history-free root at capacity 1,024, as it grows to 100,000 real members.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rand::SeedableRng;
use rhibe::{
    Authority, Board, ErrorKind, Evaluator, Keyring, PrivateKey, PublishOptions, Scheme, Setup,
    UpdateKey,
};

use crate::clock::{Entrant, WARM_UP, cores, entrant, on_every_core, on_the_wall, race};
use crate::report::Amount::{Bytes, Seconds};
use crate::report::Report;
use crate::report::Target::{Better, Within};
use crate::system::{MESSAGE, check};
use crate::{Result, heap};

const SIZES: [usize; 3] = [1000, 10_000, 100_000];
const SCHEME: Scheme = Scheme::HistoryFree;
const ROUNDS: usize = 201;
/// Ten years, so that no run crosses a period's end.
const LENGTH: u64 = 315_360_000;

/// The root at one size, with a board of its own.
struct Stage {
    root: Authority,
    board: PathBuf,
    period: u64,
    /// The members who are not revoked, by index.
    readers: Vec<PrivateKey>,
}

impl Stage {
    fn publish(&self, ahead: u64) -> Result<Vec<u64>> {
        let options = PublishOptions::new().ahead(Duration::from_secs(ahead));
        Ok(self.root.publish_with(&self.board, options)?)
    }

    fn file(&self, key: &PrivateKey) -> PathBuf {
        self.board.join(format!("updates/{}/{}.rhibe", key.authority_id(), self.period))
    }

    fn files(&self) -> Vec<PathBuf> {
        let shards = self.readers.chunk_by(|a, b| a.authority_id() == b.authority_id());
        shards.map(|keys| self.file(&keys[0])).collect()
    }

    /// The seconds on the wall and the peak of the heap, for one period that the board lacks.
    fn publish_again(&self) -> Result<(f64, usize)> {
        self.files().iter().try_for_each(fs::remove_file)?;
        let ((written, seconds), peak) = heap::peak(|| on_the_wall(|| self.publish(0)));
        (written? == [self.period]).then_some((seconds, peak)).ok_or("nothing was due".into())
    }
}

fn grow(folder: &Path) -> Result<Vec<Stage>> {
    let setup = Setup::new(SCHEME).capacity(1024).period_seconds(LENGTH).grow(true);
    let root = Authority::setup(setup.path(folder.join("root.db")))?;
    let (rng, period) =
        (&mut rand::rngs::StdRng::seed_from_u64(1), root.params().current_period()?);
    let (mut stages, mut readers, mut used) = (Vec::new(), Vec::new(), 0);
    for size in SIZES {
        let names: Vec<_> = (used..size).map(|number| format!("member{number}")).collect();
        let mut keys: Vec<_> = root.issue_many(&names)?.into_iter().map(Some).collect();
        let leavers = rand::seq::index::sample(rng, names.len(), names.len() / 10);
        root.revoke_many(leavers.iter().map(|position| &names[position]), Some(period))?;
        leavers.iter().for_each(|position| keys[position] = None);
        readers.extend(keys.into_iter().flatten());
        used = size;

        let (path, board) = (folder.join(format!("{size}.db")), folder.join(size.to_string()));
        root.backup(&path)?;
        let stage = Stage { root: Authority::open(path)?, board, period, readers: readers.clone() };
        stage.publish(0)?;
        stages.push(stage);
    }
    Ok(stages)
}

pub fn measure(report: &mut Report) -> Result {
    // Beside the build, since the system's temporary folder may be in memory.
    let folder = tempfile::tempdir_in("target")?;
    let [small, middle, large] = &on_every_core(|| grow(folder.path()))?[..] else {
        return Err("a size is missing".into());
    };
    for (stage, members) in [(middle, "10,000"), (large, "100,000")] {
        let sizes = stage.files().into_iter().map(|file| Ok(fs::read(file)?.len()));
        let largest = sizes.collect::<Result<Vec<_>>>()?.into_iter().max().unwrap_or_default();
        let measure = format!("The largest update, {members} members");
        report.add((&measure, SCHEME.name(), Bytes(largest)), ("1 KB", Bytes(1000)), Within(1.0));
    }
    let stages = [small, middle, large];
    compare(report, "Derive", stages.map(derivations), 1.1)?;
    publish(report, middle, large)?;
    read_and_revoke(large)?;
    compare(report, "Issue and revoke", stages.map(changes), 1.25)
}

fn compare(report: &mut Report, measure: &str, mut each: [Entrant<'_>; 3], most: f64) -> Result {
    let times = race(WARM_UP, ROUNDS, &mut each)?;
    for (members, &time) in ["10,000", "100,000"].iter().zip(&times[1..]) {
        let ours = (&*format!("{measure}, {members} members"), SCHEME.name(), Seconds(time));
        report.add(ours, ("1,000 members", Seconds(times[0])), Within(most));
    }
    Ok(())
}

/// Each round has another reader, and they come from every shard.
fn derivations(stage: &Stage) -> Entrant<'_> {
    let (params, evaluator) = (stage.root.params(), stage.root.evaluator_key());
    entrant(move |round| {
        let key = &stage.readers[round * stage.readers.len() / (WARM_UP + ROUNDS)];
        let update = UpdateKey::from_bytes(&fs::read(stage.file(key))?)?;
        Ok(params.derive(key, &update, evaluator.as_ref().map(|key| key as &dyn Evaluator))?)
    })
}

/// On the wall, since much of it waits for the disk.
fn changes(stage: &Stage) -> Entrant<'_> {
    Box::new(move |round| {
        let leaver =
            stage.readers[1 + round * (stage.readers.len() - 2) / (WARM_UP + ROUNDS)].identity();
        let (outcome, seconds) = on_the_wall(|| {
            stage.root.issue(format!("newcomer{round}"))?;
            stage.root.revoke(leaver, Some(stage.period + 2))
        });
        Ok(outcome.map(|_| seconds)?)
    })
}

fn publish(report: &mut Report, middle: &Stage, large: &Stage) -> Result {
    let (mut peaks, name) = ([0, 0], SCHEME.name());
    let mut entrants: Vec<Entrant<'_>> = vec![Box::new(|_| Ok(large.publish_again()?.0))];
    for (stage, highest) in [middle, large].into_iter().zip(&mut peaks) {
        entrants.push(Box::new(move |_| {
            let (seconds, peak) = on_every_core(|| stage.publish_again())?;
            *highest = peak.max(*highest);
            Ok(seconds)
        }));
    }
    let times = race(2, 11, &mut entrants)?;
    drop(entrants);
    let ours = ("Publish a period, 100,000 members", name, Seconds(times[2]));
    report.add(ours, ("10,000 members", Seconds(times[1])), Within(11.0));
    report.add(ours, ("one core", Seconds(times[0])), Better(0.75 * cores().min(2) as f64));
    let ours = ("Publish a period, peak heap, 100,000 members", name, Bytes(peaks[1]));
    report.add(ours, ("10,000 members", Bytes(peaks[0])), Within(11.0));
    Ok(())
}

/// A member of the first shard and one of the last read through the board, and then cannot.
fn read_and_revoke(stage: &Stage) -> Result {
    let (ends, next) =
        ([&stage.readers[0], &stage.readers[stage.readers.len() - 1]], stage.period + 1);
    stage.root.revoke_many(ends.map(PrivateKey::identity), Some(next))?;
    on_every_core(|| stage.publish(LENGTH))?;
    let (board, params) = (Board::new(&stage.board)?, stage.root.params());
    for key in ends {
        let evaluator = stage.root.evaluator_key().ok_or("no evaluator")?;
        let keyring = Keyring::new(&board, [key.clone()])?.evaluator(evaluator);
        let read = |period| keyring.decrypt(&params.encrypt(key.identity(), period, &MESSAGE)?);
        check(read(stage.period)?)?;
        if !read(next).is_err_and(|error| error.kind() == ErrorKind::Revoked) {
            return Err("a member was not revoked".into());
        }
    }
    Ok(())
}
