//! A request, on its way from member to member.

use super::handle::Subject;
use super::sharing::Sharing;
use crate::backend::assisted::decode_point;
use crate::curve::G2;
use crate::diagnostics::{Error, Result};
use crate::limits::MAX_PAIRS;
use crate::support::codec::{Element, Reader, Sink, collect};

/// Points, and the factors that they still lack.
pub(crate) struct Query<'a> {
    pub(crate) sharing: Sharing,
    pub(super) remaining: u64,
    pub(super) subjects: Vec<Subject>,
    /// As they are encoded, since checking them is dear.
    pub(super) points: &'a [u8],
}

impl<'a> Query<'a> {
    pub(crate) fn read(body: &'a [u8]) -> Result<Self> {
        Reader::whole(body, |reader| {
            let (sharing, remaining, count) = (Sharing::read(reader)?, reader.u64()?, reader.u8()?);
            if remaining == 0 || remaining & !sharing.all() != 0 {
                return Err(Error::malformed("it must name one or more of the quorum's factors"));
            }
            if !(1..=MAX_PAIRS).contains(&count.into()) {
                return Err(Error::malformed(&format!("it must hold from 1 to {MAX_PAIRS} pairs")));
            }
            let subjects = reader.repeat(count.into(), |reader| match reader.flag()? {
                true => reader.array().map(Subject::Ephemeral),
                false => reader.u64().map(Subject::Index),
            })?;
            Ok(Self {
                sharing,
                remaining,
                points: reader.take(subjects.len() * G2::SIZE)?,
                subjects,
            })
        })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        collect(|sink: &mut dyn Sink| {
            self.sharing.write(sink);
            sink.u64(self.remaining);
            sink.u8(self.subjects.len() as u8);
            for subject in &self.subjects {
                sink.u8(matches!(subject, Subject::Ephemeral(_)).into());
                match subject {
                    Subject::Index(index) => sink.u64(*index),
                    Subject::Ephemeral(ephemeral) => sink.put(ephemeral),
                }
            }
            sink.put(self.points);
        })
    }

    /// Whether a member has brought this request any nearer to its end, or `None` if `next` cannot
    /// follow from it. A bad point must stop here, or the next member would be blamed for refusing it.
    pub(crate) fn is_advanced_by(&self, next: &Query<'_>) -> Option<bool> {
        let is_left_by = |member| next.remaining == self.remaining & !self.sharing.held(member);
        let follows = (next.sharing, &next.subjects) == (self.sharing, &self.subjects)
            && (1..=self.sharing.members()).any(is_left_by);
        (follows && self.is_answered_by(next.points)).then_some(next.remaining != self.remaining)
    }

    /// Whether these are as many good points as it has.
    pub(crate) fn is_answered_by(&self, points: &[u8]) -> bool {
        points.len() == self.points.len()
            && points.chunks(G2::SIZE).all(|point| decode_point(point).is_ok())
    }
}
