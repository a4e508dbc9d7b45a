import subprocess
import sys
import textwrap
from types import SimpleNamespace

import pytest

import rhibe


def build(scheme):
    root = rhibe.Authority.setup(scheme, capacity=16, max_depth=2)
    params, evaluator = root.params, root.evaluator_key()
    alice, update = root.issue("alice"), root.update(7)
    key = params.derive(alice, update, evaluator)
    return SimpleNamespace(
        root=root, params=params, evaluator=evaluator, alice=alice, update=update, key=key
    )


@pytest.fixture(scope="session")
def org():
    return build("history-free")


@pytest.fixture
def tree():
    return build("tree")


@pytest.fixture
def python(tmp_path):
    """Runs a program in a process of its own, and returns what it printed."""

    def python(program):
        command = [sys.executable, "-c", "import rhibe\n" + textwrap.dedent(program)]
        return subprocess.check_output(command, text=True, timeout=300, cwd=tmp_path).strip()

    return python


@pytest.fixture(scope="session")
def team(tmp_path_factory):
    """Alice and bob hold `team`, and period 2 is bob's last. Period 3 lasts from 2021 to 2038."""
    root, folder = (
        rhibe.Authority.setup("tree", period_seconds=1 << 29),
        tmp_path_factory.mktemp("b"),
    )
    keys = {holder: root.issue("team", holder=holder) for holder in ("alice", "bob")}
    root.revoke_holder("bob", 3)
    root.publish(folder, since=0)
    board = rhibe.Board(folder)
    keyrings = {holder: rhibe.Keyring(board, key) for holder, key in keys.items()}
    return SimpleNamespace(root=root, params=root.params, board=board, keys=keys, **keyrings)
