import copy
import datetime as dt
import doctest
import os
import pickle
import stat
from pathlib import Path
from types import SimpleNamespace

import pytest

import rhibe

PAPER = [
    (scheme, backend)
    for scheme in ["history-free", "history-preserving"]
    for backend in [None, "assisted", "insecure-exponent", "insecure-clt13"]
]


@pytest.mark.parametrize(("scheme", "backend"), [*PAPER, ("tree", None)])
def test_the_same_lines_work_for_every_suite(scheme, backend):
    root = rhibe.Authority.setup(scheme, capacity=1024, max_depth=4, backend=backend)
    params, evaluator = root.params, root.evaluator_key()
    eng = rhibe.Authority.create(params, root.issue("eng"))
    alice = eng.issue("alice")
    assert alice.identity == "eng/alice"
    ciphertext = params.encrypt("eng/alice", 7, b"hello")

    top = root.update(7)
    update = eng.update(7, parent=top, evaluator=evaluator)
    key = params.derive(alice, update, evaluator=evaluator)
    assert params.decrypt(key, ciphertext) == b"hello"

    assert eng.revoke("alice", 8) == []
    update = eng.update(8, parent=root.update(8), evaluator=evaluator)
    with pytest.raises(rhibe.RevokedError) as caught:
        params.derive(alice, update, evaluator=evaluator)
    assert caught.value.level == 2
    assert (evaluator is not None) == params.suite.endswith("/assisted")
    assert ("insecure" in params.suite) == ("insecure" in (backend or ""))


def test_the_package_docstring_runs_and_everything_has_one():
    assert doctest.testmod(rhibe) == (0, 4)
    for name in rhibe.__all__:
        public = getattr(rhibe, name)
        assert public.__doc__, name
        if type(public) is type and not issubclass(public, (Exception, rhibe.Info)):
            # A field's default has no docstring of its own.
            members = [n for n, m in vars(public).items() if n[0] != "_" and m is not None]
            assert all(getattr(public, n).__doc__ for n in members), name


def test_a_late_revocation_is_recorded_and_warns_at_the_caller(tree):
    said = r'^the revocation is recorded, but these .* readable: 7; .*"alice".*\(1970-01-08\)'
    with pytest.warns(rhibe.AlreadyPublishedWarning, match=said) as caught:
        assert tree.root.revoke("alice", 6) == [7]
    assert caught[0].filename == __file__
    assert tree.root.children() == [rhibe.Child("alice", "alice", 1, 6)]


def test_an_authority_lives_in_a_file(tree, tmp_path):
    path = tmp_path / "eng.db"
    rhibe.Authority.create(tree.params, tree.alice, path=path).issue_many(iter(["a", "b"]))
    opened = rhibe.Authority.open(str(path))
    assert (opened.path, tree.root.path) == (path, None)
    assert [child.identity for child in opened.children()] == ["alice/a", "alice/b"]
    # On Windows, a mode says only whether the file is read-only.
    assert stat.S_IMODE(path.stat().st_mode) == (0o666 if os.name == "nt" else 0o600)


def test_identities_are_strings_whose_names_may_hold_a_slash(tree):
    identity = rhibe.Identity(["r/d"])
    assert tree.root.issue(identity).identity.names == ("r/d",)
    assert rhibe.Identity(" a / b ").names == ("a", "b")
    assert tree.root.identity.names == ()
    assert {identity: 1}[r"r\/d"] == 1


def test_periods_come_from_numbers_dates_and_aware_datetimes(tree):
    late = dt.datetime(1970, 1, 2, 23, tzinfo=dt.timezone(dt.timedelta(hours=-5)))
    moments = [86399, 86400.5, dt.date(1970, 1, 3), late]
    assert [tree.params.period_at(moment) for moment in moments] == [0, 1, 2, 2]
    for moment in [dt.datetime(2030, 1, 1), -0.5, float("nan"), 10**30]:
        with pytest.raises(rhibe.InvalidInputError):
            tree.params.period_at(moment)


@pytest.mark.parametrize(
    ("error", "text", "call"),
    [
        (TypeError, "encode text", lambda t: t.params.encrypt("a", 7, "text")),
        (TypeError, "bytes-like", lambda t: t.params.encrypt("a", 7, 5)),
        (TypeError, "name as str", lambda t: t.params.encrypt([["a", "b"]], 7, b"")),
        (TypeError, "list of names", lambda t: t.root.issue_many("abc")),
        (TypeError, "integer", lambda t: t.root.update(True)),
        (TypeError, "period_at", lambda t: t.params.encrypt("a", dt.date(2030, 1, 31), b"")),
        (TypeError, "params.derive", lambda t: t.params.decrypt(t.alice, b"")),
        (TypeError, "not its path", lambda t: rhibe.PublicParams.from_bytes(__file__)),
        (TypeError, "not its path", lambda t: rhibe.PrivateKey.from_bytes(Path("alice.key"))),
        (TypeError, "RemoteEvaluator", lambda t: t.params.derive(t.alice, t.update, "url")),
        (TypeError, "open for reading", lambda t: t.params.encrypt_stream("a", 7, "in", "out")),
        (rhibe.InvalidInputError, "2..64", lambda t: t.root.update(-1)),
        (rhibe.InvalidInputError, "2..64", lambda t: t.root.update(2**64)),
        (rhibe.InvalidInputError, "wrong encoding", lambda t: t.root.issue("a\udce9")),
        (rhibe.InvalidInputError, "choose from", lambda t: rhibe.Authority.setup("free")),
        (rhibe.InvalidInputError, "timeout", lambda t: rhibe.RemoteEvaluator("http://[::1]", -1)),
        (rhibe.FormatError, "not rhibe data", lambda t: rhibe.PrivateKey.from_bytes("alice.key")),
    ],
)
def test_misuse_gets_a_clear_error(tree, error, text, call):
    with pytest.raises(error, match=text):
        call(tree)


def test_an_evaluators_own_exception_is_the_cause(org):
    def derive(error):
        def evaluate(request):
            raise error

        org.params.derive(org.alice, org.update, SimpleNamespace(evaluate=evaluate))

    with pytest.raises(rhibe.EvaluatorError, match="it is down") as caught:
        derive(ConnectionError("it is down"))
    assert isinstance(caught.value.__cause__, ConnectionError)
    for error in [KeyboardInterrupt, rhibe.FormatError]:
        with pytest.raises(error):
            derive(error())


def test_public_objects_pickle_and_secret_ones_refuse(org):
    info, identity = rhibe.inspect(org.update.to_bytes()), org.root.identity
    for public in [org.params, org.params.sender_params(), org.update, info, identity]:
        clone = pickle.loads(pickle.dumps(public))
        assert (type(clone), clone, hash(clone)) == (type(public), public, hash(public))
    assert org.params != org.params.sender_params()
    for secret in [org.root, org.alice, org.key, org.evaluator]:
        with pytest.raises(TypeError, match="to_bytes"):
            pickle.dumps(secret)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_key_copies_as_itself_and_an_authority_refuses(org, duplicate):
    for key in [org.alice, org.key, org.evaluator]:
        assert duplicate(key) is key
    with pytest.raises(TypeError, match="to_bytes"):
        duplicate(org.root)


def test_errors_keep_their_details_through_a_pickle(org):
    with pytest.raises(rhibe.RhibeError) as caught:
        org.params.decrypt(org.key, org.params.encrypt("alice", 8, b""))
    error = pickle.loads(pickle.dumps(caught.value))
    assert type(error) is rhibe.MismatchError
    assert (error.subject, error.expected, error.found) == ("period", "8", "7")


def test_reprs_show_labels_and_nothing_else(org):
    suite, system = "history-free/assisted", org.params.fingerprint[:16]
    objects = [org.root, org.params, org.alice, org.update, org.key, org.evaluator]
    assert list(map(repr, objects)) == [
        f"<rhibe.Authority the root, {suite}, in memory>",
        f"<rhibe.PublicParams of system {system}, {suite}, capacity 16, max_depth 2>",
        f"<rhibe.PrivateKey of 'alice', {suite}>",
        f"<rhibe.UpdateKey of the root, period 7, 0 revoked, {suite}>",
        f"<rhibe.DecryptionKey of 'alice', period 7, {suite}>",
        f"<rhibe.EvaluatorKey of system {system}, {suite}>",
    ]
