//! Where a command finds its system: a parameters file, a board, both, or the key folder.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, FromArgMatches};
use rhibe::frontend::{KeyFolder, address_with_login, board_of_params};
use rhibe::{Address, Board, Fingerprint, FolderCache, PublicParams, Result};
use rhibe_http::{RemoteEvaluator, Web};

use super::options::{Timeout, load_params, warn_if_insecure};
use crate::age::Network;
use crate::environment::cache_folder;
use crate::report::invalid;

#[derive(Args, Clone)]
struct Given {
    /// The board: a folder or a URL, with #FINGERPRINT after it [default: the key folder's]
    #[arg(long, value_name = "ADDRESS", env = "RHIBE_BOARD", hide_env_values = true)]
    board: Option<OsString>,
    /// The system's public parameters, in place of the board's
    #[arg(long, value_name = "FILE", env = "RHIBE_PARAMS", hide_env_values = true)]
    params: Option<PathBuf>,
    /// Keep none of the board's files in the cache folder, and read none from it
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    timeout: Timeout,
}

/// [`Given`], with what the derived parser drops: which values came from variables.
pub(super) struct Place {
    given: Given,
    /// Whether the board is an option and the parameters are not.
    board_wins: bool,
}

impl FromArgMatches for Place {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let is_option = |name| matches.value_source(name) == Some(ValueSource::CommandLine);
        let board_wins = is_option("board") && !is_option("params");
        Ok(Self { given: Given::from_arg_matches(matches)?, board_wins })
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|place| *self = place)
    }
}

impl Args for Place {
    fn augment_args(command: clap::Command) -> clap::Command {
        Given::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Given::augment_args_for_update(command)
    }
}

impl Place {
    /// Another board, which is reached in the same way.
    pub(super) fn moved_to(&self, address: &OsStr) -> Self {
        let given = Given { board: Some(address.into()), params: None, ..self.given.clone() };
        Self { given, board_wins: true }
    }

    pub(super) fn has_board(&self) -> bool {
        self.given.board.is_some()
    }

    /// The system that the options name, if they name one.
    pub(super) fn system(&self) -> Result<Option<Fingerprint>> {
        let Given { board, params, .. } = &self.given;
        let pinned =
            board.as_ref().map(Address::parse).transpose()?.and_then(|it| it.fingerprint());
        if pinned.is_some() || (board.is_none() && params.is_none()) {
            return Ok(pinned);
        }
        Ok(Some(self.open(None, false)?.sender_params()?.fingerprint()))
    }

    /// Takes the key folder's address of `system`, unless a board was given.
    pub(super) fn fill_in(&mut self, folder: &KeyFolder, system: Fingerprint) -> Result<()> {
        if self.given.board.is_none() {
            self.given.board = Some(address_with_login(&folder.address(system)?).as_str().into());
        }
        Ok(())
    }

    /// [`Self::fill_in`] if the options name no system: with that of a key, or the chosen one.
    pub(super) fn or_key_folder(&mut self, key: Option<Fingerprint>) -> Result<()> {
        if self.given.board.is_some() || self.given.params.is_some() {
            return Ok(());
        }
        let folder = KeyFolder::new(None)?;
        self.fill_in(&folder, key.map_or_else(|| folder.chosen(), Ok)?)
    }

    pub(super) fn has_params(&self) -> bool {
        self.given.params.is_some()
    }

    pub(super) fn timeout(&self) -> Duration {
        self.given.timeout.timeout
    }

    pub(super) fn network(&self) -> Network {
        let Given { no_cache, timeout: Timeout { timeout, deadline }, .. } = self.given;
        let timeout = Some(timeout).filter(|it| *it != RemoteEvaluator::DEFAULT_TIMEOUT);
        Network { timeout, deadline, no_cache }
    }

    /// The parameters' file, if one was named.
    pub(super) fn inputs(&self) -> Vec<&Path> {
        self.given.params.as_deref().into_iter().collect()
    }

    /// The board, for the system of a key if there is one, with its sender parameters loaded.
    ///
    /// With `needs_files` false, parameters are enough, and the board's address is not even read.
    pub(super) fn open(&self, key: Option<Fingerprint>, needs_files: bool) -> Result<Board> {
        let Given { board, params, no_cache, .. } = &self.given;
        let wanted = board.as_ref().filter(|_| needs_files || params.is_none() || self.board_wins);
        let mut address = match (wanted, params) {
            (None, Some(path)) => return board_of_params(&load_params(path)?),
            (address, _) => Address::parse(address.cloned().unwrap_or_default())?,
        };
        let is_whole = address.fingerprint().or(key).is_some() || address.folder().is_some();
        let params = params.as_deref().filter(|_| !(self.board_wins && is_whole));
        let params = params.map(load_params).transpose()?;
        if let Some(fingerprint) = params.as_ref().map(PublicParams::fingerprint).or(key) {
            address = address.pin(fingerprint)?;
        }
        let mut board = Board::at(address)?.transport(Web::new(self.timeout())?);
        if let Some(folder) = cache_folder().filter(|_| !no_cache) {
            board = board.cache(FolderCache::new(folder));
        }
        match params {
            Some(params) => board.with_params(&params),
            None => {
                warn_if_insecure(board.sender_params()?.suite());
                Ok(board)
            }
        }
    }

    /// The full parameters, for whoever has a key of this system.
    pub(super) fn open_for_params(&self, key: Fingerprint) -> Result<PublicParams> {
        match self.given.params.as_deref().filter(|_| !self.board_wins) {
            Some(path) => load_params(path),
            None => self.open(Some(key), true)?.params(),
        }
    }

    /// For the user who asks to keep decryption keys.
    pub(super) fn key_cache(&self) -> Result<FolderCache> {
        let folder = cache_folder().map(FolderCache::new);
        folder.ok_or_else(|| invalid("there is no cache folder; set RHIBE_CACHE to one"))
    }
}
