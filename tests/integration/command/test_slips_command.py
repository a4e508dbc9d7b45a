"""Slips at a shell that would lose data, or pass for what they are not."""

import os

import pytest

from servers import User

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
AGAIN = "rhibe decrypt --key eng.key F | rhibe encrypt -r ops -o F"


@pytest.fixture
def user(tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    user.run("""
        rhibe setup root --scheme tree --capacity 4 --period-seconds 315360000
        for name in eng ops; do rhibe issue root $name -o $name.key; done
        rhibe publish root""")
    return user


def test_a_pipe_that_gives_nothing_replaces_no_file(user):
    user.run("echo -n minutes >F")
    assert "is unchanged" in user.run("false | rhibe encrypt -r ops -o F", 15)
    assert (user.home / "F").read_text() == "minutes"
    # A new file, an empty message and a named input lose nothing by surprise.
    for line in [": | rhibe encrypt -r ops -o G"] * 2 + ["rhibe encrypt -r ops -o F /dev/null"]:
        assert user.run(line) == ""


@pytest.mark.parametrize("options", ["", "--armor", "--sign --key ops.key"])
def test_a_decrypt_that_fails_halfway_down_a_pipe_leaves_the_old_file(options, user):
    user.run(f"head -c 500000 /dev/zero | rhibe encrypt -r eng {options} -o F")
    damaged = bytearray((user.home / "F").read_bytes())
    at = damaged.index(b"A", 400_000)
    damaged[at : at + 1] = b"B"
    for kept in ["F.old-1", "F.old-2"]:
        (user.home / "F").write_bytes(damaged)
        assert f"kept as {user.home / kept}" in user.run(AGAIN)
        assert (user.home / kept).read_bytes() == damaged


def test_a_pipe_that_ends_well_leaves_no_copy(user):
    assert user.run(f"head -c 131072 /dev/zero | rhibe encrypt -r eng -o F; {AGAIN}") == ""
    assert user.run("echo short | rhibe encrypt -r eng -o F") == ""
    assert [path.name for path in user.home.glob("F*")] == ["F"]


def test_a_message_that_was_passed_on_says_whom_it_was_for(user):
    user.run("echo -n 'you are hired' | rhibe encrypt -r eng/ana --sign --key ops.key -o F")
    read = "rhibe decrypt --key eng.key F"
    assert 'written to "eng/ana"' in user.run(f"{read} --from ops")
    assert "you are hired" in user.run(f"{read} --to ENG/ana")
    refusal = user.run(f"{read} --from ops --to eng", 12)
    assert "passed it on" in refusal and "hired" not in refusal


def test_ages_identity_file_is_no_list_of_recipients(user):
    secret = "AGE-SECRET-KEY-1" + "QPZRY9X8GF2TVDW0S3JN54KHCE6MUA7L"
    (user.home / "keys.txt").write_text(f"{secret}\n")
    for line, code in [
        ("encrypt -R keys.txt -o F /dev/null", 15),
        ("issue root --from keys.txt --out-dir F", 15),
        (f"age-recipient {secret}", 15),
        (f"decrypt --key {secret} /dev/null", 15),
    ]:
        assert secret[16:] not in user.run(f"rhibe {line}", code).upper()
    assert not (user.home / "F").exists()


def test_a_backup_is_not_restored_beside_an_old_log(user):
    user.run("mkdir restored; echo old >restored/authority.db-wal")
    assert "move it away" in user.run("rhibe backup root restored", 21)
    assert os.listdir(user.home / "restored") == ["authority.db-wal"]
