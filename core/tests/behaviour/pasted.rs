//! Keys as mail, web pages and settings files leave them, and keys where they do not belong.

use chacha20::ChaCha20Rng;
use rhibe::rand_core::SeedableRng;
use rhibe::{Authority, ErrorKind, PrivateKey, Scheme, Setup};

use crate::support::{kind, message};

fn root_and_key() -> (Authority, String) {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(64).rng(&mut rng)).unwrap();
    let key = root.issue_with_rng("alice", &mut rng).unwrap().to_armor().to_string();
    (root, key)
}

fn each_line(text: &str, edit: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| edit(line) + "\n").collect()
}

#[test]
fn armor_loads_through_quoting_escapes_and_no_break_spaces() {
    let (root, key) = root_and_key();
    let update = root.update_for(7).unwrap();
    let reader =
        root.params().derive(&PrivateKey::from_bytes(key.as_bytes()).unwrap(), &update, None);
    let options = rhibe::EncryptOptions::new().armor(true);
    let mail = root.params().encrypt_with("alice", 7, b"hello", options).unwrap();
    let edits: [fn(&str) -> String; 10] = [
        |text| each_line(text, |line| format!("> {line}")),
        |text| format!("Bob wrote:\n{}", each_line(text, |line| format!(">> > {line}"))),
        |text| text.replace('\n', "\\n"),
        |text| format!("{{\"key\": \"{}\"}}", text.replace('\n', "\\r\\n").replace('/', "\\/")),
        |text| text.replace('\n', "\\\\n"),
        |text| each_line(text, |line| format!("\u{a0}\u{a0}{line}")),
        |text| text.replace(' ', "\u{a0}"),
        |text| text.replace(' ', "\r\n"),
        |text| text.replacen("RHIBE ", "RHIBE\n   ", 1),
        |text| text.replace('+', "\\u002B").replace('J', "\\u004A").replace('\n', "\\u000a"),
    ];
    for edit in edits {
        assert_eq!(*PrivateKey::from_bytes(edit(&key).as_bytes()).unwrap().to_armor(), key);
        let mut decryptor = root.params().decryptor(reader.as_ref().unwrap(), b"").unwrap();
        let mut text = Vec::new();
        for byte in edit(str::from_utf8(&mail).unwrap()).bytes() {
            decryptor.update(&[byte], &mut text).unwrap();
        }
        decryptor.finish(&mut text).unwrap();
        assert_eq!(text, b"hello");
    }
}

#[test]
fn armor_that_cannot_load_names_its_cause() {
    let key = root_and_key().1;
    let line = key.lines().nth(3).unwrap();
    for (pasted, cause) in [
        (key.replace("-----", "—–"), "five plain dashes"),
        (key.split_once('\n').unwrap().1.to_owned(), "BEGIN line"),
        (key.replace(line, "…"), "shortened"),
        (key.replace(line, "[...]"), "'['"),
        (key.replace('\n', "<br>\n"), "HTML"),
        (key.replace('\n', "%0A"), "URL"),
        (key.replace(' ', "%20"), "URL"),
        (key.replace('\n', "=0A"), "quoted-printable"),
        (each_line(&key, |line| format!("# {line}")), "'#'"),
        (key.replace(line, &format!("{line}\u{200B}")), "U+200B"),
        (key.replace(line, &line[1..]), "lost or added"),
        ("LS0tLS1CRUdJTiBSSElCRSBQUklWQVRFIEtFWS0tLS0tCg==".into(), "Base64 once more"),
    ] {
        let said = message(PrivateKey::from_bytes(pasted.as_bytes()));
        assert!(said.contains(cause), "{cause}: {said}");
    }
}

#[test]
fn no_error_repeats_a_key_that_was_given_as_something_else() {
    let (root, key) = root_and_key();
    let lines: Vec<_> = key.lines().collect();
    let body = &lines[1..lines.len() - 1];
    for text in [
        key.clone(),
        key.replace('\n', " "),
        key.replace('\n', "\\n"),
        body.concat(),
        body[2..].join("\n"),
        body[3].to_owned(),
    ] {
        for error in [
            Authority::open(&text).unwrap_err(),
            Authority::setup(Setup::new(Scheme::Tree).path(format!("missing/{text}"))).unwrap_err(),
            text.parse::<Scheme>().unwrap_err(),
            root.revoke(&text, None).unwrap_err(),
        ] {
            let said = format!("{error} {error:?}").to_lowercase();
            let pieces = body.iter().flat_map(|line| line.as_bytes().chunks_exact(12));
            let mut pieces = pieces.map(|piece| str::from_utf8(piece).unwrap().to_lowercase());
            assert!(!pieces.any(|piece| said.contains(&piece)), "{said}");
        }
    }
    let bytes = PrivateKey::from_bytes(key.as_bytes()).unwrap().to_bytes();
    for text in [format!("b'{}'", bytes.escape_ascii()), format!("{:?}", &bytes[..])] {
        let said = message(Authority::open(text));
        assert!(said.contains("not shown]: ") && said.len() < 200, "{said}");
    }
    for path in [
        "/Users/JohnSmith/Documents/Projects2030/RhibeDeployments/Production/Root",
        "/Users/JohnDoe/Library/CloudStorage/OneDrive/IT/HR/PKI/keys/root.db",
    ] {
        let shown = if cfg!(windows) { path.replace('/', "\\") } else { path.into() };
        assert!(message(Authority::open(path)).contains(&shown));
    }
}

#[test]
fn a_path_that_means_memory_to_sqlite_is_refused() {
    for path in [":memory:", "file::memory:?cache=shared", ""] {
        let setup = || Authority::setup(Setup::new(Scheme::Tree).path(path));
        assert_eq!(kind(setup()), ErrorKind::InvalidInput);
        assert!(message(setup()).contains("leave the path out"));
    }
}

#[test]
fn another_programs_secret_is_no_name_and_a_name_like_one_is() {
    let root = rhibe::Authority::setup(rhibe::Setup::new(rhibe::Scheme::Tree)).unwrap();
    let (params, data) = (root.params(), "QVZ9X8GF2TVDW0S3JN54KHCE6MUA7L");
    for text in [
        format!("AGE-SECRET-KEY-PQ-1{data}"),
        format!("eng/key: age-secret-key-1{data}"),
        format!("AGE-PLUGIN-YUBIKEY-1{data}"),
        format!("-----BEGIN OPENSSH PRIVATE KEY----- {data}"),
    ] {
        let name = text.rsplit('/').next().unwrap();
        for refusal in [
            params.encrypt(["bob", &text], 7, b"").err(),
            root.issue(name).err(),
            root.revoke(name, Some(7)).err(),
        ] {
            let said = refusal.unwrap().to_string().to_uppercase();
            assert!(!said.contains(data), "{said}");
        }
    }
    for name in ["age-secret-key-rotation", "age-plugin-1st-line", &data.repeat(3)] {
        root.issue(name).and_then(|_| params.encrypt(name, 7, b"")).unwrap();
    }
}
