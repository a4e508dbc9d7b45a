"""Readers and writers under the real libraries, and `reencrypt` on paths and file objects."""

import contextlib
import gc
import gzip
import io
import mmap
import os
import random
import signal
import sys
import threading
import zipfile
from pathlib import Path

import fsspec
import numpy
import pandas
import pyarrow
import pyarrow.parquet
import pytest

import rhibe

CHUNK = 65536
TEXT = random.Random(1).randbytes(5 * CHUNK + 77)
unix = pytest.mark.skipif(os.name != "posix", reason="it needs Unix")


class Boom(Exception):
    pass


class Counted(io.BytesIO):
    count = 0

    def read(self, size=-1):
        self.count += len(data := super().read(size))
        return data


class Pipe:
    def __init__(self, data):
        self.read = io.BytesIO(data).read


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.rhibe"


@pytest.fixture(scope="module")
def table():
    numbers = numpy.random.default_rng(1).random((50_000, 20))
    return pandas.DataFrame(numbers, columns=[f"c{it}" for it in range(20)])


@pytest.mark.parametrize("sign", [False, True])
def test_one_column_of_parquet_reads_little_of_it(team, table, path, sign):
    with team.alice.writer(path, "team", sign=sign) as sink:
        table.to_parquet(sink)
    with team.alice.reader(path) as source:
        assert pandas.read_parquet(source).equals(table)
        assert source.origin.sender == ("team" if sign else None)
    file = Counted(path.read_bytes())
    with team.alice.reader(file) as source:
        assert pandas.read_parquet(source, columns=["c7"]).equals(table[["c7"]])
    assert file.count < path.stat().st_size / (7 if sign else 10)
    assert not file.closed


def test_pyarrow_numpy_csv_and_zip(team, table, path):
    def round_trip(write, read):
        with team.board.writer(path, "team", aad=b"q3") as sink:
            write(sink)
        with team.alice.reader(path, aad=b"q3") as source:
            return read(source)

    def write_zip(sink):
        with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a", TEXT)
            archive.writestr("b", b"second")

    arrow, few, array = pyarrow.table(table), table[:500].round(3), table.to_numpy()
    assert round_trip(
        lambda sink: pyarrow.parquet.write_table(arrow, sink, row_group_size=7000),
        pyarrow.parquet.read_table,
    ).equals(arrow)
    assert round_trip(table.to_feather, pandas.read_feather).equals(table)
    assert round_trip(lambda sink: few.to_csv(sink, index=False), pandas.read_csv).equals(few)
    assert (round_trip(lambda sink: numpy.save(sink, array), numpy.load) == array).all()
    saved = round_trip(lambda sink: numpy.savez(sink, x=array), lambda it: numpy.load(it)["x"])
    assert (saved == array).all()
    assert round_trip(write_zip, lambda source: zipfile.ZipFile(source).read("b")) == b"second"


def test_fsspec_and_mmap_are_sources(team, table, path):
    for url in ("memory://rhibe/t.rhibe", f"file://{path}"):
        with fsspec.open(url, "wb") as file, team.board.writer(file, "team") as sink:
            table.to_parquet(sink)
        with fsspec.open(url) as file, team.alice.reader(file) as source:
            assert pandas.read_parquet(source, columns=["c1"]).equals(table[["c1"]])
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        assert team.alice.reader(mapped).read(4) == b"PAR1"


@pytest.mark.parametrize("armor", [False, True])
def test_a_reader_acts_as_a_file_does(team, armor):
    rng, sealed = random.Random(2), team.board.encrypt("team", TEXT, armor=armor)

    def read_into(file, size):
        return file.readinto(buffer := bytearray(max(size, 0))), buffer

    calls = [
        lambda file, size: file.read(size),
        lambda file, size: file.readline(size),
        lambda file, _: (next(file, None), file.tell()),
        read_into,
    ]
    for _ in range(12):
        ours, real = team.alice.reader(io.BytesIO(sealed)), io.BytesIO(TEXT)
        for _ in range(30):
            call, size = rng.choice(calls), rng.choice([0, 1, 300, 300, 9000, CHUNK + 1, -1])
            assert call(ours, size) == call(real, size)
            if not armor and rng.random() < 0.4:
                offset = rng.randrange(len(TEXT) + 9)
                assert ours.seek(offset - len(TEXT), os.SEEK_END) == real.seek(offset)
    with pytest.raises(OSError):
        ours.seek(-1)
    ours.close()
    with pytest.raises(ValueError, match="closed"):
        ours.read(1)


def test_armor_and_pipes_say_that_they_cannot_seek(team):
    binary, armor = (team.board.encrypt("team", TEXT, armor=it) for it in (False, True))
    for source in (Pipe(binary), io.BytesIO(armor), io.StringIO(armor.decode())):
        with team.alice.reader(source) as reader:
            assert not reader.seekable() and reader.origin is None
            with pytest.raises(io.UnsupportedOperation, match="cannot seek"):
                reader.seek(0, os.SEEK_END)
            assert reader.read() == TEXT and reader.origin.period == 3
    with pytest.raises(rhibe.DecryptionError):
        team.alice.reader(Pipe(binary[:-93])).read()


def test_damage_is_an_error_at_the_read_that_meets_it(team, path):
    sealed = bytearray(team.board.encrypt("team", TEXT))
    with pytest.raises(rhibe.DecryptionError):
        team.alice.reader(io.BytesIO(sealed[:-93]))
    sealed[3 * CHUNK] ^= 1
    path.write_bytes(sealed)
    with team.alice.reader(path) as reader:
        assert reader.read(2 * CHUNK) == TEXT[: 2 * CHUNK]
        for read in (reader.read, reader.readline, lambda: reader.readinto(bytearray(1))):
            with pytest.raises(rhibe.DecryptionError):
                read()
        assert reader.tell() == 2 * CHUNK
        os.truncate(path, 4 * CHUNK)
        reader.seek(4 * CHUNK)
        with pytest.raises(rhibe.DecryptionError):
            reader.read(1)


def test_wrong_arguments_are_named(team, path):
    with pytest.raises(FileNotFoundError, match=path.name):
        team.alice.reader(path)
    with pytest.raises(TypeError, match="BytesIO"):
        team.alice.reader(team.board.encrypt("team", b""))
    with pytest.raises(FileNotFoundError, match="nowhere"):
        team.board.writer(path.parent / "nowhere/x", "team")
    with pytest.raises(TypeError, match="wb"):
        team.board.writer(io.StringIO(), "team")
    with pytest.raises(rhibe.InvalidInputError):
        team.board.writer(path, [])
    with pytest.raises(rhibe.SignatureError):
        team.alice.reader(io.BytesIO(team.board.encrypt("team", b"")), sender="team")
    assert os.listdir(path.parent) == []


def in_a_with(writer):
    with writer, gzip.open(writer, "wb") as inner, contextlib.closing(writer):
        inner.write(TEXT)
        inner.close()
        raise Boom


def closed_on_the_way_out(writer):
    with contextlib.closing(writer):
        writer.write(TEXT)
        raise Boom


def collected(writer):
    pandas.DataFrame({"a": [1]}).to_parquet(writer)


def collected_under_a_wrapper(writer):
    io.TextIOWrapper(writer).write("text")


@pytest.mark.parametrize(
    "leave", [in_a_with, closed_on_the_way_out, collected, collected_under_a_wrapper]
)
def test_a_writer_that_is_abandoned_leaves_nothing(team, path, leave):
    file, old = io.BytesIO(), path.with_name("old")
    old.write_bytes(b"old")
    for sink in (path, old, file):
        is_quiet = leave is in_a_with
        with contextlib.nullcontext() if is_quiet else pytest.warns(RuntimeWarning, match="with"):
            with contextlib.suppress(Boom):
                leave(team.board.writer(sink, "team"))
            gc.collect()
    assert os.listdir(path.parent) == ["old"] and old.read_bytes() == b"old"
    with pytest.raises(rhibe.RhibeError):
        team.alice.decrypt(file.getvalue())


def test_a_clean_close_finishes_it(team, path):
    writer = team.board.writer(path, "team")
    assert (writer.write(memoryview(TEXT)), writer.tell(), path.exists()) == (
        len(TEXT),
        len(TEXT),
        False,
    )
    writer.close()
    writer.close()
    assert team.alice.decrypt(path.read_bytes()) == TEXT
    with team.board.writer(path, "team", armor=True) as sink:
        with io.TextIOWrapper(sink, "utf-8") as text:
            text.write("new")
        assert team.alice.decrypt(path.read_bytes()) == TEXT
    assert team.alice.decrypt(path.read_text()) == b"new"


def test_a_write_that_failed_is_never_finished(team):
    class Flaky(io.BytesIO):
        def write(self, data):
            if not failures:
                failures.append(1)
                raise Boom
            return super().write(data)

    failures = []
    with pytest.raises(rhibe.InvalidInputError, match="earlier write"):  # noqa: SIM117
        with team.board.writer(Flaky(), "team") as sink, contextlib.suppress(Boom):
            sink.write(TEXT)


@unix
def test_links_modes_and_pipes(team, path):
    path.write_bytes(b"old")
    path.chmod(0o640)
    (link := path.with_name("link")).symlink_to(path)
    with team.board.writer(link, "team") as sink:
        sink.write(TEXT)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640

    os.mkfifo(fifo := path.with_name("fifo"))

    def feed():
        with team.board.writer(fifo, "team") as sink:
            sink.write(TEXT)

    (thread := threading.Thread(target=feed)).start()
    with team.alice.reader(fifo) as reader:
        assert not reader.seekable() and reader.read() == TEXT
    thread.join()


def test_reencrypt_replaces_a_path_once(team, path):
    path.write_bytes(old := team.params.encrypt("team", 2, TEXT))
    assert team.bob.decrypt(old) == TEXT
    seen = []
    assert team.alice.reencrypt(path, path, after=2, progress=lambda *step: seen.append(step))
    assert seen[-1] == (len(old), len(old)) and seen == sorted(seen)
    new, stamp = path.read_bytes(), path.stat()
    assert team.alice.decrypt(new) == TEXT
    with pytest.raises(rhibe.RevokedError):
        team.bob.decrypt(new)
    assert not team.alice.reencrypt(path, path, after=2) and path.stat().st_ino == stamp.st_ino
    copy = io.BytesIO()
    assert not team.alice.reencrypt(Pipe(new), copy, after=2)
    assert copy.getvalue() == new
    copy.seek(0)
    with pytest.raises(rhibe.InvalidInputError, match="not empty"):
        team.alice.reencrypt(copy, copy, after=2)


@pytest.mark.parametrize("mode", ["ab", "r+b"])
def test_a_sink_that_holds_something_is_left_so(team, path, mode):
    path.write_bytes(old := team.params.encrypt("team", 2, b"row"))
    with path.open(mode) as file:
        for call in (
            lambda: team.board.writer(file, "team"),
            lambda: team.alice.reencrypt(path, file, after=2, armor=True),
        ):
            with pytest.raises(rhibe.InvalidInputError, match="not empty"):
                call()
    assert path.read_bytes() == old


def test_reencrypt_that_is_stopped_leaves_the_file_whole(team, path):
    def interrupt(*_):
        signal.raise_signal(signal.SIGINT)

    def touch(*_):
        os.utime(path, (1, 1))

    old = team.params.encrypt("team", 2, TEXT)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for data, progress, error in [
            (old, interrupt, KeyboardInterrupt),
            (old, touch, OSError),
            (old[:-1], None, rhibe.DecryptionError),
        ]:
            path.write_bytes(data)
            with pytest.raises(error):
                team.alice.reencrypt(path, path, after=2, progress=progress)
            assert path.read_bytes() == data and os.listdir(path.parent) == [path.name]
    finally:
        signal.signal(signal.SIGINT, handler)


@unix
def test_reencrypt_loses_no_newer_file_and_names_another_link(team, path):
    def transport(request):
        path.write_bytes(newer)
        return 200, (Path(team.board.address) / request.url.split("/", 3)[3]).read_bytes()

    old, newer = (team.params.encrypt("team", 2, text) for text in (b"old", b"the newer"))
    board = rhibe.Board(f"http://board.test#{team.params.fingerprint}", transport=transport)
    path.write_bytes(old)
    with pytest.raises(OSError, match="changed meanwhile"):
        rhibe.Keyring(board, team.keys["alice"]).reencrypt(path, path, after=2)
    assert path.read_bytes() == newer
    os.link(path, path.with_name("other"))
    with pytest.warns(RuntimeWarning, match="hard link"):
        team.alice.reencrypt(path, path, after=2)


@unix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_cannot_repeat_its_parents_nonces(team, path):
    with team.board.writer(path, "team") as sink:
        if not (child := os.fork()):
            try:
                sink.write(TEXT[::-1])
            finally:
                os._exit(7 if isinstance(sys.exc_info()[1], rhibe.InvalidInputError) else 0)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
        sink.write(TEXT)
    assert team.alice.decrypt(path.read_bytes()) == TEXT


def test_a_call_from_inside_a_call_is_refused(team):
    class Meddling(io.BytesIO):
        def read(self, size):
            for reader in readers:
                reader.close()
            return super().read(size)

    readers = []
    readers.append(team.alice.reader(Meddling(team.board.encrypt("team", TEXT))))
    with pytest.raises(RuntimeError, match="reentrant"):
        readers[0].read(1)
