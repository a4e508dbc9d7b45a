//! Forged inputs: those that a parser once got wrong, and those that the fuzzers found.

use std::io::{self, Read};

use rhibe::limits::{MAX_ADDRESS_BYTES, MAX_KEY_BYTES};
use rhibe::{Address, Authority, Backend, ErrorKind, PrivateKey, Scheme, Suite};

use crate::support::{CHECKSUM, Org, PREFIX, forge, message};

#[test]
fn an_export_holds_its_objects_in_binary_only() {
    let org = Org::new(Suite::new(Scheme::HistoryFree, None).unwrap());
    let evaluator = org.evaluator_key.as_ref().unwrap();
    let sized = |bytes: &[u8]| [&(bytes.len() as u64).to_be_bytes(), bytes].concat();
    for (authority, binary, armor) in [
        (&org.root, org.params.to_bytes(), org.params.to_armor()),
        (&org.root, evaluator.to_bytes().to_vec(), evaluator.to_armor().to_string()),
        (&org.eng, org.eng_key.to_bytes().to_vec(), org.eng_key.to_armor().to_string()),
    ] {
        let forged = forge(&authority.to_bytes().unwrap(), |bytes| {
            let field = sized(&binary);
            let start = bytes.windows(field.len()).position(|window| window == field).unwrap();
            bytes.splice(start..start + field.len(), sized(armor.as_bytes()));
        });
        assert!(message(Authority::from_bytes(&forged)).contains("armored or locked"));
    }
}

/// Only the trapdoor measures noise, so a key can pass its check and be too noisy to decrypt.
#[test]
fn a_noisy_clt13_secret_fails_cleanly() {
    let org = Org::new(Suite::new(Scheme::HistoryFree, Some(Backend::InsecureClt13)).unwrap());
    let export = Authority::create(&org.params, &org.eng_key).unwrap().to_bytes().unwrap();
    let top = org.root.update(7, None, None).unwrap();
    let ciphertext = org.params.encrypt("eng/dave", 7, b"hello").unwrap();
    let outcome = |byte: usize| {
        // The secret's low bytes come last, before four empty lists and four flags.
        let forged = forge(&export, |bytes| *bytes.iter_mut().nth_back(36 + byte).unwrap() ^= 1);
        let eng = Authority::from_bytes(&forged)?;
        let update = eng.update(7, Some(&top), None)?;
        org.params.decrypt(&org.params.derive(&eng.issue("dave")?, &update, None)?, &ciphertext)
    };
    let outcomes: Vec<_> = (0..40).map(|byte| outcome(byte).map_err(|e| e.kind())).collect();
    assert_eq!(outcomes.first(), Some(&Ok(b"hello".to_vec())));
    assert!(outcomes.contains(&Err(ErrorKind::Decryption)));
    assert_eq!(outcomes.last(), Some(&Err(ErrorKind::Verification)));
}

#[test]
fn an_endless_key_signature_or_message_is_refused_just_past_its_limit() {
    let org = Org::new(Suite::new(Scheme::HistoryFree, None).unwrap());
    for kind in [3, 5, 6, 9, 10, 12, 13, 14, 15] {
        let mut prefix = org.key.to_bytes()[..PREFIX].to_vec();
        prefix[10] = kind;
        let mut endless = prefix.chain(io::repeat(0)).take(1 << 30);
        assert!(message(rhibe::inspect_stream(&mut endless)).contains("too large"), "{kind}");
        assert!((1 << 30) - endless.limit() < 1 << 20);
    }
    let of_length = |length: usize| {
        let padded = forge(&org.alice.to_bytes(), |bytes| bytes.resize(length - CHECKSUM, 0));
        message(PrivateKey::from_bytes(&padded)).contains("too large")
    };
    assert_eq!([MAX_KEY_BYTES, MAX_KEY_BYTES + 1].map(of_length), [false, true]);
}

#[test]
fn an_address_past_its_limit_is_refused_unquoted() {
    let of_length = |length| Address::parse(format!("http://host/{}", "a".repeat(length - 12)));
    assert!(message(of_length(MAX_ADDRESS_BYTES + 1)).ends_with("at most 65536 bytes"));
    assert!(of_length(1000).is_ok());
}

#[test]
fn a_preamble_that_claims_more_than_its_recipients_can_need_is_refused_at_once() {
    let org = Org::new(Suite::new(Scheme::Tree, None).unwrap());
    let mut head = org.params.encrypt("eng/alice", 7, b"").unwrap()[..PREFIX + 10].to_vec();
    // The longest identity, 18 elements and a masked secret.
    let longest: u32 = 1 + 16 * 256 + 18 * 48 + 32;
    for (length, is_refused) in [(longest, false), (longest + 1, true), (u32::MAX, true)] {
        head.splice(PREFIX + 10.., length.to_be_bytes());
        let mut stream = org.params.decryptor(&org.key, b"").unwrap();
        assert_eq!(stream.update(&head, &mut Vec::new()).is_err(), is_refused);
    }
}
