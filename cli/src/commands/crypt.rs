//! `encrypt`, `decrypt`, and the parameters that are enough for both.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::{DecryptionKey, EncryptOptions, ErrorKind, Result};

use super::options::{Params, Period};
use crate::files::{Content, Input, Output, STANDARD, is_standard, load};
use crate::progress::Metered;
use crate::report::{storage, warn};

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
    params: Params,
    /// A whole path, such as eng/alice. Repeat -r for each recipient
    #[arg(short, long, value_name = "IDENTITY", required = true)]
    recipient: Vec<String>,
    #[command(flatten)]
    when: Period,
    /// Write text, which survives mail and PowerShell's >
    #[arg(short, long)]
    armor: bool,
    #[command(flatten)]
    transfer: Transfer,
}

/// Whether it could be a line of addresses. A name may hold any of this, so it is no error.
fn looks_like_several(name: &str) -> bool {
    name.contains([',', ';', '<']) || name.split('/').any(|name| name.matches('@').count() > 1)
}

impl Encrypt {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?;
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
        let others = [self.params.path()];
        self.transfer.run("encrypting", public(self.armor), &others, |source, sink, aad| {
            let options = EncryptOptions::new().aad(aad).armor(self.armor);
            params.encrypt_stream(&self.recipient, period, source, sink, options)
        })
    }
}

#[derive(Args)]
#[command(after_help = "\
With -o, the file appears only if the whole message is sound. A pipe gets each part once it is
checked, so discard what came through unless the exit code is 0.")]
pub(crate) struct Decrypt {
    #[command(flatten)]
    params: Params,
    /// A decryption key for the ciphertext's period, from `rhibe derive`
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    #[command(flatten)]
    transfer: Transfer,
}

impl Decrypt {
    pub(super) fn run(self) -> Result<()> {
        let params = self.params.load()?;
        let key = load(&self.key, DecryptionKey::from_bytes)?;
        let others = [self.params.path(), &self.key];
        self.transfer.run("decrypting", Content::Plaintext, &others, |source, sink, aad| {
            params.decrypt_stream(&key, source, sink, aad)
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
