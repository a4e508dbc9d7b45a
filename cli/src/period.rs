//! Periods and times as people type and read them. Dates are in UTC.

use std::str::FromStr;
use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;
use rhibe::frontend::{Clock, Likeness, publishes_like};
use rhibe::{Authority, Error, PublicParams, Result};

use crate::report::{invalid, warn};

const OPTION: &str = "--period";
const DATE_LENGTH: usize = "YYYY-MM-DD".len();

/// The value of `--period`.
#[derive(Clone, Copy, Debug, PartialEq)]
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
            _ if text.starts_with("9999-") => {
                return Err("exports write the year 9999 for \"never\", which is no period; \
                            someone who has no end date needs no revocation");
            }
            // A date's parser would also take a time with no zone, and drop the time.
            _ if text.len() == DATE_LENGTH => text.parse().ok().and_then(|date: Date| {
                Some(Self::UnixTime(Offset::UTC.to_timestamp(date.into()).ok()?.as_second()))
            }),
            _ => text.parse().ok().map(|time: Timestamp| Self::UnixTime(time.as_second())),
        };
        parsed.ok_or(
            "give a period's number, a real date such as 2030-01-31, a time with its zone such as \
             2030-01-31T09:00Z, `now` or `next`",
        )
    }
}

impl When {
    /// Parses the end of a stretch of time. A date then means all of that day.
    pub(crate) fn through(text: &str) -> std::result::Result<Self, &'static str> {
        Ok(match text.parse()? {
            Self::UnixTime(time) if text.trim().len() == DATE_LENGTH => {
                Self::UnixTime(time + 86_399)
            }
            when => when,
        })
    }

    pub(crate) fn resolve(self, params: &PublicParams) -> Result<u64> {
        self.resolve_as(OPTION, params)
    }

    /// For another option than `--period`.
    pub(crate) fn resolve_as(self, option: &str, params: &PublicParams) -> Result<u64> {
        match self {
            Self::Now => params.current_period(),
            Self::Next => Ok(params.current_period()? + 1),
            Self::UnixTime(time) => params.period_at(time),
            Self::Exactly(number) => Ok(number),
            Self::Number(number) => match clock(params).likeness(number) {
                Some(Likeness::Remote) | None => Ok(number),
                // It can be done again for the right period, and some count periods in years.
                Some(likeness @ (Likeness::Year | Likeness::SpreadsheetDate(_))) => {
                    warn(question(option, params, number, likeness));
                    Ok(number)
                }
                Some(likeness) => Err(question(option, params, number, likeness)),
            },
        }
    }

    /// As [`Self::resolve`], for a revocation or a publication, which cannot be taken back.
    pub(crate) fn resolve_strictly(self, authority: &Authority) -> Result<u64> {
        let params = authority.params();
        let period = if let Self::Number(number) = self { number } else { self.resolve(params)? };
        match (self, clock(params).likeness(period)) {
            (Self::Number(_), Some(likeness)) if !publishes_like(authority, period)? => {
                return Err(question(OPTION, params, period, likeness));
            }
            (Self::Number(_), Some(likeness)) if likeness != Likeness::Remote => {
                warn(question(OPTION, params, period, likeness));
            }
            (Self::UnixTime(_), _) if clock(params).is_remote(period) => warn(format_args!(
                "period {} is over a century ahead, so access goes on; exports write such dates \
                 for \"never\"",
                describe(params, period)
            )),
            _ => {}
        }
        Ok(period)
    }
}

fn question(option: &str, params: &PublicParams, number: u64, likeness: Likeness) -> Error {
    let meant = match likeness {
        Likeness::Time(time, _) => time.to_string(),
        Likeness::Date(date) | Likeness::SpreadsheetDate(date) => date.to_string(),
        Likeness::Year => format!("{number}-01-01"),
        Likeness::Remote => "YYYY-MM-DD".into(),
    };
    invalid(format!(
        "period {} {likeness}: did you mean {option} {meant}? For the period of that number, write \
         {option} period:{number}",
        describe(params, number)
    ))
}

pub(crate) fn clock(params: &PublicParams) -> Clock {
    Clock::new(params.period_seconds())
}

/// A period's number, and when it starts.
pub(crate) fn describe(params: &PublicParams, period: u64) -> String {
    clock(params).describe(period)
}

/// Parses a time-out.
pub(crate) fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, from 0.001 to 86400")
}

/// Parses a length of time, such as `90`, `10m` or `1.5h`.
pub(crate) fn duration(text: &str) -> std::result::Result<Duration, &'static str> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("", 1.0)];
    let seconds = units.into_iter().find_map(|(unit, seconds)| {
        Some(text.trim().strip_suffix(unit)?.parse::<f64>().ok()? * seconds)
    });
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("give a number of seconds, or a number with s, m, h or d after it, such as 10m")
}
