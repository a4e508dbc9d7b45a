//! What a quorum remembers. Its members stay in the other language, which a task asks.

use std::sync::Arc;

use rhibe::frontend::{Roll, begin_relayed_evaluate};

use crate::error::{NativeError, Result};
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
