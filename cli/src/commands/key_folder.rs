//! The key folder, where it stands in for `--board` and `--key`.

use clap::{Arg, Command};
use rhibe::Result;
use rhibe::frontend::KeyFolder;

use crate::passphrase::{at_terminal, unlocking, wants_passphrase};

/// Whether the user has made a request.
pub(super) fn is_in_use() -> bool {
    KeyFolder::new(None).is_ok_and(|folder| folder.is_in_use())
}

/// The command as it is with no key folder, so that what is left out is an error of usage.
pub(super) fn require_its_options(command: Command) -> Command {
    let required = |arg: Arg| arg.required(true);
    let place =
        |command: Command| command.mut_arg("params", |arg| arg.required_unless_present("board"));
    match command.get_name() {
        "decrypt" | "reencrypt" | "sign" | "age-identity" => {
            place(command).mut_arg("key", required)
        }
        "encrypt" | "verify" | "join" | "age-recipient" => place(command),
        "status" => command.mut_arg("board", required),
        _ => command,
    }
}

/// Runs `work`, and again with a passphrase if it meets a locked file.
pub(super) fn unlocked<T>(folder: &KeyFolder, work: impl Fn(&KeyFolder) -> Result<T>) -> Result<T> {
    match work(folder) {
        Err(error) if wants_passphrase(&error) => {
            let attempt = |passphrase: &str| work(&folder.unlocking(Some(passphrase)));
            unlocking(&folder.path().to_string_lossy(), &mut at_terminal, attempt)
        }
        result => result,
    }
}
