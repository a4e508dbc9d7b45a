//! What the tests of boards share: a published system, and a host that serves it as it is told.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rhibe::{
    Authority, Board, Cache, Evaluator, Keyring, PrivateKey, PublishOptions, Request, Response,
    Result, Scheme, Suite, Transport,
};

use crate::support::{System, setup};

pub const URL: &str = "https://keys.example.org/acme";
pub const EVALUATOR: &str = "https://eval.example.org";
/// Ten years, so that no test crosses a period's end.
pub const LENGTH: u64 = 315_360_000;

pub fn suite(scheme: Scheme) -> Suite {
    Suite::new(scheme, None).unwrap()
}

/// `eng/alice` and `eng/bob`, with a folder for their board.
pub struct Site {
    pub system: System,
    pub eng: Authority,
    pub eng_key: PrivateKey,
    pub alice: PrivateKey,
    pub bob: PrivateKey,
    pub now: u64,
    pub scratch: tempfile::TempDir,
}

impl Site {
    pub fn new(suite: Suite) -> Self {
        Self::with_periods_of(suite, LENGTH)
    }

    pub fn with_periods_of(suite: Suite, seconds: u64) -> Self {
        let system = System::new(setup(suite).max_depth(2).period_seconds(seconds));
        let eng_key = system.root.issue("eng").unwrap();
        let eng = Authority::create(&system.params, &eng_key).unwrap();
        let (alice, bob) = (eng.issue("alice").unwrap(), eng.issue("bob").unwrap());
        let now = system.params.current_period().unwrap();
        Self { system, eng, eng_key, alice, bob, now, scratch: tempfile::tempdir().unwrap() }
    }

    /// With the current period on its board, and the two before it.
    pub fn published(scheme: Scheme) -> Self {
        let site = Self::new(suite(scheme));
        site.publish(site.options().since(site.now - 2));
        site
    }

    pub fn folder(&self) -> PathBuf {
        self.scratch.path().join("board")
    }

    pub fn options(&self) -> PublishOptions {
        let options = PublishOptions::new().ahead(Duration::ZERO).evaluators([EVALUATOR]);
        self.evaluator_key.clone().into_iter().fold(options, PublishOptions::evaluator)
    }

    pub fn with_next(&self) -> PublishOptions {
        self.options().ahead(Duration::from_secs(LENGTH))
    }

    /// The root, and then `eng`, whose periods it gives.
    #[track_caller]
    pub fn publish(&self, options: PublishOptions) -> Vec<u64> {
        self.root.publish_with(self.folder(), options.clone()).unwrap();
        self.eng.publish_with(self.folder(), options).unwrap()
    }

    pub fn file(&self, authority: &Authority, period: u64) -> PathBuf {
        self.folder().join(format!("updates/{}/{period}.rhibe", authority.authority_id()))
    }

    pub fn seal(&self, to: &str, period: u64) -> Vec<u8> {
        self.params.encrypt(to, period, b"hello").unwrap()
    }

    pub fn host(&self) -> Host {
        let (folder, evaluator) = (self.folder(), self.evaluator_key.clone());
        let health = format!("{{\"fingerprint\":\"{}\"}}", self.params.fingerprint());
        Host::new(move |request| {
            let found = match (request.url.split_once("/acme/"), &request.body) {
                (_, Some(body)) => Some(evaluator.as_ref().unwrap().evaluate(body)?),
                (Some((_, name)), _) => fs::read(folder.join(name.split('?').next().unwrap())).ok(),
                (None, _) => Some(health.clone().into_bytes()),
            };
            Ok(found.map_or(Response::new(404, vec![]), |bytes| Response::new(200, bytes)))
        })
    }

    pub fn board(&self, host: &Host) -> Board {
        Board::new(format!("{URL}#{}", self.params.fingerprint())).unwrap().transport(host.clone())
    }

    pub fn alices(&self, host: &Host) -> Keyring {
        Keyring::new(&self.board(host), [self.alice.clone()]).unwrap()
    }
}

impl std::ops::Deref for Site {
    type Target = System;

    fn deref(&self) -> &System {
        &self.system
    }
}

/// A transport that keeps every request.
#[derive(Clone)]
pub struct Host {
    answer: Arc<dyn Transport>,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Host {
    pub fn new(answer: impl Fn(&Request) -> Result<Response> + Send + Sync + 'static) -> Self {
        Self { answer: Arc::new(answer), requests: Arc::default() }
    }

    /// The same host, with other answers for the URLs that hold `part`.
    pub fn but(
        &self,
        part: &str,
        change: impl Fn(&Request, Response) -> Result<Response> + Send + Sync + 'static,
    ) -> Self {
        let (answer, part) = (self.answer.clone(), part.to_owned());
        Self::new(move |request| {
            let honest = answer.send(request)?;
            if request.url.contains(&part) { change(request, honest) } else { Ok(honest) }
        })
    }

    pub fn giving(&self, part: &str, status: u16, body: &[u8]) -> Self {
        let body = body.to_vec();
        self.but(part, move |_, _| Ok(Response::new(status, body.clone())))
    }

    pub fn asked(&self, part: &str) -> Vec<Request> {
        self.requests.lock().unwrap().iter().filter(|it| it.url.contains(part)).cloned().collect()
    }
}

impl Transport for Host {
    fn send(&self, request: &Request) -> Result<Response> {
        self.requests.lock().unwrap().push(request.clone());
        self.answer.send(request)
    }
}

#[derive(Clone, Default)]
pub struct Shelf(pub Arc<Mutex<BTreeMap<String, Vec<u8>>>>);

impl Shelf {
    pub fn names(&self, part: &str) -> Vec<String> {
        self.0.lock().unwrap().keys().filter(|name| name.contains(part)).cloned().collect()
    }
}

impl Cache for Shelf {
    fn get(&self, name: &str) -> Option<Vec<u8>> {
        self.0.lock().unwrap().get(name).cloned()
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        self.0.lock().unwrap().insert(name.into(), bytes.into());
    }
}
