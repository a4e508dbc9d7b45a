//! What the adversary holds, and all that it can make of that.
//!
//! On `assisted`, a right element is Q^x, a level-2 one Q^(tau x), and the session key has the
//! exponent tau s m, where m is the master secret. The evaluator takes any G2 point, as often as
//! asked, but each answer adds a factor of tau; any G1 point pairs with any G2 point, but only the
//! header has a factor of s. A sum of such products is the session key only if its terms with one
//! tau and one s are. Those are a header element times either a level-2 element or one answer on a
//! right element, so no other product needs listing.

use rhibe::Identity;
use rhibe::backend::{Field, Logarithm};
use rhibe::hibe::{Bases, Elements};
use rhibe::scheme::multilinear::{self, LevelKey, LevelUpdate};
use rhibe::scheme::{Material, history_free, history_preserving, tree};

use crate::field::{Exponents, Small};

type Point = Logarithm<Small>;

/// The adversary's elements, by their exponents. `tree` has level 2 alone.
#[derive(Default)]
pub struct View {
    left: Vec<Small>,
    right: Vec<Small>,
    level2: Vec<Small>,
}

impl View {
    /// Adds a key or an update, and checks that none of its elements was missed.
    pub fn learn(&mut self, material: &impl Visible) {
        let before = self.len();
        material.show(self);
        assert_eq!(self.len() - before, material.element_count());
    }

    /// Adds g, F and H at level 2. Any other entry of their tables is a sum of the values in use
    /// and of a random exponent that occurs nowhere else, which cannot help.
    pub fn learn_bases(&mut self, bases: &Bases<Point>, slots: &Slots) {
        self.level2.extend(slots.values(bases));
    }

    /// As if tau were 1: a level-2 element serves as a right one.
    pub fn merge_levels(&mut self) {
        self.right.extend(&self.level2);
    }

    /// Every product that could be a term of the session key of `header`.
    pub fn products(&self, header: &Elements<Point>) -> Vec<Small> {
        let answers = self.left.iter().flat_map(|a| self.right.iter().map(|y| a.times(y)));
        let level2: Vec<Small> = answers.chain(self.level2.iter().copied()).collect();
        header.iter().flat_map(|c| level2.iter().map(|d| c.0.times(d))).collect()
    }

    fn len(&self) -> usize {
        self.left.len() + self.right.len() + self.level2.len()
    }
}

/// The arguments at which a run has used F and H.
#[derive(Default)]
pub struct Slots {
    pub identities: Vec<Identity>,
    pub periods: Vec<u64>,
}

impl Slots {
    fn values(&self, bases: &Bases<Point>) -> Vec<Small> {
        let f = self.identities.iter().map(|identity| bases.f(identity));
        let h = self.periods.iter().map(|&period| bases.h(period));
        f.chain(h).map(|base| base.unwrap().value().0).chain([bases.g().value().0]).collect()
    }
}

/// The public parameters that revocation adds.
pub trait VisibleKeying {
    fn show(&self, slots: &Slots, view: &mut View);
}

impl VisibleKeying for multilinear::Keying<Exponents> {
    fn show(&self, slots: &Slots, view: &mut View) {
        let (broadcast, capacity) = (&self.broadcast, self.broadcast.capacity());
        let handle = |index| broadcast.left_x(&Exponents::default(), index).unwrap().0;
        // Anyone can seal a number that they know, and every such handle is a multiple of 1.
        view.left.extend((1..=capacity).map(handle).chain([Small::ONE]));
        // Quotients of neighbours: they span what the published running products do.
        view.right.extend((1..=2 * capacity).map(|j| broadcast.x(j).unwrap().0));
        view.right.extend(slots.values(&self.right));
        view.level2.extend([broadcast.gamma.value().0, self.root_beta.0]);
    }
}

/// `tree` adds only its height.
impl VisibleKeying for u32 {
    fn show(&self, _: &Slots, _: &mut View) {}
}

/// A key or an update, sorted into groups.
pub trait Visible: Material {
    fn show(&self, view: &mut View);
}

impl Visible for Elements<Point> {
    fn show(&self, view: &mut View) {
        view.level2.extend(self.iter().map(|element| element.0));
    }
}

impl Visible for LevelKey<Exponents> {
    fn show(&self, view: &mut View) {
        view.right.extend([self.k0.0, self.k1.0]);
    }
}

fn show_level(level: &LevelUpdate<Exponents>, view: &mut View) {
    view.left.push(level.u0.0);
    view.right.extend([level.u1.0, level.u2.0]);
}

impl Visible for history_preserving::PrivateKey<Exponents> {
    fn show(&self, view: &mut View) {
        for level in &self.0 {
            level.key.show(view);
            view.level2.extend([level.r0.0, level.r1.0]);
        }
    }
}

impl Visible for history_preserving::UpdateKey<Exponents> {
    fn show(&self, view: &mut View) {
        self.0.iter().for_each(|level| show_level(level, view));
    }
}

impl Visible for history_free::UpdateKey<Exponents> {
    fn show(&self, view: &mut View) {
        self.partial.show(view);
        show_level(&self.level, view);
    }
}

impl Visible for tree::PrivateKey<Exponents> {
    fn show(&self, view: &mut View) {
        view.level2.extend(self.nodes.iter().flatten().map(|element| element.0));
    }
}

impl Visible for tree::UpdateKey<Exponents> {
    fn show(&self, view: &mut View) {
        self.partial.show(view);
        let nodes = (0..).map_while(|position| self.node(position).ok());
        view.level2.extend(nodes.flatten().map(|element| element.0));
    }
}
