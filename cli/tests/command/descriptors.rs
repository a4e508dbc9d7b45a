//! Closed, doubled and appending descriptors, replaced files, and variables.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::net::UnixStream;

use rhibe::ErrorKind::{InvalidInput, Storage};

use crate::support::{Site, failed, succeeded, text, wait_until};

#[test]
fn a_closed_descriptor_is_an_error_that_changes_nothing() {
    let site = Site::with_message();
    let before = site.files();
    for line in [
        "issue root bob -o - >&-",
        "issue root bob -o /dev/stdout >&-",
        "issue root bob -o - <&- >&-",
        "issue root bob -o - 1< note",
        "update root -o - >&-",
        "decrypt --key 7.key note.rhibe >&-",
        "encrypt -r alice -o note.rhibe <&-",
        "encrypt -r alice -o note.rhibe /dev/stdin <&-",
        "revoke root --from - <&-",
    ] {
        failed(&site.shell(&format!("$R {line}")), Storage, "it is closed");
    }
    failed(&site.shell("$R list root >&-"), Storage, "error");
    for number in 3..8 {
        let script = format!("$R issue root bob -o /dev/fd/{number} {number}>&-");
        failed(&site.shell(&script), Storage, "not open");
    }
    assert_eq!(site.shell("$R issue root bob -o /dev/stderr 2>&-").status.code(), Some(21));
    site.assert_unchanged(&before);
    succeeded(&site.shell("$R issue root bob -o bob.key <&- >&- 2>&-"));
    assert_eq!(site.json("inspect bob.key")["identity"], "bob");
    assert!(
        site.says("issue root carol -o /dev/null").contains("warning: the key goes to the null")
    );
}

#[test]
fn an_appending_descriptor_is_appended_to_under_any_name() {
    let site = Site::with_message();
    symlink("/dev/fd/5", site.path("link")).unwrap();
    for output in
        ["/dev/fd/3 3>>log", "/dev/stderr 2>>log", "link 5>>log", "log 2>>log", "log >>log"]
    {
        site.write("log", "earlier\n");
        succeeded(&site.shell(&format!("$R decrypt --key 7.key note.rhibe -o {output}")));
        assert_eq!(text(&site.read("log")), "earlier\nhello\n", "{output}");
    }
    failed(&site.shell("$R encrypt -r alice note -o /dev/fd/3 3>>note"), InvalidInput, "same file");
}

#[test]
fn no_stream_is_read_twice() {
    let site = Site::with_message();
    let before = site.files();
    for script in [
        "cat root/params.rhibe | $R encrypt --params - -r alice -o note.rhibe",
        "cat root/params.rhibe | $R encrypt --params /dev/stdin -r alice -o note.rhibe",
        "cat root/params.rhibe | $R encrypt --params /dev/fd/3 -r alice -o note.rhibe 3<&0",
        "RHIBE_PARAMS=/dev/stdin $R encrypt -r alice -o note.rhibe < root/params.rhibe",
        "cat alice.key | $R derive --key - --update /dev/fd/0 -o 8.key",
    ] {
        failed(&site.shell(script), InvalidInput, "read only once");
    }
    site.assert_unchanged(&before);
    let two = "cat 7.key | (cat note.rhibe | $R decrypt --key /dev/fd/3) 3<&0";
    assert_eq!(succeeded(&site.shell(two)), "hello\n");
}

#[test]
fn a_non_blocking_descriptor_is_waited_for() {
    let (site, (mut ours, theirs)) = (Site::with_message(), UnixStream::pair().unwrap());
    theirs.set_nonblocking(true).unwrap();
    let mut command = site.command("encrypt -r alice --period 7 -o out");
    let child = command.stdin(std::os::fd::OwnedFd::from(theirs)).spawn().unwrap();
    wait_until(|| site.drafts("") == 2);
    ours.write_all(&[1; 1 << 20]).and_then(|()| ours.shutdown(std::net::Shutdown::Write)).unwrap();
    succeeded(&child.wait_with_output().unwrap());
    assert_eq!(site.ok("decrypt --key 7.key out").len(), 1 << 20);
}

#[test]
fn a_replaced_file_keeps_its_owner_and_group_or_says_what_it_lost() {
    let site = Site::with_message();
    let mode = |name, mode| fs::set_permissions(site.path(name), PermissionsExt::from_mode(mode));
    mode("note", 0o640).unwrap();
    assert!(
        site.says("decrypt --key 7.key -o note note.rhibe").contains("group can no longer read")
    );
    if chown(site.path("note"), Some(65534), Some(65533)).is_err() {
        return eprintln!("Skipped the owner's part, which needs root.");
    }
    let owners = || site.path("note").metadata().map(|it| (it.uid(), it.gid())).unwrap();
    for line in ["decrypt --key 7.key -o note note.rhibe", "update root -o note"] {
        assert!(!site.says(line).contains("warning"));
        assert_eq!(owners(), (65534, 65533));
    }
    // Anyone could have made the old file here.
    mode("", 0o1777).unwrap();
    assert!(
        site.says("decrypt --key 7.key -o note note.rhibe").contains("no longer to user 65534")
    );
    assert_eq!(owners().0, 0);
}

#[test]
fn a_path_that_cannot_work_is_explained_before_anyone_is_enrolled() {
    let site = Site::with_alice("tree");
    site.refuses("issue root bob -o keys/bob.key", Storage, "keys: this folder does not exist");
    site.refuses(&format!("issue root bob -o {}", "b".repeat(300)), Storage, "too long");
    let deep = vec!["b".repeat(200); 3].join("/");
    site.refuses(&format!("setup {deep} --scheme tree"), Storage, "too long for SQLite");
}

#[test]
fn an_empty_variable_is_unset_and_a_missing_one_is_named() {
    let site = Site::with_alice("history-free");
    for empty in ["", " "] {
        let run = |line: &str, name| site.command(line).env(name, empty).output().unwrap();
        succeeded(&run("update root -o update", "RHIBE_EVALUATOR"));
        let derive = "derive --key alice.key --update 7.update -o 7.key";
        failed(&run(derive, "RHIBE_EVALUATOR"), InvalidInput, "needs an evaluator");
        let missing = run("encrypt -r alice", "RHIBE_PARAMS");
        assert!(missing.status.code() == Some(2) && text(&missing.stderr).contains("RHIBE_PARAMS"));
    }
}

#[test]
fn a_key_in_a_variable_or_an_argument_is_never_quoted() {
    let site = Site::with_alice("history-free");
    let key = text(&site.read("root/evaluator.key"));
    let body: Vec<_> = key.lines().filter(|line| !line.starts_with('-')).collect();
    for pasted in [key.clone(), key.replace('\n', "\\n"), body.join("\n"), body.concat()] {
        for script in [
            "RHIBE_EVALUATOR=$K $R derive --key alice.key --update 7.update -o 7.key",
            "RHIBE_PARAMS=$K $R encrypt -r alice",
            "SSL_CERT_FILE=$K $R derive --key alice.key --update 7.update -o 7.key \
             --evaluator https://127.0.0.1:1",
            "$R serve --key \"$K\"",
            "$R list \"$K\"",
            "$R revoke root \"$K\"",
            "$R update root -o u --period \"$K\"",
            "$R inspect $K",
        ] {
            let output = site.script(script).env("K", &pasted).output().unwrap();
            let said = text(&output.stderr).to_lowercase();
            assert!(!output.status.success() && said.contains("error"), "{script}");
            let mut starts = body.iter().filter_map(|line| line.get(..12));
            assert!(!starts.any(|start| said.contains(&start.to_lowercase())), "{script}: {said}");
        }
    }
}

#[test]
fn a_line_of_recipients_in_one_option_gets_a_warning() {
    let site = Site::with_message();
    let warns = |to: &str| {
        let output = site.command("encrypt -a note -r").arg(to).output().unwrap();
        text(&output.stderr).contains("repeat -r")
    };
    assert!(
        ["a,b", "a@x.test; b@x.test", "a@x.test b@x.test", "Al <a@x.test>"].into_iter().all(warns)
    );
    assert!(!["a@x.test/b@x.test", "anna lee"].into_iter().any(warns));
}

#[test]
fn a_folder_cannot_go_to_standard_output() {
    let site = Site::with_message();
    let before = site.files();
    for line in ["setup -", "backup root -", "issue root bob --out-dir -"] {
        let output = site.shell(&format!("$R {line}"));
        assert_eq!(output.status.code(), Some(2));
        assert!(text(&output.stderr).contains("a folder cannot go to standard output"));
    }
    site.assert_unchanged(&before);
}
