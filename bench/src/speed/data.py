"""Files that seek and batches, from Python. It prints rows for data.rs, with tabs in them."""

import io
import os
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy
import pandas
import tink
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from tink import aead, streaming_aead

import rhibe

MIB = 1 << 20


def row(measure: str, ours: float, against: str, theirs: float, target: str = "-") -> None:
    unit = "bytes" if isinstance(ours, int) else "seconds"
    print(measure, ours, against, theirs, unit, target, sep="\t")


def race(rounds: int, *calls: Callable[[], object]) -> list[float]:
    """Each call's median. They take turns, after one round to warm up."""

    def timed(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    times = [[timed(call) for call in calls] for _ in range(rounds + 1)]
    return [statistics.median(own) for own in zip(*times[1:], strict=True)]


class Counted(io.FileIO):
    count = 0

    def read(self, size: int | None = -1) -> bytes:
        self.count += len(data := super().read(size))
        return data


class Discard:
    def write(self, data: bytes) -> int:
        return len(data)


def drain(file: io.BufferedIOBase) -> None:
    with file:
        while file.read(MIB):
            pass


def parquet(keyring: rhibe.Keyring, folder: Path) -> None:
    numbers = numpy.random.default_rng(1).random((1_000_000, 20))
    table, path = pandas.DataFrame(numbers, columns=list("abcdefghijklmnopqrst")), folder / "table"
    with keyring.writer(path, "alice") as sink:
        table.to_parquet(sink)
    with Counted(path) as file, keyring.reader(file) as source:
        assert pandas.read_parquet(source, columns=["h"]).equals(table[["h"]])
    row("Read for one Parquet column of 20", file.count, "the file", path.stat().st_size, "<0.1")

    streaming_aead.register()
    template = streaming_aead.streaming_aead_key_templates.AES256_GCM_HKDF_1MB
    peer = tink.new_keyset_handle(template).primitive(streaming_aead.StreamingAead)
    with peer.new_encrypting_stream((folder / "peer").open("wb"), b"") as sink:
        table.to_parquet(sink)

    def stream(sink: Discard | io.BytesIO) -> Discard | io.BytesIO:
        with path.open("rb") as file:
            keyring.decrypt_stream(file, sink)
        return sink

    def peers() -> io.BufferedIOBase:
        return peer.new_decrypting_stream((folder / "peer").open("rb"), b"")

    def column(source: io.BufferedIOBase) -> None:
        with source:
            pandas.read_parquet(source, columns=["h"])

    ours, whole, theirs = race(
        15, lambda: drain(keyring.reader(path)), lambda: stream(Discard()), lambda: drain(peers())
    )
    row("Read all of it, 1 MiB at a time", ours, "decrypt_stream", whole, "<1.25")
    row("The same", ours, "Tink's streaming AEAD", theirs)
    ours, whole = race(
        7,
        lambda: pandas.read_parquet(keyring.reader(path)),
        lambda: pandas.read_parquet(stream(io.BytesIO())),
    )
    row("Load all of it in pandas", ours, "decrypt_stream first", whole, "<1.25")
    ours, theirs = race(
        7, lambda: column(keyring.reader(path)), lambda: column(io.BytesIO(peers().read()))
    )
    row("Load that column in pandas", ours, "Tink, which cannot seek in Python", theirs)


def resident() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def random_reads(keyring: rhibe.Keyring, folder: Path) -> None:
    rng, sizes = random.Random(1), (4096 * MIB, 4 * MIB)
    for size in sizes:
        with keyring.writer(folder / str(size), "alice") as sink:
            for _ in range(size // MIB):
                sink.write(bytes(MIB))
    readers = {size: keyring.reader(folder / str(size)) for size in sizes}
    bare = {size: os.open(folder / str(size), os.O_RDONLY) for size in sizes}

    def reads(size: int, span: int) -> None:
        for _ in range(1000):
            readers[size].seek(size - span + rng.randrange(span - 4096))
            readers[size].read(4096)

    def bare_reads(size: int) -> None:
        for _ in range(1000):
            os.pread(bare[size], 1 << 16, rng.randrange(size))

    before, (big, little) = resident(), sizes
    times = race(
        41,
        lambda: reads(big, big),
        lambda: reads(little, little),
        lambda: reads(big, little),
        lambda: bare_reads(big),
        lambda: bare_reads(little),
    )
    large, small, near, bare_large, bare_small = (it / 1000 for it in times)
    row("Read 4 KiB anywhere in 4 GiB", large, "in 4 MiB", small, "<1.25")
    row("The same in its last 4 MiB", near, "in 4 MiB", small, "<1.25")
    row("A bare read of one chunk in 4 GiB", bare_large, "in 4 MiB", bare_small)
    row("Memory after all these", resident(), "before", before, "<1.01")


def batches(keyring: rhibe.Keyring) -> None:
    rng, board = random.Random(1), keyring.board
    many = [rng.randbytes(16) for _ in range(1_000_000)]
    many_ids = [b"%d" % number for number in range(len(many))]
    cells, ids = many[:100_000], many_ids[:100_000]
    aead.register()
    gcm = AESGCM(AESGCM.generate_key(256))
    peer = tink.new_keyset_handle(aead.aead_key_templates.AES256_GCM).primitive(aead.Aead)
    # The loop is spared making and storing its nonces.
    nonces = [number.to_bytes(12, "big") for number in range(len(cells))]
    seals: list[Callable[[], object]] = [
        lambda: board.encrypt_batch("alice", cells, aad=ids),
        lambda: list(map(gcm.encrypt, nonces, cells, ids)),
        lambda: list(map(peer.encrypt, cells, ids)),
        lambda: board.encrypt_batch("alice", many, aad=many_ids),
    ]
    batch, by_gcm, by_peer, large = (seal() for seal in seals)
    opens: list[Callable[[], object]] = [
        lambda: keyring.open_batch(batch.header).decrypt_many(batch.records, aad=ids),
        lambda: list(map(gcm.decrypt, nonces, by_gcm, ids)),
        lambda: list(map(peer.decrypt, by_peer, ids)),
        lambda: keyring.open_batch(large.header).decrypt_many(large.records, aad=many_ids),
    ]
    assert [call() for call in opens] == [cells, cells, cells, many]
    for verb, calls in (("Encrypt", seals), ("Decrypt", opens)):
        ours, loop, theirs, million = race(15, *calls)
        row(f"{verb} 100,000 cells of 16 B", ours, "a loop over AESGCM", loop, ">1")
        row("The same", ours, "a loop over Tink's AEAD", theirs, ">2")
        row(f"{verb} a million", million, "100,000", ours, "<12")


def main() -> None:
    with tempfile.TemporaryDirectory(dir="target") as scratch:
        root, folder = rhibe.Authority.setup("tree"), Path(scratch)
        root.publish(folder / "board", ahead=3600)
        keyring = rhibe.Keyring(folder / "board", root.issue("alice"))
        random_reads(keyring, folder)
        batches(keyring)
        parquet(keyring, folder)


if __name__ == "__main__":
    main()
