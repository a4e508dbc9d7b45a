//! The Rust runner of the cross-language suite. ../README.md gives the protocol.
#![allow(clippy::unwrap_used, clippy::panic)]

#[macro_use]
mod fields;
mod boards;
mod locks;
mod quorums;
mod signatures;

use std::cell::RefCell;
use std::time::Instant;

use rhibe::{
    Authority, DecryptionKey, EncryptOptions, Evaluator, EvaluatorKey, Identity, PrivateKey,
    PublicParams, Result, Setup, UpdateKey, Value,
};

use crate::fields::{
    borrowed, evaluator, given, keep, number, pushed, read, sealed, with_authority, write,
};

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
        ["version"] => fields![rhibe::VERSION],
        ["setup", path, scheme, backend, capacity, max_depth, seconds, case_sensitive, grow] => {
            let mut setup =
                Setup::new(scheme.parse()?).case_sensitive(case_sensitive == "1").grow(grow == "1");
            if let Some(backend) = given(backend) {
                setup = setup.backend(backend.parse()?);
            }
            if let Some(capacity) = given(capacity) {
                setup = setup.capacity(number(capacity));
            }
            if let Some(max_depth) = given(max_depth) {
                setup = setup.max_depth(max_depth.parse().unwrap());
            }
            if let Some(seconds) = given(seconds) {
                setup = setup.period_seconds(number(seconds));
            }
            keep(Authority::setup(setup)?, path)?
        }
        ["create", path, params, key, grow] => {
            let authority =
                Authority::create(&load!(PublicParams, params), &load!(PrivateKey, key))?;
            keep(authority.growing(grow == "1")?, path)?
        }
        ["import", path, export] => keep(load!(Authority, export), path)?,
        ["evaluator-key", path, out] => {
            let key = with_authority(path, |authority| Ok(authority.evaluator_key()))?;
            fields![u8::from(key.map(|key| write(out, key.to_bytes())).is_some())]
        }
        ["issue-many", path, out, ref names @ ..] => {
            let keys = with_authority(path, |authority| authority.issue_many(names))?;
            let save =
                |(i, key): (usize, &PrivateKey)| write(&format!("{out}.{i}"), key.to_bytes());
            keys.iter().enumerate().flat_map(save).collect()
        }
        ["updates", path, period, parent, through, out] => {
            let parent =
                given(parent).map(|path| UpdateKey::from_bytes(&read(path))).transpose()?;
            let updates = with_authority(path, |authority| {
                authority.updates(number(period), parent.as_ref(), borrowed(&evaluator(through)?))
            })?;
            for (i, update) in updates.iter().enumerate() {
                write(&format!("{out}.{i}"), update.to_bytes());
            }
            fields![updates.len()]
        }
        ["revoke", path, period, ref names @ ..] => {
            let period = given(period).map(number);
            let published = with_authority(path, |authority| match names {
                [name] => authority.revoke(name, period),
                _ => authority.revoke_many(names, period),
            })?;
            published.iter().map(u64::to_string).collect()
        }
        ["children", path] => (with_authority(path, Authority::children)?.iter())
            .flat_map(|child| {
                let revoked_from = child.revoked_from.map_or("-".into(), |from| from.to_string());
                fields![child.name, child.identity, child.index, revoked_from]
            })
            .collect(),
        ["derive", params, key, update, through, out] => {
            let (params, key) = (load!(PublicParams, params), load!(PrivateKey, key));
            let update = load!(UpdateKey, update);
            let derived = if let Some(path) = through.strip_prefix("split:") {
                let derivation = params.begin_derive(&key, &update)?;
                match derivation.request() {
                    Some(request) => {
                        derivation.finish(&load!(EvaluatorKey, path).evaluate(request)?)
                    }
                    None => derivation.finish(&[]),
                }
            } else {
                params.derive(&key, &update, borrowed(&evaluator(through)?))
            };
            write(out, derived?.to_bytes())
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
        ["load", kind, input, out, armor_out] => load(kind, input, out, armor_out)?,
        ["inspect", input] => (rhibe::inspect(&read(input))?.fields().into_iter())
            .map(|(name, value)| match value {
                Value::Text(text) => format!("{name}={text}"),
                Value::Number(number) => format!("{name}={number}"),
                Value::Flag(flag) => format!("{name}={}", u8::from(flag)),
                Value::List(texts) => format!("{name}={}", texts.join(",")),
            })
            .collect(),
        ["identity", ref names @ ..] => {
            let text = Identity::new(names)?.to_string();
            [fields![text], text.parse::<Identity>()?.names().to_vec()].concat()
        }
        ["time-encrypt", params, identity, count] => time_encrypt(params, identity, number(count))?,
        _ => [boards::run, signatures::run, locks::run, quorums::run]
            .into_iter()
            .find_map(|run| run(command).transpose())
            .unwrap_or_else(|| regular(command[0], &command[1..]))?,
    })
}

#[rustfmt::skip]
fn regular(command: &str, a: &[&str]) -> Result<Vec<String>> {
    Ok(match command {
        // [[[cog calls.rust() ]]]
        "params" => {
            let value = with_authority(a[0], |it| Ok(it.params().to_owned()))?;
            write(a[1], value.to_bytes())
        }
        "issue" => {
            let value = with_authority(a[0], |it| it.issue(a[1]))?;
            write(a[2], value.to_bytes())
        }
        "reissue" => {
            let value = with_authority(a[0], |it| it.reissue(a[1]))?;
            write(a[2], value.to_bytes())
        }
        "update" => {
            let value = with_authority(a[0], |it| it.update(number(a[1]), given(a[2]).map(|path| UpdateKey::from_bytes(&read(path))).transpose()?.as_ref(), borrowed(&evaluator(a[3])?)))?;
            write(a[4], value.to_bytes())
        }
        "grow" => {
            let () = with_authority(a[0], |it| it.grow())?;
            fields![]
        }
        "grows" => {
            let value = with_authority(a[0], |it| it.grows())?;
            fields![u8::from(value)]
        }
        "shard-count" => {
            let value = with_authority(a[0], |it| it.shard_count())?;
            fields![value]
        }
        "backup" => {
            let () = with_authority(a[0], |it| it.backup(a[1]))?;
            fields![]
        }
        "sender-params" => {
            let value = load!(PublicParams, a[0]).sender_params();
            write(a[1], value.to_bytes())
        }
        "delegate" => {
            let value = load!(PublicParams, a[0]).delegate(&load!(DecryptionKey, a[1]), a[2])?;
            write(a[3], value.to_bytes())
        }
        "normalize" => {
            let value = load!(PublicParams, a[0]).normalize(a[1])?;
            fields![value]
        }
        "period-at" => {
            let value = load!(PublicParams, a[0]).period_at(a[1].parse().unwrap())?;
            fields![value]
        }
        "evaluate" => {
            let value = load!(EvaluatorKey, a[0]).evaluate(&read(a[1]))?;
            write(a[2], value)
        }
        // [[[end]]]
        _ => panic!("unknown command {command:?}"),
    })
}

fn load(kind: &str, input: &str, out: &str, armor_out: &str) -> Result<Vec<String>> {
    macro_rules! saved {
        ($kind:ty, |$it:ident| $($property:expr),*) => {{
            let $it = load!($kind, input);
            write(out, $it.to_bytes());
            write(armor_out, $it.to_armor().as_bytes());
            fields![$it.suite(), $it.fingerprint() $(, $property)*]
        }};
    }
    macro_rules! key {
        ($kind:ty, $($property:ident),*) => {
            saved!($kind, |key| key.authority_id(), key.element_count(), $(key.$property()),*)
        };
    }
    Ok(match kind {
        "params" => saved!(
            PublicParams,
            |params| params.capacity(),
            params.max_depth(),
            params.period_seconds(),
            u8::from(params.case_sensitive()),
            u8::from(params.is_sender_only())
        ),
        "private-key" => key!(PrivateKey, identity),
        "update-key" => key!(UpdateKey, authority, period, revoked_count),
        "decryption-key" => key!(DecryptionKey, identity, period),
        "evaluator-key" => saved!(EvaluatorKey, |key|),
        _ => {
            let authority = load!(Authority, input);
            write(out, authority.to_bytes()?);
            write(armor_out, authority.to_armor()?.as_bytes());
            fields![authority.authority_id(), authority.identity()]
        }
    })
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
