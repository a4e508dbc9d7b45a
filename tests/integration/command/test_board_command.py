"""The command on a board: its options, bad hosts, and a `publish` that is cut short."""

import hashlib
import json
import os
import signal
import sys
import time

import pytest

import rhibe
from servers import User, mock

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell and signals")
DECADE = 315_360_000


@pytest.fixture
def user(tmp_path):
    user = User(tmp_path)
    user.run(f"""
        rhibe setup root --scheme tree --capacity 8 --period-seconds {DECADE}
        rhibe issue root alice -o alice.key
        rhibe publish root --board board
        echo hello | rhibe encrypt --board board -r alice -o note""")
    return user


def serving(user, special):
    """The user's board, but for the requests that `special` answers."""

    def answer(request):
        file = user.home / "board" / request.path.partition("?")[0].lstrip("/")
        if "/updates/" in request.path or not file.is_file():
            return special(request, file)
        return 200, {}, file.read_bytes()

    return mock(answer)


def stall(request, _):
    request.rfile.read(1)


def drip(request, _):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 9000\r\n\r\n")
    while True:
        request.wfile.write(b"x")
        time.sleep(0.05)


def flood(request, _):
    request.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
    while True:
        request.wfile.write(b"x" * 65536)


def break_off(request, file):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 9000\r\n\r\n" + file.read_bytes())


@pytest.mark.parametrize(
    ("special", "code", "words"),
    [
        (stall, 25, "timed out"),
        (drip, 25, "timed out"),
        (flood, 25, "too long"),
        (break_off, 25, "too soon"),
        (lambda *_: (403, {}, b"<Error/>"), 24, "has not published"),
        (lambda *_: (200, {}, b"<!DOCTYPE html>" * 9000), 24, "has not published"),
        (lambda *_: (302, {"Location": "http://localhost:9/"}, b""), 25, "same host"),
        (lambda *_: (302, {"Location": "/sender.rhibe"}, b""), 25, "expected an update"),
    ],
)
def test_a_bad_host_gets_a_clear_error_and_leaves_no_update(user, special, code, words):
    timeout = 2 if special in (stall, drip) else 60
    with serving(user, special) as url:
        line = f"rhibe decrypt --board {url} --key alice.key --timeout {timeout} -o out note"
        assert words in user.run(line, code)
    assert not [*user.home.glob(".cache/**/updates"), *user.home.glob("out")]


def test_the_cache_works_offline_and_holds_keys_only_if_asked(user):
    with serving(user, lambda _, file: (200, {}, file.read_bytes())) as url:
        user.variables |= {"RHIBE_BOARD": url, "RHIBE_KEY": "alice.key"}
        user.run("rhibe decrypt --no-cache note; test ! -e .cache; rhibe decrypt note")
    assert user.run("rhibe decrypt note") == "hello\n"
    assert not list(user.home.glob(".cache/**/*.key"))
    user.run("RHIBE_CACHE=elsewhere rhibe decrypt note", 25)
    user.run("rhibe decrypt --keep-keys note; rm -r .cache/rhibe/*/updates")
    (key,) = user.home.glob(".cache/rhibe/**/*.key")
    assert [path.stat().st_mode & 0o777 for path in (key, key.parent)] == [0o600, 0o700]
    user.run("rhibe decrypt note", 25)
    assert user.run("rhibe decrypt --keep-keys note") == "hello\n"
    assert json.loads(user.run("rhibe status --json", 25))["problem"]["kind"] == "board"


def test_an_option_beats_a_variable_and_parameters_fix_the_fingerprint(user):
    user.run("rhibe setup other --scheme tree; rhibe publish other --board theirs")
    ours, theirs, read = "root/params.rhibe", "other/params.rhibe", "rhibe decrypt --key alice.key"
    for line in [
        f"RHIBE_BOARD=theirs rhibe encrypt --params {ours} -r alice note | {read} --board board",
        f"RHIBE_PARAMS={theirs} rhibe encrypt --board board -r alice note | {read} --board board",
        f"RHIBE_PARAMS={theirs} RHIBE_KEY=absent RHIBE_BOARD=theirs {read} --board board note",
        f"RHIBE_PARAMS={ours} RHIBE_BOARD=board {read} note",
        f"RHIBE_PARAMS= RHIBE_BOARD=board {read} note",
    ]:
        user.run(f"set -o pipefail; {line} > /dev/null")
    user.run(f"{read} --board theirs note", 12)
    user.run(f"{read} --board board --params {theirs} note", 12)
    assert "--board" in user.run(f"{read} --params {ours} note", 14)
    assert "no fingerprint" in user.run(
        "rhibe encrypt --board https://a:hunter2@x -r alice note", 15
    )
    assert "https://" in user.run("rhibe encrypt --board keys.example.org -r alice note", 25)
    user.run("rhibe status https://a:hunter2@x", 2)
    user.run("rhibe encrypt --params https://a:hunter2@x -r alice note", 21)
    user.run(f"mkdir gone; cd gone; rmdir ../gone; rhibe encrypt --params ~/{ours} -r a -a ~/note")


def test_recipients_come_from_lists_too(user):
    (user.home / "staff.csv").write_text("id;login\r\n1;eng/Bob\r\n2;alice\r\n3;alice\r\n")
    user.run("rhibe encrypt --board board -r carol -R staff.csv --column login -o out note")
    assert rhibe.inspect((user.home / "out").read_bytes()).recipients == (
        "carol",
        "eng/bob",
        "alice",
    )
    user.run("rhibe encrypt --board board -R staff.csv --column login -o staff.csv note", 15)
    user.run("rhibe encrypt --board board -r carol -R /dev/null -o out note", 15)


def test_status_says_why_in_words_and_in_its_code(user):
    user.run("""
        rhibe issue root eng -o eng.key
        rhibe join eng --board board --key eng.key
        rhibe issue eng bob -o bob.key""")
    status = "rhibe status --board board --key bob.key"
    said = user.run(status, 24).splitlines()[-1]
    assert said.startswith('"eng/bob" cannot read today\'s mail: "eng" has not published period')
    user.run("rhibe revoke eng bob; rhibe publish eng --board board")
    assert "is revoked in period" in user.run(status, 11)
    facts = json.loads(user.run(f"{status} --json", 11))
    assert (facts["ok"], facts["published"], facts["identity"]) == (False, True, "eng/bob")
    assert user.run("rhibe publish eng --board board") == ""


def test_a_period_that_a_release_published_is_adopted_or_passed_over(tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    user.run(f"""
        rhibe setup root --scheme history-preserving --capacity 4 --period-seconds {DECADE}
        rhibe issue root bob -o bob.key
        rhibe revoke root bob --period 0
        rhibe update root -o today; rhibe update root --period 3 -o old""")
    # As version 1 left it, with no set and no turn for either period.
    database = tmp_path / "root/authority.db"
    export = rhibe.Authority.open(database).to_bytes()[:-16]
    for turn in [1, 2]:
        kept = b"\1" + (1).to_bytes(8, "big") + b"\0" + turn.to_bytes(8, "big")
        export = bytes(9).join(export.rsplit(kept, 1))
    database.unlink()
    export += hashlib.sha256(b"rhibe/1/checksum\0" + export).digest()[:16]
    rhibe.Authority.from_bytes(export, path=database)
    assert "which publish can adopt" in user.run("rhibe publish root", 15)
    assert "did not publish periods 3 (1999-12-25), " in user.run("rhibe publish root --since 2")
    assert "published periods 3 (1999-12-25), " in user.run("rhibe publish root --adopt today old")
    assert user.run("rhibe publish root") == ""


def whole_periods(board):
    """Every file loads, and is what its name says."""
    periods = []
    for file in filter(lambda path: path.is_file(), board.rglob("*")):
        if file.name == "board.json":
            json.loads(file.read_text())
        elif period := rhibe.inspect(file.read_bytes()).period:
            assert file.name == f"{period}.rhibe"
            periods.append(period)
    return sorted(periods)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a kill can leave a draft")
def test_runs_that_overlap_or_are_killed_leave_whole_files_and_the_next_completes(tmp_path):
    user, board = User(tmp_path), tmp_path / "board"
    user.run("rhibe setup root --scheme history-preserving --capacity 4 --max-depth 1")
    first = rhibe.Authority.open(tmp_path / "root/authority.db").params.current_period() - 300
    publish, cut_short = "exec rhibe publish root --board board --ahead 0", 0
    for attempt in range(20):
        before = len(list(board.rglob("*")))
        runs = [user.start(f"{publish} --since {first}") for _ in range(2)]
        while len(list(board.rglob("*"))) == before and runs[0].poll() is None:
            time.sleep(0.001)
        time.sleep(attempt * 0.0005)
        for run in runs:
            run.send_signal(signal.SIGKILL)
            assert "error" not in run.communicate()[1]
        cut_short += len(whole_periods(board)) < 300
    assert cut_short >= 5
    runs = [user.start(publish) for _ in range(3)]
    assert [(run.communicate(timeout=120)[0], run.returncode) for run in runs] == [("", 0)] * 3
    assert whole_periods(board)[:301] == list(range(first, first + 301))


def test_a_full_disk_leaves_whole_files_and_the_next_run_completes(tmp_path):
    (tmp_path / "publish.py").write_text(f"""if True:
        import resource, rhibe
        root = rhibe.Authority.setup("tree", period_seconds={DECADE})
        now, names = root.params.current_period(), [str(number) for number in range(64)]
        root.issue_many(names)
        root.revoke_many(names[::2], now)
        for room in [100, 3000, resource.RLIM_INFINITY]:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
            try:
                print(len(root.publish("board", since=now - 1)))
            except rhibe.StorageError as error:
                print(str(error).rpartition("/")[2].replace(str(now), "now").partition(":")[0])""")
    printed = User(tmp_path).run(f"{sys.executable} publish.py")
    assert printed.split() == ["params.rhibe", "now.rhibe", "2"]
    assert len(whole_periods(tmp_path / "board")) == 2
