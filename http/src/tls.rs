//! Whom an https connection trusts.

use std::sync::Arc;

use rhibe::{Error, ErrorKind, Result};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// Certificates are loaded only for https, so that http works on a machine that has none.
#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but is in the build already")]
pub(crate) fn tls(https: bool) -> Result<TlsConfig> {
    let mut roots = Vec::new();
    if https {
        let found = rustls_native_certs::load_native_certs();
        if found.certs.is_empty() {
            let source = found.errors.into_iter().next();
            let cause = source.as_ref().map(|error| format!(" ({error})")).unwrap_or_default();
            let message = format!(
                "no trusted certificates were found{cause}; install the system's, or set \
                 SSL_CERT_FILE to a PEM file of them"
            );
            let error = Error::new(ErrorKind::Evaluator, message);
            return Err(source.into_iter().fold(error, Error::with_source));
        }
        roots.extend(found.certs.iter().map(|der| Certificate::from_der(der).to_owned()));
    }
    Ok(TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(RootCerts::new_with_certs(&roots))
        .build())
}
