//! The Chinese remainder theorem, on a tree of products.

use num_bigint::BigUint;

/// The product of some moduli, and those of each half of them.
pub(super) struct Tree {
    product: BigUint,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    pub(super) fn new(moduli: &[BigUint]) -> Self {
        if moduli.len() < 2 {
            return Self { product: moduli.iter().product(), halves: None };
        }
        let (left, right) = moduli.split_at(moduli.len() / 2);
        let (left, right) = (Self::new(left), Self::new(right));
        Self { product: &left.product * &right.product, halves: Some(Box::new([left, right])) }
    }

    /// x_0
    pub(super) fn product(&self) -> &BigUint {
        &self.product
    }

    /// The sum of terms[i] * x_0 / p_i, modulo x_0.
    pub(super) fn combine(&self, terms: &[BigUint]) -> BigUint {
        self.sum(terms) % &self.product
    }

    fn sum(&self, terms: &[BigUint]) -> BigUint {
        let Some([left, right]) = self.halves.as_deref() else {
            return terms.iter().sum();
        };
        let (low, high) = terms.split_at(terms.len() / 2);
        left.sum(low) * &right.product + right.sum(high) * &left.product
    }

    /// `value` modulo each p_i.
    pub(super) fn residues(&self, value: &BigUint) -> Vec<BigUint> {
        let value = value % &self.product;
        match self.halves.as_deref() {
            Some(halves) => halves.iter().flat_map(|half| half.residues(&value)).collect(),
            None => vec![value],
        }
    }
}
