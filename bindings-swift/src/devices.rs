//! A device's key, its request, and the grant that answers it.

use std::sync::Arc;

use rhibe::{DeviceKey, DeviceRequest, Grant, PrivateKey, Zeroizing};

use crate::bytes::NativeBytes;
use crate::error::Result;
use crate::keys::{NativeLabels, NativePrivateKey, key, lockable};
use crate::task::{NativeStep, NativeTask};

key!(NativeDeviceKey(DeviceKey), |key| { label: key.label().into() });
key!(NativeDeviceRequest(DeviceRequest), |it| {
    label: it.label().into(),
    code: it.code(),
    nonce: it.nonce(),
});
key!(NativeGrant(Grant), |grant| {});
lockable!(NativeDeviceKey(DeviceKey));

#[uniffi::export]
impl NativeDeviceKey {
    #[uniffi::constructor]
    fn generate(fingerprint: &str, label: &str) -> Result<Self> {
        Ok(Self(DeviceKey::generate(fingerprint.parse()?, label)?))
    }

    fn request(&self) -> NativeDeviceRequest {
        NativeDeviceRequest(self.0.request())
    }

    fn accept(&self, grant: &NativeGrant) -> Result<Vec<Arc<NativePrivateKey>>> {
        Ok(bridged(self.0.accept(&grant.0)?))
    }

    fn begin_fetch_keys(&self, service: &str, id_token: &str) -> Result<NativeTask> {
        let task = self.0.begin_fetch_keys(service, id_token)?;
        Ok(NativeTask::new(task, |keys| NativeStep::Keys { keys: bridged(keys) }))
    }
}

fn bridged(keys: Vec<PrivateKey>) -> Vec<Arc<NativePrivateKey>> {
    keys.into_iter().map(|key| NativePrivateKey(key).into()).collect()
}
