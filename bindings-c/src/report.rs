//! Whether today's mail can be read, as far as a board can tell.

use std::ffi::{CString, c_char};

use rhibe::Status;

use crate::board::rhibe_board;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::ffi::{c_text, get};
use crate::lists::rhibe_strings;
use crate::private_key::rhibe_private_key;

/// What rhibe_board_status found. A fact that it did not get to is NULL.
pub struct rhibe_report {
    problem: Option<rhibe_error>,
    fingerprint: Option<CString>,
    period: Option<u64>,
    period_seconds: Option<u64>,
    published: Option<bool>,
    quorum_stands: Option<bool>,
    identity: Option<CString>,
    evaluators: rhibe_strings,
    evaluator_problems: Vec<Option<rhibe_error>>,
}

impl From<Status> for rhibe_report {
    fn from(status: Status) -> Self {
        let listed = status.evaluators;
        Self {
            problem: status.problem.map(Into::into),
            fingerprint: status.fingerprint.map(c_text),
            period: status.period,
            period_seconds: status.period_seconds,
            published: status.published,
            quorum_stands: status.quorum_stands,
            identity: status.identity.map(c_text),
            evaluators: listed.iter().map(|it| &it.url).collect(),
            evaluator_problems: listed.into_iter().map(|it| it.problem.map(Into::into)).collect(),
        }
    }
}

/// Asks the board and its evaluators, past every cache. With a `key`, it derives today's.
/// `evaluator` takes the place of the board's. Either may be NULL. What is wrong with the board is
/// in the report, and is no failure of this call.
/// Ownership: you free `*report_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_board_status(
    board: Option<&rhibe_board>,
    key: Option<&rhibe_private_key>,
    evaluator: Option<&rhibe_evaluator>,
    report_out: *mut *mut rhibe_report,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(report_out, error, {
        let evaluator = evaluator.map(|own| Box::new(own.share()) as _);
        need!(board).inner.status(key.map(|key| &key.inner), evaluator)?
    })
}

/// Why today's mail cannot be read, or NULL if it can.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_problem(report: Option<&rhibe_report>) -> Option<&rhibe_error> {
    get(report, |report| report.problem.as_ref())
}

/// The system on the board.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_fingerprint(report: Option<&rhibe_report>) -> *const c_char {
    get(report.and_then(|report| report.fingerprint.as_ref()), |text| text.as_ptr())
}

/// The current period, by this machine's clock.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_period(report: Option<&rhibe_report>) -> Option<&u64> {
    get(report, |report| report.period.as_ref())
}

/// The length of a period.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_period_seconds(report: Option<&rhibe_report>) -> Option<&u64> {
    get(report, |report| report.period_seconds.as_ref())
}

/// Whether the board has that period from the key's authority, or with no key, from its own.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_published(report: Option<&rhibe_report>) -> Option<&bool> {
    get(report, |report| report.published.as_ref())
}

/// The key's holder.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_identity(report: Option<&rhibe_report>) -> *const c_char {
    get(report.and_then(|report| report.identity.as_ref()), |text| text.as_ptr())
}

/// The URL of each evaluator that the board lists, where the suite has one.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_evaluators(report: Option<&rhibe_report>) -> Option<&rhibe_strings> {
    get(report, |report| Some(&report.evaluators))
}

/// Why the evaluator at that position of the list is of no use, or NULL.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_evaluator_problem(
    report: Option<&rhibe_report>,
    position: usize,
) -> Option<&rhibe_error> {
    get(report, |report| report.evaluator_problems.get(position)?.as_ref())
}

/// Whether enough of a quorum's members answer rightly, where the system has one.
/// Ownership: `report` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_quorum_stands(report: Option<&rhibe_report>) -> Option<&bool> {
    get(report, |report| report.quorum_stands.as_ref())
}

/// Ownership: frees `report`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_report_free(report: Option<Box<rhibe_report>>) {
    get(report, drop);
}
