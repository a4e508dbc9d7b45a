//! Getting one file from a board's folder or host, and what the host's answers mean.

use std::io::ErrorKind::NotFound;
use std::path::Path;

use rand_core::Rng;

use super::files::File;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::net::{Io, Place, Request, Response, Url};
use crate::support::disk::read_regular;
use crate::support::random;

const MOST_REDIRECTS: usize = 5;

/// Where to look for a file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Host,
    /// Past the caches on the way, which may remember that a file was missing, or a wrong one.
    Fresh,
}

pub(super) enum Found {
    File(Vec<u8>),
    /// How the host said so.
    Missing(&'static str),
}

impl Place {
    pub(super) fn failure(&self, what: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Board, format!("the board at {self} {what}"))
    }

    pub(super) async fn fetch(&self, io: &Io, file: &File, origin: Origin) -> Result<Found> {
        let found = match self {
            Self::Folder(folder) => self.read(folder, file)?,
            Self::Web(url) => self.download(io, url, file, origin).await?,
        };
        let Found::File(bytes) = &found else { return Ok(found) };
        match bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start() {
            [] => Ok(Found::Missing("an empty file")),
            [b'<', ..] => Ok(Found::Missing("a web page")),
            _ if bytes.len() as u64 > file.limit => Err(self.failure(format!(
                "has too long a {}, of over {} bytes; tell whoever runs it",
                file.name, file.limit
            ))),
            _ => Ok(found),
        }
    }

    fn read(&self, folder: &Path, file: &File) -> Result<Found> {
        match read_regular(&folder.join(&file.name), file.limit) {
            Ok(bytes) => Ok(Found::File(bytes)),
            Err(error) if error.kind() == NotFound => Ok(Found::Missing("no such file")),
            Err(error) => Err(self
                .failure(format!("cannot be read: {}: {error}", file.name))
                .with_source(error)),
        }
    }

    async fn download(&self, io: &Io, board: &Url, file: &File, origin: Origin) -> Result<Found> {
        let (mut url, subject) = (board.file(&file.name), format!("the board at {self}"));
        // Most caches ignore the header, and most count the query as part of the name.
        if origin == Origin::Fresh {
            url = format!("{url}?fresh={:016x}", random::fresh()?.next_u64());
        }
        for _ in 0..=MOST_REDIRECTS {
            let mut request = Request::new(url.clone(), board.authorization(), file.limit);
            if origin == Origin::Fresh {
                request = request.with("cache-control", "no-cache");
            }
            let Response { status, body, location, .. } =
                io.send(request, ErrorKind::Board, &subject).await?;
            let advice = match status {
                200 => return Ok(Found::File(body)),
                // S3 answers so for a missing file, unless it may list the folder.
                403 => {
                    return Ok(Found::Missing(
                        "status 403, which may also be a wrong password or wrong permissions",
                    ));
                }
                404 | 410 => return Ok(Found::Missing("not found")),
                300..=399 => match location.and_then(|to| board.follow(&url, &to)) {
                    Some(next) => {
                        url = next;
                        continue;
                    }
                    None => {
                        "a redirect is followed only on the same host, so give the final address"
                    }
                },
                401 if board.login().is_none() => "put USER:PASSWORD@ before the address's host",
                401 | 407 => "check the user name and password",
                408 | 429 | 500..=599 => "it is busy or down, so try again",
                400 if !board.is_https() => {
                    "if that port speaks TLS, start the address with https://"
                }
                _ => "check the address",
            };
            return Err(self.failure(format!("answered {status} for {}: {advice}", file.name)));
        }
        Err(self.failure(format!("redirects {} too many times; check the address", file.name)))
    }
}
