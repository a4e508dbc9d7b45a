//! The age plugin's lines and stanzas. An input is what age has decoded for the plugin.

// By path, since the command's crate would bring in TLS, HTTP and SQLite.
#[path = "../../cli/src/age/lines.rs"]
mod lines;
#[path = "../../cli/src/age/stanza.rs"]
mod stanza;

use std::sync::LazyLock;
use std::time::Duration;

use age_core::format::{FileKey, Stanza};
use age_core::secrecy::ExposeSecret;
use bech32::NoChecksum;
use bech32::primitives::decode::CheckedHrpstring;
use rhibe::{Authority, Board, Keyring, Scheme, Setup};

use self::lines::{Key, Network, Reader, Recipient, Source};
use crate::Target;
use crate::check::outcome;
use crate::world::SYSTEMS;

/// A recipient or an identity.
pub const AGE_LINE: Target = Target { seeds: line_seeds, run: line };
/// A stanza's body.
pub const AGE_STANZA: Target = Target { seeds: || vec![MAIL.body.clone()], run: stanza };

const FILE_KEY: [u8; 16] = *b"sixteen bytes...";

/// What the last line of `text` encodes.
fn decoded(text: &str) -> Vec<u8> {
    let line = text.lines().last().unwrap();
    CheckedHrpstring::new::<NoChecksum>(&line[..line.len() - 6]).unwrap().byte_iter().collect()
}

fn line_seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for system in SYSTEMS.iter().filter(|it| !it.params.suite().backend.is_insecure()) {
        let (params, level) = (&system.params, &system.levels[1]);
        let address = format!("https://keys.example.org#{}", params.fingerprint());
        for source in [Source::Board(address.clone()), Source::Params(params.clone())] {
            let recipient = Recipient { name: level.private_key.identity().clone(), source };
            seeds.extend(recipient.to_line().map(|line| decoded(&line)));
        }
        let locked = level.private_key.lock("correct horse").unwrap();
        let keys =
            [&level.private_key.to_bytes(), &level.decryption_key.to_bytes(), locked.as_bytes()];
        let mut reader = Reader {
            address: address.into(),
            evaluators: vec!["https://eval.example.org".into()].into(),
            keys: keys.map(|key| Key::new(key).unwrap()).into(),
            network: Network::default(),
        };
        seeds.push(decoded(&reader.line_of(&reader.keys).unwrap()));
        reader.network.deadline = Some(Duration::from_secs(5));
        seeds.push(decoded(&reader.line_of(&reader.keys).unwrap()));
    }
    seeds
}

/// What is read can be written, and then reads as the same.
fn line(data: &[u8]) {
    if let Some(line) = outcome(Recipient::read(data)).and_then(|it| it.to_line()) {
        assert_eq!(Recipient::from_line(&line).unwrap().to_line(), Some(line));
    }
    let Some(reader) = outcome(Reader::read(data)) else { return };
    assert!(reader.keys.iter().all(|key| key.identity().depth() > 0 && !key.info.armored));
    if let Some(line) = reader.line_of(&reader.keys) {
        assert!(Reader::read(&decoded(&line)).unwrap().to_lines() == Some(line));
    }
}

struct Mail {
    keyring: Keyring,
    body: Vec<u8>,
}

/// Its periods are so long that the clock does not change it.
static MAIL: LazyLock<Mail> = LazyLock::new(|| {
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(8).period_seconds(1 << 32));
    let root = root.unwrap();
    let (params, alice) = (root.params(), root.issue("alice").unwrap());
    let key = params.derive(&alice, &root.update_for(0).unwrap(), None).unwrap();
    let board = Board::new(format!("no-board#{}", params.fingerprint())).unwrap();
    let keyring = Keyring::new(&board.with_params(params).unwrap(), [key]).unwrap();
    let wrapped = stanza::wrap(params, alice.identity(), &FileKey::new(FILE_KEY.into()));
    Mail { keyring, body: wrapped.unwrap().body }
});

fn stanza(data: &[u8]) {
    let stanza = Stanza { tag: stanza::TAG.into(), args: Vec::new(), body: data.into() };
    let opened = outcome(stanza::describe(&stanza))
        .and_then(|_| outcome(stanza::unwrap(&MAIL.keyring, &stanza)));
    assert_eq!(opened.map(|key| *key.expose_secret()), (data == MAIL.body).then_some(FILE_KEY));
}
