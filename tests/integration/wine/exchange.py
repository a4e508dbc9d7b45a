"""What one system writes, the other uses."""

import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path

import pytest
from sides import LINUX, WINDOWS, Side

REVOKED = 11
# A period does not end during a test.
SETUP = "setup root --capacity 8 --period-seconds 315360000 --scheme"

pytestmark = [
    pytest.mark.parametrize("scheme", ["tree", "history-free", "history-preserving"]),
    pytest.mark.parametrize(
        ("one", "other"), [(LINUX, WINDOWS), (WINDOWS, LINUX)], ids=lambda side: side.name
    ),
]


def evaluator(scheme: str) -> str:
    return "" if scheme == "tree" else "--evaluator root/evaluator.key"


def test_a_file_opens_on_the_other_system(
    one: Side, other: Side, scheme: str, new_folder: Callable[[], Path]
) -> None:
    folder, plaintext = new_folder(), b"\r\n\n\x1a" + os.urandom(200_000)
    (folder / "plain").write_bytes(plaintext)
    other.run(folder, f"{SETUP} {scheme}")
    other.run(folder, "issue root zoë -o zoë.key")
    other.run(folder, "publish root --board board")
    encrypt = "encrypt --params root/params.rhibe -r Zoë"
    decrypt = f"decrypt --board board --key zoë.key {evaluator(scheme)}"
    for form in ["", "-a"]:
        one.run(folder, f"{encrypt} {form} -o mail plain")
        other.run(folder, f"{decrypt} -o opened mail")
        assert (folder / "opened").read_bytes() == plaintext
    assert other.run(folder, decrypt, one.run(folder, encrypt, plaintext)) == plaintext


def test_an_authority_and_its_board_move_there_and_back(
    one: Side, other: Side, scheme: str, new_folder: Callable[[], Path]
) -> None:
    folder = new_folder()
    one.run(folder, f"{SETUP} {scheme}")
    names = ["ann", "björn", "李", "dan"]
    for name, (keeper, reader) in zip(names, [(other, one), (one, other)] * 2, strict=True):
        folder = Path(shutil.move(folder, new_folder() / "moved"))
        keeper.run(folder, f"issue root {name} --out-dir keys")
        # Each board is wholly the work of one system.
        keeper.run(folder, f"publish root --board board-{name}")
        mail = reader.run(folder, f"encrypt --board board-{name} -r {name}", b"hello")
        line = f"decrypt --board board-{name} --key keys/{name}.key {evaluator(scheme)}"
        assert reader.run(folder, line, mail) == b"hello"

    one.run(folder, "revoke root björn --period 100")
    other.run(folder, "update root --period 100 -o update")
    derive = f"derive --params root/params.rhibe --update update {evaluator(scheme)} -o - --key"
    one.run(folder, f"{derive} keys/李.key")
    one.run(folder, f"{derive} keys/björn.key", code=REVOKED)
    listed = json.loads(other.run(folder, "list root --json"))
    assert [child["name"] for child in listed] == names
    assert len({child["index"] for child in listed}) == len(names)
    assert listed == json.loads(one.run(folder, "list root --json"))
