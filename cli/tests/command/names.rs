//! Name lists, and the files that names become.

use rhibe::ErrorKind::{AlreadyIssued, Capacity, InvalidInput, Revoked, Storage, UnknownChild};
use rhibe::PrivateKey;
use rhibe_cli::{ListOptions, parse_names};

use crate::support::{Site, failed, text, utf16};

fn options(line: &str) -> ListOptions {
    let value = |flag| line.split(' ').skip_while(|word| *word != flag).nth(1).map(str::to_owned);
    ListOptions {
        column: value("--column"),
        header: line.contains("--header"),
        no_header: line.contains("--no-header"),
        delimiter: value("--delimiter").map(|given| given.replace("tab", "\t").parse().unwrap()),
        encoding: value("--encoding"),
        verbatim: line.contains("--verbatim"),
    }
}

pub fn read(list: impl AsRef<[u8]>, line: &str) -> Result<Vec<String>, String> {
    let list = parse_names(list.as_ref(), &options(line)).map_err(|error| error.to_string())?;
    Ok(list.names.iter().map(|(_, name)| name.to_string()).collect())
}

#[test]
fn lists_as_people_save_them_give_the_same_names() {
    for (list, line) in [
        ("alice\nJosé\n", ""),
        ("\n  alice \n\n\t\nJose\u{301}", ""),
        ("\"alice\"\n\"José\"\n\x1A", ""),
        ("Name\nalice\nJosé\n", ""),
        ("User Name,,\nalice,,\n,,\nJosé,,\n", ""),
        (";alice\n;José\n", ""),
        ("Kürzel\nalice\nJosé\n", "--header"),
        ("id,name\n1,alice\n2,José\n", "--column name"),
        ("id,name\n1,alice\n2,José\n", "--column 2"),
        ("1,alice\n2,José\n", "--column 2"),
        ("alice,eng\nJosé,ops\n", "--column 1 --no-header"),
        ("Full name;Login\nLiddell, A.;alice\nRizal, J.;José\n", "--column login"),
        ("login\tnote\nalice\t\"two\nlines, \"\"quoted\"\"\"\nJosé\t5\" disk\n", "--column login"),
        ("sep=|\na,b|name\n1,2|alice\n3,4|José\n", "--column name"),
        ("Staff, 2030\n\nid,name\n1, \"alice\" \n2,José\n", "--column name"),
        ("a,b;alice\nc,d;José\n", "--delimiter ; --column 2 --no-header"),
    ] {
        for end in ["\n", "\r\n", "\r"] {
            let plain = list.replace('\n', end);
            let marked = format!("\u{FEFF}{plain}");
            let (little, big) =
                (utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes));
            for saved in [plain.into_bytes(), marked.into_bytes(), little, big] {
                assert_eq!(read(saved, line).unwrap(), ["alice", "José"], "{list:?}");
            }
        }
    }
    assert_eq!(read(b"Jos\xE9", "--encoding windows-1252").unwrap(), ["José"]);
    assert_eq!(read(utf16("José", u16::to_be_bytes), "--encoding utf-16be").unwrap(), ["José"]);
    assert_eq!(read("name\nSmith, J\n#1", "--verbatim").unwrap(), ["name", "Smith, J", "#1"]);
    assert_eq!(read("name\nstaff", "--no-header").unwrap(), ["name", "staff"]);
    assert_eq!(read("user 1\nuser 2", "").unwrap(), ["user 1", "user 2"]);
}

#[test]
fn a_doubtful_list_names_the_cause_and_enrols_nobody() {
    let site = Site::with_root("tree");
    let cases: &[(&[u8], &str, &str, &str)] = &[
        (b"alice\nJos\xE9\n", "", "line 2: this is not UTF-8", "--encoding windows-1252"),
        (b"a\0l\0\n\0", "", "UTF-16", "--encoding utf-16le"),
        (b"alice", "--encoding latin-9000", "unknown --encoding", "windows-1252"),
        (b"PK\x03\x04", "", "workbook", "CSV"),
        (b"\xFF\xFE\0\0a\0\0\0", "", "UTF-32", "UTF-8"),
        (b"\n,,\n", "", "no names", ""),
        (b"name\n", "", "no names", ""),
        (b"name,mail\nalice,a\n", "", "1 \"name\", 2 \"mail\"", "--column"),
        (b"Smith, John\n", "", "several columns", "--verbatim"),
        (b"a,b;c\nd,e;f\n", "--column 1", "either", "--delimiter"),
        (b"id,login\n1,alice\n", "--column name", "no column is headed", "2 \"login\""),
        (b"id,name\n1,alice\n", "--column 3", "holds nothing", "2 \"name\""),
        (b"name,Name\na,b\n", "--column name", "two columns", "number"),
        (b"Staff\nalice\nbob\n", "", "line 1", "--header or --no-header"),
        (b"Wer,Wo\nalice,eng\n", "--column 1", "line 1", "--header or --no-header"),
        (b"Nr\n1001\n1002\n", "", "line 1", "--header or --no-header"),
        (b"Acme\n\nname\nalice\n", "", "line 3: \"name\"", "--column"),
        (b"id,name\n1,alice\n2,\n", "--column name", "line 3: column 2 is empty", ""),
        (b"name,city\nal,Rome\nLi, Bo,Oslo\n", "--column name", "line 3", "quote"),
        (b"name,note\nalice,\"oops\nbob,fine\n", "--column name", "line 2", "never closed"),
        (b"alice\n\"Ace\" Smith\n", "", "line 2", "--verbatim"),
        (b"login\nalice\nlogin\nbob\n", "--header", "line 3", "repeats the header"),
        (b"alice\n# left in May\n", "", "comment", "--verbatim"),
        (b"alice\n1.23E+11\n", "", "rounded", "--verbatim"),
        (b"alice\n**bob**\n", "", "markup", "--verbatim"),
        (b"Alice <alice@example.com>\n", "", "address", "--verbatim"),
        (b"alice\n?ukasz\n", "", "code page", "--verbatim"),
        ("JosÃ©\n".as_bytes(), "", "code page", "--verbatim"),
        ("Mary\u{A0}Ann\n".as_bytes(), "", "no-break", "--verbatim"),
        ("alice\nbo\u{200B}b\n".as_bytes(), "", "line 2", "U+200B"),
        (b"alice\n\x1B[2Jbob\n", "", "line 2", "U+001B"),
        (b"\x1B[2J,b\n", "", "several columns", "\\u{1b}"),
        (b"alice\n../bob\n", "", "line 2", "not a direct child"),
        (b"alice\nbob\nALICE\n", "", "line 3", "line 1"),
    ];
    for (list, line, cause, remedy) in cases {
        site.write("list", list);
        let line = format!("issue root --from list --out-dir new/keys {line}");
        let message = site.refuses(&line, InvalidInput, cause);
        assert!(message.contains(remedy) && !message.contains('\x1B'), "{message}");
    }
}

#[test]
fn any_bytes_give_names_from_the_right_lines_or_a_clean_refusal() {
    let pieces = ["a", "é", "name", "\"", ",", ";", "\t", "\n", "\n", "\n", " ", "sep=", "/", "1"];
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..5000 {
        let list: String = (0..rng.usize(..12)).map(|_| rng.choice(pieces).unwrap()).collect();
        let line = rng.choice(["", "--column 2", "--column name", "--header", "--verbatim"]);
        match parse_names(list.as_bytes(), &options(line.unwrap())) {
            Ok(found) => {
                assert!(found.names.is_sorted_by(|a, b| a.0 < b.0), "{list:?}");
                assert!(found.names.last().unwrap().0 <= list.lines().count(), "{list:?}");
                accepted += 1;
            }
            Err(error) => assert_eq!(error.kind(), InvalidInput),
        }
    }
    assert!(accepted > 500);
}

#[test]
fn a_list_is_enrolled_and_revoked_whole_or_not_at_all() {
    let site = Site::with_alice("history-free");
    let issue = "issue root --from list --out-dir keys";
    site.write("list", "bob\nalice\n");
    site.refuses(issue, AlreadyIssued, "Nobody was enrolled");
    site.refuses("revoke root --from list", UnknownChild, "bob");
    site.refuses("revoke root --from list", UnknownChild, "rhibe list");
    site.write("list", "a\nb\nc\nd\ne\nf\ng\nh\n");
    site.refuses(issue, Capacity, "needs 8");
    site.write("list", "bob\ncarol\n");
    site.write("carol.key", "something");
    site.refuses("issue root --from list --out-dir .", Storage, "carol.key: it exists");
    site.refuses("issue root --from list --out-dir list/keys", Storage, "list/keys");
    site.ok(issue);
    site.write("list", "name;left\r\nBob;May\r\ncarol;June\r\nbob;May\r\n");
    site.ok("revoke root --from list --column name --period 9");
    let children = site.authority().children().unwrap();
    let revoked: Vec<_> = children.iter().map(|child| child.revoked_from).collect();
    assert_eq!(revoked, [None, Some(9), Some(9)]);
}

#[test]
fn a_dry_run_shows_the_names_or_the_refusal_and_changes_nothing() {
    let site = Site::with_alice("history-free");
    // The second revocation leaves a record, which an enrolment would take away.
    site.ok("revoke root alice --period 9");
    site.ok("revoke root alice --period 9");
    site.write("list", "name\nBob\nalice\n");
    let (before, dry) = (site.files(), "issue root --from list --dry-run");
    assert_eq!(site.ok(dry), "bob\nalice\n");
    assert!(site.says(&format!("{dry} --out-dir new/keys --lock")).contains("2 would be issued"));
    site.assert_unchanged(&before);
    site.ok("issue root --from list --out-dir keys");
    let before = site.files();
    assert_eq!(site.ok(&format!("{dry} --reissue")), "bob\nalice\n");
    site.assert_unchanged(&before);
    for (list, line, kind, words) in [
        ("carol\nbob", "--out-dir new", AlreadyIssued, "Nobody was enrolled"),
        ("a\nb\nc\nd\ne\nf\ng\nh", "--out-dir new", Capacity, "needs 8"),
        ("carol\nCarol", "--out-dir new", InvalidInput, "list it once"),
        ("carol", "--out-dir new --reissue", UnknownChild, "never issued"),
        ("bob", "--out-dir keys --reissue", Storage, "it exists"),
        ("carol", "--out-dir list/keys", Storage, "in the way"),
    ] {
        site.write("list", list);
        let real = site.refuses(&format!("issue root --from list {line}"), kind, words);
        assert_eq!(site.refuses(&format!("{dry} {line}"), kind, words), real);
    }
    for line in ["issue root carol -o k --dry-run", "issue root carol --dry-run"] {
        assert_eq!(site.run(line).status.code(), Some(2));
    }
}

#[test]
fn a_named_columns_damaged_cell_stands_with_a_warning() {
    let (site, dry) = (Site::with_root("tree"), "issue root --from list --column id --dry-run");
    site.write("list", "id,team\n17,a\n1.23E+11,b\n");
    assert_eq!(site.ok(dry), "17\n1.23e+11\n");
    assert!(site.says(dry).contains("warning: the name on line 3 looks rounded"));
    assert!(!site.says(&format!("{dry} --verbatim")).contains("warning"));
}

#[test]
fn for_revoke_an_enrolled_name_is_a_name() {
    let site = Site::with_root("tree");
    site.write("list", "staff\n#1\nbob\nnom\n");
    site.refuses("revoke root --from list", InvalidInput, "line 4");
    site.ok("issue root --from list --verbatim --out-dir keys");
    // Neither an indent nor a bullet is a matter of looks: a department may head its members.
    for list in ["staff\n  bob\n  nom\n", "staff\n- bob\n- nom\n"] {
        site.write("outline", list);
        site.refuses("revoke root --from outline", InvalidInput, "may be a header");
    }
    site.write("headed", "nom\nbob\n");
    assert!(site.says("revoke root --from headed --period 9").contains("an enrolled name too"));
    let revoked = || {
        let children = site.authority().children().unwrap();
        Vec::from_iter(children.iter().map(|child| child.revoked_from.is_some()))
    };
    assert_eq!(revoked(), [false, false, true, false]);
    site.ok("revoke root --from list --period 9");
    assert_eq!(revoked(), [true; 4]);
}

#[test]
fn no_name_escapes_the_folder_or_shares_a_file() {
    let site = Site::with_root("tree");
    let long = "é".repeat(127);
    let (long_a, long_b) = (format!("{long}a"), format!("{long}b"));
    let odd = ["..", ".", r"..\/..\/x", r"\/tmp", r"a\/b", "a%2fb", r"c:\x", "-rf", "con", "nul.x"];
    let names = [&odd[..], &[&long_a, &long_b, "o'brien & co"]].concat();
    site.write("list", names.join("\n"));
    let before = site.files();
    site.ok("issue root --from list --out-dir keys");
    let mut owners = Vec::new();
    for (path, key) in site.files().into_iter().filter(|(path, _)| !before.contains_key(path)) {
        if path.as_os_str() != "keys" {
            assert_eq!(path.parent(), Some("keys".as_ref()));
            assert!(!path.file_name().unwrap().to_str().unwrap().starts_with(['.', '-']));
            owners.push(PrivateKey::from_bytes(&key).unwrap().identity().to_string());
        }
    }
    assert_eq!(site.names(), names);
    assert!(owners.len() == names.len() && site.names().iter().all(|name| owners.contains(name)));
    for file in ["%2E..key", "a%2Fb.key", "a%252fb.key", "%63on.key", "o'brien & co.key"] {
        assert!(site.path("keys").join(file).exists(), "{file}");
    }
}

#[test]
fn variant_spellings_are_one_name() {
    let site = Site::with_root("tree");
    site.ok("issue root José -o jose.key");
    site.refuses("issue root JOSE\u{301} -o other.key", AlreadyIssued, "\"josé\"");
    site.write("note", "hello");
    site.ok("encrypt -r jose\u{301} --period 7 -o mail note");
    site.ok("update root --period 7 -o update");
    site.ok("derive --key jose.key --update update -o 7.key");
    assert_eq!(site.ok("decrypt --key 7.key mail"), "hello");
    site.ok("revoke root JOSÉ --period 8");
    site.ok("update root --period 8 -o update");
    site.refuses("derive --key jose.key --update update -o 8.key", Revoked, "josé");
}

#[test]
fn no_argument_sends_control_codes_back() {
    let site = Site::with_root("tree");
    let code = "x\x1B]0;title\x07\u{9B}2J\u{202E}";
    for line in ["issue root -o k", "encrypt -r", "inspect", "list", "", "update root --period"] {
        let output = site.command(line).arg(code).output().unwrap();
        assert!(!output.status.success());
        assert!(!text(&output.stderr).contains(['\x1B', '\x07', '\u{9B}', '\u{202E}']), "{line}");
    }
    failed(&site.command("revoke root").arg(code).output().unwrap(), InvalidInput, "U+001B");
}
