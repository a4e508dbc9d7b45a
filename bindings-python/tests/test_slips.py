"""Values that are not what they seem, too little memory, and closed descriptors."""

import array
import ctypes
import io
import os
import sys

import numpy
import pandas
import pytest

import rhibe

linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits and /proc")


class Entry(ctypes.Structure):
    _fields_ = (("size", ctypes.c_int), ("text", ctypes.c_char_p))


@pytest.mark.parametrize(
    "value",
    [
        pandas.Series([b"one", b"two"]).to_numpy(),
        numpy.zeros(2, dtype=[("id", "i4"), ("note", "O")]),
        (ctypes.c_char_p * 2)(b"one", b"two"),
        (ctypes.c_wchar_p * 1)("one"),
        (ctypes.py_object * 1)("one"),
        ctypes.pointer(ctypes.c_int(1)),
        ctypes.c_void_p(1),
        Entry(3, b"one"),
    ],
)
def test_addresses_are_not_data(value, org):
    for call in [
        lambda: org.params.encrypt("alice", 7, value),
        lambda: org.params.encrypt("alice", 7, b"", aad=value),
        lambda: org.params.encryptor("alice", 7).update(value),
        lambda: org.params.sign(org.key, value),
    ]:
        with pytest.raises(TypeError, match="objects or pointers"):
            call()


@pytest.mark.parametrize(
    "value",
    [
        numpy.eye(2),
        numpy.array([1j]),
        numpy.array(["one", "two"]),
        numpy.ones(2, dtype=[("Object", "?"), ("Pair", "S3", 2), ("z", "f2")]),
        array.array("Q", [1]),
        ctypes.create_string_buffer(b"one"),
    ],
)
def test_numbers_and_characters_are(value, org):
    sealed = org.params.encrypt("alice", 7, value)
    assert org.params.decrypt(org.key, sealed) == memoryview(value).tobytes()


COLUMNS = {"alice": ["bob", "carol"]}


@pytest.mark.parametrize(
    "value",
    [pandas.DataFrame(COLUMNS), numpy.eye(0), b""],
)
def test_a_table_is_no_list_of_names(value, tree):
    before = tree.root.to_bytes()
    for call in [
        tree.root.issue_many,
        tree.root.revoke_many,
        lambda to: tree.params.encryptor(to, 7),
    ]:
        with pytest.raises(TypeError, match="a list of names"):
            call(value)
    assert tree.root.to_bytes() == before


@pytest.mark.parametrize(
    "make", [pandas.Series, pandas.Index, numpy.array, iter, lambda it: dict.fromkeys(it, "staff")]
)
def test_a_column_is(make, tree):
    assert [key.identity for key in tree.root.issue_many(make(["bob", "cy"]))] == ["bob", "cy"]


@pytest.mark.parametrize("value", [COLUMNS, pandas.DataFrame(COLUMNS).to_dict()])
def test_a_mapping_that_may_be_a_table_gives_its_keys_with_a_warning(value, tree):
    with pytest.warns(UserWarning, match="this mapping's keys"):
        assert rhibe.inspect(tree.params.encrypt(value, 7, b"")).recipients == ("alice",)


@linux
@pytest.mark.parametrize(
    "call",
    [
        "params.open(key, sealed)",
        "params.decrypt(key, params.encrypt('a', 7, b''), aad=sealed)",
        "params.decryptor(key).update(sealed)",
        "params.encryptor('a', 7, armor=True).update(sealed[: 20 << 20])",
        "rhibe.UpdateKey.from_bytes(armor)",
        "rhibe.inspect(large_update)",
        "params.normalize(armor)",
        "root.revoke_many(['a'] * 500_000, 7)",
        "root.issue_many(map(str, range(20_000)))",
    ],
)
def test_too_little_memory_is_an_exception(call, python):
    assert python(f"""
        import resource
        root = rhibe.Authority.setup("tree")
        params, update = root.params, root.update(7)
        key = params.derive(root.issue("a"), update)
        sealed = params.encrypt("a", 7, bytes(64 << 20))
        armor, large_update = update.to_armor() + " " * len(sealed), update.to_bytes() + sealed
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (40 << 20),) * 2)
        try:
            {call}
        except MemoryError:
            print(len(root.children()))
    """) == "1"  # fmt: skip


@pytest.mark.parametrize("mode", ["rb", "r"])
def test_a_large_file_is_refused_by_its_start(mode, org, tmp_path):
    with open(path := tmp_path / "disk.img", "wb") as file:
        file.truncate(1 << 26)
    with open(path, mode) as file:
        with pytest.raises(rhibe.FormatError, match="not rhibe data"):
            rhibe.PublicParams.from_bytes(file)
        assert file.tell() == 0
    path.write_bytes(org.params.encrypt("alice", 7, bytes(2 << 20), armor=True))
    with open(path, mode) as file:
        assert org.params.decrypt(org.key, file) == bytes(2 << 20)


@linux
@pytest.mark.parametrize(
    "call",
    [
        "root.backup('copy.db')",
        "rhibe.Authority.open('root.db')",
        "root.issue('bob')",
        "memory.publish('other')",
        "rhibe.Board('board').params",
        "rhibe.Keyring('board', alice, key_cache='keys').key(root.params.current_period())",
        "rhibe.RemoteEvaluator(url).evaluate(b'')",
        "rhibe.Board(f'{url}#{alice.fingerprint}').params",
    ],
)
def test_nothing_that_is_opened_takes_a_standard_descriptor(call, python):
    said = python(f"""
        import contextlib, os, socket
        root, memory = (rhibe.Authority.setup("tree", path=it) for it in ["root.db", None])
        alice, _ = root.issue("alice"), root.publish("board")
        report, deaf = os.dup(1), socket.socket()
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{{deaf.getsockname()[1]}}"
        os.closerange(0, 3)
        with contextlib.suppress(rhibe.EvaluatorError, rhibe.BoardError):
            {call}
        for number in range(3):
            try:
                os.write(number, b"x") if number else os.read(0, 1)
            except OSError:
                os.write(report, os.readlink(f"/proc/self/fd/{{number}}").encode() + b" ")
    """)
    assert said.split() == [os.devnull] * 3


def test_a_reader_can_insist_on_whom_it_was_for(tree):
    params, key = tree.params, tree.key
    sealed = params.encrypt(["alice/a", "alice/b"], 7, b"hello", signer=key)
    assert params.open(key, sealed, recipient="Alice/B", since=0).recipient == "alice/b"
    # With no sender, the signature's age does not count.
    assert params.decrypt(key, sealed, recipient="alice/a") == b"hello"
    sink = io.BytesIO()
    for call in [
        lambda: params.decrypt(key, sealed, recipient="alice"),
        lambda: params.decrypt(key, sealed, recipient="alice", sender="alice", since=0),
        lambda: params.decrypt_stream(key, io.BytesIO(sealed), sink, recipient="alice"),
        lambda: params.open_stream(key, io.BytesIO(sealed), sink, recipient="alice", since=0),
    ]:
        with pytest.raises(rhibe.MismatchError, match="passed it on"):
            call()
    assert not sink.getvalue()
