//! The host of a URL, and whether it is reached without a proxy.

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

/// Whether a `no_proxy` list has `host`, by curl's rules. ureq's have no subdomains or networks.
pub(crate) fn exempts(list: &str, host: &str) -> bool {
    let (list, address) = (list.trim().to_ascii_lowercase(), ip_address(host));
    let mut entries = list.split(|c: char| c == ',' || c.is_whitespace());
    list == "*"
        || entries.any(|entry| match address {
            Some(address) => entry == host || in_network(address, entry) == Some(true),
            None => in_domain(host, entry),
        })
}

fn in_domain(host: &str, entry: &str) -> bool {
    let entry = entry.strip_suffix('.').unwrap_or(entry);
    // curl has no wildcard, but this one has only one meaning, and people write it.
    if let Some(dotted) = entry.strip_prefix('*').filter(|rest| rest.starts_with('.')) {
        return host.ends_with(dotted);
    }
    let domain = entry.strip_prefix('.').unwrap_or(entry);
    host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

fn in_network(address: IpAddr, entry: &str) -> Option<bool> {
    let (network, prefix) = entry.split_once('/').unwrap_or((entry, "0"));
    let (width, shared) = match (address, network.parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => (32, (a.to_bits() ^ b.to_bits()).leading_zeros()),
        (IpAddr::V6(a), IpAddr::V6(b)) => (128, (a.to_bits() ^ b.to_bits()).leading_zeros()),
        _ => return None,
    };
    // To curl, /0 is the one address and not all of them.
    Some(shared >= Some(prefix.parse().ok()?).filter(|&bits| bits > 0).unwrap_or(width))
}

pub(crate) fn is_https(uri: &Uri) -> bool {
    uri.scheme_str() == Some("https")
}
