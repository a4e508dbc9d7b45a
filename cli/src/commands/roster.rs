//! `revoke` and `list`.

use clap::Args;
use rhibe::{Child, ErrorKind, Result};
use serde_json::json;

use super::options::{Folder, Names, Period, summarise};
use crate::interrupt;
use crate::period::describe;
use crate::report::{advise, note, say, warn};

/// Published periods that a warning spells out.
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
        let (params, children) = (authority.params(), self.names.read(&authority, true)?);
        let period = self.when.period.resolve(params)?;
        interrupt::finish_first();
        let published =
            authority.revoke_many(&children, Some(period)).map_err(|error| match error.kind() {
                ErrorKind::UnknownChild => advise(&error, "Nobody was revoked. See `rhibe list`."),
                _ => error,
            })?;
        let who = summarise(&children);
        note(format_args!("revoked {who} from period {}", describe(params, period)));
        if let Some(last) = published.last() {
            let mut shown: Vec<_> =
                published.iter().take(LISTED).map(|period| describe(params, *period)).collect();
            if published.len() > LISTED {
                let more = published.len() - LISTED;
                shown.push(format!("and {more} more up to {}", describe(params, *last)));
            }
            warn(format_args!(
                "{who} can still read the periods whose updates are already published: {}",
                shown.join(", ")
            ));
        }
        Ok(())
    }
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
        note(format_args!("{} of {} indexes used", children.len(), params.capacity()));
        Ok(())
    }
}
