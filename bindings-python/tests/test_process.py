"""The GIL, Ctrl-C, fork, and the command that the wheel installs."""

import contextlib
import io
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import rhibe

COMMAND = Path(sys.executable).with_name("rhibe")
posix = pytest.mark.skipif(os.name != "posix", reason="it needs fork and signals")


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
    with subprocess.Popen(command, **pipes) as server:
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
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # More than a pipe holds, so that the command is at work.
        process.stdin.write(bytes(2**20))
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (130, -signal.SIGINT)
    assert [path.name for path in tmp_path.iterdir()] == ["params"]
