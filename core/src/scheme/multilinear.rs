//! What the paper's two schemes share: Setup, and one level of a key and of an update.

use std::sync::Arc;

use rand_core::CryptoRng;

use super::{Basis, Instance, Meter, RevokedSet};
use crate::backend::{Bilinear, Encoder, Group, Multilinear, Pair, PublicBase, Shape, Table};
use crate::broadcast;
use crate::diagnostics::Result;
use crate::hibe::{self, Bases, BitTable, Family};
use crate::identity::Identity;
use crate::support::codec::{Element, Reader, Sink};
use crate::support::parallel;

/// PP of either scheme.
pub type Params<B> = super::Params<B, Keying<B>>;

/// The parameters that revocation adds to the HIBE's.
pub struct Keying<B: Multilinear> {
    /// g, F_1 and H_1 as right elements.
    pub right: Bases<B::Right>,
    /// PP_BE, with g_2^(alpha^(N+1)).
    pub broadcast: broadcast::Params<B>,
    /// g_2^beta of the root.
    pub root_beta: B::Level2,
}

/// An authority's (beta, gamma).
pub struct State<B: Multilinear> {
    /// Its share of the session key is g_2^(alpha^(N+1) beta). History-free uses only the root's.
    pub beta: B::Scalar,
    /// Its broadcast master key.
    pub gamma: B::Scalar,
}

/// The [`Basis`] of the paper's schemes.
pub struct Paper;

impl<B: Multilinear> Basis<B> for Paper {
    const LIMITS: Shape = B::LIMITS;
    type Keying = Keying<B>;
    type State = State<B>;
    type Evaluator = B::Evaluator;

    fn generate(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<Instance<B, Self>> {
        let entries = BitTable::<B::Header>::entries(shape.max_depth);
        meter.plan(3 * entries as u64 + 2 * shape.capacity);
        let (backend, encoder) = B::generate(shape, rng, meter)?;
        let (header, right, level2) = bases::<B>(&encoder, entries, rng, meter)?;

        let (alpha, beta) = (encoder.random(rng), encoder.random(rng));
        let (broadcast, alpha_n1) =
            broadcast::Params::setup(&encoder, &alpha, shape.capacity, rng, meter)?;
        // Omega = g_3^(alpha^(N+1) beta)
        let omega = PublicBase::new(encoder.level3(&encoder.mul(&alpha_n1, &beta), rng));
        let keying = Keying { right, broadcast, root_beta: encoder.level2(&beta, rng) };
        let root = State { beta: encoder.scalar(&beta, rng), gamma: backend.sample(rng) };

        let public = Arc::new(hibe::Params { backend, bases: header, omega });
        let hibe = Arc::new(hibe::KeyParams { public, bases: level2 });
        let params = Params { hibe, keying, context: [0; 32] };
        Ok(Instance { params, root, evaluator: encoder.finish(alpha) })
    }

    fn new_state(backend: &B, rng: &mut dyn CryptoRng) -> State<B> {
        State { beta: backend.sample(rng), gamma: backend.sample(rng) }
    }

    /// g_2^(alpha^(N+1) beta_root)
    fn master(keying: &Keying<B>, root: &State<B>) -> Option<B::Level2> {
        Some(keying.broadcast.gamma.pow(&root.beta))
    }

    fn read_family<G: Group<Scalar = B::Scalar>>(
        reader: &mut Reader<'_>,
        max_depth: usize,
    ) -> Result<Box<dyn Family<G>>> {
        BitTable::read(reader, max_depth)
    }

    fn write_keying(keying: &Keying<B>, sink: &mut dyn Sink) {
        keying.right.write(sink);
        sink.element(&keying.root_beta);
        keying.broadcast.write(sink);
    }

    fn read_keying(reader: &mut Reader<'_>, shape: Shape) -> Result<Keying<B>> {
        Ok(Keying {
            right: Bases::new(reader.element()?, BitTable::read(reader, shape.max_depth)?),
            root_beta: reader.element()?,
            broadcast: broadcast::Params::read(reader, shape.capacity)?,
        })
    }

    fn write_state(backend: &B, state: &State<B>, sink: &mut dyn Sink) {
        backend.write_scalar(&state.beta, sink);
        backend.write_scalar(&state.gamma, sink);
    }

    fn read_state(backend: &B, reader: &mut Reader<'_>, _root: bool) -> Result<State<B>> {
        Ok(State { beta: backend.read_scalar(reader)?, gamma: backend.read_scalar(reader)? })
    }
}

type ThreeForms<B> = (
    Bases<<B as Bilinear>::Header>,
    Bases<<B as Multilinear>::Right>,
    Bases<<B as Bilinear>::Level2>,
);

/// HIBE.Setup: each entry of F and H in all three forms, from one logarithm that is then dropped.
fn bases<B: Multilinear>(
    encoder: &B::Encoder,
    entries: usize,
    rng: &mut dyn CryptoRng,
    meter: &mut Meter<'_>,
) -> Result<ThreeForms<B>> {
    fn fill<X, G: Element>(logarithms: &[X], out: &mut [u8], encode: impl FnMut(&X) -> G) {
        G::encode_all(&logarithms.iter().map(encode).collect::<Vec<_>>(), out);
    }
    fn finish<G: Group>(generator: G, table: Vec<u8>) -> Bases<G> {
        Bases::new(generator, BitTable::boxed(Table::new(table)))
    }

    let sizes = [B::Header::SIZE, B::Right::SIZE, B::Level2::SIZE];
    let [mut header, mut right, mut level2] = sizes.map(|size| vec![0; entries * size]);
    let job = Table::<B::Header>::JOB;
    let jobs = (header.chunks_mut(job * sizes[0]))
        .zip(right.chunks_mut(job * sizes[1]))
        .zip(level2.chunks_mut(job * sizes[2]));
    parallel::run(jobs, rng, meter, |((header, right), level2), rng| {
        let logarithms: Vec<_> =
            (0..header.len() / sizes[0]).map(|_| encoder.random(rng)).collect();
        fill(&logarithms, header, |x| encoder.header(x, rng));
        fill(&logarithms, right, |x| encoder.right(x, rng));
        fill(&logarithms, level2, |x| encoder.level2(x, rng));
        Ok(3 * logarithms.len())
    })?;
    let one = encoder.one();
    Ok((
        finish(encoder.header(&one, rng), header),
        finish(encoder.right(&one, rng), right),
        finish(encoder.level2(&one, rng), level2),
    ))
}

/// An index d, with K_0 and K_1.
#[derive(Clone)]
pub struct LevelKey<B: Multilinear> {
    /// d
    pub index: u64,
    /// K_0
    pub k0: B::Right,
    /// K_1
    pub k1: B::Right,
}

/// A revoked set, with U_0, U_1 and U_2.
#[derive(Clone)]
pub struct LevelUpdate<B: Multilinear> {
    /// The complement of the paper's SI.
    pub revoked: RevokedSet,
    /// U_0
    pub u0: B::Left,
    /// U_1
    pub u1: B::Right,
    /// U_2
    pub u2: B::Right,
}

impl<B: Multilinear> LevelKey<B> {
    /// K_0 = K_BE * F_1(CI_l)^-r, and K_1 = g^-r.
    pub(super) fn new(
        params: &Params<B>,
        state: &State<B>,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Self> {
        let (backend, Keying { right, broadcast, .. }) = (params.backend(), &params.keying);
        let r = backend.sample(rng);
        let k0 = broadcast.gen_key(index, &state.gamma)?.over(&right.f(child)?.pow(&r));
        Ok(Self {
            index,
            k0: backend.rerandomise_right(k0, rng),
            k1: backend.rerandomise_right(right.g().pow(&r).inverse(), rng),
        })
    }

    /// The first half of DeriveKey: the four arguments of e_{1,1} that this level needs.
    pub fn pairs(&self, params: &Params<B>, update: &LevelUpdate<B>) -> Result<[Pair<B>; 4]> {
        let [above, below] = params.keying.broadcast.decrypt(
            params.backend(),
            &update.revoked,
            (&update.u0, &update.u1),
            self.index,
            &self.k0,
        )?;
        let x_d = above.0.clone();
        Ok([above, below, (update.u0.clone(), self.k1.clone()), (x_d, update.u2.clone())])
    }

    pub(super) fn write(&self, sink: &mut dyn Sink) {
        sink.u64(self.index);
        sink.element(&self.k0);
        sink.element(&self.k1);
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self { index: reader.u64()?, k0: reader.element()?, k1: reader.element()? })
    }
}

/// The second half of DeriveKey: multiplies each level's four results into `key`.
///
/// D_0 gains A_0 = e(X_d, U_1) / e(U_0, K_0 ...), a new D_i is A_1 = e(U_0, K_1), and D_{L+1} gains
/// A_2 = e(X_d, U_2).
pub fn combine<G: Group>(key: &hibe::Elements<G>, results: &[G]) -> hibe::Elements<G> {
    let (levels, _) = results.as_chunks();
    let mut key = key.extended(&levels.iter().map(|[_, _, a1, _]| a1.clone()).collect::<Vec<_>>());
    for [above, below, _, a2] in levels {
        key.first = key.first.times(&above.over(below));
        key.time = key.time.times(a2);
    }
    key
}

impl<B: Multilinear> LevelUpdate<B> {
    /// U_0 = E_0, U_1 = E_1 * H_1(T)^r, and U_2 = g^-r.
    pub(super) fn new(
        params: &Params<B>,
        beta: &B::Scalar,
        gamma: &B::Scalar,
        period: u64,
        revoked: &RevokedSet,
        rng: &mut dyn CryptoRng,
    ) -> Result<Self> {
        let (backend, Keying { right, broadcast, .. }) = (params.backend(), &params.keying);
        let e1 = broadcast.encrypt(revoked, beta, &right.g().pow(gamma))?;
        let r = backend.sample(rng);
        Ok(Self {
            revoked: revoked.clone(),
            u0: backend.left_secret(right.g().value(), beta, &params.context, rng)?,
            u1: backend.rerandomise_right(e1.times(&right.h(period)?.pow(&r)), rng),
            u2: backend.rerandomise_right(right.g().pow(&r).inverse(), rng),
        })
    }

    pub(super) fn write(&self, sink: &mut dyn Sink) {
        self.revoked.write(sink);
        sink.element(&self.u0);
        sink.element(&self.u1);
        sink.element(&self.u2);
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self {
            revoked: RevokedSet::read(reader)?,
            u0: reader.element()?,
            u1: reader.element()?,
            u2: reader.element()?,
        })
    }
}
