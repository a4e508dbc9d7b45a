//! Files as people save, mangle and mix them up.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::{PermissionsExt, symlink};

use rhibe::ErrorKind::{Decryption, Format, InvalidInput, Storage};

use crate::support::{Site, failed, succeeded, text, utf16};

#[test]
fn keys_load_in_any_encoding_and_line_ends() {
    let site = Site::with_message();
    let key = text(&site.read("7.key"));
    let marked = format!("\u{FEFF}{}", key.replace('\n', "\r\n"));
    for saved in [
        key.replace('\n', "\r").into_bytes(),
        key.replace('\n', " ").into_bytes(),
        format!("Dear Alice,\n\n{key}\nRegards").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&key, u16::to_le_bytes),
        marked.into_bytes(),
    ] {
        site.write("saved", saved);
        assert_eq!(site.ok("decrypt --key saved note.rhibe"), "hello\n");
        site.refuses("encrypt -r alice -o saved note", Storage, "never overwritten");
    }
}

#[test]
fn no_message_quotes_a_key() {
    let site = Site::with_message();
    let key = text(&site.read("7.key"));
    let line = key.lines().nth(4).unwrap();
    site.write("cut", &key[..key.len() / 2]);
    site.write("bent", key.replace(line, &format!("{line}!")));
    let pasted = site.command("decrypt note.rhibe --key").arg(&key).output().unwrap();
    for message in [
        site.refuses("decrypt --key cut note.rhibe", Format, "cut: the armor is damaged"),
        site.refuses("inspect bent", Format, "not Base64"),
        site.refuses("issue root --from 7.key --out-dir keys", InvalidInput, "not a list"),
        failed(&pasted, InvalidInput, "the path of its file"),
        site.ok("inspect 7.key"),
    ] {
        assert!(key.lines().skip(1).all(|line| !message.contains(&line[..line.len().min(12)])));
    }
}

#[test]
fn a_ciphertext_mangled_by_redirection_is_recognised() {
    let site = Site::with_message();
    let as_text = text(&site.read("note.rhibe")).replace("\r\n", "\n").replace('\n', "\r\n");
    for mangled in [utf16(&format!("\u{FEFF}{as_text}"), u16::to_le_bytes), as_text.into_bytes()] {
        site.write("mangled", mangled);
        site.refuses("decrypt --key 7.key -o out mangled", Format, "-o FILE, or as armor with -a");
    }
    let armor = site.ok("encrypt -r alice --period 7 -a note").replace('\n', "\r\n");
    site.write("armor", utf16(&format!("\u{FEFF}{armor}"), u16::to_le_bytes));
    assert_eq!(site.ok("decrypt --key 7.key armor"), "hello\n");
}

#[test]
fn the_input_is_never_the_output() {
    let site = Site::with_message();
    #[cfg(unix)]
    symlink("note", site.path("alias")).unwrap();
    fs::hard_link(site.path("note"), site.path("hard")).unwrap();
    for output in ["note", "./root/../note", "hard", if cfg!(unix) { "alias" } else { "NOTE" }] {
        site.refuses(&format!("encrypt -r alice -o {output} note"), InvalidInput, "same file");
    }
    site.refuses("decrypt --key 7.key -o note.rhibe note.rhibe", InvalidInput, "same file");
    for script in ["$R encrypt -r alice -o note < note", "$R encrypt -r alice note >> note"] {
        failed(&site.shell(script), InvalidInput, "same file");
    }
    assert_eq!(site.read("note"), b"hello\n");
}

#[test]
fn no_key_or_authority_is_overwritten() {
    let site = Site::with_message();
    site.ok("setup paper --scheme history-free --capacity 1 --max-depth 1");
    site.write("damaged.key", &site.read("alice.key")[..100]);
    let precious = ["alice.key", "damaged.key", "paper/evaluator.key", "paper/params.rhibe"];
    for target in precious.into_iter().chain(["root/authority.db"]) {
        for line in [
            "issue root bob",
            "derive --key alice.key --update 7.update",
            "update root",
            "encrypt -r alice note",
            "decrypt --key 7.key note.rhibe",
        ] {
            site.refuses(&format!("{line} -o {target}"), Storage, "never overwritten");
        }
    }
    #[cfg(unix)]
    {
        symlink("nowhere", site.path("dangling")).unwrap();
        site.refuses("issue root bob -o dangling", Storage, "never overwritten");
    }
    for line in [
        "issue root bob -o note",
        "setup root --scheme tree",
        "join root --key alice.key",
        "backup paper root",
    ] {
        site.refuses(line, Storage, "never overwritten");
    }
}

#[cfg(unix)]
#[test]
fn other_outputs_replace_a_file_through_its_link() {
    let site = Site::with_message();
    symlink("7.update", site.path("latest")).unwrap();
    fs::set_permissions(site.path("7.update"), PermissionsExt::from_mode(0o640)).unwrap();
    site.ok("update root --period 8 -o latest");
    assert!(site.path("latest").is_symlink());
    assert_eq!(site.json("inspect 7.update")["period"], 8);
    assert_eq!(site.path("7.update").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    succeeded(&site.shell("$R decrypt --key 7.key -o /dev/stdout note.rhibe >> note"));
    assert_eq!(site.read("note"), b"hello\nhello\n");
}

#[cfg(unix)]
#[test]
fn secrets_have_mode_0600_whatever_the_umask() {
    let site = Site::new();
    let script = "set -e; umask 0
        $R setup root --scheme history-free --capacity 2 --max-depth 2
        $R issue root a -o a.key; $R issue root b --out-dir keys; $R join a --key a.key
        $R backup root copy; $R update root --period 7 -o update
        $R derive --key a.key --update update --evaluator root/evaluator.key -o 7.key
        $R encrypt -r a --period 7 | $R decrypt --key 7.key -o plain";
    succeeded(&site.shell(script));
    let files: Vec<_> = site.files().into_keys().filter(|name| site.path(name).is_file()).collect();
    assert_eq!(files.len(), 13, "{files:?}");
    for name in files {
        let public = name.ends_with("params.rhibe") || name.ends_with("update");
        let mode = site.path(&name).metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!(mode, if public { 0o666 } else { 0o600 }, "{name:?}");
    }
}

#[test]
fn a_failure_leaves_no_file_and_spares_the_old_one() {
    let site = Site::with_message();
    site.write("big", vec![1; 300_000]);
    site.ok("encrypt -r alice --period 7 -o big.rhibe big");
    site.write("cut", &site.read("big.rhibe")[..250_000]);
    site.write("empty", "");
    for output in ["new", "note"] {
        site.refuses(&format!("decrypt --key 7.key -o {output} cut"), Decryption, "cut");
        site.refuses(&format!("decrypt --key 7.key -o {output} empty"), Format, "empty");
        site.refuses(&format!("encrypt -r alice -o {output} root"), Storage, "folder");
    }
    site.refuses("issue root bob -o missing/bob.key", Storage, "missing");
    site.refuses("issue root bob -o missing/", Storage, "folder");
    site.refuses("update root --period 9 -o missing/update", Storage, "missing");
}

#[test]
fn every_length_round_trips_across_line_and_chunk_boundaries() {
    let site = Site::with_message();
    let chunks = [1 << 16, 1 << 17].into_iter().flat_map(|end| end - 1..=end + 1);
    let mut rng = fastrand::Rng::with_seed(1);
    for (length, form) in (0..=48).chain(chunks).map(|length| (length, "-a")).chain([(0, "")]) {
        let plaintext: Vec<_> = (0..length).map(|_| rng.u8(..)).collect();
        site.write("in", &plaintext);
        let script =
            format!("$R encrypt -r alice --period 7 {form} in | $R decrypt --key 7.key -o out");
        succeeded(&site.shell(&script));
        assert!(site.read("out") == plaintext, "{length} bytes");
        fs::remove_file(site.path("out")).unwrap();
    }
}

#[test]
fn a_database_of_a_later_schema_is_refused() {
    let site = Site::with_alice("tree");
    let mut database = site.read("root/authority.db");
    assert_eq!(database[60..64], [0, 0, 0, 6]);
    database[63] = 7;
    site.write("root/authority.db", &database);
    site.refuses("issue root bob -o bob.key", Storage, "schema version 7 needs a newer rhibe");
    site.write("root/authority.db", &database[..5000]);
    site.refuses("list root", Storage, "backup");
}
