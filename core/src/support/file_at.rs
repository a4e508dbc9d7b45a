//! Another language's file, which is read at an offset, as a [`Read`] and [`Seek`].

use std::io::{self, Read, Seek, SeekFrom};

/// With no length, it is read forwards.
pub struct FileAt<F> {
    read_at: F,
    length: Option<u64>,
    position: u64,
}

impl<F: FnMut(u64, &mut [u8]) -> io::Result<usize>> FileAt<F> {
    /// `read_at` is never asked for anything past `length`.
    pub fn new(read_at: F, length: Option<u64>) -> Self {
        Self { read_at, length, position: 0 }
    }
}

impl<F: FnMut(u64, &mut [u8]) -> io::Result<usize>> Read for FileAt<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length.unwrap_or(u64::MAX).saturating_sub(self.position);
        let length = match left.min(buffer.len() as u64) as usize {
            0 => 0,
            room => (self.read_at)(self.position, &mut buffer[..room])?,
        };
        self.position += length as u64;
        Ok(length)
    }
}

impl<F> Seek for FileAt<F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let length = self.length.ok_or(io::ErrorKind::NotSeekable)?;
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => length.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
