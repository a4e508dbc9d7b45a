//! Periods against the calendar: their dates, and the numbers that are seldom meant as one.

use std::fmt;
use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use crate::diagnostics::{Error, Result, Warning, WarningKind, caller};
use crate::support::platform::unix_now;

const DAY: u64 = 86_400;
const YEAR: u64 = 366 * DAY;
/// A number this close to the current period is one, even if it spells a date or a time.
const NEARBY: u64 = 1000;
const YEARS: RangeInclusive<u64> = 2020..=2100;
/// A spreadsheet's number for 1970-01-01. It counts days.
const SPREADSHEET_EPOCH: u64 = 25_569;
/// A clock that has moved by more than a day and this many periods since the last run may be wrong.
const TRUSTED_PERIODS: u64 = 7;
/// Programs use these and greater numbers for "never".
const NEVER: u64 = i64::MAX as u64;
/// And a date at this turn of the year, 2100-01-01.
const CENTURYS_END: u64 = 4_102_444_800;
const UNITS: [(u64, &str); 4] = [
    (1, "seconds"),
    (1_000, "milliseconds"),
    (1_000_000, "microseconds"),
    (1_000_000_000, "nanoseconds"),
];

/// What a period's number looks like, when that is the likelier meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    /// A Unix time within ten years, and its unit.
    Time(Timestamp, &'static str),
    /// A date without its dashes.
    Date(Date),
    /// A date within ten years, as a spreadsheet numbers it.
    SpreadsheetDate(Date),
    /// A year.
    Year,
    /// Nothing, but it is over a century ahead.
    Remote,
}

impl fmt::Display for Likeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(time, unit) => write!(f, "looks like the time {time}, in Unix {unit}"),
            Self::Date(date) => write!(f, "looks like the date {date}"),
            Self::SpreadsheetDate(date) => {
                write!(f, "looks like a spreadsheet's number for {date}")
            }
            Self::Year => f.write_str("looks like a year"),
            Self::Remote => f.write_str("is over a century ahead"),
        }
    }
}

/// A system's periods, at one moment.
#[derive(Clone, Copy)]
pub struct Clock {
    length: u64,
    now: u64,
}

impl Clock {
    /// For periods of `length` seconds, now.
    pub fn new(length: u64) -> Self {
        Self { length: length.max(1), now: unix_now() }
    }

    pub(crate) fn current(self) -> u64 {
        self.now / self.length
    }

    /// The period that holds a Unix time, in seconds.
    pub(crate) fn period_at(self, unix_time: i64) -> Result<u64> {
        let seconds = u64::try_from(unix_time)
            .map_err(|_| Error::invalid("periods start in 1970; give a later time"))?;
        // A century either way: as seconds, any of these is thousands of years ahead.
        let plausible =
            |unit: u64| (self.now / 2..self.now + 100 * YEAR).contains(&(seconds / unit));
        match UNITS[1..].iter().find(|(unit, _)| plausible(*unit)) {
            Some((_, unit)) => Err(Error::invalid(format!(
                "{seconds} looks like a Unix time in {unit}; give it in seconds"
            ))),
            None => {
                warn_of_early_time(seconds);
                Ok(seconds / self.length)
            }
        }
    }

    /// A period's number, and when it starts.
    pub fn describe(self, period: u64) -> String {
        match period.checked_mul(self.length).and_then(timestamp) {
            Some(start) if self.length.is_multiple_of(DAY) => {
                format!("{period} ({})", Offset::UTC.to_datetime(start).date())
            }
            Some(start) => format!("{period} ({start})"),
            None => period.to_string(),
        }
    }

    /// Some periods in ascending order, with each run as a range.
    pub fn list(self, periods: &[u64]) -> String {
        const LISTED: usize = 16;
        let runs: Vec<_> = periods.chunk_by(|a, b| a + 1 == *b).collect();
        let describe = |run: &&[u64]| match run {
            [first, .., last] => format!("{} to {}", self.describe(*first), self.describe(*last)),
            _ => run.iter().map(|only| self.describe(*only)).collect(),
        };
        let shown: Vec<_> = runs.iter().take(LISTED).map(describe).collect();
        let noun = if periods.len() == 1 { "period" } else { "periods" };
        format!("{noun} {}{}", shown.join(", "), if runs.len() > LISTED { ", ..." } else { "" })
    }

    /// What else `number` could have been meant as.
    pub fn likeness(self, number: u64) -> Option<Likeness> {
        let distance = number.abs_diff(self.current());
        // With periods of a week, the years are only a few hundred periods ago.
        if YEARS.contains(&number) && distance > NEARBY / 10 {
            return Some(Likeness::Year);
        }
        if distance <= NEARBY {
            return None;
        }
        let remote = self.is_remote(number);
        let date = as_date(number).map(Likeness::Date);
        let likeness = date.or_else(|| self.as_time(number)).or_else(|| self.as_day(number));
        likeness.or(remote.then_some(Likeness::Remote))
    }

    /// Whether the clock has moved too far from `period` to be taken on trust.
    pub(crate) fn is_far_from(self, period: u64) -> bool {
        let jump = self.current().abs_diff(period);
        jump > TRUSTED_PERIODS && jump.saturating_mul(self.length) > DAY
    }

    /// Whether `period` is over a century ahead, and no program's "never".
    pub fn is_remote(self, period: u64) -> bool {
        period < NEVER && period.saturating_mul(self.length) > self.now + 100 * YEAR
    }

    fn as_time(self, number: u64) -> Option<Likeness> {
        // Where a period is a second, a time in seconds is a period.
        let mut units = UNITS.iter().skip(usize::from(self.length == 1));
        let (unit, name) =
            units.find(|(unit, _)| (number / unit).abs_diff(self.now) < 10 * YEAR)?;
        Some(Likeness::Time(timestamp(number / unit)?, name))
    }

    /// Only where the date is near, and the period of that number is neither near nor "never".
    fn as_day(self, number: u64) -> Option<Likeness> {
        let is_near = |time: &u64| time.abs_diff(self.now) < 10 * YEAR;
        let time = number.checked_sub(SPREADSHEET_EPOCH)?.checked_mul(DAY).filter(is_near)?;
        let start = number.saturating_mul(self.length);
        let is_likely = is_near(&start) || start.abs_diff(CENTURYS_END) <= DAY;
        let date = Offset::UTC.to_datetime(timestamp(time)?).date();
        (!is_likely).then_some(Likeness::SpreadsheetDate(date))
    }

    pub(crate) fn doubt(self, period: u64, likeness: Likeness) -> Warning {
        let message = format!(
            "period {} {likeness}; the current period is {}, and period_at gives that of a time",
            self.describe(period),
            self.current()
        );
        Warning::new(WarningKind::DoubtfulPeriod, message)
    }

    /// For a period that is written to or published. A far one is then no likely slip.
    pub(crate) fn warn_of_use(self, period: u64) {
        if let Some(likeness) = self.likeness(period).filter(|it| *it != Likeness::Remote) {
            caller::warn(&self.doubt(period, likeness));
        }
    }
}

/// As Unix times, a year and a date such as 20300131 fall in 1970.
fn warn_of_early_time(seconds: u64) {
    let is_date = YEARS.contains(&(seconds / 10_000)) && as_date(seconds).is_some();
    if is_date || YEARS.contains(&seconds) {
        let message = format!(
            "{seconds} looks like a year or a date, but period_at takes it for a Unix time in 1970"
        );
        caller::warn(&Warning::new(WarningKind::DoubtfulPeriod, message));
    }
}

/// The date that `number` spells, in any usual order, perhaps with a time after it.
fn as_date(number: u64) -> Option<Date> {
    // By hand, since jiff's parser and its formats would weigh on phones.
    let (digits, orders) = match number.checked_ilog10()? + 1 {
        7 | 8 => (number, 3),
        length @ (10 | 12 | 14) => (number / 10_u64.pow(length - 8), 1),
        _ => return None,
    };
    let (high, low) = (digits / 10_000, digits % 10_000);
    let date = |(year, month, day): (u64, u64, u64)| {
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    let readings = [
        (high, low / 100, low % 100),
        (low, high % 100, high / 100),
        (low, high / 100, high % 100),
    ];
    let mut dates = readings.into_iter().take(orders).filter_map(date);
    dates.find(|date| (1970..2200).contains(&date.year()))
}

fn timestamp(seconds: u64) -> Option<Timestamp> {
    Timestamp::from_second(seconds.try_into().ok()?).ok()
}
