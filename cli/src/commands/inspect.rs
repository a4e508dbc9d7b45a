//! `inspect`.

use std::io::Read;
use std::path::PathBuf;

use clap::Args;
use rhibe::frontend::{MANIFEST, Summary, inspect_manifest};
use rhibe::{Result, Value};
use serde_json::json;

use super::options::{DATABASE, find_database};
use crate::files::{Input, is_database};
use crate::report::say;

#[derive(Args)]
#[command(after_help = "What a ciphertext says of itself is only a claim until it is decrypted.")]
pub(crate) struct Inspect {
    /// Any rhibe file, an authority's or a board's folder, or - for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub(super) fn run(self) -> Result<()> {
        let fields = self.fields()?;
        if self.json {
            let object = fields.into_iter().map(|(name, value)| (name, json!(value)));
            return say(format_args!("{:#}", object.collect::<serde_json::Value>()));
        }
        let lines: Vec<_> = fields.into_iter().map(|(name, value)| line(name, value)).collect();
        say(lines.join("\n"))
    }

    fn fields(&self) -> Result<Vec<(&'static str, Value)>> {
        let manifest =
            if self.file.is_dir() { self.file.join(MANIFEST) } else { self.file.clone() };
        if manifest.ends_with(MANIFEST) && manifest.exists() && !self.file.join(DATABASE).exists() {
            let mut input = Input::open(&manifest)?;
            return inspect_manifest(&mut input).map_err(|error| input.context(error));
        }
        if !self.file.is_dir() {
            let (mut input, mut head) = (Input::open(&self.file)?, Vec::new());
            input.by_ref().take(16).read_to_end(&mut head)?;
            if !is_database(&head) || input.length.is_none() {
                let info = rhibe::inspect_stream(head.chain(&mut input));
                return Ok(info.map_err(|error| input.context(error))?.fields());
            }
        }
        let Summary { export, indexes_used, grows, shards } =
            Summary::read(&find_database(&self.file)?)?;
        let mut fields = rhibe::inspect(&export)?.fields();
        fields.push(("indexes_used", Value::Number(indexes_used)));
        fields.push(("grows", Value::Flag(grows)));
        fields.push(("shards", Value::Number(shards)));
        Ok(fields)
    }
}

fn line(name: &str, value: Value) -> String {
    let text = match value {
        Value::Text(text) if text.is_empty() => "(the root)".into(),
        Value::Text(text) => text,
        Value::Number(number) => number.to_string(),
        Value::Flag(flag) => if flag { "yes" } else { "no" }.into(),
        Value::List(texts) => texts.join(&format!("\n{:16}", "")),
    };
    format!("{name:16}{text}")
}
