//! The laws of [`Power`] and [`Group`], in any one role.

use rand_core::CryptoRng;

use super::{Laws, bytes_of};
use crate::backend::{Group, Power};
use crate::diagnostics::Result;
use crate::support::random;

/// Compares two elements by carrying both to level 3.
pub(super) type Same<'a, G> = &'a dyn Fn(&G, &G) -> Result<bool>;

/// One role of a backend.
pub(super) struct Role<'a, G: Power> {
    pub(super) laws: Laws,
    pub(super) g: &'a G,
    pub(super) scalars: &'a [G::Scalar; 3],
    pub(super) same: Same<'a, G>,
}

impl<G: Power> Role<'_, G> {
    pub(super) fn equal(&self, law: &str, x: &G, y: &G) -> Result<()> {
        self.laws.check(law, (self.same)(x, y)?)
    }

    pub(super) fn power_laws(&self) -> Result<()> {
        let (g, [a, b, _]) = (self.g, self.scalars);
        let (x, y) = (g.pow(a), g.pow(b));
        self.laws.check("random powers differ", !(self.same)(&x, &y)?)?;
        self.equal("(g^a)^b = (g^b)^a", &x.pow(b), &y.pow(a))?;
        if let Some(powers) = g.precompute() {
            self.equal("precompute agrees with pow", &powers(a), &x)?;
        }
        self.equal("encoding keeps the value", &self.laws.round_trip(g)?, g)
    }
}

impl<G: Group> Role<'_, G> {
    pub(super) fn group_laws(
        &self,
        rerandomise: impl Fn(G, &mut dyn CryptoRng) -> G,
        rng: &mut dyn CryptoRng,
    ) -> Result<()> {
        self.power_laws()?;
        let (laws, one, [_, _, c]) = (self.laws, G::identity(), self.scalars);
        let [x, y, z] = self.scalars.each_ref().map(|scalar| self.g.pow(scalar));
        let xy = x.times(&y);
        self.equal("x * 1 = x", &x.times(&one), &x)?;
        self.equal("x * y = y * x", &xy, &y.times(&x))?;
        self.equal("(x * y) * z = x * (y * z)", &xy.times(&z), &x.times(&y.times(&z)))?;
        self.equal("x * x^-1 = 1", &x.times(&x.inverse()), &one)?;
        self.equal("(x * y) / y = x", &xy.over(&y), &x)?;
        self.equal("(x * y)^c = x^c * y^c", &xy.pow(c), &x.pow(c).times(&y.pow(c)))?;

        // Decryption encrypts again, and compares bytes.
        let seed = random::secret(rng);
        let publish = |element: &G| rerandomise(element.clone(), &mut random::from_seed(&seed));
        let values = [xy, x.over(&y), z.inverse()];
        let published = values.each_ref().map(publish);
        for (value, published) in values.iter().zip(&published) {
            self.equal("rerandomising keeps the value", published, value)?;
            let repeats = bytes_of(&publish(value)) == bytes_of(published);
            laws.check("rerandomising depends on the generator alone", repeats)?;
            self.equal("encoding keeps the value", &laws.round_trip(published)?, value)?;
        }

        let (table, mut batch) = (published.each_ref().map(bytes_of), vec![0; 3 * G::SIZE]);
        G::encode_all(&published, &mut batch);
        laws.check("encode_all agrees with encode", batch == table.concat())?;
        let law = "product_vartime multiplies its entries";
        let entries: Vec<_> = table.iter().filter_map(|bytes| G::decode_entry(bytes)).collect();
        let product = G::product_vartime(&entries.iter().collect::<Vec<_>>());
        self.equal(law, &product.ok_or_else(|| laws.broken(law))?, &x.times(&x).over(&z))
    }
}
