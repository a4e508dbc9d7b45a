//! `tree`: Lee and Park's history-free RHIBE with complete subtrees, over the Boneh-Boyen HIBE.

use std::marker::PhantomData;
use std::sync::Arc;

use rand_core::CryptoRng;

use super::cover::{self, cover, path};
use super::{Basis, Instance, Issuer, Material, Meter, RevokedSet, Rhibe, check_inherited};
use crate::backend::{Deferred, Field, Group, Power, PrimeOrder, PublicBase, Shape, Table};
use crate::diagnostics::{Error, Result};
use crate::hibe::{self, Bases, Family, Lines};
use crate::identity::Identity;
use crate::limits::{MAX_DEPTH, MAX_TREE_CAPACITY};
use crate::support::codec::{Element, Reader, Sink};
use crate::support::hash::{Label, Secret, prf};
use crate::support::memory;
use crate::support::{parallel, random};

/// Cover nodes that one job of an update computes.
const JOB: usize = 16;

/// The scheme that needs only a pairing. Updates grow as r log(N/r).
pub struct Tree<B>(PhantomData<B>);

/// PP: the HIBE's, and the height of the tree.
pub type Params<B> = super::Params<B, u32>;

/// An authority's secret.
pub struct State<B: PrimeOrder> {
    pub(super) prf_key: Secret,
    /// Q^a, which only the root has.
    pub(super) master: Option<B::Level2>,
}

impl<B: PrimeOrder> State<B> {
    /// gamma_v = PRF(v)
    fn node_secret(&self, node: u64) -> B::Scalar {
        let seed = prf(&self.prf_key, Label::Node, |sink| sink.u64(node));
        Field::random(&mut random::from_seed(&seed))
    }
}

/// SK
#[derive(Clone)]
pub struct PrivateKey<B: PrimeOrder> {
    /// The leaf, counted from 1.
    pub index: u64,
    /// (Q^gamma_v * F_l(CI_l)^r_v, Q^-r_v) for each node from the root to the leaf.
    pub nodes: Vec<[B::Level2; 2]>,
}

/// UK
#[derive(Clone)]
pub struct UpdateKey<B: PrimeOrder> {
    /// The authority's decryption key, with D_0 divided by Q^eta.
    pub partial: hibe::Key<B>,
    height: u32,
    revoked: RevokedSet,
    /// Two elements for each node of the cover. A child decodes only its own.
    nodes: Table<B::Level2>,
}

impl<B: PrimeOrder> UpdateKey<B> {
    /// (Q^(eta - gamma_v) * H(T)^s_v, Q^-s_v) for the node at `position` in the cover.
    pub fn node(&self, position: usize) -> Result<[B::Level2; 2]> {
        let entry = |at| self.nodes.product(&mut [at].into_iter());
        Ok([entry(2 * position)?, entry(2 * position + 1)?])
    }

    /// Multiplies the partial key, one node of a private key, and the cover's node at `position`.
    pub fn combine(&self, [k0, k1]: &[B::Level2; 2], position: usize) -> Result<hibe::Key<B>> {
        let [u0, u1] = self.node(position)?;
        let mut key = self.partial.extended(std::slice::from_ref(k1));
        key.first = key.first.times(k0).times(&u0);
        key.time = key.time.times(&u1);
        Ok(key)
    }
}

impl<B: PrimeOrder> Rhibe for Tree<B> {
    type Backend = B;
    type Basis = Self;
    type PrivateKey = PrivateKey<B>;
    type UpdateKey = UpdateKey<B>;
    type Inherited = hibe::Key<B>;

    fn gen_key(
        params: &Params<B>,
        issuer: &Issuer<'_, Self>,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<PrivateKey<B>> {
        let height = params.keying;
        check_leaf(height, index)?;
        let (q, f) = (params.hibe.bases.g(), params.hibe.bases.f(child)?);
        let length = height as usize + 1;
        q.expect(2 * length);
        f.expect(length);
        let mut nodes = Vec::with_capacity(length);
        for node in path(height, index) {
            nodes.push(blind(q, &issuer.state.node_secret(node), &f, rng));
        }
        Ok(PrivateKey { index, nodes })
    }

    fn update_key(
        params: &Params<B>,
        issuer: &Issuer<'_, Self>,
        period: u64,
        revoked: &RevokedSet,
        own_key: Option<&hibe::Key<B>>,
        rng: &mut dyn CryptoRng,
    ) -> Result<UpdateKey<B>> {
        check_inherited(issuer, own_key)?;
        let (hibe, state, height) = (&params.hibe, issuer.state, params.keying);
        check_revoked(height, revoked)?;
        let mut partial = match (own_key, &state.master) {
            (Some(key), _) => hibe.rand_key(key, issuer.identity, period, rng)?,
            (None, Some(master)) => hibe.gen_key(master, issuer.identity, period, rng)?,
            (None, None) => return Err(Error::invalid("this state is not the root's")),
        };
        let (q, h, eta) = (hibe.bases.g(), hibe.bases.h(period)?, B::Scalar::random(rng));
        partial.first = partial.first.over(&q.pow(&eta));

        let cover: Vec<u64> = cover(height, revoked).collect();
        let mut bytes = memory::filled(0, 2 * cover.len() * B::Level2::SIZE)?;
        let jobs = cover.chunks(JOB).zip(bytes.chunks_mut(2 * JOB * B::Level2::SIZE));
        parallel::run(jobs, rng, &mut Meter::default(), |(nodes, out), rng| {
            let share = |&node| blind(q, &eta.plus(&state.node_secret(node).negated()), &h, rng);
            B::Level2::encode_all(&nodes.iter().flat_map(share).collect::<Vec<_>>(), out);
            Ok(nodes.len())
        })?;
        Ok(UpdateKey { partial, height, revoked: revoked.clone(), nodes: Table::new(bytes) })
    }

    fn inherit(
        params: &Params<B>,
        identity: &Identity,
        period: u64,
        key: &PrivateKey<B>,
        parent: &UpdateKey<B>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<B>>> {
        Self::derive_key(params, identity, period, key, parent, rng)
    }

    fn temporal_key(
        _: &Params<B>,
        key: &PrivateKey<B>,
        update: &UpdateKey<B>,
        _: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<B>>> {
        check_leaf(update.height, key.index).map_err(|_| hibe::unverified())?;
        let path: Vec<u64> = path(update.height, key.index).collect();
        let (own, position) = cover(update.height, &update.revoked)
            .enumerate()
            .find_map(|(position, node)| {
                let depth = node.ilog2() as usize;
                (path[depth] == node).then_some((key.nodes.get(depth)?, position))
            })
            .ok_or_else(hibe::unverified)?;
        update.combine(own, position).map(Deferred::ready)
    }

    fn revoked_level(key: &PrivateKey<B>, update: &UpdateKey<B>) -> Option<usize> {
        update.revoked.contains(key.index).then_some(update.partial.levels.len() + 1)
    }

    fn revoked(update: &UpdateKey<B>) -> Option<&RevokedSet> {
        Some(&update.revoked)
    }

    fn index(key: &PrivateKey<B>) -> Option<u64> {
        Some(key.index)
    }
}

/// (Q^secret * base^r, Q^-r)
fn blind<G: Group<Scalar: Field>>(
    q: &PublicBase<G>,
    secret: &G::Scalar,
    base: &PublicBase<G>,
    rng: &mut dyn CryptoRng,
) -> [G; 2] {
    let r = Field::random(rng);
    [q.pow(secret).times(&base.pow(&r)), q.pow(&r).inverse()]
}

fn check_leaf(height: u32, index: u64) -> Result<()> {
    if !(1..=1 << height).contains(&index) {
        return Err(Error::malformed("an index is outside the tree"));
    }
    Ok(())
}

fn check_revoked(height: u32, revoked: &RevokedSet) -> Result<()> {
    revoked.runs().try_for_each(|run| check_leaf(height, *run.end()))
}

fn read_height(reader: &mut Reader<'_>) -> Result<u32> {
    Some(reader.u8()?.into())
        .filter(|height| *height <= cover::height(MAX_TREE_CAPACITY))
        .ok_or_else(|| Error::malformed("the tree is too high"))
}

impl<B: PrimeOrder> Basis<B> for Tree<B> {
    const LIMITS: Shape = Shape { capacity: MAX_TREE_CAPACITY, max_depth: MAX_DEPTH };
    type Keying = u32;
    type State = State<B>;
    type Evaluator = ();

    fn generate(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<Instance<B, Self>> {
        fn bases<G: Group<Scalar: Field>>(g: &G, logarithms: &[[G::Scalar; 2]]) -> Bases<G> {
            Bases::new(
                g.clone(),
                Lines::boxed(logarithms.iter().map(|[u, h]| (g.pow(u), g.pow(h)))),
            )
        }

        meter.plan(1);
        let (backend, (p, q)) = (B::default(), B::generators());
        let lines: Vec<[B::Scalar; 2]> =
            (0..=shape.max_depth).map(|_| [Field::random(rng), Field::random(rng)]).collect();
        // Omega = e(P, Q)^a
        let master = q.pow(&Field::random(rng));
        let omega = PublicBase::new(backend.pair(&[(&p, &master)]));
        let public = Arc::new(hibe::Params { backend, bases: bases(&p, &lines), omega });
        let hibe = Arc::new(hibe::KeyParams { public, bases: bases(&q, &lines) });
        meter.advance(1)?;
        Ok(Instance {
            params: Params { hibe, keying: cover::height(shape.capacity), context: [0; 32] },
            root: State { prf_key: random::secret(rng), master: Some(master) },
            evaluator: (),
        })
    }

    fn new_state(_: &B, rng: &mut dyn CryptoRng) -> State<B> {
        State { prf_key: random::secret(rng), master: None }
    }

    fn master(_: &u32, root: &State<B>) -> Option<B::Level2> {
        root.master.clone()
    }

    fn read_family<G: Group<Scalar = B::Scalar>>(
        reader: &mut Reader<'_>,
        max_depth: usize,
    ) -> Result<Box<dyn Family<G>>> {
        Lines::read(reader, max_depth)
    }

    fn write_keying(_: &u32, _: &mut dyn Sink) {}

    fn read_keying(_: &mut Reader<'_>, shape: Shape) -> Result<u32> {
        Ok(cover::height(shape.capacity))
    }

    fn write_state(_: &B, state: &State<B>, sink: &mut dyn Sink) {
        sink.put(&*state.prf_key);
        state.master.iter().for_each(|master| sink.element(master));
    }

    fn read_state(_: &B, reader: &mut Reader<'_>, root: bool) -> Result<State<B>> {
        let prf_key = reader.array()?.into();
        Ok(State { prf_key, master: root.then(|| reader.element()).transpose()? })
    }
}

impl<B: PrimeOrder> Material for PrivateKey<B> {
    fn element_count(&self) -> usize {
        2 * self.nodes.len()
    }

    fn write(&self, sink: &mut dyn Sink) {
        sink.u8(self.nodes.len().saturating_sub(1) as u8);
        sink.u64(self.index);
        self.nodes.iter().flatten().for_each(|element| sink.element(element));
    }

    fn read(reader: &mut Reader<'_>, _: usize) -> Result<Self> {
        let (height, index) = (read_height(reader)?, reader.u64()?);
        check_leaf(height, index)?;
        let node = |reader: &mut Reader<'_>| Ok([reader.element()?, reader.element()?]);
        Ok(Self { index, nodes: reader.repeat(height as usize + 1, node)? })
    }
}

impl<B: PrimeOrder> Material for UpdateKey<B> {
    fn element_count(&self) -> usize {
        self.partial.element_count() + self.nodes.len()
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.partial.write(sink);
        sink.u8(self.height as u8);
        self.revoked.write(sink);
        self.nodes.write(sink);
    }

    fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        let partial = hibe::Elements::read(reader, depth.saturating_sub(1))?;
        let (height, revoked) = (read_height(reader)?, RevokedSet::read(reader)?);
        check_revoked(height, &revoked)?;
        // Counting stops once the cover is larger than the input could hold.
        let most = reader.rest().len() / B::Level2::SIZE + 1;
        let nodes = Table::read(reader, 2 * cover(height, &revoked).take(most).count() as u64)?;
        Ok(Self { partial, height, revoked, nodes })
    }
}
