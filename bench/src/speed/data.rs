//! Files that seek, batches, and what a `tree` reader fetches from nginx.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use rhibe::rand_core::Rng;
use rhibe::{Authority, Board, Keyring, Scheme, Setup};
use rhibe_http::Web;

use crate::Result;
use crate::clock::on_every_core;
use crate::python::{PYTHON, output};
use crate::report::Amount::{Bytes, Seconds};
use crate::report::Report;
use crate::report::Target::{Better, Shown, Within};

const READERS: usize = 200;

pub fn measure(report: &mut Report) -> Result {
    for line in output(&[PYTHON, "bench/src/speed/data.py"])?.lines() {
        let &[measure, ours, against, theirs, unit, target] =
            &line.split('\t').collect::<Vec<_>>()[..]
        else {
            return Err(format!("this is no row: {line}").into());
        };
        let amount = |text: &str| -> Result<_> {
            Ok(if unit == "bytes" { Bytes(text.parse()?) } else { Seconds(text.parse()?) })
        };
        let target = match target.split_at(1) {
            ("<", most) => Within(most.parse()?),
            (">", least) => Better(least.parse()?),
            _ => Shown,
        };
        report.add((measure, "tree", amount(ours)?), (against, amount(theirs)?), target);
    }
    for (members, budget) in [(10_000, 20_000), (100_000, 40_000)] {
        let (most, whole) = on_every_core(|| fetched(members))?;
        let measure = format!("Fetched in a period, among {members} with a tenth revoked");
        report.add((&measure, "tree", Bytes(most)), ("its budget", Bytes(budget)), Within(1.0));
        report.add(("The same", "tree", Bytes(most)), ("the whole update", Bytes(whole)), Shown);
    }
    Ok(())
}

/// It logs the bytes that it sends for each update, headers included.
struct Nginx(Child, String);

impl Nginx {
    fn start(folder: &Path) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        let temporary = temporary.map(|kind| format!("{kind}_temp_path temp;")).concat();
        let settings = format!(
            "daemon off; master_process off; pid pid; events {{}}
             http {{ {temporary} log_format sent $bytes_sent; access_log off;
                     server {{ listen {address}; root board;
                               location /updates/ {{ access_log sent.log sent; }} }} }}"
        );
        fs::write(folder.join("nginx.conf"), settings)?;
        let mut command = Command::new("nginx");
        command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH")?));
        command.arg("-p").arg(folder).args(["-c", "nginx.conf", "-e", "error.log"]);
        let mut server = Self(command.spawn()?, format!("http://{address}"));
        while TcpStream::connect(address).is_err() && server.0.try_wait()?.is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(server)
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The most that one of some readers is sent, and the size of the update.
fn fetched(members: usize) -> Result<(usize, usize)> {
    let root = Authority::setup(Setup::new(Scheme::Tree).period_seconds(1 << 32))?;
    let (folder, rng) = (tempfile::tempdir()?, &mut rhibe::frontend::fresh_rng()?);
    let names: Vec<_> = (0..members).map(|number| format!("m{number}")).collect();
    let mut firm: Vec<_> = names.iter().zip(root.issue_many(&names)?).collect();
    firm.sort_by_cached_key(|_| rng.next_u64());
    let (leavers, staff) = firm.split_at(members / 10);
    root.revoke_many(leavers.iter().map(|it| it.0).collect::<Vec<_>>(), Some(0))?;
    root.publish(folder.path().join("board"))?;

    let (server, log) = (Nginx::start(folder.path())?, folder.path().join("sent.log"));
    let address = format!("{}#{}", server.1, root.params().fingerprint());
    let board = || Ok::<_, rhibe::Error>(Board::new(&address)?.transport(Web::default()));
    let mut most = 0;
    for (name, key) in &staff[..READERS] {
        Keyring::new(&board()?, [key.clone()])?.decrypt(&root.params().encrypt(*name, 0, b"")?)?;
        // It logs one request before it answers the next.
        board()?.sender_params()?;
        let sent = fs::read_to_string(&log)?
            .lines()
            .map(str::parse::<usize>)
            .sum::<std::result::Result<_, _>>()?;
        most = usize::max(most, sent);
        fs::write(&log, "")?;
    }
    let update = folder.path().join(format!("board/updates/{}/0.rhibe", root.authority_id()));
    Ok((most, fs::metadata(update)?.len() as usize))
}
