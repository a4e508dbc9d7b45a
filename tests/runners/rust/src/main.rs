//! The Rust runner of the cross-language suite. ../README.md gives the protocol.
#![allow(clippy::unwrap_used, clippy::panic)]

#[macro_use]
mod fields;
mod boards;
mod data;
mod quorums;
#[rustfmt::skip]
mod regular;
mod signatures;

use std::cell::RefCell;
use std::time::Instant;

use rhibe::{
    DecryptionKey, EncryptOptions, Evaluator, EvaluatorKey, PrivateKey, PublicParams, Result,
    UpdateKey, Value,
};

use crate::fields::{Fields, number, pushed, read, sealed, write};

fn main() {
    for line in std::io::stdin().lines() {
        let answer = match run(&line.unwrap().split('\t').collect::<Vec<_>>()) {
            Ok(results) => [fields!["ok"], results].concat(),
            Err(error) => {
                let mut answer = fields!["error", error.kind().name(), error];
                answer.extend(error.revoked_level().map(|level| level.to_string()));
                answer.extend(
                    error.mismatch().iter().flat_map(|m| fields![m.subject, m.expected, m.found]),
                );
                answer
            }
        };
        println!("{}", answer.join("\t").replace('\n', " "));
    }
}

fn run(command: &[&str]) -> Result<Vec<String>> {
    Ok(match *command {
        ["derive-split", params, key, update, service, out] => {
            let (params, key) = (load!(PublicParams, params), load!(PrivateKey, key));
            let derivation = params.begin_derive(&key, &load!(UpdateKey, update))?;
            let reply = match derivation.request() {
                Some(request) => load!(EvaluatorKey, service).evaluate(request)?,
                None => Vec::new(),
            };
            write(out, derivation.finish(&reply)?.to_bytes())
        }
        ["encrypt", params, period, aad, armor, piece, input, out, ref to @ ..] => {
            let options = EncryptOptions::new().aad(aad.as_bytes()).armor(armor == "1");
            write(out, sealed(params, to, number(period), piece, input, options)?)
        }
        ["decrypt", params, key, aad, piece, input, out] => {
            let (params, key) = (load!(PublicParams, params), load!(DecryptionKey, key));
            let (aad, input) = (aad.as_bytes(), read(input));
            let mut output = Vec::new();
            match piece {
                "0" => output = params.decrypt_with(&key, &input, aad)?,
                "all" => params.decrypt_stream(&key, &input[..], &mut output, aad)?,
                _ => output = pushed(params.decryptor(&key, aad)?, &input, piece)?,
            }
            write(out, output)
        }
        ["inspect", input] => (rhibe::inspect(&read(input))?.fields().into_iter())
            .map(|(name, value)| match value {
                Value::Text(text) => format!("{name}={text}"),
                Value::Number(number) => format!("{name}={number}"),
                Value::Flag(flag) => format!("{name}={}", u8::from(flag)),
                Value::List(texts) => format!("{name}={}", texts.join(",")),
            })
            .collect(),
        ["time-encrypt", params, identity, count] => time_encrypt(params, identity, number(count))?,
        _ => [boards::run, signatures::run, quorums::run, data::run]
            .into_iter()
            .find_map(|run| run(command).transpose())
            .unwrap_or_else(|| regular(command[0], &command[1..]))?,
    })
}

fn regular(command: &str, fields: &[&str]) -> Result<Vec<String>> {
    let mut fields = Fields::new(fields);
    regular::run(command, &mut fields).map(|()| fields.finish())
}

fn time_encrypt(path: &str, identity: &str, count: u64) -> Result<Vec<String>> {
    thread_local!(static KEPT: RefCell<Option<(String, PublicParams)>> = RefCell::default());
    let params = match KEPT.take() {
        Some((kept, params)) if kept == path => params,
        _ => load!(PublicParams, path),
    };
    let start = Instant::now();
    (0..count).try_for_each(|_| params.encrypt(identity, 7, &[0; 1024]).map(drop))?;
    let elapsed = start.elapsed().as_nanos();
    KEPT.set(Some((path.into(), params)));
    Ok(fields![elapsed])
}
