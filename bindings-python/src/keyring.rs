//! A reader's keys, and all that is done with them.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rhibe::frontend::KeyFolder;
use rhibe::{FolderCache, ReaderKey, ReencryptOptions};

use crate::arguments::{Bytes, Encoded, Name, Passphrase, Recipients, Unsigned, argument};
use crate::batches::OpenedBatch;
use crate::board::{AnyBoard, Board, not_pickled};
use crate::callbacks::Progress;
use crate::caller::released;
use crate::errors::{exception, wrong_type};
use crate::evaluators::AnyEvaluator;
use crate::files::{BinarySource, EncodedSource, Sink};
use crate::hints::alias;
use crate::keys::{DecryptionKey, Derived, PrivateKey};
use crate::network::AnyTransport;
use crate::opening::{Message, opened};
use crate::params::{PublicParams, bytes};
use crate::seeking::{Input, Reader};
use crate::signatures::Wanted;
use crate::streams::{Decryptor, Encryptor};
use crate::values::{Object, Origin};
use crate::writing::{Output, Unopened, Writer, reencrypt};

/// One key, or several.
struct Keys(Vec<ReaderKey>);

argument!(Keys, alias!("Keys"), |value| {
    let one = |value: &Bound<'_, PyAny>| match value.cast::<PrivateKey>() {
        Ok(key) => Some(ReaderKey::from(key.get().0.clone())),
        Err(_) => Some(value.cast::<DecryptionKey>().ok()?.get().0.clone().into()),
    };
    let wrong = |found: &Bound<'_, PyAny>| {
        wrong_type(
            "a PrivateKey, a DecryptionKey or a list of them (load one with from_bytes)",
            found,
        )
    };
    if let Some(key) = one(value) {
        return Ok(Self(vec![key]));
    }
    if value.is_instance_of::<PyBytes>() {
        return Err(wrong(value));
    }
    let items = value.try_iter().map_err(|_| wrong(value))?;
    let keys = items.map(|item| item.and_then(|item| one(&item).ok_or_else(|| wrong(&item))));
    keys.collect::<PyResult<_>>().map(Self)
});

/// Another system: a keyring there, or only its board.
enum Target {
    Keyring(Box<rhibe::Keyring>),
    Board(AnyBoard),
}

argument!(Target, alias!("Target"), |value| match value.cast::<Keyring>() {
    Ok(keyring) => Ok(Self::Keyring(keyring.get().0.clone().into())),
    Err(_) => value.extract().map(Self::Board),
});

/// A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks,
/// derives, and remembers the decryption key. Threads may share it.
///
/// `board` is a `Board` or an address, which needs no fingerprint here. `keys` is one key or a list:
/// private keys, old and new or an ancestor's, and saved decryption keys. `evaluator` replaces those
/// that the board lists. It remembers `max_keys` decryption keys, by default 128. With a folder as
/// `key_cache` it also keeps them there, **in the clear**.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Keyring(rhibe::Keyring);

impl Keyring {
    fn sending(
        &self,
        py: Python<'_>,
        sign: bool,
    ) -> PyResult<(PublicParams, Unsigned, Option<Derived>)> {
        if sign {
            let (params, key) = released(py, || rhibe::frontend::signer(&self.0))?;
            return Ok((PublicParams(params), Unsigned(key.period()), Some(Derived(key))));
        }
        let params = self.board().sender_params(py)?;
        let period = Unsigned(params.current_period()?);
        Ok((params, period, None))
    }

    pub(crate) fn of_folder(
        board: rhibe::Board,
        keys: Vec<rhibe::PrivateKey>,
        evaluator: Option<AnyEvaluator>,
    ) -> PyResult<Self> {
        let keys = Keys(keys.into_iter().map(Into::into).collect());
        Self::new(AnyBoard::Open(board.into()), keys, evaluator, None, None)
    }
}

#[pymethods]
impl Keyring {
    #[new]
    #[pyo3(signature = (board, keys, *, evaluator=None, max_keys=None, key_cache=None))]
    fn new(
        board: AnyBoard,
        keys: Keys,
        evaluator: Option<AnyEvaluator>,
        max_keys: Option<Unsigned>,
        key_cache: Option<PathBuf>,
    ) -> PyResult<Self> {
        let lacking = || crate::errors::invalid("a keyring needs at least one key");
        let board = board.of_system(keys.0.first().ok_or_else(lacking)?.fingerprint())?;
        let mut keyring = rhibe::Keyring::new(&board, keys.0).map_err(exception)?;
        if let Some(evaluator) = evaluator {
            keyring = keyring.evaluator(evaluator);
        }
        if let Some(Unsigned(count)) = max_keys {
            keyring = keyring.max_keys(count.try_into().unwrap_or(usize::MAX));
        }
        if let Some(folder) = key_cache {
            keyring = keyring.key_cache(FolderCache::new(folder));
        }
        Ok(Self(keyring))
    }

    /// The keys that `login` or `rhibe accept` put in the key folder: `folder`, RHIBE_HOME, or the platform's.
    ///
    /// They are the chosen system's, unless `fingerprint` names another. Locked ones need their
    /// `passphrase`. It signs in the user's own name.
    #[staticmethod]
    #[pyo3(signature = (fingerprint=None, *, folder=None, passphrase=None, evaluator=None))]
    fn load(
        py: Python<'_>,
        fingerprint: Option<Name>,
        folder: Option<PathBuf>,
        passphrase: Option<Passphrase>,
        evaluator: Option<AnyEvaluator>,
    ) -> PyResult<Self> {
        let (board, keys) = released(py, || {
            let folder = KeyFolder::new(folder)?.unlocking(passphrase.as_deref());
            let system = fingerprint.map_or_else(|| folder.chosen(), |text| text.0.parse())?;
            Ok((rhibe::Board::at(folder.address(system)?)?, folder.keys(system)?))
        })?;
        Self::of_folder(board.transport(AnyTransport::web(None)?), keys, evaluator)
    }

    /// The same keyring, which signs as this one of its names, such as a team's.
    fn signing_as(&self, name: Name) -> PyResult<Self> {
        self.0.signing_as(name.0).map(Self).map_err(exception)
    }

    /// The same keyring, which fetches every update whole. Otherwise it asks for one node of a large
    /// `tree` update, from which the host can learn the key's index.
    fn without_ranges(&self) -> Self {
        Self(self.0.without_ranges())
    }

    /// Its board, which has the fingerprint of its keys.
    #[getter]
    fn board(&self) -> Board {
        Board(self.0.board().clone())
    }

    /// Encrypts as its board does. With `sign`, the recipients learn that its keys' holder wrote it.
    #[pyo3(signature = (to, plaintext, *, sign=false, aad=None, armor=false))]
    fn encrypt<'py>(
        &self,
        py: Python<'py>,
        to: Recipients,
        plaintext: Bytes,
        sign: bool,
        aad: Option<Bytes>,
        armor: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (params, period, signer) = self.sending(py, sign)?;
        params.encrypt(py, to, period, plaintext, aad, armor, signer)
    }

    /// `encrypt`, from one binary file object into another, in constant memory.
    #[pyo3(signature = (to, source, sink, *, sign=false, aad=None, armor=false))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn encrypt_stream(
        &self,
        py: Python<'_>,
        to: Recipients,
        source: BinarySource,
        sink: Sink,
        sign: bool,
        aad: Option<Bytes>,
        armor: bool,
    ) -> PyResult<()> {
        let (params, period, signer) = self.sending(py, sign)?;
        params.encrypt_stream(py, to, period, source, sink, aad, armor, signer)
    }

    /// `encrypt`, a piece at a time.
    #[pyo3(signature = (to, *, sign=false, aad=None, armor=false))]
    fn encryptor(
        &self,
        py: Python<'_>,
        to: Recipients,
        sign: bool,
        aad: Option<Bytes>,
        armor: bool,
    ) -> PyResult<Encryptor> {
        let (params, period, signer) = self.sending(py, sign)?;
        params.encryptor(py, to, period, aad, armor, signer)
    }

    /// `Board.writer`. With `sign`, the recipients learn that its keys' holder wrote it.
    #[pyo3(signature = (sink, to, *, sign=false, aad=None, armor=false))]
    fn writer(
        &self,
        py: Python<'_>,
        sink: Output,
        to: Recipients,
        sign: bool,
        aad: Option<Bytes>,
        armor: bool,
    ) -> PyResult<Writer> {
        Writer::new(py, &sink, self.encryptor(py, to, sign, aad, armor)?, armor)
    }

    /// Decrypts a binary or armored ciphertext, of any period.
    ///
    /// Raises RevokedError if every key is revoked then, NotPublishedError if the board lacks that
    /// period, and BoardError if it cannot be reached.
    /// With `sender`, it fails unless that name signed it, and with `recipient`, unless it was
    /// written to that name: see `open`.
    #[pyo3(signature = (ciphertext, *, aad=None, sender=None, recipient=None, since=None))]
    fn decrypt<'py>(
        &self,
        py: Python<'py>,
        ciphertext: Encoded,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let wanted = Wanted { aad, sender, recipient, since };
        let begin = || wanted.for_decrypt(|aad| self.0.decryptor(aad));
        Ok(opened(py, begin, &ciphertext.0)?.plaintext)
    }

    /// Decrypts, and says who signed. With `sender`, it fails unless that name did.
    ///
    /// A revoked key still signs for earlier periods, so a signature from before `since` raises
    /// SignatureError. The default is the previous period.
    ///
    /// A key also opens mail to the names below it, which may have been passed on. With `recipient`,
    /// it raises MismatchError unless the message was written to that name.
    #[pyo3(signature = (ciphertext, *, aad=None, sender=None, recipient=None, since=None))]
    fn open<'py>(
        &self,
        py: Python<'py>,
        ciphertext: Encoded,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Message<'py>> {
        let wanted = Wanted { aad, sender, recipient, since };
        let begin = || wanted.for_open(|aad| self.0.decryptor(aad));
        opened(py, begin, &ciphertext.0)
    }

    /// Decrypts all of one file object into another, in constant memory.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    #[pyo3(signature = (source, sink, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn decrypt_stream(
        &self,
        py: Python<'_>,
        source: EncodedSource,
        sink: Sink,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<()> {
        let wanted = Wanted { aad, sender, recipient, since };
        let sink = sink.checked(py, false)?;
        let begin = || wanted.for_decrypt(|aad| self.0.decryptor(aad));
        released(py, || begin()?.open_stream(source, sink).map(drop))
    }

    /// `open`, as `decrypt_stream` reads and writes.
    #[pyo3(signature = (source, sink, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn open_stream(
        &self,
        py: Python<'_>,
        source: EncodedSource,
        sink: Sink,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Origin> {
        let (wanted, sink) = (Wanted { aad, sender, recipient, since }, sink.checked(py, false)?);
        released(py, || self.0.open_stream(source, sink, wanted.options())).map(Origin)
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    #[pyo3(signature = (*, aad=None))]
    fn decryptor(&self, aad: Option<Bytes>) -> PyResult<Decryptor> {
        Ok(Decryptor(Some(self.0.decryptor(bytes(&aad)).map_err(exception)?).into()))
    }

    /// A binary file that decrypts only what is read of `source`: a path, or all of a file object.
    ///
    /// It checks the end first, so a cut file never looks like a shorter one. With `sender`, it fails
    /// unless that name signed it: see `open`. Armor and pipes are read forwards.
    #[pyo3(signature = (source, *, aad=None, sender=None, recipient=None, since=None))]
    fn reader(
        &self,
        py: Python<'_>,
        source: Input,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Reader> {
        let wanted = Wanted { aad, sender, recipient, since };
        released(py, || self.0.reader(source, wanted.options())).map(Reader)
    }

    /// Opens a batch's header, of any period.
    fn open_batch(&self, py: Python<'_>, header: Encoded) -> PyResult<OpenedBatch> {
        released(py, || self.0.open_batch(&header.0)).map(OpenedBatch)
    }

    /// Encrypts `source` again into `sink`, for the current period and under a new key. That takes it
    /// from a leaver who has not copied it yet. Each is a path, and one may be both, or a file object,
    /// which is read from where it stands, and as a sink must be empty.
    ///
    /// `after` is the last period that the leaver can read, and must be over. Only other recipients
    /// (`to`) or another system (`to_board`, best as your Keyring there) need none. It refuses to lose a
    /// signature without `drop_signature`, and to write what you cannot open without `allow_unreadable`.
    ///
    /// It returns False for a ciphertext that needs no change, and copies that one unchecked.
    /// `progress(done, total)` counts the source's bytes. For a file object, `total` is 0.
    #[pyo3(signature = (
        source, sink, *, after=None, to=None, to_board=None, aad=None, armor=None,
        drop_signature=false, allow_unreadable=false, progress=None
    ))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn reencrypt(
        &self,
        py: Python<'_>,
        source: Unopened,
        sink: Output,
        after: Option<Unsigned>,
        to: Option<Recipients>,
        to_board: Option<Target>,
        aad: Option<Bytes>,
        armor: Option<bool>,
        drop_signature: bool,
        allow_unreadable: bool,
        progress: Option<Progress>,
    ) -> PyResult<bool> {
        let options = ReencryptOptions::new().after(after.map(|it| it.0)).aad(bytes(&aad));
        let options = options.armor(armor).drop_signature(drop_signature);
        let options = to.into_iter().fold(options, |options, to| options.to(to.0));
        let options = match to_board {
            Some(Target::Keyring(keyring)) => options.to_keyring(&keyring),
            Some(Target::Board(board)) => options.to_board(&board.open()?),
            None => options,
        };
        reencrypt(
            py,
            &self.0,
            (source, sink),
            &options.allow_unreadable(allow_unreadable),
            progress,
        )
    }

    /// A decryption key for `period`, from whichever of its keys gives one. To sign, use `signing_key`.
    fn key(&self, py: Python<'_>, period: Unsigned) -> PyResult<DecryptionKey> {
        released(py, || self.0.key(period.0)).map(DecryptionKey)
    }

    /// `key`, in the name that it signs as: that of all its keys, or the person's own if they are
    /// from a grant. Otherwise it must be told, with `signing_as`.
    fn signing_key(&self, py: Python<'_>, period: Unsigned) -> PyResult<DecryptionKey> {
        released(py, || self.0.signing_key(period.0)).map(DecryptionKey)
    }

    fn __repr__(&self) -> String {
        format!("<rhibe.Keyring on '{}'>", self.0.board().address())
    }

    fn __reduce__<'py>(&self, _py: Python<'py>) -> Object<'py> {
        Err(not_pickled("Keyring", "the address and the keys"))
    }
}
