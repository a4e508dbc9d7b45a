//! A service's URL, and the password that it may hold.

use std::net::{IpAddr, Ipv4Addr};

use base64ct::{Base64, Encoding};
use percent_encoding::percent_decode_str;
use rhibe::Zeroizing;
use ureq::http::Uri;

/// Where an evaluator service takes requests, by POST.
pub const EVALUATE_PATH: &str = "/v1/evaluate";

/// The URL that is safe to show, the one to post to, and the `user:password` if there is one.
pub(crate) fn split(url: &str) -> Option<(String, Uri, Option<&str>)> {
    let (scheme, rest) = url.split_once("://")?;
    let scheme = scheme.to_ascii_lowercase();
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    // An @ in the path is the end of a password that holds a slash.
    if !["http", "https"].contains(&&*scheme) || url.contains(['?', '#']) || path.contains('@') {
        return None;
    }
    let login = authority.rsplit_once('@').map(|(login, _)| login);
    let address = authority.rsplit('@').next()?;
    let base = path.trim_end_matches('/').trim_end_matches(EVALUATE_PATH);
    let endpoint: Uri = format!("{scheme}://{address}{base}{EVALUATE_PATH}").parse().ok()?;
    let host = endpoint.host()?;
    let valid = !host.is_empty() && (address == host || endpoint.port().is_some());
    valid.then(|| (format!("{scheme}://{address}{path}"), endpoint, login))
}

pub(crate) fn basic_authentication(login: &str) -> Zeroizing<String> {
    let mut login = Zeroizing::new(percent_decode_str(login).collect::<Vec<u8>>());
    if !login.contains(&b':') {
        login.push(b':');
    }
    let encoded = Zeroizing::new(Base64::encode_string(&login));
    ["Basic ", &encoded].concat().into()
}

/// The host in lower case, without brackets or a final dot.
pub(crate) fn bare_host(uri: &Uri) -> String {
    let host = uri.host().unwrap_or_default();
    host.trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase()
}

/// The address that `host` spells, also in the short forms of IPv4, such as `10.1`.
pub(crate) fn ip_address(host: &str) -> Option<IpAddr> {
    let number = |part: &str| match part.strip_prefix("0x") {
        Some(hex) => u32::from_str_radix(hex, 16).ok(),
        None => u32::from_str_radix(part, if part.starts_with('0') { 8 } else { 10 }).ok(),
    };
    host.parse().ok().or_else(|| {
        let parts = host.split('.').map(number).collect::<Option<Vec<_>>>()?;
        let (last, leading) = parts.split_last()?;
        let mut bytes = last.to_be_bytes();
        for (index, &part) in leading.iter().enumerate() {
            *bytes[..3].get_mut(index).filter(|byte| **byte == 0)? = part.try_into().ok()?;
        }
        Some(Ipv4Addr::from(bytes).into())
    })
}

/// Only the usual spellings count, so `127.1` is a way to send loopback through a proxy.
pub(crate) fn is_loopback(host: &str) -> bool {
    host.rsplit('.').next() == Some("localhost")
        || host
            .parse()
            .is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback() || ip.is_unspecified())
}

pub(crate) fn is_https(uri: &Uri) -> bool {
    uri.scheme_str() == Some("https")
}
