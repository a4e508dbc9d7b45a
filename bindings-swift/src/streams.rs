//! Push-style streams. In Rust `finish` consumes a stream; here it leaves an empty slot.

use std::sync::{Mutex, PoisonError};

use rhibe::{Decryptor, Encryptor, Error, ErrorKind};

use crate::bytes::{NativeBytes, Sink};
use crate::error::Result;

struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    /// Runs `step` with the stream taken out. The step gives it back unless it ended.
    fn step(&self, step: impl FnOnce(T) -> rhibe::Result<Option<T>>) -> Result<()> {
        let ended = "this stream has already finished or failed; start a new one";
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *slot = step(slot.take().ok_or_else(|| Error::new(ErrorKind::InvalidInput, ended))?)?;
        Ok(())
    }
}

macro_rules! stream {
    ($name:ident($inner:ident), $new_sink:expr, $output:expr) => {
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
                let mut sink = $new_sink(input.len());
                self.0.step(|mut stream| stream.update(input, &mut sink).map(|()| Some(stream)))?;
                Ok($output(sink))
            }

            fn finish(&self) -> Result<NativeBytes> {
                let mut sink = $new_sink(0);
                self.0.step(|stream| stream.finish(&mut sink).map(|()| None))?;
                Ok($output(sink))
            }
        }
    };
}

stream!(NativeEncryptor(Encryptor), Vec::<u8>::with_capacity, NativeBytes::from);
stream!(NativeDecryptor(Decryptor), Sink::new, Sink::into_secret);
