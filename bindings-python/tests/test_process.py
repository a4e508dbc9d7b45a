"""The GIL, Ctrl-C, fork, and the command that the wheel installs."""

import contextlib
import io
import os
import pickle
import re
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import rhibe

COMMAND = Path(sys.executable).with_name("rhibe")
posix = pytest.mark.skipif(os.name != "posix", reason="it needs fork and signals")


def heed_ctrl_c():
    """In the background it is ignored, which a child would inherit."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextlib.contextmanager
def bystander():
    """A thread that counts, and that Python never switches to unless the GIL is given up."""
    ticks, stop, interval = [], threading.Event(), sys.getswitchinterval()

    def count():
        while not stop.wait(0.0001):
            ticks.append(None)

    thread = threading.Thread(target=count)
    sys.setswitchinterval(1000)
    thread.start()
    try:
        yield ticks
    finally:
        stop.set()
        thread.join()
        sys.setswitchinterval(interval)


def lets_others_run(call):
    with bystander() as ticks:
        before, deadline = len(ticks), time.monotonic() + 1
        while len(ticks) == before and time.monotonic() < deadline:
            call()
        return len(ticks) > before


def test_every_slow_call_lets_other_threads_run(org):
    root, params, big = rhibe.Authority.setup("tree"), org.params, bytes(2**20)
    ciphertext, derivation = (
        params.encrypt("alice", 7, big),
        params.begin_derive(org.alice, org.update),
    )
    reply, stored = org.evaluator.evaluate(derivation.request), params.to_bytes()
    names = map(str, range(10**6))
    calls = [
        lambda: rhibe.Authority.setup("tree"),
        lambda: root.issue(next(names)),
        lambda: root.issue_many([next(names)]),
        lambda: org.root.reissue("alice"),
        lambda: root.update(7),
        org.root.to_bytes,
        params.to_armor,
        lambda: rhibe.PublicParams.from_bytes(stored),
        lambda: rhibe.inspect(stored),
        lambda: params.encrypt("alice", 7, big),
        lambda: params.decrypt(org.key, ciphertext),
        lambda: params.encrypt_stream("alice", 7, io.BytesIO(big), io.BytesIO()),
        lambda: params.decrypt_stream(org.key, io.BytesIO(ciphertext), io.BytesIO()),
        lambda: params.decryptor(org.key).update(ciphertext),
        lambda: params.derive(org.alice, org.update, org.evaluator),
        lambda: params.begin_derive(org.alice, org.update),
        lambda: org.evaluator.evaluate(derivation.request),
        lambda: derivation.finish(reply),
        lambda: params.delegate(org.key, "alice/phone"),
    ]
    assert [number for number, call in enumerate(calls) if not lets_others_run(call)] == []
    assert not lets_others_run(lambda: sum(range(10**4)))


def test_setup_reports_progress_and_an_exception_cancels_it(tmp_path):
    seen = []
    rhibe.Authority.setup(
        "history-free", capacity=8, max_depth=1, progress=lambda *p: seen.append(p)
    )
    assert len(seen) > 2 and seen == sorted(seen) and seen[-1][0] == seen[-1][1]
    with pytest.raises(ZeroDivisionError):
        rhibe.Authority.setup("history-free", path=tmp_path / "db", progress=lambda *_: 1 / 0)
    assert list(tmp_path.iterdir()) == []


@posix
def test_ctrl_c_stops_a_long_setup_and_a_long_batch(python):
    assert "0 children" in python("""
        import os, signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        root = rhibe.Authority.setup("tree")
        for work in [
            lambda: rhibe.Authority.setup("history-free", capacity=2**20),
            lambda: root.issue_many([str(i) for i in range(100_000)]),
        ]:
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
            # Either would take minutes of CPU if it ran to its end.
            signal.setitimer(signal.ITIMER_PROF, 15)
            try:
                work()
                raise SystemExit("it was not interrupted")
            except KeyboardInterrupt:
                pass
        print(len(root.children()), "children")
    """)


WAITS = {
    "evaluator": "root.params.derive(key, update, silent)",
    "evaluate": "silent.evaluate(b'request')",
    "board": "rhibe.Keyring(silent.url, key).key(7)",
    "parent": "rhibe.Authority.create(memory.params, below).publish('board', wait=600)",
    "batch in memory": "in_a_batch(memory); memory.issue('bob')",
    "batch in a file": "in_a_batch(root); root.issue('bob')",
    "issue": "lock(); root.issue('bob')",
    "revoke": "lock(); root.revoke('alice')",
    "update": "lock(); root.update(8)",
    "open": "lock(); rhibe.Authority.open('root.db')",
    "write-ahead log": "lock('WAL'); root.revoke('alice')",
}


@posix
@pytest.mark.parametrize("wait", WAITS)
def test_ctrl_c_ends_a_wait_and_changes_nothing(python, wait):
    assert "unchanged" in python(f"""
        import os, signal, socket, subprocess, sys, threading
        root = rhibe.Authority.setup("history-free", capacity=4, max_depth=1, path="root.db")
        memory, key, update = rhibe.Authority.setup("tree"), root.issue("alice"), root.update(7)
        below, server = memory.issue("eng"), socket.create_server(("127.0.0.1", 0))
        silent = rhibe.RemoteEvaluator(f"http://127.0.0.1:{{server.getsockname()[1]}}", 600)
        before, holders = (root.to_bytes(), memory.to_bytes()), []

        def in_a_batch(authority):
            inside = threading.Event()
            stay = lambda *_: inside.set() or threading.Event().wait()
            work = lambda: authority.issue_many(["other"], progress=stay)
            threading.Thread(target=work, daemon=True).start()
            inside.wait()
        def lock(mode="DELETE"):
            hold = (
                "import sqlite3; db = sqlite3.connect('root.db'); db.executescript("
                f"'PRAGMA journal_mode = {{mode}}; BEGIN EXCLUSIVE'); print(flush=True); input()"
            )
            holders.append(subprocess.Popen([sys.executable, "-c", hold], stdin=-1, stdout=-1))
            holders[0].stdout.readline()

        signal.signal(signal.SIGINT, signal.default_int_handler)
        # A wait that ran to its end would take a minute or more.
        signal.alarm(40)
        try:
            {WAITS[wait].rpartition("; ")[0]}
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
            {WAITS[wait].rpartition("; ")[2]}
        except KeyboardInterrupt:
            for holder in holders:
                holder.communicate(b"\\n")
            assert (root.to_bytes(), memory.to_bytes()) == before
            print("unchanged")
    """)


@posix
def test_one_ctrl_c_ends_the_commands_wait_for_a_locked_database(tmp_path):
    root = rhibe.Authority.setup("tree", path=tmp_path / "authority.db")
    root.issue("alice")
    os.mkfifo(tmp_path / "list")
    command = [COMMAND, "revoke", tmp_path, "--from", tmp_path / "list"]
    with (
        subprocess.Popen(command, preexec_fn=heed_ctrl_c) as process,
        contextlib.closing(sqlite3.connect(root.path)) as db,
    ):
        # It has opened the authority by the time that it reads the list.
        with open(tmp_path / "list", "w") as names:
            db.execute("BEGIN EXCLUSIVE")
            names.write("alice")
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert process.wait(40) == -signal.SIGINT
    assert root.children()[0].revoked_from is None


@pytest.mark.parametrize(
    "work",
    [
        "params.encrypt_stream('a', 7, Source(), Source())",
        "params.encrypt('a', 7, Source())",
        "root.issue_many(map(str, range(10**5)), progress=nap)",
        "params.derive(key, update, Source())",
    ],
)
def test_python_exits_cleanly_while_a_daemon_thread_is_in_a_callback(python, work):
    # The thread wakes while Python is exiting, which the destructor draws out.
    assert "done" in python(f"""
        import threading, time
        root = rhibe.Authority.setup("tree")
        paper = rhibe.Authority.setup("history-free", capacity=1, max_depth=1)
        params, key, update = paper.params, paper.issue("a"), paper.update(7)
        inside = threading.Event()
        def nap(*_):
            inside.set()
            time.sleep(0.1)
            return b"x"
        class Source:
            read = write = evaluate = nap
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.4)
        threading.slow = Slow()
        threading.Thread(target=lambda: {work}, daemon=True).start()
        inside.wait()
        print("done")
    """)


@posix
def test_a_forked_child_works_and_has_its_own_randomness(python):
    printed = python("""
        import hashlib, os
        def use():
            root = rhibe.Authority.setup("history-free", capacity=64, max_depth=1)
            keys = root.issue_many(map(str, range(64)))
            root.params.derive(keys[0], root.update(7), root.evaluator_key())
            return root
        def report():
            digest = hashlib.sha256(params.encrypt("a", 7, b"")).hexdigest()
            os.write(1, f"{digest} {use().params.fingerprint} ".encode())
        params = use().params
        stored = rhibe.Authority.setup("tree", path="root.db")
        report()
        child = os.fork()
        report()
        stored.issue(str(child))
        if child == 0:
            os._exit(0)
        assert os.waitpid(child, 0)[1] == 0
        assert [child.index for child in stored.children()] == [1, 2]
    """)
    assert len(set(printed.split())) == 6


@posix
@pytest.mark.parametrize("path", [None, "root.db"])
def test_a_fork_in_the_middle_of_a_change_gives_an_error_and_no_deadlock(python, path):
    assert "forked while another thread" in python(f"""
        import os, signal, threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        root = rhibe.Authority.setup("tree", path={path!r})
        inside, go = threading.Event(), threading.Event()
        def pause(done, total):
            inside.set()
            go.wait()
        threading.Thread(target=lambda: root.issue_many(["a"], progress=pause)).start()
        inside.wait()
        if os.fork() == 0:
            signal.alarm(30)
            try:
                root.issue("b")
            except rhibe.StorageError as error:
                print(error, flush=True)
            os._exit(0)
        os.wait()
        go.set()
    """)


@posix
def test_a_forked_child_does_not_keep_the_turn_of_a_parent_that_died(python):
    assert "['b']" in python("""
        import os, signal, threading
        root = rhibe.Authority.setup("tree", path="root.db")
        orphans_wait, release = os.pipe()
        if os.fork() == 0:
            inside = threading.Event()
            def pause(done, total):
                inside.set()
                threading.Event().wait()
            threading.Thread(target=lambda: root.issue_many(["a"], progress=pause)).start()
            inside.wait()
            if os.fork() == 0:
                os.close(release)
                os.read(orphans_wait, 1)
                os._exit(0)
            os.kill(os.getpid(), signal.SIGKILL)
        os.wait()
        root.issue("b")
        print([child.name for child in root.children()])
    """)


@posix
def test_a_remote_evaluator_serves_a_derivation_until_ctrl_c(org, tmp_path):
    key = tmp_path / "evaluator.key"
    key.write_text(org.evaluator.to_armor())
    key.chmod(0o600)
    command = [COMMAND, "serve", "--key", key, "--listen", "127.0.0.1:0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, preexec_fn=heed_ctrl_c, **pipes) as server:
        try:
            remote = rhibe.RemoteEvaluator(
                re.search(r"http://[\d.:]+", server.stdout.readline())[0]
            )
            remote = pickle.loads(pickle.dumps(remote))
            assert org.params.derive(org.alice, org.update, remote).period == 7
        finally:
            server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
    with pytest.raises(rhibe.EvaluatorError, match=r"127\.0\.0\.1"):
        org.params.derive(org.alice, org.update, remote)


@posix
def test_ctrl_c_stops_the_wheels_command_and_leaves_no_file(tree, tmp_path):
    (tmp_path / "params").write_bytes(tree.params.to_bytes())
    command = [COMMAND, "encrypt", "--params", "params", "-r", "alice", "-o", "out"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        preexec_fn=heed_ctrl_c,
    ) as process:
        # More than a pipe holds, so that the command is at work.
        process.stdin.write(bytes(2**20))
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (130, -signal.SIGINT)
    assert [path.name for path in tmp_path.iterdir()] == ["params"]
