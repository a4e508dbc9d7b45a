//! The laws of [`Bilinear`] and [`PrimeOrder`].

use std::array;

use rand_core::{CryptoRng, SeedableRng};

use super::group::Role;
use super::{Laws, bytes_of};
use crate::backend::{Bilinear, Field, Group, Power, PrimeOrder};
use crate::diagnostics::Result;
use crate::support::codec::{Reader, collect};
use crate::support::random::{self, Generator};

/// Checks a backend of `tree` on values drawn from `seed`. The error names the first broken law.
pub fn prime_order<B: PrimeOrder>(seed: u64) -> Result<()> {
    let rng: &mut dyn CryptoRng = &mut Generator::seed_from_u64(seed);
    let (backend, (g, g2), laws) = (B::default(), B::generators(), Laws("Field"));
    bilinear(&backend, &g, &g2, rng)?;

    let same = |x: &B::Header, y: &B::Header| Ok(same_header(&backend, &g2, x, y));
    let scalars = &array::from_fn(|_| B::Scalar::random(rng));
    let (role, [a, b, _]) = (Role { laws, g: &g, scalars, same: &same }, scalars);
    role.equal("g^(a + b) = g^a * g^b", &g.pow(&a.plus(b)), &g.pow(a).times(&g.pow(b)))?;
    role.equal("g^(a b) = (g^a)^b", &g.pow(&a.times(b)), &g.pow(a).pow(b))?;
    role.equal("g^-a = 1 / g^a", &g.pow(&a.negated()), &g.pow(a).inverse())?;
    role.equal("encoding keeps the value", &g.pow(&laws.round_trip(a)?), &g.pow(a))?;

    let mut digits = [0; 64];
    rng.fill_bytes(&mut digits);
    let number = B::Scalar::from_be_bytes;
    let by_digit = |sum: B::Scalar, digit| sum.times(&number(&[1, 0])).plus(&number(&[digit]));
    let (law, sum) =
        ("from_be_bytes reads an integer", digits.into_iter().fold(number(&[0]), by_digit));
    role.equal(law, &g.pow(&number(&[2])), &g.times(&g))?;
    role.equal(law, &g.pow(&number(&digits)), &g.pow(&sum))
}

pub(super) fn same_header<B: Bilinear>(
    backend: &B,
    g2: &B::Level2,
    x: &B::Header,
    y: &B::Header,
) -> bool {
    backend.equal(&backend.pair(&[(x, g2)]), &backend.pair(&[(y, g2)]))
}

pub(super) fn same_level2<B: Bilinear>(
    backend: &B,
    g: &B::Header,
    x: &B::Level2,
    y: &B::Level2,
) -> bool {
    backend.equal(&backend.pair(&[(g, x)]), &backend.pair(&[(g, y)]))
}

pub(super) fn bilinear<B: Bilinear>(
    backend: &B,
    g: &B::Header,
    g2: &B::Level2,
    rng: &mut dyn CryptoRng,
) -> Result<()> {
    let (scalars, g3) = (&array::from_fn(|_| backend.sample(rng)), &backend.pair(&[(g, g2)]));

    let same = &|x: &_, y: &_| Ok(backend.equal(x, y));
    let level3 = Role { laws: Laws("Level3"), g: g3, scalars, same };
    level3.power_laws()?;
    let same = &|x: &_, y: &_| Ok(same_header(backend, g2, x, y));
    Role { laws: Laws("Header"), g, scalars, same }
        .group_laws(|x, rng| backend.rerandomise_header(x, rng), rng)?;
    let same = &|x: &_, y: &_| Ok(same_level2(backend, g, x, y));
    let (level2, one) = (Role { laws: Laws("Level2"), g: g2, scalars, same }, Group::identity());
    level2.group_laws(|x, rng| backend.rerandomise_level2(x, rng), rng)?;
    // Keys and updates hold it as it is.
    level2.equal("the identity can be encoded", &level2.laws.round_trip(&one)?, &one)?;

    let (laws, [a, b, _]) = (Laws("Bilinear"), scalars);
    let (x, y) = (g.pow(a), g2.pow(b));
    let (paired, raised) = (backend.pair(&[(&x, &y)]), g3.pow(a).pow(b));
    laws.check("e(g^a, g2^b) = e(g, g2)^(a b)", backend.equal(&paired, &raised))?;
    let product = backend.pair(&[(&x, g2), (g, &y), (&x, &one)]);
    let merged = backend.pair(&[(&x.times(&g.pow(b)), g2)]);
    laws.check("pair multiplies its terms", backend.equal(&product, &merged))?;

    let cancelled = backend.pair(&[(&x, g2), (&g.inverse(), &g2.pow(a))]);
    for (x, y) in [(&paired, &raised), (&cancelled, &backend.pair(&[(g, &one)]))] {
        laws.check("extract depends on the value alone", backend.extract(x) == backend.extract(y))?;
    }
    laws.check(
        "extract tells values apart",
        backend.extract(&paired) != backend.extract(&product),
    )?;
    stored(backend, g, g2, rng)
}

/// A sender and a recipient each load the backend, and must then compute the same bytes.
fn stored<B: Bilinear>(
    backend: &B,
    g: &B::Header,
    g2: &B::Level2,
    rng: &mut dyn CryptoRng,
) -> Result<()> {
    let (laws, bytes) = (Laws("Bilinear"), collect(|sink| backend.write(sink)));
    let loaded = laws.succeeds("read accepts what write wrote", Reader::whole(&bytes, B::read))?;
    laws.check("a loaded backend writes as before", collect(|sink| loaded.write(sink)) == bytes)?;
    if let Some((_, cut)) = bytes.split_last() {
        laws.check("read refuses data that is cut short", Reader::whole(cut, B::read).is_err())?;
    }

    let seed = random::secret(rng);
    let encrypt = |backend: &B| {
        let coins = &mut random::from_seed(&seed);
        let header = backend.rerandomise_header(g.pow(&backend.sample(coins)), coins);
        (bytes_of(&header), backend.extract(&backend.pair(&[(&header, g2)])))
    };
    let sent = encrypt(backend);
    laws.check("sample depends on the generator alone", encrypt(backend) == sent)?;
    laws.check("a loaded backend computes as before", encrypt(&loaded) == sent)
}
