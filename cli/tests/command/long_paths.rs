//! Paths past Windows' plain limit of 260 characters, and in other alphabets.

use rhibe::ErrorKind::InvalidInput;

use crate::support::{Site, failed, succeeded};

fn life_cycle(site: &Site, folder: &str) {
    let output = |line: &str| {
        let mut command = site.command("");
        command.args(line.split(' ').map(|word| word.replace('@', &format!("{folder}/"))));
        command.env_remove("RHIBE_PARAMS").env("RHIBE_CACHE", format!("{folder}/cache"));
        command.output().unwrap()
    };
    let run = |line| succeeded(&output(line));
    site.write("note", "hello");
    run("setup @root --scheme tree --capacity 4 --period-seconds 315360000");
    run("issue @root eng -o @eng.key");
    failed(&output("publish @root --board @"), InvalidInput, "holds an authority's secrets");
    run("publish @root --board @board");
    run("join @eng --board @board --key @eng.key");
    run("issue @eng zoë --out-dir @keys");
    run("backup @eng @copy");
    run("publish @copy --board @board");
    // The second replaces the first.
    for _ in 0..2 {
        run("encrypt --board @board -r eng/zoë -o @mail note");
        run("decrypt --board @board --key @keys/zoë.key --keep-keys -o @plain @mail");
    }
    assert_eq!(site.read(&format!("{folder}/plain")), b"hello");
    run("revoke @copy zoë");
    assert!(run("list @copy").contains("zoë"));
    let files = site.files().into_keys().map(|path| path.to_string_lossy().into_owned());
    let (drafts, kept): (Vec<_>, Vec<_>) = files.partition(|path| path.contains(".rhibe-"));
    assert!(drafts.is_empty(), "{drafts:?}");
    assert!(kept.iter().any(|path| path.contains("cache") && site.path(path).is_file()));
}

#[test]
fn everything_works_in_a_deep_folder() {
    life_cycle(&Site::new(), &["d".repeat(100), "é".repeat(60), "f".repeat(120)].join("/"));
}

/// There a file's own path may fit, while its draft's or its journal's does not.
#[test]
fn everything_works_around_the_limit() {
    for length in [215, 228, 241, 254] {
        let site = Site::new();
        let folder = "d".repeat(length - site.path("").as_os_str().len());
        life_cycle(&site, site.path(folder).to_str().unwrap());
    }
}

#[test]
fn everything_works_under_a_name_in_other_alphabets() {
    life_cycle(&Site::new(), "Мои документы/鍵 🔑");
}
