//! The whole life of a system, each step in a process of its own.

use rhibe::ErrorKind::{
    AlreadyIssued, Capacity, Decryption, Format, InvalidInput, Mismatch, Revoked, Storage,
    UnknownChild,
};
use serde_json::json;

use crate::support::{Server, Site, succeeded, text};

fn life_cycle(scheme: &str) {
    let site = Site::with_root(scheme);
    assert_eq!(site.path("root/evaluator.key").exists(), scheme != "tree");
    let server = (scheme != "tree").then(|| Server::start(&site, "--timeout 60"));
    let via = server.as_ref().map_or(String::new(), |server| format!("--evaluator {}", server.url));
    let publish = |t| {
        site.ok(&format!("update root --period {t} -o root.{t}"));
        site.ok(&format!("update eng --period {t} --parent root.{t} {via} -o eng.{t}"));
        site.ok(&format!("encrypt -r eng/alice -r eng/bob --period {t} -o mail.{t} note"));
    };
    let derive = |who: &str, update: &str| {
        format!("derive --key {who}.key --update {update} {via} -o {who}.{update}")
    };
    let reads = |who: &str, authority: &str, t| {
        site.ok(&derive(who, &format!("{authority}.{t}")));
        assert_eq!(site.ok(&format!("decrypt --key {who}.{authority}.{t} mail.{t}")), "hello");
    };
    site.write("note", "hello");
    site.ok("issue root eng -o eng.key");
    site.ok("join eng --params root/params.rhibe --key eng.key");
    site.write("staff", "alice\nbob\ncarol\n");
    site.ok("issue eng --from staff --out-dir .");
    site.refuses("issue eng alice -o again.key", AlreadyIssued, "--reissue");
    site.ok("issue eng alice --reissue -o again.key");

    publish(7);
    ["alice", "again", "bob"].into_iter().for_each(|who| reads(who, "eng", 7));
    reads("eng", "root", 7);
    site.ok("delegate --key eng.root.7 eng/bob -o narrow");
    assert_eq!(site.ok("decrypt --key narrow mail.7"), "hello");
    site.ok(&derive("carol", "eng.7"));
    site.refuses("decrypt --key carol.eng.7 -o out mail.7", Mismatch, "identity");

    let warning = text(&site.run("revoke eng alice --period 7").stderr);
    assert!(warning.contains("already published: 7 (1970-01-08)"), "{warning}");
    publish(8);
    site.refuses(&derive("alice", "eng.8"), Revoked, "\"eng/alice\" (level 2)");
    site.refuses(&derive("again", "eng.8"), Revoked, "\"eng/alice\" (level 2)");
    site.refuses("decrypt --key alice.eng.7 mail.8", Mismatch, "period");
    reads("bob", "eng", 8);

    site.ok("issue eng alice -o new.key");
    reads("new", "eng", 8);
    let children = site.json("list eng");
    let alice = |index, from: Option<u64>| json!({"name": "alice", "identity": "eng/alice", "index": index, "revoked_from": from, "holder": "alice"});
    assert_eq!((&children[0], &children[3]), (&alice(1, Some(7)), &alice(4, None)));

    site.ok("revoke root eng --period 9");
    site.ok("update root --period 9 -o root.9");
    let line = format!("update eng --period 9 --parent root.9 {via} -o eng.9");
    site.refuses(&line, Revoked, "\"eng\" (level 1)");
    if let Some(server) = server {
        assert!(server.health()["answers"].as_u64().unwrap() >= 7);
    }
}

#[test]
fn history_preserving() {
    life_cycle("history-preserving");
}

#[test]
fn history_free() {
    life_cycle("history-free");
}

#[test]
fn tree() {
    life_cycle("tree");
}

#[test]
fn the_demo_shows_who_reads_under_every_scheme() {
    let site = Site::new();
    site.write("file", vec![7; 70_000]);
    for (line, size) in [("demo file", "70,000 B"), ("demo", "61 B")] {
        let shown = site.ok(line).split_whitespace().collect::<Vec<_>>().join(" ");
        for suite in ["history-preserving/assisted", "history-free/assisted", "tree/bls12-381"] {
            assert!(shown.contains(suite), "{shown}");
        }
        for fact in [
            &format!("plaintext, identical {size}"),
            "nobody revoked: alice reads bob reads carol reads",
            "bob revoked: alice reads bob cannot carol reads",
            "eng revoked: alice cannot bob cannot carol reads",
            "old period again: alice reads bob reads carol reads",
        ] {
            assert_eq!(shown.matches(fact).count(), 3, "{shown}");
        }
    }
    site.refuses("demo missing", Storage, "missing");
}

#[test]
fn mistakes_get_their_own_code_and_say_what_to_do() {
    let site = Site::with_message();
    site.refuses("revoke root mallory", UnknownChild, "never issued");
    site.refuses("list elsewhere", Storage, "rhibe setup");
    site.refuses("list note", Storage, "not a rhibe authority");
    site.refuses("decrypt --key alice.key note.rhibe", Format, "derive one from it");
    site.refuses("decrypt --key 7.key --aad other note.rhibe", Decryption, "note.rhibe");
    site.refuses("derive --key 7.update --update 7.update -o k", Format, "got an update key");
    site.refuses("encrypt -r alice bob -o out", Storage, "put -r before it");
    site.refuses("encrypt -r a/b/c/d -o out note", InvalidInput, "allows 3");
    site.refuses("setup new/deep --scheme tree --capacity 0", InvalidInput, "capacity");
    site.refuses("issue root --from note", InvalidInput, "--out-dir");
    site.ok("join alice --key alice.key");
    site.refuses("update alice -o out", InvalidInput, "--parent");
    site.refuses("update alice --period 8 --parent 7.update -o out", Mismatch, "period");
    site.ok("setup small --scheme history-free --capacity 1 --max-depth 1");
    site.ok("issue small alice -o small.key");
    site.refuses("issue small bob -o bob.key", Capacity, "0 of its 1");
    site.refuses("derive --key small.key --update 7.update -o k", Mismatch, "system");
    site.ok("update small -o small.update");
    let derive = "derive --params small/params.rhibe --key small.key --update small.update -o k";
    site.refuses(derive, InvalidInput, "--evaluator");
    site.ok(&format!("{derive} --evaluator small/evaluator.key"));
    for usage in ["", "issue root bob", "issue root bob -o k --column 1", "setup x --scheme rsa"] {
        assert_eq!(site.run(usage).status.code(), Some(2), "{usage}");
    }
}

#[test]
fn a_period_is_a_number_a_date_or_a_time() {
    let site = Site::with_root("tree");
    let period = |when: &str| {
        site.ok(&format!("update root {when} -o update"));
        site.json("inspect update")["period"].as_u64().unwrap()
    };
    for (when, expected) in [
        ("0", 0),
        ("2026-12-21", 20808),
        ("2026-12-21T23:59:59Z", 20808),
        ("2026-12-21T23:30-01:00", 20809),
        ("period:20261221", 20_261_221),
        ("18446744073709551615", u64::MAX),
    ] {
        assert_eq!(period(&format!("--period {when}")), expected);
    }
    let today = || site.authority().params().current_period().unwrap();
    let (before, now, next) = (today(), period(""), period("--period next"));
    assert!((before..=today()).contains(&now) && (before..=today()).contains(&(next - 1)));

    for date in ["20261221", "21122026", "12212026", "202612210930"] {
        let line = format!("update root --period {date} -o new");
        site.refuses(&line, InvalidInput, "did you mean --period 2026-12-21?");
    }
    let line = format!("revoke root alice --period {}", now * 86_400);
    site.ok("issue root alice -o alice.key");
    site.refuses(&line, InvalidInput, "did you mean");
    site.refuses("update root --period 1969-12-31 -o new", InvalidInput, "1970");
    for bad in ["2026-02-30", "12/21/2026", "2026-12-21T09:00", "=-1", "18446744073709551616"] {
        assert_eq!(site.run(&format!("update root --period {bad} -o new")).status.code(), Some(2));
    }
}

#[test]
fn a_backup_holds_what_the_authority_held_then() {
    let site = Site::with_alice("history-free");
    site.ok("backup root copy");
    site.ok("revoke root alice --period 8");
    assert_eq!(site.json("list copy")[0]["revoked_from"], json!(null));
    assert_eq!(site.json("inspect copy")["indexes_used"], 1);
    let id = |path| site.json(&format!("inspect {path}"))["authority_id"].clone();
    assert_eq!((id("copy"), id("root/authority.db")), (id("alice.key"), id("alice.key")));
    assert!(text(&site.run("revoke copy alice --period 0").stderr).contains("published: 7"));
    site.ok("update copy --period 0 -o 0.update");
    site.ok("issue copy bob -o bob.key");
    site.ok("derive --key bob.key --update 7.update --evaluator copy/evaluator.key -o k");
}

#[test]
fn an_insecure_backend_is_announced() {
    let site = Site::new();
    let setup = "setup root --scheme history-free --backend insecure-exponent --capacity 2";
    for line in [setup, "encrypt -r alice"] {
        assert!(text(&site.run(line).stderr).contains("insecure-exponent keeps no secret"));
    }
}

#[test]
fn history_preserving_says_that_it_is_stateful_and_its_backup_keeps_the_first_set() {
    for (scheme, stateful) in [("history-preserving", true), ("history-free", false)] {
        let site = Site::new();
        let says = |line: &str, words: &str| {
            let output = site.run(line);
            succeeded(&output);
            text(&output.stderr).contains(words)
        };
        let setup = format!("setup root --scheme {scheme} --capacity 2 --max-depth 1");
        assert_eq!(says(&setup, "prefer history-free"), stateful);
        site.ok("issue root alice -o alice.key");
        assert!(!says("update root --period 7 -o first", "warning"));
        site.ok("revoke root alice --period 7");
        assert_eq!(says("backup root copy", "is stateful"), stateful);
        for folder in ["root", "copy"] {
            let again = format!("update {folder} --period 7 -o again");
            assert_eq!(says(&again, "lacks 1 of the revocations"), stateful);
            assert_eq!(site.json("inspect again")["revoked_count"], u64::from(!stateful));
        }
        assert!(!says("update root --period 8 -o next", "warning"));
    }
}
