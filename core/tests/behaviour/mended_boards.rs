//! Nothing that a host once served outlives the board's repair.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rhibe::{Board, Cache, Evaluator, Keyring, PublishOptions, Response, Scheme};
use serde_json::Value;

use crate::boards::{EVALUATOR, Host, Shelf, Site, suite};
use crate::support::{CHECKSUM, forge, warnings};

const PLANTED: &str = "https://planted.example";

/// The host, with another handle in the root's updates of `periods`, and an evaluator that puts
/// the true one back before it asks.
fn forging(site: &Site, periods: impl IntoIterator<Item = u64>) -> Host {
    let handle = |period| {
        let file = fs::read(site.file(&site.root, period)).unwrap();
        let real = file[..file.len() - CHECKSUM - 2 * 96].last_chunk::<81>().unwrap().to_vec();
        let forged = real.iter().enumerate().map(|(at, byte)| byte ^ u8::from(at == 40)).collect();
        [real, forged]
    };
    let handles: Vec<[Vec<u8>; 2]> = periods.into_iter().map(handle).collect();
    let swap = move |object: &[u8], from: usize| {
        forge(object, |bytes| {
            for pair in &handles {
                while let Some(at) = bytes.windows(81).position(|it| it == pair[from]) {
                    bytes[at..at + 81].copy_from_slice(&pair[1 - from]);
                }
            }
        })
    };
    let (honest, evaluator) = (site.host(), site.evaluator_key.clone().unwrap());
    Host::new(move |request| match &request.body {
        Some(body) => Ok(Response::new(200, evaluator.evaluate(&swap(body, 1))?)),
        None => rhibe::Transport::send(&honest, request).map(|mut response| {
            if request.url.contains("updates") && response.status == 200 {
                response.body = swap(&response.body, 0);
            }
            response
        }),
    })
}

fn planting(site: &Site) -> Host {
    site.host().but("board.json", |_, mut honest| {
        honest.body = String::from_utf8(honest.body).unwrap().replace(EVALUATOR, PLANTED).into();
        Ok(honest)
    })
}

#[test]
fn a_cached_update_that_the_evaluator_refuses_is_fetched_again() {
    for scheme in [Scheme::HistoryFree, Scheme::HistoryPreserving] {
        let (site, shelf) = (Site::published(scheme), Shelf::default());
        let read = |host: &Host| {
            let board = site.board(host).cache(shelf.clone());
            Keyring::new(&board, [site.eng_key.clone()]).unwrap().key(site.now)
        };
        let cached = || shelf.get(&shelf.names("updates")[0]).unwrap();
        let real = fs::read(site.file(&site.root, site.now)).unwrap();
        read(&forging(&site, [site.now])).unwrap();
        assert_ne!(cached(), real);
        read(&site.host()).unwrap();
        assert_eq!(cached(), real);

        // An evaluator that is down is asked once, and is still the cause if the board is down too.
        let down = site.host().giving("evaluate", 503, b"");
        for host in [down.giving("updates", 503, b""), down] {
            assert_eq!(read(&host).unwrap_err().kind(), rhibe::ErrorKind::Evaluator);
            assert_eq!(host.asked("evaluate").len(), 1);
        }
    }
}

#[test]
fn a_list_of_evaluators_lasts_ten_minutes_and_then_only_while_the_board_gives_none() {
    let (site, shelf) = (Site::published(Scheme::HistoryFree), Shelf::default());
    let keyring = |host: &Host| {
        Keyring::new(&site.board(host).cache(shelf.clone()), [site.alice.clone()]).unwrap()
    };
    let plant = |age: Option<i64>| {
        shelf.0.lock().unwrap().clear();
        keyring(&planting(&site)).key(site.now).unwrap();
        let name = shelf.names("boards").remove(0);
        let mut json: Value = serde_json::from_slice(&shelf.get(&name).unwrap()).unwrap();
        json["asked"] = age.map(|age| json["asked"].as_i64().unwrap() - age).into();
        shelf.put(&name, json.to_string().as_bytes());
    };
    let asks_planted =
        |host: Host| keyring(&host).key(site.now).map(|_| !host.asked(PLANTED).is_empty()).unwrap();
    // With no time, as the last release kept it; and by a clock that has been set back.
    for (age, lasts) in [(Some(300), true), (Some(601), false), (None, false), (Some(-9000), false)]
    {
        plant(age);
        assert_eq!(asks_planted(site.host()), lasts, "{age:?}");
    }
    plant(Some(601));
    assert!(asks_planted(site.host().giving("board.json", 503, b"")));

    // The same in a keyring that stays open.
    plant(Some(598));
    let host = site.host();
    let open = keyring(&host);
    open.key(site.now).unwrap();
    std::thread::sleep(Duration::from_secs(2));
    open.key(site.now - 1).unwrap();
    assert!(host.asked("evaluate").last().unwrap().url.starts_with(EVALUATOR));
}

#[test]
fn a_sub_authoritys_copy_of_the_list_follows_the_source_and_its_own_list_does_not() {
    let site = Site::published(Scheme::HistoryFree);
    let own = site.scratch.path().join("own");
    let listed = |host: &Host, options: PublishOptions| {
        site.eng.publish_with(&own, options.source(&site.board(host))).unwrap();
        let json: Value =
            serde_json::from_slice(&fs::read(own.join("board.json")).unwrap()).unwrap();
        json["evaluators"][0].as_str().unwrap().to_owned()
    };
    let plain = || PublishOptions::new().ahead(Duration::ZERO);
    assert_eq!(listed(&planting(&site), plain()), PLANTED);
    assert_eq!(listed(&site.host().giving("", 503, b""), plain()), PLANTED);
    assert_eq!(listed(&site.host(), plain()), EVALUATOR);
    assert_eq!(
        listed(&site.host(), plain().evaluators(["https://own.example"])),
        "https://own.example"
    );
    assert_eq!(listed(&planting(&site), plain()), "https://own.example");
}

#[test]
fn a_sub_authority_takes_a_forged_copy_back_out_of_its_updates() {
    let site = Site::with_periods_of(suite(Scheme::HistoryPreserving), 31_536_000);
    let (now, own) = (site.now, site.scratch.path().join("own"));
    site.root.publish_with(site.folder(), site.options().since(now - 12)).unwrap();
    let late =
        site.eng.grow().and_then(|()| site.eng.issue_many("abcdefg".chars().map(String::from)));
    let late = late.unwrap().remove(6);
    let publish = |host: &Host, options: PublishOptions| {
        site.eng.publish_with(&own, options.ahead(Duration::ZERO).source(&site.board(host)))
    };
    let reads = |folder: &Path, key: &rhibe::PrivateKey, period| {
        let keyring = Keyring::new(&Board::new(folder).unwrap(), [key.clone()]).unwrap();
        keyring.evaluator(site.evaluator_key.clone().unwrap()).key(period).is_ok()
    };
    let forger = forging(&site, [now - 12, now - 9, now - 2, now]);
    publish(&forger, PublishOptions::new().since(now - 12)).unwrap();
    assert!(!reads(&own, &site.alice, now) && reads(&own, &site.alice, now - 1));
    // The periods keep their sets, and nothing changes while nothing can be checked.
    site.eng.revoke("alice", Some(0)).unwrap();
    for host in [forger, site.host().giving("evaluate", 503, b""), site.host().giving("", 503, b"")]
    {
        assert!(publish(&host, PublishOptions::new()).unwrap().is_empty());
    }

    let said = warnings(|| {
        publish(&site.host(), PublishOptions::new()).inspect(|it| assert_eq!(it, &[now - 2, now]))
    });
    assert!(said.len() == 1 && said[0].starts_with("mended: \"eng\" replaced periods"), "{said:?}");
    assert!(!reads(&own, &site.alice, now - 9));
    let older = publish(&site.host(), PublishOptions::new().since(now - 12)).unwrap();
    assert_eq!(older, [now - 12, now - 9]);
    for period in [now - 12, now - 2, now] {
        assert!(reads(&own, &site.alice, period) && reads(&own, &late, period));
    }

    // A parent's update that was made again leaves a sound copy as it is.
    fs::remove_file(site.file(&site.root, now)).unwrap();
    site.root.publish_with(site.folder(), site.options()).unwrap();
    assert!(publish(&site.host(), PublishOptions::new()).unwrap().is_empty());
}
