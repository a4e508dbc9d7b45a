//! A long stream from memory to memory, against age and bare AES-GCM.

use std::io::{self, Write};
use std::iter::once;

use age::x25519::Identity;
use rhibe::EncryptOptions;
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};

use crate::Result;
use crate::clock::{Entrant, race, timed};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Better, Within};
use crate::system::{IDENTITY, PERIOD, System};

pub const LENGTH: usize = 64 << 20;
const CHUNK: usize = 64 << 10;
pub const ROUNDS: usize = 31;

/// Writes to a buffer that is kept between rounds, so that page faults are not timed.
pub fn streaming<'a>(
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

/// Copies each chunk to the sink, and seals or opens it there. It has no header to make or read.
pub fn bare(input: &[u8], sink: &mut Vec<u8>, is_sealing: bool) -> Result {
    let key = LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &[1; 32]).map_err(|_| "no key")?);
    let size = if is_sealing { CHUNK } else { CHUNK + AES_256_GCM.tag_len() };
    for (chunk, number) in input.chunks(size).zip(0u128..) {
        let nonce = Nonce::assume_unique_for_key(number.to_le_bytes()[..12].try_into()?);
        let start = sink.len();
        sink.extend_from_slice(chunk);
        if is_sealing {
            let tag = key.seal_in_place_separate_tag(nonce, Aad::empty(), &mut sink[start..]);
            sink.extend_from_slice(tag.map_err(|_| "too long")?.as_ref());
        } else {
            let opened = key.open_in_place(nonce, Aad::empty(), &mut sink[start..]);
            let end = start + opened.map_err(|_| "altered")?.len();
            sink.truncate(end);
        }
    }
    Ok(())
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
        for (system, &time) in systems.iter().zip(&times[2..]) {
            let ours = (measure, system.name, Seconds(time));
            report.add(ours, ("age", Seconds(times[0])), Better(2.0));
            report.add(ours, ("bare AES-GCM", Seconds(times[1])), Within(1.25));
        }
        Ok(())
    };

    let mut entrants =
        vec![streaming(None, age_encrypt), streaming(None, |sink| bare(plaintext, sink, true))];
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
    let mut sealed = Vec::new();
    bare(plaintext, &mut sealed, true)?;
    entrants.push(streaming(Some(plaintext), move |sink| bare(&sealed, sink, false)));
    for System { params, key, .. } in &systems {
        let ciphertext = params.encrypt(IDENTITY, PERIOD, plaintext)?;
        entrants.push(streaming(Some(plaintext), move |sink| {
            Ok(params.decrypt_stream(key, &ciphertext[..], sink, &[])?)
        }));
    }
    compare("Decrypt 64 MiB", entrants)
}
