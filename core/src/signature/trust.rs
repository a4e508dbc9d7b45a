//! Whose signature a reader accepts, and how old.

use crate::error::{Error, Result};
use crate::identity::Identity;
use crate::params::PublicParams;

/// The oldest period whose signatures count, unless a caller gives `since`. It is the previous one,
/// so that a message can cross the end of its own.
pub fn oldest_trusted(params: &PublicParams) -> Result<u64> {
    Ok(params.current_period()?.saturating_sub(1))
}

/// What a call that reports or checks a sender asks of a signature.
#[derive(Clone)]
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

    /// A key that has been revoked still signs for the periods before that.
    fn check_age(&self, params: &PublicParams, period: u64) -> Result<()> {
        let oldest = self.since.map_or_else(|| oldest_trusted(params), Ok)?;
        if period >= oldest {
            return Ok(());
        }
        let clock = params.clock();
        Err(Error::signature(format!(
            "the signature is for period {}, and none before {} counts, as its key may have been \
             revoked; to accept it, pass an earlier `since`",
            clock.describe(period),
            clock.describe(oldest)
        )))
    }
}
