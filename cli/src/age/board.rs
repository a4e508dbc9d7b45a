//! The board, and the user's variables, for a program that age starts in a temporary folder.

use std::path::PathBuf;

use rhibe::{Address, Board, Error, ErrorKind, Fingerprint, FolderCache, PublicParams, Result};
use rhibe_http::Web;

use crate::environment::{cache_folder, variable};
use crate::evaluators::is_url;
use crate::report::{advise, invalid};

/// A variable's path or URL. Anyone may have put a file where a relative path would lead.
pub(super) fn absolute_variable(name: &str) -> Result<Option<PathBuf>> {
    match variable(name) {
        Some(path) if !path.is_absolute() && !is_url(&path) => Err(invalid(format!(
            "{name} must be an absolute path, since age runs its plugins in another folder"
        ))),
        value => Ok(value),
    }
}

/// `RHIBE_BOARD` wins if it names the same system: so a board can move, or have a password.
pub(super) fn open(address: &str, key: Option<Fingerprint>) -> Result<Board> {
    let own = key.into_iter().try_fold(Address::parse(address)?, Address::pin)?;
    let system = own.fingerprint().ok_or_else(|| invalid("its address has no fingerprint"))?;
    let users =
        absolute_variable("RHIBE_BOARD").ok().flatten().and_then(|it| Address::parse(it).ok());
    let address = users.filter(|it| system_at(it) == Some(system)).unwrap_or(own).pin(system)?;
    let board = Board::at(address)?.transport(Web::default());
    let cache = cache_folder().filter(|folder| folder.is_absolute()).map(FolderCache::new);
    Ok(cache.into_iter().fold(board, Board::cache))
}

/// A folder needs no fingerprint in its address.
fn system_at(address: &Address) -> Option<Fingerprint> {
    let in_folder = || Some(Board::at(address.clone()).ok()?.sender_params().ok()?.fingerprint());
    address.fingerprint().or_else(in_folder)
}

pub(super) fn sender_params(address: &str, key: Option<Fingerprint>) -> Result<PublicParams> {
    open(address, key)?.sender_params().map_err(with_advice)
}

/// A `RHIBE_BOARD` that cannot be used is passed over, since it may be meant for another system.
pub(super) fn with_advice(error: Error) -> Error {
    let advice =
        "If the board has moved, set RHIBE_BOARD to its URL#FINGERPRINT or its absolute path.";
    if error.kind() == ErrorKind::Board { advise(&error, advice) } else { error }
}
