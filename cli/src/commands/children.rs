//! `revoke`, `list` and `grow`.

use clap::Args;
use rhibe::frontend::{Clock, revoke_exactly, summarise};
use rhibe::{Authority, Child, ErrorKind, Result};
use serde_json::json;

use super::options::{Folder, Names, Period};
use crate::interrupt;
use crate::period::{When, clock, describe};
use crate::report::{advise, note, say, warn};

/// Periods that a warning spells out.
const LISTED: usize = 20;

#[derive(Args)]
#[command(override_usage = "\
rhibe revoke [OPTIONS] <DIR> <NAME>
       rhibe revoke [OPTIONS] <DIR> --from <LIST>")]
#[command(after_help = "\
A list is revoked whole or not at all. Revoking a sub-authority cuts off all below it. A period
whose update is already published stays readable: a warning names each one.")]
pub(crate) struct Revoke {
    #[command(flatten)]
    folder: Folder,
    #[command(flatten)]
    when: Period,
    #[command(flatten)]
    names: Names,
}

impl Revoke {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let (params, children) = (authority.params(), self.names.to_revoke(&authority)?);
        let (period, clock) = (self.when.period.resolve_strictly(&authority)?, clock(params));
        interrupt::finish_first();
        let cutoffs =
            revoke_exactly(&authority, children, period).map_err(|error| match error.kind() {
                ErrorKind::UnknownChild => advise(&error, "Nobody was revoked. See `rhibe list`."),
                _ => error,
            })?;
        for cutoff in cutoffs {
            let (who, from) = (summarise(&cutoff.children), clock.describe(cutoff.from));
            // A list of leavers that is run again asks for nothing but that they are out.
            let early =
                cutoff.earliness(clock, period).filter(|_| !matches!(self.when.period, When::Now));
            match early {
                Some(warning) => warn(warning),
                None if cutoff.is_new => note(format_args!("revoked {who} from period {from}")),
                None => note(format_args!("{who}: already revoked from period {from}")),
            }
            cutoff.lateness(clock).into_iter().for_each(warn);
            if let Some(periods) = list_periods(clock, &cutoff.readable) {
                warn(format_args!(
                    "{who} can still read the periods whose updates are already published: \
                     {periods}; encrypt to a later period"
                ));
            }
        }
        Ok(())
    }
}

fn list_periods(clock: Clock, periods: &[u64]) -> Option<String> {
    let last = clock.describe(*periods.last()?);
    let mut shown: Vec<_> = periods.iter().take(LISTED).map(|it| clock.describe(*it)).collect();
    if periods.len() > LISTED {
        shown.push(format!("and {} more up to {last}", periods.len() - LISTED));
    }
    Some(shown.join(", "))
}

#[derive(Args)]
pub(crate) struct List {
    #[command(flatten)]
    folder: Folder,
    /// Print an array of {"name", "identity", "index", "revoked_from"}
    #[arg(long)]
    json: bool,
}

impl List {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        let (params, children) = (authority.params(), authority.children()?);
        if self.json {
            return say(format_args!("{:#}", json!(children)));
        }
        let widths = children.iter().map(|child| child.name.chars().count());
        let width = widths.max().unwrap_or(0).clamp(4, 40);
        let mut table = format!("INDEX  {:width$}  REVOKED FROM", "NAME");
        for Child { index, name, revoked_from, .. } in &children {
            let from = revoked_from.map_or("-".into(), |period| describe(params, period));
            table += &format!("\n{index:5}  {name:width$}  {from}");
        }
        say(table)?;
        note(room(&authority, children.len())?);
        Ok(())
    }
}

fn room(authority: &Authority, used: usize) -> Result<String> {
    let (capacity, shards) = (authority.params().capacity(), authority.shard_count()?);
    let growth = match shards {
        _ if !authority.grows()? => String::new(),
        1 => "; it grows when it is full".into(),
        _ => format!(", in {shards} shards; it grows when they are full"),
    };
    Ok(format!("{used} of {} indexes used{growth}", shards * capacity))
}

#[derive(Args)]
#[command(after_help = "\
It cannot be undone. A shard has as many indexes as the system's capacity, and an update of its own.
`publish` writes them all, and a new shard's members can read once it has run. With two shards or
more, `update` needs --out-dir.")]
pub(crate) struct Grow {
    #[command(flatten)]
    folder: Folder,
}

impl Grow {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        authority.grow()?;
        note(room(&authority, authority.children()?.len())?);
        Ok(())
    }
}
