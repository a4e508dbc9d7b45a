"""The command on locked files: passphrase files, terminals, kills, and what stays on the disk."""

import contextlib
import glob
import json
import os
import random
import re
import signal
import sqlite3
import subprocess
import time
import unicodedata

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

import rhibe
from driver import SECURE_SUITES, unpack
from servers import COMMAND, User, at_terminal
from test_format import begin, binary, prf

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell and signals")
# No output may hold "hunter2".
RIGHT, OTHER = "hunter2 Zoë", "hunter2 too"
SETUP = "--capacity 4 --period-seconds 315360000"
PASSPHRASE, INVALID, FORMAT, STORAGE = 28, 15, 14, 21


@pytest.fixture
def user(tmp_path):
    (tmp_path / "right").write_text(RIGHT + "\n", "utf-8")
    (tmp_path / "other").write_text(OTHER)
    return User(tmp_path)


@pytest.fixture
def alice(user):
    """A key in the clear, and a locked copy."""
    user.run(f"""
        rhibe setup root --scheme tree {SETUP}
        rhibe issue root alice -o alice.key
        rhibe lock alice.key -o locked.key --passphrase-file right""")
    return (user.home / "alice.key").read_bytes()


def secrets(authority):
    """Pieces of its state, and of the key that it holds."""
    with begin(authority.to_bytes(), 7) as r:
        r.take(16), r.sized(), r.take(1)
        key, state = r.sized(), r.read()[:32]
    return [state[:16], state[16:], *([key[80:96], key[100:116]] if key else [])]


def found(folder, pieces):
    files = [file.read_bytes() for file in folder.rglob("*") if file.is_file()]
    files += [binary(data) for data in files if data.startswith(b"-----BEGIN")]
    return [piece for piece in pieces if any(piece in data for data in files)]


def test_a_reader_written_from_the_docs_opens_a_locked_key(user, alice):
    with begin((user.home / "locked.key").read_bytes(), 13) as r:
        r.take(16)
        assert r.identity() == [b"alice"]
        memory, passes, lanes = r.uint(4), r.uint(4), r.uint(4)
        salt, nonce, check = r.take(16), r.take(32), r.take(32)
        head, sealed = r.getvalue()[: r.tell()], r.read()
    costs = {"memory_cost": memory, "iterations": passes, "lanes": lanes}
    assert costs == {"memory_cost": 65536, "iterations": 3, "lanes": 4}
    key = Argon2id(salt=salt, length=32, **costs).derive(RIGHT.encode())
    assert check == prf(key, "lock-check", nonce)
    cipher = AESGCM(prf(key, "lock-key", head))
    assert cipher.decrypt(bytes(11) + b"\1", sealed, None) == binary(alice)


@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_a_locked_system_runs_unattended_and_its_folders_hold_no_secret(suite, user):
    user.variables["RHIBE_PASSPHRASE_FILE"] = "right"
    user.run(f"""
        rhibe setup root --scheme {suite.split("/")[0]} {SETUP} --lock
        rhibe issue root eng -o eng.key --new-passphrase-file other
        rhibe join eng --params root/params.rhibe --key eng.key --passphrase-file other \\
            --new-passphrase-file right
        printf 'alice\\nbob\\n' | rhibe issue eng --from - --out-dir . --new-passphrase-file other
        rhibe backup root copy""")
    with user.evaluator() if "assisted" in suite else contextlib.nullcontext() as url:
        printed = user.run(f"""
            rhibe publish root --board board {f"--evaluator {url}" if url else ""}
            rhibe publish eng --board board
            export RHIBE_BOARD=board RHIBE_PASSPHRASE_FILE=other
            rhibe status --key bob.key
            echo hello | rhibe encrypt -r eng/bob --sign --key alice.key |
                rhibe decrypt --key bob.key --from eng/alice""")
    assert "hello" in printed
    for name in ["root", "eng", "copy"]:
        folder = user.home / name
        pieces = secrets(rhibe.Authority.open(folder / "authority.db", passphrase=RIGHT))
        assert found(folder, pieces) == []
        # The search can succeed.
        user.run(f"rhibe unlock {name}")
        assert found(folder, pieces) == pieces
        user.run(f"rhibe lock {name}")
        assert found(folder, pieces) == []
    del user.variables["RHIBE_PASSPHRASE_FILE"]
    facts = json.loads(user.run("rhibe inspect eng --json"))
    assert (facts["kind"], facts["identity"], facts["indexes_used"]) == (
        "locked-authority",
        "eng",
        2,
    )
    assert "--passphrase-file" in user.run("rhibe publish root --board board", PASSPHRASE)


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_locking_clears_a_released_database_of_copies_that_another_program_left(journal, user):
    unpack(user.home / "old", "history-free/assisted")
    (folder := user.home / "root").mkdir()
    path = (user.home / "old/root.db").rename(folder / "authority.db")
    export = rhibe.Authority.open(path).to_bytes()
    pieces = secrets(rhibe.Authority.open(path))
    (folder / ".rhibe-left").mkdir()
    (folder / ".rhibe-left/authority.db").write_bytes(path.read_bytes())
    (folder / ".rhibe-early").mkdir()
    (folder / ".rhibe-early/.rhibe-half").write_bytes(path.read_bytes())
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.executescript(f"""
            PRAGMA journal_mode = {journal}; PRAGMA secure_delete = OFF;
            CREATE TABLE copy AS SELECT * FROM secrets; DROP TABLE copy""")
        user.run("rhibe lock root --passphrase-file right")
        assert found(folder, pieces) == []
    assert rhibe.Authority.open(path, passphrase=RIGHT).to_bytes() == export


def test_what_stays_in_the_clear_is_named(user, alice):
    printed = user.run("""
        rhibe backup root root/old; cp alice.key locked.key root/old
        rhibe lock root --passphrase-file right""")
    named = re.findall(r"/root/(old\S+) may hold a secret in the clear", printed)
    assert sorted(named) == ["old/alice.key", "old/authority.db"]
    for line, words in [
        ("issue root bob -o bob.key --lock", "authority's own passphrase"),
        ("join alice --params root/params.rhibe --key locked.key", "in the clear"),
        ("setup second --scheme tree", "only with --lock"),
        ("lock linked.key", "hard link"),
    ]:
        assert words in user.run(
            f"ln -f alice.key linked.key; rhibe {line} --passphrase-file right"
        )
    user.variables["RHIBE_PASSPHRASE_FILE"] = "right"
    assert "gets the passphrase of RHIBE_PASSPHRASE_FILE" in user.run("rhibe lock alice.key -o a")
    assert user.run("rhibe lock alice.key -o b --passphrase-file other") == ""


def test_a_file_changes_in_place_and_keeps_its_notes_and_links(user, alice):
    path = user.home / "alice.key"
    path.write_bytes(noted := b"Alice's laptop\n" + alice + b"Ask the help desk.\n")
    user.run("""
        ln -s alice.key link; chmod 400 alice.key
        rhibe lock link --passphrase-file right
        rhibe lock link --passphrase-file right --new-passphrase-file other""")
    assert rhibe.PrivateKey.from_bytes(path.read_bytes(), OTHER).to_armor().encode() == alice
    before = path.read_bytes()
    for line, code in [
        ("unlock link --passphrase-file right", PASSPHRASE),
        ("lock link --passphrase-file other --new-passphrase-file /dev/null", INVALID),
        ("lock root/params.rhibe --passphrase-file right", FORMAT),
        ("unlock locked.key -o link --passphrase-file right", STORAGE),
        ("sender-params --params root/params.rhibe -o right --passphrase-file right", STORAGE),
        ("lock root -o copy --passphrase-file right", INVALID),
    ]:
        user.run(f"rhibe {line}", code)
    assert path.read_bytes() == before
    user.run("rhibe unlock link --passphrase-file other; rhibe unlock link")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (noted, 0o600)
    assert (user.home / "link").is_symlink()
    assert user.run("rhibe unlock - --passphrase-file right < locked.key") == alice.decode()


def test_the_text_around_a_key_is_kept_whole_or_the_file_is_left_alone(user, alice):
    path, text = user.home / "saved", alice.decode()
    latin = b"Zo\xeb\r\n" + alice + b"caf\xe9"
    for data, expected in [
        (latin, latin),
        (f"Zoë\n{text}".encode("utf-16"), f"Zoë\n{text}".encode()),
        (text.encode("utf-8-sig"), alice),
        (b"  " + alice.replace(b"\n", b" "), alice),
        (binary(alice), alice),
    ]:
        path.write_bytes(data)
        user.run("export RHIBE_PASSPHRASE_FILE=right; rhibe lock saved; rhibe unlock saved")
        assert path.read_bytes() == expected
    for data in [
        json.dumps({"key": text}),
        "key: |\n  " + text.replace("\n", "\n  "),
        "notes\n" + text.replace("END RHIBE ", "END\nRHIBE "),
        text.rstrip() + " notes",
    ]:
        path.write_text(data)
        assert "pass -o" in user.run("rhibe lock saved", INVALID) and path.read_text() == data
        user.run("rhibe lock saved -o - --passphrase-file right")


def test_a_backup_that_a_change_of_passphrase_overtakes_is_not_made(user):
    user.run(f"rhibe setup root --scheme history-free {SETUP} --lock --passphrase-file right")
    root = rhibe.Authority.open(user.home / "root/authority.db", RIGHT)
    line = [COMMAND, "backup", "root", "copy", "--passphrase-file", "right"]
    for new in [OTHER, None]:
        root.set_passphrase(RIGHT)
        with subprocess.Popen(line, cwd=user.home, stderr=subprocess.PIPE, text=True) as it:
            # It has opened the authority by then, and has an Argon2id to run before it copies.
            while it.poll() is None and not glob.glob("copy/.rhibe-*", root_dir=user.home):
                pass
            it.send_signal(signal.SIGSTOP)
            try:
                root.set_passphrase(new)
            finally:
                it.send_signal(signal.SIGCONT)
            assert "changed meanwhile" in it.stderr.read()
        assert it.returncode == PASSPHRASE and not (user.home / "copy").exists()


def test_a_passphrase_file_is_read_as_it_was_saved_or_refused(user, alice):
    unlock, decomposed = "rhibe unlock locked.key -o -", unicodedata.normalize("NFD", RIGHT)
    for data, code in [
        (RIGHT.encode(), 0),
        (f"{decomposed}\n\n".encode(), 0),
        (f"{RIGHT}\r\n".encode("utf-8-sig"), 0),
        (f"{RIGHT}\r\n".encode("utf-16"), 0),
        (f"\ufeff{RIGHT}\r\n".encode("utf-16-be"), 0),
        (f"{RIGHT} \r\n".encode(), PASSPHRASE),
        (b"\n", PASSPHRASE),
        (f"{RIGHT}\r\n".encode("cp1252"), INVALID),
        (RIGHT.encode("utf-16-le"), INVALID),
        (f"{RIGHT}\nlogin: alice\n".encode(), INVALID),
    ]:
        (user.home / "saved").write_bytes(data)
        user.run(f"{unlock} --passphrase-file saved", code)
    user.run(f"{unlock} --passphrase-file <(cat right); {unlock} --passphrase-file - < right")
    user.run(f"{unlock} --passphrase-file /dev/zero", INVALID)
    user.run(f"{unlock} --passphrase-file '{RIGHT}'", STORAGE)
    user.run(f"{unlock} --passphrase='{RIGHT}'", 2)


def test_with_no_terminal_nothing_waits_and_nothing_is_made(user, alice):
    for line in ["lock alice.key", "setup new --scheme tree --lock", "issue root b -o new --lock"]:
        assert "--passphrase-file" in user.run(f"rhibe {line}", PASSPHRASE)
    assert (
        not (user.home / "new").exists()
        and len(json.loads(user.run("rhibe list root --json"))) == 1
    )
    for line in [
        "rhibe unlock locked.key </dev/null 2>log",
        "set -m; rhibe unlock locked.key & wait $!",
    ]:
        assert at_terminal(user, line)[0] == PASSPHRASE


def test_a_terminals_own_codes_are_no_part_of_a_passphrase(user, alice):
    new, again, old = "New passphrase for", "The same again", "Passphrase for"
    pasted = "hunter2 \x1b[200~too\x1b[201~"
    code, shown, _ = at_terminal(user, "rhibe lock alice.key", (new, "hunter2\x1b[Dx\n"))
    assert (code, "control code" in shown) == (INVALID, True)
    typed = [(new, f"{pasted}\n"), (again, f"{OTHER}\n")]
    assert at_terminal(user, "rhibe lock alice.key -o new.key", *typed)[0] == 0
    user.run("rhibe unlock new.key -o typed.key --passphrase-file other")

    # The last release locked keys under the marks.
    (user.home / "old.key").write_text(rhibe.PrivateKey.from_bytes(alice).lock(pasted))
    for name in ["new", "old"]:
        assert at_terminal(user, f"rhibe unlock {name}.key", (old, f"{pasted}\n"))[0] == 0
        assert (user.home / f"{name}.key").read_bytes() == alice


def test_a_terminal_asks_twice_to_set_and_shows_nothing(user, alice):
    new, again, old = "New passphrase for", "The same again", "Passphrase for"
    typed = [(new, f"{RIGHT}\n"), (again, f"{OTHER}\n"), (new, f"{RIGHT}\n"), (again, f"{RIGHT}\n")]
    code, shown, echoes = at_terminal(user, "rhibe lock alice.key", *typed)
    assert (code, "differ" in shown, echoes) == (0, True, True)
    assert at_terminal(user, "rhibe lock root", (new, "\n"))[0] == INVALID

    # One answer serves both keys, and standard input stays free for the message.
    user.run(
        "rhibe publish root --board board; echo hello | rhibe encrypt --board board -r alice -o m"
    )
    line = "cat m | rhibe decrypt --board board --key alice.key --key locked.key"
    code, shown, _ = at_terminal(user, line, (old, f"{OTHER}\n"), ("wrong", f"{RIGHT}\n"))
    assert (code, "hello" in shown) == (0, True)
    assert at_terminal(user, line, *[(old, f"{OTHER}\n")] * 3)[0] == PASSPHRASE
    assert at_terminal(user, line, (old, "\x04"))[::2] == (PASSPHRASE, True)
    assert at_terminal(user, f"trap : INT; {line}", (old, "hunter2\x03"))[::2] == (130, True)


def test_a_prompt_that_is_suspended_hides_the_answer_again(user, alice):
    # A shell for people turns the echo on by itself.
    line = "set -m; rhibe unlock locked.key || stty echo; echo stopped; fg"
    typed = [("Passphrase for", "\x1a"), ("Passphrase for", f"{RIGHT}\n")]
    code, shown, echoes = at_terminal(user, line, *typed)
    assert (code, "stopped" in shown, echoes) == (0, True, True)
    assert (user.home / "locked.key").read_bytes() == alice


def passphrase_of(load):
    for passphrase in [None, RIGHT, OTHER]:
        with contextlib.suppress(rhibe.PassphraseError):
            return passphrase, load(passphrase).to_bytes()
    pytest.fail("no passphrase opens it")


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        (None, RIGHT, "lock root --passphrase-file right"),
        (RIGHT, OTHER, "lock root --passphrase-file right --new-passphrase-file other"),
        (RIGHT, None, "unlock root --passphrase-file right"),
    ],
)
def test_a_kill_leaves_the_old_form_or_the_new(old, new, line, user):
    user.run(f"rhibe setup root --scheme history-free {SETUP}; rhibe issue root alice -o alice.key")
    user.run("rhibe lock root --passphrase-file right" if old else ":")
    folder, rng, states = user.home / "root", random.Random(line), set()
    loads = [
        lambda it: rhibe.EvaluatorKey.from_bytes((folder / "evaluator.key").read_bytes(), it),
        lambda it: rhibe.Authority.open(folder / "authority.db", it),
    ]
    contents, pieces = [load(old).to_bytes() for load in loads], secrets(loads[1](old))
    user.run("cp -a root before")
    for attempt in range(int(os.environ.get("RHIBE_KILLS", 8))):
        user.run("rm -r root; cp -a before root")
        # Nearly all the time goes to Argon2id, so wait for the writing to start.
        sign = ["authority.db-journal", ".rhibe-*/*"][attempt % 2]
        with subprocess.Popen(
            [COMMAND, *line.split()], cwd=user.home, stderr=subprocess.DEVNULL
        ) as it:
            # Unlike `Path.glob`, this bears a folder that goes while it looks.
            while it.poll() is None and not glob.glob(sign, root_dir=folder):
                pass
            time.sleep(rng.random() * 0.004 * (attempt > 1))
            it.send_signal(signal.SIGKILL)
        passphrases, opened = zip(*map(passphrase_of, loads), strict=True)
        assert list(opened) == contents and passphrases in [(old, old), (new, old), (new, new)]
        states.add(passphrases)
        if new and passphrases == (new, new):
            assert found(folder, pieces) == []
    assert states - {(new, new)}, "no kill landed in the work"
    if passphrases[1] == old:
        user.run(f"rhibe {line}")
    assert [passphrase_of(load)[0] for load in loads] == [new, new]
