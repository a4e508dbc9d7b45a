"""The commands of ../calls.txt."""
# ruff: noqa: E501

from fields import database, evaluator, keep, opened, read, write

import rhibe


# fmt: off
# [[[cog calls.write("python") ]]]
def make_public_params(f):
    v1 = read(f.text())
    v2 = rhibe.PublicParams.from_bytes(v1)
    return v2


def make_private_key(f):
    v1 = read(f.text())
    v2 = rhibe.PrivateKey.from_bytes(v1)
    return v2


def make_update_key(f):
    v1 = read(f.text())
    v2 = rhibe.UpdateKey.from_bytes(v1)
    return v2


def make_decryption_key(f):
    v1 = read(f.text())
    v2 = rhibe.DecryptionKey.from_bytes(v1)
    return v2


def make_evaluator_key(f):
    v1 = read(f.text())
    v2 = rhibe.EvaluatorKey.from_bytes(v1)
    return v2


def make_device_request(f):
    v1 = read(f.text())
    v2 = rhibe.DeviceRequest.from_bytes(v1)
    return v2


def make_device_key(f):
    v1 = read(f.text())
    v2 = rhibe.DeviceKey.from_bytes(v1)
    return v2


def make_grant(f):
    v1 = read(f.text())
    v2 = rhibe.Grant.from_bytes(v1)
    return v2


def make_board(f):
    v1 = f.text()
    v2 = rhibe.Board(v1)
    return v2


def make_keyring(f):
    v1 = make_board(f)
    v2 = f.list(lambda: make_private_key(f))
    v3 = rhibe.Keyring(v1, v2)
    return v3


def call_setup(f):
    v1 = f.text()
    v2 = f.text()
    v3 = f.optional(lambda: f.text())
    v4 = f.optional(lambda: int(f.text()))
    v5 = f.optional(lambda: int(f.text()))
    v6 = f.optional(lambda: int(f.text()))
    v7 = f.text() == "1"
    v8 = f.text() == "1"
    v9 = database(v1)
    v10 = f.optional(lambda: f.text())
    v11 = rhibe.Authority.setup(v2, backend=v3, capacity=v4, max_depth=v5, period_seconds=v6, case_sensitive=v7, grow=v8, path=v9, passphrase=v10)
    keep(v11, v1)


def call_create(f):
    v1 = f.text()
    v2 = make_public_params(f)
    v3 = make_private_key(f)
    v4 = f.text() == "1"
    v5 = database(v1)
    v6 = rhibe.Authority.create(v2, v3, grow=v4, path=v5)
    keep(v6, v1)


def call_import(f):
    v1 = f.text()
    v2 = read(f.text())
    v3 = database(v1)
    v4 = rhibe.Authority.from_bytes(v2, path=v3)
    keep(v4, v1)


def call_params(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = v2.params
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)
    keep(v2, v1)


def call_evaluator_key(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = v2.evaluator_key()
    v4 = f.text()
    if (v5 := v3) is not None:
        f.say("1")
        v6 = v5.to_bytes()
        write(v4, v6)
    else:
        f.say("0")
    keep(v2, v1)


def call_issue(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = v2.issue(v3)
    v5 = f.text()
    v6 = v4.to_bytes()
    write(v5, v6)
    keep(v2, v1)


def call_issue_many(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.list(lambda: f.text())
    v4 = v2.issue_many(v3)
    v5 = f.text()
    f.say(len(v4))
    for v6, v7 in enumerate(v4):
        v8 = v7.to_bytes()
        write(f"{v5}.{v6}", v8)
    keep(v2, v1)


def call_reissue(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = v2.reissue(v3)
    v5 = f.text()
    v6 = v4.to_bytes()
    write(v5, v6)
    keep(v2, v1)


def call_revoke(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.optional(lambda: int(f.text()))
    v5 = v2.revoke(v3, v4)
    for _, v6 in enumerate(v5):
        f.say(v6)
    keep(v2, v1)


def call_revoke_many(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.list(lambda: f.text())
    v4 = f.optional(lambda: int(f.text()))
    v5 = v2.revoke_many(v3, v4)
    for _, v6 in enumerate(v5):
        f.say(v6)
    keep(v2, v1)


def call_children(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = v2.children()
    for _, v4 in enumerate(v3):
        v5 = v4.name
        f.say(v5)
        v6 = v4.identity
        f.say(v6)
        v7 = v4.index
        f.say(v7)
        v8 = v4.revoked_from
        if (v9 := v8) is not None:
            f.say(v9)
        else:
            f.say("-")
    keep(v2, v1)


def call_update(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = int(f.text())
    v4 = f.optional(lambda: make_update_key(f))
    v5 = f.optional(lambda: evaluator(f.text()))
    v6 = v2.update(v3, v4, v5)
    v7 = f.text()
    v8 = v6.to_bytes()
    write(v7, v8)
    keep(v2, v1)


def call_updates(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = int(f.text())
    v4 = f.optional(lambda: make_update_key(f))
    v5 = f.optional(lambda: evaluator(f.text()))
    v6 = v2.updates(v3, v4, v5)
    v7 = f.text()
    f.say(len(v6))
    for v8, v9 in enumerate(v6):
        v10 = v9.to_bytes()
        write(f"{v7}.{v8}", v10)
    keep(v2, v1)


def call_updates_asking(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = int(f.text())
    v4 = f.optional(lambda: make_update_key(f))
    v5 = f.optional(lambda: evaluator(f.text()))
    v6 = v2.updates(v3, v4, v5)
    v7 = f.text()
    f.say(len(v6))
    for v8, v9 in enumerate(v6):
        v10 = v9.to_bytes()
        write(f"{v7}.{v8}", v10)
    keep(v2, v1)


def call_grow(f):
    v1 = f.text()
    v2 = opened(v1)
    v2.grow()
    keep(v2, v1)


def call_grows(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = v2.grows()
    f.say(v3)
    keep(v2, v1)


def call_shard_count(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = v2.shard_count()
    f.say(v3)
    keep(v2, v1)


def call_backup(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v2.backup(v3)
    keep(v2, v1)


def call_version(f):
    v1 = rhibe.__version__
    f.say(v1)


def call_sender_params(f):
    v1 = make_public_params(f)
    v2 = v1.sender_params()
    v3 = f.text()
    v4 = v2.to_bytes()
    write(v3, v4)


def call_derive(f):
    v1 = make_public_params(f)
    v2 = make_private_key(f)
    v3 = make_update_key(f)
    v4 = f.optional(lambda: evaluator(f.text()))
    v5 = v1.derive(v2, v3, v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)


def call_derive_asking(f):
    v1 = make_public_params(f)
    v2 = make_private_key(f)
    v3 = make_update_key(f)
    v4 = f.optional(lambda: evaluator(f.text()))
    v5 = v1.derive(v2, v3, v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)


def call_delegate(f):
    v1 = make_public_params(f)
    v2 = make_decryption_key(f)
    v3 = f.text()
    v4 = v1.delegate(v2, v3)
    v5 = f.text()
    v6 = v4.to_bytes()
    write(v5, v6)


def call_normalize(f):
    v1 = make_public_params(f)
    v2 = f.text()
    v3 = v1.normalize(v2)
    f.say(v3)


def call_period_at(f):
    v1 = make_public_params(f)
    v2 = int(f.text())
    v3 = v1.period_at(v2)
    f.say(v3)


def call_period_start(f):
    v1 = make_public_params(f)
    v2 = int(f.text())
    v3 = int(v1.period_start(v2).timestamp())
    f.say(v3)


def call_key_index(f):
    v1 = make_private_key(f)
    v2 = v1.index
    f.say(v2)


def call_evaluate(f):
    v1 = make_evaluator_key(f)
    v2 = read(f.text())
    v3 = v1.evaluate(v2)
    v4 = f.text()
    write(v4, v3)


def call_identity(f):
    v1 = f.list(lambda: f.text())
    v2 = rhibe.Identity(v1)
    f.say(v2)


def call_identity_names(f):
    v1 = f.text()
    v2 = rhibe.Identity(v1).names
    for _, v3 in enumerate(v2):
        f.say(v3)


def call_load_params(f):
    v1 = make_public_params(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.suite
    f.say(v6)
    v7 = v1.fingerprint
    f.say(v7)
    v8 = v1.capacity
    f.say(v8)
    v9 = v1.max_depth
    f.say(v9)
    v10 = v1.period_seconds
    f.say(v10)
    v11 = v1.case_sensitive
    f.say(v11)
    v12 = v1.is_sender_only
    f.say(v12)


def call_load_private_key(f):
    v1 = make_private_key(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.suite
    f.say(v6)
    v7 = v1.fingerprint
    f.say(v7)
    v8 = v1.authority_id
    f.say(v8)
    v9 = v1.element_count
    f.say(v9)
    v10 = v1.identity
    f.say(v10)


def call_load_update_key(f):
    v1 = make_update_key(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.suite
    f.say(v6)
    v7 = v1.fingerprint
    f.say(v7)
    v8 = v1.authority_id
    f.say(v8)
    v9 = v1.element_count
    f.say(v9)
    v10 = v1.authority
    f.say(v10)
    v11 = v1.period
    f.say(v11)
    v12 = v1.revoked_count
    f.say(v12)


def call_load_decryption_key(f):
    v1 = make_decryption_key(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.suite
    f.say(v6)
    v7 = v1.fingerprint
    f.say(v7)
    v8 = v1.authority_id
    f.say(v8)
    v9 = v1.element_count
    f.say(v9)
    v10 = v1.identity
    f.say(v10)
    v11 = v1.period
    f.say(v11)


def call_load_evaluator_key(f):
    v1 = make_evaluator_key(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.suite
    f.say(v6)
    v7 = v1.fingerprint
    f.say(v7)


def call_load_authority(f):
    v1 = read(f.text())
    v2 = rhibe.Authority.from_bytes(v1)
    v3 = v2.to_bytes()
    v4 = f.text()
    write(v4, v3)
    v5 = v2.to_armor()
    v6 = f.text()
    write(v6, v5.encode())
    v7 = v2.authority_id
    f.say(v7)
    v8 = v2.identity
    f.say(v8)


def call_lock_private_key(f):
    v1 = make_private_key(f)
    v2 = f.text()
    v3 = v1.lock(v2)
    v4 = f.text()
    write(v4, v3.encode())


def call_lock_decryption_key(f):
    v1 = make_decryption_key(f)
    v2 = f.text()
    v3 = v1.lock(v2)
    v4 = f.text()
    write(v4, v3.encode())


def call_lock_evaluator_key(f):
    v1 = make_evaluator_key(f)
    v2 = f.text()
    v3 = v1.lock(v2)
    v4 = f.text()
    write(v4, v3.encode())


def call_lock_authority(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = v2.lock(v3)
    v5 = f.text()
    write(v5, v4.encode())
    keep(v2, v1)


def call_unlock_private_key(f):
    v1 = read(f.text())
    v2 = f.text()
    v3 = rhibe.PrivateKey.from_bytes(v1, v2)
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)


def call_unlock_decryption_key(f):
    v1 = read(f.text())
    v2 = f.text()
    v3 = rhibe.DecryptionKey.from_bytes(v1, v2)
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)


def call_unlock_evaluator_key(f):
    v1 = read(f.text())
    v2 = f.text()
    v3 = rhibe.EvaluatorKey.from_bytes(v1, v2)
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)


def call_unlock_authority(f):
    v1 = read(f.text())
    v2 = f.text()
    v3 = rhibe.Authority.from_bytes(v1, v2)
    v4 = v3.to_bytes()
    v5 = f.text()
    write(v5, v4)


def call_locked_import(f):
    v1 = f.text()
    v2 = read(f.text())
    v3 = f.text()
    v4 = database(v1)
    v5 = rhibe.Authority.from_bytes(v2, v3, path=v4)
    keep(v5, v1)


def call_locked_create(f):
    v1 = make_public_params(f)
    v2 = make_private_key(f)
    v3 = f.text()
    v4 = f.text()
    v5 = rhibe.Authority.create(v1, v2, path=v3, passphrase=v4)
    v6 = v5.is_locked()
    f.say(v6)


def call_set_passphrase(f):
    v1 = f.text()
    v2 = f.text()
    v3 = rhibe.Authority.open(v1, v2)
    v4 = v3.is_locked()
    f.say(v4)
    v5 = f.optional(lambda: f.text())
    v3.set_passphrase(v5)
    v6 = v3.is_locked()
    f.say(v6)
    v7 = v3.to_bytes()
    v8 = f.text()
    write(v8, v7)


def call_issue_for(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.text()
    v5 = v2.issue(v3, holder=v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)
    keep(v2, v1)


def call_reissue_for(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.text()
    v5 = v2.reissue(v3, holder=v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)
    keep(v2, v1)


def call_revoke_for(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.text()
    v5 = f.optional(lambda: int(f.text()))
    v6 = v2.revoke(v3, v5, holder=v4)
    for _, v7 in enumerate(v6):
        f.say(v7)
    keep(v2, v1)


def call_revoke_holder(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.optional(lambda: int(f.text()))
    v5 = v2.revoke_holder(v3, v4)
    for _, v6 in enumerate(v5):
        f.say(v6)
    keep(v2, v1)


def call_unrevoke(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.optional(lambda: f.text())
    v2.unrevoke(v3, holder=v4)
    keep(v2, v1)


def call_unrevoke_holder(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v2.unrevoke_holder(v3)
    keep(v2, v1)


def call_holders(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = v2.children()
    for _, v4 in enumerate(v3):
        v5 = v4.name
        f.say(v5)
        v6 = v4.holder
        f.say(v6)
        v7 = v4.revoked_from
        if (v8 := v7) is not None:
            f.say(v8)
        else:
            f.say("-")
    keep(v2, v1)


def call_grant(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = make_device_request(f)
    v4 = f.text()
    v5 = v2.grant(v3, v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)
    keep(v2, v1)


def call_admit(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = v2.admit(v3)
    for _, v5 in enumerate(v4):
        f.say(v5)
    keep(v2, v1)


def call_generate(f):
    v1 = f.text()
    v2 = f.text()
    v3 = rhibe.DeviceKey.generate(v1, v2)
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)


def call_request(f):
    v1 = make_device_key(f)
    v2 = v1.request()
    v3 = f.text()
    v4 = v2.to_bytes()
    write(v3, v4)


def call_accept(f):
    v1 = make_device_key(f)
    v2 = make_grant(f)
    v3 = v1.accept(v2)
    v4 = f.text()
    f.say(len(v3))
    for v5, v6 in enumerate(v3):
        v7 = v6.to_bytes()
        write(f"{v4}.{v5}", v7)


def call_fetch_keys(f):
    v1 = make_device_key(f)
    v2 = f.text()
    v3 = f.text()
    v4 = v1.fetch_keys(v2, v3)
    v5 = f.text()
    f.say(len(v4))
    for v6, v7 in enumerate(v4):
        v8 = v7.to_bytes()
        write(f"{v5}.{v6}", v8)


def call_load_device_key(f):
    v1 = make_device_key(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.fingerprint
    f.say(v6)
    v7 = v1.label
    f.say(v7)


def call_load_request(f):
    v1 = make_device_request(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.fingerprint
    f.say(v6)
    v7 = v1.label
    f.say(v7)
    v8 = v1.code
    f.say(v8)
    v9 = v1.nonce
    f.say(v9)


def call_load_grant(f):
    v1 = make_grant(f)
    v2 = v1.to_bytes()
    v3 = f.text()
    write(v3, v2)
    v4 = v1.to_armor()
    v5 = f.text()
    write(v5, v4.encode())
    v6 = v1.fingerprint
    f.say(v6)


def call_lock_device_key(f):
    v1 = make_device_key(f)
    v2 = f.text()
    v3 = v1.lock(v2)
    v4 = f.text()
    write(v4, v3.encode())


def call_unlock_device_key(f):
    v1 = read(f.text())
    v2 = f.text()
    v3 = rhibe.DeviceKey.from_bytes(v1, v2)
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)


def call_resume(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.text() == "1"
    v5 = int(f.text())
    v6 = v2.publish(v3, resume=v4, skip=v5)
    for _, v7 in enumerate(v6):
        f.say(v7)
    keep(v2, v1)


def call_signing_as(f):
    v1 = make_keyring(f)
    v2 = f.text()
    v3 = v1.signing_as(v2)
    v4 = int(f.text())
    v5 = v3.signing_key(v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)


def call_publish(f):
    v1 = f.text()
    v2 = opened(v1)
    v3 = f.text()
    v4 = f.optional(lambda: f.list(lambda: f.text()))
    v5 = f.optional(lambda: evaluator(f.text()))
    v6 = f.optional(lambda: make_board(f))
    v7 = f.optional(lambda: int(f.text()))
    v8 = f.optional(lambda: int(f.text()))
    v9 = f.text() == "1"
    v10 = f.list(lambda: make_update_key(f))
    v11 = v2.publish(v3, evaluators=v4, evaluator=v5, source=v6, since=v7, ahead=v8, resume=v9, adopt=v10)
    for _, v12 in enumerate(v11):
        f.say(v12)
    keep(v2, v1)


def call_board_params(f):
    v1 = make_board(f)
    v2 = v1.params
    v3 = f.text()
    v4 = v2.to_bytes()
    write(v3, v4)
    v5 = v1.address
    f.say(v5)


def call_board_sender_params(f):
    v1 = make_board(f)
    v2 = v1.sender_params
    v3 = f.text()
    v4 = v2.to_bytes()
    write(v3, v4)
    v5 = v1.address
    f.say(v5)


def call_board_deadline(f):
    v1 = f.text()
    v2 = int(f.text())
    v3 = rhibe.Board(v1, deadline=v2 / 1000)
    v4 = v3.sender_params
    v5 = f.text()
    v6 = v4.to_bytes()
    write(v5, v6)


def call_signing_key(f):
    v1 = make_keyring(f)
    v2 = int(f.text())
    v3 = v1.signing_key(v2)
    v4 = f.text()
    v5 = v3.to_bytes()
    write(v4, v5)


def call_keyring_key(f):
    v1 = f.text()
    v2 = make_private_key(f)
    v3 = rhibe.Keyring(v1, v2)
    v4 = int(f.text())
    v5 = v3.key(v4)
    v6 = f.text()
    v7 = v5.to_bytes()
    write(v6, v7)
    v8 = v3.board
    v9 = v8.address
    f.say(v9)


def call_without_ranges(f):
    v1 = make_keyring(f)
    v2 = v1.without_ranges()
    v3 = int(f.text())
    v4 = v2.key(v3)
    v5 = f.text()
    v6 = v4.to_bytes()
    write(v5, v6)


COMMANDS = {
    "setup": call_setup,
    "create": call_create,
    "import": call_import,
    "params": call_params,
    "evaluator-key": call_evaluator_key,
    "issue": call_issue,
    "issue-many": call_issue_many,
    "reissue": call_reissue,
    "revoke": call_revoke,
    "revoke-many": call_revoke_many,
    "children": call_children,
    "update": call_update,
    "updates": call_updates,
    "updates-asking": call_updates_asking,
    "grow": call_grow,
    "grows": call_grows,
    "shard-count": call_shard_count,
    "backup": call_backup,
    "version": call_version,
    "sender-params": call_sender_params,
    "derive": call_derive,
    "derive-asking": call_derive_asking,
    "delegate": call_delegate,
    "normalize": call_normalize,
    "period-at": call_period_at,
    "period-start": call_period_start,
    "key-index": call_key_index,
    "evaluate": call_evaluate,
    "identity": call_identity,
    "identity-names": call_identity_names,
    "load-params": call_load_params,
    "load-private-key": call_load_private_key,
    "load-update-key": call_load_update_key,
    "load-decryption-key": call_load_decryption_key,
    "load-evaluator-key": call_load_evaluator_key,
    "load-authority": call_load_authority,
    "lock-private-key": call_lock_private_key,
    "lock-decryption-key": call_lock_decryption_key,
    "lock-evaluator-key": call_lock_evaluator_key,
    "lock-authority": call_lock_authority,
    "unlock-private-key": call_unlock_private_key,
    "unlock-decryption-key": call_unlock_decryption_key,
    "unlock-evaluator-key": call_unlock_evaluator_key,
    "unlock-authority": call_unlock_authority,
    "locked-import": call_locked_import,
    "locked-create": call_locked_create,
    "set-passphrase": call_set_passphrase,
    "issue-for": call_issue_for,
    "reissue-for": call_reissue_for,
    "revoke-for": call_revoke_for,
    "revoke-holder": call_revoke_holder,
    "unrevoke": call_unrevoke,
    "unrevoke-holder": call_unrevoke_holder,
    "holders": call_holders,
    "grant": call_grant,
    "admit": call_admit,
    "generate": call_generate,
    "request": call_request,
    "accept": call_accept,
    "fetch-keys": call_fetch_keys,
    "load-device-key": call_load_device_key,
    "load-request": call_load_request,
    "load-grant": call_load_grant,
    "lock-device-key": call_lock_device_key,
    "unlock-device-key": call_unlock_device_key,
    "resume": call_resume,
    "signing-as": call_signing_as,
    "publish": call_publish,
    "board-params": call_board_params,
    "board-sender-params": call_board_sender_params,
    "board-deadline": call_board_deadline,
    "signing-key": call_signing_key,
    "keyring-key": call_keyring_key,
    "without-ranges": call_without_ranges,
}  # COMMANDS
# [[[end]]]
