//! Signatures. What a recipient can forge with the payload key is in `test_format_signatures.py`.

use std::io::Read;

use rhibe::ErrorKind::{Decryption, InvalidInput, Mismatch, Revoked, Signature};
use rhibe::{
    Backend, DataDigest, DecryptionKey, EncryptOptions, ReadOptions, Scheme, Suite, inspect,
};

use crate::support::{CHECKSUM, Org, forge, kind, message, pattern, quick_suites, replace, suites};

const BLOCK: usize = 128 * 1024;

fn quick() -> Org {
    Org::new(Suite::new(Scheme::HistoryFree, Some(Backend::InsecureExponent)).unwrap())
}

fn seal(org: &Org, key: &DecryptionKey, text: &[u8]) -> Vec<u8> {
    let options = EncryptOptions::new().signer(key);
    org.params.encrypt_with("eng/alice", key.period(), text, options).unwrap()
}

fn from(sender: &str) -> ReadOptions<'_> {
    ReadOptions::new().sender(sender).since(7)
}

#[test]
fn a_text_of_any_length_comes_back_with_its_sender() {
    let org = quick();
    let head = 73 + 256 * 3 + 5 * 32;
    for length in [0, 1, 65536 - head - 64, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK, 3 * BLOCK + 9] {
        let (text, options) = (pattern(length), EncryptOptions::new().signer(&org.key));
        let sealed = seal(&org, &org.key, &text);
        let mut stream = org.params.encryptor("eng/alice", 7, options).unwrap();
        assert_eq!(stream.ciphertext_len(length as u64), sealed.len() as u64);
        let opened = org.params.open(&org.key, &sealed, from("eng/alice")).unwrap();
        assert!(
            opened.plaintext == text && opened.origin.sender.as_ref() == Some(org.key.identity())
        );

        let (mut armored, mut read) = (Vec::new(), Vec::new());
        org.params
            .encrypt_stream("eng/alice", 7, &text[..], &mut armored, options.armor(true))
            .unwrap();
        let mut pushed = Vec::new();
        text.chunks(50_000).for_each(|piece| stream.update(piece, &mut pushed).unwrap());
        stream.finish(&mut pushed).unwrap();
        for form in [sealed, armored, pushed] {
            let stream = org.params.decryptor(&org.key, b"").unwrap();
            stream.into_reader(&form[..]).read_to_end(&mut read).unwrap();
            org.params.open_stream(&org.key, &form[..], &mut read, from("eng/alice")).unwrap();
        }
        assert!(read == text.repeat(6));
    }
}

#[test]
fn every_changed_byte_and_every_cut_is_refused() {
    let org = quick();
    let sealed = seal(&org, &org.key, b"hello");
    for at in 0..sealed.len() {
        let mut altered = sealed.clone();
        altered[at] ^= 1 << (at % 8);
        assert!(org.params.decrypt(&org.key, &altered).is_err(), "{at}");
        assert!(org.params.decrypt(&org.key, &sealed[..at]).is_err(), "{at}");
    }
    // Without its mark, the signature would be the start of an unsigned text.
    let mut unmarked = sealed.clone();
    unmarked[10] = 8;
    assert_eq!(kind(org.params.decrypt(&org.key, &unmarked)), Decryption);

    for org in quick_suites().map(Org::new) {
        let signature = org.params.sign(&org.key, b"hello").unwrap();
        let verify = |it: &[u8]| org.params.verify(it, b"hello", "eng/alice", Some(0));
        assert_eq!(verify(&signature).unwrap(), 7);
        for at in 0..signature.len() - CHECKSUM {
            assert!(verify(&forge(&signature, |it| it[at] ^= 0x20 >> (at % 3))).is_err(), "{at}");
        }
    }
}

#[test]
fn a_signature_holds_for_its_data_alone_whole_or_streamed() {
    let (org, data) = (quick(), pattern(BLOCK + 1));
    let streamed = |armor| org.params.sign_stream(&org.key, &data[..], armor).unwrap();
    let digest = |data: &[u8]| {
        let mut digest = DataDigest::default();
        data.chunks(1000).for_each(|piece| digest.update(piece));
        digest
    };
    let (whole, in_pieces) =
        (org.params.sign(&org.key, &data), org.params.sign_digest(&org.key, digest(&data), false));
    for signature in [whole.unwrap(), streamed(false), streamed(true), in_pieces.unwrap()] {
        let verify = |data: &[u8]| {
            let whole = org.params.verify(&signature, data, "eng/alice", Some(7));
            let streamed = org.params.verify_stream(&signature, data, "eng/alice", Some(7));
            let in_pieces =
                org.params.verify_digest(&signature, digest(data), "eng/alice", Some(7));
            [whole, streamed, in_pieces].map(|result| result.map_err(|error| error.kind()))
        };
        assert_eq!(verify(&data), [Ok(7); 3]);
        for other in [&data[..BLOCK], &data[1..], b""] {
            assert_eq!(verify(other), [Err(Signature); 3]);
        }
    }
}

#[test]
fn a_signature_serves_no_other_system_period_or_name() {
    for suite in quick_suites() {
        let (org, other) = (Org::new(suite), Org::new(suite));
        let signature = org.params.sign(&org.key, b"hello").unwrap();
        let verify =
            |org: &Org, it: &[u8], name| kind(org.params.verify(it, b"hello", name, Some(0)));
        assert_eq!(verify(&other, &signature, "eng/alice"), Mismatch);
        let [own, others] = [&org, &other].map(|it| *it.params.fingerprint().as_bytes());
        let moved = forge(&signature, |it| replace(it, &own, &others));
        assert_eq!(verify(&other, &moved, "eng/alice"), Signature);
        let later = forge(&signature, |it| {
            replace(it, b"alice\0\0\0\0\0\0\0\x07", b"alice\0\0\0\0\0\0\0\x08")
        });
        assert_eq!(verify(&org, &later, "eng/alice"), Signature);

        // Her sibling and her child relabel their keys, and her parent signs as it may.
        let eng = org.derive(&org.eng_key, &org.root.update_for(7).unwrap()).unwrap();
        let [hers, sibling] =
            ["eng/alice", "eng/carol"].map(|it| org.params.delegate(&eng, it).unwrap());
        let sibling = forge(&sibling.to_bytes(), |it| replace(it, b"carol", b"alice"));
        let child =
            forge(&org.params.delegate(&org.key, "eng/alice/x").unwrap().to_bytes(), |it| {
                let name = it.windows(5).position(|it| it == b"alice").unwrap();
                it.drain(name + 5..name + 7);
                it[name - 6] = 2;
                let element = (it.len() - name - 13) / 5;
                it.drain(it.len() - 2 * element..it.len() - element);
            });
        for key in [sibling, child].map(|it| DecryptionKey::from_bytes(&it).unwrap()) {
            assert_eq!(key.identity(), org.key.identity());
            assert_eq!(
                verify(&org, &org.params.sign(&key, b"hello").unwrap(), "eng/alice"),
                Signature
            );
            assert_eq!(kind(org.params.decrypt(&org.key, &seal(&org, &key, b"hello"))), Signature);
        }
        org.params.open(&org.key, &seal(&org, &hers, b"hello"), from("eng/alice")).unwrap();
    }
}

#[test]
fn a_revoked_key_signs_only_for_a_verifier_who_asks_for_its_period() {
    for org in quick_suites().map(Org::new) {
        let now = org.params.current_period().unwrap();
        let key = |of, period| org.derive(of, &org.update(&[&org.eng], period)?);
        // A Unix time, given once in place of a period.
        let far_ahead = key(&org.bob, now * 86_400).unwrap();
        org.eng.revoke("bob", Some(now - 1)).unwrap();
        assert_eq!(kind(key(&org.bob, now - 1)), Revoked);
        for (bobs, words) in
            [(key(&org.bob, now - 2).unwrap(), "`since`"), (far_ahead, "none after")]
        {
            let (period, signature) = (bobs.period(), org.params.sign(&bobs, b"").unwrap());
            let (sealed, alices) = (seal(&org, &bobs, b"hello"), key(&org.alice, period).unwrap());
            assert!(message(org.params.verify(&signature, b"", "eng/bob", None)).contains(words));
            assert!(message(org.params.open(&alices, &sealed, ReadOptions::new())).contains(words));
            assert_eq!(org.params.decrypt(&alices, &sealed).unwrap(), b"hello");
            assert_eq!(
                org.params.verify(&signature, b"", "eng/bob", Some(period)).unwrap(),
                period
            );
            org.params.open(&alices, &sealed, from("eng/bob").since(period)).unwrap();
        }
        for period in [now - 1, now, now + 1] {
            let signature = org.params.sign(&key(&org.alice, period).unwrap(), b"").unwrap();
            assert_eq!(org.params.verify(&signature, b"", "eng/alice", None).unwrap(), period);
        }
    }
}

#[test]
fn a_stream_that_expects_a_sender_releases_nothing_else() {
    let org = quick();
    let text = pattern(3 * BLOCK);
    let new = || org.params.decryptor(&org.key, b"").unwrap();
    let signed = seal(&org, &org.key, &text);
    for sealed in [&signed, &org.params.encrypt("eng/alice", 7, &text).unwrap()] {
        let (mut stream, mut written) = (new(), Vec::new());
        stream.expect_sender("eng/bob", Some(7)).unwrap();
        assert_eq!((kind(stream.update(sealed, &mut written)), written.len()), (Signature, 0));
    }
    // A call that fails must not leave a stream that takes any sender.
    let (mut late, mut misspelt) = (new(), new());
    late.update(&signed[..60], &mut Vec::new()).unwrap();
    assert_eq!(kind(late.expect_sender("eng/bob", None)), InvalidInput);
    assert_eq!(kind(misspelt.expect_sender("eng//bob", None)), InvalidInput);
    assert_eq!(kind(late.update(&signed[60..], &mut Vec::new())), InvalidInput);
    assert_eq!(kind(misspelt.update(&signed, &mut Vec::new())), InvalidInput);
}

#[test]
fn only_a_recipient_learns_anything_of_the_sender() {
    let org = quick();
    let deep = org.params.delegate(&org.key, format!("eng/alice/{}", "x".repeat(255))).unwrap();
    let [short, long] = [&org.key, &deep].map(|key| seal(&org, key, b"hello"));
    assert_eq!(inspect(&short).unwrap(), inspect(&long).unwrap());
    assert!(!long.windows(8).any(|window| window == b"xxxxxxxx"));
}

#[test]
fn a_key_that_cannot_sign_is_refused_at_once() {
    let (org, other) = (quick(), quick());
    let signer = |key| EncryptOptions::new().signer(key);
    assert_eq!(kind(org.params.encryptor("eng", 8, signer(&org.key))), Mismatch);
    assert_eq!(kind(org.params.encryptor("eng", 7, signer(&other.key))), Mismatch);
    assert_eq!(kind(org.params.sign_stream(&other.key, std::io::repeat(0), false)), Mismatch);
    let clt13 = Org::new(suites().find(|it| it.backend == Backend::InsecureClt13).unwrap());
    assert!(message(clt13.params.sign(&clt13.key, b"")).contains("no signatures"));
}
