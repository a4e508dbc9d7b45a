//! Asking a busy server again.

use std::time::Duration;

use super::deadline::time_left;
use super::task::Io;
use super::transport::{Request, Response};
use crate::diagnostics::{ErrorKind, Result};

/// Before each further try, unless the server names a time.
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(1)];
/// For all the pauses of one request.
const MOST_WAITING: Duration = Duration::from_secs(10);

/// When a busy server is asked again.
#[derive(Clone, Copy)]
pub(crate) enum Retry {
    Always,
    /// If it names a time.
    IfInvited,
    Never,
}

impl Io {
    /// [`Self::send`], and again after a pause while the server is busy.
    pub(crate) async fn send_patiently(
        &self,
        request: Request,
        retry: Retry,
        kind: ErrorKind,
        subject: &str,
    ) -> Result<Response> {
        let (mut pauses, mut allowed) = (PAUSES.into_iter(), MOST_WAITING);
        loop {
            let response = self.send(request.clone(), kind, subject).await?;
            let pause =
                pauses.next().filter(|_| response.is_busy()).and_then(|usual| match retry {
                    Retry::Always => response.retry_after.or(Some(usual)),
                    Retry::IfInvited => response.retry_after,
                    Retry::Never => None,
                });
            let fits = |pause: &Duration| {
                *pause <= allowed && time_left().is_none_or(|left| *pause < left)
            };
            let Some(pause) = pause.filter(fits) else { return Ok(response) };
            allowed -= pause;
            self.sleep(pause).await?;
        }
    }
}
