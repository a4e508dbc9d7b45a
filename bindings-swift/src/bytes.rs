//! Output that the other language reads in place.

use std::io::{self, Write};
use std::mem;

use rhibe::frontend::memory;
use zeroize::{Zeroize, Zeroizing};

/// Bytes at a fixed address, for as long as this object lives. Rust only wipes and frees them.
#[derive(uniffi::Object)]
pub(crate) struct NativeBytes {
    data: Vec<u8>,
    address: usize,
    secret: bool,
}

impl NativeBytes {
    fn new(mut data: Vec<u8>, secret: bool) -> Self {
        // Swift's Data may write to a buffer that it has adopted.
        Self { address: data.as_mut_ptr().expose_provenance(), data, secret }
    }
}

#[uniffi::export]
impl NativeBytes {
    fn address(&self) -> u64 {
        self.address as u64
    }

    fn length(&self) -> u64 {
        self.data.len() as u64
    }
}

impl Drop for NativeBytes {
    fn drop(&mut self) {
        if self.secret {
            self.data.as_mut_slice().zeroize();
        }
    }
}

impl From<Vec<u8>> for NativeBytes {
    fn from(data: Vec<u8>) -> Self {
        Self::new(data, false)
    }
}

impl From<String> for NativeBytes {
    fn from(text: String) -> Self {
        text.into_bytes().into()
    }
}

impl<T: Zeroize + Default + Into<Vec<u8>>> From<Zeroizing<T>> for NativeBytes {
    fn from(mut secret: Zeroizing<T>) -> Self {
        Self::new(mem::take(&mut *secret).into(), true)
    }
}

/// Gathers the plaintext of one step of a stream. It grows by hand, so that an old buffer is wiped.
pub(crate) struct Sink {
    data: Zeroizing<Vec<u8>>,
    input_length: usize,
}

impl Sink {
    pub(crate) fn new(input_length: usize) -> Self {
        Self { data: Zeroizing::default(), input_length }
    }
}

impl From<Sink> for NativeBytes {
    fn from(sink: Sink) -> Self {
        sink.data.into()
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.data.len() + bytes.len() > self.data.capacity() {
            // The first chunk and the whole input: the rest of the step fits in that.
            memory::reserve_secret(&mut self.data, bytes.len() + self.input_length)?;
        }
        self.data.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
