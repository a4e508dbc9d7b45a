//! `revoke`, `unrevoke`, `list` and `grow`.

use clap::Args;
use rhibe::frontend::{Clock, revoke_exactly};
use rhibe::{Authority, Child, ErrorKind, Result};
use serde_json::json;

use super::options::{Folder, Names, Period};
use crate::interrupt;
use crate::period::{When, clock, describe};
use crate::report::{advise, columns, note, say, warn};

/// Periods that a warning spells out.
const LISTED: usize = 20;

#[derive(Args)]
#[command(override_usage = "\
rhibe revoke [OPTIONS] <DIR> <NAME>
       rhibe revoke [OPTIONS] <DIR> --from <LIST>
       rhibe revoke [OPTIONS] <DIR> --holder <HOLDER>")]
#[command(after_help = "\
A list is revoked whole or not at all. Revoking a sub-authority cuts off all below it. A period
whose update is already published stays readable: a warning names each one.
--holder with no name revokes every name on a lost device, or on all the devices of a leaver.")]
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
        let (children, holder) =
            ((!self.names.is_empty()).then_some(children), self.names.holder.as_deref());
        let cutoffs = revoke_exactly(&authority, children, holder, period).map_err(|error| {
            match error.kind() {
                ErrorKind::UnknownChild => advise(&error, "Nobody was revoked. See `rhibe list`."),
                _ => error,
            }
        })?;
        for cutoff in cutoffs {
            let (who, from) = (cutoff.who(), clock.describe(cutoff.from));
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

pub(super) fn list_periods(clock: Clock, periods: &[u64]) -> Option<String> {
    let last = clock.describe(*periods.last()?);
    let mut shown: Vec<_> = periods.iter().take(LISTED).map(|it| clock.describe(*it)).collect();
    if periods.len() > LISTED {
        shown.push(format!("and {} more up to {last}", periods.len() - LISTED));
    }
    Some(shown.join(", "))
}

#[derive(Args)]
#[command(after_help = "\
It takes back the last `rhibe revoke` of the name, or with no name of the holder, and refuses if any
period from that on is published. So one from today usually stands at once, and one from `--period next`
can be taken back until then. What `rhibe sync` revoked stays so.")]
pub(crate) struct Unrevoke {
    #[command(flatten)]
    folder: Folder,
    /// One name, or the whole path of a direct child
    #[arg(required_unless_present = "holder")]
    name: Option<String>,
    /// One of the name's holders: PERSON, or PERSON/DEVICE
    #[arg(long)]
    holder: Option<String>,
}

impl Unrevoke {
    pub(super) fn run(self) -> Result<()> {
        let authority = self.folder.open()?;
        interrupt::finish_first();
        match (&self.name, self.holder.as_deref()) {
            (Some(name), holder) => authority.unrevoke(name, holder)?,
            (None, holder) => authority.unrevoke_holder(holder.unwrap_or_default())?,
        }
        let name = self.name.iter().map(|name| format!("of \"{name}\""));
        let parts = name.chain(self.holder.iter().map(|holder| format!("for \"{holder}\"")));
        note(format_args!("took back the last revocation {}", Vec::from_iter(parts).join(" ")));
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct List {
    #[command(flatten)]
    folder: Folder,
    /// Print an array of {"name", "identity", "index", "revoked_from", "holder"}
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
        let header = ["INDEX", "NAME", "HOLDER", "REVOKED FROM"].map(String::from);
        let row = |Child { index, name, holder, revoked_from, .. }: &Child| {
            let from = revoked_from.map_or("-".into(), |period| describe(params, period));
            [format!("{index:5}"), name.clone(), holder.clone(), from]
        };
        let rows = [header].into_iter().chain(children.iter().map(row));
        say(match children.iter().any(|child| child.holder != child.name) {
            true => columns(rows),
            false => columns(rows.map(|[index, name, _, from]| [index, name, from])),
        })?;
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
