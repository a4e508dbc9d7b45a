//! A keyring on an honest board.

use std::sync::Barrier;
use std::time::Duration;

use rhibe::ErrorKind::{
    Board as Unreachable, Cancelled, InvalidInput, Mismatch, NotPublished, Revoked,
};
use rhibe::{
    Authority, Board, EncryptOptions, Error, Keyring, ReaderKey, Result, Scheme, Step, Task,
    Transport,
};

use crate::boards::{Host, Shelf, Site, URL, suite};
use crate::support::{interrupted_after, kind, message, pattern, suites};

#[test]
fn one_address_and_one_key_read_until_a_revocation() {
    for suite in suites() {
        let site = Site::new(suite);
        assert_eq!(site.publish(site.options()), [site.now]);
        let (host, now) = (site.host(), site.now);
        let sealed = site.board(&host).encrypt("eng/alice", b"hello").unwrap();
        assert_eq!(host.asked("").len(), 1, "a sender needs one file");
        assert_eq!(site.alices(&host).decrypt(&sealed).unwrap(), b"hello");

        site.eng.revoke("alice", Some(now + 1)).unwrap();
        assert_eq!(kind(site.alices(&host).key(now + 1)), NotPublished);
        assert_eq!(site.publish(site.with_next()), [now + 1]);
        let refusal = site.alices(&host).decrypt(&site.seal("eng/alice", now + 1)).unwrap_err();
        assert_eq!((refusal.kind(), refusal.revoked_level()), (Revoked, Some(2)));
        assert_eq!(site.alices(&host).decrypt(&sealed).unwrap(), b"hello");
    }
}

#[test]
fn each_period_is_fetched_once_and_the_oldest_key_goes_first() {
    let site = Site::published(Scheme::HistoryFree);
    let (host, now) = (site.host(), site.now);
    let keyring = site.alices(&host).max_keys(2);
    for period in [now, now - 1, now, now - 1, now] {
        keyring.decrypt(&site.seal("eng/alice", period)).unwrap();
    }
    let count = |part| host.asked(part).len();
    assert_eq!([count("updates"), count("evaluate"), count("")], [2, 2, 7]);
    // A period that fails must not push out one that worked.
    assert_eq!(kind(keyring.key(now - 3)), NotPublished);
    keyring.key(now - 2).unwrap();
    keyring.key(now).unwrap();
    assert_eq!(count("evaluate"), 3);
    keyring.key(now - 1).unwrap();
    assert_eq!(count("evaluate"), 4);
}

#[test]
fn it_finds_the_key_that_works() {
    let site = Site::published(Scheme::Tree);
    let (host, now) = (site.host(), site.now);
    site.eng.revoke("alice", Some(now + 1)).unwrap();
    let new = site.eng.issue("alice").unwrap();
    site.publish(site.with_next());
    let ring = |keys: &[ReaderKey]| Keyring::new(&site.board(&host), keys.to_vec()).unwrap();
    let [old, new, bob, eng] =
        [&site.alice, &new, &site.bob, &site.eng_key].map(|key| ReaderKey::from(key.clone()));
    let sealed = site.seal("eng/alice", now + 1);

    let both = ring(&[bob.clone(), old.clone(), new]);
    for _ in 0..2 {
        assert_eq!(both.decrypt(&sealed).unwrap(), b"hello");
    }
    assert_eq!(host.asked("updates").len(), 1);
    assert_eq!(ring(&[old.clone(), eng]).decrypt(&sealed).unwrap(), b"hello");
    assert_eq!(kind(ring(&[bob.clone(), old.clone()]).decrypt(&sealed)), Revoked);

    let (day, before) =
        (ReaderKey::from(ring(&[old]).key(now).unwrap()), host.asked("updates").len());
    let subject = |key: &ReaderKey| {
        ring(std::slice::from_ref(key)).decrypt(&sealed).unwrap_err().mismatch().unwrap().subject
    };
    assert_eq!([subject(&bob), subject(&day)], ["identity", "period"]);
    assert_eq!(ring(&[bob, day]).decrypt(&site.seal("eng/alice", now)).unwrap(), b"hello");
    assert_eq!(host.asked("updates").len(), before);
}

#[test]
fn a_department_that_starts_afresh_is_read_with_both_keys() {
    let site = Site::published(Scheme::Tree);
    let (host, now) = (site.host(), site.now);
    site.root.revoke("eng", Some(now + 1)).unwrap();
    assert!(site.publish(site.with_next()).is_empty());
    let said = message(site.alices(&host).key(now + 1));
    assert!(
        said.starts_with(&format!("\"eng\" has not published period {} (2", now + 1)),
        "{said}"
    );

    let eng = Authority::create(&site.params, &site.root.issue("eng").unwrap()).unwrap();
    assert_eq!(eng.publish_with(site.folder(), site.with_next()).unwrap(), [now, now + 1]);
    let keys = [site.alice.clone(), eng.issue("alice").unwrap()];
    let keyring = Keyring::new(&site.board(&host), keys).unwrap();
    for period in [now + 1, now - 2, now] {
        assert_eq!(keyring.decrypt(&site.seal("eng/alice", period)).unwrap(), b"hello");
    }
}

#[test]
fn streams_and_armor_find_their_period() {
    let site = Site::published(Scheme::Tree);
    let (plaintext, options) = (pattern(150_000), EncryptOptions::new().aad(b"x").armor(true));
    let sealed = site.params.encrypt_with("eng/alice", site.now - 1, &plaintext, options).unwrap();
    let (mut decryptor, mut opened) =
        (site.alices(&site.host()).decryptor(b"x").unwrap(), Vec::new());
    sealed.chunks(7).for_each(|piece| decryptor.update(piece, &mut opened).unwrap());
    decryptor.finish(&mut opened).unwrap();
    site.alices(&site.host()).decrypt_stream(&sealed[..], &mut opened, b"x").unwrap();
    assert_eq!(opened, plaintext.repeat(2));
}

#[test]
fn threads_that_miss_together_fetch_once() {
    let site = Site::published(Scheme::HistoryFree);
    let host = site.host().but("", |_, honest| {
        std::thread::sleep(Duration::from_millis(20));
        Ok(honest)
    });
    let (keyring, start) = (site.alices(&host), Barrier::new(8));
    std::thread::scope(|scope| {
        for period in [site.now, site.now - 1].repeat(4) {
            let (keyring, start, sealed) = (&keyring, &start, site.seal("eng/alice", period));
            scope.spawn(move || {
                start.wait();
                assert_eq!(keyring.decrypt(&sealed).unwrap(), b"hello");
            });
        }
    });
    let counts =
        ["sender", "params", "board.json", "updates", "evaluate"].map(|it| host.asked(it).len());
    assert_eq!(counts, [1, 1, 1, 2, 2]);
}

fn drive<T>(task: &mut Task<T>, host: &Host) -> Result<T> {
    loop {
        match task.step()? {
            Step::Send(request) => task.answer(host.send(&request))?,
            Step::Wait(_) => panic!("nobody else is at work"),
            Step::Done(value) => return Ok(value),
        }
    }
}

#[test]
fn a_task_says_what_it_needs_and_leaves_the_keyring_warm() {
    let site = Site::published(Scheme::HistoryPreserving);
    let board = Board::new(format!("{URL}#{}", site.params.fingerprint())).unwrap();
    let (keyring, host) = (Keyring::new(&board, [site.alice.clone()]).unwrap(), site.host());
    let sealed = site.seal("eng/alice", site.now - 1);
    assert!(message(keyring.decrypt(&sealed)).contains("needs an HTTP client"));

    assert!(keyring.begin_key_for(&sealed[..80]).unwrap().is_none());
    let mut task = keyring.begin_key_for(&sealed[..sealed.len() - 9]).unwrap().unwrap();
    assert_eq!(kind(task.answer(Err(Error::new(Unreachable, "early")))), InvalidInput);
    let key = std::thread::scope(|scope| scope.spawn(|| drive(&mut task, &host)).join().unwrap());
    assert_eq!((key.unwrap().period(), kind(task.step())), (site.now - 1, InvalidInput));
    assert_eq!(keyring.decrypt(&sealed).unwrap(), b"hello");

    assert!(!drive(&mut board.begin_params(), &host).unwrap().is_sender_only());
    assert!(drive(&mut board.begin_sender_params(), &host).unwrap().is_sender_only());
    assert!(drive(&mut board.begin_status(Some(&site.alice)), &host).unwrap().problem.is_none());
    site.root.publish_with(site.folder(), site.with_next()).unwrap();
    let options = rhibe::PublishOptions::new().ahead(Duration::MAX).source(&board);
    let (folder, now) = (site.folder(), site.now);
    let mut task = std::sync::Arc::new(site.eng).begin_publish(folder, options).unwrap();
    assert_eq!(drive(&mut task, &host).unwrap(), [now + 1]);
}

#[test]
fn those_who_wait_share_a_failure_and_outlive_a_cancellation() {
    let site = Site::published(Scheme::Tree);
    let (host, now) = (site.host(), site.now);
    let keyring = site.alices(&host);
    keyring.key(now - 1).unwrap();
    let pair = || {
        let [mut first, mut second] = [(); 2].map(|()| keyring.begin_key(now).unwrap());
        assert!(matches!((first.step(), second.step()), (Ok(Step::Send(_)), Ok(Step::Wait(_)))));
        (first, second)
    };
    let (mut first, mut second) = pair();
    assert_eq!(kind(interrupted_after(0, || keyring.key(now))), Cancelled);
    let no_route = || Err(std::io::Error::other("no route").into());
    // The range may have been at fault, so it asks once more, for the whole.
    first.answer(no_route()).unwrap();
    assert!(matches!(first.step(), Ok(Step::Send(request)) if request.headers.is_empty()));
    first.answer(no_route()).unwrap();
    let failures = [first.step().unwrap_err(), second.step().unwrap_err()];
    assert!(
        failures.iter().all(|it| it.kind() == Unreachable && it.to_string().contains("no route"))
    );

    let (mut first, mut second) = pair();
    first.answer(Err(Error::new(Cancelled, "enough"))).unwrap();
    assert_eq!(kind(first.step()), Cancelled);
    assert!(matches!(second.step(), Ok(Step::Send(_))));
    drop(second);

    let (first, mut second) = pair();
    drop(first);
    assert_eq!(drive(&mut second, &host).unwrap().period(), now);
}

#[test]
fn a_cache_serves_the_next_run_and_holds_keys_only_if_asked() {
    let site = Site::published(Scheme::HistoryFree);
    let (files, keys, sealed) =
        (Shelf::default(), Shelf::default(), site.seal("eng/alice", site.now));
    let run = |key: &rhibe::PrivateKey, keeps: bool| {
        let host = site.host();
        let keyring = Keyring::new(&site.board(&host).cache(files.clone()), [key.clone()]).unwrap();
        let keyring = if keeps { keyring.key_cache(keys.clone()) } else { keyring };
        assert_eq!(keyring.decrypt(&sealed).unwrap(), b"hello");
        [host.asked(URL).len(), host.asked("evaluate").len()]
    };
    let runs = [false, false, true, true].map(|keeps| run(&site.alice, keeps));
    assert_eq!(runs, [[4, 1], [0, 1], [0, 1], [0, 0]]);
    assert_eq!([files.names("").len(), files.names("key").len(), keys.names("").len()], [4, 0, 1]);
    assert_eq!(run(&site.eng.reissue("alice").unwrap(), true), [0, 1]);
}

#[test]
fn the_fingerprint_comes_from_the_address_or_a_key() {
    let (site, other) = (Site::published(Scheme::Tree), Site::published(Scheme::Tree));
    assert!(message(Board::new(URL)).contains("has no fingerprint"));
    let liar = other.host();
    assert_eq!(kind(site.board(&liar).encrypt("eng/alice", b"hello")), Mismatch);
    assert_eq!(kind(site.alices(&liar).key(site.now)), Mismatch);
    assert_eq!(kind(Keyring::new(&other.board(&liar), [site.alice.clone()])), Mismatch);
    assert_eq!(
        kind(Keyring::new(&site.board(&liar), [site.alice.clone(), other.alice.clone()])),
        Mismatch
    );
    assert_eq!(kind(Keyring::new(&site.board(&liar), Vec::<ReaderKey>::new())), InvalidInput);
    let host = site.host();
    assert_eq!(kind(site.alices(&host).decrypt(&other.seal("eng/alice", site.now))), Mismatch);
    assert!(host.asked("").is_empty());

    let trusted = Board::new(other.folder()).unwrap();
    assert_eq!(trusted.params().unwrap().fingerprint(), other.params.fingerprint());
    assert_eq!(kind(Keyring::new(&trusted, [site.alice.clone()]).unwrap().key(site.now)), Mismatch);
    let pinned = format!("{}#{}", other.folder().display(), site.params.fingerprint());
    assert_eq!(kind(Board::new(pinned).unwrap().params()), Mismatch);
}

#[test]
fn an_address_is_refused_without_showing_its_password() {
    let print = Site::new(suite(Scheme::Tree)).params.fingerprint().to_string();
    for address in [
        "".into(),
        format!("board#{}", &print[1..]),
        format!("https://u:hunter2@host#{}", &print[2..]),
        format!("https://u:hunter2@host?x#{print}"),
        format!("https://u:hunter2#@host#{print}"),
        format!("https://u:hunter2/@host#{print}"),
        format!("https://u:hunter2@host\\.evil#{print}"),
        format!("https:/u:hunter2@host#{print}"),
        format!("u:hunter2@host/acme#{print}"),
        format!("s3://u:hunter2@bucket#{print}"),
        "https://u:hunter2@host".into(),
    ] {
        let error = Board::new(&address).unwrap_err();
        assert!(error.kind() == InvalidInput && !error.to_string().contains("hunter2"), "{error}");
    }
    let board =
        Board::new(format!(" HTTPS://u:hunter2@host/a b/#{}\n", print.to_uppercase())).unwrap();
    assert_eq!(format!("{board:?}"), format!("Board(https://host/a b/#{print})"));
    let host = Host::new(|_| Ok(rhibe::Response::new(500, vec![])));
    assert_eq!(kind(board.transport(host.clone()).params()), Unreachable);
    assert_eq!(host.asked("")[0].url, "https://host/a%20b/sender.rhibe");
    assert!(Board::new("\u{feff}board\r").unwrap().address().folder().unwrap().ends_with("board"));
    assert!(Board::new("issue#x").unwrap().address().folder().unwrap().ends_with("issue#x"));
}
