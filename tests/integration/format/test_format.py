"""A second reader and decryptor, written from docs/format.md alone, to keep that page exact."""

import base64
import functools
import hashlib
import hmac
import io
import math
import re
from types import SimpleNamespace

import pytest
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from py_ecc import optimized_bls12_381 as bls
from py_ecc.bls.point_compression import compress_G1, decompress_G1, decompress_G2

import records
import rhibe
from driver import SECURE_SUITES, frozen

P, Q = bls.field_modulus, bls.curve_order
MAGIC = bytes.fromhex("8952484942450d0a0a")
PUBLIC, SENDER, PRIVATE, UPDATE, DECRYPTION, EVALUATOR, AUTHORITY, CIPHERTEXT = range(1, 9)
PRESERVING, TREE, ASSISTED, EXPONENT = 1, 3, 1, 3
SUITES = ["tree/bls12-381", "history-free/assisted", "history-preserving/insecure-exponent"]


class Refused(Exception):
    """Names the check that failed, which only a test may do."""


def need(condition, check):
    if not condition:
        raise Refused(check)


def number(data):
    return int.from_bytes(data, "big")


def sized(data):
    return len(data).to_bytes(8, "big") + data


def digest(label, data):
    return hashlib.sha256(f"rhibe/1/{label}\0".encode() + data).digest()


def prf(key, label, data):
    return hmac.digest(key, f"rhibe/1/{label}\0".encode() + data, "sha256")


def stream(seed):
    return Cipher(algorithms.ChaCha20(seed, bytes(16)), None).encryptor().update(bytes(64))


def scalar(seed):
    return number(stream(seed)) % Q


def binary(data):
    if data.startswith(MAGIC):
        return data
    armor = re.search(rb"-----BEGIN (RHIBE [A-Z ]+)-----(.*)-----END \1-----", data, re.S)
    return base64.b64decode(b"".join(armor[2].split()), validate=True)


class Reader(io.BytesIO):
    def take(self, size):
        need(len(data := self.read(size)) == size, "length")
        return data

    def uint(self, size):
        return number(self.take(size))

    def sized(self):
        return self.take(self.uint(8))

    def identity(self):
        return [self.take(self.uint(1)) for _ in range(self.uint(1))]

    def __exit__(self, error, *_):
        need(error or not self.read(), "left over")


def begin(data, kind, system=None, has_checksum=True):
    """Checks the prefix and the checksum, and gives a reader of the body."""
    data = binary(data)
    versions = [1, 2, 3, 4, 5, 6] if kind == AUTHORITY else [1]
    need(data[:11] in [MAGIC + bytes([version, kind]) for version in versions], "prefix")
    need(system is None or data[11:45] == system.suite + system.fingerprint, "system")
    r = Reader(data[:-16] if has_checksum else data)
    r.prefix = r.take(45)
    r.bulk = r.sized() if kind == PUBLIC else None
    r.body = r.getvalue()[r.tell() :]
    need(not has_checksum or digest("checksum", r.prefix + r.body)[:16] == data[-16:], "checksum")
    return r


def parameters(data, kind=SENDER):
    with begin(data, kind) as r:
        s = SimpleNamespace(suite=r.prefix[11:13], fingerprint=r.prefix[13:], keying=r.take(32))
        need(s.fingerprint == digest("fingerprint", s.suite + r.body), "fingerprint")
        need(r.bulk is None or s.keying == digest("keying", r.bulk), "bulk")
        s.bulk, (s.scheme, s.backend) = r.bulk, s.suite
        s.header, s.g2, s.left, gt = [32] * 4 if s.backend == EXPONENT else [48, 96, 81, 576]
        s.capacity, s.depth, _case, _seconds = map(r.uint, [8, 1, 1, 8])
        r.take(32 * (s.backend == ASSISTED))
        s.omega, s.g = r.take(gt), r.take(s.header)
        counts = [2] * (1 + s.depth) if s.scheme == TREE else [257] + [513] * s.depth
        s.h, *s.f = [[r.take(s.header) for _ in range(count)] for count in counts]
    return s


@functools.cache
def g1(data):
    return decompress_G1(number(data))


def product(s, elements, powers):
    """The encoded product of header elements, each to its power."""
    terms = list(zip(elements, powers, strict=True))
    if s.backend == EXPONENT:
        return (sum(number(e) * x for e, x in terms) % Q).to_bytes(32, "big")
    point = functools.reduce(bls.add, (bls.multiply(g1(e), x) for e, x in terms))
    return compress_G1(point).to_bytes(48, "big")


def function(s, bases, x, bits):
    if s.scheme == TREE:
        return product(s, bases, [x % Q, 1])
    chosen = [bases[1 + 2 * j + int(bit)] for j, bit in enumerate(f"{x:0{bits}b}")]
    return product(s, [bases[0], *chosen], [1] * (1 + bits))


def pairings(pairs):
    loops = (bls.pairing(right, left, final_exponentiate=False) for left, right in pairs)
    # py_ecc ignores the sign of the curve's parameter, and leaves out the cube.
    c = (bls.final_exponentiate(math.prod(loops, start=bls.FQ12.one())).inv() ** 3).coeffs
    # Its basis is w^0 to w^11, in which u is w^6 - 1.
    towered = (x % P for i in range(6) for x in (c[i] + c[i + 6], c[i + 6]))
    return b"".join(x.to_bytes(48, "big") for x in towered)


@functools.cache  # Most altered ciphertexts keep their header, and pairings are slow.
def shared(backend, header, key):
    pairs = list(zip(header, key, strict=True))
    if backend == EXPONENT:
        return (sum(number(c) * number(d) for c, d in pairs) % Q).to_bytes(32, "big")
    need(all(bls.is_inf(bls.multiply(g1(c), Q)) for c in header), "subgroup")
    return pairings((g1(c), decompress_G2((number(d[:48]), number(d[48:])))) for c, d in pairs)


def payload_key(s, key, ciphertext, aad=b"", kind=CIPHERTEXT):
    """And a reader of what follows the preamble."""
    with begin(key, DECRYPTION, s) as r:
        _instance, holder, period = r.take(16), r.identity(), r.take(8)
        k, d = len(holder), tuple(r.take(s.g2) for _ in range(len(holder) + 2))
    r, stanzas = begin(ciphertext, kind, s, has_checksum=False), []
    need(r.take(8) == period, "period")
    count = r.uint(2)
    with Reader(r.take(r.uint(4))) as part:
        for _ in range(count):
            names = part.identity()
            header = [part.take(s.header) for _ in range(len(names) + 2)]
            stanzas.append((names, header, part.take(32)))
    need(usable := [x for x in stanzas if x[0][:k] == holder], "recipient")
    names, header, masked = min(usable, key=lambda x: x[0] != holder)

    z = shared(s.backend, (*header[: k + 1], header[-1]), d)
    mask = digest("mask", sized(z) + b"".join(header))
    m = bytes(a ^ b for a, b in zip(masked, mask, strict=True))
    path = [bytes([len(name)]) + name for name in names]
    coins = scalar(prf(m, "coins", s.fingerprint + period + bytes([len(path)]) + b"".join(path)))
    ids = [number(digest("identity", b"".join(path[: i + 1]))) for i in range(len(path))]
    f = [function(s, s.f[i], x, 256) for i, x in enumerate(ids)]
    bases = [s.g, *f, function(s, s.h, number(period), 128)]
    need(header == [product(s, [base], [coins]) for base in bases], "re-encryption")

    context = digest("preamble", sized(r.getvalue()[: r.tell()]) + aad)
    need(r.take(32) == prf(m, "commitment", context), "commitment")
    return prf(m, "payload", context), r


def decrypt(s, key, ciphertext, aad=b""):
    key, r = payload_key(s, key, ciphertext, aad)
    aead, chunks = AESGCM(key), list(iter(lambda: r.read(65552), b""))
    need(len(chunks) == 1 or (chunks and len(chunks[-1]) > 16), "payload")
    nonces = [i.to_bytes(11, "big") + bytes([i + 1 == len(chunks)]) for i in range(len(chunks))]
    return b"".join(aead.decrypt(n, c, None) for n, c in zip(nonces, chunks, strict=True))


def revoked(r):
    numbers = re.findall(rb"[\x80-\xff]*[\0-\x7f]", r.sized())
    numbers = (sum((byte & 127) << 7 * i for i, byte in enumerate(n)) for n in numbers)
    indexes = []
    for n in numbers:
        start = (indexes[-1] + 2 if indexes else 1) + n // 2
        indexes += range(start, start + (next(numbers) + 2 if n % 2 else 1))
    return indexes


def cover(indexes, first, size):
    if not any(first <= index < first + size for index in indexes):
        return 1
    return size > 1 and sum(cover(indexes, x, size // 2) for x in (first, first + size // 2))


def update(s, data):
    with begin(data, UPDATE, s) as r:
        _instance, names, period = r.take(16), r.identity(), r.uint(8)
        r.take(0 if s.scheme == PRESERVING else (len(names) + 2) * s.g2)
        height = r.uint(1) if s.scheme == TREE else 0
        for _ in range(len(names) + 1 if s.scheme == PRESERVING else 1):
            indexes = revoked(r)
            nodes = cover(indexes, 1, 2**height)
            r.take(2 * nodes * s.g2 if s.scheme == TREE else s.left + 2 * s.g2)
    return names, period, indexes


def private_key(s, data):
    with begin(data, PRIVATE, s) as r:
        _instance, names = r.take(16), r.identity()
        height = r.uint(1) if s.scheme == TREE else 0
        for _ in names if s.scheme == PRESERVING else [0]:
            index = r.uint(8)
            r.take(s.g2 * (4 if s.scheme == PRESERVING else 2 * (height + 1)))
    return names, index


def authority(s, data):
    with begin(data, AUTHORITY, s) as r:
        a = SimpleNamespace(instance=r.take(16), params=r.sized(), root=r.uint(1), key=r.sized())
        a.state = r.take(32 + a.root * s.g2 if s.scheme == TREE else 64)
        a.further = [(r.sized(), r.sized()) for _ in range(r.prefix[9] > 5 and r.uint(8))]
        a.shards = r.prefix[9] > 4 and r.uint(1) and r.uint(8)
        a.children = [(r.take(r.uint(1)), r.uint(1) and r.uint(8)) for _ in range(r.uint(8))]
        version, a.periods, a.turns = r.prefix[9], {}, {}
        for _ in range(r.uint(8)):
            period = r.uint(8)
            a.periods[period] = revoked(r) if version > 1 and r.uint(1) else None
            a.turns[period] = r.uint(8) if version > 2 else 0
        count = r.uint(8) if version > 2 else 0
        a.history = [(r.uint(8), r.uint(8), r.uint(8)) for _ in range(count)]
        a.span = version > 3 and r.uint(1) and (r.uint(8), r.uint(8))
        a.is_backup = version > 3 and r.uint(1)
        a.barred = version > 3 and r.uint(1) and r.uint(8)
    return a


@pytest.fixture(scope="module", params=SUITES)
def files(request):
    return frozen(1, request.param)


def test_the_pairing_gives_the_test_value():
    assert pairings([(bls.G1, bls.G2)]).hex().startswith("1250ebd871fc0a92")


def test_frozen_ciphertexts_open_unless_altered(files):
    s, key, note = parameters(files["sender"]), files["kept.7"], files["note.rhibe"]
    assert decrypt(s, key, note) == files["note"]
    assert decrypt(s, key, files["empty.rhibe"]) == files["empty"]
    end = len(note) - len(files["note"]) - 16
    checks = {13: "system", 52: "period", end - 33: "re-encryption", end - 1: "commitment"}
    for at, check in {**checks, end: None}.items():
        with pytest.raises(Refused if check else InvalidTag, match=check):
            decrypt(s, key, note[:at] + bytes([note[at] ^ 1]) + note[at + 1 :])


def test_frozen_objects_parse_to_their_last_byte(files):
    s, eng = parameters(files["params"], PUBLIC), [b"acme", b"eng"]
    bases = 1 + len(s.h) + sum(map(len, s.f))
    assert len(s.bulk) == s.g2 * (bases if s.scheme == TREE else 2 * (bases + 1 + s.capacity))
    assert binary(files["alice.asc"]) == files["alice.key"]
    assert private_key(s, files["alice.key"]) == ([*eng, b"alice"], 1)
    assert private_key(s, files["bob.key"]) == ([*eng, b"bob"], 2)
    assert update(s, files["eng.8"]) == (eng, 8, [2])
    a = authority(s, files["eng"])
    assert (a.instance, a.params, a.root) == (files["eng.8"][45:61], files["params"], 0)
    assert private_key(s, a.key) == (eng, 1)
    assert (a.children[1], a.periods) == ((b"bob", 8), {7: None, 8: None})


@pytest.mark.parametrize("name", ["root", "eng"])
def test_an_export_of_version_1_is_saved_whole_in_the_newest(files, name):
    s, saved = parameters(files["sender"]), rhibe.Authority.from_bytes(files[name]).to_bytes()
    assert (files[name][9], saved[9]) == (1, 6)
    assert authority(s, saved) == authority(s, files[name])


def test_a_databases_records_are_a_tree_under_a_keyed_digest(tmp_path):
    path, names = tmp_path / "root.db", [f"member {number}" for number in range(200)]
    root = rhibe.Authority.setup("history-preserving", backend="insecure-exponent", path=path)
    root.issue_many(names)
    root.revoke(names[1], 7)
    root.update(8)
    a = authority(parameters(root.params.sender_params().to_bytes()), root.to_bytes())
    covered, tag, found = records.read(path)
    assert tag == prf(digest("records-key", a.state), "records", covered)
    kinds = {key[0] for key, _ in found}
    assert found == sorted(found) and kinds == {1, 2, 3, 4, 6, 7, 9, 10, 11, 66, 71, 72}
    assert a.further == [(key, value) for key, value in found if key[0] >= 64]
    assert records.of_kind(path, records.ENROLMENT) == dict(enumerate(map(str.encode, names), 1))
    assert records.of_kind(path, records.REVOKED) == {2: (7).to_bytes(8, "big")}
    assert records.of_kind(path, records.REVOKED_SET) == {8: sized(b"\2")}


def test_an_export_of_version_3_has_the_order_of_updates_and_revocations():
    files = frozen(3, "tree/bls12-381")
    a = authority(parameters(files["sender"]), files["eng"])
    assert (a.turns, a.history) == ({7: 1, 8: 2}, [(1, 2**64 - 1, 1), (2, 8, 1)])


def test_an_export_of_version_4_has_what_publish_remembers():
    files = frozen(4, "history-preserving/assisted")
    s = parameters(files["board/sender.rhibe"])
    found = [authority(s, files[name]) for name in ["backup", "resumed"]]
    assert [(a.span, a.is_backup, a.barred) for a in found] == [((0, 0), 1, 0), ((0, 0), 0, 1)]


@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_an_export_of_version_5_gives_its_shards(suite):
    files = frozen(5, suite)
    s, grown = parameters(files["grown/board/params.rhibe"], PUBLIC), files["grown/root"]
    a = authority(s, grown)
    assert (a.shards, len(a.children), s.capacity) == (1, 5, 2)
    key, number = digest("shards", a.state), (2).to_bytes(8, "big")
    instance, seed = prf(key, "shard-id", number)[:16], prf(key, "shard-secret", number)
    state = stream(seed)[:32] + a.state[32:]
    if s.scheme != TREE:
        state = a.state[:32] + scalar(seed).to_bytes(32, "big")
    assert files["grown/e.key"][45:61] == instance
    assert private_key(s, files["grown/e.key"]) == ([b"e"], 1)
    # An authority whose first shard is that one serves the key.
    body = grown[:-16].replace(a.instance, instance).replace(a.state, state)
    twin = rhibe.Authority.from_bytes(body + digest("checksum", body)[:16])
    reader = rhibe.PrivateKey.from_bytes(files["grown/e.key"])
    twin.params.derive(reader, twin.updates(0)[0], twin.evaluator_key())


def test_an_export_of_version_2_has_sets_only_in_history_preserving():
    for scheme, sets in [("history-preserving", [[], [2]]), ("history-free", [None, None])]:
        files = frozen(2, f"{scheme}/assisted")
        periods = authority(parameters(files["sender"]), files["eng"]).periods
        assert periods == dict(zip([7, 8], sets, strict=True))


@pytest.mark.parametrize("suite", SUITES)
def test_fresh_objects(suite):
    scheme, backend = suite.split("/")
    root = rhibe.Authority.setup(scheme, backend=backend, capacity=100, max_depth=2)
    params, eng = root.params, root.issue("eng")
    s = parameters(params.sender_params().to_bytes())
    key = params.derive(eng, root.update(7), evaluator=root.evaluator_key()).to_armor().encode()
    # An ancestor's key opens the second stanza, and the payload ends on a chunk's edge.
    text = bytes(range(256)) * 512
    sealed = params.encrypt(["ops", "eng/zoë"], 7, text, aad=b"2026", armor=True)
    assert decrypt(s, key, sealed, b"2026") == text
    with pytest.raises(Refused, match="commitment"):
        decrypt(s, key, sealed, b"2027")
    with pytest.raises(InvalidTag):
        decrypt(s, key, binary(sealed)[:-65552], b"2026")
    # Lone indexes, long runs, and a gap of two bytes, and a cover that reaches past the capacity.
    root.issue_many([str(index) for index in range(2, 101)])
    indexes = [2, 3, 5, 7, 8, 9, 100]
    root.revoke_many([str(index) for index in indexes], 8)
    assert update(s, root.update(8).to_bytes()) == ([], 8, indexes)
