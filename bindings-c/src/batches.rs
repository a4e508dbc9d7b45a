//! Many small cells under one header.

use std::ffi::c_char;

use rhibe::{Batch, Cells, OpenedBatch, Zeroizing};

use crate::board::rhibe_board;
use crate::buffer::rhibe_buffer;
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{get, rhibe_slice};
use crate::keyring::rhibe_keyring;
use crate::public_params::rhibe_public_params;

/// The records of a batch, or the cells that they hold.
pub struct rhibe_cells(Cells);

impl From<Cells> for rhibe_cells {
    fn from(cells: Cells) -> Self {
        Self(cells)
    }
}

/// A header and its records. Store both: no record opens without the header.
pub struct rhibe_batch {
    header: rhibe_buffer,
    records: rhibe_cells,
}

impl From<Batch> for rhibe_batch {
    fn from(batch: Batch) -> Self {
        Self { header: batch.header.into(), records: batch.records.into() }
    }
}

/// The key of one batch, which opens its records in any order.
pub struct rhibe_opened_batch(OpenedBatch);

impl From<OpenedBatch> for rhibe_opened_batch {
    fn from(opened: OpenedBatch) -> Self {
        Self(opened)
    }
}

/// The associated data of each item, unless there is none.
fn each(aad: Vec<Option<&[u8]>>) -> Option<Vec<&[u8]>> {
    (!aad.is_empty()).then(|| aad.into_iter().map(Option::unwrap_or_default).collect())
}

/// Encrypts many cells for the cost of one message. A missing cell gives a missing record. `aad` is
/// empty, or has an item for each cell, and only that ties a record to its row. Lengths show. Any
/// reader can forge records, so a batch cannot be signed.
/// Ownership: you free `*batch_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encrypt_batch(
    params: Option<&rhibe_public_params>,
    to: *const *const c_char,
    to_count: usize,
    period: u64,
    cells: *const rhibe_slice,
    cells_count: usize,
    aad: *const rhibe_slice,
    aad_count: usize,
    batch_out: *mut *mut rhibe_batch,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(batch_out, error, {
        let (to, cells) = (read!(texts, to, to_count)?, read!(slices, cells, cells_count)?);
        need!(params).inner.encrypt_batch(
            to,
            period,
            &cells,
            each(read!(slices, aad, aad_count)?).as_deref(),
        )?
    })
}

/// rhibe_public_params_encrypt_batch for the current period.
/// Ownership: you free `*batch_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_encrypt_batch(
    board: Option<&rhibe_board>,
    to: *const *const c_char,
    to_count: usize,
    cells: *const rhibe_slice,
    cells_count: usize,
    aad: *const rhibe_slice,
    aad_count: usize,
    batch_out: *mut *mut rhibe_batch,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(batch_out, error, {
        let (to, cells) = (read!(texts, to, to_count)?, read!(slices, cells, cells_count)?);
        need!(board).inner.encrypt_batch(
            to,
            &cells,
            each(read!(slices, aad, aad_count)?).as_deref(),
        )?
    })
}

/// What carries the batch's key to its recipients.
/// Ownership: `batch` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_batch_header(batch: Option<&rhibe_batch>) -> Option<&rhibe_buffer> {
    get(batch, |batch| Some(&batch.header))
}

/// One for each cell, and 20 bytes longer.
/// Ownership: `batch` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_batch_records(batch: Option<&rhibe_batch>) -> Option<&rhibe_cells> {
    get(batch, |batch| Some(&batch.records))
}

/// Ownership: frees `batch`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_batch_free(batch: Option<Box<rhibe_batch>>) {
    get(batch, drop);
}

/// Opens a batch's header, with the key of a recipient or of its ancestor.
/// Ownership: you free `*opened_batch_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_open_batch(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    header: *const u8,
    header_len: usize,
    opened_batch_out: *mut *mut rhibe_opened_batch,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(opened_batch_out, error, {
        need!(params).inner.open_batch(&need!(key).inner, read!(array, header, header_len)?)?
    })
}

/// The same, for a header of any period.
/// Ownership: you free `*opened_batch_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_open_batch(
    keyring: Option<&rhibe_keyring>,
    header: *const u8,
    header_len: usize,
    opened_batch_out: *mut *mut rhibe_opened_batch,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(opened_batch_out, error, {
        need!(keyring).inner.open_batch(read!(array, header, header_len)?)?
    })
}

/// The cell in one record.
/// Ownership: you free `*cell_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_opened_batch_decrypt(
    opened_batch: Option<&rhibe_opened_batch>,
    record: *const u8,
    record_len: usize,
    aad: *const u8,
    aad_len: usize,
    cell_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(cell_out, error, {
        let (record, aad) = (read!(array, record, record_len)?, read!(array, aad, aad_len)?);
        Zeroizing::new(need!(opened_batch).0.decrypt(record, aad)?)
    })
}

/// The cell in each record. `aad` is empty, or has an item for each. If one fails, the error
/// names its position, from 0.
/// Ownership: you free `*cells_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_opened_batch_decrypt_many(
    opened_batch: Option<&rhibe_opened_batch>,
    records: *const rhibe_slice,
    records_count: usize,
    aad: *const rhibe_slice,
    aad_count: usize,
    cells_out: *mut *mut rhibe_cells,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(cells_out, error, {
        let records = read!(slices, records, records_count)?;
        need!(opened_batch)
            .0
            .decrypt_many(&records, each(read!(slices, aad, aad_count)?).as_deref())?
    })
}

/// Ownership: wipes and frees `opened_batch`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_opened_batch_free(opened_batch: Option<Box<rhibe_opened_batch>>) {
    get(opened_batch, drop);
}

/// How many there are, missing ones included.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_cells_len(cells: Option<&rhibe_cells>) -> usize {
    get(cells, |cells| cells.0.len())
}

/// The one at `position`, counted from 0. Its `data` is NULL if it is missing, or past the end.
/// Ownership: `cells` keeps the bytes. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_cells_get(cells: Option<&rhibe_cells>, position: usize) -> rhibe_slice {
    get(cells.and_then(|cells| cells.0.get(position)), rhibe_slice::from)
}

/// Ownership: wipes and frees `cells`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_cells_free(cells: Option<Box<rhibe_cells>>) {
    get(cells, drop);
}
