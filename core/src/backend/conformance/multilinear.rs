//! The laws of [`Multilinear`] and its [`Encoder`].

use std::array;

use rand_core::{CryptoRng, SeedableRng};

use super::Laws;
use super::bilinear::{bilinear, same_header, same_level2};
use super::group::Role;
use crate::backend::{Encoder, Group, Multilinear, Pair, Power, Shape};
use crate::diagnostics::Result;
use crate::support::codec::{Reader, collect};
use crate::support::parallel::Meter;
use crate::support::random::{self, Generator};

const SHAPE: Shape = Shape { capacity: 2, max_depth: 1 };
const CONTEXT: [u8; 32] = [1; 32];

/// An evaluator's reply, from its secret, a request of [`Multilinear::map`], and the context.
pub type Answer<B> = fn(&<B as Multilinear>::Evaluator, &[u8], &[u8; 32]) -> Result<Vec<u8>>;

/// Checks a backend of the paper's schemes on values drawn from `seed`.
///
/// The error names the first broken law. `answer` is `None` unless the map asks an evaluator.
pub fn multilinear<B: Multilinear>(answer: Option<Answer<B>>, seed: u64) -> Result<()> {
    let rng: &mut dyn CryptoRng = &mut Generator::seed_from_u64(seed);
    let (laws, seed) = (Laws("Multilinear"), random::secret(rng));
    let generate = || {
        let made = B::generate(SHAPE, &mut random::from_seed(&seed), &mut Meter::default());
        laws.succeeds("generate serves a capacity of 2", made)
    };
    let ((backend, encoder), (again, _)) = (generate()?, generate()?);
    let repeats = collect(|sink| backend.write(sink)) == collect(|sink| again.write(sink));
    laws.check("generate depends on the generator alone", repeats)?;

    let (one, alpha, y) = (encoder.one(), encoder.random(rng), encoder.random(rng));
    let (g, g1, g2) =
        (encoder.header(&one, rng), encoder.right(&one, rng), encoder.level2(&one, rng));
    bilinear(&backend, &g, &g2, rng)?;
    encoder_laws(&backend, &encoder, &g, &g2, rng)?;

    // (X_d, g^y) for each d, and what it should map to.
    let (mut pairs, mut expected) = (Vec::new(), Vec::new());
    for (index, power) in (1..).zip([alpha.clone(), encoder.mul(&alpha, &alpha)]) {
        let left = backend.left_power(index, || Ok(encoder.right(&power, rng)));
        pairs.push((laws.succeeds("left_power serves 1 to N", left)?, encoder.right(&y, rng)));
        expected.push(encoder.level2(&encoder.mul(&power, &y), rng));
    }
    let evaluator = encoder.finish(alpha);
    let map = |pairs: Vec<Pair<B>>| {
        let (count, deferred) = (pairs.len(), backend.map(pairs, &mut random::from_seed(&seed)));
        let reply = match (deferred.request(), answer) {
            (None, _) => Vec::new(),
            (Some(request), Some(answer)) => {
                laws.succeeds("the evaluator answers", answer(&evaluator, request, &CONTEXT))?
            }
            (Some(_), None) => return Err(laws.broken("map asks no evaluator unless given one")),
        };
        let results = laws.succeeds("map accepts the reply", deferred.finish(&reply))?;
        laws.check("map gives one result for each pair", results.len() == count).map(|()| results)
    };
    let same = |x: &B::Level2, y: &B::Level2| same_level2(&backend, &g, x, y);
    let in_order = map(pairs)?.iter().zip(&expected).all(|(x, y)| same(x, y));
    laws.check("e(X_d, g^y) = g2^(alpha^d y), in order", in_order)?;

    let scalars = &array::from_fn(|_| backend.sample(rng));
    let [a, b, c] = scalars;
    let left = laws.succeeds("left_secret succeeds", backend.left_secret(&g1, a, &CONTEXT, rng))?;
    let left = Laws("Left").round_trip(&left)?;
    let mapped = |right: B::Right| map(vec![(left.clone(), right)]).map(|mut one| one.remove(0));
    laws.check("e(g^a, g^b) = g2^(a b)", same(&mapped(g1.pow(b))?, &g2.pow(a).pow(b)))?;

    // An evaluator may refuse the identity, so both sides are moved off it.
    let same_right =
        &|x: &B::Right, y: &B::Right| Ok(same(&mapped(x.times(&g1))?, &mapped(y.times(&g1))?));
    Role { laws: Laws("Right"), g: &g1, scalars, same: same_right }
        .group_laws(|x, rng| backend.rerandomise_right(x, rng), rng)?;

    // Decrypt's shape: three elements, each raised to an exponent.
    let key = mapped(backend.rerandomise_right(g1.pow(b), rng))?;
    let header = backend.rerandomise_header(g.pow(c), rng);
    let received = backend.pair(&[(&header, &backend.rerandomise_level2(key, rng))]);
    let sent = backend.pair(&[(&g, &g2)]).pow(a).pow(b).pow(c);
    laws.check("six factors still extract", backend.extract(&received) == backend.extract(&sent))?;

    let (law, bytes) =
        ("a stored scalar keeps its value", collect(|sink| backend.write_scalar(a, sink)));
    let loaded = laws.succeeds(law, Reader::whole(&bytes, |reader| backend.read_scalar(reader)))?;
    laws.check(law, same(&g2.pow(&loaded), &g2.pow(a)))
}

fn encoder_laws<B: Multilinear>(
    backend: &B,
    encoder: &B::Encoder,
    g: &B::Header,
    g2: &B::Level2,
    rng: &mut dyn CryptoRng,
) -> Result<()> {
    let (laws, x, y) = (Laws("Encoder"), encoder.random(rng), encoder.random(rng));
    let same = |x: &B::Header, y: &B::Header| same_header(backend, g2, x, y);
    let (g_x, g_y) = (encoder.header(&x, rng), encoder.header(&y, rng));
    laws.check("random exponents differ", !same(&g_x, &g_y))?;
    let sum = encoder.header(&encoder.add(&x, &y), rng);
    laws.check("g^(x + y) = g^x * g^y", same(&sum, &g_x.times(&g_y)))?;
    laws.check("scalar(x) raises to x", same(&g.pow(&encoder.scalar(&x, rng)), &g_x))?;
    let paired = backend.pair(&[(&g_x, &encoder.level2(&y, rng))]);
    let product = encoder.level3(&encoder.mul(&x, &y), rng);
    laws.check("e(g^x, g2^y) = g3^(x y)", backend.equal(&paired, &product))
}
