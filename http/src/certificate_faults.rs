//! What is wrong with a certificate, and what to change in it.

use rhibe::terminal::printable;
use rustls::CertificateError;
use rustls::pki_types::{ServerName, UnixTime};

use crate::trust::Sources;
use crate::verify::webpki_fault;

/// Words to follow "its certificate".
pub(crate) fn certificate_fault(fault: &CertificateError, sources: &Sources) -> String {
    use CertificateError::*;
    let trust = sources.advice();
    match (fault, webpki_fault(fault)) {
        (ExpiredContext { time, not_after }, _) => {
            format!(
                "expired {} ago; renew it, or check this machine's clock",
                span(not_after, time)
            )
        }
        (NotValidYetContext { time, not_before }, _) => {
            let wait = span(time, not_before);
            format!("is not yet valid, and will be in {wait}; check this machine's clock")
        }
        (NotValidForNameContext { expected, presented }, _) => {
            let kind = if matches!(expected, ServerName::IpAddress(_)) { "IP" } else { "DNS" };
            let name = expected.to_str();
            let reissue = format!("reissue it with subjectAltName={kind}:{name}");
            if presented.is_empty() {
                return format!(
                    "has no subjectAltName, and a common name is not enough; {reissue}"
                );
            }
            let names: Vec<_> = presented.iter().take(8).map(|name| bare_name(name)).collect();
            let names = printable(&names.join(", "));
            format!("is not valid for name {name}, only for {names}; use such a name, or {reissue}")
        }
        (UnknownIssuer, _) => format!(
            "has an unknown issuer: it is self-signed, or from a CA that is not trusted, or an \
             intermediate was not sent; to trust the issuer's certificate, {trust}"
        ),
        (BadSignature, _) => format!(
            "has a signature that does not verify: a key is wrong or weaker than RSA-2048, or the \
             issuer was made anew and only its old certificate is trusted ({})",
            sources.origin()
        ),
        (_, Some(webpki::Error::CaUsedAsEndEntity)) => format!(
            "is self-signed or a CA's own (CA:TRUE), and is not trusted; to trust it, {trust}"
        ),
        (_, Some(webpki::Error::UnsupportedCertVersion)) => {
            "is of X.509 version 1, which has no subjectAltName; reissue it with one".into()
        }
        (_, Some(webpki::Error::EndEntityUsedAsCa)) => {
            "has an issuer that is no CA; reissue that with basicConstraints=CA:TRUE".into()
        }
        (InvalidPurpose | InvalidPurposeContext { .. }, _) => {
            "is not for a server; reissue it with extendedKeyUsage=serverAuth".into()
        }
        (
            UnsupportedSignatureAlgorithmContext { .. }
            | UnsupportedSignatureAlgorithmForPublicKeyContext { .. },
            _,
        ) => "is signed by an unsupported algorithm, such as SHA-1; reissue it with SHA-256, and \
              a key of RSA-2048, P-256 or P-384"
            .into(),
        (_, Some(fault)) => format!("is not acceptable: {fault}"),
        (fault, None) => format!("is not acceptable: {}", printable(&fault.to_string())),
    }
}

/// webpki gives a name as `DnsName("example.com")` or `IpAddress(10.0.0.1)`.
fn bare_name(name: &str) -> &str {
    name.split_once('(').map_or(name, |(_, rest)| rest.trim_matches(['"', ')']))
}

fn span(from: &UnixTime, to: &UnixTime) -> String {
    match to.as_secs().saturating_sub(from.as_secs()) {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7_200 => format!("{} minutes", seconds / 60),
        seconds @ ..172_800 => format!("{} hours", seconds / 3_600),
        seconds => format!("{} days", seconds / 86_400),
    }
}
