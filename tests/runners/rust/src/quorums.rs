//! The commands of a quorum.

use rhibe::{
    Authority, Evaluator, Keyring, PrivateKey, PublicParams, Quorum, Result, Setup, UpdateKey,
};

use crate::boards::board;
use crate::fields::{evaluator, keep, number, opened, read, write};

/// `None` if the command is not one of these.
pub fn run(command: &[&str]) -> Result<Option<Vec<String>>> {
    Ok(Some(match *command {
        ["quorum-setup", path, scheme, threshold, members, out] => {
            let setup = Setup::new(scheme.parse()?).capacity(4);
            let root = Authority::setup(
                setup.quorum(threshold.parse().unwrap(), members.parse().unwrap()),
            )?;
            let shares = root.evaluator_shares();
            for (share, number) in shares.iter().zip(1..) {
                write(&format!("{out}.{number}"), share.to_bytes());
            }
            keep(root, path).map(|()| fields![shares.len()])?
        }
        ["quorum", how, a, b, c, out, ref members @ ..] => {
            let members = members.iter().filter_map(|field| evaluator(field).transpose());
            let quorum = Quorum::new(members.collect::<Result<Vec<_>>>()?)?;
            let mut results = if how == "status" {
                let status = board(a)?.status(None, Some(Box::new(quorum.clone())))?;
                fields![u8::from(status.quorum_stands.unwrap())]
            } else {
                write(out, through(&quorum, how, [a, b, c])?)
            };
            let kind =
                |fault: Option<rhibe::Error>| fault.map_or("-", |it| it.kind().name()).into();
            results.extend(quorum.faults().into_iter().map(kind));
            results
        }
        _ => return Ok(None),
    }))
}

fn through(quorum: &Quorum, how: &str, [a, b, c]: [&str; 3]) -> Result<Vec<u8>> {
    let key = match how {
        "update" => {
            let authority = opened(a)?;
            let update = authority.update(number(b), Some(&load!(UpdateKey, c)), Some(quorum))?;
            return keep(authority, a).map(|()| update.to_bytes());
        }
        "key" => {
            let keyring = Keyring::new(&board(a)?, [load!(PrivateKey, b)])?;
            keyring.evaluator(quorum.clone()).key(number(c))
        }
        "derive" => {
            load!(PublicParams, a).derive(&load!(PrivateKey, b), &load!(UpdateKey, c), Some(quorum))
        }
        _ => {
            let derivation =
                load!(PublicParams, a).begin_derive(&load!(PrivateKey, b), &load!(UpdateKey, c))?;
            derivation.finish(&quorum.evaluate(derivation.request().unwrap())?)
        }
    };
    Ok(key?.to_bytes().to_vec())
}
