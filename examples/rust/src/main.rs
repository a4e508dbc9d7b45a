//! Alice writes to herself, in a system that has an evaluator.
//!
//! Run it beside `params.rhibe`, `alice.key` and `today.update`, with the service's URL in
//! `RHIBE_EVALUATOR` and the board's address in `RHIBE_BOARD`.

use std::fs::{self, File};
use std::{env, io, thread};

use rhibe::{
    Board, EncryptOptions, ExposedSecret, Keyring, PrivateKey, PublicParams, Step, Transport,
    UpdateKey,
};
use rhibe_http::{RemoteEvaluator, Web};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Profile {
    params: PublicParams,
    key: ExposedSecret<PrivateKey>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let saved = serde_json::to_string(&Profile {
        params: PublicParams::from_bytes(&fs::read("params.rhibe")?)?,
        key: ExposedSecret(PrivateKey::from_bytes(&fs::read("alice.key")?)?),
    })?;
    let Profile { params, key: ExposedSecret(alice) } = serde_json::from_str(&saved)?;

    let board = Board::new(env::var("RHIBE_BOARD")?)?.transport(Web::default());
    let keyring = Keyring::new(&board, [alice.clone()])?;
    let sealed = board.encrypt("alice", b"from the board")?;

    let mut task = keyring.begin_key_for(&sealed)?.ok_or("too short")?;
    loop {
        match task.step()? {
            Step::Send(request) => task.answer(Web::default().send(&request))?, // or await yours
            Step::Wait(time) => thread::sleep(time),
            Step::Done(_key) => break,
        }
    }
    println!("{}", String::from_utf8(keyring.decrypt(&sealed)?)?);

    let update = UpdateKey::from_bytes(&fs::read("today.update")?)?;
    let (today, url) = (update.period(), env::var("RHIBE_EVALUATOR")?);

    let evaluator = RemoteEvaluator::new(&url, RemoteEvaluator::DEFAULT_TIMEOUT)?;
    let key = params.derive(&alice, &update, Some(&evaluator))?;

    let encryptor = params.encryptor("alice", today, EncryptOptions::new().aad(b"2026"))?;
    let mut writer = encryptor.into_writer(File::create("report.rhibe")?);
    io::copy(&mut &b"a long report\n"[..], &mut writer)?;
    writer.finish()?;

    let mut reader = params.decryptor(&key, b"2026")?.into_reader(File::open("report.rhibe")?);
    io::copy(&mut reader, &mut io::stdout())?;

    let (options, rng) = (EncryptOptions::new(), &mut rand::rng());
    let ciphertext = params.encrypt_with_rng("alice", today, b"hello", options, rng)?;
    println!("{}", String::from_utf8(params.decrypt(&key, &ciphertext)?)?);
    Ok(())
}
