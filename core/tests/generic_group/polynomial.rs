//! Exponents as polynomials in the random draws, and the backend over them.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, LazyLock, Mutex};

use rhibe::backend::{Field, InsecureExponent};
use rhibe::codec::Element;
use rhibe::rand_core::CryptoRng;

/// The prime of the coefficients.
pub const P: u64 = (1 << 31) - 1;
/// The table entries that add up to a value of H, and of F, in the paper's schemes.
const TABLE_SUMS: [usize; 2] = [129, 257];

pub type Exponents = InsecureExponent<Polynomial>;

/// An unknown, named by the 64 random bits that it was drawn as.
pub type Variable = u64;

/// Each product of variables, sorted, with its coefficient, which is never zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial(Arc<BTreeMap<Vec<Variable>, u64>>);

impl Polynomial {
    pub fn constant(value: u64) -> Self {
        Self::sum([(Vec::new(), value % P)])
    }

    pub fn variable(name: Variable) -> Self {
        Self::sum([(vec![name], 1)])
    }

    /// The variable that this is.
    pub fn name(&self) -> Variable {
        let name = self.0.keys().next().unwrap()[0];
        assert_eq!(*self, Self::variable(name));
        name
    }

    pub fn terms(&self) -> impl Iterator<Item = (Vec<Variable>, u64)> {
        self.0.iter().map(|(variables, coefficient)| (variables.clone(), *coefficient))
    }

    /// A value of F or H as one variable, which keeps its products short. The few values in use are
    /// linearly independent, so this only renames.
    pub fn abridged(&self) -> Self {
        if self.0.len() < TABLE_SUMS[0] {
            return self.clone();
        }
        assert!(TABLE_SUMS.contains(&self.0.len()) && self.0.keys().all(|term| term.len() == 1));
        Self::variable(BuildHasherDefault::<DefaultHasher>::default().hash_one(self))
    }

    /// With `value` in place of a variable.
    pub fn substitute(&self, name: Variable, value: &Self) -> Self {
        let term = |(variables, coefficient): (Vec<Variable>, u64)| {
            let (own, others): (Vec<_>, _) = variables.into_iter().partition(|it| *it == name);
            let product =
                own.iter().fold(Self::sum([(others, coefficient)]), |it, _| it.times(value));
            product.terms().collect::<Vec<_>>()
        };
        Self::sum(self.abridged().terms().flat_map(term))
    }

    fn sum(terms: impl IntoIterator<Item = (Vec<Variable>, u64)>) -> Self {
        Self(Arc::default()).with(terms)
    }

    fn with(mut self, terms: impl IntoIterator<Item = (Vec<Variable>, u64)>) -> Self {
        let sum = Arc::make_mut(&mut self.0);
        for (variables, coefficient) in terms {
            let coefficient = (sum.remove(&variables).unwrap_or(0) + coefficient) % P;
            sum.extend((coefficient != 0).then_some((variables, coefficient)));
        }
        self
    }
}

/// Every polynomial that was encoded, by position and by value.
#[derive(Default)]
struct Register(Vec<Polynomial>, HashMap<Polynomial, u32>);

static REGISTER: LazyLock<Mutex<Register>> = LazyLock::new(Mutex::default);

/// An encoding has one length, so it is a position in the register.
impl Element for Polynomial {
    const SIZE: usize = 4;

    fn encode(&self, out: &mut [u8]) {
        let Register(values, positions) = &mut *REGISTER.lock().unwrap();
        let position = positions.entry(self.clone()).or_insert_with(|| {
            values.push(self.clone());
            values.len() as u32 - 1
        });
        out.copy_from_slice(&position.to_be_bytes());
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let position = u32::from_be_bytes(bytes.try_into().ok()?);
        REGISTER.lock().unwrap().0.get(position as usize).cloned()
    }
}

impl Field for Polynomial {
    fn from_be_bytes(bytes: &[u8]) -> Self {
        Self::constant(bytes.iter().fold(0, |x, &byte| (x << 8 | u64::from(byte)) % P))
    }

    fn plus(&self, other: &Self) -> Self {
        self.clone().with(other.terms())
    }

    fn times(&self, other: &Self) -> Self {
        let (a, b) = (self.abridged(), other.abridged());
        Self::sum(a.0.iter().flat_map(|(x, m)| {
            b.0.iter().map(move |(y, n)| {
                let mut variables = [&x[..], y].concat();
                variables.sort_unstable();
                (variables, m * n % P)
            })
        }))
    }

    fn negated(&self) -> Self {
        Self::sum(self.terms().map(|(variables, coefficient)| (variables, P - coefficient)))
    }

    /// One word for each draw, so that a test can choose draws. The word 0 is the number 0.
    fn random(rng: &mut dyn CryptoRng) -> Self {
        match rng.next_u64() {
            0 => Self::constant(0),
            name => Self::variable(name),
        }
    }
}
