//! The commands of ../../calls.txt.
#![allow(clippy::all, unused_variables)]

use std::time::Duration;

use rhibe::*;
use rhibe_http::Web;

use crate::boards::board;
use crate::fields::{Fields, borrowed, database, evaluator, keep, number, opened, read, write};

// [[[cog calls.write("rust") ]]]
fn make_public_params(f: &mut Fields<'_>) -> Result<PublicParams> {
    let v1 = read(f.text());
    let v2 = PublicParams::from_bytes(&v1)?;
    Ok(v2)
}

fn make_private_key(f: &mut Fields<'_>) -> Result<PrivateKey> {
    let v1 = read(f.text());
    let v2 = PrivateKey::from_bytes(&v1)?;
    Ok(v2)
}

fn make_update_key(f: &mut Fields<'_>) -> Result<UpdateKey> {
    let v1 = read(f.text());
    let v2 = UpdateKey::from_bytes(&v1)?;
    Ok(v2)
}

fn make_decryption_key(f: &mut Fields<'_>) -> Result<DecryptionKey> {
    let v1 = read(f.text());
    let v2 = DecryptionKey::from_bytes(&v1)?;
    Ok(v2)
}

fn make_evaluator_key(f: &mut Fields<'_>) -> Result<EvaluatorKey> {
    let v1 = read(f.text());
    let v2 = EvaluatorKey::from_bytes(&v1)?;
    Ok(v2)
}

fn make_device_request(f: &mut Fields<'_>) -> Result<DeviceRequest> {
    let v1 = read(f.text());
    let v2 = DeviceRequest::from_bytes(&v1)?;
    Ok(v2)
}

fn make_device_key(f: &mut Fields<'_>) -> Result<DeviceKey> {
    let v1 = read(f.text());
    let v2 = DeviceKey::from_bytes(&v1)?;
    Ok(v2)
}

fn make_grant(f: &mut Fields<'_>) -> Result<Grant> {
    let v1 = read(f.text());
    let v2 = Grant::from_bytes(&v1)?;
    Ok(v2)
}

fn make_board(f: &mut Fields<'_>) -> Result<Board> {
    let v1 = f.text();
    let v2 = board(v1)?;
    Ok(v2)
}

fn make_keyring(f: &mut Fields<'_>) -> Result<Keyring> {
    let v1 = make_board(f)?;
    let v2 = f.list(|f| Ok(make_private_key(f)?))?;
    let v3 = Keyring::new(&v1, v2)?;
    Ok(v3)
}

fn call_setup(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = f.text().parse()?;
    let v3 = f.optional(|f| Ok(f.text().parse()?))?;
    let v4 = f.optional(|f| Ok(number(f.text())))?;
    let v5 = f.optional(|f| Ok(f.text().parse::<usize>().unwrap()))?;
    let v6 = f.optional(|f| Ok(number(f.text())))?;
    let v7 = f.text() == "1";
    let v8 = f.text() == "1";
    let v9 = database(v1);
    let v10 = f.optional(|f| Ok(f.text()))?;
    let v11 = Setup::new(v2);
    let v11 = match v3 {
        Some(it) => v11.backend(it),
        None => v11,
    };
    let v11 = match v4 {
        Some(it) => v11.capacity(it),
        None => v11,
    };
    let v11 = match v5 {
        Some(it) => v11.max_depth(it),
        None => v11,
    };
    let v11 = match v6 {
        Some(it) => v11.period_seconds(it),
        None => v11,
    };
    let v11 = v11.case_sensitive(v7);
    let v11 = v11.grow(v8);
    let v11 = match v9 {
        Some(it) => v11.path(it),
        None => v11,
    };
    let v11 = match v10 {
        Some(it) => v11.passphrase(it),
        None => v11,
    };
    let v12 = Authority::setup(v11)?;
    keep(v12, v1)?;
    Ok(())
}

fn call_create(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = make_public_params(f)?;
    let v3 = make_private_key(f)?;
    let v4 = f.text() == "1";
    let v5 = database(v1);
    let v6 = Authority::create(&v2, &v3)?.growing(v4)?;
    keep(v6, v1)?;
    Ok(())
}

fn call_import(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = read(f.text());
    let v3 = database(v1);
    let v4 = Authority::from_bytes(&v2)?;
    keep(v4, v1)?;
    Ok(())
}

fn call_params(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = v2.params();
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    keep(v2, v1)?;
    Ok(())
}

fn call_evaluator_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = v2.evaluator_key();
    let v4 = f.text();
    if let Some(v5) = v3.as_ref() {
        f.say("1");
        let v6 = v5.to_bytes();
        write(v4, &v6);
    } else {
        f.say("0");
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_issue(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = v2.issue(v3)?;
    let v5 = f.text();
    let v6 = v4.to_bytes();
    write(v5, &v6);
    keep(v2, v1)?;
    Ok(())
}

fn call_issue_many(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.list(|f| Ok(f.text()))?;
    let v4 = v2.issue_many(v3)?;
    let v5 = f.text();
    f.say(v4.len());
    for (v6, v7) in v4.iter().enumerate() {
        let v8 = v7.to_bytes();
        write(&format!("{v5}.{v6}"), &v8);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_reissue(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = v2.reissue(v3)?;
    let v5 = f.text();
    let v6 = v4.to_bytes();
    write(v5, &v6);
    keep(v2, v1)?;
    Ok(())
}

fn call_revoke(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.optional(|f| Ok(number(f.text())))?;
    let v5 = v2.revoke(v3, v4)?;
    for (_, v6) in v5.iter().enumerate() {
        f.say(v6);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_revoke_many(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.list(|f| Ok(f.text()))?;
    let v4 = f.optional(|f| Ok(number(f.text())))?;
    let v5 = v2.revoke_many(v3, v4)?;
    for (_, v6) in v5.iter().enumerate() {
        f.say(v6);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_children(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = v2.children()?;
    for (_, v4) in v3.iter().enumerate() {
        let v5 = &v4.name;
        f.say(v5);
        let v6 = &v4.identity;
        f.say(v6);
        let v7 = &v4.index;
        f.say(v7);
        let v8 = &v4.revoked_from;
        if let Some(v9) = v8.as_ref() {
            f.say(v9);
        } else {
            f.say("-");
        }
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_update(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = number(f.text());
    let v4 = f.optional(|f| Ok(make_update_key(f)?))?;
    let v5 = f.optional(|f| Ok(evaluator(f.text())?.unwrap()))?;
    let v6 = v2.update(v3, v4.as_ref(), borrowed(&v5))?;
    let v7 = f.text();
    let v8 = v6.to_bytes();
    write(v7, &v8);
    keep(v2, v1)?;
    Ok(())
}

fn call_updates(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = number(f.text());
    let v4 = f.optional(|f| Ok(make_update_key(f)?))?;
    let v5 = f.optional(|f| Ok(evaluator(f.text())?.unwrap()))?;
    let v6 = v2.updates(v3, v4.as_ref(), borrowed(&v5))?;
    let v7 = f.text();
    f.say(v6.len());
    for (v8, v9) in v6.iter().enumerate() {
        let v10 = v9.to_bytes();
        write(&format!("{v7}.{v8}"), &v10);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_updates_asking(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = number(f.text());
    let v4 = f.optional(|f| Ok(make_update_key(f)?))?;
    let v5 = f.optional(|f| Ok(evaluator(f.text())?.unwrap()))?;
    let v6 = v2.updates(v3, v4.as_ref(), borrowed(&v5))?;
    let v7 = f.text();
    f.say(v6.len());
    for (v8, v9) in v6.iter().enumerate() {
        let v10 = v9.to_bytes();
        write(&format!("{v7}.{v8}"), &v10);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_grow(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    v2.grow()?;
    keep(v2, v1)?;
    Ok(())
}

fn call_grows(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = v2.grows()?;
    f.say(u8::from(v3.to_owned()));
    keep(v2, v1)?;
    Ok(())
}

fn call_shard_count(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = v2.shard_count()?;
    f.say(v3);
    keep(v2, v1)?;
    Ok(())
}

fn call_backup(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    v2.backup(v3)?;
    keep(v2, v1)?;
    Ok(())
}

fn call_version(f: &mut Fields<'_>) -> Result<()> {
    let v1 = rhibe::VERSION;
    f.say(v1);
    Ok(())
}

fn call_sender_params(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = v1.sender_params();
    let v3 = f.text();
    let v4 = v2.to_bytes();
    write(v3, &v4);
    Ok(())
}

fn call_derive(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = make_private_key(f)?;
    let v3 = make_update_key(f)?;
    let v4 = f.optional(|f| Ok(evaluator(f.text())?.unwrap()))?;
    let v5 = v1.derive(&v2, &v3, borrowed(&v4))?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    Ok(())
}

fn call_derive_asking(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = make_private_key(f)?;
    let v3 = make_update_key(f)?;
    let v4 = f.optional(|f| Ok(evaluator(f.text())?.unwrap()))?;
    let v5 = v1.derive(&v2, &v3, borrowed(&v4))?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    Ok(())
}

fn call_delegate(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = make_decryption_key(f)?;
    let v3 = f.text();
    let v4 = v1.delegate(&v2, v3)?;
    let v5 = f.text();
    let v6 = v4.to_bytes();
    write(v5, &v6);
    Ok(())
}

fn call_normalize(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = f.text();
    let v3 = v1.normalize(v2)?;
    f.say(v3);
    Ok(())
}

fn call_period_at(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = f.text().parse::<i64>().unwrap();
    let v3 = v1.period_at(v2)?;
    f.say(v3);
    Ok(())
}

fn call_period_start(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = number(f.text());
    let v3 = v1.period_start(v2)?;
    f.say(v3);
    Ok(())
}

fn call_key_index(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_private_key(f)?;
    let v2 = v1.index();
    f.say(v2);
    Ok(())
}

fn call_evaluate(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_evaluator_key(f)?;
    let v2 = read(f.text());
    let v3 = v1.evaluate(&v2)?;
    let v4 = f.text();
    write(v4, &v3);
    Ok(())
}

fn call_identity(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.list(|f| Ok(f.text()))?;
    let v2 = Identity::new(v1)?;
    f.say(v2);
    Ok(())
}

fn call_identity_names(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = v1.parse().map(|it: Identity| it.names().to_vec())?;
    for (_, v3) in v2.iter().enumerate() {
        f.say(v3);
    }
    Ok(())
}

fn call_load_params(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.suite();
    f.say(v6);
    let v7 = v1.fingerprint();
    f.say(v7);
    let v8 = v1.capacity();
    f.say(v8);
    let v9 = v1.max_depth();
    f.say(v9);
    let v10 = v1.period_seconds();
    f.say(v10);
    let v11 = v1.case_sensitive();
    f.say(u8::from(v11.to_owned()));
    let v12 = v1.is_sender_only();
    f.say(u8::from(v12.to_owned()));
    Ok(())
}

fn call_load_private_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_private_key(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.suite();
    f.say(v6);
    let v7 = v1.fingerprint();
    f.say(v7);
    let v8 = v1.authority_id();
    f.say(v8);
    let v9 = v1.element_count();
    f.say(v9);
    let v10 = v1.identity();
    f.say(v10);
    Ok(())
}

fn call_load_update_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_update_key(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.suite();
    f.say(v6);
    let v7 = v1.fingerprint();
    f.say(v7);
    let v8 = v1.authority_id();
    f.say(v8);
    let v9 = v1.element_count();
    f.say(v9);
    let v10 = v1.authority();
    f.say(v10);
    let v11 = v1.period();
    f.say(v11);
    let v12 = v1.revoked_count();
    f.say(v12);
    Ok(())
}

fn call_load_decryption_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_decryption_key(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.suite();
    f.say(v6);
    let v7 = v1.fingerprint();
    f.say(v7);
    let v8 = v1.authority_id();
    f.say(v8);
    let v9 = v1.element_count();
    f.say(v9);
    let v10 = v1.identity();
    f.say(v10);
    let v11 = v1.period();
    f.say(v11);
    Ok(())
}

fn call_load_evaluator_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_evaluator_key(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.suite();
    f.say(v6);
    let v7 = v1.fingerprint();
    f.say(v7);
    Ok(())
}

fn call_load_authority(f: &mut Fields<'_>) -> Result<()> {
    let v1 = read(f.text());
    let v2 = Authority::from_bytes(&v1)?;
    let v3 = v2.to_bytes()?;
    let v4 = f.text();
    write(v4, &v3);
    let v5 = v2.to_armor()?;
    let v6 = f.text();
    write(v6, v5.as_bytes());
    let v7 = v2.authority_id();
    f.say(v7);
    let v8 = v2.identity();
    f.say(v8);
    Ok(())
}

fn call_lock_private_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_private_key(f)?;
    let v2 = f.text();
    let v3 = v1.lock(v2)?;
    let v4 = f.text();
    write(v4, v3.as_bytes());
    Ok(())
}

fn call_lock_decryption_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_decryption_key(f)?;
    let v2 = f.text();
    let v3 = v1.lock(v2)?;
    let v4 = f.text();
    write(v4, v3.as_bytes());
    Ok(())
}

fn call_lock_evaluator_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_evaluator_key(f)?;
    let v2 = f.text();
    let v3 = v1.lock(v2)?;
    let v4 = f.text();
    write(v4, v3.as_bytes());
    Ok(())
}

fn call_lock_authority(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = v2.lock(v3)?;
    let v5 = f.text();
    write(v5, v4.as_bytes());
    keep(v2, v1)?;
    Ok(())
}

fn call_unlock_private_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = read(f.text());
    let v2 = f.text();
    let v3 = PrivateKey::from_locked(&v1, v2)?;
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    Ok(())
}

fn call_unlock_decryption_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = read(f.text());
    let v2 = f.text();
    let v3 = DecryptionKey::from_locked(&v1, v2)?;
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    Ok(())
}

fn call_unlock_evaluator_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = read(f.text());
    let v2 = f.text();
    let v3 = EvaluatorKey::from_locked(&v1, v2)?;
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    Ok(())
}

fn call_unlock_authority(f: &mut Fields<'_>) -> Result<()> {
    let v1 = read(f.text());
    let v2 = f.text();
    let v3 = Authority::from_locked(&v1, v2)?;
    let v4 = v3.to_bytes()?;
    let v5 = f.text();
    write(v5, &v4);
    Ok(())
}

fn call_locked_import(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = read(f.text());
    let v3 = f.text();
    let v4 = database(v1);
    let v5 = Authority::from_locked(&v2, v3)?;
    keep(v5, v1)?;
    Ok(())
}

fn call_locked_create(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_public_params(f)?;
    let v2 = make_private_key(f)?;
    let v3 = f.text();
    let v4 = f.text();
    let v5 = Authority::create(&v1, &v2)?.store_locked(v3, v4)?;
    let v6 = v5.is_locked()?;
    f.say(u8::from(v6.to_owned()));
    Ok(())
}

fn call_set_passphrase(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = f.text();
    let v3 = Authority::open_locked(v1, v2)?;
    let v4 = v3.is_locked()?;
    f.say(u8::from(v4.to_owned()));
    let v5 = f.optional(|f| Ok(f.text()))?;
    v3.set_passphrase(v5)?;
    let v6 = v3.is_locked()?;
    f.say(u8::from(v6.to_owned()));
    let v7 = v3.to_bytes()?;
    let v8 = f.text();
    write(v8, &v7);
    Ok(())
}

fn call_issue_for(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.text();
    let v5 = v2.issue_for(v3, v4)?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    keep(v2, v1)?;
    Ok(())
}

fn call_reissue_for(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.text();
    let v5 = v2.reissue_for(v3, v4)?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    keep(v2, v1)?;
    Ok(())
}

fn call_revoke_for(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.text();
    let v5 = f.optional(|f| Ok(number(f.text())))?;
    let v6 = v2.revoke_for(v3, v4, v5)?;
    for (_, v7) in v6.iter().enumerate() {
        f.say(v7);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_revoke_holder(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.optional(|f| Ok(number(f.text())))?;
    let v5 = v2.revoke_holder(v3, v4)?;
    for (_, v6) in v5.iter().enumerate() {
        f.say(v6);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_unrevoke(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.optional(|f| Ok(f.text()))?;
    v2.unrevoke(v3, v4)?;
    keep(v2, v1)?;
    Ok(())
}

fn call_unrevoke_holder(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    v2.unrevoke_holder(v3)?;
    keep(v2, v1)?;
    Ok(())
}

fn call_holders(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = v2.children()?;
    for (_, v4) in v3.iter().enumerate() {
        let v5 = &v4.name;
        f.say(v5);
        let v6 = &v4.holder;
        f.say(v6);
        let v7 = &v4.revoked_from;
        if let Some(v8) = v7.as_ref() {
            f.say(v8);
        } else {
            f.say("-");
        }
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_grant(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = make_device_request(f)?;
    let v4 = f.text();
    let v5 = v2.grant(&v3, v4)?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    keep(v2, v1)?;
    Ok(())
}

fn call_admit(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = v2.admit(v3)?;
    for (_, v5) in v4.iter().enumerate() {
        f.say(v5);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_generate(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text().parse()?;
    let v2 = f.text();
    let v3 = DeviceKey::generate(v1, v2)?;
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    Ok(())
}

fn call_request(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_device_key(f)?;
    let v2 = v1.request();
    let v3 = f.text();
    let v4 = v2.to_bytes();
    write(v3, &v4);
    Ok(())
}

fn call_accept(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_device_key(f)?;
    let v2 = make_grant(f)?;
    let v3 = v1.accept(&v2)?;
    let v4 = f.text();
    f.say(v3.len());
    for (v5, v6) in v3.iter().enumerate() {
        let v7 = v6.to_bytes();
        write(&format!("{v4}.{v5}"), &v7);
    }
    Ok(())
}

fn call_fetch_keys(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_device_key(f)?;
    let v2 = f.text();
    let v3 = f.text();
    let v4 = v1.fetch_keys(v2, v3, Web::default())?;
    let v5 = f.text();
    f.say(v4.len());
    for (v6, v7) in v4.iter().enumerate() {
        let v8 = v7.to_bytes();
        write(&format!("{v5}.{v6}"), &v8);
    }
    Ok(())
}

fn call_load_device_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_device_key(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.fingerprint();
    f.say(v6);
    let v7 = v1.label();
    f.say(v7);
    Ok(())
}

fn call_load_request(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_device_request(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.fingerprint();
    f.say(v6);
    let v7 = v1.label();
    f.say(v7);
    let v8 = v1.code();
    f.say(v8);
    let v9 = v1.nonce();
    f.say(v9);
    Ok(())
}

fn call_load_grant(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_grant(f)?;
    let v2 = v1.to_bytes();
    let v3 = f.text();
    write(v3, &v2);
    let v4 = v1.to_armor();
    let v5 = f.text();
    write(v5, v4.as_bytes());
    let v6 = v1.fingerprint();
    f.say(v6);
    Ok(())
}

fn call_lock_device_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_device_key(f)?;
    let v2 = f.text();
    let v3 = v1.lock(v2)?;
    let v4 = f.text();
    write(v4, v3.as_bytes());
    Ok(())
}

fn call_unlock_device_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = read(f.text());
    let v2 = f.text();
    let v3 = DeviceKey::from_locked(&v1, v2)?;
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    Ok(())
}

fn call_resume(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.text() == "1";
    let v5 = number(f.text());
    let v6 = PublishOptions::new();
    let v6 = v6.resume(v4);
    let v6 = v6.skip(v5);
    let v7 = v2.publish_with(v3, v6)?;
    for (_, v8) in v7.iter().enumerate() {
        f.say(v8);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_signing_as(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_keyring(f)?;
    let v2 = f.text();
    let v3 = v1.signing_as(v2)?;
    let v4 = number(f.text());
    let v5 = v3.signing_key(v4)?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    Ok(())
}

fn call_publish(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = opened(v1)?;
    let v3 = f.text();
    let v4 = f.optional(|f| Ok(f.list(|f| Ok(f.text()))?))?;
    let v5 = f.optional(|f| Ok(evaluator(f.text())?.unwrap()))?;
    let v6 = f.optional(|f| Ok(make_board(f)?))?;
    let v7 = f.optional(|f| Ok(number(f.text())))?;
    let v8 = f.optional(|f| Ok(Duration::from_secs(number(f.text()))))?;
    let v9 = f.text() == "1";
    let v10 = f.list(|f| Ok(make_update_key(f)?))?;
    let v11 = PublishOptions::new().transport(Web::default());
    let v11 = match v4 {
        Some(it) => v11.evaluators(it),
        None => v11,
    };
    let v11 = match v5 {
        Some(it) => v11.evaluator(it),
        None => v11,
    };
    let v11 = match v6 {
        Some(it) => v11.source(&it),
        None => v11,
    };
    let v11 = match v7 {
        Some(it) => v11.since(it),
        None => v11,
    };
    let v11 = match v8 {
        Some(it) => v11.ahead(it),
        None => v11,
    };
    let v11 = v11.resume(v9);
    let v11 = v11.adopt(v10);
    let v12 = v2.publish_with(v3, v11)?;
    for (_, v13) in v12.iter().enumerate() {
        f.say(v13);
    }
    keep(v2, v1)?;
    Ok(())
}

fn call_board_params(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_board(f)?;
    let v2 = v1.params()?;
    let v3 = f.text();
    let v4 = v2.to_bytes();
    write(v3, &v4);
    let v5 = v1.address();
    f.say(v5);
    Ok(())
}

fn call_board_sender_params(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_board(f)?;
    let v2 = v1.sender_params()?;
    let v3 = f.text();
    let v4 = v2.to_bytes();
    write(v3, &v4);
    let v5 = v1.address();
    f.say(v5);
    Ok(())
}

fn call_board_deadline(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = number(f.text());
    let v3 = board(v1).map(|it| it.deadline(std::time::Duration::from_millis(v2)))?;
    let v4 = v3.sender_params()?;
    let v5 = f.text();
    let v6 = v4.to_bytes();
    write(v5, &v6);
    Ok(())
}

fn call_signing_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_keyring(f)?;
    let v2 = number(f.text());
    let v3 = v1.signing_key(v2)?;
    let v4 = f.text();
    let v5 = v3.to_bytes();
    write(v4, &v5);
    Ok(())
}

fn call_keyring_key(f: &mut Fields<'_>) -> Result<()> {
    let v1 = f.text();
    let v2 = make_private_key(f)?;
    let v3 = Keyring::new(&Board::at(Address::parse(v1)?.pin(v2.fingerprint())?)?.transport(Web::default()), [v2])?;
    let v4 = number(f.text());
    let v5 = v3.key(v4)?;
    let v6 = f.text();
    let v7 = v5.to_bytes();
    write(v6, &v7);
    let v8 = v3.board();
    let v9 = v8.address();
    f.say(v9);
    Ok(())
}

fn call_without_ranges(f: &mut Fields<'_>) -> Result<()> {
    let v1 = make_keyring(f)?;
    let v2 = v1.without_ranges();
    let v3 = number(f.text());
    let v4 = v2.key(v3)?;
    let v5 = f.text();
    let v6 = v4.to_bytes();
    write(v5, &v6);
    Ok(())
}

pub fn run(command: &str, f: &mut Fields<'_>) -> Result<()> {
    match command {
        "setup" => call_setup(f),
        "create" => call_create(f),
        "import" => call_import(f),
        "params" => call_params(f),
        "evaluator-key" => call_evaluator_key(f),
        "issue" => call_issue(f),
        "issue-many" => call_issue_many(f),
        "reissue" => call_reissue(f),
        "revoke" => call_revoke(f),
        "revoke-many" => call_revoke_many(f),
        "children" => call_children(f),
        "update" => call_update(f),
        "updates" => call_updates(f),
        "updates-asking" => call_updates_asking(f),
        "grow" => call_grow(f),
        "grows" => call_grows(f),
        "shard-count" => call_shard_count(f),
        "backup" => call_backup(f),
        "version" => call_version(f),
        "sender-params" => call_sender_params(f),
        "derive" => call_derive(f),
        "derive-asking" => call_derive_asking(f),
        "delegate" => call_delegate(f),
        "normalize" => call_normalize(f),
        "period-at" => call_period_at(f),
        "period-start" => call_period_start(f),
        "key-index" => call_key_index(f),
        "evaluate" => call_evaluate(f),
        "identity" => call_identity(f),
        "identity-names" => call_identity_names(f),
        "load-params" => call_load_params(f),
        "load-private-key" => call_load_private_key(f),
        "load-update-key" => call_load_update_key(f),
        "load-decryption-key" => call_load_decryption_key(f),
        "load-evaluator-key" => call_load_evaluator_key(f),
        "load-authority" => call_load_authority(f),
        "lock-private-key" => call_lock_private_key(f),
        "lock-decryption-key" => call_lock_decryption_key(f),
        "lock-evaluator-key" => call_lock_evaluator_key(f),
        "lock-authority" => call_lock_authority(f),
        "unlock-private-key" => call_unlock_private_key(f),
        "unlock-decryption-key" => call_unlock_decryption_key(f),
        "unlock-evaluator-key" => call_unlock_evaluator_key(f),
        "unlock-authority" => call_unlock_authority(f),
        "locked-import" => call_locked_import(f),
        "locked-create" => call_locked_create(f),
        "set-passphrase" => call_set_passphrase(f),
        "issue-for" => call_issue_for(f),
        "reissue-for" => call_reissue_for(f),
        "revoke-for" => call_revoke_for(f),
        "revoke-holder" => call_revoke_holder(f),
        "unrevoke" => call_unrevoke(f),
        "unrevoke-holder" => call_unrevoke_holder(f),
        "holders" => call_holders(f),
        "grant" => call_grant(f),
        "admit" => call_admit(f),
        "generate" => call_generate(f),
        "request" => call_request(f),
        "accept" => call_accept(f),
        "fetch-keys" => call_fetch_keys(f),
        "load-device-key" => call_load_device_key(f),
        "load-request" => call_load_request(f),
        "load-grant" => call_load_grant(f),
        "lock-device-key" => call_lock_device_key(f),
        "unlock-device-key" => call_unlock_device_key(f),
        "resume" => call_resume(f),
        "signing-as" => call_signing_as(f),
        "publish" => call_publish(f),
        "board-params" => call_board_params(f),
        "board-sender-params" => call_board_sender_params(f),
        "board-deadline" => call_board_deadline(f),
        "signing-key" => call_signing_key(f),
        "keyring-key" => call_keyring_key(f),
        "without-ranges" => call_without_ranges(f),
        _ => panic!("unknown command {command:?}"),
    }
}
// [[[end]]]
