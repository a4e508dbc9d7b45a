//! The text properties of an object, kept beside it so that C can borrow them.

use std::ffi::CString;

use rhibe::{AuthorityId, Fingerprint, Identity, Suite};

use crate::ffi::c_text;

#[derive(Default)]
pub(crate) struct Labels {
    pub(crate) suite: CString,
    pub(crate) fingerprint: CString,
    pub(crate) authority_id: CString,
    pub(crate) identity: CString,
}

impl Labels {
    pub(crate) fn new(suite: Suite, fingerprint: Fingerprint) -> Self {
        Self { suite: c_text(suite), fingerprint: c_text(fingerprint), ..Self::default() }
    }

    pub(crate) fn of(self, authority_id: AuthorityId, identity: &Identity) -> Self {
        Self { authority_id: c_text(authority_id), identity: c_text(identity), ..self }
    }
}
