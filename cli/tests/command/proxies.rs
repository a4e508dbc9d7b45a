//! The proxy variables. `127.1` is loopback under a name that the client sends through a proxy.

use rcgen::IsCa;

use crate::client::{certificate_authority, http};
use crate::mocks::{Caller, Mock, self_signed};

#[test]
fn the_scheme_picks_the_variable() {
    let (caller, host) = (Caller::new(), Mock::named("direct"));
    let (right, wrong) = (Mock::named("proxied"), Mock::named("wrong"));
    let (right, wrong) = (&*right.url("http"), &*wrong.url("http"));
    let url = format!("http://127.1:{}", host.port);
    let (bare, slash) = (right.trim_start_matches("http://"), format!(" {right}/ "));
    for variables in [
        &[("HTTP_PROXY", wrong), ("http_proxy", right), ("all_proxy", wrong)][..],
        &[("http_proxy", ""), ("HTTP_PROXY", right), ("all_proxy", wrong)],
        &[("http_proxy", " "), ("ALL_PROXY", wrong), ("all_proxy", right), ("https_proxy", wrong)],
        &[("ALL_PROXY", bare), ("HTTP_PROXY", wrong), ("REQUEST_METHOD", "GET")],
        &[("http_proxy", &slash), ("no_proxy", ""), ("https_proxy", "::")],
    ] {
        caller.hears(&url, variables, "proxied");
    }
    caller.hears(&url, &[("https_proxy", wrong), ("all_proxy", "")], "direct");

    let (certificate, key) = self_signed("127.0.0.1", IsCa::NoCa);
    caller.0.write("host.pem", certificate.pem());
    let host = Mock::tls(&certificate, &key);
    let url = format!("https://127.1:{}", host.port);
    let trust = ("SSL_CERT_FILE", "host.pem");
    caller.hears(
        &url,
        &[("HTTPS_PROXY", wrong), ("https_proxy", right), trust],
        "(from https_proxy)",
    );
    caller.hears(
        &url,
        &[("HTTPS_PROXY", right), ("all_proxy", wrong), trust],
        "(from HTTPS_PROXY)",
    );
    caller.hears(&url, &[("http_proxy", wrong), trust], "secured");
}

#[test]
fn plain_http_is_forwarded_and_https_is_tunnelled() {
    let (caller, proxy) = (Caller::new(), Mock::named("proxied"));
    let with_login = |proxy: &Mock| format!("http://a%40b:hunter2%2F@127.0.0.1:{}", proxy.port);
    let (proxy_login, host_login) = ("Basic YUBiOmh1bnRlcjIv", "Basic Ym9iOnB3");
    caller.hears("http://bob:pw@host.test:81/a", &[("all_proxy", &with_login(&proxy))], "proxied");
    let head = proxy.heard();
    assert!(head.starts_with("POST http://host.test:81/a/v1/evaluate HTTP/1.1\r\n"), "{head}");
    assert!(head.contains(&format!("proxy-authorization: {proxy_login}")), "{head}");
    assert!(head.contains("host: host.test:81\r\n") && head.contains(host_login), "{head}");

    let (certificate, key) = self_signed("host.test", IsCa::NoCa);
    caller.0.write("host.pem", certificate.pem());
    let host = Mock::tls(&certificate, &key);
    let proxy = Mock::tunnel(host.port);
    let variables = [("all_proxy", &*with_login(&proxy)), ("SSL_CERT_FILE", "host.pem")];
    caller.hears("https://bob:pw@host.test", &variables, "secured");
    let (outer, inner) = (proxy.heard(), host.heard());
    assert!(outer.starts_with("CONNECT host.test:443 ") && inner.starts_with("POST /v1/"));
    assert!(outer.contains(proxy_login) && !outer.contains(host_login), "{outer}");
    assert!(inner.contains(host_login) && !inner.contains(proxy_login), "{inner}");
    caller.hears(
        "https://other.test",
        &variables,
        "(from all_proxy): its certificate is not valid",
    );
}

#[test]
fn an_https_proxy_has_its_certificate_checked() {
    let (caller, (certificate, key)) = (Caller::new(), self_signed("127.0.0.1", IsCa::NoCa));
    caller.0.write("proxy.pem", certificate.pem());
    caller.0.write("other.pem", certificate_authority().pem());
    let proxy = Mock::tls(&certificate, &key);
    let address = proxy.url("https");
    let trusting = |file| [("all_proxy", &*address), ("SSL_CERT_FILE", file)];
    for url in ["http://host.test", "https://host.test"] {
        caller.hears(url, &trusting("other.pem"), "(from all_proxy) failed: its certificate has");
    }
    caller.hears("http://host.test", &trusting("proxy.pem"), "secured");
    assert!(proxy.heard().starts_with("POST http://host.test/v1/evaluate "));
}

#[test]
fn socks_is_used() {
    let (caller, host) = (Caller::new(), Mock::named("behind"));
    let proxy = Mock::socks(host.port);
    for (start, url, asked) in [
        ("socks4://", "http://127.1:1", "\x04\x01\0\x01\x7F\0\0\x01"),
        ("socks://", "http://127.1:1", "\x04\x01\0\x01\x7F\0\0\x01"),
        ("socks4a://", "http://host.test", "\0host.test\0"),
        ("socks5://", "http://127.1:1", "\x05\x01\0\x01\x7F\0\0\x01"),
        ("SOCKS5H://", "http://host.test", "\x03\x09host.test"),
        ("socks5h://a%40b:hunter2@", "http://host.test", "\x03a@b\x07hunter2"),
    ] {
        caller.hears(url, &[("all_proxy", &format!("{start}127.0.0.1:{}", proxy.port))], "behind");
        assert!(proxy.heard().contains(asked), "{start}");
        let head = host.heard();
        assert!(head.starts_with("POST /v1/") && !head.contains("authorization"), "{head}");
    }
}

#[test]
fn a_malformed_proxy_is_refused_unquoted() {
    let (caller, host) = (Caller::new(), Mock::named("direct"));
    let url = format!("http://127.1:{}", host.port);
    for value in [
        "ftp://bob:hunter2@127.0.0.1:1",
        "http://bob:hunter2",
        "http://hunter2:1/x@127.0.0.1:1",
        "hunter2:1#x@127.0.0.1:1",
        "bob:hunter2://x@127.0.0.1:1",
        "http://bob:hunter2@",
        "http://:1",
        "http://127.0.0.1:99999",
        "http://127.0.0.1 :1",
        "http://[::1",
    ] {
        let words = "the proxy in ALL_PROXY must have the form [SCHEME://][USER:PASSWORD@]HOST";
        caller.hears(&url, &[("ALL_PROXY", value)], words);
    }
    assert_eq!(host.heard(), "");
    caller.hears(&url, &[("ALL_PROXY", "ftp://"), ("NO_PROXY", "*")], "direct");
}

#[test]
fn no_proxy_is_read_as_curl_reads_it() {
    // A malformed proxy shows whether it was chosen, and so does an empty file of certificates,
    // which is read next. Neither lets the command look up or contact these hosts.
    let caller = Caller::new();
    caller.0.write("empty.pem", "");
    let goes = |host: &str, list: &str, words| {
        let fixed = [("all_proxy", "ftp://"), ("SSL_CERT_FILE", "empty.pem"), ("NO_PROXY", "x")];
        let variables = [&fixed[..], &[("no_proxy", list)]].concat();
        caller.hears(&format!("https://{host}"), &variables, words);
    };
    for (host, exempting, others) in [
        (
            "a.B.test",
            &["*", "b.test", ".b.test", "B.TEST.", ".a.b.test", "x, b.test", "x b.test", ",test,"]
                [..],
            &["", "est", ".", "*.a.b.test", "x,*", "b.test:443", "x.a.b.test", "a.b", "..b.test"][..],
        ),
        ("b.test.", &["b.test", "*.test"], &[",", "ab.test"]),
        (
            "192.0.2.130",
            &["192.0.2.130", "192.0.2.128/25", "192.0.0.0/8", "192.0.2.130/32"],
            &["2.130", "192.0.2.13", "192.0.2.0/25", "192.0.2.130/33", "0.0.0.0/0", "::/1"],
        ),
        ("127.1", &["localhost, 127.1", "127.0.0.1", "127.0.0.0/8"], &["1", "localhost"]),
        (
            "[2001:db8::1]",
            &["2001:db8::1", "2001:DB8:0::1", "2001:db8::/33"],
            &["2001:db8::2", "2001:db8:8000::/33", "32.1.13.184/8"],
        ),
    ] {
        exempting.iter().for_each(|list| goes(host, list, "no trusted certificates"));
        others.iter().for_each(|list| goes(host, list, "the proxy in all_proxy"));
    }
}

#[test]
fn a_failing_proxy_is_named() {
    let (caller, (certificate, _)) = (Caller::new(), self_signed("host.test", IsCa::NoCa));
    caller.0.write("host.pem", certificate.pem());
    // Bound and not listening, so that the port is ours and refuses.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let dead = closed.local_addr().unwrap().port();
    let [silent, forbidding, asking, stranded, babbling] =
        ["", &http("403 No", ""), &http("407 No", ""), &http("502 No", ""), "SSH-2.0\r\n\r\n"]
            .map(|reply| Mock::answering(reply.into()));
    for (scheme, port, seconds, words) in [
        ("http", dead, 60.0, "refused"),
        ("https", dead, 60.0, "refused"),
        ("socks5h", dead, 60.0, "refused"),
        ("http", silent.port, 0.3, "timed out after 0.3 s waiting for the proxy"),
        ("https", silent.port, 0.3, "timed out after 0.3 s waiting for the proxy"),
        ("socks4a", silent.port, 0.3, "timed out after 0.3 s waiting for the proxy"),
        ("http", forbidding.port, 60.0, "it forbids this host"),
        ("http", asking.port, 60.0, "check the user name and password in all_proxy"),
        ("http", stranded.port, 60.0, "it cannot reach the host"),
        ("http", babbling.port, 60.0, "its answer is not HTTP"),
    ] {
        let proxy = format!("{scheme}://bob:hunter2@127.0.0.1:{port}");
        let named = format!("the proxy {scheme}://127.0.0.1:{port} (from all_proxy)");
        for url in ["http://host.test", "https://host.test"] {
            let variables = [("all_proxy", &*proxy), ("SSL_CERT_FILE", "host.pem")];
            let message = caller.hears(&format!("{url} --timeout {seconds}"), &variables, words);
            assert!(message.contains(&named) && !message.contains("bob"), "{message}");
        }
    }
    caller.hears("http://host.test", &[("http_proxy", &asking.url("http"))], "wants a password");
}
