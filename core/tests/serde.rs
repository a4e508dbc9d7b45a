//! Objects and labels through serde: in JSON, and in a binary format that does not describe itself.
#![allow(clippy::unwrap_used)]

use rhibe::{
    Authority, AuthorityId, Backend, DecryptionKey, EvaluatorKey, ExposedSecret, Fingerprint,
    Identity, Kind, PrivateKey, PublicParams, Scheme, Setup, Suite, UpdateKey,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{from_value, json};

/// What comes back from each format.
fn trips<T: DeserializeOwned>(value: &impl Serialize) -> [T; 2] {
    [
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap(),
        postcard::from_bytes(&postcard::to_allocvec(value).unwrap()).unwrap(),
    ]
}

#[track_caller]
fn check<T: DeserializeOwned>(value: impl Serialize, armor: &str, bytes: impl Fn(&T) -> Vec<u8>) {
    assert_eq!(json!(value), json!(armor));
    let binary = bytes(&from_value(json!(armor)).unwrap());
    assert_eq!(postcard::to_allocvec(&value).unwrap(), postcard::to_allocvec(&binary).unwrap());
    assert!(trips(&value).iter().all(|back| bytes(back) == binary));
}

fn root(scheme: Scheme) -> Authority {
    Authority::setup(Setup::new(scheme).capacity(4).max_depth(1)).unwrap()
}

#[test]
fn an_object_is_armor_in_a_readable_format_and_bytes_in_the_others() {
    for &scheme in Scheme::ALL {
        let root = root(scheme);
        let (params, evaluator) = (root.params(), root.evaluator_key());
        let (alice, update) = (root.issue("alice").unwrap(), root.update_for(7).unwrap());
        let day = params.derive(&alice, &update, evaluator.as_ref().map(|key| key as _)).unwrap();

        for params in [params, &params.sender_params()] {
            check(params, &params.to_armor(), PublicParams::to_bytes);
        }
        check(&update, &update.to_armor(), UpdateKey::to_bytes);
        check(ExposedSecret(&alice), &alice.to_armor(), |key: &PrivateKey| key.to_bytes().to_vec());
        check(ExposedSecret(day.clone()), &day.to_armor(), |key: &ExposedSecret<DecryptionKey>| {
            key.0.to_bytes().to_vec()
        });
        if let Some(key) = evaluator {
            check(ExposedSecret(&key), &key.to_armor(), |key: &EvaluatorKey| {
                key.to_bytes().to_vec()
            });
        }
        check(ExposedSecret(&root), &root.to_armor().unwrap(), |root: &Authority| {
            root.to_bytes().unwrap().to_vec()
        });
    }
}

#[test]
fn a_label_is_its_text() {
    fn check<T: Serialize + DeserializeOwned + PartialEq + ToString>(label: T) {
        assert_eq!(json!(label), json!(label.to_string()));
        assert!(trips::<T>(&label).iter().all(|back| *back == label));
    }
    let root = root(Scheme::Tree);
    check(root.params().fingerprint());
    check(root.authority_id());
    check(root.identity().clone());
    check(Identity::new(["R/D", "back\\", "Zoë"]).unwrap());
    Suite::all().for_each(check);
    Scheme::ALL.iter().copied().for_each(check);
    Backend::ALL.iter().copied().for_each(check);
    Kind::ALL.iter().copied().for_each(check);
}

#[test]
fn a_report_has_the_fields_that_the_command_prints() {
    let root = root(Scheme::Tree);
    root.issue("alice").unwrap();
    root.revoke("alice", Some(8)).unwrap();
    let children = json!([{"name": "alice", "identity": "alice", "index": 1, "revoked_from": 8, "holder": "alice"}]);
    assert_eq!(json!(root.children().unwrap()), children);
    let info = json!(rhibe::inspect(&root.params().encrypt("alice", 7, b"").unwrap()).unwrap());
    let facts = json!([info["kind"], info["period"], info["armored"], info["recipients"]]);
    assert_eq!(facts, json!(["ciphertext", 7, false, ["alice"]]));
}

fn refusal<T: DeserializeOwned>(value: impl Serialize) -> String {
    from_value::<T>(json!(value)).err().unwrap().to_string()
}

#[test]
fn bad_input_is_explained_and_no_key_is_quoted() {
    let armor = root(Scheme::Tree).issue("alice").unwrap().to_armor().to_string();
    assert!(refusal::<UpdateKey>(&armor).contains("expected an update key, got a private key"));
    assert!(refusal::<PrivateKey>(7).contains("the armor or the bytes of a rhibe PrivateKey"));
    assert!(refusal::<Suite>("tree/assisted").contains("does not run on"));
    assert!(refusal::<Suite>("tree").contains("a scheme and a backend"));
    assert!(refusal::<Identity>("a//b").contains("empty"));
    for bad in ["", "0", "+0", "é"].map(|end| format!("{}{end}", "0".repeat(62))) {
        assert!(refusal::<Fingerprint>(bad).contains("64 hex digits"));
    }
    let line = armor.lines().nth(3).unwrap();
    for message in [
        refusal::<PrivateKey>(&armor[..armor.len() / 2]),
        refusal::<PublicParams>(&armor),
        refusal::<Identity>(&armor),
        refusal::<AuthorityId>(&armor),
        refusal::<Scheme>(&armor),
        refusal::<Backend>(&armor),
        refusal::<Kind>(&armor),
        refusal::<Suite>(&armor),
        refusal::<Scheme>(line),
    ] {
        assert!(!message.contains(&line[..12]), "{message}");
    }
}
