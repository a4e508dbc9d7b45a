//! `age-plugin-rhibe`, which age, rage and sops start.

mod board;
mod lines;
mod reading;
mod relay;
mod sending;
mod stanza;

use std::ffi::OsString;
use std::io;

use age_plugin::{PluginHandler, run_state_machine};
use clap::Parser;

pub(crate) use self::lines::{Key, Network, Reader, Recipient, Source};
use self::reading::Readers;
use self::sending::Sender;
use crate::passphrase;
use crate::report::{note, usage};

/// The plugin with which age, rage and sops encrypt to a rhibe name. They start it themselves
#[derive(Parser)]
#[command(name = "age-plugin-rhibe", bin_name = "age-plugin-rhibe", version)]
#[command(
    arg_required_else_help = true,
    after_help = "\
Keep it on the PATH, and then:
  rhibe age-recipient --board ADDRESS eng/alice > recipients.txt
  rhibe age-identity --board ADDRESS --key alice.key -o identity.txt
  age -R recipients.txt -o note.age note.txt
  age -d -i identity.txt note.age"
)]
struct Plugin {
    /// The part of the protocol to speak on standard input and output
    #[arg(long, value_name = "STATE_MACHINE")]
    age_plugin: String,
}

impl PluginHandler for &Plugin {
    type RecipientV1 = Sender;
    type IdentityV1 = Readers;

    fn recipient_v1(self) -> io::Result<Sender> {
        Ok(Sender::default())
    }

    fn identity_v1(self) -> io::Result<Readers> {
        Ok(Readers::default())
    }
}

/// Runs the plugin for age, and returns its exit code. `args` starts with the program's name.
pub fn run_age_plugin(args: impl IntoIterator<Item = OsString>) -> u8 {
    let code = Plugin::try_parse_from(args).map_or_else(
        |error| usage(&error),
        |plugin| {
            relay::start()?;
            Ok(run_state_machine(&plugin.age_plugin, &plugin).map(|()| 0)?)
        },
    );
    passphrase::use_file(None);
    code.inspect_err(|error| note(format_args!("age-plugin-rhibe: {error}"))).unwrap_or(1)
}
