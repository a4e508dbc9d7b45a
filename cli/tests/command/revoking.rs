//! What the command says of a revocation is true, and names the person and the date.

use rhibe::ErrorKind::InvalidInput;

use crate::support::{Site, text};

#[test]
fn a_list_of_leavers_can_be_run_again() {
    let site = Site::with_alice("tree");
    site.ok("issue root bob -o bob.key");
    site.ok("revoke root bob --period 8");
    site.ok("update root --period 8 -o 8.update");
    site.write("list", "alice\nbob\n");
    let exposed = "warning: \"alice\" can still read the periods whose updates are already \
                   published: 8 (1970-01-09); encrypt to a later period\n";
    let first = site.says("revoke root --from list --period 8");
    assert!(first.contains("\"bob\": already revoked from period 8 (1970-01-09)\n"), "{first}");
    assert!(first.ends_with(&format!("revoked \"alice\" from period 8 (1970-01-09)\n{exposed}")));
    site.ok("update root --period 9 -o 9.update");
    site.ok("backup root copy");
    for folder in ["root", "copy"] {
        let again = site.says(&format!("revoke {folder} --from list --period 8"));
        assert!(again.contains(exposed) && again.matches("warning").count() == 1, "{again}");
    }
}

#[test]
fn an_earlier_date_is_said_to_stand_and_a_new_key_to_lack_it() {
    let site = Site::with_alice("tree");
    site.ok("revoke root alice --period 2090-01-10");
    let later = site.says("revoke root alice --period 2090-03-01");
    assert!(
        later.starts_with("warning: \"alice\": already revoked from period 43839 (2090-01-10)")
    );
    assert!(!later.contains("03-01"));
    site.write("list", "alice\nbob\n");
    let issued = site.says("issue root --from list --out-dir keys");
    assert!(issued.contains("warning: \"alice\" is revoked from period 43839 (2090-01-10), but"));
}

#[test]
fn a_number_that_means_something_else_gets_a_question_back() {
    let site = Site::with_alice("tree");
    let now = std::time::UNIX_EPOCH.elapsed().unwrap();
    for (number, words) in [
        (2027, "did you mean --period 2027-01-01?"),
        (270_131, "over a century ahead"),
        (202_701, "over a century ahead"),
        (31_012_027, "did you mean --period 2027-01-31?"),
        (47_623, "did you mean --period 2030-05-20?"),
        (now.as_secs().into(), "looks like the"),
        (now.as_millis(), "Unix milliseconds"),
        (now.as_nanos(), "Unix nanoseconds"),
    ] {
        site.refuses(&format!("revoke root alice --period {number}"), InvalidInput, words);
    }
    let never = site.run("revoke root alice --period 9999-12-31T23:59:59Z");
    assert!(never.status.code() == Some(2) && text(&never.stderr).contains("for \"never\""));
    assert!(!site.says("revoke root alice --period period:2027").contains("warning"));
    assert!(site.says("update root --period 2025 -o update").contains("looks like a year"));
    let said = site.says("revoke root alice --period 2026");
    assert!(said.contains("looks like a year") && said.contains("\nrevoked"), "{said}");
    assert!(site.says("revoke root alice --period 2999-12-31").contains("over a century ahead"));
}

#[test]
fn a_period_that_keeps_its_first_set_names_who_can_still_read() {
    let site = Site::with_alice("history-preserving");
    site.ok("revoke root alice --period 7");
    let said = site.says("update root --period 7 -o again");
    assert!(said.contains("\"alice\" can still read period 7 (1970-01-08)"), "{said}");
}
