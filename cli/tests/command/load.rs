//! The service under many clients, some of them faulty.

use std::collections::VecDeque;
use std::thread;
use std::time::{Duration, Instant};

use crate::support::{Server, Site, post, reply};

/// How long the server lets a request stall, and a little more.
const STALL: Duration = Duration::from_secs(6);

/// One client until `end`. It returns its valid, malformed, oversized and stalled requests.
fn client(server: &Server, exchanges: &[(Vec<u8>, Vec<u8>)], seed: u64, end: Instant) -> [u64; 4] {
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(seed), [0; 4]);
    let mut stalled = VecDeque::new();
    while Instant::now() < end {
        let (request, answer) = rng.choice(exchanges).unwrap();
        let kind = [(75, 0), (85, 1), (95, 2), (100, 3)];
        let draw = rng.u8(..100);
        let kind = kind.into_iter().find(|(below, _)| draw < *below).unwrap().1;
        match kind {
            0 => assert_eq!(server.ask(&post(request)), (200, answer.clone())),
            1 => assert_eq!(server.ask(&post(&request[..rng.usize(..request.len())])).0, 422),
            2 => assert_eq!(server.ask(&post(&vec![0; rng.usize(20_000..1 << 20)])).0, 413),
            _ => {
                let part = &post(request)[..rng.usize(..request.len())];
                stalled.push_back((Instant::now(), server.send(part)));
            }
        }
        counts[kind] += 1;
        if stalled.front().is_some_and(|(since, _)| since.elapsed() > STALL) {
            assert!([0, 408].contains(&reply(stalled.pop_front().unwrap().1).0));
        }
    }
    counts
}

/// Runs the clients, and `watch` once a second.
fn storm(clients: u64, seconds: u64, mut watch: impl FnMut(&Server)) -> [u64; 4] {
    let site = Site::with_alice("history-free");
    let server = &Server::start(&site, "");
    let exchanges = &[(); 16].map(|()| site.exchange());
    let end = Instant::now() + Duration::from_secs(seconds);
    let counts: Vec<_> = thread::scope(|scope| {
        let start = |seed| scope.spawn(move || client(server, exchanges, seed, end));
        let threads: Vec<_> = (0..clients).map(start).collect();
        for _ in 0..seconds {
            thread::sleep(Duration::from_secs(1));
            watch(server);
        }
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let totals = [0, 1, 2, 3].map(|kind| counts.iter().map(|counts| counts[kind]).sum());
    assert_eq!(server.health()["answers"], totals[0]);
    totals
}

#[test]
fn valid_requests_are_answered_among_faulty_ones() {
    assert!(storm(16, 1, |_| ())[0] > 0);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "a measurement, which takes 30 s"]
fn measure_64_clients() {
    let mut resident = Vec::<u64>::new();
    let totals = storm(64, 30, |server| {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", server.child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmRSS:")).unwrap();
        resident.push(line.split_whitespace().nth(1).unwrap().parse().unwrap());
    });
    println!("valid, malformed, oversized and stalled requests: {totals:?}");
    println!("resident KiB, each second: {resident:?}");
    let peak = |third: usize| *resident[10 * third..10 * third + 10].iter().max().unwrap();
    assert!(peak(2) <= peak(0) + peak(0) / 4, "memory grew");
}
