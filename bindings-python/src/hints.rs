//! How our types appear in `_rhibe.pyi`, which PyO3 writes from the built library.

use pyo3::inspect::PyStaticExpr as Hint;
use pyo3::{type_hint_identifier, type_hint_subscript, type_hint_union};

pub(crate) const INT: Hint = type_hint_identifier!("builtins", "int");
pub(crate) const STR: Hint = type_hint_identifier!("builtins", "str");
pub(crate) const STRS: Hint =
    type_hint_subscript!(type_hint_identifier!("collections.abc", "Iterable"), STR);
pub(crate) const STR_OR_STRS: Hint = type_hint_union!(STR, STRS);

/// An alias or a protocol of `_hints.pyi`.
macro_rules! alias {
    ($name:literal) => {
        pyo3::type_hint_identifier!("rhibe._hints", $name)
    };
}
pub(crate) use alias;
