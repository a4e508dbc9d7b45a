//! What stops a table that was cut off, or read by the wrong column, from revoking a firm.

use std::collections::BTreeMap;

use super::table::Table;
use crate::authority::store::Member;
use crate::diagnostics::{Error, Result};
use crate::identity::{show_name, summarise_texts};

/// Removals that are always allowed, however few the people are.
const ALWAYS: usize = 5;

/// An end date within the `next` period is a removal too. Those who were due to go do not count.
pub(super) fn check<'a>(
    present: impl Iterator<Item = (&'a String, &'a Member)>,
    table: &Table,
    next: u64,
    max_remove: Option<u64>,
) -> Result<()> {
    if table.people.is_empty() && max_remove.is_none() {
        return Err(Error::invalid(
            "the roster lists nobody, so nothing was changed; to remove everyone, give max_remove",
        ));
    }
    // For the firm and for each group: how many it has, and who would leave it.
    let mut counts = BTreeMap::<Option<&String>, (usize, Vec<&String>)>::new();
    for (person, was) in present.filter(|(_, was)| !was.has_ended_by(next)) {
        let stays = table.people.get(person).map(|it| &it.1).filter(|it| !it.has_ended_by(next));
        for group in [None].into_iter().chain(was.groups.iter().map(Some)) {
            let (size, leaving) = counts.entry(group).or_default();
            *size += 1;
            if !stays.is_some_and(|now| now.lists(person, group.unwrap_or(person))) {
                leaving.push(person);
            }
        }
    }
    let allowed = |size: usize| max_remove.unwrap_or(ALWAYS.max(size / 10) as u64);
    let most = counts.values().map(|(_, leaving)| leaving.len()).max().unwrap_or(0);
    let too_many = counts.iter().find(|(_, (size, leaving))| leaving.len() as u64 > allowed(*size));
    let Some((group, (size, leaving))) = too_many else { return Ok(()) };
    Err(Error::invalid(format!(
        "this would remove {} of the {size} people{}, and {} are allowed: {}; nothing was changed, so \
         check that the table is whole, and if it is, give {most} as max_remove",
        leaving.len(),
        group.map_or(String::new(), |group| format!(" in \"{}\"", show_name(group))),
        allowed(*size),
        summarise_texts(leaving.iter().map(|person| show_name(person)))
    )))
}
