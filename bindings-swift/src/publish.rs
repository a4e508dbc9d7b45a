//! An authority's calls that may need the network.

use std::sync::Arc;
use std::time::Duration;

use rhibe::frontend::{Shards, begin_updates};
use rhibe::{Error, ErrorKind, PublishOptions, UpdateKey};

use crate::authority::NativeAuthority;
use crate::board::NativeBoard;
use crate::error::Result;
use crate::evaluator::NativeExternal;
use crate::keys::NativeUpdateKey;
use crate::task::{NativeStep, NativeTask};

/// What is left out takes core's default.
#[derive(uniffi::Record)]
pub(crate) struct NativePublishing {
    evaluators: Option<Vec<String>>,
    evaluator: Option<Arc<NativeExternal>>,
    source: Option<Arc<NativeBoard>>,
    since: Option<u64>,
    ahead_seconds: Option<f64>,
    wait_seconds: f64,
    resume: bool,
    skip: u64,
    adopt: Vec<Arc<NativeUpdateKey>>,
}

fn duration(name: &str, seconds: f64) -> rhibe::Result<Duration> {
    match seconds >= 0.0 {
        true => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        false => Err(Error::new(ErrorKind::InvalidInput, format!("{name} must be zero or more"))),
    }
}

#[uniffi::export]
impl NativeAuthority {
    fn begin_publish(&self, folder: String, choices: NativePublishing) -> Result<NativeTask> {
        let mut options = PublishOptions::new()
            .wait(duration("wait", choices.wait_seconds)?)
            .resume(choices.resume)
            .skip(choices.skip)
            .adopt(choices.adopt.iter().map(|update| update.0.clone()));
        if let Some(urls) = choices.evaluators {
            options = options.evaluators(urls);
        }
        if let Some(source) = choices.source {
            options = options.source(&source.0);
        }
        if let Some(period) = choices.since {
            options = options.since(period);
        }
        if let Some(seconds) = choices.ahead_seconds {
            options = options.ahead(duration("ahead", seconds)?);
        }
        if let Some(evaluator) = choices.evaluator {
            options = options.evaluator(evaluator.0.clone());
        }
        let task = self.0.clone().begin_publish(folder, options)?;
        Ok(NativeTask::new(task, |periods| NativeStep::Periods { periods }))
    }

    fn begin_updates(
        &self,
        period: u64,
        parent: Option<Arc<NativeUpdateKey>>,
        evaluator: &NativeExternal,
        of_every_shard: bool,
    ) -> NativeTask {
        let shards = if of_every_shard { Shards::All } else { Shards::One };
        let parent = parent.map(|parent| parent.0.clone());
        let done = |updates: Vec<UpdateKey>| NativeStep::Updates {
            updates: updates.into_iter().map(|update| NativeUpdateKey(update).into()).collect(),
        };
        let task = begin_updates(self.0.clone(), period, parent, evaluator.0.clone(), shards);
        NativeTask::new(task, done)
    }
}
