//! Writes that fail, and work that is interrupted.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rhibe::ErrorKind::Storage;
use rustix::process::Signal;

use crate::support::{Site, failed, signal, succeeded, text, wait_until};

#[test]
fn a_write_that_fails_at_any_size_leaves_the_old_state() {
    let site = Site::with_message();
    site.write("list", "carol\ndave\n");
    site.write("big", vec![1; 20_000]);
    for line in [
        "setup new/root --scheme tree",
        "join sub --key alice.key",
        "backup root copy",
        "issue root bob -o bob.key",
        "issue root --from list --out-dir keys",
        "revoke root bob",
        "update root --period 8 -o 7.update",
        "derive --key alice.key --update 7.update -o 8.key",
        "encrypt -r alice --period 7 -o note.rhibe big",
        "decrypt --key 7.key -o note note.rhibe",
    ] {
        let (before, state) = (site.files(), site.authority().to_bytes().unwrap());
        let mut limits = (0..200).step_by(7);
        loop {
            let blocks = limits.next().unwrap();
            let output = site.shell(&format!("ulimit -f {blocks}; exec $R {line}"));
            if output.status.success() {
                assert!(blocks > 0, "{line}");
                break;
            }
            failed(&output, Storage, "error: ");
            // Opening plays back a journal that the failed process could not.
            assert!(site.authority().to_bytes().unwrap() == state, "{line} at {blocks}");
            site.assert_unchanged(&before);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_an_error_before_anything_changes() {
    let site = Site::with_message();
    for line in ["issue root bob", "update root", "encrypt -r alice note"] {
        site.refuses(&format!("{line} -o /dev/full"), Storage, "No space");
    }
    for line in ["decrypt --key 7.key note.rhibe", "list root", "completions bash", "--help"] {
        failed(&site.shell(&format!("$R {line} > /dev/full")), Storage, "No space");
    }
    succeeded(&site.shell("$R revoke root alice 2> /dev/full"));
}

#[test]
fn a_key_lost_after_the_commit_can_be_reissued() {
    let site = Site::with_alice("tree");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    // Another test's child may hold the pipe for a moment, between its fork and its exec.
    wait_until(|| (&writer).write(b"?").is_err());
    let output = site.command("issue root bob -o -").stdout(writer).output().unwrap();
    failed(&output, Storage, "run the same command with --reissue");
    site.ok("issue root bob --reissue -o bob.key");
    site.ok("derive --key bob.key --update 7.update -o 7.key");
    assert_eq!(site.names(), ["alice", "bob"]);
}

#[test]
fn a_reader_that_leaves_ends_the_command_quietly() {
    let site = Site::with_root("tree");
    let output = site.shell("($R encrypt -r alice /dev/zero; echo $? >&2) | head -c 1");
    assert_eq!(text(&output.stderr), "141\n");
}

/// How many drafts `folder` holds.
fn drafts(site: &Site, folder: &str) -> usize {
    let entries = fs::read_dir(site.path(folder)).into_iter().flatten().flatten();
    let hidden = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(".rhibe-"));
    hidden.map(|entry| 1 + fs::read_dir(entry.path()).map_or(0, Iterator::count)).sum()
}

fn assert_dies_of(mut child: Child, cause: Signal) {
    signal(&child, cause);
    assert_eq!(child.wait().unwrap().signal(), Some(cause.as_raw()));
}

#[test]
fn an_interrupt_stops_the_work_and_leaves_nothing() {
    let site = Site::with_message();
    site.write("list", (0..4000).map(|n| format!("n{n}\n")).collect::<String>());
    let before = site.files();
    for (line, folder, expected, cause) in [
        ("setup a/b --scheme history-free --capacity 1000000", "a/b", 1, Signal::INT),
        ("issue root --from list --out-dir keys", "keys", 4001, Signal::INT),
        // These two wait for input, which ends just after the signal, as a pipeline's does.
        ("encrypt -r alice -o out", "", 2, Signal::INT),
        ("decrypt --key 7.key -o note", "", 2, Signal::TERM),
    ] {
        let child = site.command(line).stdin(Stdio::piped()).spawn().unwrap();
        wait_until(|| drafts(&site, folder) == expected);
        assert_dies_of(child, cause);
        site.assert_unchanged(&before);
    }
}

#[test]
fn an_interrupt_after_the_commit_loses_no_key() {
    let site = Site::new();
    site.ok("setup root --scheme history-free --backend insecure-exponent --capacity 500");
    site.write("list", (0..500).map(|n| format!("n{n}\n")).collect::<String>());
    let (root, line) = (site.authority(), "issue root --from list --out-dir keys");
    let mut child = site.command(line).spawn().unwrap();
    wait_until(|| !root.children().unwrap().is_empty());
    signal(&child, Signal::INT);
    child.wait().unwrap();
    let keys = site.files().into_iter().filter(|(path, _)| path.parent() == Some("keys".as_ref()));
    assert_eq!(keys.filter(|(_, key)| rhibe::PrivateKey::from_bytes(key).is_ok()).count(), 500);
}
