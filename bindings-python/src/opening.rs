//! Decrypting a whole message into `bytes`.

use pyo3::inspect::PyStaticExpr;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::PyBytes;
use rhibe::frontend::CHUNK;
use rhibe::{Decryptor, Origin};
use zeroize::Zeroize;

use crate::buffers::{filled, moved};
use crate::caller::released;
use crate::values::{Identity, Object};

pub(crate) struct Message<'py> {
    pub(crate) plaintext: Bound<'py, PyBytes>,
    origin: Origin,
}

/// How far a decryption gets before it needs the GIL.
enum Begun {
    Whole(rhibe::Message),
    /// With the length of the plaintext.
    Sized(Box<Decryptor>, usize),
}

/// A long message is written straight into its object, since a copy would cost more than AES.
pub(crate) fn opened<'py>(
    py: Python<'py>,
    begin: impl FnOnce() -> rhibe::Result<Decryptor> + Send,
    ciphertext: &[u8],
) -> PyResult<Message<'py>> {
    // Less than a chunk, so it yields no plaintext.
    let (start, rest) = ciphertext.split_at(if ciphertext.len() > CHUNK { CHUNK } else { 0 });
    let begun = released(py, || {
        let mut decryptor = begin()?;
        decryptor.update(start, &mut &mut [0_u8; 0][..])?;
        match decryptor.plaintext_len(ciphertext.len() as u64) {
            Some(length) => Ok(Begun::Sized(decryptor.into(), length as usize)),
            None => decryptor.open(rest).map(Begun::Whole),
        }
    })?;
    let (mut decryptor, length) = match begun {
        Begun::Whole(rhibe::Message { plaintext, origin, .. }) => {
            return Ok(Message { plaintext: moved(py, plaintext.into())?, origin });
        }
        Begun::Sized(decryptor, length) => (decryptor, length),
    };
    let (plaintext, origin) = filled(py, length, |room| {
        released(py, || {
            let mut sink = &mut *room;
            let pushed = decryptor.update(rest, &mut sink);
            pushed.and_then(|()| decryptor.finish_with_origin(&mut sink))
        })
        .inspect_err(|_| py.detach(|| room.zeroize()))
    })?;
    Ok(Message { plaintext, origin })
}

impl<'py> IntoPyObject<'py> for Message<'py> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_identifier!("rhibe._values", "Message");

    fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
        let Origin { sender, recipient, period, .. } = self.origin;
        let class = py.import("rhibe._values")?.getattr("Message")?;
        class.call1((sender.map(Identity), Identity(recipient), period, self.plaintext))
    }
}
