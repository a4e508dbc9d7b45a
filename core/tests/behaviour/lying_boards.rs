//! A board's host that lies, forgets, or sends too much.

use std::fs;

use rhibe::ErrorKind::{
    Board as Wrong, Evaluator as NoAnswer, Mismatch, NotPublished, Revoked, Verification,
};
use rhibe::{Board, Cache, Keyring, Response, Scheme};

use crate::boards::{EVALUATOR, Host, Shelf, Site, URL};
use crate::support::{forge, kind, message, replace};

const PAGE: &[u8] = b"\xef\xbb\xbf\n<!doctype html><title>Caf\xe9</title>\r\n\t";

fn redirect(to: &str) -> Response {
    let mut response = Response::new(302, vec![]);
    response.location = Some(to.into());
    response
}

fn listing(site: &Site, host: &Host, evaluators: &[&str]) -> Host {
    let print = site.params.fingerprint().to_string();
    let id = site.root.authority_id().to_string();
    let json = serde_json::json!({
        "version": 1, "fingerprint": print, "evaluators": evaluators, "authority_id": id,
    });
    host.giving("board.json", 200, json.to_string().as_bytes())
}

#[test]
fn a_wrong_update_gives_no_key_and_is_never_cached() {
    for &scheme in Scheme::ALL {
        let (site, other) = (Site::published(scheme), Site::published(scheme));
        let (now, read) = (site.now, |path| fs::read(path).unwrap());
        let (right, old) = (read(site.file(&site.eng, now)), read(site.file(&site.eng, now - 1)));
        let relabelled =
            forge(&old, |bytes| replace(bytes, &(now - 1).to_be_bytes(), &now.to_be_bytes()));
        for (bytes, expected, words) in [
            (old, Wrong, "another period"),
            (read(site.file(&site.root, now)), Wrong, "another authority"),
            (read(other.file(&other.eng, now)), Wrong, "another system"),
            (right[..right.len() - 1].to_vec(), Wrong, "cut short"),
            (site.params.sender_params().to_bytes()[..99].to_vec(), Wrong, "expected an update"),
            (vec![b'x'; 1 << 20], Wrong, "too long"),
            (relabelled, Verification, "forged"),
        ] {
            let (host, shelf) = (site.host().giving("updates", 200, &bytes), Shelf::default());
            let board = site.board(&host).cache(shelf.clone());
            let error = Keyring::new(&board, [site.alice.clone()]).unwrap().key(now).unwrap_err();
            assert!(error.kind() == expected && error.to_string().contains(words), "{error}");
            assert!(shelf.names("updates").is_empty());
            assert!(host.asked("updates").len() <= 2 && host.asked("evaluate").len() <= 1);
        }
    }
}

#[test]
fn a_damaged_update_is_no_web_page_whatever_it_begins_with() {
    let site = Site::published(Scheme::Tree);
    let right = fs::read(site.file(&site.eng, site.now)).unwrap();
    for first in (0..=u8::MAX).filter(|&byte| byte != right[0]) {
        for start in [[first, right[1]], [first, b'<']] {
            let host = site.host().giving("updates", 200, &[&start, &right[2..]].concat());
            assert_eq!(kind(site.alices(&host).key(site.now)), Wrong, "{start:?}");
        }
    }
}

#[test]
fn a_cached_file_that_fails_is_fetched_again_once() {
    let site = Site::published(Scheme::HistoryFree);
    let (shelf, now) = (Shelf::default(), site.now);
    let read = |host: &Host| {
        Keyring::new(&site.board(host).cache(shelf.clone()), [site.alice.clone()]).unwrap().key(now)
    };
    read(&site.host()).unwrap();
    let good = shelf.0.lock().unwrap().clone();
    for name in good.keys() {
        shelf.put(name, b"rot");
        let host = site.host();
        read(&host).unwrap();
        assert_eq!((host.asked(URL).len(), shelf.names("").len()), (1, good.len()), "{name}");
        // The list of evaluators is kept with the time.
        let kept = shelf.get(name).unwrap();
        assert!(if name.ends_with(".json") { kept != b"rot" } else { kept == good[name] });
    }
    // One that revokes her can have served bob.
    site.eng.revoke("alice", Some(now)).unwrap();
    shelf.put(&shelf.names("updates")[0], &site.update(&[&site.eng], now).unwrap().to_bytes());
    assert_eq!(kind(read(&site.host().giving("updates", 503, b""))), Revoked);
    read(&site.host()).unwrap();
}

#[test]
fn a_missing_update_is_told_from_a_missing_board_and_is_not_remembered() {
    let site = Site::published(Scheme::Tree);
    for (status, body) in [(404, PAGE), (410, b""), (403, b"<Error/>"), (200, PAGE), (200, b"")] {
        let said =
            site.alices(&site.host().giving("updates", status, body)).key(site.now).unwrap_err();
        assert!(
            said.kind() == NotPublished && said.to_string().contains("itself been revoked"),
            "{said}"
        );
        let board =
            site.board(&site.host().giving("", status, body)).with_params(&site.params).unwrap();
        assert_eq!(
            kind(board.clone().status(None, None).unwrap().problem.map_or(Ok(()), Err)),
            Wrong
        );
        assert_eq!(kind(Keyring::new(&board, [site.alice.clone()]).unwrap().key(site.now)), Wrong);
    }
    for status in [204, 206, 304, 400, 401, 429, 500] {
        let error =
            site.alices(&site.host().giving("updates", status, b"")).key(site.now).unwrap_err();
        assert!(error.kind() == Wrong && error.to_string().contains(&format!("answered {status}")));
    }
    let keyring = site.alices(&site.host());
    assert!(message(keyring.key(site.now + 1)).contains("has not begun"));
    site.publish(site.with_next());
    keyring.key(site.now + 1).unwrap();
}

#[test]
fn a_redirect_stays_on_the_host() {
    let site = Site::published(Scheme::Tree);
    let moved = |to: &'static str| {
        let host = site.host().but("/acme/sender.rhibe", move |request, honest| {
            Ok(if request.url.ends_with("?moved") { honest } else { redirect(to) })
        });
        let outcome = site.board(&host).sender_params().map(drop).map_err(|error| error.kind());
        assert_eq!(host.asked("").len(), host.asked("https://keys.example.org/").len());
        (outcome, host.asked("").len())
    };
    for to in [
        "sender.rhibe?moved",
        "?moved",
        "../acme/./sender.rhibe?moved",
        "/acme/sender.rhibe?moved",
        "//keys.example.org/acme/sender.rhibe?moved",
        "https://KEYS.example.org:443/acme/sender.rhibe?moved#top",
    ] {
        assert_eq!(moved(to), (Ok(()), 2), "{to}");
    }
    for to in [
        "http://keys.example.org/acme/sender.rhibe?moved",
        "https://keys.example.org:8443/x",
        "https://keys.example.org.evil.example/x",
        "https://keys.example.org@evil.example/x",
        "https://evil.example\\@keys.example.org.evil.example/x",
        "//evil.example/x",
        "file:///etc/passwd",
    ] {
        assert_eq!(moved(to), (Err(Wrong), 1), "{to}");
    }
    assert_eq!(moved("sender.rhibe"), (Err(Wrong), 6));
}

#[test]
fn the_password_goes_to_the_boards_host_alone_and_https_stays() {
    let site = Site::published(Scheme::HistoryFree);
    let urls = [
        "http://keys.example.org",
        EVALUATOR,
        "https://keys.example.org:8443",
        "https://keys.example.org/e",
    ];
    let host = listing(&site, &site.host(), &urls).giving("evaluate", 503, b"");
    let address =
        format!("https://reader:p%40ss@keys.example.org/acme#{}", site.params.fingerprint());
    let board = Board::new(address).unwrap().transport(host.clone());
    let error = Keyring::new(&board, [site.alice.clone()]).unwrap().key(site.now).unwrap_err();
    assert!(error.kind() == NoAnswer && error.to_string().lines().count() == 4, "{error}");
    assert_eq!(host.asked("evaluate").len(), 3);
    for request in host.asked("") {
        let sent = request.headers.iter().find(|header| header.0 == "authorization");
        let due = request
            .url
            .starts_with("https://keys.example.org/")
            .then_some("Basic cmVhZGVyOnBAc3M=");
        assert_eq!(sent.map(|header| header.1.as_str()), due, "{request:?}");
    }
}

#[test]
fn the_next_evaluator_is_asked_and_a_stale_list_is_fetched_again() {
    let site = Site::published(Scheme::HistoryFree);
    let urls = ["https://down.example", "https://liar.example", "https://long.example", EVALUATOR];
    let host = listing(&site, &site.host(), &urls).giving("down.", 502, b"").giving(
        "long.",
        200,
        &[0; 17_000],
    );
    let host = host.but("liar.example/v1", |_, mut honest| {
        honest.body = forge(&honest.body, |bytes| *bytes.last_mut().unwrap() ^= 1);
        Ok(honest)
    });
    site.alices(&host).key(site.now).unwrap();
    let status = site.board(&host).status(None, None).unwrap();
    let up: Vec<_> = status.evaluators.iter().map(|it| it.problem.is_none()).collect();
    assert_eq!((status.problem.is_none(), &up[..]), (true, &[false, true, false, true][..]));

    let host = site.host().but("evaluate", {
        let folder = site.folder();
        move |request, honest| {
            let listed = fs::read_to_string(folder.join("board.json")).unwrap();
            let is_listed = listed.contains(request.url.trim_end_matches("/v1/evaluate"));
            Ok(if is_listed { honest } else { Response::new(404, vec![]) })
        }
    });
    let keyring = site.alices(&host);
    keyring.key(site.now).unwrap();
    site.publish(site.options().evaluators(["https://new.example"]));
    keyring.key(site.now - 1).unwrap();
}

#[test]
fn a_wrong_list_is_refused_and_the_callers_evaluator_needs_none() {
    let (site, other) = (Site::published(Scheme::HistoryFree), Site::published(Scheme::Tree));
    let host = site.host();
    let foreign = fs::read(other.folder().join("board.json")).unwrap();
    for (host, expected) in [
        (listing(&site, &host, &[]), NoAnswer),
        (listing(&site, &host, &[EVALUATOR; 17]), Wrong),
        (listing(&site, &host, &["https://u:p@eval.example.org"]), Wrong),
        (listing(&site, &host, &["/etc/evaluator.key"]), Wrong),
        (listing(&site, &host, &["https://eval.example.org/\x1b[2J"]), Wrong),
        (host.giving("board.json", 200, br#"{"version": 2}"#), Wrong),
        (host.giving("board.json", 200, &[b'['; 60_000]), Wrong),
        (host.giving("board.json", 200, &foreign), Mismatch),
    ] {
        assert_eq!(kind(site.alices(&host).key(site.now)), expected);
        site.alices(&host).evaluator(site.evaluator_key.clone().unwrap()).key(site.now).unwrap();
        assert!(host.asked("evaluate").is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_device_in_a_folder_is_no_hang() {
    let site = Site::published(Scheme::Tree);
    let [pipe, device] = [site.now, site.now - 1].map(|period| site.file(&site.eng, period));
    [&pipe, &device].iter().for_each(|path| fs::remove_file(path).unwrap());
    assert!(std::process::Command::new("mkfifo").arg(pipe).status().unwrap().success());
    std::os::unix::fs::symlink("/dev/zero", device).unwrap();
    let keyring = Keyring::new(&Board::new(site.folder()).unwrap(), [site.alice.clone()]).unwrap();
    assert_eq!([site.now, site.now - 1].map(|period| kind(keyring.key(period))), [Wrong; 2]);
}

#[test]
fn status_says_why_today_cannot_be_read() {
    let site = Site::new(crate::boards::suite(Scheme::HistoryFree));
    let host = site.host();
    let why = |host: &Host, key| {
        let problem = site.board(host).status(key, None).unwrap().problem;
        problem.map(|error| (error.kind(), error.to_string()))
    };
    let check = |host: &Host, key, expected, words| {
        let (found, said) = why(host, key).unwrap();
        assert!(found == expected && said.contains(words), "{said}");
    };
    check(&host, None, Wrong, "has no sender.rhibe");
    site.eng.revoke("bob", None).unwrap();
    site.root.publish_with(site.folder(), site.options()).unwrap();
    check(&host, Some(&site.alice), NotPublished, "revoked; the root has published it");
    site.publish(site.options());
    assert_eq!([why(&host, None), why(&host, Some(&site.alice))], [None, None]);
    check(&host, Some(&site.bob), Revoked, "\"eng/bob\" (level 2) is revoked");
    let counted = site.host();
    assert_eq!((why(&counted, Some(&site.alice)), counted.asked("updates").len()), (None, 1));
    let (late, down) = (host.giving("updates", 404, b""), host.giving(EVALUATOR, 502, b""));
    check(&late, None, NotPublished, "late");
    check(&late, Some(&site.alice), NotPublished, "not published it either");
    check(&down, None, NoAnswer, "none of the board's evaluators");
    check(&down, Some(&site.alice), NoAnswer, "answered 502");
    check(&host.giving("healthz", 200, br#"{"fingerprint": "0"}"#), None, NoAnswer, "none of");
    let stranger = Site::new(crate::boards::suite(Scheme::Tree)).alice;
    check(&host, Some(&stranger), Mismatch, "wrong system");
}
