//! What an evaluator keeps, in either backend that has one.

use std::any::Any;

use crate::backend::assisted::EvaluatorSecret;
use crate::backend::quorum::{Answer, Share, Sharing};
use crate::diagnostics::{Error, Result};
use crate::format::suite::Backend;
use crate::support::codec::{Reader, Sink};

pub(crate) enum AnySecret {
    Single(EvaluatorSecret),
    Share(Share),
}

impl AnySecret {
    /// Takes it out of an `Option`. Moving out of a box would leave it in freed memory.
    pub(super) fn take(option: &mut dyn Any) -> Option<Self> {
        let single = option.downcast_mut().and_then(Option::take).map(Self::Single);
        single.or_else(|| option.downcast_mut().and_then(Option::take).map(Self::Share))
    }

    pub(crate) fn read(reader: &mut Reader<'_>, backend: Backend) -> Result<Self> {
        match backend {
            Backend::Assisted => EvaluatorSecret::read(reader).map(Self::Single),
            Backend::Quorum => Share::read(reader).map(Self::Share),
            _ => Err(Error::malformed("its suite has no evaluator")),
        }
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        match self {
            Self::Single(secret) => secret.write(sink),
            Self::Share(share) => share.write(sink),
        }
    }

    pub(crate) fn answer(&self, request: &[u8], context: &[u8; 32]) -> Result<Answer> {
        match self {
            Self::Single(secret) => secret.answer(request, context).map(Answer::Whole),
            Self::Share(share) => share.answer(request, context),
        }
    }

    pub(crate) fn capacity(&self) -> u64 {
        match self {
            Self::Single(secret) => secret.capacity(),
            Self::Share(share) => share.capacity(),
        }
    }

    /// A share's quorum, and its number there.
    pub(crate) fn seat(&self) -> Option<(Sharing, usize)> {
        let Self::Share(share) = self else { return None };
        Some(share.seat())
    }

    /// Each member's, if this is the root's share of a quorum.
    pub(crate) fn deal(&self) -> Vec<Self> {
        let Self::Share(share) = self else { return Vec::new() };
        share.deal().into_iter().map(Self::Share).collect()
    }
}
