//! A folder to run the command in, and a service to run it against.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rhibe::{Authority, ErrorKind, Evaluator};
use serde_json::Value;

use crate::system;

pub const RHIBE: &str = env!("CARGO_BIN_EXE_rhibe");
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Site(tempfile::TempDir);

impl Site {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// An authority in `root` that has issued nothing.
    pub fn with_root(scheme: &str) -> Self {
        let site = Self::new();
        let capacity = if scheme == "tree" { 4096 } else { 8 };
        site.ok(&format!("setup root --scheme {scheme} --capacity {capacity} --max-depth 3"));
        site
    }

    /// Also `alice.key`, and the update `7.update`.
    pub fn with_alice(scheme: &str) -> Self {
        let site = Self::with_root(scheme);
        site.ok("issue root alice -o alice.key");
        site.ok("update root --period 7 -o 7.update");
        site
    }

    /// Also alice's decryption key `7.key`, and `note` encrypted to it as `note.rhibe`.
    pub fn with_message() -> Self {
        let site = Self::with_alice("tree");
        site.ok("derive --key alice.key --update 7.update -o 7.key");
        site.write("note", "hello\n");
        site.ok("encrypt -r alice --period 7 -o note.rhibe note");
        site
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn authority(&self) -> Authority {
        Authority::open(self.path("root/authority.db")).unwrap()
    }

    /// No proxy or certificate setting of the machine reaches the program.
    fn program(&self, mut command: Command) -> Command {
        let inherited = |name: &'static &str| Some((*name, std::env::var_os(name)?));
        command.env_clear().envs(system::INHERITED.iter().filter_map(inherited));
        command.current_dir(&self.0).env("RHIBE_PARAMS", "root/params.rhibe");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The command with `line`, split at spaces, as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(Command::new(RHIBE));
        command.args(line.split_whitespace());
        command
    }

    /// A script in which `$R` is the command.
    pub fn script(&self, script: &str) -> Command {
        self.program(system::shell(script))
    }

    pub fn shell(&self, script: &str) -> Output {
        self.script(script).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its notes and warnings.
    #[track_caller]
    pub fn says(&self, line: &str) -> String {
        let output = self.run(line);
        succeeded(&output);
        text(&output.stderr)
    }

    /// How many drafts `folder` holds, with the hidden folders that they are in.
    pub fn drafts(&self, folder: &str) -> usize {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let hidden = entries.filter(|it| it.file_name().to_string_lossy().starts_with(".rhibe-"));
        hidden.map(|entry| 1 + fs::read_dir(entry.path()).map_or(0, Iterator::count)).sum()
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its standard output.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        succeeded(&self.run(line))
    }

    /// Runs a command that must fail, say `words`, and change no file.
    #[track_caller]
    pub fn refuses(&self, line: &str, kind: ErrorKind, words: &str) -> String {
        let before = self.files();
        let message = failed(&self.run(line), kind, words);
        self.assert_unchanged(&before);
        message
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        self.authority().children().unwrap().into_iter().map(|child| child.name).collect()
    }

    /// Every file and folder, hidden ones too, with its content.
    pub fn files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let (mut files, mut folders) = (BTreeMap::new(), vec![self.path("")]);
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                folders.extend(path.is_dir().then(|| path.clone()));
                let name = path.strip_prefix(&self.0).unwrap().to_owned();
                files.insert(name, fs::read(path).unwrap_or_default());
            }
        }
        files
    }

    #[track_caller]
    pub fn assert_unchanged(&self, before: &BTreeMap<PathBuf, Vec<u8>>) {
        let after = self.files();
        assert_eq!(Vec::from_iter(after.keys()), Vec::from_iter(before.keys()));
        after.iter().for_each(|(path, bytes)| assert!(before[path] == *bytes, "{path:?} changed"));
    }

    /// A real request of `alice.key`, and the one right answer to it.
    pub fn exchange(&self) -> (Vec<u8>, Vec<u8>) {
        let key = rhibe::PrivateKey::from_bytes(&self.read("alice.key")).unwrap();
        let update = rhibe::UpdateKey::from_bytes(&self.read("7.update")).unwrap();
        let root = self.authority();
        let request =
            root.params().begin_derive(&key, &update).unwrap().request().unwrap().to_vec();
        let answer = root.evaluator_key().unwrap().evaluate(&request).unwrap();
        (request, answer)
    }
}

/// Starts a command that can be sent signals, and that waits if it reads standard input.
pub fn start(mut command: Command) -> Child {
    system::heed_signals(&mut command);
    command.stdin(Stdio::piped()).spawn().unwrap()
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
pub fn succeeded(output: &Output) -> String {
    assert!(output.status.success(), "{}: {}", output.status, text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
pub fn failed(output: &Output, kind: ErrorKind, words: &str) -> String {
    let message = text(&output.stderr);
    assert_eq!(output.status.code(), Some(10 + kind as i32), "{message}");
    assert!(message.contains(words), "{words:?} is not in: {message}");
    message
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A `rhibe serve` on a free port of loopback.
pub struct Server {
    pub child: Child,
    pub url: String,
}

impl Server {
    pub fn start(site: &Site, options: &str) -> Self {
        let line = format!("serve --key root/evaluator.key --listen 127.0.0.1:0 {options}");
        let mut child = start(site.command(&line));
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, url }
    }

    pub fn address(&self) -> &str {
        self.url.trim_start_matches("http://")
    }

    /// Connects and sends `bytes`, which need not be a whole request.
    pub fn send(&self, bytes: &[u8]) -> TcpStream {
        let mut stream = TcpStream::connect(self.address()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(bytes).unwrap();
        stream
    }

    pub fn ask(&self, bytes: &[u8]) -> (u16, Vec<u8>) {
        reply(self.send(bytes))
    }

    pub fn health(&self) -> Value {
        let (status, body) = self.ask(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n");
        assert_eq!(status, 200);
        serde_json::from_slice(&body).unwrap()
    }

    /// Waits for a clean exit, and returns the log.
    pub fn log(&mut self) -> String {
        let log = std::io::read_to_string(self.child.stderr.take().unwrap()).unwrap();
        assert!(self.child.wait().unwrap().success(), "{log}");
        log
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn post(body: &[u8]) -> Vec<u8> {
    let head = "POST /v1/evaluate HTTP/1.1\r\nHost: localhost\r\nContent-Length";
    [format!("{head}: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

/// The status and the body. The status is 0 if the server closed without a word.
pub fn reply(mut stream: impl Read) -> (u16, Vec<u8>) {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        // A byte at a time, since the next reply may follow.
        if stream.by_ref().take(1).read_to_end(&mut head).unwrap() == 0 {
            return (0, head);
        }
    }
    let head = text(&head);
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.unwrap().parse().unwrap()];
    stream.read_exact(&mut body).unwrap();
    (head[9..12].parse().unwrap(), body)
}
