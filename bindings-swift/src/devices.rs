//! A device's key, its request, and the grant that answers it.

use std::sync::Arc;

use rhibe::{DeviceKey, DeviceRequest, Grant, Zeroizing};

use crate::bytes::NativeBytes;
use crate::error::Result;
use crate::keys::{NativeLabels, NativePrivateKey, key, lockable};

key!(NativeDeviceKey(DeviceKey), |key| { label: key.label().into() });
key!(NativeDeviceRequest(DeviceRequest), |it| { label: it.label().into(), code: it.code() });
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
        Ok(self.0.accept(&grant.0)?.into_iter().map(|key| NativePrivateKey(key).into()).collect())
    }
}
