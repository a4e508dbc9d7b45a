//! Work that is interrupted.

use std::io::Write;
use std::ops::ControlFlow;
use std::process::Child;

use crate::support::{Site, start, wait_until};
use crate::system::{INTERRUPT, Signal, TERMINATE, died_of, signal};

fn assert_dies_of(mut child: Child, cause: Signal) {
    signal(&child, cause);
    let status = child.wait().unwrap();
    assert!(died_of(status, cause), "{status}");
}

#[test]
fn an_interrupt_stops_the_work_and_leaves_nothing() {
    let site = Site::with_message();
    site.write("list", (0..4000).map(|n| format!("n{n}\n")).collect::<String>());
    let before = site.files();
    for (line, folder, expected, cause) in [
        ("setup a/b --scheme history-free --capacity 1000000", "a/b", 1, INTERRUPT),
        ("issue root --from list --out-dir keys", "keys", 4001, INTERRUPT),
        // These two wait for input, which ends just after the signal, as a pipeline's does.
        ("encrypt -r alice -o out", "", 2, INTERRUPT),
        ("decrypt --key 7.key -o note", "", 2, TERMINATE),
    ] {
        let child = start(site.command(line));
        wait_until(|| site.drafts(folder) == expected);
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
    let mut child = start(site.command(line));
    wait_until(|| !root.children().unwrap().is_empty());
    signal(&child, INTERRUPT);
    child.wait().unwrap();
    let keys = site.files().into_iter().filter(|(path, _)| path.parent() == Some("keys".as_ref()));
    assert_eq!(keys.filter(|(_, key)| rhibe::PrivateKey::from_bytes(key).is_ok()).count(), 500);
}

#[test]
fn no_signal_that_ends_the_command_leaves_plaintext_in_a_draft() {
    let site = Site::with_message();
    site.write("big", vec![1; 300_000]);
    site.ok("encrypt -r alice --period 7 -o big.rhibe big");
    let (before, ciphertext) = (site.files(), site.read("big.rhibe"));
    let line = "decrypt --key 7.key -o plain";
    #[cfg(unix)]
    let (causes, command) = {
        use Signal as S;
        let causes =
            [S::HUP, S::QUIT, S::ABORT, S::ALARM, S::USR1, S::USR2, S::XCPU, S::VTALARM, S::PROF];
        (causes, || site.script(&format!("ulimit -c 0; exec $R {line}")))
    };
    #[cfg(windows)]
    let (causes, command) = ([INTERRUPT], || site.command(line));
    for cause in causes {
        let mut child = start(command());
        // More than a pipe holds, so that some of it is decrypted.
        child.stdin.as_mut().unwrap().write_all(&ciphertext[..250_000]).unwrap();
        assert_eq!(site.drafts(""), 2);
        assert_dies_of(child, cause);
        site.assert_unchanged(&before);
    }
}

#[cfg(unix)]
#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let site = Site::with_message();
    let mut child =
        start(site.script("trap '' INT HUP QUIT; exec $R decrypt --key 7.key -o plain"));
    wait_until(|| site.drafts("") == 2);
    [Signal::INT, Signal::HUP, Signal::QUIT].into_iter().for_each(|cause| signal(&child, cause));
    child.stdin.as_mut().unwrap().write_all(&site.read("note.rhibe")).unwrap();
    crate::support::succeeded(&child.wait_with_output().unwrap());
    assert_eq!(site.read("plain"), b"hello\n");
}

#[test]
fn one_interrupt_ends_the_wait_for_another_enrolment() {
    let site = Site::with_alice("tree");
    let before = site.files();
    let progress = &mut |_, _| {
        let child = start(site.command("issue root bob -o bob.key"));
        wait_until(|| site.drafts("") == 2);
        assert_dies_of(child, INTERRUPT);
        ControlFlow::Break(())
    };
    site.authority().issue_many_with(["nobody"], Some(progress)).unwrap_err();
    site.assert_unchanged(&before);
}
