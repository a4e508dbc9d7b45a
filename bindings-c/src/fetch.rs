//! The app's HTTP client, behind the core's transport.

use std::ffi::{CString, c_char, c_int, c_void};

use rhibe::{Error, ErrorKind, Request, Response, Result, Transport, Zeroizing};

use crate::buffer::rhibe_buffer;
use crate::callbacks::Context;
use crate::error::{RHIBE_ERROR_CANCELLED, rhibe_error};
use crate::ffi::{as_chars, c_text, get};

/// One HTTP request: a GET, or a POST if it has a body.
pub struct rhibe_request {
    url: CString,
    /// Each line ends with a NUL.
    headers: Vec<Zeroizing<Vec<u8>>>,
    body: Option<rhibe_buffer>,
    timeout_ms: u64,
}

/// What a server answered, whatever its status.
pub struct rhibe_response {
    inner: Response,
    limit: u64,
}

/// Sends a request, and fills in the response. Both are valid only until it returns. It must follow
/// no redirect, undo any compression, and give up after a time-out of its own.
///
/// Return 0 if the server answered, with any status. Return RHIBE_ERROR_CANCELLED to end the whole
/// call with that error, or anything else if there was no answer. To say why, store in `*error` the
/// result of rhibe_error_new, which the library frees.
pub type rhibe_fetch_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        request: &rhibe_request,
        response: &mut rhibe_response,
        error: &mut Option<Box<rhibe_error>>,
    ) -> c_int,
>;

impl From<&Request> for rhibe_request {
    fn from(request: &Request) -> Self {
        let line = |(name, value): &(&str, Zeroizing<String>)| {
            Zeroizing::new([name, ": ", value, "\0"].concat().into_bytes())
        };
        Self {
            url: c_text(&request.url),
            headers: request.headers.iter().map(line).collect(),
            body: request.body.clone().map(Into::into),
            timeout_ms: request.timeout.map_or(0, |time| time.as_millis() as u64),
        }
    }
}

impl rhibe_response {
    fn is_full(&self) -> bool {
        self.inner.body.len() as u64 > self.limit
    }
}

pub(crate) fn transport(
    callback: rhibe_fetch_callback,
    context: *mut c_void,
) -> Option<impl Transport + use<>> {
    let (fetch, context) = (callback?, Context(context));
    Some(move |request: &Request| -> Result<Response> {
        let empty = Response::new(0, Vec::new());
        let (mut response, mut error) =
            (rhibe_response { inner: empty, limit: request.limit }, None);
        // SAFETY: the app promises that its callback takes its context, and stores only NULL or an
        // error that it owns.
        let status =
            unsafe { fetch(context.pointer(), &request.into(), &mut response, &mut error) };
        let failed = |how| Error::new(ErrorKind::Board, how);
        let has_status = response.inner.status != 0;
        match (status, error) {
            (RHIBE_ERROR_CANCELLED, _) => {
                Err(Error::new(ErrorKind::Cancelled, "the fetch callback cancelled the call"))
            }
            // A client takes the stop that we asked for as a failure.
            _ if has_status && (status == 0 || response.is_full()) => Ok(response.inner),
            (_, Some(error)) => Err(failed(error.inner.to_string())),
            (0, None) => Err(failed("the fetch callback returned 0, but set no status".into())),
            (_, None) => Err(failed(format!("the fetch callback returned {status}"))),
        }
    })
}

/// The URL. It holds no password.
/// Ownership: `request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_request_url(request: Option<&rhibe_request>) -> *const c_char {
    get(request, |request| request.url.as_ptr())
}

/// The header at `position`, counted from 0, as "name: value", or NULL past the end. The one named
/// "authorization" holds a password.
/// Ownership: `request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_request_header(
    request: Option<&rhibe_request>,
    position: usize,
) -> *const c_char {
    get(request.and_then(|request| request.headers.get(position)), |line| as_chars(line))
}

/// What to post, or NULL for a GET.
/// Ownership: `request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_request_body(request: Option<&rhibe_request>) -> Option<&rhibe_buffer> {
    get(request, |request| request.body.as_ref())
}

/// The milliseconds left to it, or 0 if the call has no deadline. Give up by then.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_request_timeout_ms(request: Option<&rhibe_request>) -> u64 {
    get(request, |request| request.timeout_ms)
}

/// The HTTP status, such as 200. Every response needs one, from 100 to 999.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_response_set_status(response: Option<&mut rhibe_response>, status: c_int) {
    let status = status.try_into().ok().filter(|status| (100..1000).contains(status));
    get(response, |response| response.inner.status = status.unwrap_or(0));
}

/// The Location header, or NULL if there is none. Without it, no redirect is followed.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_response_set_location(
    response: Option<&mut rhibe_response>,
    location: *const c_char,
) {
    get(response, |response| response.inner.location = read!(text, location).ok().map(Into::into));
}

/// Takes a header, as "name: value". Pass them all: it keeps those that count, such as Location and
/// Retry-After, and ignores any other line.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_response_add_header(
    response: Option<&mut rhibe_response>,
    line: *const u8,
    line_len: usize,
) {
    get(response.zip(read!(array, line, line_len).ok()), |(response, line)| {
        if let Some((name, value)) = String::from_utf8_lossy(line).split_once(':') {
            response.inner.add_header(name, value);
        }
    });
}

/// Adds to the body, and returns whether to go on. After false the body is longer than any right
/// one: stop reading, and still set the status.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_response_append(
    response: Option<&mut rhibe_response>,
    data: *const u8,
    data_len: usize,
) -> bool {
    get(response.zip(read!(array, data, data_len).ok()), |(response, data)| {
        let room = (response.limit + 1).saturating_sub(response.inner.body.len() as u64);
        response.inner.body.extend_from_slice(&data[..room.min(data.len() as u64) as usize]);
        !response.is_full()
    })
}
