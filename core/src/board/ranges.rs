//! Fetching only the start of a `tree` update, and then one node of its cover.

use std::ops::Range;
use std::sync::Arc;

use super::fetch::{Answer, Found, Origin};
use super::files::File;
use super::handle::Board;
use super::memo::Memo;
use crate::diagnostics::{Error, Result};
use crate::keys::{AuthorityId, Excerpt, PrivateKey};
use crate::net::Io;
use crate::support::codec::clamp;

/// An update of fewer bytes comes whole, in one request, and tells its host nothing.
const FIRST_RANGE: u64 = 16 * 1024;

/// The starts of the updates that lately gave a key. A person's teams share one.
pub(crate) type Starts = Memo<(AuthorityId, u64), Arc<[u8]>>;

/// What came of asking for ranges.
pub(super) enum Ranged<T> {
    Done(T),
    /// What a request with no range would have got.
    Whole(Found),
    /// Only the whole update can say what is wrong, or that the key is revoked.
    Doubt,
}

/// Why no node was fetched.
enum Stop {
    Whole(Found),
    Doubt,
    Failed(Error),
}

type Fetching<T> = std::result::Result<T, Stop>;

/// The fetching of one key's node.
pub(super) struct Ranges<'a> {
    pub(super) io: &'a Io,
    pub(super) board: &'a Board,
    pub(super) file: &'a File,
    pub(super) key: &'a PrivateKey,
    pub(super) period: u64,
    pub(super) starts: &'a Starts,
}

impl Ranges<'_> {
    /// `derive` takes an update. The check of its key stands in for the update's checksum, so nothing
    /// is kept until that has passed.
    pub(super) async fn run<T>(&self, derive: impl Fn(&[u8]) -> Result<T>) -> Result<Ranged<T>> {
        let (board, subject) = (self.board, (self.key.authority_id(), self.period));
        let start_name = format!("{}.start", self.file.name);
        let own_name = format!("{}.{}", self.file.name, self.key.index());
        if let Some(value) = board.cached(&own_name).and_then(|update| derive(&update).ok()) {
            return Ok(Ranged::Done(value));
        }
        let known = self.starts.peek(subject).or_else(|| board.cached(&start_name).map(Into::into));
        let (start, update) = match self.fetch(known).await {
            Ok(fetched) => fetched,
            Err(Stop::Whole(found)) => return Ok(Ranged::Whole(found)),
            Err(Stop::Doubt) => return Ok(Ranged::Doubt),
            Err(Stop::Failed(error)) => return Err(error),
        };
        let Ok(value) = derive(&update) else { return Ok(Ranged::Doubt) };
        board.keep(&start_name, &start);
        board.keep(&own_name, &update);
        self.starts.get(self.io, subject, async { Ok(start) }).await.map(|_| Ranged::Done(value))
    }

    /// The update's start, and an update of the key's node alone.
    async fn fetch(&self, known: Option<Arc<[u8]>>) -> Fetching<(Arc<[u8]>, Vec<u8>)> {
        let start = match known {
            Some(start) => start,
            None => self.start().await?.into(),
        };
        let excerpt = Excerpt::locate(&start, self.key).map_err(|_| Stop::Doubt)?;
        let update = match start.get(clamp(excerpt.node.start)..clamp(excerpt.node.end)) {
            Some(node) => excerpt.to_update(node),
            None => excerpt.to_update(&self.ask(excerpt.node.clone()).await?),
        };
        Ok((start, update))
    }

    /// At least all that precedes the cover.
    async fn start(&self) -> Fetching<Vec<u8>> {
        let mut start = self.ask(0..FIRST_RANGE).await?;
        let have = start.len() as u64;
        if have < FIRST_RANGE {
            return Err(Stop::Whole(Ok(start)));
        }
        match Excerpt::cover_offset(&start).ok().filter(|needed| *needed < self.file.limit) {
            Some(needed) if needed > have => start.extend(self.ask(have..needed).await?),
            Some(_) => {}
            None => return Err(Stop::Doubt),
        }
        Ok(start)
    }

    async fn ask(&self, range: Range<u64>) -> Fetching<Vec<u8>> {
        let origin = Origin::Part(range.start, range.end);
        match Box::pin(self.board.place().fetch(self.io, self.file, origin)).await {
            Ok(Answer::Part(bytes)) if bytes.len() as u64 <= range.end - range.start => Ok(bytes),
            Ok(Answer::Found(found)) => Err(Stop::Whole(found)),
            Ok(Answer::Part(_) | Answer::Refused(_)) => Err(Stop::Doubt),
            Err(error) => Err(Stop::Failed(error)),
        }
    }
}
