//! The check of a server's certificate: rustls's own, and one that is itself trusted passes too.

use std::sync::Arc;
use std::time::Duration;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{Resumption, WebPkiServerVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

#[derive(Debug)]
struct Verifier {
    usual: Arc<WebPkiServerVerifier>,
    trusted: Vec<CertificateDer<'static>>,
    /// Asked where none of those is the issuer.
    platform: Option<Box<dyn ServerCertVerifier>>,
}

/// Windows fetches a public root only when its own verifier first needs it.
#[cfg(windows)]
fn platform(provider: Arc<CryptoProvider>) -> Option<Box<dyn ServerCertVerifier>> {
    Some(Box::new(rustls_platform_verifier::Verifier::new(provider).ok()?))
}

#[cfg(not(windows))]
fn platform(_: Arc<CryptoProvider>) -> Option<Box<dyn ServerCertVerifier>> {
    None
}

/// `None` if not one of the certificates can be parsed. `is_systems` is whether they are the system's.
#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but is in the build already")]
pub(crate) fn tls_config(
    trusted: Vec<CertificateDer<'static>>,
    is_systems: bool,
) -> Option<Arc<ClientConfig>> {
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(trusted.iter().cloned());
    let usual = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone());
    let platform = platform(provider.clone()).filter(|_| is_systems);
    let verifier = Arc::new(Verifier { usual: usual.build().ok()?, trusted, platform });
    let config =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config.ok()?.dangerous().with_custom_certificate_verifier(verifier);
    let mut config = config.with_no_client_auth();
    // Its store has a lock, which a thread may have held at a fork.
    config.resumption = Resumption::disabled();
    Some(config.into())
}

/// The faults for which rustls has no name of its own.
pub(crate) fn webpki_fault(fault: &CertificateError) -> Option<&webpki::Error> {
    let CertificateError::Other(other) = fault else { return None };
    other.0.downcast_ref()
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let verify = |at| self.usual.verify_server_cert(certificate, intermediates, name, ocsp, at);
        let fault = match verify(now) {
            Err(Error::InvalidCertificate(fault)) if self.trusted.contains(certificate) => fault,
            Err(unknown @ Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
                let ask = |platform: &dyn ServerCertVerifier| {
                    platform.verify_server_cert(certificate, intermediates, name, ocsp, now)
                };
                return self.platform.as_deref().map_or(Err(unknown), ask);
            }
            verdict => return verdict,
        };
        // These very bytes are trusted, so they need no issuer. Nor does CA:TRUE, which `openssl
        // req -x509` writes, give anything away: a trusted key could sign itself a leaf.
        let harmless = fault == CertificateError::UnknownIssuer
            || matches!(webpki_fault(&fault), Some(webpki::Error::CaUsedAsEndEntity));
        // The dates have passed only if webpki checks them first. It does not promise to, so ask.
        let dates_come_first = matches!(
            verify(UnixTime::since_unix_epoch(Duration::MAX)),
            Err(Error::InvalidCertificate(CertificateError::ExpiredContext { .. }))
        );
        if !(harmless && dates_come_first) {
            return Err(fault.into());
        }
        rustls::client::verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}
