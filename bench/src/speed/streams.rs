//! A long stream from memory to memory, against age.

use std::io::{self, Write};
use std::iter::once;

use age::x25519::Identity;
use rhibe::EncryptOptions;

use crate::Result;
use crate::clock::{Entrant, race, timed};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::Better;
use crate::system::{IDENTITY, PERIOD, System};

const LENGTH: usize = 64 << 20;
const ROUNDS: usize = 15;

/// Writes to a buffer that is kept between rounds, so that page faults are not timed.
fn streaming<'a>(
    expected: Option<&'a [u8]>,
    work: impl Fn(&mut Vec<u8>) -> Result + 'a,
) -> Entrant<'a> {
    let mut sink = Vec::with_capacity(LENGTH + LENGTH / 64);
    Box::new(move |_| {
        sink.clear();
        let (result, seconds) = timed(|| work(&mut sink));
        result?;
        if sink.len() < LENGTH || expected.is_some_and(|expected| sink != expected) {
            return Err("a stream came out wrong".into());
        }
        Ok(seconds)
    })
}

pub fn measure(report: &mut Report) -> Result {
    let (systems, plaintext) = (System::all()?, &vec![0x5a; LENGTH][..]);
    #[expect(deprecated, reason = "like rhibe, this kind of age identity is not post-quantum")]
    let identity = Identity::generate();
    let recipient = identity.to_public();
    let age_encrypt = |sink: &mut Vec<u8>| {
        let mut writer =
            age::Encryptor::with_recipients(once(&recipient as _))?.wrap_output(sink)?;
        writer.write_all(plaintext)?;
        writer.finish()?;
        Ok(())
    };
    let mut compare = |measure, mut entrants: Vec<Entrant<'_>>| -> Result {
        let times = race(1, ROUNDS, &mut entrants)?;
        for (system, &time) in systems.iter().zip(&times[1..]) {
            let age = ("age", Seconds(times[0]));
            report.add((measure, system.name, Seconds(time)), age, Better(2.0));
        }
        Ok(())
    };

    let mut entrants = vec![streaming(None, age_encrypt)];
    for System { params, .. } in &systems {
        entrants.push(streaming(None, |sink| {
            Ok(params.encrypt_stream(IDENTITY, PERIOD, plaintext, sink, EncryptOptions::new())?)
        }));
    }
    compare("Encrypt 64 MiB", entrants)?;

    let mut ciphertext = Vec::new();
    age_encrypt(&mut ciphertext)?;
    let mut entrants = vec![streaming(Some(plaintext), |sink| {
        let decryptor = age::Decryptor::new_buffered(&ciphertext[..])?;
        io::copy(&mut decryptor.decrypt(once(&identity as _))?, sink)?;
        Ok(())
    })];
    for System { params, key, .. } in &systems {
        let ciphertext = params.encrypt(IDENTITY, PERIOD, plaintext)?;
        entrants.push(streaming(Some(plaintext), move |sink| {
            Ok(params.decrypt_stream(key, &ciphertext[..], sink, &[])?)
        }));
    }
    compare("Decrypt 64 MiB", entrants)
}
