//! The commands. Each has its arguments beside its work, and leaves every rule to the library.

mod age;
mod audit;
mod authority;
mod children;
mod crypt;
mod demo;
mod derive;
mod devices;
mod inspect;
mod issue;
mod key_folder;
mod keyring;
mod locking;
mod login;
mod options;
mod place;
mod publish;
mod recipient;
mod reencrypt;
mod roster;
mod serve_keys;
mod signatures;
mod status;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, CommandFactory, FromArgMatches, Parser};
use clap_complete::Shell;
use rhibe::Result;

use crate::environment::variable;
use crate::files::{Content, Output, STANDARD};
use crate::passphrase;

const PASSPHRASE_FILE: &str = "passphrase_file";

const AFTER_HELP: &str = "\
A first system:
  rhibe setup root --scheme tree
  rhibe issue root alice -o alice.key
  rhibe publish root --board board
  rhibe encrypt --board board -r alice -o note.rhibe note.txt
  rhibe decrypt --board board --key alice.key note.rhibe
  rhibe revoke root alice --period next

Exit codes:
  0 done, 2 usage, 11 revoked, 12 mismatch, 13 decryption, 14 format, 15 invalid input,
  16 already issued, 17 unknown child, 18 capacity, 19 evaluator, 20 verification, 21 storage,
  23 internal, 24 not published, 25 board, 26 needs resume, 27 signature, 28 passphrase,
  29 sign-in, 130 interrupted, 141 output closed";

/// Revocable hierarchical identity-based encryption
#[derive(Parser)]
#[command(name = "rhibe", bin_name = "rhibe", version, after_help = AFTER_HELP)]
#[command(arg = passphrase_file())]
pub(crate) enum Command {
    /// Show each scheme at work on a file, with real sizes and times
    Demo(demo::Demo),
    /// Make a new system, and its root authority
    Setup(authority::Setup),
    /// Become a sub-authority, with a key from the authority above
    Join(authority::Join),
    /// Enrol a name or a list of names, and write their private keys
    Issue(issue::Issue),
    /// Leave a name, a list of names or a holder out of the updates, from a period on
    Revoke(children::Revoke),
    /// Take back a revocation that is not published yet
    Unrevoke(children::Unrevoke),
    /// Make a staff list the roster, and revoke whoever has left it
    Sync(roster::Sync),
    /// Let someone have keys again who was removed or revoked
    Admit(roster::Admit),
    /// Sign in, and have this device's keys
    Login(login::Login),
    /// Ask an operator for this device's keys
    Request(devices::Request),
    /// Answer a request with a person's keys, sealed to her device
    Grant(devices::Grant),
    /// Put the keys of a grant in your key folder
    Accept(devices::Accept),
    /// List what your key folder holds
    Keys(devices::Keys),
    /// List an authority's children
    List(children::List),
    /// Say who did what to an authority, and when
    Log(audit::Log),
    /// List the holders who can open a file
    Readers(audit::Readers),
    /// Make the decryption key of someone who is gone, as the root
    Recover(audit::Recover),
    /// Let an authority open another shard whenever it is full
    Grow(children::Grow),
    /// Write the updates that a board lacks; run it every few minutes
    Publish(publish::Publish),
    /// Say whether today's mail can be read, and if not, why
    Status(status::Status),
    /// Write the public update for a period
    Update(derive::Update),
    /// Make a period's decryption key from a private key and an update
    Derive(derive::Derive),
    /// Narrow a decryption key to a descendant
    Delegate(derive::Delegate),
    /// Encrypt to one or more identities, for a period
    Encrypt(crypt::Encrypt),
    /// Decrypt with the key of a recipient, or of its ancestor
    Decrypt(crypt::Decrypt),
    /// Move files to the current period, out of a leaver's reach, or to other readers
    Reencrypt(reencrypt::Reencrypt),
    /// Sign a file in your name, for a period
    Sign(signatures::Sign),
    /// Check that a name signed a file
    Verify(signatures::Verify),
    /// Describe any rhibe file or authority, without showing a secret
    Inspect(inspect::Inspect),
    /// Write the small part of the parameters that encrypts and decrypts
    SenderParams(crypt::SenderParams),
    /// Copy an authority to a new folder, even while it is in use
    Backup(authority::Backup),
    /// Put a key, an export or an authority under a passphrase, or change its passphrase
    Lock(locking::SetLock),
    /// Take the passphrase off a key, an export or an authority
    Unlock(locking::Unlock),
    /// Print the recipient with which age and sops encrypt to a name
    AgeRecipient(age::AgeRecipient),
    /// Write the identity with which age and sops decrypt
    AgeIdentity(age::AgeIdentity),
    /// Answer evaluator requests over HTTP
    Serve(crate::serve::Serve),
    /// Grant keys over HTTP to whoever signs in with OpenID Connect
    ServeKeys(serve_keys::ServeKeys),
    /// Print a script of completions for a shell
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl Command {
    /// The command, and its deadline.
    pub(crate) fn read(
        args: &[OsString],
    ) -> std::result::Result<(Self, Option<Duration>), clap::Error> {
        let unset_if_empty = |arg: Arg| match arg.get_env() {
            Some(name) if std::env::var_os(name).is_some() && variable(name).is_none() => {
                arg.env(None)
            }
            _ => arg,
        };
        let parse = |adjust: fn(clap::Command) -> clap::Command| {
            let command = Self::command().mut_subcommands(|it| adjust(it.mut_args(unset_if_empty)));
            command.try_get_matches_from(args).map_err(mention_variable)
        };
        let matches = parse(key_folder::require_its_options).or_else(|error| {
            let is_lacking = error.kind() == ErrorKind::MissingRequiredArgument;
            if is_lacking && !key_folder::is_in_use() { Err(error) } else { parse(|it| it) }
        })?;
        let given = matches.get_one::<PathBuf>(PASSPHRASE_FILE).cloned();
        passphrase::use_file(given.or_else(|| variable(passphrase::VARIABLE)));
        let deadline =
            matches.subcommand().and_then(|(_, own)| own.try_get_one("deadline").ok()?);
        Ok((Self::from_arg_matches(&matches)?, deadline.copied()))
    }

    /// The exit code, unless it fails.
    pub(crate) fn run(self) -> Result<u8> {
        let done = match self {
            Self::Demo(command) => command.run(),
            Self::Setup(command) => command.run(),
            Self::Join(command) => command.run(),
            Self::Issue(command) => command.run(),
            Self::Revoke(command) => command.run(),
            Self::Unrevoke(command) => command.run(),
            Self::Sync(command) => command.run(),
            Self::Admit(command) => command.run(),
            Self::Login(command) => command.run(),
            Self::Request(command) => command.run(),
            Self::Grant(command) => command.run(),
            Self::Accept(command) => command.run(),
            Self::Keys(command) => command.run(),
            Self::Log(command) => command.run(),
            Self::Readers(command) => command.run(),
            Self::Recover(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Grow(command) => command.run(),
            Self::Publish(command) => command.run(),
            Self::Status(command) => return command.run(),
            Self::Update(command) => command.run(),
            Self::Derive(command) => command.run(),
            Self::Delegate(command) => command.run(),
            Self::Encrypt(command) => command.run(),
            Self::Decrypt(command) => command.run(),
            Self::Reencrypt(command) => return command.run(),
            Self::Sign(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::SenderParams(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Lock(command) => command.run(),
            Self::Unlock(command) => command.run(),
            Self::AgeRecipient(command) => command.run(),
            Self::AgeIdentity(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::ServeKeys(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "rhibe", &mut script);
                Output::open(STANDARD.as_ref(), Content::Armor, &[], 0)?.put(&script)
            }
        };
        done.map(|()| 0)
    }
}

/// Any command may meet a locked file.
fn passphrase_file() -> Arg {
    Arg::new(PASSPHRASE_FILE)
        .long("passphrase-file")
        .value_name("FILE")
        .value_parser(clap::value_parser!(PathBuf))
        .global(true)
        .display_order(100)
        .help("Read the passphrase from a file, and ask nobody [env: RHIBE_PASSPHRASE_FILE]")
}

fn mention_variable(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::Strings(missing)) = error.get(ContextKind::InvalidArg)
        && missing.iter().any(|arg| arg.starts_with("--params"))
    {
        let tip = "RHIBE_PARAMS can give --params; encrypt, decrypt, sign, verify and join also take --board or RHIBE_BOARD, or what `rhibe login` or `rhibe request` has saved";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}
