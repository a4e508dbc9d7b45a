//! A derivation through a quorum of real services, against one through a single service.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rhibe::{Authority, Evaluator, EvaluatorKey, Quorum, Scheme, Setup};
use rhibe_http::RemoteEvaluator;

use crate::Result;
use crate::clock::{Entrant, on_the_wall, race};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Shown, Within};
use crate::service::Server;
use crate::system::{NAMES, PERIOD};

const WARM_UP: usize = 20;
const ROUNDS: usize = 101;

pub fn measure(report: &mut Report) -> Result {
    for scheme in [Scheme::HistoryFree, Scheme::HistoryPreserving] {
        let sizes = [None, Some((2, 3)), Some((3, 5))];
        let mut entrants =
            sizes.iter().map(|size| deriving(scheme, *size)).collect::<Result<Vec<_>>>()?;
        let times = race(WARM_UP, ROUNDS, &mut entrants)?;
        let single = ("one evaluator", Seconds(times[0]));
        report.add(
            ("Derive, 2 of 3, in 2 requests", scheme.name(), Seconds(times[1])),
            single,
            Within(2.2),
        );
        report.add(
            ("Derive, 3 of 5, in 3 requests", scheme.name(), Seconds(times[2])),
            single,
            Shown,
        );
    }
    Ok(())
}

/// At depth 3. The services share this thread's core, so the wall's time is everyone's work.
fn deriving(scheme: Scheme, size: Option<(usize, usize)>) -> Result<Entrant<'static>> {
    let setup = size.into_iter().fold(Setup::new(scheme), |setup, (t, n)| setup.quorum(t, n));
    let (mut authority, folder) = (Authority::setup(setup)?, tempfile::tempdir()?);
    let (params, requests) = (authority.params().clone(), Arc::new(AtomicUsize::new(0)));
    let serve = |key: EvaluatorKey| -> Result<Box<dyn Evaluator + Send + Sync>> {
        let path = folder.path().join("key");
        std::fs::write(&path, key.to_bytes())?;
        let (server, requests) = (Server::start(&path)?, requests.clone());
        let remote = RemoteEvaluator::new(&server.url, RemoteEvaluator::DEFAULT_TIMEOUT)?;
        Ok(Box::new(move |request: &[u8]| {
            let _running = &server;
            requests.fetch_add(1, Relaxed);
            remote.evaluate(request)
        }))
    };
    let evaluator = match authority.evaluator_key() {
        Some(key) => serve(key)?,
        None => Box::new(Quorum::new(
            authority.evaluator_shares().into_iter().map(serve).collect::<Result<Vec<_>>>()?,
        )?),
    };
    let mut update = authority.update_for(PERIOD)?;
    for name in &NAMES[..2] {
        authority = Authority::create(&params, &authority.issue(*name)?)?;
        update = authority.update(PERIOD, Some(&update), Some(&evaluator))?;
    }
    let (key, needed) = (authority.issue(NAMES[2])?, size.map_or(1, |(t, _)| t));
    Ok(Box::new(move |_| {
        requests.store(0, Relaxed);
        let (derived, seconds) = on_the_wall(|| params.derive(&key, &update, Some(&evaluator)));
        derived?;
        (requests.load(Relaxed) == needed).then_some(seconds).ok_or("too many requests".into())
    }))
}
