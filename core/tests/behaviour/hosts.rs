//! A board on ordinary hosts: those that are busy, redirect, compress, refuse queries or deny.

use std::fs;
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::Duration;

use rhibe::{
    Authority, Board, Error, ErrorKind, Evaluator, Keyring, PrivateKey, PublishOptions, Request,
    Response, Result, Scheme, Setup, Step, Task,
};
use tempfile::TempDir;

use crate::support::{kind, message, warnings};

const BOARD: &str = "http://board.test";
const SECOND: Duration = Duration::from_secs(1);

struct Site {
    root: Authority,
    key: PrivateKey,
    period: u64,
    folder: TempDir,
    asked: Mutex<Vec<Request>>,
}

fn answer(status: u16, headers: &[(&str, &str)]) -> Response {
    let mut response = Response::new(status, Vec::new());
    headers.iter().for_each(|(name, value)| response.add_header(name, value));
    response
}

impl Site {
    fn new(scheme: Scheme, evaluators: &[&str]) -> Arc<Self> {
        let root =
            Authority::setup(Setup::new(scheme).capacity(4).max_depth(2).period_seconds(1 << 28));
        let (root, folder) = (root.unwrap(), tempfile::tempdir().unwrap());
        let (key, period) = (root.issue("ines").unwrap(), root.params().current_period().unwrap());
        let options = PublishOptions::new().since(period - 2).evaluators(evaluators.to_vec());
        root.publish_with(folder.path(), options).unwrap();
        Arc::new(Self { root, key, period, folder, asked: Mutex::default() })
    }

    fn address(&self, url: &str) -> Board {
        Board::new(format!("{url}#{}", self.key.fingerprint())).unwrap()
    }

    fn serve(&self, request: &Request) -> Response {
        if let Some(body) = &request.body {
            return Response::new(200, self.root.evaluator_key().unwrap().evaluate(body).unwrap());
        }
        let name = request.url.splitn(4, '/').last().unwrap().split('?').next().unwrap();
        let file = fs::read(self.folder.path().join(name.trim_start_matches("keys@v2/")));
        file.map_or_else(|_| answer(404, &[]), |file| Response::new(200, file))
    }

    /// A host that serves the folder, unless `quirk` answers first.
    fn board(
        self: &Arc<Self>,
        url: &str,
        quirk: impl Fn(&Request) -> Option<Result<Response>> + Send + Sync + 'static,
    ) -> Board {
        let site = self.clone();
        self.address(url).transport(move |request: &Request| {
            site.asked.lock().unwrap().push(request.clone());
            quirk(request).unwrap_or_else(|| Ok(site.serve(request)))
        })
    }

    fn keyring(&self, board: &Board) -> Keyring {
        Keyring::new(board, [self.key.clone()]).unwrap()
    }

    /// Since the last count.
    fn count(&self, part: &str) -> usize {
        self.asked.lock().unwrap().drain(..).filter(|request| request.url.contains(part)).count()
    }

    /// Gives `first` as the first answers. It lets no time pass, and returns the waits.
    fn drive<T>(&self, mut task: Task<T>, first: &[Response]) -> (Result<T>, Vec<Duration>) {
        let (mut first, mut waits) = (first.iter().cloned(), Vec::new());
        loop {
            match task.step() {
                Ok(Step::Send(request)) => {
                    task.answer(Ok(first.next().unwrap_or_else(|| self.serve(&request)))).unwrap();
                }
                Ok(Step::Wait(time)) => waits.push(time),
                Ok(Step::Done(value)) => return (Ok(value), waits),
                Err(error) => return (Err(error), waits),
            }
        }
    }
}

#[test]
fn a_busy_host_is_asked_twice_more_and_when_it_says() {
    let site = Site::new(Scheme::Tree, &[]);
    let after = |status, time| answer(status, &[("Retry-After", time)]);
    let fetch = |first: &[Response]| site.drive(site.address(BOARD).begin_sender_params(), first);
    for (first, waits) in [
        (vec![answer(502, &[]), answer(500, &[])], vec![SECOND / 4, SECOND]),
        (vec![after(429, " 7"), after(503, "3")], vec![7 * SECOND, 3 * SECOND]),
        (vec![after(503, "Sun, 06 Nov 1994 08:49:37 GMT")], vec![Duration::ZERO]),
        (vec![after(503, "soon")], vec![SECOND / 4]),
    ] {
        let (params, waited) = fetch(&first);
        assert_eq!((params.is_ok(), waited), (true, waits));
    }
    for (first, waits, words) in [
        (vec![answer(504, &[]); 3], 2, "answered 504 for sender.rhibe: it is busy"),
        (vec![after(429, "3600")], 0, "try again in 3600 s"),
        (vec![after(503, "6"), after(503, "6")], 1, "try again in 6 s"),
        (vec![after(503, "Fri, 31 Dec 9999 23:59:59 GMT")], 0, "try again in "),
        (vec![after(401, "1")], 0, "answered 401"),
    ] {
        let (params, waited) = fetch(&first);
        assert!(message(params).contains(words) && waited.len() == waits, "{words}");
    }
}

#[test]
fn no_retry_is_awaited_past_the_deadline() {
    let site = Site::new(Scheme::Tree, &[]);
    let task = site.address(BOARD).deadline(8 * SECOND).begin_sender_params();
    let (params, waits) = site.drive(task, &[answer(503, &[("retry-after", "9")])]);
    assert!(message(params).contains("try again in 9 s") && waits.is_empty());
}

#[test]
fn a_busy_evaluator_is_asked_again_only_if_it_names_a_time_and_has_no_spare() {
    let (urls, soon) = (["http://one.test", "http://two.test"], &[("retry-after", "0")][..]);
    for (listed, headers, tries) in [(1, &[][..], 1), (1, soon, 3), (2, soon, 1)] {
        let site = Site::new(Scheme::HistoryFree, &urls[..listed]);
        let quirk = move |it: &Request| it.url.contains("one").then(|| Ok(answer(503, headers)));
        let key = site.keyring(&site.board(BOARD, quirk)).key(site.period);
        assert_eq!((key.is_ok(), site.count("one.test")), (listed == 2, tries));
    }
}

#[test]
fn a_signed_message_has_one_deadline_for_its_parameters_and_its_key() {
    let site = Site::new(Scheme::Tree, &[]);
    let board = site.board(BOARD, |request| {
        request.url.contains("sender").then(|| sleep(SECOND / 2));
        None
    });
    site.keyring(&board.deadline(100 * SECOND)).encrypt_signed("ines", b"hello").unwrap();
    let last = site.asked.lock().unwrap().pop().unwrap();
    let left = last.timeout.unwrap() - Duration::from_millis(20); // Less the timer's tick.
    assert!(last.url.contains("/updates/") && left <= 100 * SECOND - SECOND / 2);
}

#[test]
fn a_call_that_ran_out_of_time_fails_no_other_that_waited_for_it() {
    let site = Site::new(Scheme::Tree, &[]);
    let board = site.address(BOARD);
    let mut hurried = board.clone().deadline(5 * SECOND).begin_sender_params();
    let mut patient = board.begin_sender_params();
    assert!(matches!((hurried.step(), patient.step()), (Ok(Step::Send(_)), Ok(Step::Wait(_)))));
    assert!(site.drive(hurried, &[answer(503, &[("retry-after", "6")])]).0.is_err());
    site.drive(patient, &[]).0.unwrap();
}

#[test]
fn silent_evaluators_share_one_deadline_and_leave_time_for_the_next() {
    let urls = ["http://mute1.test", "http://mute2.test", "http://good.test"];
    let site = Site::new(Scheme::HistoryFree, &urls);
    let silent = |it: &Request| {
        it.url.contains("mute").then(|| Err(Error::new(ErrorKind::Board, "timed out")))
    };
    let keyring = site.keyring(&site.board(BOARD, silent).deadline(1000 * SECOND));
    keyring.key(site.period).unwrap();
    let asked = site.asked.lock().unwrap().clone();
    let posts = asked.iter().filter(|request| request.body.is_some());
    let hundreds: Vec<_> = posts.map(|it| it.timeout.unwrap().as_secs().div_ceil(100)).collect();
    assert_eq!(hundreds, [5, 5, 10]);
    assert_eq!(site.count("mute"), 2);

    keyring.key(site.period - 1).unwrap();
    assert_eq!(site.count("mute"), 0);
}

#[test]
fn after_the_deadline_nobody_is_asked_and_whoever_spent_it_goes_last() {
    let site = Site::new(Scheme::HistoryFree, &["http://deaf.test", "http://good.test"]);
    let board = site.board(BOARD, |request| {
        request.url.contains("deaf").then(|| {
            sleep(3 * request.timeout.unwrap());
            Err(Error::new(ErrorKind::Board, "it overran"))
        })
    });
    board.params().unwrap();
    let failure = site.keyring(&board.clone().deadline(SECOND)).key(site.period).unwrap_err();
    assert_eq!((failure.kind(), site.count("good")), (ErrorKind::Evaluator, 0));
    assert!(failure.to_string().contains("deaf.test timed out, since the deadline has passed"));
    site.keyring(&board).key(site.period).unwrap();

    let late = site.board(BOARD, |_| None).deadline(Duration::ZERO);
    assert_eq!((kind(late.params()), site.count("deaf")), (ErrorKind::Board, 0));
    assert!(message(site.drive(late.begin_params(), &[]).0).contains("was not asked"));
}

#[test]
fn a_client_whose_timer_fires_a_tick_early_has_still_met_the_deadline() {
    let site = Site::new(Scheme::Tree, &[]);
    let board = site.board(BOARD, |request| {
        sleep(request.timeout.unwrap().saturating_sub(Duration::from_micros(15_625)));
        Some(Err(Error::new(ErrorKind::Board, "its time was up")))
    });
    assert!(message(board.deadline(SECOND / 4).params()).contains("the deadline has passed"));
}

#[test]
fn a_host_that_refuses_queries_is_asked_without_them() {
    for status in [400, 403, 404, 405, 501] {
        let site = Site::new(Scheme::HistoryFree, &["http://evaluator.test"]);
        let refusal = move |it: &Request| it.url.contains('?').then(|| Ok(answer(status, &[])));
        let keyring = site.keyring(&site.board(BOARD, refusal));
        keyring.key(site.period).unwrap();
        assert_eq!(site.count("?"), 1);
        assert!(message(keyring.key(site.period + 1)).contains("(not found)"));
        assert_eq!(site.count("?"), 0);

        let eng = Authority::create(site.root.params(), &site.key).unwrap();
        let options = PublishOptions::new().source(keyring.board());
        eng.publish_with(site.folder.path().join("own"), options).unwrap();
    }
}

#[test]
fn the_refusal_of_a_query_hides_no_denial() {
    let site = Site::new(Scheme::Tree, &[]);
    for status in [400, 404] {
        let refusal = move |it: &Request| if it.url.contains('?') { status } else { 403 };
        let board = site.board(BOARD, move |it| Some(Ok(answer(refusal(it), &[]))));
        assert!(message(board.sender_params()).contains("or the host denies it"));
    }
}

#[test]
fn a_host_that_takes_queries_is_not_taught_that_an_early_update_is_missing() {
    let site = Site::new(Scheme::Tree, &[]);
    let eng = Authority::create(site.root.params(), &site.key).unwrap();
    let options = PublishOptions::new().source(&site.board(BOARD, |_| None));
    eng.publish_with(site.folder.path(), options.ahead(SECOND * (1 << 28))).unwrap();
    let next = format!("/{}.rhibe", site.period + 1);
    let asked = site.asked.lock().unwrap();
    let early: Vec<_> = asked.iter().filter(|request| request.url.contains(&next)).collect();
    assert!(!early.is_empty() && early.iter().all(|request| request.url.contains("?fresh=")));
}

#[test]
fn a_redirect_is_followed_to_https_and_any_other_shows_where_it_led() {
    let site = Site::new(Scheme::Tree, &[]);
    let moved = |from: &'static str, to: &'static str| {
        let quirk = move |request: &Request| {
            let location = request.url.replacen(from, to, 1);
            request.url.starts_with(from).then(|| Ok(answer(308, &[("LOCATION", &location)])))
        };
        site.board(from, quirk).params()
    };
    moved(BOARD, "https://Board.test").unwrap();
    moved("http://[::1]:81", "https://[::1]:8443/keys@v2").unwrap();
    for (from, to, shown) in [
        ("https://board.test", BOARD, "http://board.test/sender.rhibe"),
        (BOARD, "http://board.test:81", "http://board.test:81/sender.rhibe"),
        (BOARD, "https://me:hunter2@sso.test/in?token=hunter2&to=", "https://sso.test/in,"),
        (BOARD, "ftp://board.test", "no http or https URL"),
    ] {
        let said = message(moved(from, to));
        assert!(
            said.contains(&format!("it leads to {shown}")) && !said.contains("hunter2"),
            "{said}"
        );
    }
}

#[test]
fn an_evaluators_redirect_shows_where_it_led() {
    let site = Site::new(Scheme::HistoryFree, &["http://old.test"]);
    let moved = answer(307, &[("location", "//new.test/v1/evaluate")]);
    let board = site.board(BOARD, move |it| it.body.as_ref().map(|_| Ok(moved.clone())));
    let said = message(site.keyring(&board).key(site.period));
    assert!(said.contains("it leads to http://new.test/v1/evaluate"), "{said}");
}

#[test]
fn an_at_sign_in_the_path_is_read_unless_it_may_end_a_password() {
    let site = Site::new(Scheme::Tree, &[]);
    site.board("https://cdn.test/keys@v2", |_| None).params().unwrap();
    for url in ["https://me:1234/hunter2@cdn.test", "https://cdn.test:8443/hunter2@v2"] {
        let said = message(Board::new(url));
        assert!(said.contains("%40") && !said.contains("hunter2"), "{said}");
    }
}

#[test]
fn compression_that_a_client_left_is_named_and_a_wrong_label_is_harmless() {
    let site = Site::new(Scheme::Tree, &[]);
    let sent = |body: &[u8], encoding: Option<&str>| {
        let mut response = Response::new(200, body.into());
        encoding.iter().for_each(|encoding| response.add_header("Content-Encoding", encoding));
        site.board(BOARD, move |_| Some(Ok(response.clone()))).sender_params()
    };
    assert!(message(sent(b"\x1f\x8b\x08\0", None)).contains("compressed (gzip)"));
    assert!(message(sent(b"\x28\xb5\x2f\xfd", Some("zstd"))).contains("compressed (zstd)"));
    sent(&site.root.params().to_bytes(), Some("aws-chunked")).unwrap();
}

#[test]
fn a_denial_is_never_called_missing() {
    let site = Site::new(Scheme::Tree, &[]);
    let denied = format!("/{}.rhibe", site.period - 2);
    let board = site.board(BOARD, move |it| it.url.contains(&denied).then(|| Ok(answer(403, &[]))));
    assert!(message(site.keyring(&board).key(site.period - 2)).contains("or the host denies it"));

    let eng = Authority::create(site.root.params(), &site.key).unwrap();
    let options = PublishOptions::new().source(&board).since(site.period - 3);
    let said = warnings(|| eng.publish_with(site.folder.path(), options));
    let passed: Vec<_> = said.iter().filter(|it| it.starts_with("passed-over")).collect();
    assert!(passed[0].ends_with("the parent has not"), "{said:?}");
    assert!(passed[1].contains("or the host denies it (status 403"), "{said:?}");
}

#[test]
fn a_revoked_reader_stops_asking_for_each_period() {
    let site = Site::new(Scheme::Tree, &[]);
    site.root.revoke("ines", Some(site.period + 1)).unwrap();
    site.root
        .publish_with(site.folder.path(), PublishOptions::new().ahead(SECOND * (1 << 28)))
        .unwrap();
    let keyring = site.keyring(&site.board(BOARD, |_| None));
    for _ in 0..50 {
        assert_eq!(keyring.key(site.period + 1).unwrap_err().revoked_level(), Some(1));
    }
    assert_eq!(site.count("/updates/"), 3);
    keyring.key(site.period).unwrap();
}
