//! Lists as consoles, databases, directories and mail clients print them.

use std::time::Instant;

use rhibe::ErrorKind::InvalidInput;

use crate::names::read;
use crate::support::{PATIENCE, Site, text};

const PEOPLE: [&str; 2] = ["alice", "bob"];
const ADDRESSES: [&str; 2] = ["a@example.com", "b@example.com"];
const MYSQL: &str = "+----+-------+\n| id | user  |\n+----+-------+\n|  1 | alice |\n\
    |  2 | bob   |\n+----+-------+\n2 rows in set (0.00 sec)\n";

#[track_caller]
fn refusal(list: &str, line: &str) -> String {
    read(list, line).map(|names| (list, names)).unwrap_err()
}

#[test]
fn frames_and_preambles_are_taken_off() {
    for (list, line) in [
        (" username \n----------\n alice\n bob\n(2 rows)\n\n", ""),
        (" kürzel\n--------\n alice\n bob\n(2 Zeilen)\n", ""),
        (" 担当\n------\n alice\n bob\n(2 行)\n", ""),
        (" id | who\n----+-------\n  1 | alice\n  2 | bob\n(2 rows)\n", "--column who"),
        ("alice\nbob\n(2 rows)\n", ""),
        (MYSQL, "--column user"),
        (MYSQL, "--column 2"),
        ("┌───────┐\n│ name  │\n├───────┤\n│ alice │\n│ bob   │\n└───────┘\n", ""),
        ("╔═══╦═════╗\n║ n ║ who ║\n╠═══╬═════╣\n║ 1 ║ alice ║\n║ 2 ║ bob ║\n", "--column who"),
        ("| Name | Team |\n|:-----|-----:|\n| alice | a |\n| bob | b |\n", "--column 1"),
        ("| Name |\n| :-: |\n| alice |\n| bob |\n", ""),
        ("|name|\n|-|\n|alice|\n|bob|\n", ""),
        ("LastName\nalice\nbob\n", ""),
        ("Row Labels\nalice\nbob\n", ""),
        ("login     \n----------\nalice     \nbob       \n\n(2 rows affected)\n", ""),
        ("\nOWNER\n------------\nalice\nbob\n\n2 rows selected.\n", ""),
        ("\nName \n---- \nalice\nbob  \n\n", ""),
        ("#TYPE Selected.User\n\"SamAccountName\"\n\"alice\"\n\"bob\"\n", ""),
        ("#TYPE Selected.User\n\"Alias\"\n\"alice\"\n\"bob\"\n", "--header"),
        ("version:v1.0,\nUser name [userPrincipalName] Required,\nalice,\nbob,\n", ""),
        ("Email Address [Required],Org Unit Path [Required]\nalice,/\nbob,/\n", "--column 1"),
        ("\"sep=,\"\nalice\nbob\n", ""),
        ("SEP=;\nalice\nbob\n", ""),
        ("alice:x:1000:1000:Alice,,,:/home/a:/bin/sh\nbob:x:1001:1001::/:/bin/sh\n", "--column 1"),
        ("uid: alice\n\nuid: bob\n", "--delimiter : --column 2 --no-header"),
        ("alice;\nbob,\n", ""),
        ("---\n- alice\n- bob\n", ""),
        ("1. alice\n2. bob\n", ""),
        ("1) alice\n2) bob\n", ""),
    ] {
        for end in ["\n", "\r\n"] {
            assert_eq!(read(list.replace('\n', end), line).unwrap(), PEOPLE, "{list}");
        }
    }
    for mark in ["-", "*", "+", "–", "•", "◦"] {
        assert_eq!(read(format!("{mark} alice\n{mark} bob\n"), "").unwrap(), PEOPLE);
    }
}

#[test]
fn another_formats_punctuation_is_refused_wherever_it_stands() {
    let strays = "[admins]|(end)|-- More --|=== Staff ===|...|-|$|$ cat staff|me@host:~$|\
        [root@host ~]# ls|bash-5.2$|PS C:\\>|mysql>|db=# \\q|> carol|>carol|- carol|•carol|3. carol|\
        c) carol|(3) carol|[x] carol|- [ ] carol|☐ carol|✅ carol|├── carol|To: c@example.com|\
        Carol <c@example.com>|c@example.com (Carol)|c@example.com.|carol.lo...|（3）carol|\
        c@example.com d@example.com|carol   Active|carol # left";
    for stray in strays.split('|') {
        let message = refusal(&format!("alice\nbob\n{stray}\n"), "");
        assert!(message.starts_with("line 3: "), "{message}");
        let message = refusal(&format!("{stray}\nalice\nbob\n"), "");
        assert!(message.starts_with("line 1: "), "{message}");
    }
}

#[test]
fn no_word_below_the_header_is_judged() {
    let names = "Cheers|3 Musketeers|Total|Total: 2|Page 1 of 2|総計|Best regards|Hi Tom|COMMIT|NULL|\
        End of Report|Generated 2030-01-31|Name : carol|uid=carol|email|Guess Who?";
    for name in names.split('|') {
        assert_eq!(read(format!("name\nalice\n{name}\n"), "").unwrap(), ["alice", name]);
    }
}

#[test]
fn the_cells_of_a_named_column_stand_unless_they_are_damaged() {
    let table = |cell: &str| format!("id,shop\n1,Bakery\n2,{cell}\n");
    for line in ["--column shop", "--column 2 --header"] {
        for name in ["Cheers", "3 Musketeers", "#1 Nails", "'Ofa", "- and +", "(x)", "A <B>", "a;b"]
        {
            assert_eq!(read(table(name), line).unwrap(), ["Bakery", name]);
        }
        for cell in ["JosÃ©", "?ukasz", "1.23E+11", "Mary\u{A0}Ann"] {
            assert_eq!(read(table(cell), line).unwrap(), ["Bakery", cell]);
        }
        // It repeats the header, as where two tables were joined.
        assert!(refusal(&table("Shop"), line).starts_with("line 3: "));
        assert_eq!(read(table("Shop"), &format!("{line} --verbatim")).unwrap(), ["Bakery", "Shop"]);
    }
}

#[test]
fn what_no_option_reads_is_refused_with_no_option_advised() {
    for (list, line, cause) in [
        ("-[ RECORD 1 ]--\nname | alice\nteam | a\n", "--column name", "line 1: this is a record"),
        ("*** 1. row ***\nname: alice\n", "", "line 1: this is a record"),
        ("# LDAPv3\ndn: uid=alice,dc=example\nuid: alice\n", "", "line 2: this is LDIF"),
        ("[\"alice\",\"bob\"]", "", "line 1: this is JSON"),
        ("[\n  \"alice\",\n  \"bob\"\n]\n", "--header", "line 1: this is JSON"),
        ("Name  Enabled\n----  -------\nalice True\n", "", "line 2: spaces align"),
        ("id name\n-- -----\n10 alice\n", "--header", "line 2: spaces align"),
        ("Eng\n---\nalice\n\nOps\n---\nbob\n", "--header", "line 6: a rule"),
        ("name\n----\nalice\nbob\n(3 rows)\n", "", "line 5: the footer counts 3"),
        ("a@example.com, b@example.com\n", "", "several addresses"),
        ("a@example.com; b@example.com;\n", "--column 1", "several addresses"),
        ("a@example.com; b@example.com\n", "--column 1 --no-header", "several addresses"),
        ("To: Al <a@example.com>, Bo <b@example.com>\n", "--column 2", "several addresses"),
    ] {
        let message = refusal(list, line);
        assert!(message.contains(cause) && !message.contains(" --"), "{message}");
    }
}

#[test]
fn a_structure_with_two_readings_is_refused() {
    for (list, line, cause) in [
        ("CN=Alice,OU=Staff,DC=example\n", "", "several columns"),
        ("- Eng\n  - alice\n  - bob\n", "--no-header", "line 1: \"- Eng\" starts with a bullet"),
        ("- [x] alice\n- [ ] bob\n", "", "checkbox"),
        ("- alice (lead)\n- bob\n", "", "bullet"),
        ("> alice\n> bob\n", "", "quoting"),
        ("a@example.com b@example.com\n", "", "several addresses"),
        ("name\nalice\0\nbob\n", "", "line 2: this holds NUL"),
        ("name\nalice\n(1 row)\nbob\n", "--column name", "line 3: \"(1 row)\" is a table's footer"),
    ] {
        let message = refusal(list, line);
        assert!(message.contains(cause), "{message}");
    }
    for list in [
        "NAME    STATUS\nalice   Active\nbob     Active\n",
        "User accounts for \\\\PC\n\n-----\nalice      bob\nThe command completed successfully.\n",
        "\nName : alice\n\nName : bob\n\nName : carol\n",
        "\"Lee, Al\" <a@example.com>; \"Li, Bo\" <b@example.com>\n",
        "-alice\n-bob\n-carol\n",
        "a@example.com,\nb@example.com, c@example.com\n",
        "1.alice\n2.bob\n3.carol\n",
        "a. alice\nb. bob\nc. carol\n",
        "1001, 1002, 1003\n",
        "-a@example.com\n-b@example.com\n-c@example.com\n",
        "1.a@example.com\n2.b@example.com\n3.c@example.com\n",
        "o al.lee\no bo.li\no cy.wu\n",
    ] {
        for line in ["", "--header", "--no-header", "--column name"] {
            refusal(list, line);
        }
    }
}

#[test]
fn numbering_shows_by_counting_up() {
    for marks in ["1- ,2- ", "I. ,II. ", "A. ,B. ", "1.1 ,1.2 ", "1．,2．", "١.,٢.", "1: ,2: "]
    {
        let (one, two) = marks.split_once(',').unwrap();
        for heading in ["", "name\n"] {
            let message = refusal(&format!("{heading}{one}alice\n{two}bob\n"), "");
            assert!(message.contains("starts with"), "{message}");
        }
    }
}

#[test]
fn a_heading_shows_by_its_place() {
    for (list, line, cause) in [
        ("eng\n  alice\n  bob\nops\n  carol\n", "", "line 4: \"ops\" looks like another heading"),
        ("Eng\nalice\nbob\n\nOps\ncarol\n", "--header", "line 5: \"Ops\" looks like another"),
        ("a@example.com\nb@example.com\n", "--header", "line 1: \"a@example.com\" is an address"),
    ] {
        let message = refusal(list, line);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_advised_options_give_the_right_names() {
    let cases: &[(&str, &str, &str, &[&str])] = &[
        ("Kürzel\nalice\nbob\n", "", "--header", &PEOPLE),
        ("New starters\nalice\nbob\n", "", "--header", &PEOPLE),
        ("Adresse\na@example.com\n", "", "--header", &["a@example.com"]),
        ("Badge\nu17\nu18\n", "", "--header", &["u17", "u18"]),
        ("Wer\nAl Lee\nBo Li\n", "", "--header", &["Al Lee", "Bo Li"]),
        ("Zoë\nalice\nbob\n", "", "--no-header", &["Zoë", "alice", "bob"]),
        ("owner\n-----\nalice\nbob\n", "", "--header", &PEOPLE),
        ("owner\nalice\nbob\n(2 rows)\n", "", "--header", &PEOPLE),
        ("admins:\n  - alice\n  - bob\n", "", "--header", &PEOPLE),
        ("# Leavers\n\n* alice\n* bob\n", "", "--header", &PEOPLE),
        ("PS C:\\> Get-User\n\nName\n----\nalice\nbob\n", "", "--column \"Name\"", &PEOPLE),
        (
            "Acme\nLogin\na@example.com\nb@example.com\n",
            "--header",
            "--column \"Login\"",
            &ADDRESSES,
        ),
        (
            "a@example.com,x@example.com\nb@example.com,y@example.com\n",
            "--column 1",
            "--verbatim",
            &ADDRESSES,
        ),
        ("id,name\n1,\"Ace\" Li\n", "--column name", "--verbatim", &["\"Ace\" Li"]),
        ("name\n\"Ace\" Li\n", "--column 1", "--verbatim", &["\"Ace\" Li"]),
        ("name\nLee, Al\nLi, Bo\n", "", "--delimiter tab", &["Lee, Al", "Li, Bo"]),
        ("name\n----\n'Ofa\n(1 row)\n", "", "--verbatim --column 1", &["'Ofa"]),
        ("'Ofa;\n", "--delimiter ;", "--verbatim", &["'Ofa"]),
        ("0\nalice\nbob\n", "", "--header", &PEOPLE),
        ("OwnerName\nAl\nBo\n", "", "--header", &["Al", "Bo"]),
        ("Name\n----\nLee, Al\nLi, Bo\n", "", "--delimiter tab", &["Lee, Al", "Li, Bo"]),
        ("- Lee, Al\n- Li, Bo\n", "", "--delimiter tab", &["Lee, Al", "Li, Bo"]),
        ("name\n----\n'Ofa\n(1 row)\n", "--verbatim --header", "--delimiter tab", &["'Ofa"]),
        ("alice\n#1\n", "", "--verbatim", &["alice", "#1"]),
    ];
    let site = Site::with_root("tree");
    for (list, line, advice, names) in cases {
        let message = refusal(list, line);
        let is_advised = advice.split(' ').all(|word| message.contains(word));
        assert!(message.contains("line ") && is_advised, "{message}");
        let line = format!("{line} {}", advice.replace('"', ""));
        assert_eq!(read(list, &line).unwrap(), *names);
        // The command's parser must take the options together, too.
        site.write("list", list);
        let output = site.run(&format!("revoke root --from list {line}"));
        assert!(text(&output.stderr).contains("rhibe list"), "{line}: {output:?}");
    }
    let wide: String = (1..=20).map(|column| format!("c{column},")).collect();
    let message = refusal(&format!("{wide}E-mail Address\n"), "--column email");
    assert!(message.contains("21 \"E-mail Address\";"), "{message}");
    let message = refusal(&wide.repeat(3), "--column email");
    assert!(message.contains("40 \"c20\", and more;"), "{message}");
}

#[test]
fn real_names_need_no_option() {
    let hash = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08";
    let names = format!(
        "O'Brien|Jean-Luc|device-7|1001|urn:example:device:7|00:1A:2B:3C:4D:5E|fe80::1|10.0.0.7|\
         李雷|محمد بن سلمان|a+b@example.com|sip:a@example.com|+1 555 0100|HOST-7$|@alice|_svc|\
         J. R. Smith Jr.|{hash}"
    );
    for name in names.split('|') {
        for list in [vec![name], vec![name, "alice", "Bob"], vec!["alice", "Bob", name]] {
            assert_eq!(read(list.join("\n"), "").unwrap(), list);
        }
    }
    for list in [
        &["O'Brien", "alice", "bob"][..],
        &["alice", "Page", "Null", "C#", "Room 12", "Ana de la Cruz", "Al Lee (Ops)"],
        &["10.0.0.1", "10.0.0.2", "0.pool.example", "1.pool.example"],
        &["A. Lee", "B. Li"],
        &["a.lee", "b.li", "c.wu"],
        &["1.pool.example", "2.pool.example"],
        &["Sales", "Microsoft 365 admins", "Room 101 East", "Ops", "Tier 1 Support"],
        &["Sales", "Ops", "Research and development"],
        &["alice", "bob", "mary ann smith"],
        &["van der berg", "Lee", "Li"],
        &["Acme", "Zeta", "Beta s.r.o."],
        &["a@example.com", "b@example.com", "Administrator"],
        &["Administrator", "a@example.com", "b@example.com"],
        &["admin", "al.lee", "bo.li", "cy.wu", "di.ng", "ed.ho"],
        &["alice", "bob2", "carol3"],
        &["Floor 1 printer", "Floor 2 printer"],
        &["Анна", "Борис", "Вера"],
    ] {
        assert_eq!(read(list.join("\n"), "").unwrap(), list);
    }
    assert_eq!(read(r"CORP\al", "").unwrap(), [r"CORP\al"]);
}

#[test]
fn the_first_name_is_shown_when_no_heading_is_found() {
    let site = Site::with_root("tree");
    site.write("list", "\nkürzel\nalice\n");
    let said = |line| text(&site.run(&format!("revoke root --from list {line}")).stderr);
    assert!(said("").contains("the first name is \"kürzel\", on line 2; --column HEADING"));
    assert!(said("--column kürzel").contains("line 2 is the header"));
    assert!(!said("--no-header").contains("first name"));
}

#[test]
fn a_key_without_its_first_line_is_refused_unquoted() {
    let site = Site::with_alice("tree");
    let key = text(&site.read("alice.key"));
    let lines: Vec<_> = key.lines().filter(|line| !line.starts_with('-')).skip(1).collect();
    for joint in ["\n", "\n> ", " ", ",", "\\n", "\nkey: ", ",x\n"] {
        site.write("list", lines.join(joint));
        for line in ["", "--verbatim", "--column 1 --no-header", "--column name"] {
            let line = format!("issue root --from list --out-dir keys {line}");
            let message = site.refuses(&line, InvalidInput, "key");
            assert!(lines.iter().all(|line| line.len() < 64 || !message.contains(&line[..12])));
        }
    }
    let table = format!("name,token\nalice,{}\nbob,{}\n", lines[1], lines[2]);
    assert_eq!(read(table, "--column name").unwrap(), PEOPLE);
    let table = format!("{},alice\n{},bob\n", lines[1], lines[2]);
    assert_eq!(read(table, "--column 2 --no-header").unwrap(), PEOPLE);
    // A random id is shorter than a line of armor. In another column it may be a secret.
    let id = &"aB3dE6gH".repeat(7);
    assert_eq!(read(id, "").unwrap(), [id.as_str()]);
    assert!(!refusal(&format!("alice,{}\n", &id[..32]), "").contains(&id[..8]));
}

#[test]
fn no_mix_of_frames_and_names_enrols_the_frame() {
    let lines = ["alice", " bob", "- carol", "Name", "---", "+--+", "| dan |", "(2 rows)", ""];
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..5000 {
        let list = Vec::from_iter((0..rng.usize(..6)).map(|_| rng.choice(lines).unwrap()));
        let line = rng.choice(["", "--header", "--column 1", "--column name"]).unwrap();
        for name in read(list.join("\n"), line).unwrap_or_default() {
            let stands = line.contains("--column") && name == "- carol";
            let is_name = ["alice", "bob", "carol", "dan"].contains(&name.as_str());
            assert!(is_name || stands, "{list:?} {line}");
            accepted += 1;
        }
    }
    assert!(accepted > 500);
}

#[test]
fn long_lists_take_linear_time() {
    let start = Instant::now();
    for piece in ["- a\n", "--\na\n", "\"a\" ,", "\"\"", "a ", "1 ", "\n", " ", "|", "sep=,\n"] {
        for line in ["", "--column 1 --verbatim"] {
            let _ = read(piece.repeat(50_000), line);
        }
    }
    assert!(start.elapsed() < PATIENCE);
}
