//! A failed request in plain words: whose fault it is, and what to change.

use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};

use rhibe::terminal::printable;
use rustls::AlertDescription::{HandshakeFailure, ProtocolVersion};
use rustls::Error::{AlertReceived, InvalidCertificate, InvalidMessage, PeerIncompatible};
use ureq::http::StatusCode;

use crate::certificate_faults::certificate_fault;
use crate::client::Client;
use crate::connect::During;
use crate::failure::Failure;
use crate::proxy::Proxy;
use crate::url::is_https;

impl Client {
    /// Words to follow the host's name. `advice` is for a host that is down or wrong.
    pub(crate) fn explain(&self, mut error: ureq::Error, advice: &str) -> Failure {
        let (mut culprit, mut handshake) = (self.forwarder(), false);
        while let ureq::Error::Other(other) = error {
            match other.downcast().map(|during| *during) {
                Ok(During::Proxy(inner)) => (error, culprit) = (inner, self.proxy.as_deref()),
                Ok(During::Handshake(inner)) => (error, handshake) = (inner, true),
                Err(other) => error = std::io::Error::other(other).into(),
            }
        }
        let through = self.through();
        let words = match (&error, culprit) {
            (ureq::Error::Timeout(_), _) => {
                let seconds = self.timeout.as_secs_f64();
                let place = culprit.map_or(through, |proxy| format!(" waiting for {proxy}"));
                let step = if handshake { ", with no answer to the TLS handshake" } else { "" };
                format!(
                    "timed out after {seconds} s{place}{step}; try again, or allow it more time"
                )
            }
            (ureq::Error::ConnectProxyFailed(reason), Some(proxy)) => {
                let what = match tunnel_status(reason) {
                    Some(status) => format!("answered {status}: {}", proxy_advice(proxy, status)),
                    None => format!("closed the connection; {}", check(proxy)),
                };
                format!("could not be reached: {proxy} {what}")
            }
            (_, Some(proxy)) => {
                let plain = proxy.speaks_http() && !is_https(proxy.server.uri());
                let cause = self.cause(&error, handshake, plain, &check(proxy));
                format!("could not be reached: {proxy} failed: {cause}")
            }
            (_, None) => {
                let cause = self.cause(&error, handshake, !self.https, advice);
                format!("could not be reached{through}: {cause}")
            }
        };
        let source = match error {
            ureq::Error::Io(error) => error.into(),
            error => error.into(),
        };
        Failure { words, source: Some(source) }
    }

    /// Words to follow the host's name. `advice` is for a status that the host itself sent.
    pub(crate) fn explain_status(&self, status: StatusCode, advice: &str) -> String {
        let advice = match (status.as_u16(), self.forwarder()) {
            (407, Some(proxy)) => {
                let advice = proxy_advice(proxy, status);
                return format!("could not be reached: {proxy} answered {status}: {advice}");
            }
            (403 | 500..=599, Some(proxy)) => {
                let own = proxy_advice(proxy, status);
                format!("if that is the proxy's own answer, {own}; otherwise {advice}")
            }
            // As nginx, Apache and Go answer plain http on a TLS port.
            (400, _) if !self.https => format!("{advice}; {MAY_BE_TLS}"),
            _ => advice.into(),
        };
        format!("answered {status}{}: {advice}", self.through())
    }

    fn through(&self) -> String {
        self.proxy.as_ref().map(|proxy| format!(" through {proxy}")).unwrap_or_default()
    }

    /// `plain` is whether the other end was spoken to in plain HTTP.
    fn cause(&self, error: &ureq::Error, handshake: bool, plain: bool, advice: &str) -> String {
        let (text, hung_up, tls) = match error {
            ureq::Error::Io(error) => (
                error.to_string(),
                [UnexpectedEof, ConnectionReset, ConnectionAborted, BrokenPipe]
                    .contains(&error.kind()),
                error.get_ref().and_then(|inner| inner.downcast_ref()),
            ),
            error => (error.to_string(), false, None),
        };
        let garbled = matches!(error, ureq::Error::Protocol(_));
        let what = match (tls, &self.tls) {
            (Some(InvalidCertificate(fault)), Some(tls)) => {
                return format!("its certificate {}", certificate_fault(fault, &tls.sources));
            }
            (Some(InvalidMessage(_)), _) if handshake => {
                return format!("it does not speak TLS; {MAY_BE_PLAIN}");
            }
            (Some(AlertReceived(HandshakeFailure | ProtocolVersion) | PeerIncompatible(_)), _) => {
                return format!(
                    "the TLS handshake failed: {text}; it must offer TLS 1.2 or 1.3 for this host, \
                     with a certificate whose key is RSA, P-256, P-384 or Ed25519"
                );
            }
            _ if handshake && hung_up => {
                return format!(
                    "it closed the connection in the handshake, so perhaps it does not speak TLS; \
                     {MAY_BE_PLAIN}"
                );
            }
            _ if handshake => format!("the TLS handshake failed: {}", printable(&text)),
            _ if hung_up => "it closed the connection too soon".into(),
            _ if garbled => {
                format!("its answer is not HTTP that can be read ({})", printable(&text))
            }
            _ => printable(&text),
        };
        if (hung_up || garbled) && plain {
            return format!("{what}; {advice}; {MAY_BE_TLS}");
        }
        format!("{what}; {advice}")
    }
}

const MAY_BE_TLS: &str = "if that port speaks TLS, start its URL with https://";
const MAY_BE_PLAIN: &str = "if that port serves plain HTTP, start its URL with http://";

fn check(proxy: &Proxy) -> String {
    format!("check {}, or list the host in no_proxy", proxy.variable)
}

/// ureq gives the status only as text: "proxy server responded 407/407".
fn tunnel_status(reason: &str) -> Option<StatusCode> {
    reason.rsplit('/').next()?.parse().ok()
}

fn proxy_advice(proxy: &Proxy, status: StatusCode) -> String {
    let variable = proxy.variable;
    match status.as_u16() {
        407 if proxy.authorization.is_some() => {
            format!("check the user name and password in {variable}")
        }
        407 => format!("it wants a password, so put USER:PASSWORD@ before its host in {variable}"),
        403 => "it forbids this host or port, so have it allowed, or list it in no_proxy".into(),
        500..=599 => "it cannot reach the host, so check the URL, or list it in no_proxy".into(),
        _ => check(proxy),
    }
}
