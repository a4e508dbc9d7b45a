//! Public parameters, and all that is done with them.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rhibe::EncryptOptions;
use rhibe::frontend::BatchSealer;

use crate::arguments::{Bytes, Encoded, Moment, Name, Recipients, Unsigned};
use crate::batches::{Batch, Column, OpenedBatch, RowIds};
use crate::buffers::filled;
use crate::caller::released;
use crate::errors::exception;
use crate::evaluator::Derivation;
use crate::evaluators::{AnyEvaluator, with_evaluator};
use crate::files::{BinarySource, EncodedSource, Sink};
use crate::keys::{DecryptionKey, Derived, PrivateKey, UpdateKey, of_a_suite, reduce};
use crate::opening::{Message, opened};
use crate::seeking::{Input, Reader};
use crate::signatures::{Data, Wanted};
use crate::streams::{Decryptor, Encryptor};
use crate::values::{Identity, Object, Origin, Time};

pub(crate) fn bytes(aad: &Option<Bytes>) -> &[u8] {
    aad.as_deref().unwrap_or_default()
}

fn options<'a>(
    aad: &'a Option<Bytes>,
    armor: bool,
    signer: &'a Option<Derived>,
) -> EncryptOptions<'a> {
    let options = EncryptOptions::new().aad(bytes(aad)).armor(armor);
    signer.iter().fold(options, |options, key| options.signer(&key.0))
}

/// A system's public parameters.
///
/// They are the root of trust: get them, or their fingerprint, over a channel that you trust.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct PublicParams(pub(crate) rhibe::PublicParams);

of_a_suite!(public PublicParams {
    /// How many keys each authority can issue before it must grow.
    #[getter]
    fn capacity(&self) -> u64 {
        self.0.capacity()
    }

    /// The most names in an identity.
    #[getter]
    fn max_depth(&self) -> usize {
        self.0.max_depth()
    }

    /// The length of a period.
    #[getter]
    fn period_seconds(&self) -> u64 {
        self.0.period_seconds()
    }

    /// Whether "Alice" and "alice" are different names.
    #[getter]
    fn case_sensitive(&self) -> bool {
        self.0.case_sensitive()
    }

    /// Whether these are sender parameters, which cannot issue, update, derive or delegate.
    #[getter]
    fn is_sender_only(&self) -> bool {
        self.0.is_sender_only()
    }

    /// The part that encrypts and decrypts. It has the same fingerprint, and does not grow with N.
    fn sender_params(&self) -> Self {
        Self(self.0.sender_params())
    }

    /// The period that holds a Unix time, a datetime with a time zone, or a date at midnight UTC.
    ///
    /// A Unix time is in seconds. One that is plainly in milliseconds is refused.
    fn period_at(&self, py: Python<'_>, time: Moment) -> PyResult<u64> {
        released(py, || self.0.period_at(time.0))
    }

    /// When a period starts, in UTC. It ends when the next one starts.
    fn period_start(&self, period: Unsigned) -> PyResult<Time> {
        self.0.period_start(period.0).map(Time).map_err(exception)
    }

    /// The period that holds this moment.
    pub(crate) fn current_period(&self) -> PyResult<u64> {
        self.0.current_period().map_err(exception)
    }

    /// An identity as this system spells it. Every call that takes one applies this rule.
    fn normalize(&self, identity: Name) -> PyResult<Identity> {
        self.0.normalize(identity.0).map(Identity).map_err(exception)
    }

    /// Encrypts to one identity or a list of them, for one period.
    ///
    /// `aad` is not stored, and is needed again to decrypt. With `armor`, the bytes are ASCII text.
    /// The identities and the period can be read from the result, and nothing shows who sent it.
    /// With a decryption key for that period as `signer`, its recipients learn that.
    #[pyo3(signature = (to, period, plaintext, *, aad=None, armor=false, signer=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    pub(crate) fn encrypt<'py>(
        &self,
        py: Python<'py>,
        to: Recipients,
        period: Unsigned,
        plaintext: Bytes,
        aad: Option<Bytes>,
        armor: bool,
        signer: Option<Derived>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let mut encryptor = released(py, || self.0.encryptor(to.0, period.0, options(&aad, armor, &signer)))?;
        let length = encryptor.ciphertext_len(plaintext.len() as u64).try_into();
        let sealed = filled(py, length.map_err(|_| PyMemoryError::new_err(()))?, |mut output| {
            released(py, || {
                encryptor.update(&plaintext, &mut output)?;
                encryptor.finish(&mut output)
            })
        });
        Ok(sealed?.0)
    }

    /// Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor.
    ///
    /// With `sender`, it fails unless that name signed it, and with `recipient`, unless it was
    /// written to that name: see `open`.
    #[pyo3(signature = (key, ciphertext, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn decrypt<'py>(
        &self,
        py: Python<'py>,
        key: Derived,
        ciphertext: Encoded,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let wanted = Wanted { aad, sender, recipient, since };
        let begin = || wanted.for_decrypt(|aad| self.0.decryptor(&key.0, aad));
        Ok(opened(py, begin, &ciphertext.0)?.plaintext)
    }

    /// Decrypts, and says who signed. With `sender`, it fails unless that name did.
    ///
    /// A revoked key still signs for earlier periods, so a signature from before `since` raises
    /// SignatureError. The default is the previous period.
    ///
    /// A key also opens mail to the names below it, which may have been passed on. With `recipient`,
    /// it raises MismatchError unless the message was written to that name.
    #[pyo3(signature = (key, ciphertext, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn open<'py>(
        &self,
        py: Python<'py>,
        key: Derived,
        ciphertext: Encoded,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Message<'py>> {
        let wanted = Wanted { aad, sender, recipient, since };
        let begin = || wanted.for_open(|aad| self.0.decryptor(&key.0, aad));
        opened(py, begin, &ciphertext.0)
    }

    /// Encrypts all of one binary file object into another, in constant memory.
    ///
    /// With `armor`, the sink may be a text file.
    #[pyo3(signature = (to, period, source, sink, *, aad=None, armor=false, signer=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    pub(crate) fn encrypt_stream(
        &self,
        py: Python<'_>,
        to: Recipients,
        period: Unsigned,
        source: BinarySource,
        sink: Sink,
        aad: Option<Bytes>,
        armor: bool,
        signer: Option<Derived>,
    ) -> PyResult<()> {
        let sink = sink.checked(py, armor)?;
        released(py, || self.0.encrypt_stream(to.0, period.0, source, sink, options(&aad, armor, &signer)))
    }

    /// Decrypts all of one file object into another, in constant memory.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    #[pyo3(signature = (key, source, sink, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn decrypt_stream(
        &self,
        py: Python<'_>,
        key: Derived,
        source: EncodedSource,
        sink: Sink,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<()> {
        let wanted = Wanted { aad, sender, recipient, since };
        let sink = sink.checked(py, false)?;
        let begin = || wanted.for_decrypt(|aad| self.0.decryptor(&key.0, aad));
        released(py, || begin()?.open_stream(source, sink).map(drop))
    }

    /// `open`, as `decrypt_stream` reads and writes.
    #[pyo3(signature = (key, source, sink, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn open_stream(
        &self,
        py: Python<'_>,
        key: Derived,
        source: EncodedSource,
        sink: Sink,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Origin> {
        let (wanted, sink) = (Wanted { aad, sender, recipient, since }, sink.checked(py, false)?);
        released(py, || self.0.open_stream(&key.0, source, sink, wanted.options())).map(Origin)
    }

    /// Starts an encryption that takes its plaintext a piece at a time.
    #[pyo3(signature = (to, period, *, aad=None, armor=false, signer=None))]
    pub(crate) fn encryptor(
        &self,
        py: Python<'_>,
        to: Recipients,
        period: Unsigned,
        aad: Option<Bytes>,
        armor: bool,
        signer: Option<Derived>,
    ) -> PyResult<Encryptor> {
        let stream = released(py, || self.0.encryptor(to.0, period.0, options(&aad, armor, &signer)))?;
        Ok(Encryptor(Some(stream).into()))
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    #[pyo3(signature = (key, *, aad=None))]
    fn decryptor(&self, key: Derived, aad: Option<Bytes>) -> PyResult<Decryptor> {
        Ok(Decryptor(Some(self.0.decryptor(&key.0, bytes(&aad)).map_err(exception)?).into()))
    }

    /// `Keyring.reader`, with the key of the ciphertext's period.
    #[pyo3(signature = (key, source, *, aad=None, sender=None, recipient=None, since=None))]
    #[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
    fn reader(
        &self,
        py: Python<'_>,
        key: Derived,
        source: Input,
        aad: Option<Bytes>,
        sender: Option<Name>,
        recipient: Option<Name>,
        since: Option<Unsigned>,
    ) -> PyResult<Reader> {
        let wanted = Wanted { aad, sender, recipient, since };
        released(py, || self.0.reader(&key.0, source, wanted.options())).map(Reader)
    }

    /// Encrypts a list, an array or a series of bytes, for the cost of one message. None stays None.
    ///
    /// `aad` has each row's id, by position: bytes, str or int. Only that ties a record to its row.
    /// Lengths show, and so do missing cells. Any reader can forge records, so a batch cannot be
    /// signed. The key ends with the call: more cells need another batch.
    #[pyo3(signature = (to, period, cells, *, aad=None))]
    fn encrypt_batch(
        &self,
        py: Python<'_>,
        to: Recipients,
        period: Unsigned,
        cells: Column,
        aad: Option<RowIds>,
    ) -> PyResult<Batch> {
        cells.encrypt(py, aad, || BatchSealer::new(&self.0, to.0, period.0))
    }

    /// Opens a batch's header, with the key of a recipient or of its ancestor.
    fn open_batch(&self, py: Python<'_>, key: Derived, header: Encoded) -> PyResult<OpenedBatch> {
        released(py, || self.0.open_batch(&key.0, &header.0)).map(OpenedBatch)
    }

    /// Signs bytes or a binary file in the key's name, for its period. With `armor`, the signature
    /// is ASCII text. Every ancestor of that name can make one too.
    #[pyo3(signature = (key, data, *, armor=false))]
    fn sign<'py>(
        &self,
        py: Python<'py>,
        key: Derived,
        mut data: Data,
        armor: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let signature = released(py, || self.0.sign_stream(&key.0, data.reader(), armor))?;
        Ok(PyBytes::new(py, &signature))
    }

    /// The period in which `sender` signed bytes or a binary file. Otherwise it raises SignatureError.
    ///
    /// `since` is the oldest period whose signatures count, and by default the previous one.
    #[pyo3(signature = (signature, data, sender, *, since=None))]
    fn verify(
        &self,
        py: Python<'_>,
        signature: Encoded,
        mut data: Data,
        sender: Name,
        since: Option<Unsigned>,
    ) -> PyResult<u64> {
        let since = since.map(|period| period.0);
        released(py, || self.0.verify_stream(&signature.0, data.reader(), sender.0, since))
    }

    /// The decryption key for the update's period, checked.
    ///
    /// Raises RevokedError if the key is revoked. Suites with no evaluator ignore `evaluator`.
    #[pyo3(signature = (key, update, evaluator=None))]
    fn derive(
        &self,
        py: Python<'_>,
        key: &PrivateKey,
        update: &UpdateKey,
        evaluator: Option<AnyEvaluator>,
    ) -> PyResult<DecryptionKey> {
        with_evaluator(py, evaluator, |evaluator| self.0.derive(&key.0, &update.0, evaluator))
            .map(DecryptionKey)
    }

    /// The first half of `derive`: send its `request`, and pass the reply to its `finish`.
    fn begin_derive(
        &self,
        py: Python<'_>,
        key: &PrivateKey,
        update: &UpdateKey,
    ) -> PyResult<Derivation> {
        released(py, || self.0.begin_derive(&key.0, &update.0)).map(Derivation)
    }

    /// Narrows a decryption key to a descendant, for the same period.
    ///
    /// No revocation list is consulted, and the descendant need not be enrolled.
    fn delegate(
        &self,
        py: Python<'_>,
        key: Derived,
        identity: Name,
    ) -> PyResult<DecryptionKey> {
        released(py, || self.0.delegate(&key.0, identity.0)).map(DecryptionKey)
    }

    fn __repr__(&self) -> String {
        let params = &self.0;
        format!(
            "<rhibe.PublicParams of system {:.16}, {}, capacity {}, max_depth {}{}>",
            params.fingerprint(),
            params.suite(),
            params.capacity(),
            params.max_depth(),
            if params.is_sender_only() { ", sender only" } else { "" }
        )
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0.fingerprint() == other.0.fingerprint()
            && self.0.is_sender_only() == other.0.is_sender_only()
    }

    fn __hash__(&self) -> u64 {
        self.0.fingerprint().as_bytes().iter().fold(0, |hash, &byte| hash << 8 | u64::from(byte))
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> Object<'py> {
        reduce(slf)
    }
});
