//! The algebra of any multilinear backend, on values whose types are erased.

use std::any::Any;
use std::sync::Arc;

use rhibe::backend::quorum::{Answer, Share};
use rhibe::backend::{
    Assisted, Deferred, Field, Group, InsecureClt13, InsecureClt13Large, InsecureExponent,
    Multilinear, Power, Product, Replicated, Scalar,
};
use rhibe::codec::{Element, collect};
use rhibe::frontend::fresh_rng;
use rhibe::scheme::multilinear::Params;
use rhibe::{Error, ErrorKind, Identity, Result};

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidInput, message)
}

type Form = Arc<dyn Any + Send + Sync>;

/// An exponent at level 0, or an element. On a curve, level 1 has three types, and a value has those
/// of them that are known.
#[derive(Clone)]
pub(super) struct Value {
    pub(super) level: u8,
    forms: Vec<Form>,
}

fn form(value: impl Any + Send + Sync) -> Form {
    Arc::new(value)
}

fn lacks_a_form() -> Error {
    invalid(
        "this backend cannot compute that: its level 1 has three forms, and these elements lack the \
         one needed; use insecure-exponent, whose map is symmetric",
    )
}

impl Value {
    pub(super) fn new(level: u8, value: impl Any + Send + Sync) -> Self {
        Self { level, forms: vec![form(value)] }
    }

    fn of_forms(level: u8, forms: impl IntoIterator<Item = Option<Form>>) -> Result<Self> {
        let forms: Vec<_> = forms.into_iter().flatten().collect();
        if forms.is_empty() { Err(lacks_a_form()) } else { Ok(Self { level, forms }) }
    }

    fn find<T: Any>(&self) -> Option<&T> {
        self.forms.iter().find_map(|form| form.downcast_ref())
    }

    pub(super) fn get<T: Any + Clone>(&self, level: u8) -> Result<T> {
        if self.level != level {
            return Err(invalid(format!("expected level {level}, not level {}", self.level)));
        }
        self.find().cloned().ok_or_else(lacks_a_form)
    }
}

/// What the schemes never ask of a backend, and a student does.
pub(super) trait Studied: Multilinear<Level3: Product> {
    fn invert(element: &Self::Level3) -> Self::Level3;

    /// The exponent 1, where that can be written down.
    fn one() -> Option<Self::Scalar> {
        None
    }

    /// What the system's own evaluator would reply.
    fn answer(_: &Self::Evaluator, _request: &[u8]) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }
}

macro_rules! symmetric {
    ($($backend:ty),*) => {$(
        impl Studied for $backend {
            fn invert(element: &Self::Level3) -> Self::Level3 {
                element.inverse()
            }
        }
    )*};
}

symmetric!(InsecureExponent, InsecureClt13, InsecureClt13Large);

/// Setup leaves the context zero.
const CONTEXT: &[u8; 32] = &[0; 32];

fn one() -> Scalar {
    Scalar::from_be_bytes(&[1])
}

impl Studied for Assisted {
    fn invert(element: &Self::Level3) -> Self::Level3 {
        element.pow(&one().negated())
    }

    fn one() -> Option<Scalar> {
        Some(one())
    }

    fn answer(evaluator: &Self::Evaluator, request: &[u8]) -> Result<Vec<u8>> {
        evaluator.answer(request, CONTEXT)
    }
}

impl Studied for Replicated {
    fn invert(element: &Self::Level3) -> Self::Level3 {
        Assisted::invert(element)
    }

    fn one() -> Option<Scalar> {
        Some(one())
    }

    /// The root's share has every factor.
    fn answer(share: &Share, request: &[u8]) -> Result<Vec<u8>> {
        let (Answer::Whole(reply) | Answer::Partial(reply)) = share.answer(request, CONTEXT)?;
        Ok(reply)
    }
}

/// PP, and the evaluator that stands in for e_{1,1} on a curve.
pub(super) struct System<B: Studied> {
    pub(super) params: Params<B>,
    pub(super) evaluator: B::Evaluator,
}

/// What PP publishes.
pub(super) enum Symbol {
    G(u8),
    X(u64),
    F(u8, Identity),
    H(u8, u64),
    Gamma,
    RootBeta,
    Omega,
}

pub(super) trait Groups: Send + Sync {
    fn symbol(&self, symbol: &Symbol) -> Result<Value>;
    fn sample(&self) -> Result<Value>;
    fn times(&self, a: &Value, b: &Value) -> Result<Value>;
    fn inverse(&self, a: &Value) -> Result<Value>;
    fn pow(&self, a: &Value, exponent: &Value) -> Result<Value>;
    fn pair(&self, a: &Value, b: &Value) -> Result<Value>;
    fn equal(&self, a: &Value, b: &Value) -> Result<bool>;
    fn encode(&self, a: &Value) -> Result<Vec<u8>>;
}

/// `$body` for each form of `$value` that has a group operation, with `$x` as that form.
macro_rules! in_each_form {
    ($value:ident, |$x:ident| $body:expr, level3: $level3:expr) => {
        match $value.level {
            0 => {
                Err(invalid("exponents have no arithmetic here; raise an element to each in turn"))
            }
            1 => Value::of_forms(
                1,
                [
                    $value.find::<B::Header>().and_then(|$x| $body).map(form),
                    $value.find::<B::Right>().and_then(|$x| $body).map(form),
                ],
            ),
            2 => Value::of_forms(2, [$value.find::<B::Level2>().and_then(|$x| $body).map(form)]),
            _ => Value::of_forms(3, [$value.find::<B::Level3>().and_then(|$x| $level3).map(form)]),
        }
    };
}

impl<B: Studied> System<B> {
    pub(super) fn finish<T: 'static>(&self, deferred: &Deferred<T>) -> Result<T> {
        let answer = deferred.request().map(|request| B::answer(&self.evaluator, request));
        deferred.finish(&answer.transpose()?.unwrap_or_default())
    }

    /// e_{1,1}
    fn map(&self, left: &B::Left, right: &B::Right) -> Result<Value> {
        let bytes = |element: &B::Right| collect(|sink| sink.element(element));
        // An evaluator refuses the identity.
        if bytes(right) == bytes(&Group::identity()) {
            return Ok(Value::new(2, B::Level2::identity()));
        }
        let pairs = vec![(left.clone(), right.clone())];
        let results = self.finish(&self.params.backend().map(pairs, &mut fresh_rng()?))?;
        Value::of_forms(2, results.into_iter().map(|it| Some(form(it))))
    }

    /// g_3^x, for any value whose logarithm is x. No other level can be compared on every backend.
    fn lifted(&self, value: &Value) -> Result<B::Level3> {
        let g = |level| self.symbol(&Symbol::G(level));
        match value.level {
            0 => self.pow(&g(3)?, value)?.get(3),
            1 if value.find::<B::Header>().is_some() => self.pair(value, &g(2)?)?.get(3),
            1 | 2 => self.lifted(&self.pair(value, &g(1)?)?),
            _ => value.get(3),
        }
    }
}

impl<B: Studied> Groups for System<B> {
    fn symbol(&self, symbol: &Symbol) -> Result<Value> {
        let (params, backend) = (&self.params, self.params.backend());
        let (header, right, level2) =
            (&params.hibe.public.bases, &params.keying.right, &params.hibe.bases);
        let (broadcast, capacity) = (&params.keying.broadcast, params.keying.broadcast.capacity());
        let level1 = |header: &B::Header, right: &B::Right, left: Option<B::Left>| {
            Value::of_forms(
                1,
                [Some(form(header.clone())), Some(form(right.clone())), left.map(form)],
            )
        };
        Ok(match symbol {
            Symbol::G(1) => {
                let (g, rng) = (right.g().value(), &mut fresh_rng()?);
                let left = B::one().map(|one| backend.left_secret(g, &one, CONTEXT, rng));
                level1(header.g().value(), g, left.transpose()?)?
            }
            Symbol::G(2) => Value::new(2, level2.g().value().clone()),
            Symbol::G(_) => {
                Value::new(3, backend.pair(&[(header.g().value(), level2.g().value())]))
            }
            Symbol::X(j) if !(1..=2 * capacity).contains(j) || *j == capacity + 1 => {
                return Err(invalid("PP has X_j for j from 1 to 2N, but for N + 1"));
            }
            Symbol::X(j) => {
                let left = (*j <= capacity).then(|| broadcast.left_x(backend, *j)).transpose()?;
                Value::of_forms(1, [Some(form(broadcast.x(*j)?)), left.map(form)])?
            }
            Symbol::F(1, id) => level1(header.f(id)?.value(), right.f(id)?.value(), None)?,
            Symbol::F(_, id) => Value::new(2, level2.f(id)?.value().clone()),
            Symbol::H(1, period) => {
                level1(header.h(*period)?.value(), right.h(*period)?.value(), None)?
            }
            Symbol::H(_, period) => Value::new(2, level2.h(*period)?.value().clone()),
            Symbol::Gamma => Value::new(2, broadcast.gamma.value().clone()),
            Symbol::RootBeta => Value::new(2, params.keying.root_beta.clone()),
            Symbol::Omega => Value::new(3, params.hibe.public.omega.value().clone()),
        })
    }

    fn sample(&self) -> Result<Value> {
        Ok(Value::new(0, self.params.backend().sample(&mut fresh_rng()?)))
    }

    fn times(&self, a: &Value, b: &Value) -> Result<Value> {
        if a.level != b.level {
            return Err(invalid(format!("levels {} and {} do not multiply", a.level, b.level)));
        }
        in_each_form!(a, |x| Some(x.times(b.find()?)), level3: Some(x.product(b.find()?)))
    }

    fn inverse(&self, a: &Value) -> Result<Value> {
        in_each_form!(a, |x| Some(x.inverse()), level3: Some(B::invert(x)))
    }

    fn pow(&self, a: &Value, exponent: &Value) -> Result<Value> {
        let exponent: B::Scalar = exponent.get(0)?;
        in_each_form!(a, |x| Some(x.pow(&exponent)), level3: Some(x.pow(&exponent)))
    }

    fn pair(&self, a: &Value, b: &Value) -> Result<Value> {
        match (a.level, b.level) {
            (1, 1) => {
                let ordered = a.find().zip(b.find()).or_else(|| b.find().zip(a.find()));
                let (left, right) = ordered.ok_or_else(lacks_a_form)?;
                self.map(left, right)
            }
            (1, 2) => Ok(Value::new(3, self.params.backend().pair(&[(&a.get(1)?, &b.get(2)?)]))),
            (2, 1) => self.pair(b, a),
            (a, b) => Err(invalid(format!(
                "the map has no e_{{{a},{b}}}, only e_{{1,1}}, e_{{1,2}} and e_{{2,1}}"
            ))),
        }
    }

    fn equal(&self, a: &Value, b: &Value) -> Result<bool> {
        Ok(a.level == b.level && self.params.backend().equal(&self.lifted(a)?, &self.lifted(b)?))
    }

    fn encode(&self, a: &Value) -> Result<Vec<u8>> {
        fn bytes<E: Element>(value: &Value) -> Option<Vec<u8>> {
            value.find::<E>().map(|element| collect(|sink| sink.element(element)))
        }
        let level1 = || {
            bytes::<B::Header>(a).or_else(|| bytes::<B::Right>(a)).or_else(|| bytes::<B::Left>(a))
        };
        match a.level {
            0 => a.find().map(|it| collect(|sink| self.params.backend().write_scalar(it, sink))),
            1 => level1(),
            2 => bytes::<B::Level2>(a),
            _ => bytes::<B::Level3>(a),
        }
        .ok_or_else(lacks_a_form)
    }
}
