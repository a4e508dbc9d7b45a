//! The start of a ciphertext or of a batch's header, which says whom it is for.

use std::io::Read;

use crate::diagnostics::{Error, Result};
use crate::envelope::{Preamble, pump};
use crate::format::kind::Kind;
use crate::format::unarmor::{START_BYTES, Unarmor};

/// Over twice what quoted armor in UTF-16 takes for each byte.
const MOST_GROWTH: usize = 8;

/// Nothing in it is authentic.
pub(crate) struct Start {
    preamble: Vec<u8>,
    pub(crate) is_armor: bool,
    /// All that was read, which goes a little past the preamble.
    pub(crate) taken: Vec<u8>,
}

impl Start {
    pub(crate) fn read(source: &mut dyn Read, kinds: &[Kind]) -> Result<Self> {
        let (mut unarmor, mut is_whole) = (Unarmor::default(), false);
        let (mut preamble, mut taken) = (Vec::new(), Vec::new());
        pump(source, |piece| {
            taken.extend_from_slice(piece);
            let pushed = unarmor.push(piece, &mut |mut bytes| {
                is_whole = is_whole || Preamble::gather(kinds, &mut preamble, &mut bytes)?;
                Ok(())
            });
            if taken.len() > START_BYTES + MOST_GROWTH * preamble.len() {
                return Err(Error::malformed("its armor is mostly white space"));
            }
            // A fault past the preamble is for whoever reads on.
            if is_whole { Ok(false) } else { pushed.map(|()| true) }
        })?;
        if !is_whole {
            return unarmor.finish().and(Err(Error::malformed("it ends early")));
        }
        Ok(Self { preamble, is_armor: unarmor.is_armor(), taken })
    }

    pub(crate) fn preamble(&self) -> Result<Preamble<'_>> {
        Preamble::read(&self.preamble)
    }
}
