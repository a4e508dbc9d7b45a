//! `rhibe serve` on one core, against the curve work of its answers.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;

use rhibe::{Authority, Evaluator, Scheme, Setup};

use crate::clock::{Entrant, beside, cores, entrant, on_the_wall, race};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::Better;
use crate::system::{PERIOD, RHIBE};
use crate::{Result, floor};

const CLIENTS: usize = 8;
/// Requests of each client in a round.
const EACH: usize = 25;
/// A history-free derivation has four pairs.
const PAIRS: usize = 4;

/// It inherits this thread's one core.
pub struct Server {
    child: Child,
    pub url: String,
}

impl Server {
    pub fn start(key: &Path) -> Result<Self> {
        Self::of(Command::new(RHIBE).args(["serve", "--key"]).arg(key))
    }

    pub fn of(command: &mut Command) -> Result<Self> {
        command.args(["--listen", "127.0.0.1:0"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let url = BufReader::new(child.stdout.take().ok_or("no pipe")?).lines().next();
        Ok(Self { child, url: url.ok_or("the service did not start")?? })
    }

    fn connect(&self) -> std::io::Result<BufReader<TcpStream>> {
        TcpStream::connect(self.url.trim_start_matches("http://")).map(BufReader::new)
    }

    fn client(&self, request: &[u8], answer: &[u8], reuse: bool) -> std::io::Result<bool> {
        let head =
            format!("POST /v1/evaluate HTTP/1.1\r\nContent-Length: {}\r\n\r\n", request.len());
        let (post, mut kept) = ([head.as_bytes(), request].concat(), None);
        let mut found = vec![0; answer.len()];
        for _ in 0..EACH {
            let mut stream = kept.take().map_or_else(|| self.connect(), Ok)?;
            stream.get_mut().write_all(&post)?;
            while stream.skip_until(b'\n')? > "\r\n".len() {}
            stream.read_exact(&mut found)?;
            if found != answer {
                return Ok(false);
            }
            kept = reuse.then_some(stream);
        }
        Ok(true)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub fn measure(report: &mut Report) -> Result {
    if cores() < 2 {
        report.skip("the service, whose clients need a second core".into());
        return Ok(());
    }
    let (root, folder) = (Authority::setup(Setup::new(Scheme::HistoryFree))?, tempfile::tempdir()?);
    let (key, path) = (root.evaluator_key().ok_or("no evaluator")?, folder.path().join("key"));
    std::fs::write(&path, key.to_bytes())?;
    let derivation =
        root.params().begin_derive(&root.issue("alice")?, &root.update_for(PERIOD)?)?;
    let request = derivation.request().ok_or("no request")?;
    let (answer, server) = (&key.evaluate(request)?, &Server::start(&path)?);

    let load = |reuse| -> Entrant<'_> {
        Box::new(move |_| {
            let storm = || {
                thread::scope(|scope| {
                    let start = |_| scope.spawn(|| server.client(request, answer, reuse));
                    let clients: Vec<_> = (0..CLIENTS).map(start).collect();
                    clients.into_iter().all(|client| matches!(client.join(), Ok(Ok(true))))
                })
            };
            let (right, seconds) = beside(|| Ok(on_the_wall(storm)))?;
            right.then_some(seconds / (CLIENTS * EACH) as f64).ok_or("an answer was wrong".into())
        })
    };
    let bare = floor::evaluation();
    let bare = entrant(|_| Ok((0..PAIRS * EACH).map(|_| bare()).collect::<Vec<_>>()));
    let times = race(2, 21, &mut [bare, load(true), load(false)])?;
    for (measure, &time) in
        ["An answer, kept connections", "An answer, a connection each"].iter().zip(&times[1..])
    {
        let bare = ("its curve work", Seconds(times[0] / EACH as f64));
        report.add((measure, Scheme::HistoryFree.name(), Seconds(time)), bare, Better(0.75));
    }
    Ok(())
}
