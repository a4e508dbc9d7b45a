//! What a signed ciphertext's payload holds: a *head*, then the text in signed blocks.
//!
//! The head is the blocks' public key, and the sender's signature of that key, the preamble and the
//! associated data.

use rand_core::CryptoRng;

use super::signed::{Signed, Subject};
use super::trust::Trust;
use crate::diagnostics::Result;
use crate::envelope::{BlockChecker, BlockKey, BlockPublicKey, BlockSigner, Preamble, forged};
use crate::envelope::{BlockReader, ChunkReader, Source, signed_length, unsigned_length};
use crate::format::kind::Kind;
use crate::format::unarmor::Output;
use crate::identity::Identity;
use crate::keys::{DecryptionKey, PublicParams};
use crate::limits::MAX_NAME_BYTES;
use crate::support::codec::Reader;
use crate::support::hash::{Hasher, Label, Secret, hash, prf};
use crate::support::random;

/// Every head of a system is padded to this, or a ciphertext's length would hint at its sender.
fn head_length(params: &PublicParams) -> Result<usize> {
    let depth = params.max_depth();
    let labels = 1 + depth * (1 + MAX_NAME_BYTES) + size_of::<u64>();
    Ok(size_of::<BlockPublicKey>() + labels + params.suite().prover()?.length(depth))
}

/// All that the sender signs but the blocks' key.
fn context(preamble: &[u8], aad: &[u8]) -> Hasher {
    let mut context = Hasher::new(Label::SignedMessage);
    for part in [preamble, aad] {
        context.put(&(part.len() as u64).to_be_bytes());
        context.put(part);
    }
    context
}

fn subject(mut context: Hasher, block_key: &[u8]) -> Subject {
    context.put(block_key);
    Subject { kind: Kind::SignedCiphertext, digest: context.finish() }
}

/// The head, and what signs the text after it.
pub(crate) fn begin_signing(
    params: &PublicParams,
    key: &DecryptionKey,
    preamble: &[u8],
    aad: &[u8],
    rng: &mut dyn CryptoRng,
) -> Result<(Vec<u8>, BlockSigner)> {
    let context = context(preamble, aad);
    // Whoever guessed the randomness could otherwise put any text under this signature.
    let of_key = Secret::new(hash(Label::NonceKey, |sink| key.0.elements.write(sink)));
    let block_key = BlockKey::new(&prf(&of_key, Label::BlockKey, |sink| {
        sink.put(&*random::secret(rng));
        sink.put(&context.clone().finish());
    }))?;
    let subject = subject(context, block_key.public());
    let (signed, mut head) = (Signed::new(params, key, subject, rng)?, block_key.public().to_vec());
    signed.write(&mut head);
    head.resize(head_length(params)?, 0);
    Ok((head, BlockSigner::new(block_key, signed.statement(params, subject))))
}

/// Takes a signed payload as it is decrypted, and releases only what its sender wrote.
pub(crate) struct Checking {
    params: PublicParams,
    period: u64,
    /// `None` for a plain decryption, which opens a message of any period.
    trust: Option<Trust>,
    context: Hasher,
    head: Vec<u8>,
    head_length: usize,
    /// Once the head holds.
    blocks: Option<(Identity, BlockChecker)>,
}

impl Checking {
    pub(crate) fn new(
        params: PublicParams,
        preamble: &Preamble<'_>,
        aad: &[u8],
        trust: Option<Trust>,
    ) -> Result<Self> {
        Ok(Self {
            head_length: head_length(&params).map_err(|_| forged())?,
            params,
            period: preamble.period,
            trust,
            context: context(preamble.bytes, aad),
            head: Vec::new(),
            blocks: None,
        })
    }

    /// The length of the text in `length` bytes of head and blocks, if any text has so many.
    pub(crate) fn text_length(&self, length: u64) -> Option<u64> {
        let blocks = length.checked_sub(self.head_length as u64)?;
        Some(unsigned_length(blocks)).filter(|text| signed_length(*text) == blocks)
    }

    pub(crate) fn push(&mut self, bytes: &[u8], output: Output<'_>) -> Result<()> {
        let (piece, rest) = bytes.split_at(bytes.len().min(self.head_length - self.head.len()));
        self.head.extend_from_slice(piece);
        if self.blocks.is_none() && self.head.len() == self.head_length {
            self.blocks = Some(self.check_head()?);
        }
        self.blocks.iter_mut().try_for_each(|(_, blocks)| blocks.push(rest, output))
    }

    pub(crate) fn finish(self, output: Output<'_>) -> Result<Option<Identity>> {
        let (sender, blocks) = self.into_blocks()?;
        blocks.finish(output).map(|()| sender)
    }

    /// Checks the head and the last block, for one that has been given nothing.
    pub(crate) fn into_reader(
        mut self,
        chunks: &mut ChunkReader,
        source: &mut dyn Source,
    ) -> Result<(Option<Identity>, BlockReader)> {
        let length = self.text_length(chunks.length()).ok_or_else(forged)?;
        self.head.resize(self.head_length, 0);
        chunks.read(source, 0, &mut self.head)?;
        self.blocks = Some(self.check_head()?);
        let (sender, blocks) = self.into_blocks()?;
        Ok((sender, BlockReader::new(blocks, chunks, source, length)?))
    }

    /// With the sender, unless a plain decryption has opened a signature that does not count.
    fn into_blocks(self) -> Result<(Option<Identity>, BlockChecker)> {
        let (sender, blocks) = self.blocks.ok_or_else(forged)?;
        let counts = self.trust.is_some()
            || Trust::default().check(&self.params, Some(&sender), self.period).is_ok();
        Ok((counts.then_some(sender), blocks))
    }

    fn check_head(&self) -> Result<(Identity, BlockChecker)> {
        let (params, reader) = (&self.params, &mut Reader::new(&self.head));
        let block_key: BlockPublicKey = reader.array()?;
        let signed = Signed::read(reader, params.id).map_err(|_| forged())?;
        if signed.period != self.period || reader.rest().iter().any(|&byte| byte != 0) {
            return Err(forged());
        }
        let subject = subject(self.context.clone(), &block_key);
        signed.check(params, subject)?;
        self.trust.iter().try_for_each(|it| it.check(params, Some(&signed.signer), self.period))?;
        let blocks = BlockChecker::new(block_key, signed.statement(params, subject));
        Ok((signed.signer, blocks))
    }
}
