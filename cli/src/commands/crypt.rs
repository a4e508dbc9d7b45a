//! `encrypt`, `decrypt`, and the parameters that are enough for both.

use std::cell::Cell;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use rhibe::frontend::{KeyFolder, fingerprint_in};
use rhibe::{EncryptOptions, Error, ErrorKind, Fingerprint, Keyring, Kind, ReadOptions, Result};

use super::key_folder;
use super::keyring::{Deriving, Signer, find_keys, inputs};
use super::options::{Params, Period};
use super::place::Place;
use super::recipient::{read_recipient, read_recipients};
use super::signatures::{Since, signed_by};
use crate::environment::variable;
use crate::files::{Content, Input, Output, STANDARD, is_standard, spare_if_cut_short};
use crate::names::ListOptions;
use crate::period::describe;
use crate::progress::Bar;
use crate::report::{advise, invalid, note, storage};

#[derive(Args)]
struct Transfer {
    /// Associated data: not stored, and needed again to decrypt
    #[arg(long, value_name = "TEXT")]
    aad: Option<String>,
    /// Where to write, or - for standard output
    #[arg(short, long, value_name = "OUT", default_value = STANDARD)]
    output: PathBuf,
    /// What to read, or - for standard input
    #[arg(value_name = "IN", default_value = STANDARD)]
    input: PathBuf,
    /// The input, if its start has been looked at.
    #[arg(skip)]
    opened: Cell<Option<Input>>,
}

impl Transfer {
    /// The system that the ciphertext claims, where the folder has several.
    fn system(&self, folder: &KeyFolder) -> Result<Fingerprint> {
        if folder.systems()?.len() < 2 {
            return folder.chosen();
        }
        let mut input = Input::open(&self.input)?;
        let kinds = [Kind::Ciphertext, Kind::SignedCiphertext];
        let claimed = input.peek(|start| fingerprint_in(start, &kinds))?;
        self.opened.set(Some(input));
        claimed.map_or_else(|| folder.chosen(), Ok)
    }

    /// Runs `work` from the input to the output. `others` are the other files that were read.
    fn run<T>(
        &self,
        label: &'static str,
        content: Content,
        others: &[&Path],
        work: impl FnOnce(&mut dyn Read, &mut Output, &[u8]) -> Result<T>,
    ) -> Result<T> {
        let mut input = self.opened.take().map_or_else(|| Input::open(&self.input), Ok)?;
        let mut output =
            Output::open(&self.output, content, &[others, &[&self.input]].concat(), 0)?;
        let typed = is_standard(&self.input) && io::stdin().is_terminal();
        let shown = is_standard(&self.output) && io::stdout().is_terminal();
        let mut bar = Bar::bytes(label, input.length, !typed && !shown);
        let mut source = bar.meter(&mut input).take(u64::MAX);
        let result = work(&mut source, &mut output, self.aad.as_deref().unwrap_or("").as_bytes());
        let taken = u64::MAX - source.limit();
        drop(bar);
        let value = result.map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => error,
            _ => input.context(error),
        })?;
        // A ciphertext shows by itself whether it is whole.
        if let Some(old) =
            output.replaces().filter(|_| input.is_piped && content != Content::Plaintext)
        {
            spare_if_cut_short(&old, taken)?;
        }
        output.finish().map(|()| value)
    }
}

fn public(armor: bool) -> Content {
    if armor { Content::Armor } else { Content::Binary }
}

#[derive(Args)]
#[command(after_help = "\
Anyone can read the recipients and the period from the ciphertext, and nothing shows who sent it,
unless you sign: then its recipients learn your name.
Nothing checks that a recipient exists. Every ancestor of a recipient can decrypt too.")]
#[command(group = ArgGroup::new("signing").arg("signer").requires("sign"))]
pub(crate) struct Encrypt {
    #[command(flatten)]
    place: Place,
    /// A whole path, such as eng/alice. Repeat -r for each recipient
    #[arg(short, long, value_name = "IDENTITY", required_unless_present = "from")]
    recipient: Vec<String>,
    /// A list of whole paths: plain text or CSV. Repeat -R for each list
    #[arg(short = 'R', long = "recipients-file", value_name = "LIST")]
    from: Vec<PathBuf>,
    #[command(flatten)]
    when: Period,
    /// Write text, which survives mail and PowerShell's >
    #[arg(short, long)]
    armor: bool,
    /// Sign in your name
    #[arg(long)]
    sign: bool,
    /// For --sign: your private key, or a decryption key. Repeat --key for each [env: RHIBE_KEY]
    #[arg(long, value_name = "FILE", requires = "sign")]
    key: Vec<PathBuf>,
    #[command(flatten)]
    signer: Signer,
    #[command(flatten)]
    deriving: Deriving,
    #[command(flatten)]
    transfer: Transfer,
    #[command(flatten)]
    list: ListOptions,
}

impl Encrypt {
    /// The variable is read only here: a sender who has set it has not thereby asked to sign.
    fn signer(&mut self) -> Result<Keyring> {
        if self.key.is_empty() {
            self.key.extend(variable("RHIBE_KEY"));
        }
        if self.key.is_empty() && !key_folder::is_in_use() {
            return Err(invalid("--sign needs your key; give --key, or set RHIBE_KEY"));
        }
        let keys = find_keys(&mut self.place, &self.key, KeyFolder::chosen)?;
        self.signer.of(self.deriving.keyring(&self.place, keys)?)
    }

    pub(super) fn run(mut self) -> Result<()> {
        let signer = self.sign.then(|| self.signer()).transpose()?;
        self.place.or_key_folder(None)?;
        let params = match &signer {
            Some(keyring) => keyring.board().sender_params()?,
            None => self.place.open(None, false)?.sender_params()?,
        };
        let period = self.when.period.resolve(&params)?;
        let input = &self.transfer.input;
        if !is_standard(input) && matches!(input.try_exists(), Ok(false)) {
            return Err(storage(
                input,
                "there is no such file; if it is a recipient, put -r before it",
            ));
        }
        let to = self.recipient.iter().map(|name| read_recipient(&params, name));
        let (mut to, mut others) =
            (to.collect::<Result<Vec<_>>>()?, inputs(&self.place, &self.key));
        for path in &self.from {
            to.extend(read_recipients(&params, path, &self.list)?);
            others.push(path);
        }
        let key = signer.map(|keyring| keyring.signing_key(period)).transpose()?;
        self.transfer.run("encrypting", public(self.armor), &others, |source, sink, aad| {
            let options = EncryptOptions::new().aad(aad).armor(self.armor);
            params.encrypt_stream(
                &to,
                period,
                source,
                sink,
                key.iter().fold(options, EncryptOptions::signer),
            )
        })
    }
}

#[derive(Args)]
#[command(after_help = "\
With -o, the file appears only if the whole message is sound. A pipe gets each part once it is
checked, so discard what came through unless the exit code is 0.
Anyone can write an unsigned message. To rely on who wrote one, pass --from.
Your key also opens mail to the names below yours. To rely on whom it was for, pass --to.")]
pub(crate) struct Decrypt {
    #[command(flatten)]
    place: Place,
    /// Your private key, which needs the board, or a decryption key. Repeat --key for each
    /// [default: the key folder's]
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: Vec<PathBuf>,
    #[command(flatten)]
    deriving: Deriving,
    /// Fail, before any plaintext, unless this whole path signed it
    #[arg(long, value_name = "IDENTITY")]
    from: Option<String>,
    /// Fail, before any plaintext, unless it was written to this whole path
    #[arg(long, value_name = "IDENTITY")]
    to: Option<String>,
    #[command(flatten)]
    since: Since,
    #[command(flatten)]
    transfer: Transfer,
}

impl Decrypt {
    pub(super) fn run(mut self) -> Result<()> {
        let mut is_foreign = false;
        let keys = find_keys(&mut self.place, &self.key, |folder| {
            // Any other system could vouch for a name.
            let is_checked = self.from.is_some() || self.to.is_some();
            let system =
                if is_checked { folder.chosen()? } else { self.transfer.system(folder)? };
            is_foreign = system != folder.chosen()?;
            Ok(system)
        })?;
        let keyring = self.deriving.keyring(&self.place, keys)?;
        let params = keyring.board().sender_params()?;
        self.from
            .iter()
            .chain(&self.to)
            .try_for_each(|name| read_recipient(&params, name).map(drop))?;
        let since = self.since.resolve(&params)?;
        // With neither option, a message of any period opens.
        let is_plain = self.from.is_none() && since.is_none();
        let options = ReadOptions::new().sender(self.from.as_deref()).since(since);
        let others = inputs(&self.place, &self.key);
        let decrypt = |source: &mut dyn Read, sink: &mut Output, aad: &[u8]| {
            let mut decryptor = keyring.decryptor(aad)?;
            self.to.iter().try_for_each(|recipient| decryptor.expect_recipient(recipient))?;
            let decryptor = if is_plain { decryptor } else { decryptor.with_options(options)? };
            decryptor.open_stream(source, sink)
        };
        let origin = self.transfer.run("decrypting", Content::Plaintext, &others, decrypt);
        let is_keyless = |error: &Error| {
            self.key.is_empty() && self.to.is_none() && error.kind() == ErrorKind::Mismatch
        };
        let origin = origin.map_err(|error| match is_keyless(&error) {
            true => advise(&error, "If you have joined a team since your grant, ask for another."),
            false => error,
        })?;
        match &origin.sender {
            Some(_) if is_foreign => note(format_args!(
                "it is signed, but not in your chosen system; to rely on a name of {}, pass that \
                 as --board",
                keyring.board().address()
            )),
            Some(sender) => note(format_args!(
                "{}, and written to \"{}\"",
                signed_by(&params, sender, origin.period),
                origin.recipient
            )),
            None if origin.is_signed => note(format_args!(
                "its signature is for period {}, too far from now to name a sender; see --since",
                describe(&params, origin.period)
            )),
            None if !is_plain => note("it is not signed, so anyone may have written it"),
            None => {}
        }
        Ok(())
    }
}

#[derive(Args)]
#[command(after_help = "\
They have the same fingerprint as the full parameters, and do not grow with the capacity.")]
pub(crate) struct SenderParams {
    #[command(flatten)]
    params: Params,
    /// Write text
    #[arg(short, long)]
    armor: bool,
    /// Where to write, or - for standard output
    #[arg(short, long, value_name = "OUT", default_value = STANDARD)]
    output: PathBuf,
}

impl SenderParams {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?.sender_params();
        let output = Output::open(&self.output, public(self.armor), &[self.params.path()], 0)?;
        output.put(&if self.armor { params.to_armor().into_bytes() } else { params.to_bytes() })
    }
}
