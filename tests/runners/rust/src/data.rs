//! The commands that seek, that make and open batches, and that encrypt again.

use std::fs::File;

use rhibe::{DecryptionKey, Keyring, PrivateKey, ReadOptions, ReencryptOptions, Result};

use crate::boards::{board, shown};
use crate::fields::{given, number, read, write};

fn keyring(address: &str, key: &str) -> Result<Keyring> {
    Keyring::new(&board(address)?, [load!(PrivateKey, key)])
}

/// Calls a keyring, or parameters with a key.
macro_rules! owner {
    ($address:expr, $key:expr, $call:ident($($argument:expr),*)) => {
        match $key.ends_with(".saved") {
            true => board($address)?.sender_params()?.$call(&load!(DecryptionKey, $key), $($argument),*),
            false => keyring($address, $key)?.$call($($argument),*),
        }
    };
}

fn lines(path: &str) -> Vec<Option<Vec<u8>>> {
    String::from_utf8(read(path)).unwrap().lines().map(|line| given(line).map(Into::into)).collect()
}

fn lent(items: &[Option<Vec<u8>>]) -> Vec<Option<&[u8]>> {
    items.iter().map(Option::as_deref).collect()
}

fn save(path: &str, items: impl Iterator<Item = Option<Vec<u8>>>) -> Vec<String> {
    let line = |item: Option<Vec<u8>>| [item.unwrap_or(b"-".into()), b"\n".into()].concat();
    write(path, items.flat_map(line).collect::<Vec<_>>())
}

fn hex(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| format!("{byte:02x}").into_bytes()).collect()
}

fn unhex(digits: Vec<u8>) -> Vec<u8> {
    digits
        .chunks(2)
        .map(|it| u8::from_str_radix(str::from_utf8(it).unwrap(), 16).unwrap())
        .collect()
}

/// `None` if the command is not one of these.
pub fn run(command: &[&str]) -> Result<Option<Vec<String>>> {
    Ok(Some(match *command {
        ["seek", address, key, aad, sender, since, input, out, ref reads @ ..] => {
            let options = ReadOptions::new().aad(aad.as_bytes()).sender(given(sender));
            let (options, file) = (options.since(given(since).map(number)), File::open(input)?);
            let (mut reader, mut output) =
                (owner!(address, key, reader(file, options))?, Vec::new());
            for read in reads.chunks(2) {
                let mut piece = vec![0; read[1].parse().unwrap()];
                let length = reader.read_at(number(read[0]), &mut piece)?;
                output.extend(&piece[..length]);
            }
            write(out, output);
            let facts = reader
                .origin()
                .map(|it| fields![shown(it.sender.as_ref()), it.recipient, it.period]);
            [fields![shown(reader.length())], facts.unwrap_or_default()].concat()
        }
        ["batch", address, period, input, out, aad, ref to @ ..] => {
            let (board, cells, aad) = (board(address)?, lines(input), given(aad).map(lines));
            let aad: Option<Vec<_>> =
                aad.as_ref().map(|it| lent(it).into_iter().flatten().collect());
            let (cells, aad) = (&lent(&cells), aad.as_deref());
            let batch = match given(period).map(number) {
                Some(period) => board.sender_params()?.encrypt_batch(to, period, cells, aad)?,
                None => board.encrypt_batch(to, cells, aad)?,
            };
            write(out, &batch.header);
            save(&format!("{out}.records"), batch.records.iter().map(|record| record.map(hex)));
            fields![batch.records.len()]
        }
        ["open-batch", address, key, header, records, aad, piece, out] => {
            let (opened, aad) =
                (owner!(address, key, open_batch(&read(header)))?, given(aad).map(lines));
            let aad: Option<Vec<_>> =
                aad.as_ref().map(|it| lent(it).into_iter().flatten().collect());
            let records: Vec<_> = lines(records).into_iter().map(|it| it.map(unhex)).collect();
            if piece == "0" {
                let cells = opened.decrypt_many(&lent(&records), aad.as_deref())?;
                return Ok(Some(save(out, cells.iter().map(|cell| cell.map(Into::into)))));
            }
            let one = |(at, record): (usize, Option<&[u8]>)| {
                record
                    .map(|it| opened.decrypt(it, aad.as_ref().map_or(&[], |aad| aad[at])))
                    .transpose()
            };
            let cells = lent(&records).into_iter().enumerate().map(one);
            save(out, cells.collect::<Result<Vec<_>>>()?.into_iter())
        }
        [
            "reencrypt",
            address,
            key,
            aad,
            after,
            to,
            new,
            new_key,
            armor,
            drop,
            allow,
            input,
            out,
        ] => {
            let options =
                ReencryptOptions::new().aad(aad.as_bytes()).after(given(after).map(number));
            let options = options.armor(given(armor).map(|flag| flag == "1"));
            let options = options.drop_signature(drop == "1").allow_unreadable(allow == "1");
            let options = given(to).into_iter().fold(options, |options, to| options.to([to]));
            let options = match (given(new), given(new_key)) {
                (Some(address), Some(key)) => options.to_keyring(&keyring(address, key)?),
                (Some(address), None) => options.to_board(&board(address)?),
                _ => options,
            };
            let mut output = Vec::new();
            let changed =
                keyring(address, key)?.reencrypt(&read(input)[..], &mut output, &options)?;
            write(out, output);
            fields![u8::from(changed)]
        }
        _ => return Ok(None),
    }))
}
