//! The commands that use a board.

use std::cell::RefCell;
use std::time::Instant;

use rhibe::{Board, EncryptOptions, FolderCache, Keyring, PrivateKey, ReaderKey, Result};
use rhibe_http::Web;

use crate::fields::{evaluator, given, number, pushed, read, write};

pub fn board(address: &str) -> Result<Board> {
    Ok(Board::new(address)?.transport(Web::default()))
}

pub fn shown(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// `None` if the command is not one of these.
pub fn run(command: &[&str]) -> Result<Option<Vec<String>>> {
    Ok(Some(match *command {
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
