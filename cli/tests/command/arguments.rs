//! Mistakes in arguments and variables.

use rhibe::ErrorKind::{InvalidInput, Storage};

use crate::support::{Site, failed, succeeded, text};

#[test]
fn a_path_that_cannot_work_is_explained_before_anyone_is_enrolled() {
    let site = Site::with_alice("tree");
    site.refuses("issue root bob -o keys/bob.key", Storage, "keys: this folder does not exist");
    site.refuses(&format!("issue root bob -o {}", "b".repeat(300)), Storage, "too long");
    if cfg!(unix) {
        let deep = vec!["b".repeat(200); 3].join("/");
        site.refuses(&format!("setup {deep} --scheme tree"), Storage, "too long for SQLite");
    } else {
        for path in ["bob?.key", "what?/bob.key", "note:bob"] {
            site.refuses(&format!("issue root bob -o {path}"), Storage, "Windows forbids");
        }
    }
}

#[test]
fn an_empty_variable_is_unset_and_a_missing_one_is_named() {
    let site = Site::with_alice("history-free");
    for empty in ["", " "] {
        let run = |line: &str, name| site.command(line).env(name, empty).output().unwrap();
        succeeded(&run("update root -o update", "RHIBE_EVALUATOR"));
        let derive = "derive --key alice.key --update 7.update -o 7.key";
        failed(&run(derive, "RHIBE_EVALUATOR"), InvalidInput, "needs an evaluator");
        let missing = run("encrypt -r alice", "RHIBE_PARAMS");
        assert!(missing.status.code() == Some(2) && text(&missing.stderr).contains("RHIBE_PARAMS"));
    }
}

#[test]
fn a_key_in_a_variable_or_an_argument_is_never_quoted() {
    let site = Site::with_alice("history-free");
    let key = text(&site.read("root/evaluator.key"));
    let body: Vec<_> = key.lines().filter(|line| !line.starts_with('-')).collect();
    let derive = "derive --key alice.key --update 7.update -o 7.key";
    for pasted in [key.clone(), key.replace('\n', "\\n"), body.join("\n"), body.concat()] {
        let variable = |name, line: &str| {
            let mut command = site.command(line);
            command.env(name, &pasted);
            command
        };
        let argument = |line| {
            let mut command = site.command(line);
            command.arg(&pasted);
            command
        };
        for mut command in [
            variable("RHIBE_EVALUATOR", derive),
            variable("RHIBE_PARAMS", "encrypt -r alice"),
            variable("SSL_CERT_FILE", &format!("{derive} --evaluator https://127.0.0.1:1")),
            argument("serve --key"),
            argument("list"),
            argument("revoke root"),
            argument("update root -o u --period"),
            site.command(&format!("inspect {pasted}")),
        ] {
            let output = command.output().unwrap();
            let said = text(&output.stderr).to_lowercase();
            assert!(!output.status.success() && said.contains("error"), "{command:?}");
            let mut starts = body.iter().filter_map(|line| line.get(..12));
            assert!(!starts.any(|start| said.contains(&start.to_lowercase())), "{said}");
        }
    }
}

#[test]
fn a_line_of_recipients_in_one_option_gets_a_warning() {
    let site = Site::with_message();
    let warns = |to: &str| {
        let output = site.command("encrypt -a note -r").arg(to).output().unwrap();
        text(&output.stderr).contains("is taken as one name")
    };
    assert!(
        ["a,b", "a@x.test; b@x.test", "a@x.test b@x.test", "Al <a@x.test>"].into_iter().all(warns)
    );
    assert!(!["a@x.test/b@x.test", "anna lee"].into_iter().any(warns));
}

#[test]
fn a_folder_cannot_go_to_standard_output() {
    let site = Site::with_message();
    let before = site.files();
    for line in ["setup -", "backup root -", "issue root bob --out-dir -"] {
        let output = site.run(line);
        assert_eq!(output.status.code(), Some(2));
        assert!(text(&output.stderr).contains("a folder cannot go to standard output"));
    }
    site.assert_unchanged(&before);
}
