//! The periods in which the board has lately said that a key is revoked.
//!
//! Nothing can check that claim, and a board may be mended. So it is believed only once it has been
//! repeated, and only for a while.

use std::sync::Mutex;
use std::time::Duration;

use crate::diagnostics::{Error, ErrorKind};
use crate::support::platform::Instant;

const BELIEVED_AFTER: u8 = 3;
const MEMORY: Duration = Duration::from_secs(60);
const ROOM: usize = 128;

/// The position of a private key, and a period.
type Subject = (usize, u64);

struct Claim {
    subject: Subject,
    error: Error,
    times: u8,
    latest: Instant,
}

/// The lock is never waited for, since a thread may have held it at a fork.
#[derive(Default)]
pub(super) struct Revocations(Mutex<Vec<Claim>>);

impl Revocations {
    pub(super) fn believed(&self, subject: Subject) -> Option<Error> {
        let claims = self.0.try_lock().ok()?;
        let claim = claims.iter().find(|claim| claim.subject == subject)?;
        let stands = claim.times >= BELIEVED_AFTER && claim.latest.elapsed() < MEMORY;
        stands.then(|| claim.error.duplicate())
    }

    /// Takes the failure of a derivation.
    pub(super) fn note(&self, subject: Subject, error: &Error) {
        if error.kind() != ErrorKind::Revoked {
            return;
        }
        let Ok(mut claims) = self.0.try_lock() else { return };
        let known = claims.iter().position(|claim| claim.subject == subject);
        let times = known.map_or(1, |at| claims.remove(at).times.saturating_add(1));
        if claims.len() == ROOM {
            claims.remove(0);
        }
        claims.push(Claim { subject, error: error.duplicate(), times, latest: Instant::now() });
    }
}
