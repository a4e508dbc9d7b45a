//! Getting one file from a board's folder or host, and what the host's answers mean.

use std::fmt;
use std::io::ErrorKind::NotFound;
use std::path::Path;

use rand_core::Rng;

use super::files::File;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::frame::MAGIC;
use crate::net::{Io, Place, Request, Response, Retry, Url, deadline};
use crate::support::disk::read_regular;
use crate::support::random;
use crate::support::terminal::printable;

const MOST_REDIRECTS: usize = 5;
const GZIP: &[u8] = b"\x1f\x8b";

/// Where to look for a file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Host,
    /// Past the caches on the way, which may remember that a file was missing, or a wrong one.
    Fresh,
    /// As far past them as a header alone gets, on a host that refuses queries.
    Revalidated,
    /// The host, for the bytes from one offset up to another.
    Part(u64, u64),
}

/// How a board said that it has no such file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Absence {
    NoFile,
    NotFound,
    Empty,
    WebPage,
    /// S3 answers so for a missing file, unless it may list the folder.
    Forbidden,
}

impl fmt::Display for Absence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoFile => "no such file",
            Self::NotFound => "not found",
            Self::Empty => "an empty file",
            Self::WebPage => "a web page",
            Self::Forbidden => {
                "status 403, which may also be a wrong password or wrong permissions"
            }
        })
    }
}

impl std::error::Error for Absence {}

impl Absence {
    /// Words to follow a claim that a file is missing, so that a denial never passes for that.
    pub(crate) fn qualify(self) -> String {
        let doubt = if self == Self::Forbidden { ", or the host denies it" } else { "" };
        format!("{doubt} ({self})")
    }
}

/// The file, or how the board said that it has none.
pub(super) type Found = std::result::Result<Vec<u8>, Absence>;

/// What came of asking. A failure to ask, or a host that is down, is an error instead.
pub(super) enum Answer {
    Found(Found),
    /// Whatever came for a range, which may be anything.
    Part(Vec<u8>),
    Refused(Error),
}

impl Answer {
    pub(super) fn has_file(&self) -> bool {
        matches!(self, Self::Found(Ok(_)))
    }

    pub(super) fn found(self) -> Result<Found> {
        match self {
            Self::Found(found) => Ok(found),
            Self::Part(bytes) => Ok(Ok(bytes)),
            Self::Refused(error) => Err(error),
        }
    }
}

/// A damaged file may begin with `<` too. Only the start counts, since a page's scripts hold anything.
fn begins_as_text(bytes: &[u8]) -> bool {
    bytes.iter().take(512).all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

impl Place {
    pub(super) fn failure(&self, what: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Board, format!("the board at {self} {what}"))
    }

    pub(super) async fn fetch(&self, io: &Io, file: &File, origin: Origin) -> Result<Answer> {
        match self {
            Self::Folder(folder) => self.read(folder, file).map(Answer::Found),
            Self::Web(url) => self.download(io, url, file, origin).await,
        }
    }

    fn judge(&self, file: &File, bytes: Vec<u8>) -> Result<Found> {
        match bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes).trim_ascii_start() {
            [] => Ok(Err(Absence::Empty)),
            [b'<', rest @ ..] if begins_as_text(rest) => Ok(Err(Absence::WebPage)),
            _ if bytes.len() as u64 > file.limit => Err(self.failure(format!(
                "has too long a {}, of over {} bytes; tell whoever runs it",
                file.name, file.limit
            ))),
            _ => Ok(Ok(bytes)),
        }
    }

    fn read(&self, folder: &Path, file: &File) -> Result<Found> {
        match read_regular(&folder.join(&file.name), file.limit) {
            Ok(bytes) => self.judge(file, bytes),
            Err(error) if error.kind() == NotFound => Ok(Err(Absence::NoFile)),
            Err(error) => Err(self
                .failure(format!("cannot be read: {}: {error}", file.name))
                .with_source(error)),
        }
    }

    async fn download(&self, io: &Io, board: &Url, file: &File, origin: Origin) -> Result<Answer> {
        let (mut url, subject) = (board.file(&file.name), format!("the board at {self}"));
        // Most caches ignore the header, and most count the query as part of the name.
        if origin == Origin::Fresh {
            url = format!("{url}?fresh={:016x}", random::fresh()?.next_u64());
        }
        for _ in 0..=MOST_REDIRECTS {
            let mut request = Request::new(url.clone(), board.authorization(), file.limit);
            request = match origin {
                Origin::Host => request,
                // A range of compressed bytes could not be undone.
                Origin::Part(start, end) => request
                    .with("range", &format!("bytes={start}-{}", end - 1))
                    .with("accept-encoding", "identity"),
                _ => request.with("cache-control", "no-cache"),
            };
            let sent = io.send_patiently(request, Retry::Always, ErrorKind::Board, &subject).await;
            let is_part = matches!(origin, Origin::Part(..));
            let response = match sent {
                // A host or a transport may fail at ranges alone.
                Err(error) if is_part && !error.is_fatal() && !deadline::has_passed() => {
                    return Ok(Answer::Refused(error));
                }
                sent => sent?,
            };
            let location = response.location.as_deref();
            let advice = match response.status {
                200 => return self.body(file, response).map(Answer::Found),
                // Unasked, it is from a cache that kept a range as the file, and fails its check.
                206 if is_part || response.body.starts_with(MAGIC) => {
                    return Ok(Answer::Part(response.body));
                }
                403 => return Ok(Answer::Found(Err(Absence::Forbidden))),
                404 | 410 => return Ok(Answer::Found(Err(Absence::NotFound))),
                300..=399 => match location.and_then(|to| Url::follow(&url, to)) {
                    Some(next) => {
                        url = next;
                        continue;
                    }
                    None => &format!(
                        "{}, and a redirect is followed only on the same host, with the same port \
                         and scheme or to https, so give the final address",
                        Url::describe_redirect(&url, location)
                    ),
                },
                401 if board.login().is_none() => "put USER:PASSWORD@ before the address's host",
                401 | 407 => "check the user name and password",
                408 | 429 | 500..=599 => &response.advice_to_wait(),
                400 if !board.is_https() => {
                    "if that port speaks TLS, start the address with https://"
                }
                _ => "check the address",
            };
            let error =
                self.failure(format!("answered {} for {}: {advice}", response.status, file.name));
            let is_for_any_request = match response.status {
                500 | 502 if is_part => false,
                status => response.is_busy() || matches!(status, 401 | 407),
            };
            return if is_for_any_request { Err(error) } else { Ok(Answer::Refused(error)) };
        }
        let last = Url::describe_redirect(&url, Some(""));
        let what = format!("redirects {} too many times: {last}; check the address", file.name);
        Ok(Answer::Refused(self.failure(what)))
    }

    /// Some stores give a plain file an encoding, and some clients keep the header of one undone.
    fn body(&self, file: &File, Response { body, encoding, .. }: Response) -> Result<Found> {
        let is_plain = || body.starts_with(MAGIC) || str::from_utf8(&body).is_ok();
        let encoding = if body.starts_with(GZIP) { Some("gzip") } else { encoding.as_deref() };
        match encoding.filter(|_| !is_plain()) {
            Some(encoding) => Err(self.failure(format!(
                "sent {} compressed ({:.40}), and the HTTP client did not undo that; store it as \
                 publish wrote it, or with the Content-Encoding gzip",
                file.name,
                printable(encoding)
            ))),
            None => self.judge(file, body),
        }
    }
}
