//! `encrypt`, `decrypt`, and the parameters that are enough for both.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::{DecryptionKey, EncryptOptions, ErrorKind, Keyring, ReaderKey, Result};

use super::options::{EvaluatorChoice, Params, Period, read_list};
use super::place::Place;
use crate::files::{Content, Input, Output, STANDARD, is_standard, load};
use crate::names::ListOptions;
use crate::progress::Metered;
use crate::report::{advise, storage, warn};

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
}

impl Transfer {
    /// Runs `work` from the input to the output. `others` are the other files that were read.
    fn run(
        &self,
        label: &'static str,
        content: Content,
        others: &[&Path],
        work: impl FnOnce(&mut dyn Read, &mut Output, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut input = Input::open(&self.input)?;
        let mut output =
            Output::open(&self.output, content, &[others, &[&self.input]].concat(), 0)?;
        let typed = is_standard(&self.input) && io::stdin().is_terminal();
        let shown = is_standard(&self.output) && io::stdout().is_terminal();
        let length = input.length;
        let mut source = Metered::new(&mut input, label, length, !typed && !shown);
        let result = work(&mut source, &mut output, self.aad.as_deref().unwrap_or("").as_bytes());
        drop(source);
        result.map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => error,
            _ => input.blame(error),
        })?;
        output.finish()
    }
}

fn public(armor: bool) -> Content {
    if armor { Content::Armor } else { Content::Binary }
}

#[derive(Args)]
#[command(after_help = "\
Anyone can read the recipients and the period from the ciphertext, and nothing shows who sent it.
Nothing checks that a recipient exists. Every ancestor of a recipient can decrypt too.")]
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
    #[command(flatten)]
    transfer: Transfer,
    #[command(flatten)]
    list: ListOptions,
}

/// Whether it could be a line of addresses. A name may hold any of this, so it is no error.
fn looks_like_several(name: &str) -> bool {
    name.contains([',', ';', '<']) || name.split('/').any(|name| name.matches('@').count() > 1)
}

impl Encrypt {
    pub(super) fn run(self) -> Result<()> {
        let params = self.place.open(None, false)?.sender_params()?;
        let period = self.when.period.resolve(&params)?;
        let input = &self.transfer.input;
        if !is_standard(input) && matches!(input.try_exists(), Ok(false)) {
            return Err(storage(
                input,
                "there is no such file; if it is a recipient, put -r before it",
            ));
        }
        for name in self.recipient.iter().filter(|name| looks_like_several(name)) {
            warn(format_args!("\"{name}\" is taken as one name; repeat -r for each recipient"));
        }
        let to = self.recipient.iter().map(|name| params.normalize(name));
        let (mut to, mut others) = (to.collect::<Result<Vec<_>>>()?, self.place.inputs());
        for path in &self.from {
            to.extend(read_list(path, &self.list, true, |name| params.normalize(name))?);
            others.push(path);
        }
        self.transfer.run("encrypting", public(self.armor), &others, |source, sink, aad| {
            let options = EncryptOptions::new().aad(aad).armor(self.armor);
            params.encrypt_stream(&to, period, source, sink, options)
        })
    }
}

#[derive(Args)]
#[command(after_help = "\
With -o, the file appears only if the whole message is sound. A pipe gets each part once it is
checked, so discard what came through unless the exit code is 0.")]
pub(crate) struct Decrypt {
    #[command(flatten)]
    place: Place,
    /// Your private key, which needs the board, or a decryption key. Repeat --key for each
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true, required = true)]
    key: Vec<PathBuf>,
    #[command(flatten)]
    evaluator: EvaluatorChoice,
    /// Keep each period's decryption key in the cache folder, in the clear, and use those kept
    #[arg(long, conflicts_with = "no_cache")]
    keep_keys: bool,
    #[command(flatten)]
    transfer: Transfer,
}

impl Decrypt {
    pub(super) fn run(self) -> Result<()> {
        let keys = self.key.iter().map(|path| load(path, |bytes| self.read_key(bytes)));
        let keys = keys.collect::<Result<Vec<_>>>()?;
        let derives = keys.iter().any(|key| matches!(key, ReaderKey::Private(_)));
        let board = self.place.open(keys.first().map(ReaderKey::fingerprint), derives)?;
        let mut keyring = Keyring::new(&board, keys)?;
        if let Some(evaluator) = self.evaluator.given(self.place.timeout()) {
            keyring = keyring.evaluator(evaluator);
        }
        if self.keep_keys {
            keyring = keyring.key_cache(self.place.key_cache()?);
        }
        let others =
            [self.place.inputs(), self.key.iter().map(PathBuf::as_path).collect()].concat();
        self.transfer.run("decrypting", Content::Plaintext, &others, |source, sink, aad| {
            keyring.decrypt_stream(source, sink, aad)
        })
    }

    fn read_key(&self, bytes: &[u8]) -> Result<ReaderKey> {
        if self.place.has_board() {
            return ReaderKey::from_bytes(bytes);
        }
        DecryptionKey::from_bytes(bytes).map(ReaderKey::from).map_err(|error| {
            let is_private = ReaderKey::from_bytes(bytes).is_ok();
            if is_private { advise(&error, "with --board, a private key is enough") } else { error }
        })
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
