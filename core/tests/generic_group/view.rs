//! What the adversary holds, and all that it can make of that.
//!
//! On `assisted`, a right element is Q^x, a level-2 one Q^(tau x), and the session key has the
//! exponent tau s m, where m is the master secret. The evaluator takes any G2 point, as often as
//! asked, but each answer adds a factor of tau; any G1 point pairs with any G2 point, but only the
//! header has a factor of s. A sum of such products is the session key only if its terms with one
//! tau and one s are. Those are a header element times either a level-2 element or one answer on a
//! right element, so no other product needs listing.

use std::collections::{BTreeSet, HashSet};

use rhibe::Identity;
use rhibe::backend::{Field, Logarithm};
use rhibe::hibe::{Bases, Elements};
use rhibe::scheme::multilinear::{self, LevelKey, LevelUpdate};
use rhibe::scheme::{Material, history_free, history_preserving, tree};

use crate::coalition::Coalition;
use crate::polynomial::{Exponents, Polynomial, Variable};
use crate::span::{Row, spans};

type Point = Logarithm<Polynomial>;

/// The adversary's elements, by their exponents. `tree` has level 2 alone.
#[derive(Default)]
pub struct View {
    left: Vec<Point>,
    right: Vec<Point>,
    level2: Vec<Point>,
    /// Secret exponents that have leaked.
    pub known: HashSet<Variable>,
    /// As if tau were 1: a level-2 element serves as a right one.
    pub levels_merged: bool,
    /// In a system with a quorum, the shares that have leaked.
    pub coalition: Option<Coalition>,
    /// The handles on alpha to alpha^N.
    powers: Vec<Point>,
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

    pub fn reach(&self) -> Reach {
        if let Some(coalition) = &self.coalition {
            return self.reach_of(coalition);
        }
        let rows = |points: &[Point]| -> Vec<Row> {
            let distinct: HashSet<_> = points.iter().map(|point| &point.0).collect();
            distinct.into_iter().map(|exponent| Row::new(exponent, &self.known)).collect()
        };
        let (left, mut right, mut level2) =
            (rows(&self.left), rows(&self.right), rows(&self.level2));
        if self.levels_merged {
            right.extend(level2.iter().cloned());
        }
        level2.extend(left.iter().flat_map(|a| right.iter().map(|y| a.times(y))));
        Reach { level2, known: self.known.clone(), in_gt: Box::new(Polynomial::clone) }
    }

    /// Here tau is written out, and every point may be sent in twice.
    fn reach_of(&self, coalition: &Coalition) -> Reach {
        let ([tau, alpha], name) = (coalition.products(), self.powers[0].0.name());
        let is_sealed = |handle: &&Polynomial| self.powers.iter().all(|power| power.0 != **handle);
        let sealed: Vec<_> = self.left.iter().map(|handle| &handle.0).filter(is_sealed).collect();
        let known = &self.known | &coalition.known(&sealed);
        let right = self.right.iter().map(|y| y.0.substitute(name, &alpha));
        let level2 = self.level2.iter().map(|y| y.0.substitute(name, &alpha).times(&tau));
        let rows = |all: HashSet<Polynomial>| all.iter().map(|it| Row::new(it, &known)).collect();
        let answers: Vec<Row> =
            rows(coalition.answers(self.powers.len() as u64, &sealed).into_iter().collect());
        let mut points: Vec<Row> = rows(right.collect());
        let once: Vec<_> = answers.iter().flat_map(|a| points.iter().map(|y| a.times(y))).collect();
        points.extend(answers.iter().flat_map(|a| once.iter().map(|y| a.times(y))));
        points.extend(once.into_iter().chain::<Vec<Row>>(rows(level2.collect())));
        let in_gt = Box::new(move |x: &Polynomial| x.substitute(name, &alpha).times(&tau));
        Reach { level2: points, known, in_gt }
    }

    fn len(&self) -> usize {
        self.left.len() + self.right.len() + self.level2.len()
    }
}

/// Every level-2 element that the adversary holds, or gets as one answer.
pub struct Reach {
    level2: Vec<Row>,
    known: HashSet<Variable>,
    /// A session key's exponent, written as those of `level2` are.
    in_gt: Box<dyn Fn(&Polynomial) -> Polynomial>,
}

impl Reach {
    pub fn opens(&self, header: &Elements<Point>, session_key: &Point) -> bool {
        let header = header.map(|element| Row::new(&element.0, &self.known));
        let products = header.iter().flat_map(|c| self.level2.iter().map(|d| c.times(d)));
        spans(products.collect(), &Row::new(&(self.in_gt)(&session_key.0), &self.known))
    }
}

/// The arguments at which a run has used F and H.
#[derive(Default)]
pub struct Slots {
    pub identities: BTreeSet<Identity>,
    pub periods: BTreeSet<u64>,
}

impl Slots {
    fn values(&self, bases: &Bases<Point>) -> Vec<Point> {
        let f = self.identities.iter().map(|identity| bases.f(identity));
        let h = self.periods.iter().map(|&period| bases.h(period));
        let values = f.chain(h).map(|base| base.unwrap().value().clone());
        values.chain([bases.g().value().clone()]).collect()
    }
}

/// The public parameters that revocation adds.
pub trait VisibleKeying {
    fn show(&self, slots: &Slots, view: &mut View);
}

impl VisibleKeying for multilinear::Keying<Exponents> {
    fn show(&self, slots: &Slots, view: &mut View) {
        let (broadcast, capacity) = (&self.broadcast, self.broadcast.capacity());
        let handle = |index| broadcast.left_x(&Exponents::default(), index).unwrap();
        view.powers = (1..=capacity).map(handle).collect();
        // Anyone can seal a number that they know, and every such handle is a multiple of 1.
        view.left.extend((1..=capacity).map(handle).chain([Logarithm(Polynomial::constant(1))]));
        // Quotients of neighbours: they span what the published running products do.
        view.right.extend((1..=2 * capacity).map(|j| broadcast.x(j).unwrap()));
        view.right.extend(slots.values(&self.right));
        view.level2.extend([broadcast.gamma.value().clone(), self.root_beta.clone()]);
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
        view.level2.extend(self.iter().cloned());
    }
}

impl Visible for LevelKey<Exponents> {
    fn show(&self, view: &mut View) {
        view.right.extend([self.k0.clone(), self.k1.clone()]);
    }
}

fn show_level(level: &LevelUpdate<Exponents>, view: &mut View) {
    view.left.push(level.u0.clone());
    view.right.extend([level.u1.clone(), level.u2.clone()]);
}

impl Visible for history_preserving::PrivateKey<Exponents> {
    fn show(&self, view: &mut View) {
        for level in &self.0 {
            level.key.show(view);
            view.level2.extend([level.r0.clone(), level.r1.clone()]);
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
        view.level2.extend(self.nodes.iter().flatten().cloned());
    }
}

impl Visible for tree::UpdateKey<Exponents> {
    fn show(&self, view: &mut View) {
        self.partial.show(view);
        let nodes = (0..).map_while(|position| self.node(position).ok());
        view.level2.extend(nodes.flatten());
    }
}
