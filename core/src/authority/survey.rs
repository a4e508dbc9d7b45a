//! What a board's folder holds of one authority. None of it is authentic.

use std::collections::BTreeMap;

use super::Authority;
use crate::board::Folder;
use crate::error::Result;
use crate::keys::AuthorityId;
use crate::limits::MAX_SHARDS;

#[derive(Default)]
pub(super) struct Survey {
    /// Each shard of the records, then each further one that the folder has. Only a copy of the
    /// authority can have named those.
    pub(super) shards: Vec<AuthorityId>,
    /// For each period with a file, how many shards have one.
    pub(super) periods: BTreeMap<u64, u64>,
}

impl Survey {
    pub(super) fn new(authority: &Authority, folder: &Folder<'_>) -> Result<Self> {
        let (own, mut survey) = (authority.shard_count()?, Self::default());
        for number in 0..MAX_SHARDS {
            let id = authority.shard(number)?.id;
            let periods = folder.periods(id)?;
            if number >= own && periods.is_empty() {
                break;
            }
            survey.shards.push(id);
            periods.into_iter().for_each(|period| *survey.periods.entry(period).or_default() += 1);
        }
        Ok(survey)
    }

    pub(super) fn shows(&self, period: u64) -> bool {
        self.periods.contains_key(&period)
    }
}
