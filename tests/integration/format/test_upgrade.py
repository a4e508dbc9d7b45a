"""Authorities of earlier format versions open whole, and migrate without loss."""

import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest

import rhibe
from driver import ADDITIONS, CORPORA, SECURE_SUITES, unpack

COMMAND = Path(sys.executable).with_name("rhibe")
PRESERVING = "history-preserving/assisted"
pytestmark = pytest.mark.filterwarnings("ignore::rhibe.AlreadyPublishedWarning")


def contents(path):
    """The version, and every row of every table."""
    with contextlib.closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = [
            name for (name,) in db.execute("SELECT name FROM sqlite_schema WHERE type='table'")
        ]
        tables = {name: db.execute(f"SELECT * FROM {name}").fetchall() for name in names}
        return db.execute("PRAGMA user_version").fetchone()[0], tables


def timeless(authority):
    """Its export, less the log's times and the checksum: a change made twice differs in those."""
    export = authority.to_bytes()[:-16]
    for event in authority.log():
        export = export.replace(int(event.time.timestamp()).to_bytes(8, "big"), bytes(8))
    return export


def revoked_count(folder, authority, period):
    """Updates acme, in a folder of the corpus."""
    root = rhibe.Authority.from_bytes((folder / "root").read_bytes())
    return authority.update(period, root.update(period), root.evaluator_key()).revoked_count


@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_a_database_migrates_whole_with_its_first_change_and_not_before(suite, tmp_path):
    unpack(tmp_path, suite)
    path = tmp_path / "acme.db"
    released = path.read_bytes()
    acme = rhibe.Authority.open(path)
    export = acme.to_bytes()
    assert acme.children() and not acme.log()
    with pytest.raises(rhibe.UnknownChildError):
        acme.revoke("nobody")
    assert path.read_bytes() == released

    assert acme.revoke("ops", 7) == [7, 8]
    version, tables = contents(path)
    assert (version, set(tables)) == (6, {"instance", "secrets", "nodes", "digest"})
    assert rhibe.Authority.open(path).to_bytes() == export


@pytest.mark.parametrize("suite", SECURE_SUITES)
@pytest.mark.parametrize("version", [*CORPORA, ADDITIONS])
def test_every_frozen_database_and_its_backup_migrate_whole_and_go_on(version, suite, tmp_path):
    unpack(tmp_path, suite, version)
    paths = list(tmp_path.rglob("*.db"))
    for path in paths:
        old = rhibe.Authority.open(path, "horse")
        children, export = old.children(), rhibe.Authority.from_bytes(old.to_bytes())
        old.backup(copy := path.with_suffix(".copy"))
        backup = rhibe.Authority.open(copy, "horse")
        for authority in [old, export, backup]:
            authority.grow()
            authority.issue("newcomer")
            authority.revoke("newcomer", 9)
            assert authority.children()[:-1] == children
        assert contents(path)[0] == 6 and backup.is_locked() == (version == ADDITIONS)
        assert timeless(rhibe.Authority.open(path, "horse")) == timeless(export)
    assert paths


def test_a_locked_database_cannot_be_passed_off_as_an_old_one_once_it_has_migrated(tmp_path):
    unpack(tmp_path, "tree/bls12-381", ADDITIONS)
    path, old = tmp_path / "root.db", shutil.copy(tmp_path / "root.db", tmp_path / "old.db")
    [(released,)] = contents(path)[1]["secrets"]
    root = rhibe.Authority.open(path, "horse")
    root.backup(tmp_path / "backup.db")
    root.revoke("alice", 1)
    for migrated in [path, tmp_path / "backup.db"]:
        assert released[-64:] not in migrated.read_bytes()
        with contextlib.closing(sqlite3.connect(old)) as db, db:
            db.execute("UPDATE secrets SET authority = ?", contents(migrated)[1]["secrets"][0])
        with pytest.raises(rhibe.StorageError, match="lost their digest"):
            rhibe.Authority.open(old, "horse").update(1)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE children SET revoked_from = NULL",
        "DELETE FROM children WHERE child_index = 1",
        "DELETE FROM published",
        "PRAGMA user_version = 1",
        "UPDATE revoked_sets SET revoked = x'000000000000000100'",
        "UPDATE revoked_sets SET revoked = x''",
        "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'IS NOT', 'IS')",
    ],
)
def test_the_migration_vouches_for_no_damage_that_shows(sql, tmp_path):
    unpack(tmp_path, PRESERVING, version=5)
    with contextlib.closing(sqlite3.connect(path := tmp_path / "acme.db")) as db:
        db.executescript(sql)
    before, acme = path.read_bytes(), rhibe.Authority.open(path)
    for call in [acme.grow, lambda: acme.backup(tmp_path / "copy.db")]:
        with pytest.raises(rhibe.StorageError, match="restore a backup"):
            call()
    assert path.read_bytes() == before


@pytest.mark.parametrize("form", ["database", "export", "backup"])
def test_a_period_with_no_recorded_set_is_remade_only_if_nobody_is_revoked(form, tmp_path):
    unpack(tmp_path, PRESERVING)

    def load(name):
        authority = rhibe.Authority.open(tmp_path / name)
        if form == "database":
            return authority
        path = tmp_path / f"copy-{name}" if form == "backup" else None
        return rhibe.Authority.from_bytes(authority.to_bytes(), path=path)

    # Its period 7 revoked nobody, and then ops was revoked from 7.
    acme = load("acme.db")
    before = acme.to_bytes()
    for period in [7, 8]:
        with pytest.raises(rhibe.InvalidInputError, match="use the update that was published"):
            revoked_count(tmp_path, acme, period)
    assert acme.to_bytes() == before
    assert [revoked_count(tmp_path, acme, period) for period in [6, 9]] == [0, 1]

    root = load("root.db")
    assert root.update(7).revoked_count == 0
    root.revoke("acme", 7)
    assert root.update(7).revoked_count == 0
    with pytest.raises(rhibe.InvalidInputError, match="period 8"):
        root.update(8)


@pytest.mark.parametrize("suite", ["history-free/assisted", "tree/bls12-381"])
def test_the_other_schemes_remake_any_period(suite, tmp_path):
    unpack(tmp_path, suite)
    assert revoked_count(tmp_path, rhibe.Authority.open(tmp_path / "acme.db"), 7) == 1


def test_the_second_corpus_keeps_its_sets_and_their_absence(tmp_path):
    unpack(tmp_path, PRESERVING, version=2)
    acme = rhibe.Authority.open(tmp_path / "acme.db")
    assert [revoked_count(tmp_path, acme, period) for period in [7, 8]] == [0, 1]
    # The first corpus's root, after update(7), revoke("acme", 7) and update(9).
    export = (tmp_path / "migrated").read_bytes()
    for root in [
        rhibe.Authority.open(tmp_path / "migrated.db"),
        rhibe.Authority.from_bytes(export),
    ]:
        assert root.to_bytes() == rhibe.Authority.from_bytes(export).to_bytes()
        assert [root.update(period).revoked_count for period in [7, 9]] == [0, 1]
        with pytest.raises(rhibe.InvalidInputError, match="period 8"):
            root.update(8)


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_revocation_is_taken_to_follow_every_old_update_and_no_new_one(version, tmp_path):
    unpack(tmp_path, "tree/bls12-381", version)
    acme = rhibe.Authority.open(tmp_path / "acme.db")
    for period in [8, 9]:
        revoked_count(tmp_path, acme, period)
    assert acme.revoke("ops", 7) == acme.revoke("ops", 6) == [7, 8]


def test_the_third_corpus_keeps_its_turns_and_their_absence(tmp_path):
    unpack(tmp_path, "tree/bls12-381", version=3)
    # The second corpus's acme, after update(9).
    acme = rhibe.Authority.open(tmp_path / "migrated.db")
    assert [acme.revoke("ops", 7), acme.revoke("eng", 7)] == [[7, 8], [7, 8, 9]]


def test_the_fourth_corpus_keeps_what_publish_remembers(tmp_path):
    unpack(tmp_path, PRESERVING, version=4)
    # Periods last until 2070. One root published period 0, and its backup was then resumed.
    for load in [rhibe.Authority.open, lambda path: rhibe.Authority.from_bytes(path.read_bytes())]:
        suffix = ".db" if load == rhibe.Authority.open else ""
        backup, resumed = (load(tmp_path / f"{name}{suffix}") for name in ["backup", "resumed"])
        with pytest.raises(rhibe.NeedsResumeError, match="restored from a backup"):
            backup.publish(tmp_path / f"new{suffix}")
        assert resumed.publish(tmp_path / f"new{suffix}") == [0]
        with pytest.raises(rhibe.InvalidInputError, match="it was restored"):
            resumed.update(1)
        assert resumed.update(2).period == 2
    key = rhibe.PrivateKey.from_bytes((tmp_path / "reader.key").read_bytes())
    assert rhibe.Board(tmp_path / "board").status(key, evaluator=resumed.evaluator_key()).ok


@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_the_fifth_corpus_keeps_its_shards(suite, tmp_path):
    unpack(tmp_path, suite, version=5)
    folder = tmp_path / "grown"
    # Capacity 2, with a to e enrolled, d revoked from period 1, and period 0 published.
    d, e = (rhibe.PrivateKey.from_bytes((folder / f"{name}.key").read_bytes()) for name in "de")
    export = rhibe.Authority.from_bytes((folder / "root").read_bytes())
    for root in [rhibe.Authority.open(folder / "root.db"), export]:
        assert root.publish(folder / "board") == []
        updates, evaluator = root.updates(1), root.evaluator_key()
        root.params.derive(e, updates[2], evaluator)
        with pytest.raises(rhibe.RevokedError):
            root.params.derive(d, updates[1], evaluator)
        assert rhibe.Board(folder / "board").status(d, evaluator=evaluator).ok


def test_a_released_period_revokes_nobody_in_a_later_shard(tmp_path):
    unpack(tmp_path, PRESERVING)
    root = rhibe.Authority.open(tmp_path / "root.db")
    root.grow()
    root.issue_many(list("abcdef"))
    assert root.revoke("f", 7) == [7, 8]
    counts = [[update.revoked_count for update in root.updates(period)] for period in [7, 9]]
    assert counts == [[0, 0], [0, 1]]


def test_the_migration_finds_the_names_that_fold(tmp_path):
    unpack(tmp_path, "tree/bls12-381")
    with contextlib.closing(sqlite3.connect(tmp_path / "root.db")) as db, db:
        db.execute("UPDATE children SET name = 'weiß'")
    with pytest.warns(rhibe.SimilarNameWarning, match="weiß"):
        rhibe.Authority.open(tmp_path / "root.db").issue("weiss")


def test_a_reader_of_an_old_database_sees_what_an_old_build_writes(tmp_path):
    unpack(tmp_path, "tree/bls12-381")
    os.utime(path := tmp_path / "root.db", (1, 1))
    root = rhibe.Authority.open(path)
    for name, modified in [("one", 2), ("two", None), ("three", None)]:
        assert root.children() == root.children()
        with contextlib.closing(sqlite3.connect(path)) as db, db:
            db.execute("UPDATE children SET name = ?", [name])
        if modified:
            os.utime(path, (modified, modified))
        assert root.children()[0].name == name


def test_a_later_version_is_refused_untouched(tmp_path):
    unpack(tmp_path, "tree/bls12-381")
    path = tmp_path / "root.db"
    root = rhibe.Authority.open(path)
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 7")
    before = path.read_bytes()
    for call in [lambda: rhibe.Authority.open(path), lambda: root.revoke("acme")]:
        with pytest.raises(rhibe.StorageError, match="version 7 needs a newer rhibe"):
            call()
    assert path.read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_a_kill_during_the_migration_leaves_the_old_database_or_the_new(tmp_path):
    unpack(tmp_path, PRESERVING)
    path, journal = tmp_path / "live.db", tmp_path / "live.db-journal"
    command = [COMMAND, "revoke", path, "acme", "--period", "9"]

    def start():
        journal.unlink(missing_ok=True)
        shutil.copy(tmp_path / "root.db", path)
        return subprocess.Popen(command, stderr=subprocess.DEVNULL)

    assert start().wait() == 0
    old, new = contents(tmp_path / "root.db"), timeless(rhibe.Authority.open(path))
    assert old[0] == 1
    inside = after = 0
    for attempt in range(1000):
        process = start()
        while process.poll() is None and not journal.exists():
            pass
        time.sleep(0.0002 * (2 ** (attempt % 10) - 1))
        process.send_signal(signal.SIGKILL)
        acknowledged = process.wait() == 0
        inside += journal.exists()
        # Our own code must be the one that recovers.
        root = rhibe.Authority.open(path)
        if acknowledged or root.children()[0].revoked_from:
            assert (contents(path)[0], timeless(root)) == (6, new)
            after += 1
        else:
            assert contents(path) == old
        if inside >= 10 and after >= 2:
            return
    pytest.fail(f"too few kills landed: {inside} inside the transaction, and {after} after it")
