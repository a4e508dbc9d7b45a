//! Putting an authority's updates on a board.

use std::ffi::{c_char, c_void};
use std::mem::take;
use std::time::Duration;

use rhibe::PublishOptions;

use crate::authority::rhibe_authority;
use crate::board::rhibe_board;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::fetch::{rhibe_fetch_callback, transport};
use crate::ffi::get;
use crate::lists::rhibe_periods;
use crate::update_key::rhibe_update_key;

/// Choices for rhibe_authority_publish.
pub struct rhibe_publish_options(PublishOptions);

impl rhibe_publish_options {
    fn change(&mut self, change: impl FnOnce(PublishOptions) -> PublishOptions) {
        self.0 = change(take(&mut self.0));
    }
}

/// Writes the updates that a board's folder lacks, and gives their periods. Call it every few
/// minutes: it does nothing when nothing is due. A published period cannot be taken back.
/// `options` may be NULL. `fetch` reaches the evaluators that a sub-authority asks, unless its
/// source has a callback of its own, and may be NULL if it asks none by URL.
/// Ownership: you free `*periods_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_publish(
    authority: Option<&rhibe_authority>,
    folder: *const c_char,
    options: Option<&rhibe_publish_options>,
    fetch: rhibe_fetch_callback,
    context: *mut c_void,
    periods_out: *mut *mut rhibe_periods,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(periods_out, error, {
        let options = options.map(|options| options.0.clone()).unwrap_or_default();
        let options =
            transport(fetch, context).into_iter().fold(options, PublishOptions::transport);
        let folder = need!(folder, read!(path, folder)?);
        rhibe_periods(need!(authority).inner.publish_with(folder, options)?)
    })
}

/// Starts from every default.
/// Ownership: you free `*options_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_publish_options_new(
    options_out: *mut *mut rhibe_publish_options,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(options_out, error, rhibe_publish_options(PublishOptions::new()))
}

/// The evaluators' URLs. The root's become the board's list, and a sub-authority asks them.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_publish_options_set_evaluators(
    options: Option<&mut rhibe_publish_options>,
    urls: *const *const c_char,
    urls_count: usize,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let urls = read!(texts, urls, urls_count)?;
        need!(options).change(|it| it.evaluators(urls));
        Ok(())
    })
}

/// The evaluator that a sub-authority asks, in place of any URL.
/// Ownership: `options` keeps a copy of `evaluator`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_publish_options_set_evaluator(
    options: Option<&mut rhibe_publish_options>,
    evaluator: Option<&rhibe_evaluator>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let evaluator = need!(evaluator).share();
        need!(options).change(|it| it.evaluator(evaluator));
        Ok(())
    })
}

/// Where a sub-authority reads its parent's updates, if not in the folder that it writes.
/// Ownership: `options` keeps a copy of `source`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_publish_options_set_source(
    options: Option<&mut rhibe_publish_options>,
    source: Option<&rhibe_board>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let source = need!(source);
        need!(options).change(|it| it.source(&source.inner));
        Ok(())
    })
}

/// Updates that this authority made earlier, to put on the board as they are.
/// Ownership: `options` keeps copies of `updates`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_publish_options_set_adopt(
    options: Option<&mut rhibe_publish_options>,
    updates: *const *const rhibe_update_key,
    updates_count: usize,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let updates = read!(handles, updates, updates_count)?;
        need!(options).change(|it| it.adopt(updates.iter().map(|update| update.inner.clone())));
        Ok(())
    })
}

/// Starts from this period, vouches for the clock, and passes over periods that cannot be made.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_publish_options_set_since(
    options: Option<&mut rhibe_publish_options>,
    period: u64,
) {
    get(options, |options| options.change(|it| it.since(period)));
}

/// Writes the next period if it starts within this time. The default is ten minutes, or a tenth of
/// a period if that is less.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_publish_options_set_ahead_ms(
    options: Option<&mut rhibe_publish_options>,
    milliseconds: u64,
) {
    get(options, |options| options.change(|it| it.ahead(Duration::from_millis(milliseconds))));
}

/// How long a sub-authority waits for its parent's update. The default is not at all.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_publish_options_set_wait_ms(
    options: Option<&mut rhibe_publish_options>,
    milliseconds: u64,
) {
    get(options, |options| options.change(|it| it.wait(Duration::from_millis(milliseconds))));
}

/// Lets a restored authority go on, once its repairs are made. Pass it once. In
/// "history-preserving", it gives up for good every unrecorded period up to the next one.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_publish_options_set_resume(
    options: Option<&mut rhibe_publish_options>,
    resume: bool,
) {
    get(options, |options| options.change(|it| it.resume(resume)));
}

/// With a resume, revokes the next `count` indexes for good, since the lost copy may have granted them.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_publish_options_set_skip(
    options: Option<&mut rhibe_publish_options>,
    count: u64,
) {
    get(options, |options| options.change(|it| it.skip(count)));
}

/// Ownership: frees `options`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_publish_options_free(options: Option<Box<rhibe_publish_options>>) {
    get(options, drop);
}
