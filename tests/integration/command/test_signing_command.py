"""The command's signatures."""

import os

import pytest

from servers import User

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
SIGNATURE = 27


@pytest.fixture
def user(tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    # Periods of a decade, so that today is in period 5.
    user.run("""
        rhibe setup root --scheme tree --capacity 8 --period-seconds 315360000
        for name in alice bob; do rhibe issue root $name -o $name.key; done
        rhibe publish root --board board --since 2
        echo hello > note""")
    return user


def test_decrypt_says_who_signed_and_can_insist(user):
    user.run("rhibe encrypt -r bob --sign --key alice.key -a -o signed note")
    user.run("RHIBE_KEY=alice.key rhibe encrypt -r bob -o unsigned note")
    read = "rhibe decrypt --key bob.key"
    assert user.run(f"{read} signed").startswith('hello\nsigned by "alice", for period ')
    assert 'signed by "alice"' in user.run(f"{read} --from Alice signed")
    assert user.run(f"{read} unsigned") == "hello\n"
    assert "it is not signed" in user.run(f"{read} --since now unsigned")
    for line in ["--from bob signed", "--from alice unsigned"]:
        assert "hello" not in user.run(f"{read} {line}", SIGNATURE)
        user.run(f"{read} -o out {line}", SIGNATURE)
    assert not (user.home / "out").exists()


def test_an_old_signature_names_nobody_without_since(user):
    user.run("rhibe encrypt -r bob --sign --key alice.key --period 2 -o old note")
    user.run("rhibe sign --key alice.key --period 2 -o old.sig note")
    plain = user.run("rhibe decrypt --key bob.key old")
    assert plain.startswith("hello\n") and "see --since" in plain and "alice" not in plain
    for line in ["decrypt --key bob.key old", "verify --signature old.sig note"]:
        refusal = user.run(f"rhibe {line} --from alice", SIGNATURE)
        assert "period 2 (1989-12-27)" in refusal and "since" in refusal
        assert 'signed by "alice"' in user.run(f"rhibe {line} --from alice --since 1989-12-31")


def test_a_detached_signature_needs_only_the_sender_parameters(user):
    user.run("""
        rhibe update root -o update
        rhibe derive --params root/params.rhibe --key alice.key --update update -o day.key
        export RHIBE_BOARD= RHIBE_PARAMS=board/sender.rhibe
        for again in 1 2; do rhibe sign --key day.key -o note.sig < note; done
        rhibe verify --from alice --signature - note < note.sig""")
    verify = "rhibe verify --signature note.sig --from"
    assert "does not hold" in user.run(f"echo other | {verify} alice", SIGNATURE)
    assert "another name" in user.run(f"{verify} bob note", SIGNATURE)
    assert "identity" in user.run("rhibe inspect note.sig")


def test_a_slip_signs_nothing_and_loses_nothing(user):
    assert "--sign" in user.run("rhibe encrypt -r bob --key alice.key -o out note", 2)
    assert "RHIBE_KEY" in user.run("rhibe encrypt -r bob --sign -o out note", 15)
    assert "one name" in user.run("rhibe sign --key alice.key --key bob.key note", 15)
    for output in ["note", "alice.key", "bob.key"]:
        before = (user.home / output).read_bytes()
        user.run(f"! rhibe sign --key alice.key -o {output} note")
        assert (user.home / output).read_bytes() == before
    user.run(
        "rhibe revoke root alice --period next; rhibe publish root --board board --ahead 3650d"
    )
    user.run("RHIBE_KEY=alice.key rhibe encrypt -r bob --sign --period next -o out note", 11)
