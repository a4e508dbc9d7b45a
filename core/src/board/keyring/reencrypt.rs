//! Moving a ciphertext to a later period, to other recipients, or to another system.

use std::collections::HashSet;
use std::io::{self, Read, Write};

use super::Keyring;
use crate::board::Board;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::envelope::{Preamble, pump};
use crate::format::kind::Kind;
use crate::format::unarmor::Unarmor;
use crate::identity::Identity;
use crate::keys::PublicParams;
use crate::message::decrypt::Decryptor;
use crate::message::encrypt::{EncryptOptions, Encryptor};
use crate::message::start::Start;
use crate::net::{Io, Task};

/// Choices for [`Keyring::reencrypt`]. It needs [`after`](Self::after), other recipients, or
/// another system.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReencryptOptions {
    after: Option<u64>,
    to: Option<Vec<String>>,
    board: Option<Board>,
    keyring: Option<Keyring>,
    aad: Vec<u8>,
    armor: Option<bool>,
    drop_signature: bool,
    allow_unreadable: bool,
}

impl ReencryptOptions {
    /// The same recipients, system and form, and no associated data.
    pub fn new() -> Self {
        Self::default()
    }

    /// The last period that the leaver can read, in the keyring's system. It must be over.
    pub fn after(self, period: impl Into<Option<u64>>) -> Self {
        Self { after: period.into(), ..self }
    }

    /// These recipients, in place of the ciphertext's.
    pub fn to(self, identities: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { to: Some(identities.into_iter().map(|it| it.to_string()).collect()), ..self }
    }

    /// Writes for the system of this keyring, which must be able to open the result.
    pub fn to_keyring(self, keyring: &Keyring) -> Self {
        Self { board: Some(keyring.board.clone()), keyring: Some(keyring.clone()), ..self }
    }

    /// Writes for the system of this board. With no key there, it needs
    /// [`allow_unreadable`](Self::allow_unreadable).
    pub fn to_board(self, board: &Board) -> Self {
        Self { board: Some(board.clone()), keyring: None, ..self }
    }

    /// The associated data that the sender used. The result has the same.
    pub fn aad(self, aad: &[u8]) -> Self {
        Self { aad: aad.into(), ..self }
    }

    /// Whether to write text. The default is the ciphertext's own form.
    pub fn armor(self, armor: impl Into<Option<bool>>) -> Self {
        Self { armor: armor.into(), ..self }
    }

    /// Takes a signed ciphertext too. The result is unsigned, since a signature covers the period
    /// and the recipients.
    pub fn drop_signature(self, drop_signature: bool) -> Self {
        Self { drop_signature, ..self }
    }

    /// Writes even what the caller's own keys cannot open.
    pub fn allow_unreadable(self, allow_unreadable: bool) -> Self {
        Self { allow_unreadable, ..self }
    }

    /// The earliest period of the `new` system that will do.
    fn earliest(&self, old: &PublicParams, new: &PublicParams) -> Result<u64> {
        let Some(after) = self.after else {
            if self.to.is_none() && old.id == new.id {
                return Err(Error::invalid(
                    "give `after`, the last period that the leaver can read; only a change of \
                     recipients or of system needs none",
                ));
            }
            return Ok(0);
        };
        // By the time, since two systems may count periods differently.
        let end = after.saturating_add(1).saturating_mul(old.period_seconds());
        let earliest = end.div_ceil(new.period_seconds());
        if new.current_period()? < earliest {
            return Err(Error::invalid(format!(
                "whoever can read period {} can read what is written now; try again in period {}",
                old.clock().describe(after),
                new.clock().describe(earliest)
            )));
        }
        Ok(earliest)
    }
}

impl Keyring {
    /// Encrypts `source` again into `sink`, for the current period, under a new key, in constant
    /// memory. That takes it from a leaver who has not copied it yet.
    ///
    /// It gives false for a ciphertext that needs no change, and copies that one unchecked. So after
    /// any success, `sink` can take the place of `source`. After an error, discard it.
    pub fn reencrypt(
        &self,
        mut source: impl Read,
        mut sink: impl Write,
        options: &ReencryptOptions,
    ) -> Result<bool> {
        let work = Reencryption::new(self, &mut source, options)?;
        let is_needed = work.is_needed();
        work.run(&mut source, &mut sink).map(|()| is_needed)
    }
}

/// Fails as [`Keyring::reencrypt`] would for any ciphertext.
pub fn check_reencrypt(keyring: &Keyring, options: &ReencryptOptions) -> Result<()> {
    let new = options.board.as_ref().unwrap_or(&keyring.board).sender_params()?;
    options.earliest(&keyring.board.sender_params()?, &new).map(drop)
}

/// A ciphertext's start, and what is wanted of it.
struct Plan {
    keyring: Keyring,
    old: PublicParams,
    options: ReencryptOptions,
    start: Start,
}

impl Plan {
    fn new(
        keyring: &Keyring,
        old: PublicParams,
        source: &mut dyn Read,
        options: &ReencryptOptions,
    ) -> Result<Self> {
        let start = Start::read(source, Kind::CIPHERTEXTS)?;
        Ok(Self { keyring: keyring.clone(), old, options: options.clone(), start })
    }

    /// The one that `io` must reach.
    fn board(&self) -> &Board {
        self.options.board.as_ref().unwrap_or(&self.keyring.board)
    }

    /// `None` if the ciphertext needs no change.
    async fn encryptor(&self, io: &Io) -> Result<Option<Encryptor>> {
        let (options, new) = (&self.options, self.board().load_sender(io).await?);
        let (earliest, preamble) = (options.earliest(&self.old, &new)?, self.start.preamble()?);
        let present: Vec<Identity> = preamble.stanzas.iter().map(|it| it.0.clone()).collect();
        let mut period = new.current_period()?;
        let to = match &options.to {
            Some(to) => new.addressees(to, period)?,
            None => new.addressees(&present, period)?,
        };
        let armor = options.armor.unwrap_or(self.start.is_armor);
        if preamble.system == new.id {
            let are_same = to.iter().collect::<HashSet<_>>() == present.iter().collect();
            if preamble.period >= earliest && are_same && armor == self.start.is_armor {
                return Ok(None);
            }
            // An earlier period may be open to someone whom this one is not.
            period = period.max(preamble.period);
        }
        self.keyring.system.check(Kind::Ciphertext, &preamble.system)?;
        self.keyring.choose(preamble.period, Some(&preamble))?;
        if preamble.kind == Kind::SignedCiphertext && !options.drop_signature {
            return Err(Error::signature(
                "it is signed, and no signature can move to another ciphertext; to lose it, pass \
                 drop_signature (--drop-signature)",
            ));
        }
        let encryptor = new.begin_encrypt(
            &to,
            period,
            EncryptOptions::new().aad(&options.aad).armor(armor),
            None,
        )?;
        if !options.allow_unreadable {
            self.find_key(io, &encryptor.preamble()?).await.map_err(unreadable)?;
        }
        Ok(Some(encryptor))
    }

    async fn find_key(&self, io: &Io, result: &Preamble<'_>) -> Result<()> {
        let keyring = self.options.keyring.as_ref().unwrap_or(&self.keyring);
        let (wanted, held) = (result.system.fingerprint, keyring.system.fingerprint);
        if wanted != held {
            let advice = "give your key of the new system too, as a keyring (a second --key)";
            return Err(Error::mismatched("system", wanted, held, advice));
        }
        keyring
            .find(io, keyring.choose(result.period, Some(result))?, result.period)
            .await
            .map(drop)
    }
}

fn unreadable(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Mismatch | ErrorKind::Revoked | ErrorKind::NotPublished => error.preceded_by(
            "your keys could not open the result, so nothing is written without allow_unreadable \
             (--allow-unreadable)",
        ),
        _ => error,
    }
}

/// The first half of [`Keyring::reencrypt`], which has read only the ciphertext's start.
pub struct Reencryption {
    taken: Vec<u8>,
    is_armor: bool,
    streams: Option<(Decryptor, Encryptor)>,
}

impl Reencryption {
    /// It refuses all that it can before any output is made.
    pub fn new(
        keyring: &Keyring,
        source: &mut dyn Read,
        options: &ReencryptOptions,
    ) -> Result<Self> {
        let plan = Plan::new(keyring, keyring.board.sender_params()?, source, options)?;
        let encryptor = plan.board().block(async |io| plan.encryptor(io).await)?;
        let mut decryptor = keyring.decryptor(&options.aad)?;
        decryptor.refuse_other_text();
        let is_armor = options.armor.unwrap_or(plan.start.is_armor);
        Ok(Self { taken: plan.start.taken, is_armor, streams: encryptor.map(|it| (decryptor, it)) })
    }

    /// If not, [`Self::run`] only copies.
    pub fn is_needed(&self) -> bool {
        self.streams.is_some()
    }

    /// Whether the result is text.
    pub fn is_armor(&self) -> bool {
        self.is_armor
    }

    /// How many bytes of the source it has read.
    pub fn taken(&self) -> u64 {
        self.taken.len() as u64
    }

    /// For one that is not needed. It reads armor to its end, where an older ciphertext may follow.
    pub fn skip(self, rest: &mut dyn Read) -> Result<()> {
        if self.is_armor { self.run(rest, &mut io::sink()) } else { Ok(()) }
    }

    /// Takes the rest of the source.
    pub fn run(self, rest: &mut dyn Read, sink: &mut dyn Write) -> Result<()> {
        let mut source = self.taken.chain(rest);
        let Some((decryptor, encryptor)) = self.streams else {
            let mut unarmor = Unarmor::default();
            pump(&mut source, |piece| {
                unarmor.push(piece, &mut |_| Ok(()))?;
                Ok(sink.write_all(piece).map(|()| true)?)
            })?;
            return unarmor.finish().and_then(|()| Ok(sink.flush()?));
        };
        let mut writer = encryptor.into_writer(sink);
        decryptor.open_stream(source, &mut writer)?;
        writer.finish().map(drop)
    }
}

/// [`Reencryption::new`], for a binding that joins the two streams itself. `old` is the keyring's
/// parameters. The task asks the new board, and gives `None` if the ciphertext needs no change.
pub fn begin_reencrypt(
    keyring: &Keyring,
    old: PublicParams,
    decryptor: &mut Decryptor,
    source: &mut dyn Read,
    options: &ReencryptOptions,
) -> Result<Task<Option<Encryptor>>> {
    let plan = Plan::new(keyring, old, source, options)?;
    decryptor.refuse_other_text();
    Ok(plan.board().clone().begin(|io| async move { plan.encryptor(&io).await }))
}
