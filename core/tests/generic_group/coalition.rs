//! An adversary who holds some of a quorum's shares, and may query the other members.
//!
//! tau and alpha become products of factors. It knows each factor that the library's `Sharing` gives
//! its members, and an answer raises a point to what the library's `Factor` gives. It may send an
//! answer in again, as it would if a part of a factor came without tau.

use std::collections::HashSet;

use rhibe::backend::Field;
use rhibe::backend::quorum::{Factor, Sharing};

use crate::polynomial::{Polynomial, Variable};

#[derive(Clone)]
pub struct Coalition {
    pub sharing: Sharing,
    pub members: Vec<usize>,
    /// What a faulty member applies without tau_A.
    pub bare: Option<Part>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Index,
    Pad,
}

/// The variables of tau_A and alpha_A. Their names only need to look random.
fn names(factor: u32) -> [Variable; 2] {
    let name = |salt: u64| {
        (u64::from(factor) + salt)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(29)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9)
    };
    [name(100), name(200)]
}

impl Coalition {
    fn factors(&self) -> impl Iterator<Item = u32> {
        0..self.sharing.all().count_ones()
    }

    /// With fewer than t - 1 shares it would lack several, and be weaker.
    fn lacking(&self) -> Option<u32> {
        let held = self.members.iter().fold(0, |held, member| held | self.sharing.held(*member));
        let lacking: Vec<_> = self.factors().filter(|factor| held >> factor & 1 == 0).collect();
        assert!(lacking.len() < 2);
        lacking.first().copied()
    }

    /// tau and alpha.
    pub fn products(&self) -> [Polynomial; 2] {
        let product = |which: usize| {
            let parts = self.factors().map(|factor| Polynomial::variable(names(factor)[which]));
            parts.fold(Polynomial::constant(1), |product, part| product.times(&part))
        };
        [product(0), product(1)]
    }

    /// Its own factors, and with all of them, whatever is sealed.
    pub fn known(&self, sealed: &[&Polynomial]) -> HashSet<Variable> {
        let lacking = self.lacking();
        let own = self.factors().filter(|factor| Some(*factor) != lacking).flat_map(names);
        let opened = sealed.iter().filter(|_| lacking.is_none()).flat_map(|it| it.terms());
        own.chain(opened.flat_map(|(variables, _)| variables)).collect()
    }

    /// The exponents that the other members will apply. It knows c and the other pads, so the pad of
    /// the factor that it lacks is a known multiple of what is sealed.
    pub fn answers(&self, capacity: u64, sealed: &[&Polynomial]) -> Vec<Polynomial> {
        let Some(factor) = self.lacking() else { return Vec::new() };
        let [tau, alpha] = names(factor).map(Polynomial::variable);
        let factor = |part: Part| {
            let tau = if self.bare == Some(part) { Polynomial::constant(1) } else { tau.clone() };
            Factor::new(tau, alpha.clone())
        };
        let indexes = (1..=capacity).map(|index| factor(Part::Index).for_index(index));
        indexes.chain(sealed.iter().map(|pad| factor(Part::Pad).for_pad(pad))).collect()
    }
}
