//! Push-style streams. In Rust `finish` consumes a stream; here it leaves an empty slot.

use std::sync::{Mutex, PoisonError};

use rhibe::{Decryptor, Encryptor, Error, ErrorKind, Zeroizing};

use crate::bytes::{NativeBytes, Sink};
use crate::error::Result;

struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    /// Runs `step` on the slot's stream. A step that leaves it unfinished puts it back.
    fn step<R>(&self, step: impl FnOnce(T, &mut Option<T>) -> rhibe::Result<R>) -> Result<R> {
        let ended = "this stream has already finished or failed; start a new one";
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let stream = slot.take().ok_or_else(|| Error::new(ErrorKind::InvalidInput, ended))?;
        Ok(step(stream, &mut slot)?)
    }
}

fn ciphertext_sink(stream: &Encryptor, input_length: usize) -> Vec<u8> {
    Vec::with_capacity(stream.ciphertext_len(input_length as u64) as usize)
}

fn plaintext_sink(_: &Decryptor, input_length: usize) -> Sink {
    Sink::new(input_length)
}

macro_rules! stream {
    ($name:ident($inner:ident), $new_sink:ident) => {
        #[derive(uniffi::Object)]
        pub(crate) struct $name(Slot<$inner>);

        impl From<$inner> for $name {
            fn from(stream: $inner) -> Self {
                Self(Slot(Mutex::new(Some(stream))))
            }
        }

        #[uniffi::export]
        impl $name {
            fn update(&self, input: &[u8]) -> Result<NativeBytes> {
                self.0.step(|mut stream, slot| {
                    let mut sink = $new_sink(&stream, input.len());
                    stream.update(input, &mut sink)?;
                    *slot = Some(stream);
                    Ok(sink.into())
                })
            }

            fn finish(&self) -> Result<NativeBytes> {
                self.0.step(|stream, _| {
                    let mut sink = $new_sink(&stream, 0);
                    stream.finish(&mut sink)?;
                    Ok(sink.into())
                })
            }
        }
    };
}

stream!(NativeEncryptor(Encryptor), ciphertext_sink);
stream!(NativeDecryptor(Decryptor), plaintext_sink);

#[uniffi::export]
impl NativeDecryptor {
    /// `update` and `finish`, into one buffer.
    fn open_all(&self, ciphertext: &[u8]) -> Result<NativeBytes> {
        self.0.step(|mut stream, _| {
            let mut plaintext = Zeroizing::new(Vec::with_capacity(ciphertext.len()));
            stream.update(ciphertext, &mut *plaintext)?;
            stream.finish(&mut *plaintext).map(|()| plaintext.into())
        })
    }
}
