"""`rhibe.paper`: the paper's algorithms and equations, on every backend that is quick to set up."""

import doctest
import functools
import operator
from dataclasses import replace
from types import SimpleNamespace

import pytest

import rhibe
from rhibe import paper
from rhibe.paper import e

SCHEMES = ["history-preserving", "history-free"]
BACKENDS = ["insecure-exponent", "insecure-clt13", "assisted", "quorum"]
N = 4


def product(elements):
    return functools.reduce(operator.mul, elements)


@functools.cache
def story(scheme, backend):
    """`eng` has alice and bob, and revokes bob from period 7."""
    MK, RL, ST, PP = paper.setup(scheme, backend, N, 2)
    eng, eng_RL, eng_ST = paper.gen_key("eng", None, ST, PP), paper.RevocationList(), paper.State()
    own = [eng] if scheme == "history-preserving" else []
    alice, bob = (paper.gen_key(["eng", it], *own, eng_ST, PP) for it in ("alice", "bob"))
    paper.revoke("eng/bob", 7, eng_RL, eng_ST)

    def update(T):
        top = paper.update_key(T, RL, MK, ST, PP)
        return paper.update_key(
            T, eng_RL, top if own else paper.derive_key(eng, top, PP), eng_ST, PP
        )

    return SimpleNamespace(**locals())


@pytest.fixture(params=[(scheme, it) for scheme in SCHEMES for it in BACKENDS], ids="/".join)
def it(request):
    return story(*request.param)


def test_its_example_runs():
    assert doctest.testmod(paper) == (0, 6)


def test_a_message_opens_until_its_reader_is_revoked(it):
    PP, M = it.PP, it.PP.random_message()
    DK = paper.derive_key(it.bob, it.update(6), PP)
    assert paper.decrypt(paper.encrypt("eng/bob", 6, M, PP), DK, PP) == M
    with pytest.raises(rhibe.RevokedError):
        paper.derive_key(it.bob, it.update(7), PP)
    later = paper.encrypt("eng/bob", 7, M, PP)
    with pytest.raises(rhibe.MismatchError, match="period"):
        paper.decrypt(later, DK, PP)
    assert paper.decrypt(later, replace(DK, T=7), PP) != M

    UK = it.update(7)
    forged = replace(UK, LUK=(*UK.LUK[:-1], replace(UK.LUK[-1], RI=frozenset())))
    with pytest.raises(rhibe.VerificationError):
        paper.derive_key(it.bob, forged, PP)


def test_the_equations_hold(it):
    PP, x = it.PP, it.PP.random_exponent()
    assert e(PP.g1, PP.g1) == PP.g2 and e(PP.g2, PP.g1**x) == PP.g3**x != PP.g3
    assert e(PP.X(1), PP.X(N)) == PP.Gamma and e(PP.g1, it.MK) == PP.Omega
    assert PP.g2**it.ST.beta == PP.g2_beta and e(PP.g1, PP.H1(7)) == PP.H2(7) != PP.H2(8)
    for a in (PP.g1, PP.X(2), PP.g2, PP.g3):
        assert a**3 * a**-5 == (a / a) / (a * a) != a and a**0 == a / a

    # DeriveKey by hand.
    UK, SK = it.update(7), it.alice
    A = []
    for key, level in zip(SK.LSK, UK.LUK, strict=True):
        d, K, U = key.d, key.K, level.U
        others = product([K[0], *(PP.X(N + 1 - j + d) for j in level.SI - {d})])
        A.append((e(PP.X(d), U[1]) / e(U[0], others), e(U[0], K[1]), e(PP.X(d), U[2])))
    A0, A1, A2 = zip(*A, strict=True)
    if it.scheme == "history-free":
        D = (UK.P[0] * A0[0], *UK.P[1:-1], A1[0], UK.P[-1] * A2[0])
    else:
        D = (product(A0) / SK.LSK[0].R[1], *A1, product(A2))
    bases = (PP.g1, PP.F1("eng"), PP.F1("eng/alice"), PP.H1(7))
    assert product(map(e, bases, D)) == PP.Omega
    CT = paper.encrypt("eng/alice", 7, M := PP.random_message(), PP)
    assert CT.C / product(map(e, CT.CH, D)) == M


@pytest.mark.parametrize("backend", BACKENDS)
def test_two_revoked_sets_for_one_period_give_it_away(backend):
    MK, RL, ST, PP = paper.setup("history-preserving", backend, N, 1)
    paper.gen_key("alice", None, ST, PP)
    U = paper.update_key(7, RL, MK, ST, PP).LUK[0].U
    V = paper.update_key(7, paper.revoke("alice", 7, RL, ST), MK, ST, PP).LUK[0].U
    # X_N^beta H_1(T)^r, with g^-r: a key for the root, and so for everyone.
    D0, DL1 = e(PP.X(1), U[1] / V[1]), e(PP.X(1), U[2] / V[2])
    CT = paper.encrypt("alice", 7, M := PP.random_message(), PP)
    assert CT.C / (e(CT.CH[0], D0) * e(CT.CH[-1], DL1)) == M


def test_slips_are_named():
    free, tied = (story(scheme, "assisted") for scheme in reversed(SCHEMES))
    PP, full = free.PP, paper.State(d={f"x{it}": it for it in range(1, N + 1)})
    for error, words, call in [
        (rhibe.InvalidInputError, "history-free", lambda: paper.setup("tree", "assisted", N, 2)),
        (rhibe.InvalidInputError, "capacity", lambda: paper.setup(free.scheme, "assisted", 0, 2)),
        (rhibe.InvalidInputError, r"N \+ 1", lambda: PP.X(N + 1)),
        (rhibe.InvalidInputError, "has no e_", lambda: e(PP.g2, PP.g2)),
        (rhibe.InvalidInputError, "levels 1 and 2", lambda: PP.g1 * PP.g2),
        (rhibe.InvalidInputError, "insecure-exponent", lambda: e(PP.H1(1), PP.H1(2))),
        (rhibe.InvalidInputError, "different runs", lambda: PP.g2 * tied.PP.g2),
        (
            rhibe.InvalidInputError,
            "different runs",
            lambda: paper.derive_key(tied.alice, free.update(1), PP),
        ),
        (rhibe.InvalidInputError, "4096 bits", lambda: PP.g2 ** (1 << 4096)),
        (rhibe.InvalidInputError, "1 to 2 names", lambda: paper.encrypt("a/b/c", 1, PP.g3, PP)),
        (rhibe.AlreadyIssuedError, "index 1", lambda: paper.gen_key("eng", free.ST, PP)),
        (rhibe.CapacityError, "greater N", lambda: paper.gen_key("x", full, PP)),
        (rhibe.MismatchError, "its ST", lambda: paper.gen_key("eng/x", free.ST, PP)),
        (rhibe.MismatchError, "its SK", lambda: paper.gen_key("eng/x", tied.eng_ST, tied.PP)),
        (rhibe.MismatchError, "parent", lambda: paper.derive_key(free.eng, free.update(1), PP)),
        (rhibe.UnknownChildError, "no key", lambda: paper.revoke("x", 1, free.RL, free.ST)),
        (
            TypeError,
            "DecryptionKey",
            lambda: paper.update_key(1, free.eng_RL, None, free.eng_ST, PP),
        ),
        (TypeError, "level 3", lambda: paper.encrypt("eng", 1, b"hello", PP)),
        (TypeError, "derive_key takes", lambda: paper.derive_key(free.update(1), free.eng, PP)),
        (TypeError, "decrypt takes", lambda: paper.decrypt(free.eng, free.eng, PP)),
        (TypeError, "gen_key takes", lambda: paper.gen_key("x", PP)),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_a_key_shows_its_symbols_and_no_value():
    it = story("history-free", "insecure-exponent")
    assert repr(it.bob) == "PrivateKey(ID='eng/bob', LSK=(LevelKey(d=2, K=(<G1>, <G1>), R=()),))"
    assert int.from_bytes(bytes(it.PP.g3**41), "big") == 41
