//! The commands that sign, and that say who wrote.

use rhibe::{
    DecryptionKey, EncryptOptions, Keyring, PrivateKey, PublicParams, ReadOptions, Result,
};

use crate::boards::{board, shown};
use crate::fields::{given, number, pushed, read, sealed, write};

/// The owner is a keyring, or parameters with a key.
macro_rules! opened {
    ($fields:expr, $owner:expr $(, $key:expr)?) => {{
        let (owner, &[aad, sender, since, piece, input, out, ref to @ ..]) = ($owner, $fields) else { panic!() };
        let (since, input, mut output) = (given(since).map(number), read(input), Vec::new());
        let options = ReadOptions::new().aad(aad.as_bytes()).sender(given(sender)).since(since);
        let origin = match piece {
            "0" => {
                let message = owner.open($($key,)? &input, options)?;
                output = message.plaintext;
                message.origin
            }
            "all" => owner.open_stream($($key,)? &input[..], &mut output, options)?,
            _ => {
                let mut stream = owner.decryptor($($key,)? aad.as_bytes())?;
                stream.expect_sender(sender, since)?;
                to.iter().try_for_each(|recipient| stream.expect_recipient(recipient))?;
                return Ok(Some(write(out, pushed(stream, &input, piece)?)));
            }
        };
        write(out, output);
        fields![shown(origin.sender), origin.recipient, origin.period]
    }};
}

fn keyring(address: &str, keys: &[&str]) -> Result<Keyring> {
    let keys = keys.iter().map(|path| PrivateKey::from_bytes(&read(path)));
    Keyring::new(&board(address)?, keys.collect::<Result<Vec<_>>>()?)
}

/// `None` if the command is not one of these.
pub fn run(command: &[&str]) -> Result<Option<Vec<String>>> {
    Ok(Some(match *command {
        ["seal", params, key, aad, armor, piece, input, out, ref to @ ..] => {
            let key = load!(DecryptionKey, key);
            let options = EncryptOptions::new().aad(aad.as_bytes()).armor(armor == "1");
            write(out, sealed(params, to, key.period(), piece, input, options.signer(&key))?)
        }
        ["open", params, key, ref rest @ ..] => {
            opened!(rest, load!(PublicParams, params), &load!(DecryptionKey, key))
        }
        ["sign", params, key, armor, piece, input, out] => {
            let (params, key) = (load!(PublicParams, params), load!(DecryptionKey, key));
            match (piece, armor) {
                ("0", "0") => write(out, params.sign(&key, &read(input))?),
                _ => write(out, params.sign_stream(&key, &read(input)[..], armor == "1")?),
            }
        }
        ["verify", params, signature, sender, since, piece, input] => {
            let (params, since) = (load!(PublicParams, params), given(since).map(number));
            match piece {
                "0" => fields![params.verify(&read(signature), &read(input), sender, since)?],
                _ => fields![params.verify_stream(
                    &read(signature),
                    &read(input)[..],
                    sender,
                    since
                )?],
            }
        }
        ["keyring-encrypt", address, sign, piece, input, out, to, ref keys @ ..] => {
            let (keyring, input, mut output) = (keyring(address, keys)?, read(input), Vec::new());
            let options = EncryptOptions::new();
            match (sign, piece) {
                ("0", _) => output = keyring.board().encrypt(to, &input)?,
                (_, "0") => output = keyring.encrypt_signed(to, &input)?,
                (_, "all") => {
                    keyring.encrypt_stream_signed(to, &input[..], &mut output, options)?
                }
                _ => {
                    let mut stream = keyring.encryptor_signed(to, options)?;
                    let mut pieces = input.chunks(piece.parse().unwrap());
                    pieces.try_for_each(|piece| stream.update(piece, &mut output))?;
                    stream.finish(&mut output)?;
                }
            }
            write(out, output)
        }
        ["keyring-open", address, key, ref rest @ ..] => opened!(rest, keyring(address, &[key])?),
        _ => return Ok(None),
    }))
}
