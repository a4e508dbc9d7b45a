//! Several evaluators, asked as one.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::evaluator::{Evaluator, Member, Panel};
use crate::routing::Roll;

/// The members of a system's quorum, in any order. It goes wherever an [`Evaluator`] does.
///
/// It asks them one after another, and only as many as it needs. One that fails or lies is passed
/// over, and for the next minute is asked last. In a system with one evaluator, the members are its
/// replicas. Threads may share it, and clones share what it remembers.
///
/// ```
/// # use rhibe::{Authority, Quorum, Scheme, Setup};
/// let root = Authority::setup(Setup::new(Scheme::HistoryFree).capacity(4).quorum(2, 3))?;
/// let quorum = Quorum::new(root.evaluator_shares())?;
/// root.params().derive(&root.issue("alice")?, &root.update_for(7)?, Some(&quorum))?;
/// # Ok::<(), rhibe::Error>(())
/// ```
#[derive(Clone)]
pub struct Quorum {
    members: Arc<[Member]>,
    roll: Arc<Roll>,
}

impl Quorum {
    /// From 1 to 16 evaluators. To mix types, box each as a `dyn Evaluator + Send + Sync`.
    pub fn new(
        members: impl IntoIterator<Item = impl Evaluator + Send + Sync + 'static>,
    ) -> Result<Self> {
        let members: Arc<[Member]> = members.into_iter().map(|it| Box::new(it) as _).collect();
        Ok(Self { roll: Roll::new(members.len())?.into(), members })
    }

    /// What each member is blamed for at present, in the order in which they were given.
    ///
    /// A lie is a [`Verification`](crate::ErrorKind::Verification) error. It is a hint, and no proof.
    pub fn faults(&self) -> Vec<Option<Error>> {
        self.roll.faults()
    }

    fn own_panel(&self) -> Panel<'_> {
        Panel { members: &self.members, roll: &self.roll }
    }
}

impl Evaluator for Quorum {
    /// A whole reply, which only [`Derivation::finish`](crate::Derivation::finish) can check. To have
    /// a liar passed over, give the quorum itself to the call.
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        self.own_panel().run(request, &|reply| Ok(reply.to_vec()))
    }

    fn panel(&self) -> Option<Panel<'_>> {
        Some(self.own_panel())
    }
}

impl fmt::Debug for Quorum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Quorum").field("members", &self.members.len()).finish_non_exhaustive()
    }
}
