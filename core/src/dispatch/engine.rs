//! A scheme with its types erased, so that the API is written once for every suite.

use std::any::Any;
use std::marker::PhantomData;
use std::num::NonZero;
use std::sync::Arc;

use rand_core::CryptoRng;

use super::secret::AnySecret;
use crate::backend::{Bilinear, Deferred, Group, PublicBase, Shape};
use crate::diagnostics::{Error, Result};
use crate::envelope::Kem;
use crate::hibe::{self, Bases};
use crate::identity::Identity;
use crate::scheme::{
    Basis, Issuer, Material, Meter, Params, ParamsOf, RevokedSet, Rhibe, Shard, Sharded,
};
use crate::support::codec::{Element, Reader, Sink};

/// An authority's state, or what it inherits for one update.
pub(crate) type Opaque = Box<dyn Any + Send + Sync>;

/// The elements of a private, update or decryption key.
pub(crate) type Elements = Arc<dyn AnyMaterial>;

pub(crate) trait AnyMaterial: Any + Send + Sync {
    fn element_count(&self) -> usize;
    fn write(&self, sink: &mut dyn Sink);
}

impl<M: Material> AnyMaterial for M {
    fn element_count(&self) -> usize {
        Material::element_count(self)
    }

    fn write(&self, sink: &mut dyn Sink) {
        Material::write(self, sink);
    }
}

/// The API checks the suite before it gets here.
fn wrong_suite() -> Error {
    Error::bug("an object is of another suite")
}

pub(super) fn cast<T: Any>(value: &dyn Any) -> Result<&T> {
    value.downcast_ref().ok_or_else(wrong_suite)
}

fn erase(material: impl Material) -> Elements {
    Arc::new(material)
}

/// A new system, its root's state, and its evaluator's secret.
pub(crate) type Generated = (Box<dyn System>, Opaque, Option<AnySecret>);

/// What a suite can do before it has parameters.
pub(crate) trait Engine {
    fn limits(&self) -> Shape;
    fn header_element_size(&self) -> usize;
    fn setup(&self, shape: Shape, rng: &mut dyn CryptoRng, meter: &mut Meter) -> Result<Generated>;
    fn read_kem(&self, reader: &mut Reader, shape: Shape) -> Result<Arc<dyn Kem>>;
    fn read_system(
        &self,
        kem: Arc<dyn Kem>,
        reader: &mut Reader,
        shape: Shape,
    ) -> Result<Box<dyn System>>;
    fn read_private_key(&self, reader: &mut Reader, depth: usize) -> Result<Elements>;
    fn read_update_key(&self, reader: &mut Reader, depth: usize) -> Result<Elements>;
    fn read_decryption_key(&self, reader: &mut Reader, depth: usize) -> Result<Elements>;
    fn revoked<'a>(&self, update: &'a Elements) -> Option<&'a RevokedSet>;
    fn index(&self, key: &Elements) -> Option<u64>;
}

/// An authority, with its types erased.
pub(crate) struct AnyIssuer<'a> {
    pub(crate) identity: &'a Identity,
    pub(crate) state: &'a Opaque,
    pub(crate) key: Option<&'a Elements>,
}

/// The inputs of DeriveKey.
pub(crate) struct Derive<'a> {
    pub(crate) identity: &'a Identity,
    pub(crate) period: u64,
    pub(crate) key: &'a Elements,
    pub(crate) update: &'a Elements,
}

/// A suite's full parameters.
pub(crate) trait System: Send + Sync {
    fn kem(&self) -> Arc<dyn Kem>;
    /// The scheme's own `Params`.
    fn params(&self) -> &dyn Any;
    fn params_mut(&mut self) -> &mut dyn Any;
    fn set_context(&mut self, context: [u8; 32]);
    /// Writes what the [`Kem`] does not.
    fn write(&self, sink: &mut dyn Sink);
    fn new_state(&self, rng: &mut dyn CryptoRng) -> Opaque;
    fn read_state(&self, reader: &mut Reader, root: bool) -> Result<Opaque>;
    fn write_state(&self, state: &Opaque, sink: &mut dyn Sink) -> Result<()>;
    fn shard(&self, first: &Opaque, number: NonZero<u64>) -> Result<Shard<Opaque>>;
    fn gen_key(
        &self,
        issuer: &AnyIssuer,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements>;
    fn inherit(&self, from: &Derive, rng: &mut dyn CryptoRng) -> Result<Deferred<Opaque>>;
    fn update_key(
        &self,
        issuer: &AnyIssuer,
        period: u64,
        revoked: &RevokedSet,
        inherited: Option<&Opaque>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements>;
    fn derive_key(&self, from: &Derive, rng: &mut dyn CryptoRng) -> Result<Deferred<Elements>>;
    /// A decryption key, straight from the root's state.
    fn recover(
        &self,
        root: &Opaque,
        identity: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements>;
    fn delegate(
        &self,
        key: &Elements,
        descendant: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements>;
}

/// A scheme that the API can run.
pub(crate) trait Runnable: Rhibe<Basis: Sharded<Self::Backend>> {}

impl<S: Rhibe<Basis: Sharded<S::Backend>>> Runnable for S {}

pub(crate) fn engine<S: Runnable>() -> &'static dyn Engine {
    &EngineOf::<S>(PhantomData)
}

struct EngineOf<S>(PhantomData<S>);

fn read_bases<S: Rhibe, G>(reader: &mut Reader, shape: Shape) -> Result<Bases<G>>
where
    G: Group<Scalar = <S::Backend as Bilinear>::Scalar>,
{
    Ok(Bases::new(reader.element()?, S::Basis::read_family(reader, shape.max_depth)?))
}

impl<S: Runnable> Engine for EngineOf<S> {
    fn limits(&self) -> Shape {
        S::Basis::LIMITS
    }

    fn header_element_size(&self) -> usize {
        <S::Backend as Bilinear>::Header::SIZE
    }

    fn setup(&self, shape: Shape, rng: &mut dyn CryptoRng, meter: &mut Meter) -> Result<Generated> {
        let instance = S::setup(shape, rng, meter)?;
        let secret = AnySecret::take(&mut Some(instance.evaluator));
        let system = Box::new(SystemOf::<S>(instance.params));
        Ok((system, Box::new(instance.root), secret))
    }

    fn read_kem(&self, reader: &mut Reader, shape: Shape) -> Result<Arc<dyn Kem>> {
        Ok(Arc::new(hibe::Params {
            backend: S::Backend::read(reader)?,
            omega: PublicBase::new(reader.element()?),
            bases: read_bases::<S, _>(reader, shape)?,
        }))
    }

    fn read_system(
        &self,
        kem: Arc<dyn Kem>,
        reader: &mut Reader,
        shape: Shape,
    ) -> Result<Box<dyn System>> {
        let public = (kem as Arc<dyn Any + Send + Sync>).downcast().map_err(|_| wrong_suite())?;
        let hibe = Arc::new(hibe::KeyParams { public, bases: read_bases::<S, _>(reader, shape)? });
        let keying = S::Basis::read_keying(reader, shape)?;
        Ok(Box::new(SystemOf::<S>(Params { hibe, keying, context: [0; 32] })))
    }

    fn read_private_key(&self, reader: &mut Reader, depth: usize) -> Result<Elements> {
        S::PrivateKey::read(reader, depth).map(erase)
    }

    fn read_update_key(&self, reader: &mut Reader, depth: usize) -> Result<Elements> {
        S::UpdateKey::read(reader, depth).map(erase)
    }

    fn read_decryption_key(&self, reader: &mut Reader, depth: usize) -> Result<Elements> {
        hibe::Key::<S::Backend>::read(reader, depth).map(erase)
    }

    fn revoked<'a>(&self, update: &'a Elements) -> Option<&'a RevokedSet> {
        S::revoked(cast(&**update).ok()?)
    }

    fn index(&self, key: &Elements) -> Option<u64> {
        S::index(cast(&**key).ok()?)
    }
}

struct SystemOf<S: Rhibe>(ParamsOf<S>);

impl<'a> AnyIssuer<'a> {
    fn typed<S: Rhibe>(&self) -> Result<Issuer<'a, S>> {
        let key = self.key.map(|key| cast(&**key)).transpose()?;
        Ok(Issuer { identity: self.identity, state: cast(&**self.state)?, key })
    }
}

impl<S: Runnable> System for SystemOf<S> {
    fn kem(&self) -> Arc<dyn Kem> {
        self.0.hibe.public.clone()
    }

    fn params(&self) -> &dyn Any {
        &self.0
    }

    fn params_mut(&mut self) -> &mut dyn Any {
        &mut self.0
    }

    fn set_context(&mut self, context: [u8; 32]) {
        self.0.context = context;
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.0.hibe.bases.write(sink);
        S::Basis::write_keying(&self.0.keying, sink);
    }

    fn new_state(&self, rng: &mut dyn CryptoRng) -> Opaque {
        Box::new(S::Basis::new_state(self.0.backend(), rng))
    }

    fn read_state(&self, reader: &mut Reader, root: bool) -> Result<Opaque> {
        Ok(Box::new(S::Basis::read_state(self.0.backend(), reader, root)?))
    }

    fn write_state(&self, state: &Opaque, sink: &mut dyn Sink) -> Result<()> {
        S::Basis::write_state(self.0.backend(), cast(&**state)?, sink);
        Ok(())
    }

    fn shard(&self, first: &Opaque, number: NonZero<u64>) -> Result<Shard<Opaque>> {
        let Shard { id, state } = S::Basis::shard(self.0.backend(), cast(&**first)?, number);
        Ok(Shard { id, state: Box::new(state) })
    }

    fn gen_key(
        &self,
        issuer: &AnyIssuer,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements> {
        S::gen_key(&self.0, &issuer.typed()?, child, index, rng).map(erase)
    }

    fn inherit(&self, from: &Derive, rng: &mut dyn CryptoRng) -> Result<Deferred<Opaque>> {
        let (key, update) = (cast(&**from.key)?, cast(&**from.update)?);
        let inherited = S::inherit(&self.0, from.identity, from.period, key, update, rng)?;
        Ok(inherited.and_then(|inherited| Ok(Box::new(inherited) as Opaque)))
    }

    fn update_key(
        &self,
        issuer: &AnyIssuer,
        period: u64,
        revoked: &RevokedSet,
        inherited: Option<&Opaque>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements> {
        let inherited = inherited.map(|inherited| cast(&**inherited)).transpose()?;
        S::update_key(&self.0, &issuer.typed()?, period, revoked, inherited, rng).map(erase)
    }

    fn derive_key(&self, from: &Derive, rng: &mut dyn CryptoRng) -> Result<Deferred<Elements>> {
        let (key, update) = (cast(&**from.key)?, cast(&**from.update)?);
        let key = S::derive_key(&self.0, from.identity, from.period, key, update, rng)?;
        Ok(key.and_then(|key| Ok(erase(key))))
    }

    fn recover(
        &self,
        root: &Opaque,
        identity: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements> {
        let Params { hibe, keying, .. } = &self.0;
        let master = S::Basis::master(keying, cast(&**root)?).ok_or_else(wrong_suite)?;
        let key = hibe.gen_key(&master, identity, period, rng)?;
        hibe.public.verify(&key, identity, period).map(|()| erase(key))
    }

    fn delegate(
        &self,
        key: &Elements,
        descendant: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Elements> {
        self.0.hibe.delegate(cast(&**key)?, descendant, period, rng).map(erase)
    }
}
