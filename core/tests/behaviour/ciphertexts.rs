//! The envelope: what it carries, and that any change to it is refused.

use rhibe::{Decryptor, EncryptOptions, ErrorKind, inspect, limits};

use crate::support::{CHUNK, Org, TAG, kind, message, pattern, quick_suites, suites};

const ALICE: &str = "eng/alice";

#[track_caller]
fn assert_refused(org: &Org, ciphertext: &[u8]) {
    let kind = kind(org.params.decrypt(&org.key, ciphertext));
    assert!(matches!(kind, ErrorKind::Decryption | ErrorKind::Format | ErrorKind::Mismatch));
}

#[test]
fn a_flipped_bit_in_any_byte_is_refused() {
    for suite in suites() {
        let org = Org::new(suite);
        let sent = org.params.encrypt([ALICE, "eng"], 7, b"note").unwrap();
        for position in 0..sent.len() {
            let mut altered = sent.clone();
            altered[position] ^= 1 << (position % 8);
            assert_refused(&org, &altered);
        }
    }
}

#[test]
fn any_truncation_or_addition_is_refused() {
    for suite in suites() {
        let org = Org::new(suite);
        let sent = org.params.encrypt(ALICE, 7, b"note").unwrap();
        (0..sent.len()).for_each(|length| assert_refused(&org, &sent[..length]));
        for extra in [&[0][..], b"\n", &[0; TAG], &sent] {
            assert_refused(&org, &[&sent, extra].concat());
        }
    }
}

#[test]
fn chunks_cannot_be_reordered_repeated_dropped_or_borrowed() {
    for suite in suites() {
        let org = Org::new(suite);
        let encrypt = || org.params.encrypt(ALICE, 7, &pattern(3 * CHUNK)).unwrap();
        let (sent, other) = (encrypt(), encrypt());
        let start = sent.len() - 3 * (CHUNK + TAG);
        let chunks: Vec<_> =
            sent[start..].chunks(CHUNK + TAG).chain(other[start..].chunks(CHUNK + TAG)).collect();
        let arranged = |order: &[usize]| {
            order.iter().fold(sent[..start].to_vec(), |all, &i| [&all, chunks[i]].concat())
        };
        assert_eq!(arranged(&[0, 1, 2]), sent);
        for order in [&[1, 0, 2][..], &[0, 2, 1], &[0, 1], &[0, 2], &[0, 0, 1, 2], &[0, 4, 2], &[]]
        {
            assert_refused(&org, &arranged(order));
        }

        // Nothing past the damage is written, and the stream stays failed.
        let (mut stream, mut out) = (org.params.decryptor(&org.key, b"").unwrap(), Vec::new());
        assert_eq!(kind(stream.update(&arranged(&[0, 2, 1]), &mut out)), ErrorKind::Decryption);
        assert_eq!(kind(stream.finish(&mut out)), ErrorKind::InvalidInput);
        assert_eq!(out, pattern(CHUNK));
    }
}

#[test]
fn every_length_near_a_line_or_chunk_boundary_round_trips() {
    for suite in quick_suites() {
        let org = Org::new(suite);
        for length in (0..100).chain(CHUNK - 2..CHUNK + 3).chain(2 * CHUNK - 1..2 * CHUNK + 2) {
            for armor in [false, true] {
                let (plaintext, options) = (pattern(length), EncryptOptions::new().armor(armor));
                let mut sent = Vec::new();
                org.params.encrypt_stream(ALICE, 7, &plaintext[..], &mut sent, options).unwrap();
                let predicted = org.params.encryptor(ALICE, 7, options).unwrap();
                assert_eq!(predicted.ciphertext_len(length as u64), sent.len() as u64);
                assert_eq!(inspect(&sent).unwrap().plaintext_size, Some(length as u64));
                let mut opened = Vec::new();
                org.params.decrypt_stream(&org.key, &sent[..], &mut opened, b"").unwrap();
                assert_eq!(opened, plaintext);
            }
        }
    }
}

#[test]
fn recipients_and_their_ancestors_read_and_nobody_else() {
    for suite in suites() {
        let org = Org::new(suite);
        let sender = org.params.sender_params();
        let options = EncryptOptions::new().aad(b"invoice");
        let sent = sender.encrypt_with(["ops", ALICE, "Eng/Alice"], 7, b"note", options).unwrap();
        assert_eq!(inspect(&sent).unwrap().recipients.len(), 2);
        assert_ne!(sender.encrypt(ALICE, 7, b"").unwrap(), sender.encrypt(ALICE, 7, b"").unwrap());

        let eng = org.derive(&org.eng_key, &org.update(&[], 7).unwrap()).unwrap();
        for key in [&org.key, &eng, &org.params.delegate(&eng, ALICE).unwrap()] {
            assert_eq!(sender.decrypt_with(key, &sent, b"invoice").unwrap(), b"note");
            assert_eq!(kind(sender.decrypt(key, &sent)), ErrorKind::Decryption);
        }
        let bob = org.derive(&org.bob, &org.update).unwrap();
        assert_eq!(kind(sender.decrypt_with(&bob, &sent, b"invoice")), ErrorKind::Mismatch);
        let upwards = sender.encrypt("eng", 7, b"note").unwrap();
        assert_eq!(kind(sender.decrypt(&org.key, &upwards)), ErrorKind::Mismatch);
    }
}

#[test]
fn the_most_recipients_work_and_one_more_is_refused() {
    for suite in quick_suites() {
        let org = Org::new(suite);
        let mut to: Vec<_> = (1..limits::MAX_RECIPIENTS).map(|i| i.to_string()).collect();
        to.push(ALICE.into());
        let sent = org.params.encrypt(&to, 7, b"note").unwrap();
        assert_eq!(org.params.decrypt(&org.key, &sent).unwrap(), b"note");
        to.push("one more".into());
        assert!(message(org.params.encrypt(&to, 7, b"note")).contains("1024"));
    }
}

#[test]
fn options_may_cross_a_catch_of_panics() {
    let options = EncryptOptions::new().armor(true);
    assert!(std::panic::catch_unwind(|| options.aad(b"by reference")).is_ok());
    assert!(std::panic::catch_unwind(move || options.aad(b"by value")).is_ok());
}

#[test]
fn opening_the_rest_of_a_message_never_outgrows_its_buffer() {
    let org = Org::new(quick_suites().next().unwrap());
    let (params, text) = (&org.params, pattern(70_000));
    for armor in [false, true] {
        let options = EncryptOptions::new().armor(armor);
        let sealed = params.encrypt_with(ALICE, 7, &text, options).unwrap();
        let (start, rest) = sealed.split_at(60_000);
        let mut decryptor = params.decryptor(&org.key, b"").unwrap();
        decryptor.update(start, &mut &mut [0_u8; 0][..]).unwrap();
        // A buffer that grew would have left plaintext behind.
        let opened = decryptor.open(rest).unwrap().plaintext;
        assert_eq!(opened.capacity(), rest.len() + Decryptor::MAX_BUFFERED);
        assert!(opened == text);
    }
}
