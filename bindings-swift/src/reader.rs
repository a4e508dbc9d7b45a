//! A ciphertext that is read at any offset, from the app's file.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rhibe::frontend::{FileAt, memory, seek_reader};
use rhibe::{ReadOptions, SeekReader, Zeroizing};

use crate::bytes::NativeBytes;
use crate::error::Result;
use crate::streams::{NativeDecryptor, NativeOrigin};

#[uniffi::export(callback_interface)]
pub(crate) trait NativeFile: Send + Sync {
    /// Up to `count` bytes, and none only at the end. It gives nothing if the file failed.
    fn read(&self, offset: u64, count: u32) -> Option<Vec<u8>>;
}

pub(crate) type OwnFile = FileAt<Box<dyn FnMut(u64, &mut [u8]) -> io::Result<usize> + Send>>;

pub(crate) fn own_file(file: Box<dyn NativeFile>, length: Option<u64>) -> OwnFile {
    let read = move |offset, room: &mut [u8]| {
        let bytes = file.read(offset, room.len() as u32).filter(|it| it.len() <= room.len());
        let failed = || io::Error::other("the file failed, or gave more than was asked for");
        io::Read::read(&mut &bytes.ok_or_else(failed)?[..], room)
    };
    FileAt::new(Box::new(read), length)
}

#[derive(uniffi::Object)]
pub(crate) struct NativeReader(Mutex<SeekReader<OwnFile>>);

#[uniffi::export]
impl NativeDecryptor {
    /// For one that has taken nothing, and whose key is at hand.
    fn reader(
        &self,
        file: Box<dyn NativeFile>,
        length: u64,
        sender: Option<String>,
        since: Option<u64>,
    ) -> Result<NativeReader> {
        let options = ReadOptions::new().sender(sender.as_deref()).since(since);
        let reader = self.0.step(|it, _| seek_reader(it, own_file(file, Some(length)), options))?;
        Ok(NativeReader(reader.into()))
    }
}

impl NativeReader {
    fn lock(&self) -> MutexGuard<'_, SeekReader<OwnFile>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[uniffi::export]
impl NativeReader {
    fn length(&self) -> Option<u64> {
        self.lock().length()
    }

    fn origin(&self) -> Option<NativeOrigin> {
        self.lock().origin().map(Into::into)
    }

    fn read(&self, offset: u64, count: u32) -> Result<NativeBytes> {
        let mut reader = self.lock();
        let left = reader.length().unwrap_or(u64::MAX).saturating_sub(offset);
        let room = left.min(count.into()) as usize;
        let mut bytes = Zeroizing::new(memory::filled(0, room)?);
        let length = reader.read_at(offset, &mut bytes)?;
        bytes.truncate(length);
        Ok(bytes.into())
    }
}
