"""What the command says of an unlikely name, a denied file, a board, and a slow network."""

import contextlib
import json
import os
import socket

import pytest

from servers import User, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
SETUP = "--capacity 4 --period-seconds 315360000"
X25519 = "age1qyqszqgpqyqszqgpqyqszqgpqyqszqgpqyqszqgpqyqszqgpqyqs3290gq"
SSH = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI" + "A" * 43


@pytest.fixture
def user(tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    user.run(f"""
        umask 022; rhibe setup root --scheme tree {SETUP}
        rhibe issue root ops -o ops.key; rhibe publish root; echo hello >note""")
    return user


@pytest.mark.parametrize("command", ["encrypt -o sealed note -r", "age-recipient >line"])
def test_every_command_doubts_the_same_names(command, user):
    for name, words in [
        ("'ana; raj'", "an argument of its own"),
        ("'a@x.test b@x.test'", "an argument of its own"),
        ("'*@x.test'", "no wildcard"),
        ("'ops/*/lead'", "no wildcard"),
        ("board/board.json", "also a file"),
        (X25519, "a public key"),
        (f"'{SSH}'", "a public key"),
    ]:
        said = user.run(f"rhibe {command} {name}")
        assert said.startswith("warning: ") and words in said and said.count("\n") == 1
    for name in ["ana@x.test", "board", "age1", "'Ana AAAA'"]:
        assert user.run(f"rhibe {command} {name}") == ""
    refusal = user.run(f"rhibe {command} $(rhibe age-recipient Ops/Ana)", 15)
    assert 'for age; here, give its name, "ops/ana"' in refusal


def test_lists_and_expected_names_are_doubted_too(user):
    user.run("printf 'name\nops\n\"Ito, Ana\"\nops/*\n' >team; rhibe encrypt -r ops -o sealed note")
    said = user.run("rhibe encrypt -R team --column name -o other note")
    assert said.count("warning") == 1 and "no wildcard" in said
    assert "no wildcard" in user.run("rhibe decrypt --key ops.key --to 'ops/*' sealed", 12)


@pytest.mark.parametrize("armor", ["", "-a"])
def test_a_file_of_ages_is_named(armor, user):
    program("age")
    user.run(f"age {armor} -r $(rhibe age-recipient ops) -o sealed note")
    for command in ["decrypt --key ops.key", "inspect"]:
        assert "written by age" in user.run(f"rhibe {command} sealed", 14)


def test_a_board_is_described_and_is_no_authority(user):
    system = json.loads(user.run("rhibe inspect --json root"))
    for path in ["board/", "board/board.json"]:
        facts = json.loads(user.run(f"rhibe inspect --json {path}"))
        assert (facts["kind"], facts["fingerprint"]) == ("board", system["fingerprint"])
    assert "but a board" in user.run("rhibe list board", 21)


def test_a_denied_path_is_not_called_missing(user):
    plain = ""
    if os.getuid() == 0:
        plain = f"{program('setpriv')} --bounding-set -dac_override,-dac_read_search"
    user.run(f"rhibe setup paper --scheme history-free {SETUP}; rhibe issue paper a -o a.key")
    user.run("rhibe publish paper --board own; mkdir -p safe/in; mv root paper safe; chmod 0 safe")
    try:
        for line in [
            "list safe/root",
            "inspect safe/root",
            "revoke safe/root/authority.db ops",
            "setup safe/in/new --scheme tree",
            "age-identity --board own --key a.key --evaluator safe/paper/evaluator.key",
        ]:
            assert "Permission denied" in user.run(f"{plain} rhibe {line}", 21), line
    finally:
        user.run("chmod 700 safe")


def test_a_strict_umask_hides_nothing_on_a_board_that_was_readable(user):
    user.run("""
        umask 077; rhibe join ops --key ops.key; rhibe publish ops
        rhibe publish root --ahead 4000d --evaluator https://evaluator.test
        rhibe publish root --board private --ahead 4000d""")
    for folder, modes in [("board", {0o644, 0o755}), ("private", {0o600, 0o700})]:
        assert {it.stat().st_mode & 0o777 for it in (user.home / folder).rglob("*")} == modes


def test_one_member_under_two_spellings_counts_once(tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    user.run(f"rhibe setup root --scheme history-free --quorum 2/3 {SETUP}")
    publish = "rhibe publish root --evaluator https://one.test --evaluator "
    assert "needs 2 of the quorum" in user.run(publish + "https://ONE.test:443/v1/evaluate/")
    assert user.run(publish + "https://one.test/second") == ""


def test_one_deadline_ends_the_wait_for_all_the_silent_evaluators(tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(4)]
        urls = " ".join(f"--evaluator http://127.0.0.1:{it.getsockname()[1]}" for it in silent)
        user.run(f"""
            rhibe setup root --scheme history-free {SETUP}; rhibe issue root ana -o ana.key
            rhibe publish root {urls}; rhibe update root -o update
            echo hello | rhibe encrypt -r ana -o sealed""")
        # Without the deadline, the first time-out alone would outlast the test's patience.
        limits = "--key ana.key --timeout 3600 --deadline"
        for line in [
            "decrypt sealed",
            f"decrypt sealed {urls}",
            f"derive --params root/params.rhibe --update update -o key {urls}",
        ]:
            assert "the deadline has passed" in user.run(f"rhibe {line} {limits} 1", 19)
        last = f"{urls.split(' --')[0]} --evaluator root/evaluator.key"
        assert user.run(f"rhibe decrypt sealed {last} {limits} 4") == "hello\n"
