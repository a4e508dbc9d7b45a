//! A staff list, as the arguments of `sync`.

use pyo3::prelude::*;
use pyo3::types::PyMapping;

use crate::arguments::{Moment, Name, Names, Recipients, Unsigned, argument};
use crate::errors::wrong_type;
use crate::hints::alias;

/// Each person's groups, or only people.
pub(crate) struct Roster(rhibe::Roster);

/// None, or the NaN and NaT with which pandas marks an empty cell.
fn is_missing(value: &Bound<'_, PyAny>) -> bool {
    value.is_none()
        || (!value.hasattr("__len__").unwrap_or(true) && value.ne(value).unwrap_or(false))
}

fn items<'py>(mapping: &Bound<'py, PyMapping>) -> PyResult<Vec<(Name, Bound<'py, PyAny>)>> {
    mapping.items()?.iter().map(|item| item.extract()).collect()
}

argument!(Roster, alias!("Roster"), |value| {
    let mut roster = rhibe::Roster::new();
    if let Ok(mapping) = value.cast::<PyMapping>() {
        for (person, groups) in items(mapping)? {
            if groups.cast::<PyMapping>().is_ok() {
                return Err(wrong_type("a list of groups", &groups));
            }
            let groups = (!is_missing(&groups)).then(|| groups.extract::<Recipients>());
            roster.add(&person.0, &groups.transpose()?.map_or(Vec::new(), |groups| groups.0));
        }
    } else if value.hasattr("items")? {
        // A column may hold the people, or have them as its index and hold their groups.
        return Err(wrong_type("a dict of each person's groups, or a list of people", value));
    } else {
        for person in value.extract::<Names>()?.0 {
            roster.add(&person, &[""; 0]);
        }
    }
    Ok(Self(roster))
});

enum End {
    Period(u64),
    Time(i64),
}

/// People's end dates.
#[derive(Default)]
pub(crate) struct Ends(Vec<(String, End)>);

argument!(Ends, alias!("Ends"), |value| {
    let mapping = value.cast().map_err(|_| wrong_type("a dict of people's end dates", value))?;
    let end = |(person, end): (Name, Bound<'_, PyAny>)| match end.hasattr("year")? {
        true => Ok((person.0, End::Time(end.extract::<Moment>()?.0))),
        false if end.hasattr("__index__")? => {
            Ok((person.0, End::Period(end.extract::<Unsigned>()?.0)))
        }
        false => Err(wrong_type("an end as a date, a datetime or a period's number", &end)),
    };
    let given = items(mapping)?.into_iter().filter(|(_, end)| !is_missing(end));
    given.map(end).collect::<PyResult<_>>().map(Self)
});

impl Roster {
    pub(crate) fn with(mut self, ends: Ends) -> rhibe::Roster {
        for (person, end) in ends.0 {
            match end {
                End::Period(period) => self.0.until(&person, period),
                End::Time(time) => self.0.until_time(&person, time),
            };
        }
        self.0
    }
}
