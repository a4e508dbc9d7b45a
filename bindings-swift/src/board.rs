//! A board, its caches, and the client of an evaluator service.

use std::sync::Arc;
use std::time::Duration;

use rhibe::frontend::begin_status;
use rhibe::{Address, Board, Cache, EvaluatorClient, FolderCache, PublicParams, ReaderKey};

use crate::error::Result;
use crate::evaluator::NativeExternal;
use crate::keys::{NativePrivateKey, NativeReaderKey};
use crate::params::NativeParams;
use crate::task::{NativeStep, NativeTask};

/// It is called during a step. It throws nothing: a failure is a miss.
#[uniffi::export(callback_interface)]
pub(crate) trait NativeCache: Send + Sync {
    fn load(&self, name: String) -> Option<Vec<u8>>;
    fn save(&self, name: String, bytes: Vec<u8>);
}

struct OwnCache(Box<dyn NativeCache>);

impl Cache for OwnCache {
    fn get(&self, name: &str) -> Option<Vec<u8>> {
        self.0.load(name.into())
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        self.0.save(name.into(), bytes.into());
    }
}

#[uniffi::export]
fn native_cache_load(folder: String, name: String) -> Option<Vec<u8>> {
    FolderCache::new(folder).get(&name)
}

#[uniffi::export]
fn native_cache_save(folder: String, name: String, bytes: Vec<u8>) {
    FolderCache::new(folder).put(&name, &bytes);
}

#[derive(uniffi::Object)]
pub(crate) struct NativeBoard(pub(crate) Board);

fn params(params: PublicParams) -> NativeStep {
    NativeStep::Params { params: NativeParams(params).into() }
}

#[uniffi::export]
impl NativeBoard {
    #[uniffi::constructor]
    fn at(
        address: String,
        cache: Option<Box<dyn NativeCache>>,
        deadline_ms: Option<u64>,
    ) -> Result<Self> {
        let board = cache.map(OwnCache).into_iter().fold(Board::new(address)?, Board::cache);
        Ok(Self(deadline_ms.map(Duration::from_millis).into_iter().fold(board, Board::deadline)))
    }

    /// The key gives the fingerprint, so the address needs none.
    #[uniffi::constructor]
    fn of_key(address: String, key: NativeReaderKey) -> Result<Self> {
        Ok(Self(Board::at(Address::parse(address)?.pin(ReaderKey::from(key).fingerprint())?)?))
    }

    fn address(&self) -> String {
        self.0.address().to_string()
    }

    fn begin_params(&self) -> NativeTask {
        NativeTask::new(self.0.begin_params(), params)
    }

    fn begin_sender_params(&self) -> NativeTask {
        NativeTask::new(self.0.begin_sender_params(), params)
    }

    fn begin_status(
        &self,
        key: Option<Arc<NativePrivateKey>>,
        evaluator: Option<Arc<NativeExternal>>,
    ) -> NativeTask {
        let (key, own) = (key.as_deref().map(|key| &key.0), evaluator.map(|it| it.0.clone()));
        NativeTask::new(begin_status(&self.0, key, own), Into::into)
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativeService(EvaluatorClient);

#[uniffi::export]
impl NativeService {
    #[uniffi::constructor]
    fn at(url: &str) -> Result<Self> {
        Ok(Self(EvaluatorClient::new(url)?))
    }

    fn url(&self) -> String {
        self.0.url()
    }

    fn begin_evaluate(&self, request: &[u8]) -> NativeTask {
        NativeTask::new(self.0.begin_evaluate(request), |reply| NativeStep::Reply { reply })
    }
}
