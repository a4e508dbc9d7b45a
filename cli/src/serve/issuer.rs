//! The issuer's keys, as the service last had them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rhibe::frontend::with_deadline;
use rhibe::{Result, Transport};
use rhibe_http::Web;
use tokio::time::{Instant, timeout_at};

use crate::report::{note, warn};
use crate::sign_in::Provider;

/// Between two fetches that clients cause.
const LEAST_PAUSE: Duration = Duration::from_secs(10);
/// So that a key that the issuer has withdrawn stops counting.
const MOST_PAUSE: Duration = Duration::from_secs(600);

pub(crate) struct Issuer {
    url: String,
    transport: Arc<dyn Transport>,
    /// For a whole fetch.
    timeout: Duration,
    provider: Mutex<Arc<Provider>>,
    answers: AtomicBool,
    /// When the last fetch that a client caused ended. It is held during every fetch.
    turn: Arc<tokio::sync::Mutex<Option<Instant>>>,
}

impl Issuer {
    /// Fetches the keys now, and then regularly for as long as the process lives.
    pub(crate) fn watch(url: &str, timeout: Duration) -> Result<Arc<Self>> {
        let transport: Arc<dyn Transport> = Arc::new(Web::new(timeout)?);
        let provider = with_deadline(Some(timeout), || Provider::discover(url, &transport))?;
        // Later, having none means that it has withdrawn them.
        provider.check_has_keys()?;
        let (provider, answers, turn) = (Mutex::new(provider.into()), true.into(), Arc::default());
        let issuer =
            Arc::new(Self { url: url.into(), transport, timeout, provider, answers, turn });
        let watched = issuer.clone();
        std::thread::Builder::new().spawn(move || {
            loop {
                std::thread::sleep(MOST_PAUSE);
                let _turn = watched.turn.blocking_lock();
                watched.fetch();
            }
        })?;
        Ok(issuer)
    }

    pub(super) fn provider(&self) -> Arc<Provider> {
        self.provider.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Whether the last fetch went well.
    pub(super) fn answers(&self) -> bool {
        self.answers.load(Relaxed)
    }

    fn fetch(&self) {
        let discover = || Provider::discover(&self.url, &self.transport);
        let fetched = with_deadline(Some(self.timeout), discover);
        let answered = self.answers.swap(fetched.is_ok(), Relaxed);
        match fetched {
            Ok(provider) => {
                *self.provider.lock().unwrap_or_else(PoisonError::into_inner) = provider.into();
                if !answered {
                    note("the identity provider answers again");
                }
            }
            Err(error) if answered => {
                warn(format_args!("going on with the keys from before: {error}"))
            }
            Err(_) => {}
        }
    }

    /// Fetches the keys again, unless that was just done. It gives whether they are now recent.
    ///
    /// The wait holds no worker, so a provider that stalls delays no token whose key is known.
    pub(super) async fn refresh(self: &Arc<Self>, end: Instant) -> bool {
        let refresh = async {
            let (mut turn, own) = (self.turn.clone().lock_owned().await, self.clone());
            if turn.is_none_or(|last| last.elapsed() > LEAST_PAUSE) {
                let fetch = move || {
                    own.fetch();
                    *turn = Some(Instant::now());
                };
                let _ = tokio::task::spawn_blocking(fetch).await;
            }
        };
        timeout_at(end, refresh).await.is_ok() && self.answers()
    }
}
