"""`rhibe reencrypt`, on a folder of files."""

import datetime
import os
import re
import signal
import time

import pytest

import rhibe
from servers import User

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
TEXT = bytes(range(256)) * 600


class Firm(User):
    """Alice and bob hold `team`, and period 2 is bob's last. Period 3 lasts from 2021 to 2038."""

    def __init__(self, home, seconds=1 << 29):
        super().__init__(home, RHIBE_BOARD="board", RHIBE_KEY="alice.key")
        self.root = rhibe.Authority.setup("tree", period_seconds=seconds)
        now = self.root.params.current_period()
        keys = {holder: self.root.issue("team", holder=holder) for holder in ("alice", "bob")}
        (home / "alice.key").write_text(keys["alice"].to_armor())
        self.root.revoke_holder("bob", now)
        self.root.publish(home / "board", since=max(0, now - 80))
        self.alice, self.bob = (rhibe.Keyring(home / "board", key) for key in keys.values())

    def write(self, name, period=2, text=TEXT, **options):
        (self.home / name).write_bytes(self.root.params.encrypt("team", period, text, **options))

    def files(self):
        assert not list(self.home.glob(".rhibe-*"))
        return {path.name: path.read_bytes() for path in self.home.glob("*.rhibe")}


@pytest.fixture
def firm(tmp_path):
    return Firm(tmp_path)


def test_the_leaver_loses_each_file_and_a_second_run_skips_it(firm):
    firm.write("a.rhibe", 1)
    firm.write("b.rhibe", armor=True)
    firm.write("new.rhibe", 3)
    (firm.home / "a.rhibe").chmod(0o640)
    (firm.home / "link").symlink_to("a.rhibe")
    old = firm.files()
    assert "try again in period 4" in firm.run("rhibe reencrypt *.rhibe --after now", 15)
    assert "mean --after 2026-12-31" in firm.run("rhibe reencrypt *.rhibe --after 20261231", 15)
    assert "--after <T>" in firm.run("rhibe reencrypt *.rhibe", 2)
    assert "--key <FILE>" in firm.run("env -u RHIBE_KEY rhibe reencrypt *.rhibe --after 2", 2)
    assert firm.files() == old

    printed = firm.run("rhibe reencrypt link *.rhibe --after 2")
    assert printed == "2 encrypted again, 2 already done\n"
    new = firm.files()
    assert new["new.rhibe"] == old["new.rhibe"] and new["b.rhibe"].startswith(b"-----BEGIN")
    assert (firm.home / "link").is_symlink()
    assert (firm.home / "a.rhibe").stat().st_mode & 0o777 == 0o640
    for sealed in new.values():
        assert firm.alice.decrypt(sealed) == TEXT
        with pytest.raises(rhibe.RevokedError):
            firm.bob.decrypt(sealed)
    assert firm.run("rhibe reencrypt *.rhibe --after 2") == "0 encrypted again, 3 already done\n"
    assert firm.files() == new


def test_a_file_that_fails_is_unchanged_and_stops_no_other(firm):
    firm.write("aad.rhibe", aad=b"q3")
    firm.write("good.rhibe")
    firm.write("signed.rhibe", signer=firm.alice.key(2))
    (firm.home / "cut.rhibe").write_bytes(firm.files()["good.rhibe"][:-1])
    (firm.home / "header.rhibe").write_bytes(firm.root.params.encrypt_batch("team", 2, []).header)
    (firm.home / "text.rhibe").write_text("plain")
    old, printed = firm.files(), firm.run("rhibe reencrypt gone board *.rhibe --after 2", 21)
    failed = ["gone", "board", "aad", "cut", "header", "signed", "text"]
    assert re.findall(r"error: (\w+)", printed) == failed and "gone: No such file" in printed
    assert printed.endswith("1 encrypted again, 0 already done, 7 failed and unchanged\n")
    assert [name for name, data in firm.files().items() if data != old[name]] == ["good.rhibe"]
    firm.run("rhibe reencrypt *.rhibe gone --after 2", 13)

    firm.run("rhibe reencrypt aad.rhibe --after 2 --aad q3")
    firm.run("rhibe reencrypt signed.rhibe --after 2 --drop-signature")
    assert "allow-unreadable" in firm.run("rhibe reencrypt good.rhibe -r carol", 12)
    firm.run("rhibe reencrypt good.rhibe -r carol --allow-unreadable --armor")
    info = rhibe.inspect(firm.files()["good.rhibe"])
    assert (info.recipients, info.armored) == (("carol",), True)


def test_a_date_means_all_of_that_day(tmp_path):
    firm = Firm(tmp_path, seconds=3600)
    day = datetime.datetime.now(datetime.timezone.utc).date() - datetime.timedelta(2)
    firm.write("evening.rhibe", firm.root.params.period_at(day) + 23)
    firm.write("morrow.rhibe", firm.root.params.period_at(day) + 24)
    # The hour may end before the command runs.
    firm.root.publish(tmp_path / "board", ahead=3600)
    assert (
        firm.run(f"rhibe reencrypt *.rhibe --after {day}") == "1 encrypted again, 1 already done\n"
    )


def test_a_firm_leaves_a_leaked_root(firm):
    new = Firm(firm.home / "new")
    firm.write("a.rhibe", 3)
    line = "rhibe reencrypt a.rhibe --to-board new/board"
    assert "could not open the result" in firm.run(line, 12)
    for count in ("1 encrypted again", "1 already done"):
        assert count in firm.run(f"{line} --key new/alice.key --key alice.key")
    assert new.alice.decrypt(firm.files()["a.rhibe"]) == TEXT


def test_the_key_folder_has_the_keys_of_both_systems(tmp_path):
    user = User(tmp_path)
    for system in ("old", "new"):
        user.run(f"""
            rhibe setup {system} --scheme tree --period-seconds 536870912
            rhibe publish {system} --board {system}.board
            code=$(rhibe request --board $PWD/{system}.board -o {system}.request)
            rhibe grant {system} {system}.request --to alice --code $code -o {system}.grant
            rhibe accept {system}.grant""")
    user.run("echo -n hello | rhibe encrypt --board old.board -r alice -o a.rhibe")
    assert "1 encrypted again" in user.run("rhibe reencrypt a.rhibe --to-board new.board")
    assert user.run("rhibe decrypt --board new.board a.rhibe") == "hello"


def test_a_disk_that_fills_loses_nothing(firm):
    firm.write("large.rhibe")
    firm.write("small.rhibe", text=b"small")
    old = firm.files()
    assert "large.rhibe" in firm.run("ulimit -f 100; rhibe reencrypt *.rhibe --after 2", 21)
    assert [name for name, data in firm.files().items() if data != old[name]] == ["small.rhibe"]


def test_ctrl_c_leaves_each_file_whole(firm):
    for number in range(400):
        firm.write(f"{number:03}.rhibe")
    first = (firm.home / "000.rhibe").stat().st_ino
    with firm.start("exec env --default-signal=INT rhibe reencrypt *.rhibe --after 2") as process:
        while (firm.home / "000.rhibe").stat().st_ino == first and process.poll() is None:
            time.sleep(0.001)
        process.send_signal(signal.SIGINT)
        process.communicate()
    files = firm.files().values()
    assert process.returncode == -signal.SIGINT
    assert {rhibe.inspect(it).period for it in files} == {2, 3}
    assert [firm.alice.decrypt(it) for it in files] == [TEXT] * 400
