//! Device keys, requests and grants.

use rhibe::ErrorKind::{Format, InvalidInput, Mismatch, Revoked, Verification};
use rhibe::frontend::check_code;
use rhibe::{
    Authority, Board, DeviceKey, DeviceRequest, Grant, Keyring, PrivateKey, Roster, SyncOptions,
};

use crate::support::{
    Org, PREFIX, System, copy, forge, kind, one_long_period, replace, suites, tree,
};

fn firm() -> (Authority, DeviceKey) {
    let (root, mut roster) = (Authority::setup(one_long_period(tree())).unwrap(), Roster::new());
    roster.add("zoe", &["oncall"]);
    root.sync(roster, SyncOptions::new()).unwrap();
    let device = DeviceKey::generate(root.params().fingerprint(), "phone").unwrap();
    (root, device)
}

#[test]
fn a_grant_gives_working_keys_below_a_sub_authority_in_every_suite() {
    for suite in suites() {
        let (org, mut roster) = (Org::new(suite), Roster::new());
        roster.add("eng/zoe", &["eng/oncall"]);
        org.eng.sync(roster, SyncOptions::new()).unwrap();
        let device = DeviceKey::generate(org.params.fingerprint(), "phone").unwrap();
        let request = DeviceRequest::from_bytes(device.request().to_armor().as_bytes()).unwrap();
        let grant = org.eng.grant(&request, "zoe").unwrap().to_armor();
        let device = DeviceKey::from_bytes(device.to_armor().as_bytes()).unwrap();
        let keys = device.accept(&Grant::from_bytes(grant.as_bytes()).unwrap()).unwrap();
        assert_eq!(
            keys.iter().map(|key| key.identity().to_string()).collect::<Vec<_>>(),
            ["eng/zoe", "eng/oncall"]
        );
        let sent = org.params.encrypt("eng/oncall", 7, b"note").unwrap();
        assert_eq!(
            org.params.decrypt(&org.derive(&keys[1], &org.update).unwrap(), &sent).unwrap(),
            b"note"
        );
    }
}

#[test]
fn granting_again_gives_the_same_keys_and_no_other_device_has_them() {
    let (root, phone) = firm();
    let keys = |root: &Authority, device: &DeviceKey| {
        let keys = device.accept(&root.grant(&device.request(), "zoe").unwrap()).unwrap();
        Vec::from_iter(keys.iter().map(PrivateKey::to_bytes))
    };
    let (twin, laptop) = (copy(&root), DeviceKey::generate(phone.fingerprint(), "phone").unwrap());
    let first = keys(&root, &phone);
    assert!(first == keys(&root, &phone) && first == keys(&copy(&root), &phone));
    // A restored copy gives the same indexes to another device, and must not reuse their randomness.
    assert!(keys(&twin, &laptop).iter().all(|key| !first.contains(key)));
    assert_eq!(root.children().unwrap().len(), 2);
}

#[test]
fn a_device_is_its_key_whatever_its_label() {
    let (root, phone) = firm();
    let relabelled = forge(&phone.request().to_bytes(), |it| replace(it, b"phone", b"other"));
    let relabelled = DeviceRequest::from_bytes(&relabelled).unwrap();
    assert_ne!(relabelled.code(), phone.request().code());
    root.grant(&phone.request(), "zoe").unwrap();
    assert_eq!(kind(phone.accept(&root.grant(&relabelled, "zoe").unwrap())), Mismatch);
    let children = root.children().unwrap();
    let holder = format!("zoe/phone-{}", phone.request().code()[..4].to_lowercase());
    assert!(children.len() == 2 && children.iter().all(|child| child.holder == holder));
    root.revoke_holder(&holder, None).unwrap();
    for request in [phone.request(), relabelled] {
        assert_eq!(kind(root.grant(&request, "zoe")), Revoked);
    }
}

#[test]
fn a_device_never_shares_a_name_and_its_name_is_only_text() {
    let (root, phone) = firm();
    let device = DeviceKey::generate(phone.fingerprint(), " ../$(Zoë's) \"A\"; ").unwrap();
    let code = device.request().code().to_lowercase();
    root.issue_for("spare", &format!("zoe/zoë-s-a-{}", &code[..4])).unwrap();
    root.grant(&device.request(), "zoe").unwrap();
    assert_eq!(root.children().unwrap()[1].holder, format!("zoe/zoë-s-a-{}", &code[..9]));
    for label in ["", " ", "a\nb", "\u{1b}[2J", "a\u{202e}b", &"a".repeat(65), "-----BEGIN X"] {
        assert_eq!(
            kind(DeviceKey::generate(phone.fingerprint(), label)),
            InvalidInput,
            "{label:?}"
        );
    }
    let hostile = forge(&phone.request().to_bytes(), |it| replace(it, b"phone", b"\x1b[2Jx"));
    assert_eq!(kind(DeviceRequest::from_bytes(&hostile)), Format);
}

#[test]
fn a_code_is_heard_in_any_spelling_and_a_wrong_one_is_not_corrected() {
    let (request, other) = (firm().1.request(), firm().1.request());
    let code = request.code();
    check_code(
        &request,
        &code.to_lowercase().replace('-', " ").replace('0', "o").replace('1', "l"),
    )
    .unwrap();
    let wrong = check_code(&request, &other.code()).unwrap_err();
    assert!(wrong.kind() == Verification && !wrong.to_string().contains(&code));
    for short in ["", &code[..19]] {
        assert_eq!(kind(check_code(&request, short)), InvalidInput);
    }
}

#[test]
fn a_bad_request_changes_nothing() {
    let (root, phone) = firm();
    let before = root.to_bytes().unwrap();
    assert_eq!(kind(root.grant(&firm().1.request(), "ann")), Mismatch);
    // With a point of low order, anyone could open the grant.
    let weak = forge(&phone.request().to_bytes(), |it| it[PREFIX + 6..].fill(0));
    assert_eq!(kind(root.grant(&DeviceRequest::from_bytes(&weak).unwrap(), "ann")), Format);
    assert!(root.to_bytes().unwrap() == before);
}

#[test]
fn no_change_to_a_grant_is_accepted() {
    let (root, phone) = firm();
    let grant = root.grant(&phone.request(), "zoe").unwrap().to_bytes();
    let accept = |bytes: &[u8]| Grant::from_bytes(bytes).and_then(|it| phone.accept(&it));
    for at in (0..PREFIX + 80).chain([grant.len() / 2, grant.len() - 17]) {
        assert!(
            [Format, Mismatch].contains(&kind(accept(&forge(&grant, |it| it[at] ^= 1)))),
            "{at}"
        );
        assert!(
            [Format, Mismatch].contains(&kind(accept(&forge(&grant, |it| it.truncate(at))))),
            "{at}"
        );
    }
    assert_eq!(accept(&grant).unwrap().len(), 2);
}

#[test]
fn a_keyring_from_a_grant_signs_as_her_own_unless_it_is_told() {
    let ((root, phone), folder) = (firm(), tempfile::tempdir().unwrap());
    let mut keys = phone.accept(&root.grant(&phone.request(), "zoe").unwrap()).unwrap();
    keys.reverse();
    let board = root.publish(folder.path()).and_then(|_| Board::new(folder.path())).unwrap();
    let signer = |keyring: &Keyring| keyring.signing_key(0).map(|key| key.identity().to_string());
    let keyring = Keyring::new(&board, keys.clone()).unwrap();
    keyring.decrypt(&board.encrypt("oncall", b"note").unwrap()).unwrap();
    assert_eq!(signer(&keyring).unwrap(), "zoe");
    assert_eq!(signer(&keyring.signing_as("OnCall").unwrap()).unwrap(), "oncall");
    assert_eq!(kind(keyring.signing_as("ann")), Mismatch);

    // A second grant, which anyone may have made, must not change whom she signs as.
    keys.splice(..0, phone.accept(&root.grant(&phone.request(), "mallory").unwrap()).unwrap());
    assert_eq!(kind(signer(&Keyring::new(&board, keys).unwrap())), InvalidInput);
}

#[test]
fn a_forged_key_beside_the_real_one_costs_nothing() {
    let ((root, phone), folder) = (firm(), tempfile::tempdir().unwrap());
    let real = phone.accept(&root.grant(&phone.request(), "zoe").unwrap()).unwrap().remove(0);
    let forged =
        forge(&root.issue("eve").unwrap().to_bytes(), |it| replace(it, b"\x03eve", b"\x03zoe"));
    let board = root.publish(folder.path()).and_then(|_| Board::new(folder.path())).unwrap();
    let (sent, forged) =
        (board.encrypt("zoe", b"note").unwrap(), PrivateKey::from_bytes(&forged).unwrap());
    assert_eq!(kind(Keyring::new(&board, [forged.clone()]).unwrap().decrypt(&sent)), Verification);
    let other = System::new(one_long_period(suites().next().unwrap())).root.issue("zoe").unwrap();
    let of_another_suite = forge(&other.to_bytes(), |it| {
        it[PREFIX - 32..PREFIX].copy_from_slice(real.fingerprint().as_bytes())
    });
    assert_ne!(other.suite(), real.suite());
    let keys = [forged, PrivateKey::from_bytes(&of_another_suite).unwrap(), real];
    assert_eq!(Keyring::new(&board, keys).unwrap().decrypt(&sent).unwrap(), b"note");
}

#[test]
fn a_device_key_is_locked_and_never_shown() {
    let phone =
        DeviceKey::generate(System::new(one_long_period(tree())).params.fingerprint(), "phone")
            .unwrap();
    let locked = phone.lock("horse").unwrap();
    assert_eq!(kind(DeviceKey::from_bytes(locked.as_bytes())), rhibe::ErrorKind::Passphrase);
    assert!(
        DeviceKey::from_locked(locked.as_bytes(), "horse").unwrap().to_bytes() == phone.to_bytes()
    );
    assert_eq!(format!("{phone:?}"), r#"DeviceKey { label: "phone", .. }"#);
}
