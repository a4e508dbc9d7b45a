//! The app's evaluator or quorum, which stays in the other language, and the tasks that ask it.

use rhibe::Quorum;
use rhibe::frontend::{begin_evaluate, begin_finish, external_evaluator};

use crate::error::{NativeError, Result};
use crate::keys::{NativeDecryptionKey, NativePrivateKey, NativeUpdateKey};
use crate::params::NativeParams;
use crate::task::{NativeStep, NativeTask};

#[derive(uniffi::Record)]
pub(crate) struct NativeFault {
    problem: Option<NativeError>,
}

#[derive(uniffi::Object)]
pub(crate) struct NativeExternal(pub(crate) Quorum);

#[uniffi::export]
impl NativeExternal {
    /// A quorum of so many, or else one evaluator.
    #[uniffi::constructor]
    fn of(members: Option<u32>) -> Result<Self> {
        Ok(Self(external_evaluator(members.map(|count| count as usize))?))
    }

    fn faults(&self) -> Vec<NativeFault> {
        self.0.faults().into_iter().map(|it| NativeFault { problem: it.map(Into::into) }).collect()
    }

    fn begin_evaluate(&self, request: &[u8]) -> NativeTask {
        let task = begin_evaluate(self.0.clone(), request.into());
        NativeTask::new(task, |reply| NativeStep::Reply { reply })
    }
}

#[uniffi::export]
impl NativeParams {
    fn begin_derive_asking(
        &self,
        key: &NativePrivateKey,
        update: &NativeUpdateKey,
        evaluator: &NativeExternal,
    ) -> Result<NativeTask> {
        let task = begin_finish(self.0.begin_derive(&key.0, &update.0)?, evaluator.0.clone());
        Ok(NativeTask::new(task, |key| NativeStep::Key { key: NativeDecryptionKey(key).into() }))
    }
}
