//! `grow`, and the other commands on an authority that has grown.

use rhibe::ErrorKind::{Capacity, InvalidInput, NotPublished, Revoked};

use crate::support::{Site, failed};

#[test]
fn a_full_authority_grows_and_every_command_sees_one() {
    let site = Site::new();
    site.ok("setup root --scheme tree --capacity 2 --period-seconds 315360000");
    site.write("names", "alice\nbob\ncarol\ndave\nerin\n");
    site.refuses("issue root --from names --out-dir keys", Capacity, "rhibe grow");
    site.ok("publish root --board board");
    assert!(site.says("grow root").contains("0 of 2 indexes used; it grows"));
    assert!(site.says("issue root --from names --out-dir keys").contains("grew to 3 shards"));
    assert!(site.says("list root").contains("5 of 6 indexes used, in 3 shards"));

    let status = |name: &str| site.run(&format!("status --board board --key keys/{name}.key"));
    assert_eq!(status("erin").status.code(), Some(10 + NotPublished as i32));
    site.ok("revoke root dave");
    site.ok("backup root copy");
    site.ok("publish copy --board board");
    assert!(status("erin").status.success());
    assert_eq!(status("dave").status.code(), Some(10 + Revoked as i32));
    let facts = site.json("inspect copy");
    assert_eq!([&facts["shards"], &facts["indexes_used"]], [3, 5]);
    assert_eq!(facts["grows"], true);

    site.refuses("update root -o all.update", InvalidInput, "--out-dir");
    let said = site.says("update root --period 7 --out-dir out");
    assert!(said.contains("3 updates") && said.contains("1 revoked"), "{said}");
    assert_eq!(std::fs::read_dir(site.path("out")).unwrap().count(), 3);
    let derive = |name: &str| {
        let id = site.json(&format!("inspect keys/{name}.key"))["authority_id"].clone();
        let update = format!("out/{}-7.update", id.as_str().unwrap());
        site.run(&format!("derive --key keys/{name}.key --update {update} -o {name}.day"))
    };
    assert!(derive("erin").status.success());
    failed(&derive("dave"), Revoked, "revoked");
}

#[test]
fn each_authority_chooses_for_itself() {
    let site = Site::new();
    site.ok("setup root --scheme tree --capacity 1 --grow");
    for (name, option) in [("eng", "--grow"), ("ops", "")] {
        site.ok(&format!("issue root {name} -o {name}.key"));
        site.ok(&format!("join {name} --key {name}.key {option}"));
        site.ok(&format!("issue {name} first -o {name}-first.key"));
    }
    site.ok("issue eng second -o second.key");
    site.refuses("issue ops second -o never.key", Capacity, "grow");
}
