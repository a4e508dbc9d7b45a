//! One run of Setup, as Python calls it.

use std::sync::Arc;

use pyo3::prelude::*;
use rhibe::backend::{
    Assisted, InsecureClt13, InsecureClt13Large, InsecureExponent, Replicated, Shape,
};
use rhibe::frontend::fresh_rng;
use rhibe::scheme::{HistoryFree, Meter, RevokedSet, Rhibe};
use rhibe::{Backend, Identity, Progress, Result, Scheme, Suite};

use super::algorithms::{Algorithms, Caller, Part};
use super::element::Element;
use super::groups::{Groups, Studied, Symbol, System, Value, invalid};
use crate::arguments::{Name, Unsigned};
use crate::callbacks::{self, with_progress};
use crate::caller::released;
use crate::errors::exception;

type Made = (Arc<dyn Algorithms>, Vec<Value>);

/// The system, and the root's beta and gamma.
fn set_up<B: Studied>(shape: Shape, progress: Progress<'_>) -> Result<Made> {
    let made = HistoryFree::<B>::setup(shape, &mut fresh_rng()?, &mut Meter::new(Some(progress)))?;
    let state = vec![Value::new(0, made.root.beta), Value::new(0, made.root.gamma)];
    Ok((Arc::new(System::<B> { params: made.params, evaluator: made.evaluator }), state))
}

/// What `rhibe.paper.PublicParams` computes with.
#[pyclass(frozen, module = "rhibe._rhibe", name = "_Instance")]
pub(crate) struct Instance {
    algorithms: Arc<dyn Algorithms>,
    groups: Arc<dyn Groups>,
    is_free: bool,
    /// As "history-free/assisted".
    #[pyo3(get)]
    suite: String,
}

impl Instance {
    fn show(&self, values: Vec<Value>) -> Vec<Element> {
        values.into_iter().map(|value| Element { groups: self.groups.clone(), value }).collect()
    }

    fn show_parts(&self, parts: Vec<Part<Value>>) -> Vec<Part<Element>> {
        parts.into_iter().map(|(indexes, values)| (indexes, self.show(values))).collect()
    }

    fn take(&self, elements: &[Element]) -> Result<Vec<Value>> {
        elements.iter().map(|element| element.value_in(&self.groups).cloned()).collect()
    }

    fn take_parts(&self, parts: &[Part<Element>]) -> Result<Vec<Part<Value>>> {
        parts
            .iter()
            .map(|(indexes, elements)| Ok((indexes.clone(), self.take(elements)?)))
            .collect()
    }

    fn one(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce() -> Result<Value>,
    ) -> PyResult<Element> {
        Ok(Element { groups: self.groups.clone(), value: released(py, work)? })
    }
}

/// The root's is empty.
fn identity(Name(text): Name) -> PyResult<Identity> {
    if text.is_empty() { Ok(Identity::default()) } else { text.parse().map_err(exception) }
}

#[pymethods]
impl Instance {
    /// A new system, and the root's beta and gamma.
    #[staticmethod]
    fn setup(
        py: Python<'_>,
        scheme: Name,
        backend: Name,
        capacity: Unsigned,
        max_depth: Unsigned,
        progress: Option<callbacks::Progress>,
    ) -> PyResult<(Self, Vec<Element>)> {
        let shape =
            Shape { capacity: capacity.0, max_depth: max_depth.0.try_into().unwrap_or(usize::MAX) };
        let (suite, (algorithms, state)) = with_progress(py, progress, |progress| {
            let scheme = Some(scheme.0.parse()?).filter(|scheme| *scheme != Scheme::Tree);
            let other = || invalid("the paper's schemes are history-preserving and history-free");
            let suite = Suite::new(scheme.ok_or_else(other)?, Some(backend.0.parse()?))?;
            let set_up = match suite.backend {
                Backend::Assisted => set_up::<Assisted>,
                Backend::Quorum => set_up::<Replicated>,
                Backend::InsecureExponent => set_up::<InsecureExponent>,
                Backend::InsecureClt13 => set_up::<InsecureClt13>,
                Backend::InsecureClt13Large => set_up::<InsecureClt13Large>,
                backend => return Err(invalid(format!("{backend} is not multilinear"))),
            };
            Ok((suite, set_up(shape, progress)?))
        })?;
        let (groups, is_free) = (algorithms.clone(), suite.scheme == Scheme::HistoryFree);
        let instance = Self { algorithms, groups, is_free, suite: suite.to_string() };
        let state = instance.show(state);
        Ok((instance, state))
    }

    fn sample(&self, py: Python<'_>) -> PyResult<Element> {
        self.one(py, || self.groups.sample())
    }

    fn g(&self, py: Python<'_>, level: u8) -> PyResult<Element> {
        self.one(py, || self.groups.symbol(&Symbol::G(level)))
    }

    fn x(&self, py: Python<'_>, j: Unsigned) -> PyResult<Element> {
        self.one(py, || self.groups.symbol(&Symbol::X(j.0)))
    }

    fn f(&self, py: Python<'_>, level: u8, name: Name) -> PyResult<Element> {
        let symbol = Symbol::F(level, identity(name)?);
        self.one(py, || self.groups.symbol(&symbol))
    }

    fn h(&self, py: Python<'_>, level: u8, period: Unsigned) -> PyResult<Element> {
        self.one(py, || self.groups.symbol(&Symbol::H(level, period.0)))
    }

    /// Gamma, g_2^beta of the root, and Omega.
    fn constants(&self) -> PyResult<Vec<Element>> {
        let symbols = [Symbol::Gamma, Symbol::RootBeta, Symbol::Omega];
        let values = symbols.iter().map(|symbol| self.groups.symbol(symbol));
        Ok(self.show(values.collect::<Result<_>>().map_err(exception)?))
    }

    fn gen_key(
        &self,
        py: Python<'_>,
        child: Name,
        index: Unsigned,
        state: Vec<Element>,
        own: Vec<Part<Element>>,
    ) -> PyResult<Vec<Part<Element>>> {
        let child = identity(child)?;
        let identity = &child.prefix(child.depth().saturating_sub(1));
        let key = released(py, || {
            let (state, inherited) = (&self.take(&state)?, &self.take_parts(&own)?);
            let caller = Caller { is_free: self.is_free, identity, state, inherited };
            self.algorithms.gen_key(&caller, &child, index.0)
        });
        Ok(self.show_parts(key?))
    }

    fn update_key(
        &self,
        py: Python<'_>,
        authority: Name,
        period: Unsigned,
        revoked: Vec<u64>,
        state: Vec<Element>,
        above: Vec<Part<Element>>,
    ) -> PyResult<Vec<Part<Element>>> {
        let identity = &identity(authority)?;
        let update = released(py, || {
            let (state, inherited) = (&self.take(&state)?, &self.take_parts(&above)?);
            let caller = Caller { is_free: self.is_free, identity, state, inherited };
            self.algorithms.update_key(&caller, period.0, &RevokedSet::new(revoked)?)
        });
        Ok(self.show_parts(update?))
    }

    fn derive_key(
        &self,
        py: Python<'_>,
        holder: Name,
        period: Unsigned,
        key: Vec<Part<Element>>,
        update: Vec<Part<Element>>,
    ) -> PyResult<Vec<Element>> {
        let to = (&identity(holder)?, period.0);
        let key = released(py, || {
            self.algorithms.derive_key(
                self.is_free,
                to,
                &self.take_parts(&key)?,
                &self.take_parts(&update)?,
            )
        });
        Ok(self.show(key?))
    }

    /// Omega^s, and then the header.
    fn encrypt(&self, py: Python<'_>, to: Name, period: Unsigned) -> PyResult<Vec<Element>> {
        let to = identity(to)?;
        Ok(self.show(released(py, || self.algorithms.encrypt(&to, period.0))?))
    }

    /// Omega^s, if the key is right.
    fn decrypt(
        &self,
        py: Python<'_>,
        header: Vec<Element>,
        key: Vec<Element>,
    ) -> PyResult<Element> {
        self.one(py, || self.algorithms.decrypt(&self.take(&header)?, &self.take(&key)?))
    }
}
