//! Writes that fail.

use std::io::{Read, Write};
use std::ops::ControlFlow;

use rhibe::ErrorKind::Storage;

use crate::support::{Site, failed, text, wait_until};

#[cfg(unix)]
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
    crate::support::succeeded(&site.shell("$R revoke root alice 2> /dev/full"));
}

#[test]
fn a_reader_that_has_left_costs_no_enrolment() {
    let site = Site::with_alice("tree");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    // Another test's child may hold the pipe for a moment, between its fork and its exec.
    wait_until(|| (&writer).write(b"?").is_err());
    let output = site.command("issue root bob -o -").stdout(writer).output().unwrap();
    failed(&output, Storage, "its reader has left");
    assert_eq!(site.names(), ["alice"]);
}

#[test]
fn a_key_lost_after_the_commit_can_be_reissued() {
    let site = Site::with_alice("tree");
    let mut child = None;
    // It waits for this batch, and meanwhile another file takes its key's path.
    let progress = &mut |_, _| {
        child = site.command("issue root bob -o lost.key").spawn().ok();
        wait_until(|| site.drafts("") == 2);
        site.write("lost.key", "another file");
        ControlFlow::Break(())
    };
    site.authority().issue_many_with(["nobody"], Some(progress)).unwrap_err();
    let output = child.unwrap().wait_with_output().unwrap();
    assert_eq!(site.read("lost.key"), b"another file");
    failed(&output, Storage, "run the same command with --reissue");
    site.ok("issue root bob --reissue -o bob.key");
    site.ok("derive --key bob.key --update 7.update -o 7.key");
    assert_eq!(site.names(), ["alice", "bob"]);
}

#[test]
fn a_reader_that_leaves_ends_the_command_quietly() {
    let site = Site::with_root("tree");
    site.write("big", vec![0; 4 << 20]);
    let mut child = site.command("encrypt -r alice big").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(141), String::new()));
}
