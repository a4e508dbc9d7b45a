//! Staff lists, as spreadsheets and directories save them.

use std::fs;
use std::process::Command;

use rhibe::{Authority, Scheme, Setup};
use serde_json::{Value, json};

use crate::support::RHIBE;

const COLUMNS: &str = "--column email --groups-column groups --until-column end";
/// 2060-01-31 and 2060-02-03.
const ENDS: [u64; 2] = [32_902, 32_905];

/// The report of a dry run, or its error.
fn sync(table: impl AsRef<[u8]>, options: &str) -> Result<Value, String> {
    let folder = tempfile::tempdir().unwrap();
    let [root, list] = ["root.db", "staff"].map(|name| folder.path().join(name));
    Authority::setup(Setup::new(Scheme::Tree).path(&root)).unwrap();
    fs::write(&list, table).unwrap();
    let mut command = Command::new(RHIBE);
    command.arg("sync").arg(root).arg("--from").arg(list).args(["--dry-run", "--json"]);
    let output = command.args(options.split_whitespace()).output().unwrap();
    serde_json::from_slice(&output.stdout).map_err(|_| {
        assert_eq!(output.status.code(), Some(15));
        String::from_utf8(output.stderr).unwrap()
    })
}

fn with_ends(first: &str, second: &str) -> String {
    format!("email,groups,end\na@x.org,,\"{first}\"\nb@x.org,,\"{second}\"\n")
}

#[test]
fn every_way_to_save_it_gives_the_same_roster() {
    let clean = "email,groups,end\nana@x.org,oncall;eng,\nraj@x.org,,2060-01-31\n";
    let expected = sync(clean, COLUMNS).unwrap();
    let added = expected["added"].as_array().unwrap().iter().map(|it| &it["name"]);
    assert!(added.eq(["ana@x.org", "eng", "oncall", "raj@x.org"]));
    assert_eq!(expected["end_dates"], json!([{"person": "raj@x.org", "until": ENDS[0]}]));
    let utf16 =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(sync(utf16, COLUMNS).unwrap(), expected);
    for table in [
        "\u{feff}Staff, May\r\n\r\nEnd;Name;EMAIL;Groups\r\n;Ana;Ana@X.org;OnCall, Eng\r\n;;;\r\n31.01.2060;Raj;raj@x.org;\r\n",
        "email\tgroups\tend\nana@x.org\t\"oncall\neng\"\tN/A\nraj@x.org\t-\t1/31/60\n",
        "#TYPE ADUser\n\"email\",\"groups\",\"end\"\n\"ana@x.org\",\"eng|oncall|\",\"9999-12-31T23:59:59Z\"\n\"raj@x.org\",\"\",\"1/31/2060 12:00:00 AM\"\n",
        "email,groups,end\nana@x.org,oncall,NULL\nraj@x.org,NULL,2060-01-31 00:00:00\nANA@x.org,eng,never\nana@x.org,eng,\n",
        "   email   |   groups   |    end\n-----------+------------+-----------\n ana@x.org | oncall,eng |\n raj@x.org |            | 2060-01-31\n(2 rows)\n",
    ] {
        assert_eq!(sync(table, COLUMNS), Ok(expected.clone()), "{table}");
    }
    let numbered = "--no-header --column 1 --groups-column 2 --until-column 3";
    assert_eq!(sync(clean.split_once('\n').unwrap().1, numbered).unwrap(), expected);
}

#[test]
fn every_spelling_of_a_date_is_the_same_day() {
    for (first, second, options) in [
        ("2060/01/31", "2060.2.3", ""),
        ("20600131", "20600203120000.0Z", ""),
        ("31/01/2060", "03/02/2060", ""),
        ("01/31/2060 17:00", "2/3/2060 5:00 PM", ""),
        ("31-01-2060", "03-02-2060", ""),
        ("31.1.60", "3.2.2060 08:00", ""),
        ("31 January 2060", "3 Feb 2060", ""),
        ("31-JAN-60", "Feb 3, 2060", ""),
        ("2060-02-01T01:00:00+02:00", "2060-02-03 00:00:00 UTC", ""),
        ("period:32902", "02/03/2060", "--date-order mdy"),
    ] {
        let report = sync(with_ends(first, second), &format!("{COLUMNS} {options}")).unwrap();
        assert_eq!(
            [0, 1].map(|at| &report["end_dates"][at]["until"]),
            ENDS.map(Value::from).each_ref(),
            "{first}"
        );
    }
}

#[test]
fn what_could_be_read_in_two_ways_is_refused_with_its_line() {
    let groups = |cell: &str| format!("email,groups,end\na@x.org,eng,\nb@x.org,\"{cell}\",\n");
    let row = |row: &str| format!("email,groups,end\na@x.org,eng,\n{row}\n");
    for (table, words) in [
        (with_ends("", "02/03/2060"), "--date-order"),
        (with_ends("31/01/2060", "01/31/2060"), "cannot be read"),
        (with_ends("", "69429"), "bare number"),
        (with_ends("", "2060-02-30"), "cannot be read"),
        (with_ends("", "1601-01-01"), "for no date"),
        (with_ends("", "soon"), "cannot be read"),
        (with_ends("", "12/30/99"), "either century"),
        (with_ends("", "30-01-31"), "cannot be read"),
        (row("NULL,eng,"), "marks an empty cell"),
        (row("mailto:b@x.org,eng,"), "has a label"),
        (groups("Sales, EMEA\noncall"), "--groups-delimiter"),
        (groups("a, b; c"), "--groups-delimiter"),
        (groups("CN=eng,DC=x,DC=org"), "distinguished name"),
        (groups("['a', 'b']"), "prints a list"),
        (groups("System.Object[]"), "prints a list"),
        (groups("#N/A"), "spreadsheet's formula or error"),
        (groups("NA"), "empty cell"),
        (groups("sales/emea"), "not a direct child"),
        (groups("a@x.org"), "is a person"),
        (row("Bo <b@x.org>,eng,"), "a name with its address"),
        (row("b@x.o"), "the number of cells"),
        (row(",oncall,"), "is empty"),
        (row("A@x.org,ops,2060-01-31"), "another end date on line 2"),
    ] {
        let error = sync(&table, COLUMNS).unwrap_err();
        assert!(error.contains("line 3: ") && error.contains(words), "{table}: {error}");
    }
    assert!(
        sync(row(""), "--column email --groups-column teams")
            .unwrap_err()
            .contains(r#"2 "groups""#)
    );
    assert!(
        sync(row(""), "--column email --groups-column 1")
            .unwrap_err()
            .contains("column of the names")
    );
    let named =
        sync(groups("NA;a, b"), &format!("{COLUMNS} --groups-delimiter ; --verbatim")).unwrap();
    assert_eq!([2, 4].map(|at| &named["added"][at]["name"]), ["a, b", "na"]);
}

#[test]
fn the_first_of_a_month_is_no_year() {
    for (date, order) in
        [("01/02/2060", "dmy"), ("1.2.2060", "mdy"), ("01-02-2060", "dmy"), ("2/1/60", "mdy")]
    {
        let report = sync(with_ends("", date), &format!("{COLUMNS} --date-order {order}")).unwrap();
        assert_eq!(report["end_dates"][0]["until"], ENDS[0] + 1, "{date}");
    }
}

#[test]
fn verbatim_splits_no_cell_by_a_guess() {
    let (table, options) =
        ("email,groups,end\na@x.org,-,\nb@x.org,\"CN=a,DC=b\",\n", format!("{COLUMNS} --verbatim"));
    assert!(sync(table, &options).unwrap_err().contains("--groups-delimiter"));
    let report = sync(table, &format!("{options} --groups-delimiter line")).unwrap();
    assert!(report["added"].as_array().unwrap().iter().map(|it| &it["name"]).eq([
        "a@x.org",
        "b@x.org",
        "cn=a,dc=b"
    ]));
}
