//! A warm keyring against a bare decryption, and the requests that it makes.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rhibe::{
    Authority, Board, Evaluator, Keyring, PublishOptions, Request, Response, Scheme, Setup,
};

use crate::Result;
use crate::clock::{Entrant, WARM_UP, entrant, race};
use crate::report::Amount::{Count, Seconds};
use crate::report::Report;
use crate::report::Target::Within;
use crate::system::{IDENTITY, MESSAGE, NAMES, SCHEMES, check};

const ROUNDS: usize = 601;
const MESSAGES: u64 = 1000;
const PERIODS: u64 = 30;
const MANY: usize = 1024;

pub fn measure(report: &mut Report) -> Result {
    SCHEMES.into_iter().try_for_each(|scheme| one(report, scheme))?;
    search(report)
}

/// Only the last of a keyring's keys is that of a recipient.
fn search(report: &mut Report) -> Result {
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(MANY as u64))?;
    let folder = tempfile::tempdir()?;
    let period = root.publish(folder.path())?[0];
    let names = |group: &str| (1..MANY).map(|at| format!("{group}{at}")).collect::<Vec<_>>();
    let [holders, readers] =
        ["holder", "reader"].map(|it| [names(it), vec!["both".into()]].concat());
    let (board, keys) = (Board::new(folder.path())?, root.issue_many(&holders)?);
    let decryption = |count: usize| -> Result<Entrant<'_>> {
        let keyring = Keyring::new(&board, keys[MANY - count..].to_vec())?;
        let sealed = root.params().encrypt(&readers[MANY - count..], period, &MESSAGE)?;
        Ok(entrant(move |_| check(keyring.decrypt(&sealed)?)))
    };
    let times = race(WARM_UP, 101, &mut [decryption(MANY)?, decryption(MANY / 4)?])?;
    let ours = ("Decrypt, 1,024 keys and 1,024 recipients", "tree", Seconds(times[0]));
    report.add(ours, ("256 of each", Seconds(times[1])), Within(4.0));
    Ok(())
}

type Log = Arc<Mutex<Vec<String>>>;

/// A keyring at depth 3, its first period, and the URLs that it asks of a host in this process.
fn reader(scheme: Scheme, folder: &Path) -> Result<(Keyring, u64, Log)> {
    let mut authority = Authority::setup(Setup::new(scheme).capacity(64))?;
    let (params, evaluator) = (authority.params().clone(), authority.evaluator_key());
    let first = params.current_period()? - PERIODS;
    let options = PublishOptions::new().since(first).ahead(Duration::ZERO);
    let options = options.evaluators(["https://evaluator.example"]);
    let options = evaluator.clone().into_iter().fold(options, PublishOptions::evaluator);
    authority.publish_with(folder, options.clone())?;
    for name in &NAMES[..2] {
        authority = Authority::create(&params, &authority.issue(*name)?)?;
        authority.publish_with(folder, options.clone())?;
    }
    let (log, folder) = (Log::default(), folder.to_owned());
    let kept = log.clone();
    let host = move |request: &Request| {
        kept.lock().unwrap().push(request.url.clone());
        let name = request.url.trim_start_matches("https://board.example/").split('?').next();
        let body = match (&request.body, &evaluator) {
            (Some(body), Some(evaluator)) => evaluator.evaluate(body)?,
            _ => std::fs::read(folder.join(name.unwrap_or_default()))?,
        };
        Ok(Response::new(200, body))
    };
    let board = Board::new(format!("https://board.example#{}", params.fingerprint()))?;
    Ok((Keyring::new(&board.transport(host), [authority.issue(NAMES[2])?])?, first, log))
}

fn one(report: &mut Report, scheme: Scheme) -> Result {
    let folder = tempfile::tempdir()?;
    let (keyring, first, log) = reader(scheme, folder.path())?;
    let params = keyring.board().sender_params()?;
    let asked = |part| log.lock().unwrap().iter().filter(|url| url.contains(part)).count();
    for number in 0..MESSAGES {
        check(keyring.decrypt(&params.encrypt(
            IDENTITY,
            first + number % PERIODS,
            &MESSAGE,
        )?)?)?;
    }
    let ours = ("Update requests, 1,000 messages", scheme.name(), Count(asked("/updates/")));
    report.add(ours, ("their periods", Count(PERIODS as usize)), Within(1.0));

    let (sealed, key) = (params.encrypt(IDENTITY, first, &MESSAGE)?, keyring.key(first)?);
    let before = asked("");
    let mut entrants = [
        entrant(|_| check(keyring.decrypt(&sealed)?)),
        entrant(|_| check(params.decrypt(&key, &sealed)?)),
    ];
    let times = race(WARM_UP, ROUNDS, &mut entrants)?;
    let ours = ("Decrypt, warm keyring", scheme.name(), Seconds(times[0]));
    report.add(ours, ("a bare decryption", Seconds(times[1])), Within(1.05));
    let ours = ("Requests, warm keyring", scheme.name(), Count(asked("") - before));
    report.add(ours, ("its decryptions", Count(WARM_UP + ROUNDS)), Within(0.0));
    Ok(())
}
