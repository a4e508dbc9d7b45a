//! What a `publish` can be told.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::board::{Board, Evaluators};
use crate::evaluator::Evaluator;
use crate::keys::UpdateKey;
use crate::net::Transport;

/// Choices for [`Authority::publish_with`](crate::Authority::publish_with).
#[derive(Clone, Default)]
#[must_use]
pub struct PublishOptions {
    pub(super) evaluators: Option<Vec<String>>,
    pub(super) evaluator: Option<Evaluators>,
    pub(super) source: Option<Board>,
    pub(super) transport: Option<Arc<dyn Transport>>,
    pub(super) since: Option<u64>,
    pub(super) ahead: Option<Duration>,
    pub(super) wait: Duration,
    pub(super) resume: bool,
    pub(super) skip: u64,
    pub(super) adopt: Vec<UpdateKey>,
}

impl PublishOptions {
    /// Every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// The evaluators' URLs. The root's become the board's list, in place of any that it had. A
    /// sub-authority asks them, and on a board that it started lists them, unless one has a password.
    pub fn evaluators(self, urls: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { evaluators: Some(urls.into_iter().map(Into::into).collect()), ..self }
    }

    /// The evaluator that a sub-authority asks, in place of any URL.
    pub fn evaluator(self, evaluator: impl Evaluator + Send + Sync + 'static) -> Self {
        Self { evaluator: Some(Evaluators::Own(Arc::new(evaluator))), ..self }
    }

    /// Where a sub-authority reads its parent's updates, if not in the folder that it writes. Any
    /// deadline of that board is the whole run's.
    pub fn source(self, board: &Board) -> Self {
        Self { source: Some(board.clone()), ..self }
    }

    /// The HTTP client for the source and the evaluators, if the source has none.
    pub fn transport(self, transport: impl Transport + 'static) -> Self {
        Self { transport: Some(Arc::new(transport)), ..self }
    }

    /// Starts from this period, vouches for the clock, and passes over periods that cannot be made.
    pub fn since(self, period: u64) -> Self {
        Self { since: Some(period), ..self }
    }

    /// Writes the next period if it starts within this time. The default is ten minutes, or a tenth
    /// of a period if that is less.
    pub fn ahead(self, time: Duration) -> Self {
        Self { ahead: Some(time), ..self }
    }

    /// How long a sub-authority waits for its parent's update. The default is not at all.
    pub fn wait(self, time: Duration) -> Self {
        Self { wait: time, ..self }
    }

    /// Lets a restored authority go on, once its repairs are made. Pass it once.
    ///
    /// In `history-preserving`, it gives up for good every unrecorded period up to the next one.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// With [`Self::resume`], revokes the next `count` indexes from period 0, for good.
    ///
    /// A lost copy may have given those to devices that nobody can enrol again in order. Give at
    /// least as many as it did, and then grant those devices again.
    pub fn skip(self, count: u64) -> Self {
        Self { skip: count, ..self }
    }

    /// Puts updates that this authority made earlier on the board, as they are.
    pub fn adopt(self, updates: impl IntoIterator<Item = UpdateKey>) -> Self {
        Self { adopt: updates.into_iter().collect(), ..self }
    }

    pub(super) fn deadline(&self) -> Option<Duration> {
        self.source.as_ref()?.own_deadline()
    }
}

impl fmt::Debug for PublishOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublishOptions").field("since", &self.since).finish_non_exhaustive()
    }
}
