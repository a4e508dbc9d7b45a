//! Exports. An input is the object, with any hashes. Empty parameters stand for the real ones.

use rhibe::{Authority, DeviceKey, PrivateKey, Roster, Scheme, SyncOptions};

use crate::Target;
use crate::check::{opens, outcome};
use crate::forge::{MAGIC, key_in, mend, mended, params_in, with_field};
use crate::keys::load;
use crate::world::{PERIOD, SYSTEMS, System, from_each_level};

pub const AUTHORITY: Target = Target { seeds, run };

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds =
        from_each_level(|level| with_field(&level.export, params_in(&level.export).unwrap(), &[]));
    let small = SYSTEMS.iter().filter(|system| system.params.suite().scheme == Scheme::Tree);
    seeds.extend(small.flat_map(|system| &system.levels).map(|level| level.export.clone()));
    seeds.extend(from_each_level(|level| {
        let grown = Authority::from_bytes(&level.export).and_then(|it| it.growing(true)).unwrap();
        grown.issue_many(["d", "e", "f", "g", "h"]).unwrap();
        staff(&grown).unwrap();
        let export = grown.to_bytes().unwrap();
        with_field(&export, params_in(&export).unwrap(), &[])
    }));
    seeds
}

fn run(data: &[u8]) {
    let (system, mut export) = (System::of(data), data.to_vec());
    match params_in(data) {
        Some(params) if params.is_empty() => {
            export = with_field(data, params, &system.params_bytes);
        }
        Some(params) => _ = mend(&mut export[params]),
        None => {}
    }
    if let Some(key) = key_in(&export) {
        mend(&mut export[key]);
    }
    let to_bytes = |authority: &Authority| authority.to_bytes().unwrap();
    // An earlier version is saved as the newest, so only what it becomes has one encoding.
    if export.get(MAGIC.len()) != system.levels[0].export.get(MAGIC.len()) {
        let Some(earlier) = outcome(Authority::from_bytes(&mended(&export))) else { return };
        export = to_bytes(&earlier).to_vec();
        Authority::from_bytes(&export).unwrap();
    }
    if let Some(authority) = load(&export, Authority::from_bytes, to_bytes) {
        exercise(system, &authority);
        // Whatever state it was in, what it exports now must load.
        Authority::from_bytes(&to_bytes(&authority)).unwrap();
    }
}

/// Uses each record of the roster.
fn staff(authority: &Authority) -> rhibe::Result<()> {
    let (mut roster, phone) =
        (Roster::new(), DeviceKey::generate(authority.params().fingerprint(), "phone")?);
    roster.add("zoe", &["oncall"]).until("zoe", u64::MAX);
    authority.sync(roster, SyncOptions::new())?;
    authority.grant(&phone.request(), "zoe")?;
    authority.revoke_for("oncall", "zoe", Some(PERIOD + 1))?;
    authority.unrevoke("oncall", Some("zoe"))?;
    authority.admit("zoe").and(authority.log()).map(drop)
}

/// Revokes, issues, updates and derives.
pub fn exercise(system: &System, authority: &Authority) {
    let children = authority.children().unwrap();
    assert!(children.iter().map(|child| child.index).eq(1..=children.len() as u64));
    if let Some(child) = children.last() {
        outcome(authority.revoke(&child.name, Some(PERIOD)));
    }
    outcome(staff(authority));
    let own_evaluator = authority.evaluator_key();
    let evaluator = own_evaluator.as_ref().map(|key| key as _).or(system.evaluator());
    let parent = (authority.identity().depth() > 0).then_some(&system.levels[0].update);
    let key = outcome(authority.issue("dave"));
    // A million shards would be valid, and only slow.
    if authority.shard_count().unwrap() > 4 {
        return;
    }
    let updates = outcome(authority.updates(PERIOD, parent, evaluator)).unwrap_or_default();
    let id = key.as_ref().map(PrivateKey::authority_id);
    let update = updates.into_iter().find(|update| Some(update.authority_id()) == id);
    if let (Some(key), Some(update)) = (key, update)
        && let Some(derived) = outcome(authority.params().derive(&key, &update, evaluator))
    {
        opens(authority.params(), &derived);
    }
}
