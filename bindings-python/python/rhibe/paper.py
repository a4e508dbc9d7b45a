"""The algorithms of Park, Lee and Lee's paper, under its symbols. **It is for study.**

>>> from rhibe import paper
>>> MK, RL, ST, PP = paper.setup("history-free", "insecure-exponent", N=8, L=2)
>>> SK = paper.gen_key("alice", ST, PP)
>>> DK = paper.derive_key(SK, paper.update_key(7, RL, MK, ST, PP), PP)
>>> M = PP.random_message()
>>> paper.decrypt(paper.encrypt("alice", 7, M, PP), DK, PP) == M
True

It has no envelope and no store. So it resists chosen plaintexts only, and these rules are yours:
one `State` for each authority, and in history-preserving one revoked set for each period, for ever.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias, overload

from rhibe._errors import (
    AlreadyIssuedError,
    CapacityError,
    InvalidInputError,
    MismatchError,
    UnknownChildError,
)
from rhibe._rhibe import Element, _Instance
from rhibe._values import Identity

__all__ = [
    "Ciphertext",
    "DecryptionKey",
    "Element",
    "LevelKey",
    "LevelUpdate",
    "PrivateKey",
    "PublicParams",
    "RevocationList",
    "State",
    "UpdateKey",
    "decrypt",
    "derive_key",
    "e",
    "encrypt",
    "gen_key",
    "revoke",
    "setup",
    "update_key",
]

_Name: TypeAlias = str | Iterable[str]
_Parts: TypeAlias = list[tuple[Sequence[int], Sequence[Element]]]


class PublicParams:
    """PP. On a curve it holds the evaluator too, which computes e_{1,1} with the root's power."""

    def __init__(self, instance: _Instance, N: int, L: int) -> None:
        self._instance, self.N, self.L = instance, N, L
        self.scheme, self.backend = instance.suite.split("/")
        self.g1, self.g2, self.g3 = map(instance.g, (1, 2, 3))
        constants = instance.constants()
        self.Gamma = constants[0]
        """g_2^(alpha^(N+1))"""
        self.g2_beta = constants[1]
        """g_2^beta of the root."""
        self.Omega = constants[2]
        """g_3^(alpha^(N+1) beta)"""

    def X(self, j: int) -> Element:
        """g_1^(alpha^j), for j from 1 to 2N but N + 1."""
        return self._instance.x(j)

    def F1(self, ID: _Name) -> Element:
        """F_{1,l}(CI_l), for the last level l of `ID`."""
        return self._instance.f(1, Identity(ID))

    def F2(self, ID: _Name) -> Element:
        """F_{2,l}(CI_l)"""
        return self._instance.f(2, Identity(ID))

    def H1(self, T: int) -> Element:
        """H_1(T)"""
        return self._instance.h(1, T)

    def H2(self, T: int) -> Element:
        """H_2(T)"""
        return self._instance.h(2, T)

    def random_exponent(self) -> Element:
        """An exponent, which is an element of level 0."""
        return self._instance.sample()

    def random_message(self) -> Element:
        """An element of level 3."""
        return self.g3 ** self.random_exponent()

    def __repr__(self) -> str:
        return f"<rhibe.paper.PublicParams of {self._instance.suite}, N={self.N}, L={self.L}>"


@dataclasses.dataclass
class State:
    """ST of one authority. A sub-authority starts with `State(ID)`."""

    ID: str | None = None
    """The first `gen_key` sets it, if it is not given."""
    beta: Element | None = None
    gamma: Element | None = None
    """Both are drawn when they are first needed."""
    d: dict[str, int] = dataclasses.field(default_factory=dict)
    """Each child's index."""

    def _exponents(self, PP: PublicParams) -> list[Element]:
        self.beta = self.beta or PP.random_exponent()
        self.gamma = self.gamma or PP.random_exponent()
        return [self.beta, self.gamma]


class RevocationList(dict[str, int]):
    """RL of one authority: the first period in which each identity is revoked."""


@dataclasses.dataclass(frozen=True)
class LevelKey:
    """LSK_i, with its index."""

    d: int
    K: tuple[Element, ...]
    """K_0 and K_1."""
    R: tuple[Element, ...] = ()
    """R_0 and R_1, in history-preserving."""


@dataclasses.dataclass(frozen=True)
class PrivateKey:
    """SK"""

    ID: str
    LSK: tuple[LevelKey, ...]
    """Levels 1 to l in history-preserving, and only level l in history-free."""


@dataclasses.dataclass(frozen=True)
class LevelUpdate:
    """LUK_i, with its sets."""

    RI: frozenset[int]
    """The revoked indexes."""
    U: tuple[Element, ...]
    """U_0, U_1 and U_2."""
    N: int = dataclasses.field(repr=False)

    @property
    def SI(self) -> frozenset[int]:
        """The indexes that are not revoked."""
        return frozenset(range(1, self.N + 1)) - self.RI


@dataclasses.dataclass(frozen=True)
class UpdateKey:
    """UK of the authority `ID`."""

    ID: str
    T: int
    LUK: tuple[LevelUpdate, ...]
    """Levels 0 to l - 1 in history-preserving, and only the last in history-free."""
    P: tuple[Element, ...] = ()
    """PDK, in history-free: P_0, P_1 to P_{l-1}, and last P_{L+1}."""


@dataclasses.dataclass(frozen=True)
class DecryptionKey:
    """DK"""

    ID: str
    T: int
    D: tuple[Element, ...]
    """D_0, D_1 to D_l, and last D_{L+1}."""


@dataclasses.dataclass(frozen=True)
class Ciphertext:
    """CT"""

    ID: str
    T: int
    C: Element
    """Omega^s * M"""
    CH: tuple[Element, ...]
    """C_0, C_1 to C_l, and last C_{L+1}."""


def e(a: Element, b: Element) -> Element:
    """The map: e_{1,1}, e_{1,2} or e_{2,1}, as the levels say."""
    return a.pair(b)


def setup(
    scheme: str,
    backend: str,
    N: int,
    L: int,
    *,
    progress: Callable[[int, int], object] | None = None,
) -> tuple[Element, RevocationList, State, PublicParams]:
    """Setup, which gives MK, and the root's RL and ST, and PP. The backend stands for 1^lambda.

    No algorithm needs alpha itself, so MK is the secret that it guards: g_2^(alpha^(N+1) beta).
    """
    instance, (beta, gamma) = _Instance.setup(scheme, backend, N, L, progress)
    PP = PublicParams(instance, N, L)
    return PP.Gamma**beta, RevocationList(), State(Identity(""), beta, gamma), PP


@overload
def gen_key(ID: _Name, ST: State, PP: PublicParams, /) -> PrivateKey: ...
@overload
def gen_key(ID: _Name, SK: PrivateKey | None, ST: State, PP: PublicParams, /) -> PrivateKey: ...
def gen_key(ID: _Name, /, *rest: object) -> PrivateKey:
    """GenKey(ID, SK, ST, PP) in history-preserving, and GenKey(ID, ST, PP) in history-free.

    SK and ST are those of ID's parent. The root's SK is None.
    """
    match (None, *rest)[-3:] if len(rest) <= 3 else ():
        case (None | PrivateKey() as SK, State() as ST, PublicParams() as PP):
            ID = Identity(ID)
        case _:
            raise TypeError("gen_key takes (ID, SK, ST, PP) or (ID, ST, PP)")
    parent = _parent(ID)
    _expect("authority", parent, parent if ST.ID is None else Identity(ST.ID), "pass its ST")
    is_tied = PP.scheme == "history-preserving"
    if is_tied:
        _expect("authority", parent, Identity(SK.ID if SK else ""), "pass its SK")
    if ID in ST.d:
        raise AlreadyIssuedError(f'"{ID}" has the index {ST.d[ID]} already')
    if (d := max(ST.d.values(), default=0) + 1) > PP.N:
        raise CapacityError(f"all {PP.N} indexes are given; set up with a greater N")
    parts = PP._instance.gen_key(ID, d, ST._exponents(PP), _key_parts(SK) if SK and is_tied else [])
    ST.ID, ST.d[ID] = parent, d
    return PrivateKey(ID, tuple(LevelKey(d, tuple(it[:2]), tuple(it[2:])) for (d,), it in parts))


def update_key(
    T: int,
    RL: RevocationList,
    above: UpdateKey | DecryptionKey | Element | None,
    ST: State,
    PP: PublicParams,
) -> UpdateKey:
    """UpdateKey(T, RL, UK, ST, PP) in history-preserving, and with DK for UK in history-free.

    UK is the parent's update for T, and DK the authority's own key. The root passes MK or None.
    """
    if ST.ID is None:
        raise InvalidInputError("this State has no ID yet; make it with State(ID)")
    ID, is_tied = Identity(ST.ID), PP.scheme == "history-preserving"
    parts: _Parts = []
    if ID:
        if isinstance(above, UpdateKey) and is_tied:
            owner, parts = _parent(ID), _update_parts(above)
        elif isinstance(above, DecryptionKey) and not is_tied:
            owner, parts = ID, [((), above.D)]
        else:
            needed = "its parent's UpdateKey" if is_tied else "its own DecryptionKey"
            raise TypeError(f'in {PP.scheme}, "{ID}" passes {needed}')
        _expect("authority", owner, Identity(above.ID), "pass the key from just above")
        _expect("period", T, above.T, "pass the key for the same period")
    elif not (above is None or isinstance(above, Element)):
        raise TypeError("the root passes MK or None")
    RI = [_index(child, ST) for child, first in RL.items() if first <= T]
    made = PP._instance.update_key(ID, T, RI, ST._exponents(PP), parts)
    P = () if is_tied else tuple(made.pop(0)[1])
    return UpdateKey(ID, T, tuple(LevelUpdate(frozenset(RI), tuple(U), PP.N) for RI, U in made), P)


def derive_key(SK: PrivateKey, UK: UpdateKey, PP: PublicParams) -> DecryptionKey:
    """DeriveKey. Where the paper gives ⊥, it raises RevokedError.

    It also checks the key against Omega, and raises VerificationError if that fails.
    """
    if not (isinstance(SK, PrivateKey) and isinstance(UK, UpdateKey)):
        raise TypeError("derive_key takes (SK, UK, PP)")
    ID = Identity(SK.ID)
    _expect("authority", _parent(ID), Identity(UK.ID), "pass the update of the key's parent")
    D = PP._instance.derive_key(ID, UK.T, _key_parts(SK), _update_parts(UK))
    return DecryptionKey(ID, UK.T, tuple(D))


def encrypt(ID: _Name, T: int, M: Element, PP: PublicParams) -> Ciphertext:
    """Encrypt. M is an element of level 3, as from `PP.random_message()`."""
    if not isinstance(M, Element) or M.level != 3:
        raise TypeError("M must be an element of level 3, such as PP.random_message()")
    ID = Identity(ID)
    session, *CH = PP._instance.encrypt(ID, T)
    return Ciphertext(ID, T, session * M, tuple(CH))


def decrypt(CT: Ciphertext, DK: DecryptionKey, PP: PublicParams) -> Element:
    """Decrypt. Where the paper gives ⊥, it raises MismatchError.

    Only the labels are compared: a relabelled key gives an unrelated element.
    """
    if not (isinstance(CT, Ciphertext) and isinstance(DK, DecryptionKey)):
        raise TypeError("decrypt takes (CT, DK, PP)")
    _expect("identity", CT.ID, DK.ID, "pass the recipient's key")
    _expect("period", CT.T, DK.T, "pass the key for the same period")
    return CT.C / PP._instance.decrypt(CT.CH, DK.D)


def revoke(ID: _Name, T: int, RL: RevocationList, ST: State) -> RevocationList:
    """Revoke, which changes RL and returns it. For ⊥, it raises UnknownChildError."""
    ID = Identity(ID)
    _index(ID, ST)
    RL[ID] = min(T, RL.get(ID, T))
    return RL


def _parent(ID: Identity) -> Identity:
    if not ID:
        raise InvalidInputError("an identity needs at least one name")
    return Identity(ID.names[:-1] or "")


def _index(ID: str, ST: State) -> int:
    if ID not in ST.d:
        raise UnknownChildError(f'this State has given "{ID}" no key')
    return ST.d[ID]


def _expect(subject: str, expected: object, found: object, advice: str) -> None:
    if expected != found:
        shown = [str(it) or "the root" for it in (expected, found)]
        error = MismatchError(f"wrong {subject}: expected {shown[0]}, found {shown[1]}; {advice}")
        error.subject, error.expected, error.found = subject, shown[0], shown[1]
        raise error


def _key_parts(SK: PrivateKey) -> _Parts:
    return [([level.d], [*level.K, *level.R]) for level in SK.LSK]


def _update_parts(UK: UpdateKey) -> _Parts:
    partial: _Parts = [((), UK.P)] if UK.P else []
    return partial + [(sorted(level.RI), level.U) for level in UK.LUK]
