"""Python's surface of boards and keyrings. The core's tests have the rules."""

import datetime as dt
import io
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import rhibe

URL = "https://reader:hunter2@keys.example.org/acme"
DECADE = 315_360_000


@pytest.fixture
def site(tmp_path):
    root = rhibe.Authority.setup("history-free", capacity=4, max_depth=2, period_seconds=DECADE)
    folder, now, asked = tmp_path / "board", root.params.current_period(), []
    assert root.publish(folder, evaluators=["https://eval.example.org"]) == [now]

    def transport(request):
        asked.append(request)
        if request.body:
            return 200, root.evaluator_key().evaluate(request.body)
        file = folder / request.url.partition("/acme/")[2].partition("?")[0]
        return (200, file.read_bytes()) if file.is_file() else (404, b"")

    address = f"{URL}#{root.params.fingerprint}"
    board, alice = rhibe.Board(address, transport=transport), root.issue("alice")
    return SimpleNamespace(**locals())


def test_every_way_to_decrypt_finds_its_key(site):
    sealed = site.board.encrypt(["bob", "alice"], b"hello", aad=b"x", armor=True)
    keyring, sink = rhibe.Keyring(site.board, site.alice), io.BytesIO()
    with ThreadPoolExecutor(4) as pool:
        opened = set(pool.map(lambda _: keyring.decrypt(sealed.decode(), aad=b"x"), range(8)))
    keyring.decrypt_stream(io.BytesIO(sealed), sink, aad=b"x")
    decryptor = keyring.decryptor(aad=b"x")
    assert {*opened, sink.getvalue(), decryptor.update(sealed) + decryptor.finish()} == {b"hello"}
    assert sum("/updates/" in request.url for request in site.asked) == 1
    saved = rhibe.Keyring(site.folder, iter([keyring.key(site.now)]))
    assert saved.decrypt(sealed, aad=b"x") == b"hello"
    assert (site.board.params, saved.board.sender_params) == (
        site.root.params,
        site.root.params.sender_params(),
    )


def test_no_text_shows_the_password_and_nothing_pickles(site):
    keyring = rhibe.Keyring(site.board, site.alice)
    with pytest.raises(rhibe.NotPublishedError) as caught:
        keyring.key(site.now + 1)
    assert site.asked[0].headers["authorization"].startswith("Basic ")
    shown = f"{site.board!r} {site.board.address} {keyring!r} {caught.value} {site.asked}"
    assert "hunter2" not in shown
    assert "Basic" not in shown
    for thing in [site.board, keyring]:
        with pytest.raises(TypeError, match="not pickled"):
            pickle.dumps(thing)


def test_a_url_needs_a_fingerprint_or_a_key(site):
    with pytest.raises(rhibe.InvalidInputError, match="no fingerprint"):
        rhibe.Board(URL)
    assert rhibe.Keyring(URL, site.alice).board.address == site.board.address


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda s: rhibe.Keyring(s.board, []), rhibe.InvalidInputError),
        (lambda s: rhibe.Keyring(s.board, "alice.key"), TypeError),
        (lambda s: rhibe.Keyring(s.alice, s.board), TypeError),
        (lambda s: rhibe.Board(s.address, timeout=0), rhibe.InvalidInputError),
        (lambda s: rhibe.Board(s.address, transport="curl"), TypeError),
        (lambda s: s.root.publish(s.board), rhibe.InvalidInputError),
        (lambda s: s.root.publish(s.folder, ahead=-1), rhibe.InvalidInputError),
        (lambda s: s.root.publish(s.folder, ahead="10m"), TypeError),
        (lambda s: s.root.publish(s.folder, adopt=[b"update"]), TypeError),
    ],
)
def test_mistakes_are_refused(site, call, error):
    with pytest.raises(error):
        call(site)


def test_what_the_apps_code_raises_is_the_cause_or_passes_through(site):
    def raising(error):
        def call(_):
            raise error

        return call

    cause = OSError("no route")
    with pytest.raises(rhibe.BoardError, match="no route") as caught:
        rhibe.Board(site.address, transport=raising(cause)).encrypt("alice", b"")
    assert caught.value.__cause__ is cause
    broken = SimpleNamespace(evaluate=raising(cause))
    with pytest.raises(rhibe.EvaluatorError) as caught:
        rhibe.Keyring(site.board, site.alice, evaluator=broken).key(site.now)
    assert caught.value.__cause__ is cause
    with pytest.raises(KeyboardInterrupt):
        rhibe.Board(site.address, transport=raising(KeyboardInterrupt())).status()


def test_a_cache_is_a_folder_or_a_mapping_and_keys_are_kept_only_if_asked(site, tmp_path):
    for cache in [{}, tmp_path / "cache"]:
        counts = []
        for key_cache in [None, None, tmp_path / f"keys{len(str(cache))}"]:
            site.asked.clear()
            board = rhibe.Board(site.address, transport=site.transport, cache=cache)
            rhibe.Keyring(board, site.alice, key_cache=key_cache, max_keys=1).key(site.now)
            counts.append(len(site.asked))
        assert counts == [5, 1, 1]
    files = list(tmp_path.rglob("*.key"))
    assert [file.relative_to(tmp_path).parts[0][:4] for file in files] == ["keys"] * 2
    assert os.name != "posix" or files[0].stat().st_mode & 0o777 == 0o600


def test_publish_takes_its_options(site, tmp_path):
    root, now, own = site.root, site.now, tmp_path / "own"
    eng = rhibe.Authority.create(root.params, root.issue("eng"))
    old, soon = root.update(1), dt.timedelta(seconds=DECADE)
    assert root.publish(rhibe.Board(site.folder), ahead=soon, adopt=old) == [1, now + 1]
    with pytest.warns(rhibe.PassedOverWarning, match=f"period {now - 1} "):
        assert eng.publish(own, source=site.board, since=now - 1, wait=1) == [now]
    evaluator = root.evaluator_key()
    assert eng.publish(own, source=site.folder, ahead=DECADE, evaluator=evaluator) == [now + 1]

    root.backup(tmp_path / "backup.db")
    root.publish(site.folder, since=now - 1)
    restored = rhibe.Authority.open(tmp_path / "backup.db")
    with pytest.raises(rhibe.NeedsResumeError):
        restored.publish(site.folder)
    assert restored.publish(site.folder, resume=True) == []


def test_status_is_a_value(site):
    status = site.board.status(site.alice)
    assert (bool(status), status.period, status.published) == (True, site.now, True)
    assert (status.identity, status.fingerprint) == ("alice", site.root.params.fingerprint)
    # This host has no /healthz.
    status = site.board.status()
    assert (status.ok, type(status.problem)) == (False, rhibe.EvaluatorError)
    assert "404" in str(status.evaluators["https://eval.example.org"])
    assert site.board.status(evaluator=site.root.evaluator_key()).ok


@pytest.mark.skipif(os.name != "posix", reason="it forks")
def test_a_child_does_not_wait_for_a_thread_that_it_lacks(python):
    assert "read" in python("""
        import os, signal, threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        root = rhibe.Authority.setup("history-free", capacity=2, max_depth=1)
        now, parent, asked = root.publish("board")[0], os.getpid(), threading.Event()
        class Stuck:
            def evaluate(self, request):
                if os.getpid() == parent:
                    asked.set()
                    threading.Event().wait()
                return root.evaluator_key().evaluate(request)
        keyring = rhibe.Keyring("board", root.issue("alice"), evaluator=Stuck())
        threading.Thread(target=keyring.key, args=[now], daemon=True).start()
        asked.wait()
        if os.fork() == 0:
            signal.alarm(60)
            keyring.key(now)
            os._exit(0)
        assert os.wait()[1] == 0
        print("read")
    """)
