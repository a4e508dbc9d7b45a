"""Bytes-like inputs, file objects, and how much memory they may take."""

import array
import codecs
import datetime
import io
import mmap
import os
import random
import sys
import tempfile
from types import SimpleNamespace

import pytest

import rhibe

MESSAGE = bytes(range(256)) * 1000
linux = pytest.mark.skipif(sys.platform != "linux", reason="it measures memory as Linux does")


def mapped(data):
    memory = mmap.mmap(-1, len(data))
    memory.write(data)
    return memory


def strided(data):
    return memoryview(bytes(byte for value in data for byte in (value, 0)))[::2]


@pytest.mark.parametrize(
    "form", [bytearray, memoryview, strided, mapped, io.BytesIO, lambda b: array.array("B", b)]
)
def test_anything_bytes_like_or_a_file_serves_as_bytes(tree, form):
    ciphertext = tree.params.encrypt("alice", 7, form(b"note"), aad=form(b"label"))
    key = rhibe.DecryptionKey.from_bytes(form(tree.key.to_bytes()))
    assert tree.params.decrypt(key, form(ciphertext), aad=b"label") == b"note"
    assert rhibe.inspect(form(ciphertext)).recipients == ("alice",)


def test_armor_loads_from_text_and_text_files(tree):
    armor = "é" * 70_000 + tree.params.encrypt("alice", 7, MESSAGE, armor=True).decode("ascii")
    sink = io.BytesIO()
    tree.params.decrypt_stream(tree.key, io.StringIO(armor), sink)
    assert sink.getvalue() == tree.params.decrypt(tree.key, armor) == MESSAGE
    assert rhibe.PublicParams.from_bytes(io.StringIO(tree.params.to_armor())) == tree.params


class Trickle(io.RawIOBase):
    """Reads and writes less than it is asked to, as a pipe does."""

    def __init__(self, data=b""):
        self.data = io.BytesIO(data)

    def read(self, size):
        return self.data.read(min(size, 999))

    def write(self, data):
        return self.data.write(data[:999])


def test_short_reads_and_writes_lose_nothing(tree):
    sealed, opened = Trickle(), Trickle()
    tree.params.encrypt_stream("alice", 7, Trickle(MESSAGE), sealed)
    tree.params.decrypt_stream(tree.key, Trickle(sealed.data.getvalue()), opened)
    assert opened.data.getvalue() == MESSAGE


@pytest.mark.parametrize("method", ["read", "write"])
def test_a_files_own_failure_comes_back_and_is_never_the_end_of_the_data(tree, method):
    def fail(_):
        raise PermissionError("mine")

    for behaviour, error in [(fail, PermissionError), (lambda _: None, BlockingIOError)]:
        file = Trickle(MESSAGE)
        setattr(file, method, behaviour)
        with pytest.raises(error):
            tree.params.encrypt_stream("alice", 7, file, file)


class Drip(Trickle):
    """Gives only a part even when it is asked for all."""

    def read(self, size=-1):
        return super().read(999 if size < 0 else size)


def test_a_whole_file_is_read_to_its_end_or_not_at_all(tree):
    def opened(source):
        return tree.params.decrypt(tree.key, tree.params.encrypt("alice", 7, source))

    assert opened(Drip(MESSAGE)) == opened(SimpleNamespace(read=Drip(MESSAGE).read)) == MESSAGE
    for read in [lambda: MESSAGE, lambda size=-1: MESSAGE]:
        assert opened(SimpleNamespace(read=read)) == MESSAGE


@pytest.mark.skipif(os.name != "posix", reason="it needs a non-blocking pipe")
@pytest.mark.parametrize("buffering", [0, -1])
def test_half_a_message_in_a_non_blocking_pipe_is_not_encrypted(tree, buffering):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, "rb", buffering) as source, open(writing, "wb", 0) as feed:
        feed.write(b"first half")
        with pytest.raises(BlockingIOError):
            tree.params.encrypt("alice", 7, source)


def test_a_sink_that_answers_yes_or_no_is_not_counting(tree):
    ciphertext, pieces = tree.params.encrypt("alice", 7, MESSAGE), []
    sink = SimpleNamespace(write=lambda data: pieces.append(data) or True)
    tree.params.decrypt_stream(tree.key, io.BytesIO(ciphertext), sink)
    assert b"".join(pieces) == MESSAGE
    with pytest.raises(OSError, match="False"):
        refusing = SimpleNamespace(write=lambda _: False)
        tree.params.decrypt_stream(tree.key, io.BytesIO(ciphertext), refusing)


def test_text_files_carry_armor_and_nothing_else(tree):
    text, sink, source = io.StringIO("é" * 70_000), io.BytesIO(), io.BytesIO(MESSAGE)
    with pytest.raises(TypeError, match='"wb"'):
        tree.params.encrypt_stream("alice", 7, source, text)
    text.seek(0, io.SEEK_END)
    tree.params.encrypt_stream("alice", 7, source, text, armor=True)
    text.seek(0)
    tree.params.decrypt_stream(tree.key, SimpleNamespace(read=text.read), sink)
    assert sink.getvalue() == MESSAGE
    for load in [rhibe.PrivateKey.from_bytes, rhibe.inspect]:
        with pytest.raises(rhibe.InvalidInputError, match='"rb"') as caught:
            load(io.TextIOWrapper(io.BytesIO(tree.alice.to_bytes()), "utf-8"))
        assert caught.value.__context__ is None


def test_armor_goes_to_a_text_file_behind_a_wrapper(tree):
    with (
        tempfile.NamedTemporaryFile("w+") as named,
        tempfile.SpooledTemporaryFile(mode="w+") as spooled,
        codecs.getwriter("ascii")(io.BytesIO()) as encoding,
    ):
        for file in [named, spooled, encoding]:
            tree.params.encrypt_stream("alice", 7, io.BytesIO(MESSAGE), file, armor=True)
            file.seek(0)
            assert tree.params.decrypt(tree.key, file.read()) == MESSAGE


@pytest.mark.parametrize("form", [bytes, bytearray, lambda data: array.array("I", data)])
def test_a_payload_that_is_copied_in_steps_arrives_whole(tree, form):
    large = MESSAGE * 40
    ciphertext = bytearray(tree.params.encrypt("alice", 7, form(large)))
    assert tree.params.decrypt(tree.key, ciphertext) == large


def test_a_finished_stream_refuses_more(tree):
    encryptor, decryptor = tree.params.encryptor("alice", 7), tree.params.decryptor(tree.key)
    ciphertext = encryptor.update(MESSAGE) + encryptor.finish()
    assert decryptor.update(ciphertext) + decryptor.finish() == MESSAGE
    for stream in [encryptor, decryptor]:
        with pytest.raises(rhibe.InvalidInputError, match="finished"):
            stream.update(b"more")


@linux
def test_a_gibibyte_streams_in_under_64_mb(python):
    printed = python("""
        import os, re, threading, zlib
        root = rhibe.Authority.setup("history-free")
        params = root.params
        key = params.derive(root.issue("alice"), root.update(7), root.evaluator_key())

        class End:
            length = checksum = 0
            def write(self, data):
                self.length += len(data)
                self.checksum = zlib.crc32(data, self.checksum)
            def read(self, size):
                data = (b"%8d" % (self.length >> 16) * (size // 8))[: 2**30 - self.length]
                self.write(data)
                return data

        source, sink, (reading, writing) = End(), End(), os.pipe()
        def send():
            with open(writing, "wb") as pipe:
                params.encrypt_stream("alice", 7, source, pipe)
        threading.Thread(target=send).start()
        params.decrypt_stream(key, open(reading, "rb"), sink)
        assert (sink.length, sink.checksum) == (2**30, source.checksum)
        print(re.search(r"VmHWM:\\s+(\\d+) kB", open("/proc/self/status").read())[1])
    """)
    print(f"peak: {printed} kB")
    assert int(printed) * 1024 < 64_000_000


@linux
def test_huge_claims_and_inputs_past_a_limit_are_refused_under_a_cap(python, request):
    program = (request.path.parent / "hostile.py").read_text()
    printed = python(program)
    print(printed)
    assert printed.startswith("refused")


@pytest.mark.parametrize("is_signed", [False, True])
def test_a_long_message_opens_whole_at_every_boundary_and_a_cut_one_never(is_signed):
    root = rhibe.Authority.setup("tree", capacity=2, max_depth=1)
    params, period = root.params, root.params.current_period()
    key = params.derive(root.issue("ines"), root.update(period))
    for length in [65_000, 65_536, 65_537, 131_072, 131_073, (4 << 20) + 1]:
        text = random.Random(length).randbytes(length)
        sealed = params.encrypt("ines", period, text, signer=key if is_signed else None)
        assert params.decrypt(key, sealed) == params.open(key, sealed).plaintext == text
        for damaged in [sealed + b"x", *(sealed[:-cut] for cut in [1, 5, 16, 17, 64, 81])]:
            with pytest.raises(rhibe.DecryptionError):
                params.decrypt(key, damaged)


def test_a_period_starts_at_a_time_in_utc():
    params = rhibe.Authority.setup("tree", capacity=2).params
    day = datetime.datetime(2030, 1, 31, tzinfo=datetime.timezone.utc)
    assert params.period_start(params.period_at(day + datetime.timedelta(hours=23))) == day
    with pytest.raises(rhibe.InvalidInputError, match="ends in 9999"):
        params.period_start(3_000_000)
