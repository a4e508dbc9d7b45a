//! Stored objects: both forms, damage, and armor as people save it.

use rhibe::{
    Authority, DecryptionKey, ErrorKind, EvaluatorKey, PrivateKey, PublicParams, Result, Scheme,
    Suite, UpdateKey, inspect,
};

use crate::support::{Org, forge, kind, message, suites};

/// Loads an object, and saves it again.
type Reload = fn(&[u8]) -> Result<Vec<u8>>;

fn objects(org: &Org) -> Vec<(Vec<u8>, String, Reload)> {
    macro_rules! object {
        ($kind:ty, $value:expr) => {
            ($value.to_bytes().to_vec(), $value.to_armor().to_string(), |data| {
                Ok(<$kind>::from_bytes(data)?.to_bytes().to_vec())
            })
        };
    }
    let mut objects: Vec<(_, _, Reload)> = vec![
        object!(PublicParams, org.params),
        object!(PublicParams, org.params.sender_params()),
        object!(PrivateKey, org.alice),
        object!(UpdateKey, org.update),
        object!(DecryptionKey, org.key),
    ];
    if let Some(key) = &org.evaluator_key {
        objects.push(object!(EvaluatorKey, key));
    }
    for authority in [&org.root, &org.eng] {
        let (bytes, armor) = (authority.to_bytes().unwrap(), authority.to_armor().unwrap());
        let reload: Reload = |data| Ok(Authority::from_bytes(data)?.to_bytes()?.to_vec());
        objects.push((bytes.to_vec(), armor.to_string(), reload));
    }
    objects
}

fn tree() -> Org {
    Org::new(Suite::new(Scheme::Tree, None).unwrap())
}

#[test]
fn every_object_round_trips_and_reports_damage_as_damage() {
    for suite in suites() {
        let org = Org::new(suite);
        for (bytes, armor, reload) in objects(&org) {
            assert_eq!(reload(&bytes).unwrap(), bytes);
            assert_eq!(reload(armor.as_bytes()).unwrap(), bytes);
            let info = inspect(armor.as_bytes()).unwrap();
            assert_eq!((info.suite, info.fingerprint), (suite, org.params.fingerprint()));
            assert_eq!((info.size, info.armored), (bytes.len() as u64, true));

            for position in (0..60).chain((60..bytes.len()).step_by(bytes.len() / 16)) {
                let mut damaged = bytes.clone();
                damaged[position] ^= 0x10;
                assert_eq!(kind(reload(&damaged)), ErrorKind::Format);
                assert!(position < 13 || message(reload(&damaged)).contains("damaged"));
                assert_eq!(kind(reload(&bytes[..position])), ErrorKind::Format);
            }
            assert_eq!(kind(reload(&[&bytes[..], b"\n"].concat())), ErrorKind::Format);
            assert_eq!(kind(reload(&forge(&bytes, |bytes| bytes.push(0)))), ErrorKind::Format);
            assert!(message(reload(&forge(&bytes, |bytes| bytes[9] += 1))).contains("newer rhibe"));
        }
    }
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn armor_loads_as_people_save_it() {
    let org = tree();
    let armor = org.alice.to_armor().to_string();
    let lines: Vec<_> = armor.lines().collect();
    let (begin, end) = (lines[0], lines[lines.len() - 1]);
    let body = lines[1..lines.len() - 1].concat();
    let narrow: Vec<_> = body.as_bytes().chunks(37).map(|l| str::from_utf8(l).unwrap()).collect();
    let windows = format!("\u{feff}{}", armor.replace('\n', "\r\n"));
    for variant in [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&armor, u16::to_le_bytes),
        armor.replace('\n', "\r").into_bytes(),
        armor.replace('\n', " \n    ").into_bytes(),
        format!("{begin} {body} {end}").into_bytes(),
        format!("{begin}\n{}\n{end}", narrow.join("\n")).into_bytes(),
        format!("Zoë,\n------- your key --\n{armor}\n-- \nIT").into_bytes(),
    ] {
        assert_eq!(PrivateKey::from_bytes(&variant).unwrap().to_bytes(), org.alice.to_bytes());
    }
}

#[test]
fn what_does_not_load_names_the_cause_and_echoes_no_key() {
    let org = tree();
    let (armor, binary) = (org.alice.to_armor().to_string(), org.alice.to_bytes());
    let line = armor.lines().nth(3).unwrap();
    let as_text = String::from_utf8_lossy(&binary).into_owned();
    for (input, cause) in [
        (Vec::new(), "empty"),
        (line.into(), "not rhibe data"),
        (armor[..armor.len() / 2].into(), "no END line"),
        (armor.replace(line, &format!("{line}!!!!")).into(), "not Base64"),
        (armor.replace(line, "").into(), "damaged"),
        (armor.repeat(2).into(), "more than one"),
        (utf16(&format!("\u{feff}{as_text}"), u16::to_le_bytes), "mangled"),
        (as_text.into(), "mangled"),
        (org.update.to_bytes(), "expected a private key, got an update key"),
    ] {
        let message = message(PrivateKey::from_bytes(&input));
        assert!(message.contains(cause) && !message.contains(&line[..8]), "{message}");
    }
}

#[test]
fn debug_shows_labels_and_nothing_else() {
    let org = tree();
    assert_eq!(
        format!("{:?} {:?}", org.key, org.eng),
        r#"DecryptionKey { identity: Identity(["eng", "alice"]), period: 7, suite: tree/bls12-381, .. } Authority { identity: Identity(["eng"]), suite: tree/bls12-381, path: None, .. }"#
    );
}
