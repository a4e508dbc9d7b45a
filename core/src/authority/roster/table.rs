//! A staff list as it is given, and as an authority spells it.

use std::collections::{BTreeMap, BTreeSet};

use crate::authority::Authority;
use crate::authority::store::Member;
use crate::diagnostics::{Error, Result};
use crate::identity::{check_no_secret, show_name};
use crate::limits::{MAX_GROUPS, MAX_ROSTER_ROWS};
use crate::support::memory;

/// The memory that a row, or one of its groups, takes on its way into the records.
const ROW_ROOM: usize = 1024;
const GROUP_ROOM: usize = 192;

/// The line of a file that something came from, or 0.
pub(super) type Line = usize;

#[derive(Clone, Copy, Debug)]
enum End {
    Period(Option<u64>),
    Time(i64),
}

/// A staff list, for [`Authority::sync`]: people, their groups, and their end dates.
#[derive(Clone, Debug, Default)]
pub struct Roster {
    rows: Vec<(Line, String, Vec<String>)>,
    ends: Vec<(Line, String, End)>,
    line: Line,
}

impl Roster {
    /// One that lists nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lists a person, in these groups. She may have several rows.
    pub fn add(&mut self, person: &str, groups: &[impl AsRef<str>]) -> &mut Self {
        let groups = groups.iter().map(|group| group.as_ref().into()).collect();
        self.rows.push((self.line, person.into(), groups));
        self
    }

    /// Her end date: the first period in which she is revoked. If it is given twice, both must agree.
    pub fn until(&mut self, person: &str, period: impl Into<Option<u64>>) -> &mut Self {
        self.ends.push((self.line, person.into(), End::Period(period.into())));
        self
    }

    /// [`Self::until`], with the period that holds a Unix time, in seconds.
    pub fn until_time(&mut self, person: &str, unix_time: i64) -> &mut Self {
        self.ends.push((self.line, person.into(), End::Time(unix_time)));
        self
    }

    /// The line of a file, from 1, that an error should name for what is added next.
    pub fn line(&mut self, line: usize) -> &mut Self {
        self.line = line;
        self
    }
}

/// A roster in the authority's spelling, with the first line of each name.
#[derive(Default)]
pub(super) struct Table {
    pub(super) people: BTreeMap<String, (Line, Member)>,
    pub(super) groups: BTreeMap<String, Line>,
}

pub(super) fn at(line: Line, error: Error) -> Error {
    if line == 0 { error } else { Error::new(error.kind(), format!("line {line}: {error}")) }
}

impl Table {
    pub(super) fn new(authority: &Authority, Roster { rows, ends, .. }: Roster) -> Result<Self> {
        if rows.len().max(ends.len()) > MAX_ROSTER_ROWS {
            return Err(Error::invalid(format!("a roster has at most {MAX_ROSTER_ROWS} rows")));
        }
        let room = rows.iter().map(|(.., groups)| ROW_ROOM + GROUP_ROOM * groups.len());
        memory::check_room(room.fold(0, usize::saturating_add))?;
        let spell = |line: Line, name: &str| {
            let name = authority.child_name(name).and_then(|it| check_no_secret(&it).map(|()| it));
            name.map_err(|error| at(line, error))
        };
        let mut table = Self::default();
        for (line, person, groups) in rows {
            let groups = groups.iter().map(|group| spell(line, group)).collect::<Result<_>>()?;
            table.add(line, spell(line, &person)?, groups).map_err(|error| at(line, error))?;
        }
        let (mut given, mut checked) = (BTreeMap::new(), BTreeSet::new());
        for (line, person, end) in ends {
            let until = match end {
                End::Time(time) => authority.params.period_at(time).map(Some),
                End::Period(Some(period)) if checked.insert(period) => {
                    authority.check_period(Some(period)).map(Some)
                }
                End::Period(period) => Ok(period),
            };
            let until = until.map_err(|error| at(line, error))?;
            let person = spell(line, &person)?;
            let fault =
                |what: &str| at(line, Error::invalid(format!("\"{}\" {what}", show_name(&person))));
            let Some((_, member)) = table.people.get_mut(&person) else {
                return Err(fault("has an end date, and is not on the roster"));
            };
            match *given.entry(person.clone()).or_insert((line, until)) {
                (_, first) if first == until => member.until = until,
                (0, _) => return Err(fault("has two end dates; give one")),
                (first, _) => {
                    return Err(fault(&format!(
                        "has another end date on line {first}; make them agree"
                    )));
                }
            }
        }
        Ok(table)
    }

    fn add(&mut self, line: Line, person: String, mut groups: Vec<String>) -> Result<()> {
        // Unix gives each user a group of her own name.
        groups.retain(|group| *group != person);
        for group in &groups {
            if !self.groups.contains_key(group) {
                self.groups.insert(group.clone(), line);
            }
        }
        let own = &mut self.people.entry(person).or_insert((line, Member::default())).1.groups;
        own.reserve_exact(groups.len());
        own.append(&mut groups);
        own.sort_unstable();
        own.dedup();
        if own.len() > MAX_GROUPS {
            return Err(Error::invalid(format!("a person is in at most {MAX_GROUPS} groups")));
        }
        Ok(())
    }
}
