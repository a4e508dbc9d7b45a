//! Which proxy the environment names for a URL.

use std::fmt;

use base64ct::{Base64, Encoding};
use percent_encoding::percent_decode_str;
use rhibe::Zeroizing;
use ureq::ProxyProtocol;
use ureq::http::Uri;
use ureq::http::uri::Authority;

use crate::environment::variable;
use crate::host::{bare_host, exempts, is_https, is_loopback};

/// ureq leaves the password out of its `Debug`.
#[derive(Clone, Debug)]
pub(crate) struct Proxy {
    pub(crate) variable: &'static str,
    pub(crate) server: ureq::Proxy,
}

impl Proxy {
    pub(crate) fn for_url(url: &Uri) -> Result<Option<Self>, String> {
        let host = bare_host(url);
        let exempt = variable(&["no_proxy", "NO_PROXY"])
            .is_some_and(|(_, list)| exempts(&list.to_string_lossy(), &host));
        if exempt || is_loopback(&host) {
            return Ok(None);
        }
        let names: &[_] = if is_https(url) {
            &["https_proxy", "HTTPS_PROXY"]
        } else if variable(&["REQUEST_METHOD"]).is_some() {
            // Under CGI, a visitor's Proxy header arrives as HTTP_PROXY. Windows ignores the case.
            if cfg!(windows) { &[] } else { &["http_proxy"] }
        } else {
            &["http_proxy", "HTTP_PROXY"]
        };
        let Some((name, value)) = variable(names).or_else(|| variable(&["all_proxy", "ALL_PROXY"]))
        else {
            return Ok(None);
        };
        // The message leaves the value out, since it may hold a password.
        value.to_str().and_then(|value| Self::parse(name, value.trim())).map(Some).ok_or_else(|| {
            format!(
                "the proxy in {name} must have the form [SCHEME://][USER:PASSWORD@]HOST[:PORT], \
                 where SCHEME is http, https, socks4, socks4a, socks5 or socks5h; percent-encode \
                 any punctuation in a password"
            )
        })
    }

    fn parse(variable: &'static str, value: &str) -> Option<Self> {
        let (scheme, rest) = value.split_once("://").unwrap_or(("http", value));
        // A bare "socks" is version 4 to curl, and 5 to ureq.
        let scheme = if scheme.eq_ignore_ascii_case("socks") { "socks4" } else { scheme };
        let protocol = ProxyProtocol::try_from(scheme).ok()?;
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        // An @ in the path is the end of a password, whose start would be shown as the host.
        if path.contains('@') {
            return None;
        }
        let login = authority.rsplit_once('@').map(|(login, _)| login);
        let address: Authority = authority.rsplit('@').next()?.parse().ok()?;
        let host = Some(address.host()).filter(|host| !host.is_empty())?;
        let port = match protocol {
            _ if address != host => address.port_u16()?,
            ProxyProtocol::Https => 443,
            _ => 1080,
        };
        let mut server = ureq::Proxy::builder(protocol).host(host).port(port);
        if let Some(login) = login {
            let (user, password) = login.split_once(':').unwrap_or((login, ""));
            let decode = |text| percent_decode_str(text).decode_utf8().ok();
            server = server.username(&decode(user)?).password(&decode(password)?);
        }
        Some(Self { variable, server: server.build().ok()? })
    }

    /// The value of a `Proxy-Authorization` header.
    pub(crate) fn authorization(&self) -> Option<Zeroizing<String>> {
        let (user, password) = (self.server.username()?, self.server.password().unwrap_or(""));
        let login = Zeroizing::new([user, password].join(":"));
        Some(["Basic ", &Zeroizing::new(Base64::encode_string(login.as_bytes()))].concat().into())
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = self.server.protocol().to_string().to_ascii_lowercase();
        let (host, port) = (self.server.host(), self.server.port());
        write!(f, "the proxy {scheme}://{host}:{port} (from {})", self.variable)
    }
}
