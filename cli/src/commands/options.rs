//! Arguments that several commands share.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use rhibe::frontend::{MANIFEST, Summary, is_missing};
use rhibe::{Authority, Evaluator, EvaluatorKey, Identity, Kind, PublicParams, Result, Suite};
use rhibe_http::RemoteEvaluator;

use crate::evaluators::{AnyEvaluator, evaluators_at, split_urls};
use crate::files::{load, load_list};
use crate::names::{IsName, ListOptions, parse_known};
use crate::passphrase::{at_terminal, unlocking, wants_passphrase};
use crate::period::{When, seconds};
use crate::report::{about, insecure, invalid, note, storage, warn};

pub(super) const DATABASE: &str = "authority.db";
pub(super) const EVALUATOR_KEY: &str = "evaluator.key";
pub(super) const PARAMS_KINDS: &[Kind] = &[Kind::PublicParams, Kind::SenderParams];

#[derive(Args)]
pub(super) struct Folder {
    /// The authority's folder, from `setup` or `join`
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
}

impl Folder {
    pub(super) fn open(&self) -> Result<Authority> {
        open_authority(&self.dir)
    }
}

/// Parses a folder to write. Elsewhere `-` is standard output, so it must not become one.
pub(super) fn new_folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.as_os_str() == "-" {
        true => Err("a folder cannot go to standard output; give its name"),
        false => Ok(path),
    })
}

/// The keys that lie beside a root's database, with the names of their files.
pub(super) fn evaluator_files(authority: &Authority) -> Vec<(String, EvaluatorKey)> {
    let shares = authority.evaluator_shares().into_iter().zip(1..);
    let single = authority.evaluator_key().map(|key| (EVALUATOR_KEY.into(), key));
    single.into_iter().chain(shares.map(|(key, number)| (share_file(number), key))).collect()
}

pub(super) fn share_file(number: usize) -> String {
    format!("evaluator-{number}.key")
}

/// An authority's database, from its own path or its folder's.
pub(super) fn find_database(path: &Path) -> Result<PathBuf> {
    let database = if path.is_dir() { path.join(DATABASE) } else { path.to_owned() };
    if !is_missing(&database) {
        Ok(database)
    } else if path.join(MANIFEST).exists() {
        Err(storage(path, "no authority is here, but a board; give the authority's own folder"))
    } else {
        Err(storage(path, "no authority is here; make one with `rhibe setup` or `rhibe join`"))
    }
}

pub(super) fn open_authority(path: &Path) -> Result<Authority> {
    let database = find_database(path)?;
    match Authority::open(&database) {
        Err(error) if wants_passphrase(&error) => {
            // Damage shows before anyone is asked.
            Summary::read(&database)?;
            let (what, open) =
                (path.to_string_lossy(), |it: &str| Authority::open_locked(&database, it));
            unlocking(&what, &mut at_terminal, open).map_err(|error| about(what, &error))
        }
        result => result,
    }
}

#[derive(Args)]
pub(super) struct Params {
    /// The system's public parameters
    #[arg(long, value_name = "FILE", env = "RHIBE_PARAMS", hide_env_values = true)]
    params: PathBuf,
}

impl Params {
    pub(super) fn load(&self) -> Result<PublicParams> {
        load_params(&self.params)
    }

    pub(super) fn path(&self) -> &Path {
        &self.params
    }
}

pub(super) fn load_params(path: &Path) -> Result<PublicParams> {
    load(path, PARAMS_KINDS, PublicParams::from_bytes)
        .inspect(|params| warn_if_insecure(params.suite()))
}

pub(super) fn warn_if_insecure(suite: Suite) {
    insecure(suite).into_iter().for_each(warn);
}

#[derive(Args)]
pub(super) struct Period {
    /// A period's number, a date in UTC (2030-01-31), a time (2030-01-31T09:00Z), now or next
    #[arg(long, value_name = "T", default_value = "now")]
    pub(super) period: When,
}

#[derive(Args)]
pub(super) struct EvaluatorChoice {
    /// The evaluator's key file or URL, where the suite has one. Repeat it for a quorum's members
    #[arg(long, value_name = "KEY|URL", env = "RHIBE_EVALUATOR", hide_env_values = true)]
    evaluator: Vec<PathBuf>,
}

#[derive(Args, Clone)]
pub(super) struct Timeout {
    /// How long one request to a URL may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value = RemoteEvaluator::DEFAULT_TIMEOUT.as_secs().to_string())]
    pub(super) timeout: Duration,
    /// How long after its start the command stops waiting for URLs, retries included
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) deadline: Option<Duration>,
}

impl EvaluatorChoice {
    pub(super) fn places(&self) -> Vec<PathBuf> {
        split_urls(&self.evaluator)
    }

    pub(super) fn given(&self, timeout: Duration) -> Result<Option<AnyEvaluator>> {
        evaluators_at(&self.evaluator, timeout)
    }

    /// Runs `work` with the evaluator, for a command that has no board to name one.
    pub(super) fn with<T>(
        &self,
        timeout: &Timeout,
        work: impl FnOnce(Option<&dyn Evaluator>) -> Result<T>,
    ) -> Result<T> {
        let lacking = |_: &[u8]| {
            Err(invalid(
                "this suite needs an evaluator here; pass --evaluator with its URL or key file",
            ))
        };
        match self.given(timeout.timeout)? {
            Some(evaluator) => work(Some(&evaluator)),
            None => work(Some(&lacking)),
        }
    }
}

#[derive(Args)]
pub(super) struct Names {
    /// One name, or the whole path of a direct child
    #[arg(required_unless_present_any = ["from", "holder"], conflicts_with = "from")]
    #[arg(conflicts_with_all = ["column", "header", "no_header", "delimiter", "encoding", "verbatim"])]
    name: Option<String>,
    /// A list of names: plain text or CSV, or - for standard input
    #[arg(long, value_name = "LIST")]
    from: Option<PathBuf>,
    /// One of the name's holders: PERSON, or PERSON/DEVICE
    #[arg(long)]
    pub(super) holder: Option<String>,
    #[command(flatten)]
    list: ListOptions,
}

impl Names {
    /// Whether there is only a holder.
    pub(super) fn is_empty(&self) -> bool {
        self.name.is_none() && self.from.is_none()
    }

    /// The children to enrol. A repeat is an error.
    pub(super) fn to_issue(&self, authority: &Authority) -> Result<Vec<Identity>> {
        self.read(authority, false, &|_| false)
    }

    /// The children to revoke, each once. What is enrolled is a name, whatever it looks like.
    pub(super) fn to_revoke(&self, authority: &Authority) -> Result<Vec<Identity>> {
        self.read(authority, true, &enrolled_names(authority))
    }

    fn read(
        &self,
        authority: &Authority,
        may_repeat: bool,
        known: IsName,
    ) -> Result<Vec<Identity>> {
        let Some(path) = &self.from else {
            return self.name.iter().map(|name| authority.child_identity(name)).collect();
        };
        read_list(path, &self.list, may_repeat, known, |name| authority.child_identity(name))
    }
}

/// Whether a cell is enrolled. It is read only for one in doubt, and if that fails, the doubt stands.
pub(super) fn enrolled_names(authority: &Authority) -> impl Fn(&str) -> bool {
    let enrolled: LazyCell<HashSet<_>, _> = LazyCell::new(|| {
        authority.children().into_iter().flatten().map(|child| child.identity).collect()
    });
    move |cell| authority.child_identity(cell).is_ok_and(|it| enrolled.contains(&it))
}

/// The identities that `identify` makes of a list, each once.
pub(super) fn read_list(
    path: &Path,
    options: &ListOptions,
    may_repeat: bool,
    known: IsName,
    identify: impl Fn(Identity) -> Result<Identity>,
) -> Result<Vec<Identity>> {
    load_list(path, options, |bytes| {
        let list = parse_known(bytes, options, known)?;
        if let Some((line, how)) = list.damaged {
            warn(format_args!("the name on line {line} {how}, and is taken as it stands"));
        }
        match (list.header, list.names.first()) {
            (Some(line), _) if list.heading_is_name => warn(format_args!(
                "line {line} is taken for the header, but is an enrolled name too; to include it, \
                 pass --no-header"
            )),
            (Some(line), _) => {
                note(format_args!("line {line} is the header; the names start below it"))
            }
            // A heading that is an unknown word looks like any name.
            (None, Some((line, name))) if !options.no_header => note(format_args!(
                "no heading found, so the first name is \"{name}\", on line {line}; \
                 --column HEADING names a heading"
            )),
            _ => {}
        }
        let (mut children, mut lines) = (Vec::new(), HashMap::new());
        for (line, name) in list.names {
            let child = identify(name).map_err(|error| about(format!("line {line}"), &error))?;
            match lines.insert(child.clone(), line) {
                None => children.push(child),
                Some(_) if may_repeat => {}
                Some(first) => {
                    return Err(invalid(format!(
                        "line {line}: \"{child}\" is on line {first} too; list it once"
                    )));
                }
            }
        }
        Ok(children)
    })
}
