//! A board's address, and what its host sends.

use rhibe::{Address, Board, Keyring, Request, Response, Step};

use crate::Target;
use crate::check::outcome;
use crate::world::{PERIOD, SYSTEMS, System};

/// An input is the address.
pub const ADDRESS: Target = Target { seeds: address_seeds, run: address };
/// An input is a redirect on one line, and then a `board.json`.
pub const BOARD: Target = Target { seeds, run };
const PASSWORD: &str = "hunter2";
const HOME: &str = "https://keys.example.org/";

fn system() -> &'static System {
    SYSTEMS.iter().find(|system| system.evaluator_key.is_some()).unwrap()
}

fn address_seeds() -> Vec<Vec<u8>> {
    let print = system().params.fingerprint();
    let places =
        ["https://u:p%40@[::1]:8/a", "HTTP://keys.example.org/", "\u{feff}a/b#c", "/srv/b"];
    places
        .iter()
        .flat_map(|place| [format!("{place}#{print}\r\n").into(), (*place).into()])
        .collect()
}

fn address(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    if let Some(address) = outcome(Address::parse(&*text)).filter(|it| it.folder().is_none()) {
        let shown = address.to_string();
        assert!(!shown.contains('@'), "a password is shown");
        assert_eq!(Address::parse(&shown).unwrap().fingerprint(), address.fingerprint());
    }
    // Whatever follows a password, and whatever it holds, no message has it.
    let said = Address::parse(format!("https://u:{PASSWORD}{text}@host/{text}"));
    let said = said.map_or_else(|error| error.to_string(), |address| address.to_string());
    assert!(!said.contains(PASSWORD) || text.contains(PASSWORD), "{said}");
}

fn seeds() -> Vec<Vec<u8>> {
    let print = system().params.fingerprint();
    let list = r#"["http://a.example", "https://b.example:8443/x", "https://keys.example.org"]"#;
    let json = format!(r#"{{"version": 1, "fingerprint": "{print}", "evaluators": {list}}}"#);
    let moves = ["/moved?x#y", "//keys.example.org:443/moved", "https://KEYS.example.org/a b"];
    moves.map(|to| format!("{to}\n{json}").into()).into()
}

fn run(data: &[u8]) {
    let mut lines = data.splitn(2, |byte| *byte == b'\n');
    let [location, json] = [(); 2].map(|()| lines.next().unwrap_or_default());
    let (system, level) = (system(), &system().levels[0]);
    let board = Board::new(format!("https://u:p@keys.example.org#{}", system.params.fingerprint()));
    let board = board.unwrap().with_params(&system.params).unwrap();
    let keyring = Keyring::new(&board, [level.private_key.clone()]).unwrap();
    let (mut task, mut moved) = (keyring.begin_key(PERIOD).unwrap(), false);
    while let Some(Step::Send(request)) = outcome(task.step()) {
        check(&request);
        let mut response = Response::new(200, json.into());
        if request.body.is_some() {
            response.status = 503;
        } else if request.url.starts_with(&format!("{HOME}updates/")) {
            response.body = level.update.to_bytes();
        } else if !std::mem::replace(&mut moved, true) {
            (response.status, response.location) = (302, String::from_utf8(location.into()).ok());
        }
        task.answer(Ok(response)).unwrap();
    }
}

fn check(request: &Request) {
    let url = request.url.to_ascii_lowercase().replacen(".org:443/", ".org/", 1);
    let has_password = request.headers.iter().any(|header| header.0 == "authorization");
    assert!(url.starts_with("https://"));
    assert!(url.starts_with(HOME) || (request.body.is_some() && !has_password));
}
