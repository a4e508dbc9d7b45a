//! The app's functions, behind the traits that the core calls.

use std::ffi::{c_int, c_void};
use std::io::{self, Read, Write};
use std::ops::ControlFlow;

use rhibe::frontend::{FileAt, memory};
use rhibe::{Error, ErrorKind, Evaluator, Result};

use crate::buffer::rhibe_buffer;
use crate::error::rhibe_error;

/// Told how many steps are done, and how many there are. Return 0 to go on, or else cancel.
pub type rhibe_progress_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, done: u64, total: u64) -> c_int>;

/// Takes all of `data`, which is valid only until it returns. Return 0, or else the stream fails
/// with RHIBE_ERROR_STORAGE.
pub type rhibe_write_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, data: *const u8, data_len: usize) -> c_int>;

/// Puts up to `room` bytes in `data`, and their number in `*length_out`: 0 at the end, and only
/// there. Return 0, or else the stream fails with RHIBE_ERROR_STORAGE.
pub type rhibe_read_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        data: *mut u8,
        room: usize,
        length_out: &mut usize,
    ) -> c_int,
>;

/// As rhibe_read_callback, for the bytes from `offset` on. It is what `pread` does.
pub type rhibe_read_at_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        offset: u64,
        data: *mut u8,
        room: usize,
        length_out: &mut usize,
    ) -> c_int,
>;

/// Answers an evaluator request, which is valid only until it returns. Either store the reply in
/// `*reply_out` and return 0, or return anything else. To say why you failed, store in `*error` the
/// result of rhibe_error_new, or the error of a rhibe call, which keeps its number. The library
/// frees whatever you store.
pub type rhibe_evaluate_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        request: *const u8,
        request_len: usize,
        reply_out: &mut Option<Box<rhibe_buffer>>,
        error: &mut Option<Box<rhibe_error>>,
    ) -> c_int,
>;

pub(crate) struct Context(pub(crate) *mut c_void);

// SAFETY: the pointer is only handed back to the app, which the header tells which threads call.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub(crate) fn pointer(&self) -> *mut c_void {
        self.0
    }
}

pub(crate) fn reporter(
    callback: rhibe_progress_callback,
    context: *mut c_void,
) -> impl FnMut(u64, u64) -> ControlFlow<()> {
    // SAFETY: the app promises that its callback takes its context.
    move |done, total| match callback.map(|report| unsafe { report(context, done, total) }) {
        None | Some(0) => ControlFlow::Continue(()),
        Some(_) => ControlFlow::Break(()),
    }
}

struct Sink<F>(F);

impl<F: Fn(&[u8]) -> c_int> Write for Sink<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0(bytes) {
            0 => Ok(bytes.len()),
            status => Err(io::Error::other(format!("the write callback returned {status}"))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn sink(callback: rhibe_write_callback, context: *mut c_void) -> Option<impl Write> {
    let write = callback?;
    // SAFETY: the app promises that its callback takes its context, and the bytes outlive the call.
    Some(Sink(move |bytes: &[u8]| unsafe { write(context, bytes.as_ptr(), bytes.len()) }))
}

struct Source<F>(F);

impl<F: Fn(&mut [u8], &mut usize) -> c_int> Read for Source<F> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        // A callback that forgets the length must not pass for the end.
        let mut length = usize::MAX;
        match self.0(room, &mut length) {
            0 if length <= room.len() => Ok(length),
            0 => Err(io::Error::other("the read callback gave no length, or more than the room")),
            status => Err(io::Error::other(format!("the read callback returned {status}"))),
        }
    }
}

pub(crate) fn source(callback: rhibe_read_callback, context: *mut c_void) -> Option<impl Read> {
    let read = callback?;
    // SAFETY: as for `sink`; the app writes no more than the room that it is told of.
    Some(Source(move |room: &mut [u8], length: &mut usize| unsafe {
        read(context, room.as_mut_ptr(), room.len(), length)
    }))
}

/// The app's file, which is read at an offset.
pub(crate) type OwnFile = FileAt<Box<dyn FnMut(u64, &mut [u8]) -> io::Result<usize> + Send>>;

pub(crate) fn file(
    callback: rhibe_read_at_callback,
    context: *mut c_void,
    length: u64,
) -> Option<OwnFile> {
    let (read_at, context) = (callback?, Context(context));
    let read = move |offset, room: &mut [u8]| {
        // SAFETY: as for `source`.
        let read = |room: &mut [u8], length: &mut usize| unsafe {
            read_at(context.pointer(), offset, room.as_mut_ptr(), room.len(), length)
        };
        Source(read).read(room)
    };
    Some(FileAt::new(Box::new(read), Some(length)))
}

pub(crate) fn evaluator(
    callback: rhibe_evaluate_callback,
    context: *mut c_void,
) -> Option<impl Evaluator + Send + Sync> {
    let (evaluate, context) = (callback?, Context(context));
    Some(move |request: &[u8]| -> Result<Vec<u8>> {
        let (mut reply, mut error) = (None, None);
        // SAFETY: as for `sink`; the app stores only NULL or objects of this library that it owns.
        let status = unsafe {
            evaluate(context.pointer(), request.as_ptr(), request.len(), &mut reply, &mut error)
        };
        let failed =
            |how| Error::new(ErrorKind::Evaluator, format!("the evaluator callback {how}"));
        match (status, reply, error) {
            (0, Some(reply), _) => memory::copied(reply.bytes()),
            (_, _, Some(error)) => Err(error.inner),
            (0, None, None) => Err(failed("returned 0, but stored no reply".into())),
            (_, _, None) => Err(failed(format!("returned {status}"))),
        }
    })
}
