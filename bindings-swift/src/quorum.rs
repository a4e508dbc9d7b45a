//! What a quorum remembers, and the tasks that ask its members, which stay in the other language.

use std::sync::Arc;

use rhibe::frontend::{Roll, begin_relayed_derive, begin_relayed_evaluate};

use crate::error::{NativeError, Result};
use crate::keys::{NativeDecryptionKey, NativePrivateKey, NativeUpdateKey};
use crate::params::NativeParams;
use crate::task::{NativeRoll, NativeStep, NativeTask};

#[derive(uniffi::Record)]
pub(crate) struct NativeFault {
    problem: Option<NativeError>,
}

#[uniffi::export]
impl NativeRoll {
    #[uniffi::constructor]
    fn of(count: u32) -> Result<Self> {
        Ok(Self(Arc::new(Roll::new(count as usize)?)))
    }

    fn faults(&self) -> Vec<NativeFault> {
        self.0.faults().into_iter().map(|it| NativeFault { problem: it.map(Into::into) }).collect()
    }

    fn begin_evaluate(&self, request: &[u8]) -> NativeTask {
        let task = begin_relayed_evaluate(self.0.clone(), request.into());
        NativeTask::new(task, |reply| NativeStep::Reply { reply })
    }
}

#[uniffi::export]
impl NativeParams {
    fn begin_relayed_derive(
        &self,
        key: &NativePrivateKey,
        update: &NativeUpdateKey,
    ) -> Result<NativeTask> {
        let task = begin_relayed_derive(self.0.begin_derive(&key.0, &update.0)?);
        Ok(NativeTask::new(task, |key| NativeStep::Key { key: NativeDecryptionKey(key).into() }))
    }
}
