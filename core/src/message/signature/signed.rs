//! One signature: its labels, and a proof that covers them.

use rand_core::CryptoRng;

use crate::diagnostics::{Error, Result};
use crate::dispatch::prover::Claim;
use crate::envelope::forged;
use crate::format::frame::SystemId;
use crate::format::kind::Kind;
use crate::identity::Identity;
use crate::keys::{DecryptionKey, PublicParams};
use crate::support::codec::{Reader, Sink};
use crate::support::hash::{Label, hash};

/// What is signed. The kind is the purpose: a signature of one is none of the other.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub(super) kind: Kind,
    pub(super) digest: [u8; 32],
}

/// Its labels are only claims until [`Self::check`] has passed.
pub(crate) struct Signed {
    pub(crate) signer: Identity,
    pub(crate) period: u64,
    proof: Vec<u8>,
}

impl Signed {
    pub(super) fn new(
        params: &PublicParams,
        key: &DecryptionKey,
        subject: Subject,
        rng: &mut dyn CryptoRng,
    ) -> Result<Self> {
        check_signer(params, key)?;
        let labels =
            Self { signer: key.identity().clone(), period: key.period(), proof: Vec::new() };
        let statement = labels.statement(params, subject);
        let proof =
            params.suite().prover()?.prove(&*params.kem, &key.0.elements, &statement, rng)?;
        Ok(Self { proof, ..labels })
    }

    pub(super) fn statement(&self, params: &PublicParams, subject: Subject) -> [u8; 32] {
        hash(Label::Statement, |sink| {
            sink.put(params.fingerprint().as_bytes());
            self.write_labels(sink);
            sink.u8(subject.kind as u8);
            sink.put(&subject.digest);
        })
    }

    pub(super) fn check(&self, params: &PublicParams, subject: Subject) -> Result<()> {
        check_spelling(params, &self.signer).map_err(|_| forged())?;
        let statement = &self.statement(params, subject);
        let claim = Claim { identity: &self.signer, period: self.period, statement };
        let holds = params.suite().prover()?.accepts(&*params.kem, &self.proof, &claim)?;
        if holds { Ok(()) } else { Err(forged()) }
    }

    fn write_labels(&self, sink: &mut dyn Sink) {
        self.signer.write(sink);
        sink.u64(self.period);
    }

    pub(super) fn write(&self, sink: &mut dyn Sink) {
        self.write_labels(sink);
        sink.put(&self.proof);
    }

    pub(crate) fn read(reader: &mut Reader<'_>, system: SystemId) -> Result<Self> {
        let prover =
            system.suite.prover().map_err(|_| Error::malformed("its suite cannot sign"))?;
        let (signer, period) = (Identity::read_below_root(reader)?, reader.u64()?);
        Ok(Self { proof: reader.take(prover.length(signer.depth()))?.into(), signer, period })
    }
}

/// An ancestor can sign for any spelling of a name, and a reader should meet only one.
fn check_spelling(params: &PublicParams, signer: &Identity) -> Result<()> {
    match params.normalize(signer)? == *signer {
        true => Ok(()),
        false => Err(Error::invalid("the key's name is not spelt as this system spells it")),
    }
}

/// Refuses a key that cannot sign here, before any data is read.
pub(super) fn check_signer(params: &PublicParams, key: &DecryptionKey) -> Result<()> {
    params.id.check(Kind::DecryptionKey, &key.0.system)?;
    check_spelling(params, key.identity())?;
    params.suite().prover().map(drop)
}
