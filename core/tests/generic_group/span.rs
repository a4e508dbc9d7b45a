//! Whether a polynomial is a linear combination of others.

use std::collections::{HashMap, HashSet};

use crate::polynomial::{P, Polynomial, Variable};

/// A polynomial in the form that is quick to multiply. A monomial is the wrapping sum of its
/// variables' names, which are random, so two differ unless they are the same.
#[derive(Clone)]
pub struct Row(Vec<(u64, u64)>);

impl Row {
    /// A variable that the adversary knows is a number like any other: its name will do.
    pub fn new(polynomial: &Polynomial, known: &HashSet<Variable>) -> Self {
        let flat = |(variables, coefficient): (Vec<Variable>, u64)| {
            variables.into_iter().fold((0u64, coefficient), |(monomial, coefficient), name| {
                if known.contains(&name) {
                    (monomial, name % P * coefficient % P)
                } else {
                    (monomial.wrapping_add(name), coefficient)
                }
            })
        };
        Self::sum(polynomial.abridged().terms().map(flat))
    }

    pub fn times(&self, other: &Self) -> Self {
        let terms = self.0.iter();
        Self::sum(
            terms.flat_map(|(x, m)| {
                other.0.iter().map(move |(y, n)| (x.wrapping_add(*y), m * n % P))
            }),
        )
    }

    fn sum(terms: impl Iterator<Item = (u64, u64)>) -> Self {
        let mut terms: Vec<_> = terms.collect();
        terms.sort_unstable();
        let add =
            |like: &[(u64, u64)]| (like[0].0, like.iter().map(|term| term.1).sum::<u64>() % P);
        Self(terms.chunk_by(|a, b| a.0 == b.0).map(add).filter(|term| term.1 != 0).collect())
    }

    fn scaled(&self, factor: u64) -> impl Iterator<Item = (u64, u64)> {
        self.0.iter().map(move |(monomial, coefficient)| (*monomial, coefficient * factor % P))
    }
}

pub fn spans(mut rows: Vec<Row>, target: &Row) -> bool {
    // A row is of no use if nothing else has one of its monomials. That leaves few.
    loop {
        let (before, mut counts) = (rows.len(), HashMap::new());
        for (monomial, _) in rows.iter().chain([target]).flat_map(|row| &row.0) {
            *counts.entry(*monomial).or_insert(0) += 1;
        }
        rows.retain(|row| row.0.iter().all(|(monomial, _)| counts[monomial] > 1));
        if rows.len() == before {
            break;
        }
    }
    let mut echelon = HashMap::new();
    for row in rows {
        let row = reduce(row, &echelon);
        echelon.extend(row.0.first().map(|term| term.0).map(|first| (first, row)));
    }
    reduce(target.clone(), &echelon).0.is_empty()
}

/// Cancels the first term for as long as a row of `echelon` starts with its monomial.
fn reduce(mut row: Row, echelon: &HashMap<u64, Row>) -> Row {
    while let Some(other) = row.0.first().and_then(|(monomial, _)| echelon.get(monomial)) {
        row = Row::sum(row.scaled(other.0[0].1).chain(other.scaled(P - row.0[0].1)));
    }
    row
}
