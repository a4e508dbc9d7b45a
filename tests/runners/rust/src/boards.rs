//! The commands that publish to a board, and read from one.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use rhibe::{
    Address, Board, EncryptOptions, FolderCache, Keyring, PrivateKey, PublishOptions, ReaderKey,
    Result, UpdateKey,
};
use rhibe_http::Web;

use crate::fields::{evaluator, given, number, pushed, read, with_authority, write};

pub fn board(address: &str) -> Result<Board> {
    Ok(Board::new(address)?.transport(Web::default()))
}

pub fn shown(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// `None` if the command is not one of these.
pub fn run(command: &[&str]) -> Result<Option<Vec<String>>> {
    Ok(Some(match *command {
        ["publish", path, folder, source, through, since, ahead, resume, adopt, ref urls @ ..] => {
            let mut options = PublishOptions::new().transport(Web::default()).resume(resume == "1");
            if !urls.is_empty() {
                options = options.evaluators(urls.iter().copied());
            }
            if let Some(own) = evaluator(through)? {
                options = options.evaluator(own);
            }
            if let Some(source) = given(source) {
                options = options.source(&board(source)?);
            }
            if let Some(since) = given(since) {
                options = options.since(number(since));
            }
            if let Some(seconds) = given(ahead) {
                options = options.ahead(Duration::from_secs(number(seconds)));
            }
            if let Some(path) = given(adopt) {
                options = options.adopt([load!(UpdateKey, path)]);
            }
            let periods = with_authority(path, |it| it.publish_with(folder, options))?;
            periods.iter().map(u64::to_string).collect()
        }
        ["board-params", address, full, out] => {
            let board = board(address)?;
            write(
                out,
                if full == "1" { board.params() } else { board.sender_params() }?.to_bytes(),
            );
            fields![board.address()]
        }
        ["board-encrypt", address, aad, armor, input, out, ref to @ ..] => {
            let options = EncryptOptions::new().aad(aad.as_bytes()).armor(armor == "1");
            let params = board(address)?.sender_params()?;
            write(out, params.encrypt_with(to, params.current_period()?, &read(input), options)?)
        }
        ["status", address, key, through] => {
            let key = given(key).map(|path| PrivateKey::from_bytes(&read(path))).transpose()?;
            let status = board(address)?.status(key.as_ref(), evaluator(through)?)?;
            let kind =
                |problem: &Option<rhibe::Error>| shown(problem.as_ref().map(|it| it.kind().name()));
            let listed = status.evaluators.iter().flat_map(|it| fields![it.url, kind(&it.problem)]);
            let facts = [
                kind(&status.problem),
                shown(status.problem.as_ref()),
                shown(status.fingerprint),
                shown(status.period),
                shown(status.period_seconds),
                shown(status.published.map(u8::from)),
                shown(status.identity.as_ref()),
            ];
            facts.into_iter().chain(listed).collect()
        }
        ["keyring-key", address, key, period, out] => {
            let key = load!(PrivateKey, key);
            let board = Board::at(Address::parse(address)?.pin(key.fingerprint())?)?;
            let keyring = Keyring::new(&board.transport(Web::default()), [key])?;
            write(out, keyring.key(number(period))?.to_bytes());
            fields![keyring.board().address()]
        }
        ["read", address, through, cache, most, saved, aad, piece, input, out, ref keys @ ..] => {
            let board =
                given(cache).map(FolderCache::new).into_iter().fold(board(address)?, Board::cache);
            let keys = keys.iter().map(|path| ReaderKey::from_bytes(&read(path)));
            let mut keyring = Keyring::new(&board, keys.collect::<Result<Vec<_>>>()?)?;
            if let Some(own) = evaluator(through)? {
                keyring = keyring.evaluator(own);
            }
            if let Some(count) = given(most) {
                keyring = keyring.max_keys(count.parse().unwrap());
            }
            if let Some(folder) = given(saved) {
                keyring = keyring.key_cache(FolderCache::new(folder));
            }
            let (aad, input, mut output) = (aad.as_bytes(), read(input), Vec::new());
            match piece {
                "0" => output = keyring.decrypt_with(&input, aad)?,
                "all" => keyring.decrypt_stream(&input[..], &mut output, aad)?,
                _ => output = pushed(keyring.decryptor(aad)?, &input, piece)?,
            }
            write(out, output)
        }
        ["time-read", address, key, input, count] => {
            thread_local!(static KEPT: RefCell<Option<(String, Keyring)>> = RefCell::default());
            let keyring = match KEPT.take() {
                Some((kept, keyring)) if kept == address => keyring,
                _ => Keyring::new(&board(address)?, [load!(ReaderKey, key)])?,
            };
            let (sealed, start) = (read(input), Instant::now());
            (0..number(count)).try_for_each(|_| keyring.decrypt(&sealed).map(drop))?;
            let elapsed = start.elapsed().as_nanos();
            KEPT.set(Some((address.into(), keyring)));
            fields![elapsed]
        }
        _ => return Ok(None),
    }))
}
