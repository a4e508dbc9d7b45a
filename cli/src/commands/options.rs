//! Arguments that several commands share.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use rhibe::{Authority, Evaluator, EvaluatorKey, Identity, PublicParams, Result, Suite};
use rhibe_http::RemoteEvaluator;

use crate::files::load;
use crate::names::{ListOptions, parse_names};
use crate::period::{When, seconds};
use crate::report::{about, invalid, note, storage, warn};

pub(super) const DATABASE: &str = "authority.db";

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

/// Opens an authority by its folder, or by its database.
pub(super) fn open_authority(path: &Path) -> Result<Authority> {
    let database = if path.is_file() { path.to_owned() } else { path.join(DATABASE) };
    if matches!(database.try_exists(), Ok(false)) {
        return Err(storage(
            path,
            "no authority is here; make one with `rhibe setup` or `rhibe join`",
        ));
    }
    Authority::open(database)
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
    load(path, PublicParams::from_bytes).inspect(|params| warn_if_insecure(params.suite()))
}

/// A path in a variable. A Compose file or a CI job leaves one empty, where it means none.
pub(super) fn variable(name: impl AsRef<OsStr>) -> Option<PathBuf> {
    std::env::var_os(name).filter(|it| !it.to_string_lossy().trim().is_empty()).map(PathBuf::from)
}

pub(super) fn warn_if_insecure(suite: Suite) {
    if suite.backend.is_insecure() {
        warn(format_args!("{} keeps no secret; use it only for study", suite.backend));
    }
}

#[derive(Args)]
pub(super) struct Period {
    /// A period's number, a date in UTC (2030-01-31), a time (2030-01-31T09:00Z), now or next
    #[arg(long, value_name = "T", default_value = "now")]
    pub(super) period: When,
}

#[derive(Args)]
pub(super) struct EvaluatorChoice {
    /// The evaluator's key file or URL, where the suite has an evaluator
    #[arg(long, value_name = "KEY|URL", env = "RHIBE_EVALUATOR", hide_env_values = true)]
    evaluator: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Timeout {
    /// How long one request to a URL may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value = RemoteEvaluator::DEFAULT_TIMEOUT.as_secs().to_string())]
    pub(super) timeout: Duration,
}

impl EvaluatorChoice {
    pub(super) fn given(&self, timeout: Duration) -> Option<impl Evaluator + Send + Sync + use<>> {
        self.evaluator.clone().map(|path| evaluator_at(path, timeout))
    }

    /// Runs `work` with the evaluator, for a command that has no board to name one.
    pub(super) fn with<T>(
        &self,
        timeout: &Timeout,
        work: impl FnOnce(Option<&dyn Evaluator>) -> T,
    ) -> T {
        let lacking = |_: &[u8]| {
            Err(invalid(
                "this suite needs an evaluator here; pass --evaluator with its URL or key file",
            ))
        };
        match self.given(timeout.timeout) {
            Some(evaluator) => work(Some(&evaluator)),
            None => work(Some(&lacking)),
        }
    }
}

/// The evaluator of a key file or a URL. It is loaded only if the suite asks it something.
pub(super) fn evaluator_at(path: PathBuf, timeout: Duration) -> impl Evaluator + Send + Sync {
    let loaded = OnceLock::new();
    move |request: &[u8]| {
        let evaluator = match loaded.get() {
            Some(evaluator) => evaluator,
            None => load_evaluator(&path, timeout).map(|new| loaded.get_or_init(|| new))?,
        };
        evaluator.evaluate(request)
    }
}

fn load_evaluator(path: &Path, timeout: Duration) -> Result<Box<dyn Evaluator + Send + Sync>> {
    let text = path.to_string_lossy();
    if text.contains("://") {
        return Ok(Box::new(RemoteEvaluator::new(&text, timeout)?));
    }
    // A mistyped URL may hold a password, so it is not quoted.
    if text.contains([':', '@']) && !path.exists() {
        return Err(invalid("--evaluator names no file; a URL starts with http:// or https://"));
    }
    Ok(Box::new(load(path, EvaluatorKey::from_bytes)?))
}

#[derive(Args)]
pub(super) struct Names {
    /// One name, or the whole path of a direct child
    #[arg(required_unless_present = "from", conflicts_with = "from")]
    #[arg(conflicts_with_all = ["column", "header", "no_header", "delimiter", "encoding", "verbatim"])]
    name: Option<String>,
    /// A list of names: plain text or CSV, or - for standard input
    #[arg(long, value_name = "LIST")]
    from: Option<PathBuf>,
    #[command(flatten)]
    list: ListOptions,
}

impl Names {
    /// The children that are named, each once. A repeat is an error unless it `may_repeat`.
    pub(super) fn read(&self, authority: &Authority, may_repeat: bool) -> Result<Vec<Identity>> {
        let Some(path) = &self.from else {
            return self.name.iter().map(|name| authority.child_identity(name)).collect();
        };
        read_list(path, &self.list, may_repeat, |name| authority.child_identity(name))
    }
}

/// The identities that `identify` makes of a list, each once.
pub(super) fn read_list(
    path: &Path,
    options: &ListOptions,
    may_repeat: bool,
    identify: impl Fn(Identity) -> Result<Identity>,
) -> Result<Vec<Identity>> {
    load(path, |bytes| {
        let list = parse_names(bytes, options)?;
        match (list.header, list.names.first()) {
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
