//! The host of a URL.

use std::net::{IpAddr, Ipv4Addr};

use ureq::http::Uri;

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
