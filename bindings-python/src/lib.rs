//! The native half of the Python package. It converts types and errors, and holds no rule.
//!
//! Every call that computes or takes a lock does so with the GIL released.

mod arguments;
mod authority;
mod batches;
mod board;
mod buffers;
mod callbacks;
mod caller;
mod devices;
mod errors;
mod evaluator;
mod evaluators;
mod exclusive;
mod files;
mod functions;
mod hints;
mod keyring;
mod keys;
mod login;
mod network;
mod opening;
mod paper;
mod params;
mod plain;
mod reading;
mod reentry;
mod roster;
mod seeking;
mod signatures;
mod streams;
mod values;
mod writing;

#[pyo3::pymodule]
mod _rhibe {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::authority::Authority;
    #[pymodule_export]
    use crate::batches::OpenedBatch;
    #[pymodule_export]
    use crate::board::Board;
    #[pymodule_export]
    use crate::devices::{DeviceKey, DeviceRequest, Grant};
    #[pymodule_export]
    use crate::evaluator::{Derivation, EvaluatorKey, RemoteEvaluator};
    #[pymodule_export]
    use crate::evaluators::Quorum;
    #[pymodule_export]
    use crate::functions::{inspect, join_names, split_names};
    #[pymodule_export]
    use crate::keyring::Keyring;
    #[pymodule_export]
    use crate::keys::{DecryptionKey, PrivateKey, UpdateKey};
    #[pymodule_export]
    use crate::login::login;
    #[pymodule_export]
    use crate::paper::{Element, Instance};
    #[pymodule_export]
    use crate::params::PublicParams;
    #[pymodule_export]
    use crate::seeking::Plaintext;
    #[pymodule_export]
    use crate::streams::{Decryptor, Encryptor};
    #[pymodule_export]
    use crate::writing::Sealing;

    #[pymodule_export]
    const VERSION: &str = rhibe::VERSION;

    #[pyfunction]
    fn run_command(py: Python<'_>, args: Vec<OsString>) -> u8 {
        py.detach(|| rhibe_cli::run(args))
    }

    #[pyfunction]
    fn run_age_plugin(py: Python<'_>, args: Vec<OsString>) -> u8 {
        py.detach(|| rhibe_cli::run_age_plugin(args))
    }
}
