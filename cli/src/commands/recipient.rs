//! The one way in which a command reads a name to write to, or to expect.
//!
//! A mistake there shows only when nobody can read the file. A name may hold almost anything, so
//! what is merely unlikely gets a warning.

use std::path::Path;

use rhibe::{Identity, PublicParams, Result};

use super::options::read_list;
use crate::age::Recipient;
use crate::names::ListOptions;
use crate::report::{invalid, warn};

/// A name on the command line.
pub(super) fn read_recipient(params: &PublicParams, text: &str) -> Result<Identity> {
    let name = read(params, text)?;
    let doubt = if text.contains([',', ';', '<'])
        || name.names().iter().any(|name| name.matches('@').count() > 1)
    {
        "give each recipient as an argument of its own"
    } else if Path::new(text).is_file() {
        "it is also a file, but a list goes after encrypt's -R"
    } else {
        return Ok(name);
    };
    warn(format_args!("\"{text}\" is taken as one name; {doubt}"));
    Ok(name)
}

/// The names in a list, whose structure has already shown where each ends.
pub(super) fn read_recipients(
    params: &PublicParams,
    path: &Path,
    options: &ListOptions,
) -> Result<Vec<Identity>> {
    read_list(path, options, true, &|_| false, |name| read(params, &name.to_string()))
}

fn read(params: &PublicParams, text: &str) -> Result<Identity> {
    if let Some(Recipient { name, .. }) = Recipient::from_line(text.trim()) {
        return Err(invalid(format!(
            "this is a recipient for age; here, give its name, \"{name}\""
        )));
    }
    let name = params.normalize(text)?;
    if text.contains('*') {
        warn(format_args!(
            "\"{name}\" is taken as one name, since * is no wildcard; name each recipient, as mail \
             to a group opens only for the group's own key and those above it"
        ));
    } else if is_public_key(text.trim()) {
        warn(
            "a public key is taken as a name, so its private key will not open this; age takes those",
        );
    }
    Ok(name)
}

/// The two kinds that age takes.
fn is_public_key(text: &str) -> bool {
    let is_ages = bech32::decode(text).is_ok_and(|(label, _)| label.as_str().starts_with("age"));
    // The Base64 of an SSH key starts with the length of its type's name.
    is_ages
        || text
            .split_whitespace()
            .nth(1)
            .is_some_and(|key| key.starts_with("AAAA") && key.len() > 64)
}
