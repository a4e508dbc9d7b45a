//! The first half of `reencrypt`. The other language joins the decryptor to the encryptor.

use std::sync::Arc;

use rhibe::ReencryptOptions;
use rhibe::frontend::begin_reencrypt;

use crate::board::NativeBoard;
use crate::error::Result;
use crate::keyring::NativeKeyring;
use crate::params::NativeParams;
use crate::reader::{NativeFile, own_file};
use crate::streams::{NativeDecryptor, NativeEncryptor};
use crate::task::{NativeStep, NativeTask};

#[derive(uniffi::Record)]
pub(crate) struct NativeReencryption {
    after: Option<u64>,
    to: Option<Vec<String>>,
    board: Option<Arc<NativeBoard>>,
    keyring: Option<Arc<NativeKeyring>>,
    armor: Option<bool>,
    drop_signature: bool,
    allow_unreadable: bool,
}

#[uniffi::export]
impl NativeKeyring {
    /// It reads the start of `source` now. The task asks the new board.
    fn begin_reencrypt(
        &self,
        params: &NativeParams,
        decryptor: &NativeDecryptor,
        source: Box<dyn NativeFile>,
        aad: &[u8],
        wanted: NativeReencryption,
    ) -> Result<NativeTask> {
        let options = ReencryptOptions::new().after(wanted.after).aad(aad).armor(wanted.armor);
        let options = options.drop_signature(wanted.drop_signature);
        let options = options.allow_unreadable(wanted.allow_unreadable);
        let options = wanted.to.into_iter().fold(options, ReencryptOptions::to);
        let options = wanted.board.iter().fold(options, |options, it| options.to_board(&it.0));
        let options = wanted.keyring.iter().fold(options, |options, it| options.to_keyring(&it.0));
        let (params, source) = (params.0.clone(), &mut own_file(source, None));
        let task = decryptor.0.step(|stream, slot| {
            begin_reencrypt(&self.0, params, slot.insert(stream), source, &options)
        })?;
        Ok(NativeTask::new(task, |stream| NativeStep::Encryptor {
            encryptor: stream.map(|stream| NativeEncryptor::from(stream).into()),
        }))
    }
}
