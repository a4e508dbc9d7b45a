//! `rhibe serve`: its replies, its limits and its shutdown.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use rhibe::ErrorKind::{Format, InvalidInput};

use crate::support::{PATIENCE, Server, Site, post, reply, text, wait_until};
use crate::system::{INTERRUPT, TERMINATE, signal};

const HEALTH: &[u8] = b"GET /healthz HTTP/1.1\r\n\r\n";
const CHUNKED: &str = "POST /v1/evaluate HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n";

fn chunked(body: &[u8]) -> Vec<u8> {
    [format!("{CHUNKED}{:x}\r\n", body.len()).as_bytes(), body, b"\r\n0\r\n\r\n"].concat()
}

#[test]
fn every_request_gets_its_status_and_answers_are_counted() {
    let site = Site::with_alice("history-free");
    let (mut server, replica) = (Server::start(&site, ""), Server::start(&site, ""));
    let (request, answer) = site.exchange();
    for server in [&server, &replica] {
        assert_eq!(server.ask(&post(&request)), (200, answer.clone()));
    }
    assert_eq!(server.ask(&chunked(&request)), (200, answer));
    let long_header = format!("GET /healthz HTTP/1.1\r\nX: {}\r\n\r\n", "x".repeat(100_000));
    for (bytes, status) in [
        (post(b"MARKER"), 422),
        (post(&request[..request.len() - 1]), 422),
        (post(&[0; 16 * 1024]), 422),
        (post(&[0; 16 * 1024 + 1]), 413),
        (post(&vec![0; 4 << 20]), 413),
        (chunked(&[0; 20_000]), 413),
        (format!("{CHUNKED}zz\r\n").into_bytes(), 400),
        (b"MARKER\r\n\r\n".to_vec(), 400),
        (b"GET /MARKER HTTP/1.1\r\n\r\n".to_vec(), 404),
        (b"GET /v1/evaluate HTTP/1.1\r\n\r\n".to_vec(), 405),
        (long_header.into_bytes(), 431),
    ] {
        assert_eq!(server.ask(&bytes).0, status, "{}", text(&bytes[..bytes.len().min(80)]));
    }
    let (health, fingerprint) = (server.health(), site.authority().params().fingerprint());
    assert_eq!((&health["answers"], &health["refusals"]), (&2.into(), &7.into()));
    assert_eq!(health["fingerprint"], fingerprint.to_string());

    signal(&server.child, INTERRUPT);
    let start = format!("serving history-free/assisted {fingerprint} on {}", server.url);
    assert_eq!(server.log(), format!("{start}\nstopped: 2 answered, 7 refused\n"));
}

#[test]
fn a_stalled_request_is_cut_off() {
    let server = Server::start(&Site::with_root("history-free"), "--timeout 0.5");
    let whole = post(&[0; 100]);
    let stalled = [0, 20, whole.len() - 1].map(|length| server.send(&whole[..length]));
    assert_eq!(stalled.map(|stream| reply(stream).0), [0, 0, 408]);
}

#[test]
fn connections_past_the_limit_wait_their_turn() {
    let site = Site::with_alice("history-free");
    let server = Server::start(&site, "--max-connections 2 --timeout 60");
    let (request, answer) = site.exchange();
    let held = [server.send(b""), server.send(b"")];
    let mut third = server.send(&post(&request));
    third.set_read_timeout(Some(Duration::from_millis(500))).unwrap();
    assert!(third.read(&mut [0]).is_err());
    drop(held);
    third.set_read_timeout(Some(PATIENCE)).unwrap();
    assert_eq!(reply(third), (200, answer));
}

fn metric(server: &Server, name: &str) -> f64 {
    let page = text(&server.ask(b"GET /metrics HTTP/1.1\r\n\r\n").1);
    let line = page.lines().find_map(|line| line.strip_prefix(&format!("rhibe_evaluator_{name} ")));
    line.unwrap().parse().unwrap()
}

#[test]
fn a_connection_serves_many_requests_and_the_metrics_count_them() {
    let site = Site::with_alice("history-free");
    let server = Server::start(&site, "--timeout 60");
    let (request, answer) = site.exchange();
    let mut stream = server.send(&post(&request).repeat(2));
    for _ in 0..3 {
        assert_eq!(reply(&stream), (200, answer.clone()));
        stream.write_all(&post(&request)).unwrap();
    }
    stream.write_all(&post(b"MARKER")).unwrap();
    assert_eq!([(); 4].map(|()| reply(&stream).0), [200, 200, 422, 0]);
    for (name, value) in [
        ("connections_total", 2.0),
        ("answers_total", 5.0),
        ("answer_seconds_bucket{le=\"+Inf\"}", 5.0),
        ("refusals_total{status=\"422\"}", 1.0),
        ("refusals_total{status=\"503\"}", 0.0),
    ] {
        assert_eq!(metric(&server, name), value, "{name}");
    }
    assert!(metric(&server, "answer_seconds_sum") > 0.0);
    wait_until(|| metric(&server, "open_connections") == 1.0);
}

#[test]
fn a_kept_connection_lasts_while_it_is_used_and_no_longer() {
    let server = Server::start(&Site::with_root("history-free"), "--timeout 1");
    let (mut stream, start) = (server.send(b""), Instant::now());
    // Longer than any limit on one request.
    while start.elapsed() < Duration::from_millis(4500) {
        stream.write_all(HEALTH).unwrap();
        assert_eq!(reply(&stream).0, 200);
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(reply(&stream).0, 0);
}

#[test]
fn a_client_that_reads_no_reply_loses_its_place() {
    let server = Server::start(&Site::with_root("history-free"), "--timeout 0.5");
    let mut deaf = server.send(b"");
    deaf.set_write_timeout(Some(Duration::from_secs(3))).unwrap();
    let requests = b"GET /metrics HTTP/1.1\r\n\r\n".repeat(1000);
    while deaf.write_all(&requests).is_ok() {}
    wait_until(|| metric(&server, "open_connections") == 1.0);
}

#[test]
fn a_busy_connection_makes_way_when_every_place_is_taken() {
    let server =
        Server::start(&Site::with_root("history-free"), "--max-connections 3 --timeout 600");
    let mut busy = server.send(HEALTH);
    assert_eq!(reply(&busy).0, 200);
    let (_held, waiting) = ([server.send(b""), server.send(b"")], server.send(HEALTH));
    wait_until(|| busy.write_all(HEALTH).is_err() || reply(&busy).0 == 0);
    assert_eq!(reply(waiting).0, 200);
}

#[test]
fn shutdown_does_not_wait_for_an_idle_connection() {
    let mut server = Server::start(&Site::with_root("history-free"), "--timeout 600");
    let idle = server.send(HEALTH);
    assert_eq!(reply(&idle).0, 200);
    signal(&server.child, TERMINATE);
    assert_eq!(reply(&idle).0, 0);
    assert!(server.log().ends_with("stopped: 0 answered, 0 refused\n"));
}

#[test]
fn shutdown_finishes_an_open_request() {
    let site = Site::with_alice("history-free");
    let mut server = Server::start(&site, "--timeout 60");
    let (request, answer) = site.exchange();
    let whole = post(&request);
    let mut open = server.send(&whole[..100]);
    // Connections are accepted in order, so the first now has its place.
    server.health();
    signal(&server.child, TERMINATE);
    std::thread::sleep(Duration::from_millis(300));
    assert!(server.child.try_wait().unwrap().is_none());
    open.write_all(&whole[100..]).unwrap();
    assert_eq!(reply(open), (200, answer));
    assert!(server.log().ends_with("stopped: 1 answered, 0 refused\n"));
}

#[test]
fn a_wrong_key_or_a_taken_port_is_explained() {
    let site = Site::with_alice("history-free");
    let server = Server::start(&site, "");
    let serve = |key| format!("serve --key {key} --listen {}", server.address());
    site.refuses(&serve("alice.key"), Format, "expected an evaluator key, got a private key");
    site.refuses(&serve("root/evaluator.key"), InvalidInput, "another --listen");
}
