//! Plain values, whose classes are written in Python: identities, children and reports.

use pyo3::inspect::PyStaticExpr;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::{IntoPyDict, PyDict, PyString, PyTuple};
use rhibe::Value;

use crate::errors::{exception, invalid};

pub(crate) type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// A result that becomes an instance of the class of the same name.
macro_rules! result {
    ($name:ident, |$inner:ident, $class:ident| $body:expr) => {
        pub(crate) struct $name(pub(crate) rhibe::$name);

        impl<'py> IntoPyObject<'py> for $name {
            type Target = PyAny;
            type Output = Bound<'py, PyAny>;
            type Error = PyErr;

            const OUTPUT_TYPE: PyStaticExpr =
                type_hint_identifier!("rhibe._values", stringify!($name));

            fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
                let $class = py.import("rhibe._values")?.getattr(stringify!($name))?;
                let $inner = self.0;
                $body
            }
        }
    };
}

// It skips `Identity.__new__`: a stored name is not normalised again.
result!(Identity, |identity, class| {
    class.py().get_type::<PyString>().call_method1("__new__", (&class, identity.to_string()))
});

result!(Child, |child, class| {
    class.call1((
        child.name,
        Identity(child.identity),
        child.index,
        child.revoked_from,
        child.holder,
    ))
});

result!(Holding, |holding, class| class.call1((holding.holder, holding.name)));

result!(SyncReport, |report, class| {
    let lists = [report.added, report.removed, report.held_back, report.unlisted];
    let [added, removed, held_back, unlisted] =
        lists.map(|it| Vec::from_iter(it.into_iter().map(Holding)));
    let end_dates = report.end_dates.into_py_dict(class.py())?;
    class.call1((added, removed, held_back, unlisted, report.adopted, end_dates, report.readable))
});

result!(Event, |event, class| {
    let rhibe::Event { time, operator, action, holder, names, period, .. } = event;
    let (time, names) =
        (Time(time.try_into().unwrap_or(i64::MAX)), PyTuple::new(class.py(), names)?);
    class.call1((time, operator, action.name(), holder, names, period))
});

result!(Origin, |origin, class| {
    class.call1((origin.sender.map(Identity), Identity(origin.recipient), origin.period))
});

result!(Info, |info, class| {
    let fields = PyDict::new(class.py());
    for (name, value) in info.fields() {
        match value {
            Value::Text(text) => fields.set_item(name, text),
            Value::Number(number) => fields.set_item(name, number),
            Value::Flag(flag) => fields.set_item(name, flag),
            Value::List(texts) => fields.set_item(name, PyTuple::new(class.py(), texts)?),
        }?;
    }
    class.call((), Some(&fields))
});

result!(Status, |status, class| {
    let py = class.py();
    let evaluators = PyDict::new(py);
    for evaluator in status.evaluators {
        evaluators.set_item(evaluator.url, evaluator.problem.map(Fault))?;
    }
    let fingerprint = status.fingerprint.map(|fingerprint| fingerprint.to_string());
    let rhibe::Status { period, period_seconds, published, .. } = status;
    let identity = status.identity.map(Identity);
    class.call1((
        status.problem.map(Fault),
        fingerprint,
        period,
        period_seconds,
        published,
        identity,
        evaluators,
        status.quorum_stands,
    ))
});

/// A Unix time, as a `datetime` in UTC.
pub(crate) struct Time(pub(crate) i64);

impl<'py> IntoPyObject<'py> for Time {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_identifier!("datetime", "datetime");

    fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
        let module = py.import("datetime")?;
        let utc = module.getattr("timezone")?.getattr("utc")?;
        // `fromtimestamp` ends at the year 3001 on Windows.
        let epoch = module.call_method1("datetime", (1970, 1, 1, 0, 0, 0, 0, utc))?;
        let time = module.call_method1("timedelta", (0, self.0)).and_then(|since| epoch.add(since));
        time.map_err(|_| invalid("that period is too late to have a time: a datetime ends in 9999"))
    }
}

/// An exception as a value.
pub(crate) struct Fault(pub(crate) rhibe::Error);

impl<'py> IntoPyObject<'py> for Fault {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_identifier!("rhibe._errors", "RhibeError");

    fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
        Ok(exception(self.0).into_value(py).into_bound(py).into_any())
    }
}

/// For reprs, where the root needs a word.
pub(crate) fn describe(authority: &rhibe::Identity) -> String {
    if authority.depth() == 0 { "the root".into() } else { format!("'{authority}'") }
}
