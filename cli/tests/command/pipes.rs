//! Pipes, redirected output and the null device.

use std::fs::File;
use std::io::Write;
use std::process::{Output, Stdio};

use rhibe::ErrorKind::InvalidInput;

use crate::support::{Site, failed, succeeded};
use crate::system::NULL_DEVICE;

/// Runs the commands together, each reading the one before. `input` must fit in a pipe.
fn pipeline(site: &Site, input: &[u8], lines: &[&str]) -> Output {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let (mut source, (last, others)) = (Stdio::from(reader), lines.split_last().unwrap());
    let mut children = Vec::new();
    for line in others {
        let mut child = site.command(line).stdin(source).spawn().unwrap();
        source = child.stdout.take().unwrap().into();
        children.push(child);
    }
    let last = site.command(last).stdin(source).spawn().unwrap();
    if !input.is_empty() {
        writer.write_all(input).unwrap();
    }
    drop(writer);
    let output = last.wait_with_output().unwrap();
    children.into_iter().for_each(|child| drop(succeeded(&child.wait_with_output().unwrap())));
    output
}

#[test]
fn every_step_works_in_a_pipe() {
    let site = Site::with_alice("tree");
    let piped = |input: &[u8], lines: &[&str]| succeeded(&pipeline(&site, input, lines));
    site.write("sender", site.ok("sender-params -a"));
    let derive = ["update root --period 7 -o -", "derive --key alice.key --update - -o -"];
    site.write("7.key", piped(b"", &derive));
    let crypt = [
        "encrypt --params sender -r alice --period 7 --aad x",
        "decrypt --params sender --key 7.key --aad x",
    ];
    assert_eq!(piped(b"hello", &crypt), "hello");
    piped(b"bob\n", &["issue root --from - --out-dir keys"]);
    assert!(piped(&site.read("keys/bob.key"), &["inspect -"]).contains("identity        bob\n"));
}

#[test]
fn every_byte_passes_through_pipes_and_redirection() {
    let site = Site::with_message();
    // A stream in text mode would change the line ends, and stop at Ctrl-Z.
    let bytes: Vec<u8> = (0..=255).chain(*b"\r\n\n\x1A\r").collect();
    let lines = ["encrypt -r alice --period 7", "decrypt --key 7.key"];
    assert_eq!(pipeline(&site, &bytes, &lines).stdout, bytes);
    site.write("in", &bytes);
    succeeded(&site.shell(&format!("$R {} < in > mail\n$R {} < mail > out", lines[0], lines[1])));
    assert_eq!(site.read("out"), bytes);
}

#[test]
fn a_pipe_is_read_only_once() {
    let site = Site::with_message();
    let lines = ["sender-params", "encrypt --params - -r alice -o out"];
    failed(&pipeline(&site, b"", &lines), InvalidInput, "read only once");
    assert!(!site.path("out").exists());
}

#[test]
fn the_null_device_is_a_stream_and_a_key_for_it_gets_a_warning() {
    let (site, warning) = (Site::with_message(), "warning: the key goes to the null");
    assert!(site.says(&format!("issue root bob -o {NULL_DEVICE}")).contains(warning));
    let null = File::options().write(true).open(NULL_DEVICE).unwrap();
    let output = site.command("issue root carol -o -").stdout(null).output().unwrap();
    assert!(crate::support::text(&output.stderr).contains(warning));
    assert!(!site.says("issue root dave -o -").contains(warning));
    let before = site.files();
    site.ok(&format!("decrypt --key 7.key -o {NULL_DEVICE} note.rhibe"));
    site.ok(&format!("encrypt -r alice -o {NULL_DEVICE} {NULL_DEVICE}"));
    site.assert_unchanged(&before);
}
