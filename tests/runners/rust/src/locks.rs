//! The commands that take a passphrase.

use rhibe::{Authority, DecryptionKey, EvaluatorKey, PrivateKey, PublicParams, Result, Setup};

use crate::fields::{given, read, write};

/// `None` if the command is not one of these.
pub fn run(command: &[&str]) -> Result<Option<Vec<String>>> {
    let nothing = |_: Authority| Vec::new();
    Ok(Some(match *command {
        ["lock", kind, input, passphrase, out] => {
            let locked = match kind {
                "private-key" => load!(PrivateKey, input).lock(passphrase),
                "decryption-key" => load!(DecryptionKey, input).lock(passphrase),
                "evaluator-key" => load!(EvaluatorKey, input).lock(passphrase),
                _ => load!(Authority, input).lock(passphrase),
            };
            write(out, locked?)
        }
        ["unlock", kind, input, passphrase, out] => {
            let data = &read(input);
            let clear = match kind {
                "private-key" => PrivateKey::from_locked(data, passphrase)?.to_bytes(),
                "decryption-key" => DecryptionKey::from_locked(data, passphrase)?.to_bytes(),
                "evaluator-key" => EvaluatorKey::from_locked(data, passphrase)?.to_bytes(),
                _ => Authority::from_locked(data, passphrase)?.to_bytes()?,
            };
            write(out, clear)
        }
        ["locked-setup", path, scheme, passphrase] => {
            let setup = Setup::new(scheme.parse()?).capacity(2).path(path).passphrase(passphrase);
            nothing(Authority::setup(setup)?)
        }
        ["locked-create", path, params, key, passphrase] => {
            let authority =
                Authority::create(&load!(PublicParams, params), &load!(PrivateKey, key))?;
            nothing(authority.store_locked(path, passphrase)?)
        }
        ["locked-import", path, export, passphrase] => {
            nothing(Authority::from_locked(&read(export), passphrase)?.store_at(path)?)
        }
        ["set-passphrase", path, old, new, out] => {
            let authority = Authority::open_locked(path, old)?;
            let before = authority.is_locked()?;
            authority.set_passphrase(given(new))?;
            write(out, authority.to_bytes()?);
            fields![u8::from(before), u8::from(authority.is_locked()?)]
        }
        _ => return Ok(None),
    }))
}
