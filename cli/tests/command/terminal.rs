//! The command at a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::{Site, text};

/// Starts `command` with its output and errors on a new terminal, and returns the screen's side.
fn start(mut command: Command) -> (Child, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    fcntl_setfd(&screen, FdFlags::CLOEXEC).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    let open = || File::options().write(true).open(name.to_str().unwrap()).unwrap();
    (command.env("TERM", "xterm").stdout(open()).stderr(open()).spawn().unwrap(), screen.into())
}

fn finish((mut child, mut screen): (Child, File)) -> (i32, String) {
    let mut shown = Vec::new();
    // A terminal that has closed gives an error, not an end of file.
    let _ = screen.read_to_end(&mut shown);
    (child.wait().unwrap().code().unwrap(), text(&shown))
}

#[test]
fn a_terminal_gets_text_and_nothing_else() {
    let site = Site::with_message();
    let shown = |line| finish(start(site.command(line)));
    assert_eq!(shown("decrypt --key 7.key note.rhibe"), (0, "hello\r\n".into()));
    assert!(shown("encrypt -r alice -a note").1.starts_with("-----BEGIN RHIBE CIPHERTEXT"));
    for line in [
        "encrypt -r alice note",
        "encrypt -r alice -o /dev/stdout note",
        "sender-params",
        "issue root bob -o -",
        "derive --key alice.key --update 7.update -o -",
    ] {
        let (code, screen) = shown(line);
        assert!(code == 15 && screen.contains("-o FILE") && !screen.contains("RHIBE"), "{screen}");
    }
    assert_eq!(site.names(), ["alice"]);
    for plaintext in [b"secret\xFF".to_vec(), b"secret\x1B[2J".to_vec(), b"secret".repeat(200_000)]
    {
        site.write("in", plaintext);
        site.ok("encrypt -r alice --period 7 -o mail in");
        let (code, screen) = shown("decrypt --key 7.key mail");
        assert!(code != 0 && screen.contains("-o FILE") && !screen.contains("secret"), "{screen}");
    }
}

/// Gives input for longer than a bar waits to appear.
fn feed_slowly(child: &mut Child) {
    let mut input = child.stdin.take().unwrap();
    for _ in 0..3 {
        input.write_all(&[0; 200_000]).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
}

#[test]
fn long_work_shows_progress_only_at_a_terminal() {
    let site = Site::with_root("tree");
    let slow = || {
        let mut command = site.command("encrypt -r alice -o out");
        command.stdin(Stdio::piped());
        command
    };
    let mut running = start(slow());
    feed_slowly(&mut running.0);
    let (code, screen) = finish(running);
    assert!(code == 0 && screen.contains("encrypting") && screen.contains("KiB"), "{screen}");

    let mut child = slow().spawn().unwrap();
    feed_slowly(&mut child);
    assert_eq!(text(&child.wait_with_output().unwrap().stderr), "");

    let setup = site.command("setup big --scheme history-free --capacity 1000000");
    let (mut child, screen) = start(setup);
    let drawn = std::io::BufReader::new(screen).bytes().any(|byte| byte.unwrap() == b'%');
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(drawn);
}
