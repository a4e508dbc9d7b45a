//! `sign` and `verify`, and what the command says of a signature.

use std::path::PathBuf;

use clap::Args;
use rhibe::frontend::KeyFolder;
use rhibe::{Identity, PublicParams, Result};

use super::keyring::{Deriving, Signer, find_keys, inputs};
use super::options::Period;
use super::place::Place;
use super::recipient::read_recipient;
use crate::files::{Content, Input, Output, STANDARD, load_small};
use crate::period::{When, describe};
use crate::report::note;

#[derive(Args)]
pub(super) struct Since {
    /// The oldest period whose signatures count, as a number or a date [default: the previous one]
    #[arg(long, value_name = "T")]
    since: Option<When>,
}

impl Since {
    pub(super) fn resolve(&self, params: &PublicParams) -> Result<Option<u64>> {
        self.since.map(|when| when.resolve(params)).transpose()
    }
}

pub(super) fn signed_by(params: &PublicParams, sender: &Identity, period: u64) -> String {
    format!("signed by \"{sender}\", for period {}", describe(params, period))
}

#[derive(Args)]
#[command(after_help = "\
Every ancestor of your name can sign in it too, and so can the evaluator.")]
pub(crate) struct Sign {
    #[command(flatten)]
    place: Place,
    /// Your private key, which needs the board, or a decryption key. Repeat --key for each
    /// [default: the key folder's]
    #[arg(long, value_name = "FILE", env = "RHIBE_KEY", hide_env_values = true)]
    key: Vec<PathBuf>,
    #[command(flatten)]
    deriving: Deriving,
    #[command(flatten)]
    signer: Signer,
    #[command(flatten)]
    when: Period,
    /// Where to write, or - for standard output
    #[arg(short, long, value_name = "SIGNATURE", default_value = STANDARD)]
    output: PathBuf,
    /// What to read, or - for standard input
    #[arg(value_name = "IN", default_value = STANDARD)]
    input: PathBuf,
}

impl Sign {
    pub(super) fn run(mut self) -> Result<()> {
        let keys = find_keys(&mut self.place, &self.key, KeyFolder::chosen)?;
        let keyring = self.signer.of(self.deriving.keyring(&self.place, keys)?)?;
        let params = keyring.board().sender_params()?;
        let key = keyring.signing_key(self.when.period.resolve(&params)?)?;
        let input = Input::open(&self.input)?;
        let read = [inputs(&self.place, &self.key), vec![&self.input]].concat();
        Output::open(&self.output, Content::Armor, &read, 0)?
            .put(&params.sign_stream(&key, input, true)?)
    }
}

#[derive(Args)]
#[command(after_help = "\
A revoked key still signs for the periods before its revocation, so an old signature needs --since.")]
pub(crate) struct Verify {
    #[command(flatten)]
    place: Place,
    /// Who must have signed: a whole path, such as eng/alice
    #[arg(long, value_name = "IDENTITY")]
    from: String,
    /// The file that `sign` wrote
    #[arg(long, value_name = "SIGNATURE")]
    signature: PathBuf,
    #[command(flatten)]
    since: Since,
    /// What to read, or - for standard input
    #[arg(value_name = "IN", default_value = STANDARD)]
    input: PathBuf,
}

impl Verify {
    pub(super) fn run(mut self) -> Result<()> {
        self.place.or_key_folder(None)?;
        let params = self.place.open(None, false)?.sender_params()?;
        let (sender, since) = (read_recipient(&params, &self.from)?, self.since.resolve(&params)?);
        let period = load_small(&self.signature, |signature| {
            params.verify_stream(signature, Input::open(&self.input)?, &sender, since)
        })?;
        note(signed_by(&params, &sender, period));
        Ok(())
    }
}
