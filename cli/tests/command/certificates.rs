//! Which certificates the client trusts, and what it says of the others.

use std::fs;
use std::io::Read;

use rcgen::{BasicConstraints, CertificateParams, IsCa, KeyPair, date_time_ymd};
use rustls::version::{TLS12, TLS13};

use crate::client::{certificate_authority, http};
use crate::mocks::{Caller, Mock, self_signed};
use crate::support::{Server, text};

const CA: IsCa = IsCa::Ca(BasicConstraints::Unconstrained);
const TRUST: &[(&str, &str)] = &[("SSL_CERT_FILE", "trusted.pem")];

fn for_host(name: &str) -> CertificateParams {
    CertificateParams::new([name.into()]).unwrap()
}

#[test]
fn each_variable_adds_certificates_and_a_blank_one_is_unset() {
    let (caller, (certificate, key)) = (Caller::new(), self_signed("127.0.0.1", IsCa::NoCa));
    let url = Mock::tls(&certificate, &key).url("https");
    fs::create_dir(caller.0.path("certs")).unwrap();
    caller.0.write("certs/ours.pem", certificate.pem());
    caller.0.write("theirs.pem", certificate_authority().pem());
    let folders = std::env::join_paths(["missing", "certs"]).unwrap().into_string().unwrap();
    for variables in [
        &[("CURL_CA_BUNDLE", "certs/ours.pem"), ("SSL_CERT_FILE", "theirs.pem")][..],
        &[("CURL_CA_BUNDLE", "theirs.pem"), ("SSL_CERT_FILE", "certs/ours.pem")],
        &[("CURL_CA_BUNDLE", ""), ("SSL_CERT_FILE", " "), ("SSL_CERT_DIR", &folders)],
        &[("SSL_CERT_FILE", "certs/ours.pem"), ("SSL_CERT_DIR", "missing")],
    ] {
        caller.hears(&url, variables, "secured");
    }
    let unset = caller.hears(&url, &[], "set SSL_CERT_FILE to a PEM file");
    for name in ["CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR"] {
        assert_eq!(text(&caller.call(&url, &[(name, "")]).stderr), unset);
        caller.hears(&url, &[(name, "missing")], &format!("in missing, which {name} names"));
    }
    caller.0.write("ours.der", certificate.der());
    let variables = [("SSL_CERT_FILE", "ours.der"), ("SSL_CERT_DIR", "certs")];
    caller.hears(&url, &variables, "in ours.der, which SSL_CERT_FILE names; it must hold");
    caller.0.write("bad.pem", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");
    caller.hears(&url, &[("SSL_CERT_FILE", "bad.pem")], "bad.pem");
    let message = caller.hears(&url, &[("CURL_CA_BUNDLE", "theirs.pem")], "unknown issuer");
    assert!(message.contains("add it to theirs.pem, which CURL_") && !message.contains("set "));
}

#[test]
fn a_trusted_certificate_needs_no_issuer_but_its_server_needs_its_key() {
    let (caller, stranger) = (Caller::new(), KeyPair::generate().unwrap());
    let key = KeyPair::generate().unwrap();
    let leaf = (for_host("127.0.0.1").signed_by(&key, &certificate_authority()).unwrap(), key);
    let own = |is_ca| self_signed("127.0.0.1", is_ca);
    for (certificate, key) in [own(CA), own(IsCa::NoCa), leaf] {
        caller.0.write("trusted.pem", certificate.pem());
        for version in [&TLS12, &TLS13] {
            caller.hears(&Mock::tls_of(version, &certificate, &key).url("https"), TRUST, "secured");
            let thief = Mock::tls_of(version, &certificate, &stranger);
            caller.hears(&thief.url("https"), TRUST, "signature that does not verify");
        }
        // The same subject and name, under another key.
        for (is_ca, words) in [(CA, "self-signed or a CA's own"), (IsCa::NoCa, "its certificate")] {
            let (twin, key) = own(is_ca);
            caller.hears(&Mock::tls(&twin, &key).url("https"), TRUST, words);
        }
    }
}

#[test]
fn a_fault_is_named_whether_the_certificate_or_its_issuer_is_trusted() {
    let (caller, issuer) = (Caller::new(), certificate_authority());
    let (mut old, mut early) = (for_host("127.0.0.1"), for_host("127.0.0.1"));
    old.not_after = date_time_ymd(2001, 1, 1);
    early.not_before = date_time_ymd(3001, 1, 1);
    let mut nameless = CertificateParams::default();
    nameless.distinguished_name.push(rcgen::DnType::CommonName, "127.0.0.1");
    for (mut params, words) in [
        (old, "its certificate expired"),
        (early, "is not yet valid"),
        (for_host("other.test"), "not valid for name 127.0.0.1, only for other.test;"),
        (nameless, "is not enough; reissue it with subjectAltName=IP:127.0.0.1"),
    ] {
        let key = KeyPair::generate().unwrap();
        let leaf = params.signed_by(&key, &issuer).unwrap();
        params.is_ca = CA;
        let own = params.self_signed(&key).unwrap();
        for (shown, trusted) in [(&leaf, issuer.pem()), (&leaf, leaf.pem()), (&own, own.pem())] {
            caller.0.write("trusted.pem", trusted);
            let message = caller.hears(&Mock::tls(shown, &key).url("https"), TRUST, words);
            assert!(!message.contains("SSL_CERT_FILE"), "{message}");
        }
    }
}

#[test]
fn the_wrong_scheme_is_explained() {
    let (caller, (certificate, key)) = (Caller::new(), self_signed("127.0.0.1", IsCa::NoCa));
    caller.0.write("trusted.pem", certificate.pem());
    let plain = Server::start(&caller.0, "");
    caller.hears(&format!("https://{}", plain.address()), TRUST, ": it does not speak TLS");
    let curt = Mock::new(|mut stream, _| stream.read(&mut [0]).map(drop));
    caller.hears(&curt.url("https"), TRUST, "perhaps it does not speak TLS");
    let silent = Mock::answering(String::new()).url("https");
    caller.hears(&format!("{silent} --timeout 0.3"), TRUST, "timed out after 0.3 s");
    for mock in [Mock::tls(&certificate, &key), curt, Mock::answering(http("400 No", ""))] {
        caller.hears(
            &mock.url("http"),
            &[],
            "if that port speaks TLS, start its URL with https://",
        );
    }
}
