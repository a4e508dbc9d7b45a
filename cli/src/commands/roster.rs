//! `sync` and `admit`.

use std::path::PathBuf;

use clap::Args;
use rhibe::frontend::summarise_texts;
use rhibe::{Holding, Result, SyncOptions, SyncReport};
use serde_json::json;

use super::children::list_periods;
use super::options::{Folder, Period, enrolled_names};
use crate::files::load_list;
use crate::interrupt;
use crate::names::ListOptions;
use crate::period::{clock, describe};
use crate::report::{advise, columns, note, say, warn};
use crate::staff::{StaffOptions, parse_staff};

#[derive(Args)]
#[command(after_help = "\
The table lists everyone who may have keys, so export only active people. One may have several rows,
and a cell several groups. Each pair of person and name that has left the table is revoked, all or none.
Whoever was removed or revoked is held back until `rhibe admit`. Keys go out by `rhibe grant`.")]
pub(crate) struct Sync {
    #[command(flatten)]
    folder: Folder,
    /// The staff list: CSV or plain text, or - for standard input
    #[arg(long, value_name = "LIST")]
    from: PathBuf,
    /// Print what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// How many may leave the roster, or any one group [default: a tenth, and at least 5]
    #[arg(long, value_name = "N")]
    max_remove: Option<u64>,
    /// Let names that `issue` enrolled join the roster, for good. Try it with --dry-run, and keep it
    /// out of cron: a cell could then hand out a department's key
    #[arg(long)]
    adopt: bool,
    #[command(flatten)]
    when: Period,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    list: ListOptions,
    #[command(flatten)]
    staff: StaffOptions,
}

impl Sync {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let (params, known) = (authority.params(), enrolled_names(&authority));
        let (roster, header) = load_list(&self.from, &self.list, |bytes| {
            parse_staff(bytes, &self.list, &self.staff, &known, |end| end.resolve(params))
        })?;
        if header.is_none() && !self.list.no_header {
            note("no heading found, so every row is a person; --column HEADING names a heading");
        }
        let options =
            SyncOptions::new().dry_run(self.dry_run).adopt(self.adopt).max_remove(self.max_remove);
        let options = options.period(self.when.period.resolve_strictly(&authority)?);
        interrupt::finish_first();
        let report = authority.sync(roster, options).map_err(|error| match error.to_string() {
            message if message.ends_with("max_remove") => {
                advise(&error, "the option is --max-remove")
            }
            _ => error,
        })?;

        let counts = lists(&report)
            .map(|(change, list)| format!("{} {}", list.len(), change.replace('_', " ")));
        note(format_args!(
            "{}{}",
            counts.join(", "),
            if self.dry_run { "; nothing was changed" } else { "" }
        ));
        if let Some(periods) = list_periods(clock(params), &report.readable) {
            warn(format_args!(
                "those removed, or given an end, can still read the periods whose updates are already \
                 published: {periods}; encrypt to a later period"
            ));
        }
        if self.staff.until_column.is_none() && !report.end_dates.is_empty() {
            let people = summarise_texts(report.end_dates.iter().map(|(person, _)| person));
            warn(format_args!("with no --until-column, these lose their end dates: {people}"));
        }
        if !report.held_back.is_empty() {
            note("those held back were removed or revoked before; see `rhibe admit`");
        }
        if self.json {
            return say(format_args!("{:#}", as_json(&report)));
        }
        let pairs = lists(&report).into_iter().flat_map(|(change, list)| {
            list.iter().map(|it| [change.replace('_', "-"), it.holder.clone(), it.name.clone()])
        });
        let adopted =
            report.adopted.iter().map(|name| ["adopted".into(), "-".into(), name.clone()]);
        let ends = report.end_dates.iter().map(|(person, end)| {
            [
                "end-date".into(),
                person.clone(),
                end.map_or("none".into(), |end| describe(params, end)),
            ]
        });
        Some(columns(pairs.chain(adopted).chain(ends)))
            .filter(|it| !it.is_empty())
            .map_or(Ok(()), say)
    }
}

fn lists(report: &SyncReport) -> [(&'static str, &[Holding]); 4] {
    let SyncReport { added, removed, held_back, unlisted, .. } = report;
    [("added", added), ("removed", removed), ("held_back", held_back), ("unlisted", unlisted)]
}

fn as_json(report: &SyncReport) -> serde_json::Value {
    let ends = report.end_dates.iter().map(|(person, end)| json!({"person": person, "until": end}));
    let mut object = json!({"adopted": report.adopted, "end_dates": Vec::from_iter(ends), "readable": report.readable});
    for (change, list) in lists(report) {
        object[change] =
            list.iter().map(|it| json!({"holder": it.holder, "name": it.name})).collect();
    }
    object
}

#[derive(Args)]
#[command(after_help = "\
She can then read her name's past mail, so make sure that the name has not gone to someone else.
No key and no device is revived: she makes a new request, with `rhibe request --new`.")]
pub(crate) struct Admit {
    #[command(flatten)]
    folder: Folder,
    /// The person, or a group that was revoked as a whole
    person: String,
}

impl Admit {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let (person, names) =
            (authority.child_identity(&self.person)?, authority.admit(&self.person)?);
        match names.is_empty() {
            true => note(format_args!("\"{person}\" was not held back")),
            false => {
                note(format_args!("admitted \"{person}\" to {}", summarise_texts(names.iter())))
            }
        }
        Ok(())
    }
}
