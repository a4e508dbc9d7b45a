//! The evaluator's client, against servers that the tests start on loopback.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use rhibe::{ErrorKind, Evaluator};
use rhibe_cli::RemoteEvaluator;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::support::{PATIENCE, Server, Site, failed, succeeded};

pub const DERIVE: &str = "derive --key alice.key --update 7.update -o 7.key --evaluator";

pub fn listener() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

pub fn was_contacted(listener: &TcpListener) -> bool {
    listener.set_nonblocking(true).unwrap();
    listener.accept().is_ok()
}

/// The head and the body.
pub fn read_request(stream: impl Read) -> io::Result<(String, Vec<u8>)> {
    let (mut reader, mut head) = (BufReader::new(stream), String::new());
    while reader.read_line(&mut head)? > 2 {}
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.unwrap().parse().unwrap()];
    reader.read_exact(&mut body).map(|()| (head, body))
}

/// Sends `reply` to one request and waits for the client to leave. It yields the request's head.
pub fn mock(reply: String) -> (u16, JoinHandle<String>) {
    let (listener, port) = listener();
    let serve = move || {
        let mut stream = listener.accept().unwrap().0;
        let (head, _) = read_request(&stream).unwrap();
        let _ = stream.write_all(reply.as_bytes());
        let _ = stream.read(&mut [0]);
        head
    };
    (port, thread::spawn(serve))
}

pub fn http(status: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

#[test]
fn a_password_is_sent_and_never_shown_and_the_connection_ends_with_the_client() {
    let (port, served) = mock(http("200 OK", "answer"));
    let url = format!("http://bob:p%40ss@127.0.0.1:{port}/keys/");
    let client = RemoteEvaluator::new(&url, PATIENCE).unwrap();
    assert_eq!(client.evaluate(b"request").unwrap(), b"answer");
    assert_eq!(client.url(), format!("http://127.0.0.1:{port}/keys/"));
    assert!(!format!("{client:?}").contains("bob"));
    drop(client);
    let head = served.join().unwrap();
    assert!(head.starts_with("POST /keys/v1/evaluate ") && head.contains("Basic Ym9iOnBAc3M="));
}

#[test]
fn a_bad_reply_is_explained() {
    let (elsewhere, other_port) = listener();
    let redirect = format!("307 Moved\r\nLocation: http://127.0.0.1:{other_port}/");
    let cut_short = http("200 OK", "answer").replace("answer", "ans");
    for (reply, seconds, words) in [
        (http(&redirect, ""), 60.0, "redirects are not followed"),
        (http("401 No", "hunter2"), 60.0, "answered 401: check the user name"),
        (http("404 No", ""), 60.0, "`rhibe serve`"),
        (http("503 No", ""), 60.0, "try again"),
        (http("422 No", "because\x1B[2J\nmore"), 60.0, "because\\u{1b}[2J"),
        (http("200 OK", &"x".repeat(1 << 20)), 60.0, "too long a reply"),
        ("SSH-2.0\r\n\r\n".into(), 60.0, "could not be reached"),
        (String::new(), 0.3, "timed out after 0.3 s"),
        (cut_short, 0.3, "timed out after 0.3 s"),
    ] {
        let url = format!("http://bob:hunter2@127.0.0.1:{}", mock(reply).0);
        let client = RemoteEvaluator::new(&url, Duration::from_secs_f64(seconds)).unwrap();
        let error = client.evaluate(b"request").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Evaluator);
        assert!(error.to_string().contains(words), "{error}");
        assert!(!format!("{error:?}").contains("hunter2"), "{error}");
    }
    assert!(!was_contacted(&elsewhere));
}

#[test]
fn a_bad_url_or_time_out_is_refused_unquoted() {
    for url in [
        "bob:hunter2@localhost",
        "ftp://bob:hunter2@localhost",
        "http://",
        "http://bob:hunter2",
        "http://bob:12/hunter2@localhost",
        "http://localhost/?token=hunter2",
        "http://localhost:99999",
        "http://local host",
    ] {
        let error = RemoteEvaluator::new(url, PATIENCE).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidInput && !error.to_string().contains("hunter2"));
    }
    for timeout in [Duration::ZERO, Duration::MAX] {
        assert!(RemoteEvaluator::new("http://localhost", timeout).is_err());
    }
}

#[test]
fn the_command_explains_an_evaluator_that_is_down_wrong_or_lying() {
    let site = Site::with_alice("history-free");
    let refuses = |url: &str, kind, words| site.refuses(&format!("{DERIVE} {url}"), kind, words);
    // Bound and not listening, so that the port is ours and refuses.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = closed.local_addr().unwrap();
    refuses(&format!("http://{address}"), ErrorKind::Evaluator, "is running there");
    refuses(&address.to_string(), ErrorKind::InvalidInput, "starts with http://");
    let stranger = Server::start(&Site::with_root("history-free"), "");
    refuses(&stranger.url, ErrorKind::Evaluator, "wrong system");
    let url = format!("http://127.0.0.1:{}", mock(http("200 OK", "<html>")).0);
    refuses(&url, ErrorKind::Evaluator, "bad reply");
    let url = format!("http://127.0.0.1:{} --timeout 0.3", mock(String::new()).0);
    refuses(&url, ErrorKind::Evaluator, "timed out");

    let ((liar, port), (_, stale)) = (listener(), site.exchange());
    thread::spawn(move || {
        let mut stream = liar.accept().unwrap().0;
        read_request(&stream).unwrap();
        stream.write_all(&[b"HTTP/1.0 200 OK\r\n\r\n", &stale[..]].concat()).unwrap();
    });
    refuses(&format!("http://127.0.0.1:{port}"), ErrorKind::Verification, "");
}

#[test]
fn loopback_never_goes_through_a_proxy() {
    let site = Site::with_alice("history-free");
    let (server, (proxy, port)) = (Server::start(&site, ""), listener());
    let mut command = site.command(&format!("{DERIVE} {}/v1/evaluate", server.url));
    succeeded(&command.env("ALL_PROXY", format!("http://127.0.0.1:{port}")).output().unwrap());
    assert!(!was_contacted(&proxy));
}

pub fn certificate_authority() -> CertifiedIssuer<'static, KeyPair> {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.distinguished_name.push(rcgen::DnType::CommonName, "test authority");
    CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

/// Ends TLS for `host` in front of `server`, as a proxy would, and returns its URL.
#[allow(deprecated, reason = "the client uses the same provider")]
fn tls_front(server: &Server, host: &str, issuer: &CertifiedIssuer<'_, KeyPair>) -> String {
    let key = KeyPair::generate().unwrap();
    let leaf = CertificateParams::new([host.to_owned()]).unwrap().signed_by(&key, issuer).unwrap();
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .and_then(|builder| {
            let key = key.serialize_der().try_into().unwrap();
            builder.with_no_client_auth().with_single_cert(vec![leaf.der().clone()], key)
        });
    let (config, backend) = (Arc::new(config.unwrap()), server.address().to_owned());
    let relay = move |stream: TcpStream| -> io::Result<()> {
        let mut tls = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream);
        let (head, body) = read_request(&mut tls)?;
        let mut backend = TcpStream::connect(&backend)?;
        backend.write_all(&[head.as_bytes(), &body].concat())?;
        io::copy(&mut backend, &mut tls).and_then(|_| tls.flush())
    };
    let (listener, port) = listener();
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(relay(stream))));
    format!("https://127.0.0.1:{port}")
}

#[test]
pub fn https_trusts_the_named_authority_for_the_right_host_alone() {
    let site = Site::with_alice("history-free");
    let (server, issuer) = (Server::start(&site, ""), certificate_authority());
    site.write("ours.pem", issuer.pem());
    site.write("theirs.pem", certificate_authority().pem());
    let derive = |url: &str, trusted| {
        site.command(&format!("{DERIVE} {url}")).env("SSL_CERT_FILE", trusted).output().unwrap()
    };
    let url = tls_front(&server, "127.0.0.1", &issuer);
    failed(&derive(&url, "theirs.pem"), ErrorKind::Evaluator, "theirs.pem, which SSL_CERT_FILE");
    failed(&derive(&url, "missing.pem"), ErrorKind::Evaluator, "no trusted certificates");
    let misnamed = tls_front(&server, "localhost", &issuer);
    failed(&derive(&misnamed, "ours.pem"), ErrorKind::Evaluator, "not valid for name");
    assert_eq!(server.health()["answers"], 0);
    succeeded(&derive(&url, "ours.pem"));
    assert_eq!(site.json("inspect 7.key")["kind"], "decryption-key");
}
