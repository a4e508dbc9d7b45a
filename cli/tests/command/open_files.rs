//! Files that are replaced while another program has them open.

use std::fs::File;
use std::io::Read;
use std::process::Output;
use std::thread;
use std::time::Duration;

use crate::support::{Site, succeeded, wait_until};

/// Runs `line` while `name` is open, as it is in a web server or a virus scanner, until a moment
/// after the command has a draft in `folder`. The reader must get the old file, whole.
fn beside_a_reader(site: &Site, name: &str, folder: &str, line: &str) -> Output {
    let (old, mut reader) = (site.read(name), File::open(site.path(name)).unwrap());
    let mut child = site.command(line).spawn().unwrap();
    wait_until(|| site.drafts(folder) > 0 || child.try_wait().unwrap().is_some());
    thread::sleep(Duration::from_millis(300));
    let mut seen = Vec::new();
    reader.read_to_end(&mut seen).unwrap();
    drop(reader);
    let output = child.wait_with_output().unwrap();
    assert_eq!((seen, site.drafts(folder)), (old, 0));
    output
}

#[test]
fn an_output_replaces_a_file_that_is_being_read() {
    let site = Site::with_alice("tree");
    succeeded(&beside_a_reader(&site, "7.update", "", "update root --period 8 -o 7.update"));
    assert_eq!(site.json("inspect 7.update")["period"], 8);
}

#[test]
fn publish_replaces_a_manifest_that_is_being_read() {
    let site = Site::with_root("history-free");
    site.ok("publish root --board board --evaluator http://127.0.0.1:1");
    let line = "publish root --board board --evaluator http://127.0.0.1:2";
    succeeded(&beside_a_reader(&site, "board/board.json", "board", line));
    assert!(crate::support::text(&site.read("board/board.json")).contains("127.0.0.1:2"));
}

#[test]
fn publishers_and_readers_share_a_board() {
    let site = &Site::with_root("history-free");
    site.ok("publish root --board board");
    thread::scope(|scope| {
        for port in 1..=2 {
            scope.spawn(move || {
                for _ in 0..6 {
                    let options = format!("--ahead 1d --evaluator http://127.0.0.1:{port}");
                    site.ok(&format!("publish root --board board {options}"));
                }
            });
        }
        for _ in 0..12 {
            let mut sender = site.command("encrypt --board board -r alice -a");
            succeeded(&sender.env_remove("RHIBE_PARAMS").output().unwrap());
        }
    });
    let files = site.files().into_keys().filter(|path| path.starts_with("board/updates"));
    assert!(files.filter(|path| site.path(path).is_file()).count() >= 2);
    assert_eq!(site.drafts("board"), 0);
}

#[cfg(windows)]
#[test]
fn a_file_that_is_held_for_good_stays_as_it_is() {
    use std::os::windows::fs::OpenOptionsExt;
    let site = Site::with_message();
    // As C's `fopen` shares it: for reading and writing, and not for removal.
    let _held = File::options().read(true).share_mode(3).open(site.path("note")).unwrap();
    let line = "decrypt --key 7.key -o note note.rhibe";
    site.refuses(line, rhibe::ErrorKind::Storage, "another program has it open");
}

#[cfg(windows)]
#[test]
fn a_reader_waits_for_a_boards_file_that_is_held_for_a_moment() {
    use std::os::windows::fs::OpenOptionsExt;
    let site = Site::with_alice("tree");
    site.ok("publish root --board board");
    let held = File::options().read(true).share_mode(0).open(site.path("board/board.json"));
    let child = site.command("status --board board --key alice.key").spawn().unwrap();
    thread::sleep(Duration::from_secs(1));
    drop(held.unwrap());
    succeeded(&child.wait_with_output().unwrap());
}
