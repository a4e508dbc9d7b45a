//! Closed, doubled and appending descriptors, and the owners of replaced files.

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
