//! The board, and the user's variables, for a program that age starts in a temporary folder.

use std::env::split_paths;
use std::path::PathBuf;
use std::time::Duration;

use rhibe::frontend::with_deadline;
use rhibe::{
    Address, Board, Error, ErrorKind, Fingerprint, FolderCache, PublicParams, Request, Result,
    Transport,
};
use rhibe_http::{RemoteEvaluator, TRUST_VARIABLES, Web};

use super::lines::Network;
use crate::environment::{cache_folder, variable};
use crate::evaluators::is_url;
use crate::report::{advise, invalid};

/// A variable's path or URL. Anyone may have put a file where a relative path would lead.
pub(super) fn absolute_variable(name: &str) -> Result<Option<PathBuf>> {
    match variable(name) {
        Some(path) if !path.is_absolute() && !is_url(&path) => Err(relative(name)),
        value => Ok(value),
    }
}

fn relative(name: &str) -> Error {
    invalid(format!(
        "{name} must be an absolute path, since age runs its plugins in another folder"
    ))
}

/// The same rule for the certificates that a request to `url` would trust.
pub(super) fn check_trust(url: &str) -> Result<()> {
    let is_relative = |name: &&str| {
        let value = variable(name).unwrap_or_default();
        split_paths(&value).any(|path| path.is_relative() && !path.as_os_str().is_empty())
    };
    let is_https = url.trim().to_ascii_lowercase().starts_with("https:");
    TRUST_VARIABLES
        .into_iter()
        .filter(|_| is_https)
        .find(is_relative)
        .map(relative)
        .map_or(Ok(()), Err)
}

pub(super) fn timeout(network: Network) -> Duration {
    network.timeout.unwrap_or(RemoteEvaluator::DEFAULT_TIMEOUT)
}

/// `RHIBE_BOARD` wins if it names the same system: so a board can move, or have a password.
pub(super) fn open(address: &str, key: Option<Fingerprint>, network: Network) -> Result<Board> {
    let own = key.into_iter().try_fold(Address::parse(address)?, Address::pin)?;
    let system = own.fingerprint().ok_or_else(|| invalid("its address has no fingerprint"))?;
    let users =
        absolute_variable("RHIBE_BOARD").ok().flatten().and_then(|it| Address::parse(it).ok());
    let address = users.filter(|it| system_at(it) == Some(system)).unwrap_or(own).pin(system)?;
    let web = Web::new(timeout(network))?;
    let send = move |request: &Request| check_trust(&request.url).and_then(|()| web.send(request));
    let cache = cache_folder().filter(|folder| folder.is_absolute() && !network.no_cache);
    Ok(cache
        .map(FolderCache::new)
        .into_iter()
        .fold(Board::at(address)?.transport(send), Board::cache))
}

/// A folder needs no fingerprint in its address.
fn system_at(address: &Address) -> Option<Fingerprint> {
    let in_folder = || Some(Board::at(address.clone()).ok()?.sender_params().ok()?.fingerprint());
    address.fingerprint().or_else(in_folder)
}

pub(super) fn sender_params(
    address: &str,
    key: Option<Fingerprint>,
    network: Network,
) -> Result<PublicParams> {
    let board = open(address, key, network)?;
    with_deadline(network.deadline, || board.sender_params()).map_err(with_advice)
}

/// A `RHIBE_BOARD` that cannot be used is passed over, since it may be meant for another system.
pub(super) fn with_advice(error: Error) -> Error {
    let advice =
        "If the board has moved, set RHIBE_BOARD to its URL#FINGERPRINT or its absolute path.";
    let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref());
    let is_own_mistake = cause.map(Error::kind) == Some(ErrorKind::InvalidInput);
    if error.kind() == ErrorKind::Board && !is_own_mistake { advise(&error, advice) } else { error }
}
