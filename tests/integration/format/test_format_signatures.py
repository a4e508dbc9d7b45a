"""A second verifier, written from docs/format.md alone, and the forgeries that keys allow."""

import functools
import io
from types import SimpleNamespace

import pytest
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ed25519
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

import rhibe
import test_format as f
from test_format import Q, digest, need, number, prf, sized

SIGNED, DETACHED, BLOCK, T = 11, 12, 131136, (7).to_bytes(8, "big")
ALICE, BOB, CAROL = [b"eng", b"alice"], [b"eng", b"bob"], [b"carol"]
TEXT = b"".join(n.to_bytes(4, "big") for n in range(70000))  # Three blocks, no two alike.
OWN = ed25519.Ed25519PrivateKey.generate()
OWN_PUBLIC = OWN.public_key().public_bytes_raw()


def cut(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def path(names):
    return b"".join(bytes([len(name)]) + name for name in names)


def identity(names):
    return bytes([len(names)]) + path(names)


def bases(s, names, period):
    ids = [number(digest("identity", path(names[: i + 1]))) for i in range(len(names))]
    levels = [f.function(s, s.f[i], x, 256) for i, x in enumerate(ids)]
    return [s.g, *levels, f.function(s, s.h, number(period), 128)]


def times_omega(s, x, power):
    if s.backend == f.EXPONENT:
        return f.product(s, [x, s.omega], [1, power])
    # py_ecc's basis is w^0 to w^11, in which u is w^6 - 1.
    parts = [[number(part) for part in cut(element, 48)] for element in (x, s.omega)]
    x, omega = (f.bls.FQ12([v[i] - v[i + 1] for i in range(0, 12, 2)] + v[1::2]) for v in parts)
    c = (x * omega**power).coeffs
    return b"".join(
        (v % f.P).to_bytes(48, "big") for i in range(6) for v in (c[i] + c[i + 6], c[i + 6])
    )


def statement(s, names, period, purpose, hashed):
    return digest("statement", s.fingerprint + identity(names) + period + bytes([purpose]) + hashed)


def challenge(said, d, a):
    return f.scalar(digest("challenge", said + b"".join(d) + a))


def verify(s, r, purpose, hashed):
    names, period, c = r.identity(), r.take(8), r.uint(32)
    need(0 < len(names) <= s.depth and c < Q and all(n == n.lower() for n in names), "form")
    z, *d = (r.take(s.g2) for _ in range(len(names) + 2))
    g, *rest = bases(s, names, period)
    a = f.shared(s.backend, (g, *(f.product(s, [x], [c]) for x in rest)), (z, *d))
    said = statement(s, names, period, purpose, hashed)
    need(c == challenge(said, d, times_omega(s, a, Q - c)), "challenge")
    return names, period, said


def sign(s, elements, names, purpose, hashed, period=T):
    (d0, *d), said = elements, statement(s, names, period, purpose, hashed)
    k = number(said)  # A public nonce gives the key away, which does no harm here.
    c = challenge(said, d, f.product(s, [s.g], [number(d0) * k]))
    z = f.product(s, [d0], [k + c])
    return identity(names) + period + c.to_bytes(32, "big") + z + b"".join(d)


def detached(s, signature):
    body = f.MAGIC + bytes([1, DETACHED]) + s.suite + s.fingerprint + signature
    return body + digest("checksum", body)[:16]


def elements(s, key):
    with f.begin(key.to_bytes(), f.DECRYPTION, s) as r:
        _instance, names, _period = r.take(16), r.identity(), r.take(8)
        return tuple(r.take(s.g2) for _ in range(len(names) + 2))


def masked(z, header, m):
    return (number(m) ^ number(digest("mask", sized(z) + b"".join(header)))).to_bytes(32, "big")


def chunks(m, front, aad, data, size):
    """The payload's cipher, and each chunk with its nonce."""
    aead, parts = AESGCM(prf(m, "payload", digest("preamble", sized(front) + aad))), cut(data, size)
    return aead, [
        ((n << 8 | (n + 1 == len(parts))).to_bytes(12, "big"), x) for n, x in enumerate(parts)
    ]


def unseal(s, key, sealed, aad=b""):
    """With the first recipient's key: the secret, the preamble, the head and the blocks."""
    r = f.Reader(sealed)
    need(r.take(53) == f.MAGIC + bytes([1, SIGNED]) + s.suite + s.fingerprint + T, "prefix")
    _count, part = r.take(2), f.Reader(r.take(r.uint(4)))
    header = tuple(part.take(s.header) for _ in range(len(part.identity()) + 2))
    m = masked(f.shared(s.backend, header, elements(s, key)), header, part.take(32))
    preamble = sealed[: r.tell()] + r.take(32)
    aead, parts = chunks(m, preamble[:-32], aad, r.read(), 65552)
    inner = b"".join(aead.decrypt(*part, None) for part in parts)
    size = 73 + 256 * s.depth + (s.depth + 2) * s.g2
    return m, preamble, inner[:size], cut(inner[size:], BLOCK)


def seal(s, m, inner, to=(BOB, CAROL), aad=b"", period=T):
    stanzas = b""
    for names in to:
        coins = f.scalar(prf(m, "coins", s.fingerprint + period + identity(names)))
        header = [f.product(s, [base], [coins]) for base in bases(s, names, period)]
        stanzas += (
            identity(names) + b"".join(header) + masked(f.product(s, [s.omega], [coins]), header, m)
        )
    front = f.MAGIC + bytes([1, SIGNED]) + s.suite + s.fingerprint + period
    front += len(to).to_bytes(2, "big") + len(stanzas).to_bytes(4, "big") + stanzas
    aead, parts = chunks(m, front, aad, inner, 65536)
    commitment = prf(m, "commitment", digest("preamble", sized(front) + aad))
    return front + commitment + b"".join(aead.encrypt(*part, None) for part in parts)


def message(preamble, public, aad=b""):
    return digest("signed-message", sized(preamble) + sized(aad) + public)


def block(said, n, text, last):
    return digest("signed-block", said + n.to_bytes(8, "big") + text + bytes([last]))


def read(s, key, sealed, aad=b""):
    _m, preamble, head, blocks = unseal(s, key, sealed, aad)
    r = f.Reader(head)
    names, period, said = verify(s, r, SIGNED, message(preamble, public := r.take(32), aad))
    need(period == T and not any(r.read()), "head")
    need(len(blocks) == 1 or (blocks and len(blocks[-1]) > 64), "blocks")
    for n, x in enumerate(blocks):
        hashed = block(said, n, x[:-64], n + 1 == len(blocks))
        ed25519.Ed25519PublicKey.from_public_bytes(public).verify(x[-64:], hashed)
    return names, b"".join(x[:-64] for x in blocks)


@functools.cache
def world(scheme="history-preserving", backend="insecure-exponent"):
    root = rhibe.Authority.setup(scheme, backend=backend, capacity=4, max_depth=3)
    w = SimpleNamespace(p=root.params, s=f.parameters(root.params.sender_params().to_bytes()))
    eng, carol, evaluator = root.issue("eng"), root.issue("carol"), root.evaluator_key()
    w.eng, w.carol, w.carol8 = (
        w.p.derive(k, root.update(t), evaluator) for k, t in [(eng, 7), (carol, 7), (carol, 8)]
    )
    w.alice, w.bob, w.child = (w.p.delegate(w.eng, f"eng/{x}") for x in ["alice", "bob", "alice/x"])
    w.sealed = w.p.encrypt(["eng/bob", "carol"], 7, TEXT, signer=w.alice)
    w.m, w.preamble, w.head, w.blocks = unseal(w.s, w.bob, w.sealed)
    return w


def written(w, key, names, texts=(b"forged",), purpose=SIGNED, period=T, head=None):
    """A head and blocks under our own Ed25519 key, for the same preamble."""
    hashed = message(w.preamble, OWN_PUBLIC)
    said = statement(w.s, names, period, SIGNED, hashed)
    head = OWN_PUBLIC + (head or sign(w.s, key, names, purpose, hashed, period))
    signed = (x + OWN.sign(block(said, n, x, n + 1 == len(texts))) for n, x in enumerate(texts))
    return head.ljust(len(w.head), b"\0") + b"".join(signed)


def refused(w, inner, genuine=0, key=None, **changes):
    """Carol refuses it, having released no more than the first `genuine` blocks' true text."""
    sealed, key, aad = seal(w.s, w.m, inner, **changes), key or w.carol, changes.get("aad")
    with pytest.raises(rhibe.SignatureError):
        w.p.open(key, sealed, aad=aad, since=0)
    decryptor, out = w.p.decryptor(key, aad=aad), b""
    with pytest.raises(rhibe.SignatureError):
        for piece in cut(sealed, 50000):
            out += decryptor.update(piece)
        decryptor.finish()
    assert TEXT[: genuine * (BLOCK - 64)].startswith(out)
    # From the end, as a reader of Parquet goes.
    with pytest.raises(rhibe.SignatureError), w.p.reader(key, io.BytesIO(sealed), aad=aad) as file:
        assert file.seek(0, io.SEEK_END) == len(TEXT)
        for offset in reversed(range(0, len(TEXT), BLOCK - 64)):
            file.seek(offset)
            assert file.read(BLOCK - 64) == TEXT[offset : offset + BLOCK - 64]


@pytest.mark.parametrize("suite", [(), ("tree", "bls12-381")])
def test_the_page_is_enough_to_verify(suite):
    w = world(*suite)
    with f.begin(w.p.sign(w.alice, TEXT), DETACHED, w.s) as r:
        assert verify(w.s, r, DETACHED, digest("detached", TEXT))[:2] == (ALICE, T)
    assert read(w.s, w.bob, w.sealed) == (ALICE, TEXT)


@pytest.mark.parametrize("size", [0, 1, BLOCK - 64, BLOCK - 63, 2 * (BLOCK - 64)])
def test_texts_at_the_edges_of_blocks(size):
    w = world()
    sealed = w.p.encrypt("carol", 7, TEXT[:size], signer=w.child, aad=b"2026")
    assert read(w.s, w.carol, sealed, b"2026") == ([*ALICE, b"x"], TEXT[:size])


def test_honest_work_by_hand_opens():
    w = world()
    assert seal(w.s, w.m, w.head + b"".join(w.blocks)) == w.sealed
    assert w.p.decrypt(w.carol, w.sealed, sender="eng/alice", since=7) == TEXT
    # A recipient may sign other text in its own name, which is why callers check the name.
    sealed = seal(w.s, w.m, written(w, elements(w.s, w.bob), BOB, [b"mine"]))
    assert w.p.decrypt(w.carol, sealed, sender="eng/bob", since=7) == b"mine"
    with pytest.raises(rhibe.SignatureError):
        w.p.decrypt(w.carol, sealed, sender="eng/alice", since=7)


def test_a_senders_own_weak_key_is_not_refused():
    w, neutral = world(), b"\1".ljust(32, b"\0")
    signature = sign(w.s, elements(w.s, w.alice), ALICE, SIGNED, message(w.preamble, neutral))
    inner = (neutral + signature).ljust(len(w.head), b"\0") + b"any text" + neutral + bytes(32)
    opened = w.p.open(w.carol, seal(w.s, w.m, inner), since=0)
    assert (opened.plaintext, opened.sender) == (b"any text", "eng/alice")


def test_a_recipient_cannot_change_a_byte():
    w = world()
    inner, start = w.head + b"".join(w.blocks), len(w.head)
    ends = [start + BLOCK, start + 2 * BLOCK, len(inner)]
    for at in [*range(start + 1), *(end - n for end in ends for n in range(1, 66))]:
        changed = inner[:at] + bytes([inner[at] ^ 1]) + inner[at + 1 :]
        refused(w, changed, max(at - start, 0) // BLOCK)
    with pytest.raises(InvalidSignature):
        read(w.s, w.bob, seal(w.s, w.m, changed))


def test_a_recipient_cannot_rearrange_blocks():
    w = world()
    a, b, c = w.blocks
    cases = {0: [b"", a[:63], a, c, b + a + c], 1: [a + b, a + c, a + a + b + c, a + b[:-1]]}
    cases[2] = [a + b + c[:-1], a + b + c[-64:], a + b + b + c, a + b + c + c, a + b + c + b"\0"]
    for genuine, rests in cases.items():
        for rest in rests:
            refused(w, w.head + rest, genuine)
    refused(w, w.head[:-1])
    refused(w, written(w, None, ALICE, head=w.head[32:]))
    # Not even the signer may end on an empty block.
    refused(w, written(w, elements(w.s, w.alice), ALICE, [a[:-64], b""]), 1)


def test_a_recipient_cannot_move_a_message():
    w = world()
    inner = w.head + b"".join(w.blocks)
    refused(w, inner, key=w.eng, to=[[b"eng"]])
    refused(w, inner, to=[CAROL])
    refused(w, inner, to=[CAROL, BOB])
    refused(w, inner, aad=b"other")
    refused(w, inner, key=w.carol8, period=(8).to_bytes(8, "big"))
    # A signature that holds, but for another period than the ciphertext's.
    refused(w, written(w, elements(w.s, w.carol8), CAROL, period=(8).to_bytes(8, "big")))


def test_a_signature_serves_one_purpose_in_one_form():
    w = world()
    key, data = elements(w.s, w.alice), sized(w.preamble) + sized(b"") + OWN_PUBLIC
    refused(w, written(w, None, ALICE, head=w.p.sign(w.alice, data)[45:-16]))
    refused(w, written(w, key, ALICE, purpose=DETACHED))
    good, other = (sign(w.s, key, ALICE, x, digest("detached", data)) for x in (DETACHED, SIGNED))
    assert w.p.verify(detached(w.s, good), data, "eng/alice", since=7) == 7
    moved = w.head[32 : 32 + len(good)], data[:-32] + w.head[:32]
    for signature, signed in [(other, data), moved]:
        with pytest.raises(rhibe.SignatureError):
            w.p.verify(detached(w.s, signature), signed, "eng/alice", since=7)

    def plus_q(x, at):
        return x[:at] + (number(x[at : at + 32]) + Q).to_bytes(32, "big") + x[at + 32 :]

    at = len(identity(ALICE)) + 8
    refused(w, plus_q(w.head, 32 + at) + b"".join(w.blocks))
    with pytest.raises((rhibe.SignatureError, rhibe.FormatError)):
        w.p.verify(detached(w.s, plus_q(good, at)), data, "eng/alice", since=7)


def test_only_an_ancestor_signs_for_a_name_and_only_in_one_spelling():
    w = world()
    bob, child, (*eng, last) = (elements(w.s, key) for key in (w.bob, w.child, w.eng))
    folded = f.product(w.s, child[2:4], [1, 1])
    for key in [bob, child, (*child[:3], child[4]), (*child[:2], folded, child[4])]:
        refused(w, written(w, key, ALICE))
        signature = detached(w.s, sign(w.s, key, ALICE, DETACHED, digest("detached", b"")))
        with pytest.raises((rhibe.SignatureError, rhibe.FormatError)):
            w.p.verify(signature, b"", "eng/alice", since=7)
    # With 1 at the next level, a key is a key for every child, however it is spelled.
    key = (*eng, bytes(32), last)
    sealed = seal(w.s, w.m, written(w, key, ALICE))
    assert w.p.open(w.carol, sealed, since=7).sender == "eng/alice"
    for name in ["Alice", "alice ", "zoe\u0308", "a\u200blice"]:
        refused(w, written(w, key, [b"eng", name.encode()]))
