//! The hosts that `no_proxy` exempts, by curl's rules.

use std::net::IpAddr;

use crate::url::ip_address;

/// `host` is as `bare_host` gives it.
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
