//! A failed request in plain words: whose fault it is, and what to change.

use std::time::Duration;

use rhibe::ErrorKind;
use rhibe::terminal::printable;
use rustls::CertificateError;
use rustls::Error::{InvalidCertificate, InvalidMessage};
use ureq::Error;
use ureq::http::StatusCode;

use crate::connect::{Route, is_hang_up};
use crate::proxy::Proxy;
use crate::trust::Trust;
use crate::verify::webpki_fault;

const MAY_BE_TLS: &str = "if that port speaks TLS, start its URL with https://";
const MAY_BE_PLAIN: &str = "if that port serves plain HTTP, start its URL with http://";

/// Words to follow the host's name.
pub(crate) fn explain(error: Error, route: &Route, timeout: Duration) -> rhibe::Error {
    let proxy = route.proxy.as_ref();
    let (error, culprit) = match error {
        Error::Other(inner) => (inner.downcast().map_or_else(Error::Other, |it| *it), proxy),
        error => (error, route.forwarder()),
    };
    let through = proxy.map(|proxy| format!(" through {proxy}")).unwrap_or_default();
    let words = match (&error, culprit) {
        (Error::Timeout(_), _) => {
            let place = culprit.map_or(through, |proxy| format!(" waiting for {proxy}"));
            let seconds = (timeout.as_secs_f64() * 1000.0).ceil() / 1000.0;
            format!("timed out after {seconds} s{place}; try again, or allow it more time")
        }
        (Error::Decompress(name, _), _) => format!(
            "sent a body labelled {name}, which is not that, or is cut short; check its \
             Content-Encoding"
        ),
        (Error::ConnectProxyFailed(reason), Some(proxy)) => {
            // ureq gives the status only as text: "proxy server responded 407/407".
            let status = reason.rsplit('/').next().and_then(|status| status.parse().ok());
            let what = status.map_or("closed the connection".into(), |it| format!("answered {it}"));
            format!("could not be reached: {proxy} {what}: {}", proxy_advice(proxy, status))
        }
        (_, Some(proxy)) => {
            let is_plain = proxy.server.protocol() == ureq::ProxyProtocol::Http;
            let cause = cause(&error, route, is_plain, &proxy_advice(proxy, None));
            format!("could not be reached: {proxy} failed: {cause}")
        }
        (_, None) => {
            let advice = match route.kind {
                ErrorKind::Evaluator => "check the URL, and that `rhibe serve` is running there",
                _ => "check the URL, and that its server is up",
            };
            let cause = cause(&error, route, !route.is_https, advice);
            format!("could not be reached{through}: {cause}")
        }
    };
    rhibe::Error::new(route.kind, words).with_source(error.into_io())
}

/// Only this client knows that an answer may be a proxy's. A board's 403 may mean a missing file.
pub(crate) fn check_forwarded(status: StatusCode, route: &Route) -> rhibe::Result<()> {
    let (proxy, doubt) = match (route.forwarder(), status.as_u16(), route.kind) {
        (Some(proxy), 407, _) => (proxy, ""),
        (Some(proxy), 403 | 500..=599, ErrorKind::Evaluator) => {
            (proxy, "if that is the proxy's own answer, ")
        }
        _ => return Ok(()),
    };
    let advice = proxy_advice(proxy, Some(status));
    Err(rhibe::Error::new(route.kind, format!("{proxy} answered {status}: {doubt}{advice}")))
}

fn proxy_advice(proxy: &Proxy, status: Option<StatusCode>) -> String {
    let (variable, has_login) = (proxy.variable, proxy.server.username().is_some());
    match status.map_or(0, u16::from) {
        407 if has_login => format!("check the user name and password in {variable}"),
        407 => format!("it wants a password, so put USER:PASSWORD@ before its host in {variable}"),
        403 => "it forbids this host or port, so have it allowed, or list it in no_proxy".into(),
        500..=599 => "it cannot reach the host, so check the URL, or list it in no_proxy".into(),
        _ => format!("check {variable}, or list the host in no_proxy"),
    }
}

/// `is_plain` is whether the other end was spoken to in plain HTTP.
fn cause(error: &Error, route: &Route, is_plain: bool, advice: &str) -> String {
    let io = if let Error::Io(io) = error { Some(io) } else { None };
    let text = printable(&io.map_or_else(|| error.to_string(), ToString::to_string));
    let tls = io.and_then(|io| io.get_ref()?.downcast_ref());
    let hint = if is_plain { format!("; {MAY_BE_TLS}") } else { String::new() };
    match (error, tls.zip(route.trust.as_deref())) {
        (_, Some((InvalidCertificate(fault), trust))) => {
            format!("its certificate {}", certificate_fault(fault, trust))
        }
        (_, Some((InvalidMessage(_), _))) => format!("it does not speak TLS; {MAY_BE_PLAIN}"),
        (_, Some(_)) => format!(
            "TLS failed: {text}; it must offer TLS 1.2 or 1.3 for this host, with a certificate \
             whose key is RSA, P-256, P-384 or Ed25519"
        ),
        (Error::TlsRequired, _) => format!(
            "it closed the connection in the handshake, so perhaps it does not speak TLS; \
             {MAY_BE_PLAIN}"
        ),
        (Error::Protocol(_), _) => {
            format!("its answer is not HTTP that can be read ({text}); {advice}{hint}")
        }
        _ if is_hang_up(error) => format!("it closed the connection too soon; {advice}{hint}"),
        _ => format!("{text}; {advice}"),
    }
}

/// Words to follow "its certificate".
fn certificate_fault(fault: &CertificateError, Trust { advice, .. }: &Trust) -> String {
    use CertificateError::*;
    match (fault, webpki_fault(fault)) {
        (ExpiredContext { .. }, _) => "expired; renew it, or check this machine's clock".into(),
        (NotValidYetContext { .. }, _) => "is not yet valid; check this machine's clock".into(),
        (NotValidForNameContext { expected, presented }, _) => {
            let name = expected.to_str();
            let kind = if name.parse::<std::net::IpAddr>().is_ok() { "IP" } else { "DNS" };
            // webpki gives a name as `DnsName("example.com")` or `IpAddress(10.0.0.1)`.
            let names = presented.iter().take(8).filter_map(|it| it.split_once('('));
            let names: Vec<_> = names.map(|(_, name)| name.trim_matches(['"', ')'])).collect();
            let fault = match &*printable(&names.join(", ")) {
                "" => "has no subjectAltName, and a common name is not enough;".into(),
                names => format!("is not valid for name {name}, only for {names}; use one, or"),
            };
            format!("{fault} reissue it with subjectAltName={kind}:{name}")
        }
        (UnknownIssuer, _) => format!(
            "has an unknown issuer: it is self-signed, or from a CA that is not trusted, or an \
             intermediate was not sent; to trust the issuer's certificate, {advice}"
        ),
        (BadSignature, _) => format!(
            "has a signature that does not verify: a key is wrong or weaker than RSA-2048, or the \
             issuer was made anew; to trust a new issuer's certificate, {advice}"
        ),
        (_, Some(webpki::Error::CaUsedAsEndEntity)) => format!(
            "is self-signed or a CA's own (CA:TRUE), and is not trusted; to trust it, {advice}"
        ),
        (_, other) => format!(
            "is not acceptable ({}); it must be of X.509 version 3, for serverAuth, and signed \
             by a CA:TRUE issuer with SHA-256 and a key of RSA-2048, P-256 or P-384",
            printable(&other.map_or_else(|| fault.to_string(), ToString::to_string))
        ),
    }
}
