//! Periods and times as people type and read them. Dates are in UTC.

use std::str::FromStr;
use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;
use rhibe::{PublicParams, Result};

use crate::report::invalid;

const DAY: u64 = 86_400;
const YEAR: u64 = 366 * DAY;
/// A number this close to the current period is one, whatever else it looks like.
const NEARBY: u64 = 1000;

/// The value of `--period`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum When {
    Now,
    Next,
    UnixTime(i64),
    Number(u64),
    /// A number that the user vouches for.
    Exactly(u64),
}

impl FromStr for When {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let parsed = match &*text {
            "now" => Some(Self::Now),
            "next" => Some(Self::Next),
            _ if text.starts_with("period:") => {
                text["period:".len()..].parse().ok().map(Self::Exactly)
            }
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                text.parse().ok().map(Self::Number)
            }
            // A date's parser would also take a time with no zone, and drop the time.
            _ if text.len() == "YYYY-MM-DD".len() => text.parse().ok().and_then(|date: Date| {
                Some(Self::UnixTime(Offset::UTC.to_timestamp(date.into()).ok()?.as_second()))
            }),
            _ => text.parse().ok().map(|time: Timestamp| Self::UnixTime(time.as_second())),
        };
        parsed.ok_or(
            "give a period's number, a date such as 2030-01-31, a time with its zone such as \
             2030-01-31T09:00Z, `now` or `next`",
        )
    }
}

impl When {
    pub(crate) fn resolve(self, params: &PublicParams) -> Result<u64> {
        match self {
            Self::Now => params.current_period(),
            Self::Next => Ok(params.current_period()? + 1),
            Self::UnixTime(time) => params.period_at(time),
            Self::Exactly(number) => Ok(number),
            Self::Number(number) => {
                let nearby = number.abs_diff(params.current_period()?) <= NEARBY;
                let time = || as_time(number).filter(|_| params.period_seconds() > 1);
                match (!nearby).then(|| as_date(number).or_else(time)).flatten() {
                    Some(meant) => Err(invalid(format!(
                        "{number} looks like a date or a time: did you mean --period {meant}? \
                         For the period of that number, write --period period:{number}"
                    ))),
                    None => Ok(number),
                }
            }
        }
    }
}

/// The date that `number` spells, in any usual order, perhaps with a time after it.
fn as_date(number: u64) -> Option<String> {
    let digits = format!("{number:08}");
    let orders: &[&str] = match digits.len() {
        8 => &["%Y%m%d", "%d%m%Y", "%m%d%Y"],
        10 | 12 | 14 => &["%Y%m%d"],
        _ => &[],
    };
    let mut dates = orders.iter().filter_map(|order| Date::strptime(order, &digits[..8]).ok());
    dates.find(|date| (1970..2200).contains(&date.year())).map(|date| date.to_string())
}

/// The time that `number` is in Unix seconds or milliseconds, if that is within ten years.
fn as_time(number: u64) -> Option<String> {
    let now = Timestamp::now().as_second().unsigned_abs();
    let seconds =
        [number, number / 1000].into_iter().find(|time| time.abs_diff(now) < 10 * YEAR)?;
    Some(timestamp(seconds)?.to_string())
}

fn timestamp(seconds: u64) -> Option<Timestamp> {
    Timestamp::from_second(seconds.try_into().ok()?).ok()
}

/// A period's number, and when it starts.
pub(crate) fn describe(params: &PublicParams, period: u64) -> String {
    let length = params.period_seconds();
    match period.checked_mul(length).and_then(timestamp) {
        Some(start) if length.is_multiple_of(DAY) => format!("{period} ({})", start.strftime("%F")),
        Some(start) => format!("{period} ({start})"),
        None => period.to_string(),
    }
}

/// Parses a time-out.
pub(crate) fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, from 0.001 to 86400")
}
