//! Push-style streams. In Rust `finish` consumes a stream; here it leaves an empty slot.

use std::sync::{Mutex, OnceLock, PoisonError};

use rhibe::frontend::memory;
use rhibe::{Decryptor, Encryptor, Error, ErrorKind, Origin, ReadOptions};

use crate::bytes::{NativeBytes, Sink};
use crate::error::Result;

pub(crate) struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    /// Runs `step` on the slot's stream. A step that leaves it unfinished puts it back.
    pub(crate) fn step<R>(
        &self,
        step: impl FnOnce(T, &mut Option<T>) -> rhibe::Result<R>,
    ) -> Result<R> {
        let ended = "this stream has already finished or failed; start a new one";
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let stream = slot.take().ok_or_else(|| Error::new(ErrorKind::InvalidInput, ended))?;
        Ok(step(stream, &mut slot)?)
    }
}

impl<T> From<T> for Slot<T> {
    fn from(stream: T) -> Self {
        Self(Mutex::new(Some(stream)))
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativeEncryptor(Slot<Encryptor>);

impl From<Encryptor> for NativeEncryptor {
    fn from(stream: Encryptor) -> Self {
        Self(stream.into())
    }
}

fn room(stream: &Encryptor, input: &[u8]) -> rhibe::Result<Vec<u8>> {
    let length = stream.ciphertext_len(input.len() as u64);
    memory::with_room(length.try_into().unwrap_or(usize::MAX))
}

#[uniffi::export]
impl NativeEncryptor {
    fn update(&self, input: &[u8]) -> Result<NativeBytes> {
        self.0.step(|mut stream, slot| {
            let mut sink = room(&stream, input)?;
            stream.update(input, &mut sink)?;
            *slot = Some(stream);
            Ok(sink.into())
        })
    }

    fn finish(&self) -> Result<NativeBytes> {
        self.seal_all(&[])
    }

    /// `update` and `finish`, into one buffer.
    fn seal_all(&self, input: &[u8]) -> Result<NativeBytes> {
        self.0.step(|mut stream, _| {
            let mut sink = room(&stream, input)?;
            stream.update(input, &mut sink)?;
            stream.finish(&mut sink).map(|()| sink.into())
        })
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativeDecryptor(pub(crate) Slot<Decryptor>, OnceLock<Origin>);

impl From<Decryptor> for NativeDecryptor {
    fn from(stream: Decryptor) -> Self {
        Self(stream.into(), OnceLock::new())
    }
}

#[derive(uniffi::Record)]
pub(crate) struct NativeOrigin {
    sender: Option<String>,
    recipient: String,
    period: u64,
}

impl From<&Origin> for NativeOrigin {
    fn from(Origin { sender, recipient, period, .. }: &Origin) -> Self {
        let sender = sender.as_ref().map(ToString::to_string);
        Self { sender, recipient: recipient.to_string(), period: *period }
    }
}

#[uniffi::export]
impl NativeDecryptor {
    /// Makes it check a signature as `open` does.
    fn begin_opening(&self, sender: Option<String>, since: Option<u64>) -> Result<()> {
        let options = ReadOptions::new().sender(sender.as_deref()).since(since);
        self.0.step(|stream, slot| stream.with_options(options).map(|stream| *slot = Some(stream)))
    }

    fn expect_recipient(&self, recipient: &str) -> Result<()> {
        self.0.step(|mut stream, slot| {
            stream.expect_recipient(recipient).map(|()| *slot = Some(stream))
        })
    }

    fn update(&self, input: &[u8]) -> Result<NativeBytes> {
        self.0.step(|mut stream, slot| {
            let mut sink = Sink::new(input.len());
            stream.update(input, &mut sink)?;
            *slot = Some(stream);
            Ok(sink.into())
        })
    }

    fn finish(&self) -> Result<NativeBytes> {
        self.open_all(&[])
    }

    /// `update` and `finish`, into one buffer.
    pub(crate) fn open_all(&self, input: &[u8]) -> Result<NativeBytes> {
        self.0.step(|mut stream, _| {
            let mut sink = Sink::new(input.len());
            stream.update(input, &mut sink)?;
            let _ = self.1.set(stream.finish_with_origin(&mut sink)?);
            Ok(sink.into())
        })
    }

    /// For after `begin_opening` and `finish`.
    fn origin(&self) -> Result<NativeOrigin> {
        let early = || Error::new(ErrorKind::Internal, "a stream's origin was asked too early");
        Ok(self.1.get().ok_or_else(early)?.into())
    }
}
