"""Batches by docs/format.md alone, and every frozen ciphertext at random offsets."""

import io
import random
import re

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

import rhibe
from driver import ADDITIONS, CORPORA, QUORUM_SUITES, SECURE_SUITES, frozen
from test_format import MAGIC, Refused, parameters, payload_key

BATCH_HEADER = 21


@pytest.mark.parametrize("suite", ["tree/bls12-381", "history-preserving/insecure-exponent"])
def test_the_second_decryptor_opens_a_batch(suite):
    files, cells, rows = frozen(1, suite), [b"one", None, b""], [b"a", b"b", b"c"]
    params = rhibe.PublicParams.from_bytes(files["sender"])
    batch = params.encrypt_batch("acme/eng/alice", 7, cells, aad=rows)
    s = parameters(files["sender"])
    key, rest = payload_key(s, files["kept.7"], batch.header, b"", BATCH_HEADER)
    assert rest.read() == b""
    for position in (0, 2):
        record = batch.records[position]
        assert record[:4] == position.to_bytes(4, "big")
        nonce = position.to_bytes(11, "big") + b"\0"
        assert AESGCM(key).decrypt(nonce, record[4:], rows[position]) == cells[position]
    with pytest.raises(Refused, match="commitment"):
        payload_key(s, files["kept.7"], batch.header[:10] + b"\x08" + batch.header[11:])


def frozen_key(files, params, period):
    evaluator = rhibe.Authority.from_bytes(files["root"]).evaluator_key()
    if shares := [data for name, data in files.items() if re.fullmatch(r"evaluator-\d", name)]:
        evaluator = rhibe.Quorum([rhibe.EvaluatorKey.from_bytes(data) for data in shares])
    if "signed.rhibe" in files:
        [update] = (data for name, data in files.items() if name.startswith("board/updates/"))
        key = files["bob.key"]
    else:
        key, update = files["alice.key"], files[f"eng.{period}"]
    key, update = rhibe.PrivateKey.from_bytes(key), rhibe.UpdateKey.from_bytes(update)
    return params.derive(key, update, evaluator)


@pytest.mark.parametrize(
    ("version", "suite"),
    [
        *((version, suite) for version, suites in CORPORA.items() for suite in suites),
        *((ADDITIONS, suite) for suite in SECURE_SUITES + QUORUM_SUITES),
    ],
)
def test_every_frozen_ciphertext_reads_the_same_at_any_offset(version, suite):
    files, rng = frozen(version, suite), random.Random(1)
    params = rhibe.PublicParams.from_bytes(files.get("params") or files["board/params.rhibe"])
    sealed = {name: it for name, it in files.items() if it.startswith(MAGIC) and it[10] in (8, 11)}
    assert len(sealed) == (1 if version == ADDITIONS else 3)
    for name, data in sealed.items():
        is_signed = name == "signed.rhibe"
        key = frozen_key(files, params, rhibe.inspect(data).period)
        text = files["note" if is_signed else name.removesuffix(".rhibe")]
        options = {"aad": b"minutes", "sender": "alice"} if is_signed else {}
        with params.reader(key, io.BytesIO(data), **options) as reader:
            assert reader.seek(0, io.SEEK_END) == len(text)
            for _ in range(50):
                offset, count = rng.randrange(len(text) + 2), 1 << rng.randrange(19)
                reader.seek(offset)
                assert reader.read(count) == text[offset : offset + count]
