//! One rule for names, at every entry point.

use rhibe::{DecryptionKey, ErrorKind, Identity, Scheme, Setup};

use crate::support::{System, below, forge, kind, message, replace, rng, setup, suites};

#[test]
fn spellings_of_one_name_issue_encrypt_and_revoke_alike() {
    let spellings = ["Zo\u{eb}", " zoe\u{308}\t", "ZOE\u{308}", "\u{a0}ZO\u{cb}"];
    for suite in suites() {
        let system = System::new(setup(suite).max_depth(1));
        let zoe = system.root.issue(spellings[0]).unwrap();
        let key = system.derive(&zoe, &system.update(&[], 7).unwrap()).unwrap();
        for spelling in spellings {
            assert_eq!(kind(system.root.issue(spelling)), ErrorKind::AlreadyIssued);
            let sent = system.params.encrypt(spelling, 7, b"note").unwrap();
            assert_eq!(system.params.decrypt(&key, &sent).unwrap(), b"note");
        }
        system.root.revoke(spellings[2], Some(8)).unwrap();
        assert_eq!(kind(system.derive(&zoe, &system.update(&[], 8).unwrap())), ErrorKind::Revoked);
    }
}

#[test]
fn a_case_sensitive_system_keeps_case_but_not_unicode_form() {
    let root = System::new(Setup::new(Scheme::Tree).case_sensitive(true)).root;
    root.issue_many(["Zo\u{eb}", "zo\u{eb}"]).unwrap();
    assert_eq!(kind(root.issue("Zoe\u{308}")), ErrorKind::AlreadyIssued);
}

#[test]
fn case_does_not_depend_on_context_or_on_the_compiler() {
    let params = System::new(Setup::new(Scheme::Tree)).params;
    assert_eq!(params.normalize("ΝΙΚΟΣ.Π ΟΣ").unwrap(), params.normalize("νικος.π ος").unwrap());
    // U+A7DD is a capital from Unicode 18 on, which a compiler's tables may not know.
    let new = params.normalize("\u{a7dd}");
    assert!(new.is_err() || new.unwrap().to_string() != "\u{a7dd}");
}

#[test]
fn bad_names_are_refused_with_their_cause() {
    let parse = str::parse::<Identity>;
    for (text, cause) in [
        ("", "empty"),
        ("a/ /b", "empty"),
        ("a/", "empty"),
        ("a\u{1b}[31m", "U+001B"),
        ("a\0b", "U+0000"),
        ("a\u{200b}b", "U+200B"),
        ("\u{202e}ab", "U+202E"),
        ("\u{feff}a", "U+FEFF"),
        ("a\u{fffd}", "wrong encoding"),
        (&"\u{e9}".repeat(128), "255"),
        (&["a"; 17].join("/"), "16"),
    ] {
        assert!(message(parse(text)).contains(cause), "{text:?}");
    }
    parse(&vec!["x".repeat(255); 16].join("/")).unwrap();
}

#[test]
fn any_identity_parses_back_from_its_text_and_normalises_once() {
    let alphabet = ['a', 'A', '/', '\\', ' ', '\u{301}', '\u{130}', '\u{3a3}', '\u{212b}'];
    let (rng, params) = (&mut rng(6), System::new(Setup::new(Scheme::Tree)).params);
    let mut name = || (0..4).map(|_| alphabet[below(rng, alphabet.len())]).collect::<String>();
    for identity in (0..5000).filter_map(|_| Identity::new([name(), name()]).ok()) {
        assert_eq!(identity.to_string().parse::<Identity>().unwrap(), identity);
        let normal = params.normalize(&identity).unwrap();
        assert_eq!(params.normalize(&normal).unwrap(), normal);
    }
}

#[test]
fn names_do_not_run_together() {
    for suite in suites() {
        let system = System::new(setup(suite).max_depth(2));
        let ab = system.derive(&system.root.issue("ab").unwrap(), &system.update(&[], 7).unwrap());
        let key = system.params.delegate(&ab.unwrap(), "ab/c").unwrap().to_bytes();
        let moved = forge(&key, |bytes| {
            replace(bytes, b"\x02ab\x01c", b"\x01a\x02bc");
        });
        let moved = DecryptionKey::from_bytes(&moved).unwrap();
        let sent = system.params.encrypt("a/bc", 7, b"note").unwrap();
        assert_eq!(kind(system.params.decrypt(&moved, &sent)), ErrorKind::Decryption);
    }
}

#[test]
fn a_joiner_is_accepted_where_it_is_spelling_and_hides_no_difference() {
    let parse = str::parse::<Identity>;
    // Persian twice, Sinhala, Hindi twice, Malayalam and Bengali.
    for name in [
        "علی\u{200C}رضا",
        "نامهٔ\u{200C}ها",
        "ශ්\u{200D}රී",
        "क्\u{200C}ष",
        "क्\u{200D}ष",
        "രാമന്\u{200D}",
        "র\u{200D}্যাব",
    ] {
        assert_eq!(
            parse(name).unwrap(),
            parse(&name.replace(['\u{200C}', '\u{200D}'], "")).unwrap()
        );
    }
    for name in [
        "ali\u{200C}ce",
        "ali\u{200D}ce",
        "\u{200C}علی",
        "علی\u{200C}",
        "علی\u{200C}\u{200C}رضا",
        "علی\u{200C} رضا",
        "علی\u{200C}a",
        "ا\u{200C}ب",
        "क\u{200D}ष",
        "क्\u{200D}\u{200D}ष",
        "\u{200D}",
    ] {
        assert!(message(parse(name)).contains("joiner"), "{name:?}");
    }
}

#[test]
fn a_mismatch_shows_a_difference_that_the_eye_would_miss() {
    let system = System::new(Setup::new(Scheme::Tree));
    let key =
        system.derive(&system.root.issue("anna lee").unwrap(), &system.update(&[], 7).unwrap());
    let (params, key) = (&system.params, key.unwrap());
    let said = |to: &[&str]| message(params.decrypt(&key, &params.encrypt(to, 7, b"").unwrap()));
    assert!(
        said(&["bob", "anna\u{a0}lee"]).contains("character 5 is U+00A0 in the first and U+0020")
    );
    assert!(said(&["\u{430}nna lee"]).contains("U+0430"));
    assert!(!said(&["anne"]).contains("U+"));
    assert!(message(params.delegate(&key, "anna l\u{435}e/phone")).contains("U+0435"));
}
