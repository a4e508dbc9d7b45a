//! The help, whose spellings are a contract, and the completions.

use crate::support::Site;

#[test]
fn every_help_matches_its_snapshot() {
    let site = Site::new();
    let top = site.ok("--help");
    let listed = top.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    let mut all = format!("$ rhibe --help\n{top}");
    for line in commands.filter(|name| *name != "help").map(|name| format!("{name} --help")) {
        all += &format!("\n$ rhibe {line}\n{}", site.ok(&line));
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/help.txt");
    if std::env::var_os("RHIBE_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(path, &all).unwrap();
    }
    let snapshot = std::fs::read_to_string(path).unwrap();
    let advice = "if the change is meant, run again with RHIBE_UPDATE_SNAPSHOTS=1";
    all.lines().zip(snapshot.lines()).for_each(|(new, old)| assert_eq!(new, old, "{advice}"));
    assert_eq!(all.len(), snapshot.len(), "{advice}");
    assert_eq!(site.ok("--version"), format!("rhibe {}\n", rhibe::VERSION));
}

#[test]
fn completions_know_the_options() {
    let site = Site::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(site.ok(&format!("completions {shell}")).contains("out-dir"), "{shell}");
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_an_option() {
    let site = Site::new();
    let script = "$R completions bash > script; bash -c '. ./script
        COMP_WORDS=(rhibe issue --re); COMP_CWORD=2; _rhibe rhibe --re issue; echo $COMPREPLY'";
    assert_eq!(crate::support::succeeded(&site.shell(script)), "--reissue\n");
}
