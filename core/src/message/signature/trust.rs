//! Whose signature a reader accepts, and how old.

use crate::diagnostics::{Error, Result};
use crate::identity::Identity;
use crate::keys::PublicParams;

/// What a call that reports or checks a sender asks of a signature.
#[derive(Clone, Default)]
pub(crate) struct Trust {
    /// As the caller spelt it.
    pub(crate) sender: Option<Identity>,
    pub(crate) since: Option<u64>,
}

impl Trust {
    /// `signer` is `None` for an unsigned message.
    pub(crate) fn check(
        &self,
        params: &PublicParams,
        signer: Option<&Identity>,
        period: u64,
    ) -> Result<()> {
        let expected = self.sender.as_ref().map(|sender| params.normalize(sender)).transpose()?;
        match (&expected, signer) {
            (Some(expected), None) => Err(Error::signature(format!(
                "the message is not signed, so anyone may have written it; ask \"{expected}\" to \
                 sign it"
            ))),
            (Some(expected), Some(signer)) if expected != signer => Err(Error::signature(format!(
                "the signature is in another name than \"{expected}\"; do not take it for theirs"
            ))),
            (_, Some(_)) => self.check_age(params, period),
            (None, None) => Ok(()),
        }
    }

    /// A revoked key still signs for every period whose update has it: those before its revocation,
    /// and any that was made far ahead by mistake. One period either way allows for mail and clocks.
    fn check_age(&self, params: &PublicParams, period: u64) -> Result<()> {
        let (current, clock) = (params.current_period()?, params.clock());
        let oldest = self.since.unwrap_or(current.saturating_sub(1));
        let newest = oldest.max(current).saturating_add(1);
        let (side, bound, advice) = match period {
            _ if period < oldest => ("before", oldest, "to accept it, pass an earlier `since`"),
            _ if period > newest => ("after", newest, "check the clock"),
            _ => return Ok(()),
        };
        Err(Error::signature(format!(
            "the signature is for period {}, and none {side} {} counts, as its key may have been \
             revoked; {advice}",
            clock.describe(period),
            clock.describe(bound)
        )))
    }
}
