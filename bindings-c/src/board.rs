//! A board, as senders and readers see it.

use std::ffi::{CString, c_char, c_void};
use std::time::Duration;

use rhibe::{Board, EncryptOptions, FolderCache};

use crate::buffer::rhibe_buffer;
use crate::cache::{OwnCache, rhibe_load_callback, rhibe_save_callback};
use crate::callbacks::Context;
use crate::error::{rhibe_error, rhibe_status};
use crate::fetch::{rhibe_fetch_callback, transport};
use crate::ffi::{c_text, get};
use crate::messages::seal;
use crate::public_params::rhibe_public_params;

/// A system's public files, in a folder or on the web. Nothing is read until it is needed.
pub struct rhibe_board {
    pub(crate) inner: Board,
    address: CString,
}

impl From<Board> for rhibe_board {
    fn from(inner: Board) -> Self {
        Self { address: c_text(inner.address()), inner }
    }
}

pub(crate) fn fetching(board: Board, fetch: rhibe_fetch_callback, context: *mut c_void) -> Board {
    transport(fetch, context).into_iter().fold(board, Board::transport)
}

/// `address` is a folder or a URL, with #FINGERPRINT after it. A URL must have the fingerprint; a
/// folder without one is trusted. `fetch` reaches the board and the evaluators that it lists, and
/// may be NULL if neither has a URL.
/// Ownership: you free `*board_out`, which keeps `context`. Threads: safe; threads that share the
/// board may run `fetch` at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_new(
    address: *const c_char,
    fetch: rhibe_fetch_callback,
    context: *mut c_void,
    board_out: *mut *mut rhibe_board,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(board_out, error, {
        fetching(Board::new(need!(address, read!(path, address)?))?, fetch, context)
    })
}

/// Ends each call's requests, retries and waits this long after the call began. A callback is not
/// interrupted: see rhibe_request_timeout_ms. Set it before you make a keyring.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_set_deadline_ms(
    board: Option<&mut rhibe_board>,
    milliseconds: u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let board = need!(board);
        board.inner = board.inner.clone().deadline(Duration::from_millis(milliseconds));
        Ok(())
    })
}

/// Keeps a URL's public files in a folder between runs. Set it before you make a keyring.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_set_cache_folder(
    board: Option<&mut rhibe_board>,
    folder: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (board, folder) = (need!(board), need!(folder, read!(path, folder)?));
        board.inner = board.inner.clone().cache(FolderCache::new(folder));
        Ok(())
    })
}

/// The same, in a store of your own. Each file is checked again when it is used.
/// Ownership: `board` keeps `context`. Threads: exclusive; threads that share the board may run the
/// callbacks at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_set_cache(
    board: Option<&mut rhibe_board>,
    load: rhibe_load_callback,
    save: rhibe_save_callback,
    context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (board, context) = (need!(board), Context(context));
        let cache = OwnCache { load: Some(need!(load)), save: Some(need!(save)), context };
        board.inner = board.inner.clone().cache(cache);
        Ok(())
    })
}

/// Where it is, without any password.
/// Ownership: `board` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_board_address(board: Option<&rhibe_board>) -> *const c_char {
    get(board, |board| board.address.as_ptr())
}

/// The full parameters.
/// Ownership: you free `*params_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_params(
    board: Option<&rhibe_board>,
    params_out: *mut *mut rhibe_public_params,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(params_out, error, need!(board).inner.params()?)
}

/// The parameters that encrypt and decrypt, which are a smaller download.
/// Ownership: you free `*params_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_sender_params(
    board: Option<&rhibe_board>,
    params_out: *mut *mut rhibe_public_params,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(params_out, error, need!(board).inner.sender_params()?)
}

/// rhibe_public_params_encrypt for the current period, by this machine's clock.
/// Ownership: you free `*ciphertext_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_encrypt(
    board: Option<&rhibe_board>,
    to: *const *const c_char,
    to_count: usize,
    plaintext: *const u8,
    plaintext_len: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    ciphertext_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(ciphertext_out, error, {
        let options = EncryptOptions::new().aad(read!(array, aad, aad_len)?).armor(armor);
        let (to, plaintext) =
            (read!(texts, to, to_count)?, read!(array, plaintext, plaintext_len)?);
        let params = need!(board).inner.sender_params()?;
        seal(params.encryptor(to, params.current_period()?, options)?, plaintext)?
    })
}

/// Ownership: frees `board`. A keyring that was made from it stays valid. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_board_free(board: Option<Box<rhibe_board>>) {
    get(board, drop);
}
