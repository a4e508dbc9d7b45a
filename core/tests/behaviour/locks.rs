//! Keys and authorities under a passphrase.

use std::fs;
use std::path::Path;

use rhibe::ErrorKind::{Format, InvalidInput, Passphrase, Storage};
use rhibe::frontend::{Lock, lock_data, with_binary};
use rhibe::limits::{MAX_LOCK_LANES, MAX_LOCK_MEMORY_KIB, MAX_LOCK_PASSES, MAX_PASSPHRASE_BYTES};
use rhibe::{Authority, Kind, PrivateKey, ReaderKey, Scheme, Setup, Suite, UpdateKey, inspect};

use crate::support::{CHECKSUM, Org, PREFIX, forge, kind, message, replace};

const RIGHT: &str = "correct horse";

fn org() -> Org {
    Org::new(Suite::new(Scheme::Tree, None).unwrap())
}

fn binary(armor: &str) -> Vec<u8> {
    with_binary(armor.as_bytes(), |bytes| Ok(bytes.to_vec())).unwrap()
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

/// The end of a childless `tree` root's state, which is followed by 28 empty bytes.
fn secret_of(root: &Authority) -> Vec<u8> {
    let export = root.to_bytes().unwrap();
    export[..export.len() - CHECKSUM - 36].last_chunk::<32>().unwrap().to_vec()
}

fn is_in_folder(folder: &Path, secret: &[u8]) -> bool {
    fs::read_dir(folder).unwrap().any(|it| holds(&fs::read(it.unwrap().path()).unwrap(), secret))
}

#[test]
fn a_locked_key_opens_with_its_passphrase_alone() {
    let Org { alice, .. } = org();
    let text = alice.lock(RIGHT).unwrap();
    assert!(text.starts_with("-----BEGIN RHIBE LOCKED PRIVATE KEY-----\n"));
    let (locked, clear) = (binary(&text), alice.to_bytes());
    assert!(!clear[PREFIX + 32..].chunks_exact(16).any(|part| holds(&locked, part)));
    assert_eq!(PrivateKey::from_locked(&locked, RIGHT).unwrap().to_bytes(), clear);
    assert!(matches!(ReaderKey::from_locked(text.as_bytes(), RIGHT), Ok(ReaderKey::Private(_))));

    assert_eq!(kind(PrivateKey::from_bytes(&locked)), Passphrase);
    assert_eq!(kind(ReaderKey::from_bytes(&locked)), Passphrase);
    assert_eq!(kind(UpdateKey::from_bytes(&locked)), Format);
    for (wrong, hint) in [("", "empty"), ("correct horse\n", "white space"), ("x", "capitals")] {
        let error = PrivateKey::from_locked(&locked, wrong).unwrap_err();
        assert!(error.kind() == Passphrase && error.to_string().contains(hint), "{error}");
    }
    let info = inspect(&locked).unwrap();
    assert_eq!(
        (info.kind, info.identity),
        (Kind::LockedPrivateKey, Some(alice.identity().clone()))
    );
}

#[test]
fn one_lock_never_repeats_a_key_stream() {
    let (Org { alice, update, .. }, lock) = (org(), Lock::new(RIGHT).unwrap());
    let [first, second] = [(); 2].map(|()| binary(&lock_data(&lock, &alice.to_bytes()).unwrap()));
    assert!(!holds(&second, &first[first.len() - 100..][..16]));
    assert!(message(lock_data(&lock, &update.to_bytes())).contains("only a secret"));
}

#[test]
fn a_passphrase_that_could_not_be_given_again_is_refused() {
    let (alice, long) = (org().alice, "x".repeat(MAX_PASSPHRASE_BYTES + 1));
    for bad in ["", " \t", "horse\n", "a\rb", "horse\0", &long] {
        let error = alice.lock(bad).unwrap_err();
        assert!(error.kind() == InvalidInput && !error.to_string().contains("horse"), "{error}");
    }
}

#[test]
fn damage_and_forgery_are_never_called_a_wrong_passphrase() {
    let locked = binary(&org().alice.lock(RIGHT).unwrap());
    for at in 0..locked.len() {
        let mut damaged = locked.clone();
        damaged[at] ^= 0x20;
        assert_eq!(kind(PrivateKey::from_locked(&damaged, RIGHT)), Format, "byte {at}");
    }
    let edits: [fn(&mut Vec<u8>); 4] = [
        |bytes| replace(bytes, b"alice", b"carol"),
        |bytes| bytes[PREFIX - 1] ^= 1,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes.truncate(bytes.len() - 1),
    ];
    for edit in edits {
        assert!(message(PrivateKey::from_locked(&forge(&locked, edit), RIGHT)).contains("altered"));
    }
}

#[test]
fn costs_past_a_limit_are_refused_before_any_work() {
    let locked = binary(&org().alice.lock(RIGHT).unwrap());
    let with_costs = |costs: [u32; 3]| {
        let usual = [64 * 1024, 3, 4].map(u32::to_be_bytes).concat();
        forge(&locked, |bytes| replace(bytes, &usual, &costs.map(u32::to_be_bytes).concat()))
    };
    let most = [MAX_LOCK_MEMORY_KIB, MAX_LOCK_PASSES, MAX_LOCK_LANES];
    assert!(inspect(&with_costs(most)).is_ok());
    for position in 0..3 {
        for cost in [0, most[position] + 1, u32::MAX] {
            let mut costs = most;
            costs[position] = cost;
            assert_eq!(kind(inspect(&with_costs(costs))), Format);
            assert_eq!(kind(PrivateKey::from_locked(&with_costs(costs), RIGHT)), Format);
        }
    }
    assert_eq!(kind(PrivateKey::from_locked(&with_costs([8, 1, 1]), RIGHT)), Passphrase);
}

#[test]
fn a_database_and_its_later_backups_hold_no_secret_once_it_is_locked() {
    let folder = tempfile::tempdir().unwrap();
    let (path, copy) = (folder.path().join("root.db"), folder.path().join("copy.db"));
    let root = Authority::setup(Setup::new(Scheme::Tree).path(&path)).unwrap();
    let (secret, earlier) = (secret_of(&root), Authority::open(&path).unwrap());
    assert!(is_in_folder(folder.path(), &secret) && !root.is_locked().unwrap());

    root.set_passphrase(Some(RIGHT)).unwrap();
    earlier.issue("alice").unwrap();
    earlier.backup(&copy).unwrap();
    assert!(!is_in_folder(folder.path(), &secret) && earlier.is_locked().unwrap());
    for path in [&path, &copy] {
        assert_eq!(kind(Authority::open(path)), Passphrase);
        let opened = Authority::open_locked(path, RIGHT).unwrap();
        assert_eq!(opened.to_bytes().unwrap(), root.to_bytes().unwrap());
    }

    assert_eq!(kind(root.set_passphrase(Some(""))), InvalidInput);
    root.set_passphrase(Some("staple")).unwrap();
    assert_eq!(kind(Authority::open_locked(&path, RIGHT)), Passphrase);
    Authority::open_locked(&path, "staple").unwrap().set_passphrase(None).unwrap();
    assert_eq!(Authority::open(&path).unwrap().to_bytes().unwrap(), root.to_bytes().unwrap());

    fs::remove_file(&path).unwrap();
    Authority::setup(Setup::new(Scheme::Tree).path(&path)).unwrap();
    assert_eq!(kind(root.set_passphrase(None)), Storage);
}

#[test]
fn a_passphrase_always_reaches_the_disk_with_the_authority() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    assert_eq!(kind(Authority::setup(Setup::new(Scheme::Tree).passphrase(RIGHT))), InvalidInput);
    let root = Authority::setup(Setup::new(Scheme::Tree)).unwrap();
    assert_eq!(kind(root.set_passphrase(Some(RIGHT))), InvalidInput);

    let imported = Authority::from_locked(root.lock(RIGHT).unwrap().as_bytes(), RIGHT).unwrap();
    imported.backup(path("backup.db")).unwrap();
    imported.store_at(path("stored.db")).unwrap();
    let from_clear = Authority::from_locked(&root.to_bytes().unwrap(), RIGHT).unwrap();
    let stored = from_clear.store_at(path("clear.db")).unwrap();
    assert!(stored.is_locked().unwrap() && !is_in_folder(folder.path(), &secret_of(&root)));

    stored.set_passphrase(None).and_then(|()| stored.backup(path("open.db"))).unwrap();
    assert!(Authority::open(path("open.db")).is_ok());
}
