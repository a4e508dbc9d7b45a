"""A quorum of real `rhibe serve` processes, from Python, the command and every other language."""

import collections
import concurrent.futures
import contextlib
import hashlib
import itertools
import json
import math
import os
import pickle
import threading
import time
import urllib.request
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey
from py_ecc import optimized_bls12_381 as bls
from py_ecc.bls.point_compression import decompress_G2

import rhibe
from driver import LANGUAGES
from servers import User, free_port, mock, program
from test_format import Q, begin, digest, number, scalar

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell and signals")
SETUP = "--capacity 4 --period-seconds 315360000"


class System:
    """A root, a department and alice, with a service for each share."""

    def __init__(self, user, stack, size, scheme="history-free", front=None):
        self.user, self.stack = user, stack
        user.run(f"rhibe setup root --scheme {scheme} --quorum {size} {SETUP}")
        self.ports = [free_port() for _ in range(int(size[-1]))]
        self.processes = [self.start(at) for at in range(len(self.ports))]
        self.urls = [f"http://127.0.0.1:{port}" for port in self.ports]
        self.urls = [front(at, url) for at, url in enumerate(self.urls)] if front else self.urls
        user.run(f"""
            rhibe issue root eng -o eng.key; rhibe join eng --params root/params.rhibe --key eng.key
            rhibe issue eng alice -o alice.key
            rhibe publish root --board board {self.options(self.urls)}
            rhibe publish eng --board board
            echo hello | rhibe encrypt --board board -r eng/alice -o note""")
        self.board = rhibe.Board(user.home / "board")
        self.params, self.period = self.board.params, self.board.params.current_period()
        self.key = rhibe.PrivateKey.from_bytes((user.home / "alice.key").read_bytes())
        self.file = user.home / f"board/updates/{self.key.authority_id}/{self.period}.rhibe"
        self.update = rhibe.UpdateKey.from_bytes(self.file.read_bytes())

    @staticmethod
    def options(urls):
        return " ".join(f"--evaluator {url}" for url in urls)

    def start(self, at):
        serve = f"rhibe serve --key root/evaluator-{at + 1}.key --listen 127.0.0.1:{self.ports[at]}"
        process = self.stack.enter_context(self.user.start(f"exec {serve}"))
        self.stack.callback(process.kill)
        assert process.stdout.readline()
        return process

    def kill(self, at):
        self.processes[at].kill()
        self.processes[at].wait()

    def derive(self, evaluator, update=None):
        return self.params.derive(self.key, update or self.update, evaluator)


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield stack


def resealed(data):
    return data + hashlib.sha256(b"rhibe/1/checksum\0" + data).digest()[:16]


def spoiled(data):
    """Still valid, with its last point negated. Two of these on one route would cancel."""
    return resealed(data[:-112] + bytes([data[-112] ^ 0x20]) + data[-111:-16])


def fronts(stack, liars, counts=None):
    """Puts a proxy before each member, which lies while its position is in `liars`."""

    def front(at, url):
        real = rhibe.RemoteEvaluator(url)

        def answer(request):
            body = request.rfile.read(int(request.headers["Content-Length"]))
            try:
                reply = real.evaluate(body)
            except rhibe.EvaluatorError:
                return None
            if counts is not None:
                counts[at, at in liars] += 1
            return 200, {}, spoiled(reply) if at in liars else reply

        return stack.enter_context(mock(answer))

    return front


def kinds(quorum):
    return [fault and fault.kind for fault in quorum.faults]


@pytest.mark.parametrize("scheme", ["history-free", "history-preserving"])
@pytest.mark.parametrize(("t", "n"), [(2, 3), (3, 5)])
def test_every_set_of_t_services_serves_and_no_smaller_set(t, n, scheme, stack, tmp_path):
    system = System(User(tmp_path), stack, f"{t}/{n}", scheme)
    sealed = (tmp_path / "note").read_bytes()
    for size in range(1, t + 1):
        for urls in itertools.permutations(system.urls, size):
            quorum = rhibe.Quorum(map(rhibe.RemoteEvaluator, urls))
            if size == t:
                assert system.params.decrypt(system.derive(quorum), sealed) == b"hello\n"
            else:
                with pytest.raises(rhibe.EvaluatorError, match="too few"):
                    system.derive(quorum)
    health = json.load(
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"{system.urls[1]}/healthz"
        )
    )
    assert (health["share"], health["quorum"]) == (2, f"{t}/{n}")


def test_64_clients_outlive_a_kill_and_then_a_liar(stack, tmp_path):
    seconds, liars, counts = (
        float(os.environ.get("RHIBE_QUORUM_SECONDS", 6)),
        set(),
        collections.Counter(),
    )
    front = fronts(stack, liars, counts)
    # The member that is killed has no proxy, so its clients meet the real failure.
    system = System(
        User(tmp_path), stack, "2/3", front=lambda at, url: front(at, url) if at == 1 else url
    )
    members = [rhibe.RemoteEvaluator(url, timeout=60) for url in system.urls]
    shared, stop, blamed = rhibe.Quorum(members), threading.Event(), collections.Counter()

    def client(number):
        # Some share a quorum, some have their own, and some have a keyring's, from the board.
        # A keyring shows no blame, so those only prove that no derivation fails.
        quorum = shared if number % 3 == 0 else rhibe.Quorum(members)
        keyring = rhibe.Keyring(tmp_path / "board", system.key, max_keys=0)
        for done in itertools.count():
            if stop.is_set():
                return done
            keyring.key(system.period) if number % 3 == 2 else system.derive(quorum)
            blamed.update((at, kind) for at, kind in enumerate(kinds(quorum)) if kind)

    with concurrent.futures.ThreadPoolExecutor(64) as pool:
        clients = [pool.submit(client, number) for number in range(64)]
        try:
            for event in [lambda: system.kill(0), lambda: system.start(0), lambda: liars.add(1)]:
                time.sleep(seconds / 5)
                event()
            time.sleep(seconds * 2 / 5)
        finally:
            stop.set()
        done = [client.result() for client in clients]
    print(f"{sum(done)} derivations, {counts[1, True]} lies, and blame for {set(blamed)}")
    assert set(blamed) == {(0, "evaluator"), (1, "verification")} and min(done) > 0

    liars.clear()
    honest = rhibe.Quorum(members)
    with pytest.raises(rhibe.VerificationError, match="none is blamed"):
        system.derive(honest, rhibe.UpdateKey.from_bytes(spoiled(system.update.to_bytes())))
    assert kinds(honest) == [None] * 3


def test_the_command_passes_over_a_member_and_status_shows_each(stack, tmp_path):
    user, liars = User(tmp_path, RHIBE_BOARD="board", RHIBE_KEY="alice.key"), set()
    system = System(user, stack, "2/3", front=fronts(stack, liars))

    def status(code, line="rhibe status --json"):
        facts = json.loads(user.run(line, code))
        problems = [it["problem"] and it["problem"]["kind"] for it in facts["evaluators"]]
        return facts["quorum_stands"], problems

    assert status(0) == (True, [None] * 3)
    assert "quorum     stands" in user.run("rhibe status")
    for at in range(3):
        liars.add(at)
        assert user.run("rhibe decrypt note") == "hello\n"
        assert status(0) == (True, ["verification" if at == it else None for it in range(3)])
        liars.clear()

    genuine = system.file.read_bytes()
    system.file.write_bytes(spoiled(genuine))
    assert status(20) == (True, [None] * 3)
    system.file.write_bytes(genuine)

    system.kill(0)
    assert status(0, "RHIBE_KEY= rhibe status --json") == (True, ["evaluator", None, None])
    system.kill(2)
    assert status(19, "RHIBE_KEY= rhibe status --json") == (False, ["evaluator", None, "evaluator"])
    refusal = user.run("rhibe decrypt note", 19)
    assert all(f"member {at + 1}: " in refusal for at in range(3)) and system.urls[2] in refusal
    own = f"--evaluator {system.urls[1]} --evaluator root/evaluator-3.key"
    assert status(0, f"rhibe status --json {own}") == (True, [None, None])
    assert user.run(f"rhibe decrypt {own} note") == "hello\n"
    said = user.run(f"rhibe decrypt --evaluator nope.key {own} note 2>&1")
    assert "left out" in said and "nope.key" in said and said.endswith("hello\n")
    assert "too few" in user.run("rhibe decrypt --evaluator root/evaluator-1.key note", 19)


def test_the_shares_follow_their_folder_and_serve_age(stack, tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    system = System(user, stack, "2/3")
    for size, code in [("2", 2), ("2/x", 2), ("1/3", 15), ("2/8", 15)]:
        user.run(f"rhibe setup never --scheme history-free --quorum {size}", code)
    assert not (tmp_path / "never").exists()
    user.run("""
        echo horse > words; export RHIBE_PASSPHRASE_FILE=words
        mv root/evaluator-2.key moved.key; rhibe lock root; rhibe backup root copy
        rhibe unlock copy/evaluator-2.key -o - | cmp - moved.key
        grep -q LOCKED root/evaluator-1.key; grep -q LOCKED root/evaluator-3.key
        echo staple > theirs; rhibe lock copy/evaluator-2.key -o 2.key --new-passphrase-file theirs
        rhibe unlock 2.key --passphrase-file theirs -o - | cmp - moved.key""")
    program("age")
    user.run(f"""
        rhibe age-identity --key alice.key -o listed.id
        RHIBE_EVALUATOR="{" ".join(system.urls)}" rhibe age-identity --key alice.key -o own.id
        echo hello | age -r "$(rhibe age-recipient eng/alice)" -o sealed""")
    system.kill(0)
    assert user.run("age -d -i listed.id sealed; age -d -i own.id sealed") == "hello\n" * 2


def test_status_takes_no_side_between_a_member_and_its_relay(stack, tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board")
    system = System(user, stack, "2/3")
    relay = fronts(stack, set())(0, system.urls[1])
    line = f"rhibe status --json {system.options([relay, *system.urls[1:]])}"
    first, second, third = (it["problem"] for it in json.loads(user.run(line))["evaluators"])
    assert str(first).replace("member 2", "member 1") == str(second) != "None" and third is None


def test_a_slow_member_is_passed_over(stack, tmp_path):
    system = System(User(tmp_path), stack, "2/3")
    stalled = stack.enter_context(mock(lambda request: request.rfile.read() and None))
    members = [
        rhibe.RemoteEvaluator(stalled, timeout=0.2),
        *map(rhibe.RemoteEvaluator, system.urls[1:]),
    ]
    asked = []

    def dawdle(request):
        asked.append(time.sleep(2.1))
        return rhibe.RemoteEvaluator(system.urls[0]).evaluate(request)

    # Its own RhibeError is a member's fault, and does not end the call.
    wrapped = SimpleNamespace(evaluate=members[0].evaluate)
    quorum = rhibe.Quorum([members[0], wrapped, SimpleNamespace(evaluate=dawdle), *members[1:]])
    system.derive(quorum), system.derive(quorum)
    assert (kinds(quorum), len(asked)) == (["evaluator", "evaluator", None, None, None], 1)
    system.derive(pickle.loads(pickle.dumps(rhibe.Quorum(members[1:]))))


def test_the_command_remembers_a_failing_member_for_a_minute(stack, tmp_path):
    user = User(tmp_path, RHIBE_BOARD="board", RHIBE_KEY="alice.key", RHIBE_CACHE="cache")
    liars, counts = set(), collections.Counter()
    System(user, stack, "2/3", front=fronts(stack, liars, counts))

    def asks_the_first(options=""):
        counts.clear()
        assert user.run(f"rhibe decrypt {options} note") == "hello\n"
        return any(at == 0 for at, _ in counts)

    assert asks_the_first() and not (tmp_path / "cache").exists()
    liars.add(0)
    assert [asks_the_first(), asks_the_first(), asks_the_first("--no-cache")] == [True, False, True]
    (kept,) = tmp_path.glob("cache/*/quorums/*")
    hints = kept.read_bytes()

    def dated(shift):
        return hints[:1] + (number(hints[1:9]) + shift).to_bytes(8, "big") + hints[9:]

    for useless in [dated(-61), dated(3600), hints[:5], b"\xff" * 99, b"\3" + bytes(8), b""]:
        kept.write_bytes(useless)
        assert [asks_the_first(), asks_the_first()] == [True, False]


@pytest.mark.parametrize("size", [2, "2/3", (2,), (2, 3, 4), (2.0, 3), (True, 3), {2: 3}])
def test_a_size_that_is_no_pair_of_integers_is_a_type_error(size):
    with pytest.raises(TypeError, match="integers"):
        rhibe.Authority.setup("history-free", quorum=size)


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_asks_real_members(language, release, require, stack, new_folder):
    require(language)
    home, runner = new_folder(), release(language)
    system = System(User(home), stack, "2/3", front=fronts(stack, {0}))
    members = [f"remote:{url}" for url in system.urls]
    board, key, out = home / "board", home / "alice.key", home / "out"
    (parent,) = set(board.glob("updates/*/*")) - {system.file}
    for how in [
        ["derive", board / "params.rhibe", key, system.file],
        ["update", home / "eng/authority.db", system.period, parent],
        ["key", board, key, system.period],
    ]:
        assert runner.ask("quorum", *how, out, *members) == ["ok", "verification", "-", "-"]
    split = ["split", board / "params.rhibe", key, system.file, out]
    assert runner.ask("quorum", *split, *members[1:]) == ["ok", "-", "-"]
    status = ["quorum", "status", board, "-", "-", "-"]
    assert runner.ask(*status, *members) == ["ok", "1", "verification", "-", "-"]
    assert runner.ask(*status, *members[:2]) == ["ok", "0", "-", "-"]
    assert runner.ask("keyring-key", board, key, system.period, out)[0] == "ok"


def test_a_member_written_from_the_docs_gives_the_same_answer():
    root = rhibe.Authority.setup("history-free", capacity=2, quorum=(3, 4))
    first, second, _, last = root.evaluator_shares()
    derivation = root.params.begin_derive(root.issue("alice"), root.update(7))
    request = last.evaluate(first.evaluate(derivation.request))
    with begin(second.to_bytes(), 6) as r:
        fingerprint, _, t, n, member = r.prefix[13:], *map(r.uint, [8, 1, 1, 1])
        sets = [absent for absent in range(2**n) if absent.bit_count() == t - 1]
        held = {it: (r.uint(32), r.uint(32), r.take(32)) for it in sets if not it >> member - 1 & 1}
    with begin(request, 9) as r:
        _, wanted, count = map(r.uint, [2, 8, 1])
        subjects = [r.take(32) if r.uint(1) else r.uint(8) for _ in range(count)]
        points = [r.take(96) for _ in subjects]

    def exponent(absent, subject):
        tau, alpha, secret = held[absent]
        if isinstance(subject, int):
            return tau * alpha**subject
        secret = X25519PrivateKey.from_private_bytes(secret)
        shared = secret.exchange(X25519PublicKey.from_public_bytes(subject))
        own = secret.public_key().public_bytes_raw()
        return tau * scalar(digest("pad", fingerprint + bytes([absent]) + subject + own + shared))

    def point(data):
        return decompress_G2((number(data[:48]), number(data[48:])))

    with begin(second.evaluate(request), 10) as r:
        for subject, y in zip(subjects, points, strict=True):
            parts = [exponent(it, subject) for bit, it in enumerate(sets) if wanted >> bit & 1]
            assert bls.eq(point(r.take(96)), bls.multiply(point(y), math.prod(parts) % Q))
