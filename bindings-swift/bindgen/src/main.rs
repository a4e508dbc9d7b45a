//! `rhibe-bindgen swift|kotlin LIBRARY CONFIG DIR` writes the bridge to a built library.
//!
//! UniFFI makes everything public. Here it is all made internal, so that no app can come to depend
//! on a name that another version of UniFFI would change.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use uniffi_bindgen::bindings::{GenerateOptions, TargetLanguage, generate};

fn main() -> Result<(), Box<dyn Error>> {
    let usage = "usage: rhibe-bindgen swift|kotlin LIBRARY CONFIG DIR";
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [language, library, config, dir] = arguments.as_slice() else { return Err(usage.into()) };
    let (language, file, hide): (_, _, fn(&str) -> String) = match language.as_str() {
        "swift" => (TargetLanguage::Swift, "Bridge.swift", hide_swift),
        "kotlin" => (TargetLanguage::Kotlin, "rhibe/bridge/rhibe.kt", hide_kotlin),
        _ => return Err(usage.into()),
    };
    generate(GenerateOptions {
        languages: vec![language],
        source: library.into(),
        config_override: Some(config.into()),
        out_dir: dir.into(),
        ..GenerateOptions::default()
    })?;
    let file = Path::new(dir).join(file);
    let hidden: String = fs::read_to_string(&file)?.lines().map(|line| hide(line) + "\n").collect();
    Ok(fs::write(file, hidden)?)
}

fn hide_swift(line: &str) -> String {
    if line.starts_with("import RhibeFFI") {
        return format!("internal {line}");
    }
    let words = line.split(' ').filter(|word| !matches!(*word, "public" | "open"));
    words.collect::<Vec<_>>().join(" ")
}

/// Hiding the top level hides every member. The templates indent it by at most one space.
fn hide_kotlin(line: &str) -> String {
    const DECLARATIONS: [&str; 9] =
        ["abstract", "class", "data", "fun", "inline", "interface", "object", "open", "sealed"];
    if line.contains("::class) fun `native") {
        // A top-level function that throws, named as all of ours are.
        return line.replacen(" fun ", " internal fun ", 1);
    }
    let line = line.strip_prefix("public ").unwrap_or(line);
    match line.strip_prefix(' ').unwrap_or(line).split_once(' ') {
        Some((first, _)) if DECLARATIONS.contains(&first) => format!("internal {line}"),
        _ => line.into(),
    }
}
