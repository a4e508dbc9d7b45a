//! Taking a forgery back out of a sub-authority's own updates.
//!
//! A history-preserving update starts with a copy of its parent's, and only an evaluator can check
//! that. So a host that serves a forged update, and lists an evaluator that covers for it, can have
//! it copied. The authority's own level does not depend on the copy, and stays as it is.

use super::Role;
use super::publish_run::Run;
use super::survey::Survey;
use crate::board::{Evaluators, Folder, peek};
use crate::diagnostics::{Result, Warning, WarningKind, caller};
use crate::keys::{Labelled, PrivateKey, UpdateKey};
use crate::support::codec::{Reader, collect};
use crate::support::random;

/// Sound periods in a row, after which a run looks no further back. Each costs a request.
const ENOUGH: usize = 8;

/// Its levels, from the root's down.
fn levels(update: &UpdateKey) -> Vec<u8> {
    collect(|sink| update.0.elements.write(sink))
}

/// The update with the labels of `like`, and as many of `levels` as that has.
fn with_levels(like: &UpdateKey, levels: &[u8]) -> Result<UpdateKey> {
    let (engine, depth) = (like.suite().engine()?, like.authority().depth() + 1);
    let elements = engine.read_update_key(&mut Reader::new(levels), depth)?;
    Ok(UpdateKey(Labelled { elements, ..like.0.clone() }))
}

impl Run<'_> {
    /// Replaces each update whose copy of the parent's fails, where the source's now passes.
    pub(super) async fn repair(
        &self,
        folder: &Folder<'_>,
        survey: &Survey,
        current: u64,
        written: &mut Vec<u64>,
    ) -> Result<()> {
        let (authority, suite) = (self.authority, self.authority.params.suite());
        let is_exposed = suite.scheme.is_stateful() && suite.backend.needs_evaluator();
        let (Role::Sub(key), true) = (&authority.role, is_exposed) else { return Ok(()) };
        let (mut mended, mut sound) = (Vec::new(), 0);
        // A host that chooses the evaluator can also have a sound copy fail, so unless the operator
        // asks, it gets no say over old periods.
        let is_hosts = matches!(self.evaluators, Evaluators::Listed);
        for (seen, (&period, _)) in survey.periods.range(..=current + 1).rev().enumerate() {
            if (if is_hosts { seen } else { sound }) >= ENOUGH
                && self.options.since.is_none_or(|since| period < since)
            {
                break;
            }
            let Some(updates) = self.mended(key, folder, survey, period).await? else { break };
            updates.iter().try_for_each(|update| folder.replace_update(update))?;
            sound = if updates.is_empty() { sound + 1 } else { 0 };
            mended.extend(updates.first().map(UpdateKey::period));
        }
        mended.reverse();
        if !mended.is_empty() {
            let message = format!(
                "{} replaced {}, whose copy of the parent's update failed its check; replace those \
                 files on any mirror too, and publish with since to check older ones",
                authority.identity.describe(),
                authority.params.clock().list(&mended)
            );
            caller::warn(&Warning::new(WarningKind::Mended, message));
        }
        written.extend(mended);
        Ok(())
    }

    /// What should replace the folder's updates of `period`. It is `None` if the source or the
    /// evaluators are of no use just now.
    async fn mended(
        &self,
        key: &PrivateKey,
        folder: &Folder<'_>,
        survey: &Survey,
        period: u64,
    ) -> Result<Option<Vec<UpdateKey>>> {
        let params = &self.authority.params;
        let parent = match peek(self.io, &self.source, params, key.authority_id(), period).await {
            Ok(Ok(parent)) => parent,
            Ok(Err(_missing)) => return Ok(Some(Vec::new())),
            Err(error) if error.is_fatal() => return Err(error),
            Err(_) => return Ok(None),
        };
        let (above, mut mended) = (levels(&parent), Vec::new());
        // Shards that were made in one run share a copy, so the evaluator is asked once for them.
        let (mut last_asked, mut passed) = (above.clone(), true);
        for own in survey.shards.iter().filter_map(|(id, _)| folder.update(*id, period).ok()?) {
            let all = levels(&own);
            let copy = with_levels(&parent, &all)?;
            let copied = levels(&copy);
            if copied == above {
                continue;
            }
            if copied != last_asked {
                (last_asked, passed) = (copied.clone(), self.passes(key, &copy).await?);
            }
            if !passed {
                mended.push(with_levels(&own, &[&above, &all[copied.len()..]].concat())?);
            }
        }
        Ok((mended.is_empty() || self.passes(key, &parent).await?).then_some(mended))
    }

    async fn passes(&self, key: &PrivateKey, parent: &UpdateKey) -> Result<bool> {
        let check = async {
            let exchange =
                self.authority.inherit(key, parent.period(), parent, &mut random::fresh()?)?;
            self.evaluators.run(self.io, &self.source, &exchange).await
        };
        match check.await {
            Err(error) if error.is_fatal() => Err(error),
            outcome => Ok(outcome.is_ok()),
        }
    }
}
