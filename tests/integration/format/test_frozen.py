"""Signatures, locks, quorums, kept keys and age's files, as the corpus has them frozen.

In each suite, alice and bob are enrolled, bob is revoked from period 1, and period 0 is on the
board. It lasts until 2070. Every passphrase is "horse".
"""

import os
import shutil

import pytest

import rhibe
from driver import ADDITIONS, QUORUM_SUITES, SECURE_SUITES, unpack
from servers import User, program

EVERY_SUITE = SECURE_SUITES + QUORUM_SUITES


@pytest.fixture
def read(suite, tmp_path):
    unpack(tmp_path, suite, ADDITIONS)
    return lambda name: (tmp_path / name).read_bytes()


def evaluator(folder):
    paths = sorted(folder.glob("evaluator-?"))
    keys = [rhibe.EvaluatorKey.from_bytes(path.read_bytes()) for path in paths]
    return rhibe.Quorum(keys) if keys else None


@pytest.mark.parametrize("suite", EVERY_SUITE)
def test_signatures_hold_and_the_database_goes_on(suite, read, tmp_path):
    board, bob = tmp_path / "board", rhibe.PrivateKey.from_bytes(read("bob.key"))
    keyring = rhibe.Keyring(board, bob, evaluator=evaluator(tmp_path))
    assert keyring.decrypt(read("signed.rhibe"), aad=b"minutes", sender="alice") == read("note")
    assert keyring.board.sender_params.verify(read("note.sig"), read("note"), "alice") == 0

    root = rhibe.Authority.open(tmp_path / "root.db", "horse")
    assert root.to_bytes() == rhibe.Authority.from_bytes(read("root")).to_bytes()
    assert root.is_locked() and root.publish(board) == []
    update = root.update(1)
    root.params.derive(rhibe.PrivateKey.from_bytes(read("alice.key")), update, evaluator(tmp_path))
    with pytest.raises(rhibe.RevokedError):
        root.params.derive(bob, update, evaluator(tmp_path))


@pytest.mark.parametrize("suite", EVERY_SUITE)
def test_each_locked_object_opens_as_what_it_was(suite, read):
    kinds = [
        (rhibe.PrivateKey, "alice.locked", "alice.key"),
        (rhibe.DecryptionKey, "alice.0.locked", "alice.0"),
        (rhibe.Authority, "root.locked", "root"),
        (rhibe.EvaluatorKey, "evaluator-1.locked", "evaluator-1"),
    ]
    for kind, locked, clear in kinds[: 3 if suite.startswith("tree") else 4]:
        assert rhibe.inspect(read(locked)).kind.startswith("locked-")
        # An export is saved in the newest version.
        saved = kind.from_bytes(read(clear)).to_bytes() if clear == "root" else read(clear)
        assert kind.from_bytes(read(locked), passphrase="horse").to_bytes() == saved


@pytest.mark.parametrize("suite", QUORUM_SUITES)
def test_members_answer_as_they_did(suite, read):
    shares = rhibe.Authority.from_bytes(read("root")).evaluator_shares()
    assert [share.to_bytes() for share in shares] == [read(f"evaluator-{it}") for it in "123"]
    assert shares[0].evaluate(read("request")) == read("passed-on")
    assert shares[2].evaluate(read("passed-on")) == read("response")


@pytest.mark.parametrize("suite", ["history-free/assisted"])
def test_a_kept_key_is_found(suite, read, tmp_path):
    shutil.rmtree(tmp_path / "board/updates")
    alice = rhibe.PrivateKey.from_bytes(read("alice.key"))
    keyring = rhibe.Keyring(tmp_path / "board", alice, key_cache=tmp_path / "kept")
    assert keyring.key(0).to_bytes() == read("alice.0")


@pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_ages_lines_and_file_still_work(suite, read, tmp_path):
    program("age")
    user = User(tmp_path, RHIBE_BOARD=str(tmp_path / "board"))
    if evaluator(tmp_path):
        user.variables["RHIBE_EVALUATOR"] = str(tmp_path / "evaluator-1")
    assert user.run("age -d -i identity.txt note.age") == "Meet at noon."
    assert user.run("echo -n new | age -R recipient.txt | age -d -i identity.txt") == "new"
