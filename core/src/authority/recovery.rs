//! Updates that were made elsewhere or earlier, held against an authority's records.

use super::Authority;
use super::store::Access;
use super::survey::Survey;
use crate::board::Folder;
use crate::caller;
use crate::error::{Error, Result};
use crate::format::kind::Kind;
use crate::keys::UpdateKey;
use crate::warning::{Warning, WarningKind};

/// The board shows what a repair has missed. It is not checked, so this only warns.
pub(super) fn warn_of_lost_records(
    authority: &Authority,
    folder: &Folder<'_>,
    survey: &Survey,
    foreign_shards: u64,
) -> Result<()> {
    let Authority { params, store, .. } = authority;
    let warn = |message| caller::warn(&Warning::new(WarningKind::Restored, message));
    if foreign_shards > 0 {
        warn(format!(
            "{} has no record of anyone in the last {foreign_shards} of the board's {} shards; \
             those children go on reading, and cannot be revoked until they are enrolled again, in \
             the same order",
            authority.identity.describe(),
            survey.shards.len()
        ));
    }
    let own = store.transact(Access::Read, |ledger| ledger.revocations())?;
    let lost = survey.shards.iter().zip(0..).find_map(|(&(id, newest), number)| {
        let (update, before) = (folder.update(id, newest?).ok()??, number * params.capacity());
        let mut indexes = update.revoked()?.runs().flatten().map(|index| before + index);
        indexes.find(|index| !own.revokes(*index, update.period())).zip(newest)
    });
    if let Some((index, period)) = lost {
        warn(format!(
            "the board's update for period {} revokes index {index}, and the records do not; \
             revoke that child from its first period, or later updates let it back in",
            params.clock().describe(period)
        ));
    }
    Ok(())
}

/// Its period, if it is this authority's.
pub(super) fn check_adopted(
    authority: &Authority,
    survey: &Survey,
    update: &UpdateKey,
) -> Result<u64> {
    let (Authority { params, id, store, .. }, period) = (authority, update.period());
    params.id.check(Kind::UpdateKey, &update.0.system)?;
    let Some(shard) = survey.shards.iter().position(|(id, _)| *id == update.authority_id()) else {
        let advice = format!(
            "only an update of {}, from a shard that it has, can be adopted here",
            authority.identity.describe()
        );
        return Err(Error::mismatched("authority", id, update.authority_id(), &advice));
    };
    let fixed =
        store.transact(Access::Read, |ledger| authority.fixed_set(ledger, period, shard))?;
    if fixed.is_some_and(|fixed| Some(&fixed) != update.revoked()) {
        return Err(Error::invalid(format!(
            "this update for period {} revokes others than the recorded one does; in \
             history-preserving, the two would open that period to anyone, so do not publish it",
            params.clock().describe(period)
        )));
    }
    Ok(period)
}
