//! What a board says about itself.

use std::io::Read;

use super::inspect::Value;
use crate::board::Manifest;
use crate::diagnostics::Result;

/// What a `board.json` claims, as [`Info::fields`](crate::Info::fields) would give it.
pub fn inspect_manifest(source: impl Read) -> Result<Vec<(&'static str, Value)>> {
    let Manifest { fingerprint, authority_id, authority, evaluators, .. } = Manifest::read(source)?;
    let facts = [
        ("kind", Some(Value::Text("board".into()))),
        ("format_version", Some(Value::Number(Manifest::VERSION))),
        ("fingerprint", Some(Value::Text(fingerprint.to_string()))),
        ("identity", authority.map(Value::Text)),
        ("authority_id", authority_id.map(|id| Value::Text(id.to_string()))),
        ("evaluators", Some(Value::List(evaluators))),
    ];
    Ok(facts.into_iter().filter_map(|(name, fact)| Some((name, fact?))).collect())
}
