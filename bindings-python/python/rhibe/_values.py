"""Plain values: identities, children, what calls report, and what callbacks take."""

from __future__ import annotations

import dataclasses
import datetime
from collections.abc import Iterable
from typing import NamedTuple, Protocol, runtime_checkable

from rhibe._errors import RhibeError
from rhibe._rhibe import join_names, split_names


class Identity(str):
    r"""A path of names, such as "acme/eng/alice". It is a str, and any str serves in its place.

    Give a list where a name holds a slash: Identity(["r/d", "alice"]) is "r\/d/alice".
    The root's identity is the empty string.
    """

    __slots__ = ()

    def __new__(cls, names: str | Iterable[str]) -> Identity:  # noqa: PYI034 (3.10 has no Self)
        if not isinstance(names, str):
            return super().__new__(cls, join_names(names))
        return super().__new__(cls, names and join_names(split_names(names)))

    @property
    def names(self) -> tuple[str, ...]:
        """The names, from the top down."""
        return tuple(split_names(self)) if self else ()


@dataclasses.dataclass(frozen=True)
class Child:
    """One enrolment. A name has one for each holder, and another when it is enrolled again."""

    name: str
    identity: Identity
    index: int
    revoked_from: int | None
    holder: str = ""
    """`person` or `person/device`. It is the name itself, unless another was given."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "holder", self.holder or self.name)


@dataclasses.dataclass(frozen=True)
class Batch:
    """What `encrypt_batch` makes. Store both parts: no record opens without the header."""

    header: bytes
    records: list[bytes | None]
    """One for each cell, and 20 bytes longer."""

    def __repr__(self) -> str:
        return f"<rhibe.Batch of {len(self.records)} records>"


class Holding(NamedTuple):
    """Someone and a name: her own, or a group's."""

    holder: str
    name: str


@dataclasses.dataclass(frozen=True)
class SyncReport:
    """What `Authority.sync` did."""

    added: list[Holding]
    """What may now be granted, and could not before."""
    removed: list[Holding]
    """What left the roster, or was given an end date that has passed. Its keys are revoked."""
    held_back: list[Holding]
    """What the table lists, and nobody is granted before `admit`."""
    unlisted: list[Holding]
    """Live keys that the roster does not allow, and leaves alone."""
    adopted: list[str]
    """Names that `issue` had enrolled, and that joined the roster."""
    end_dates: dict[str, int | None]
    """People whose end date was set, moved or cleared, each with its new period."""
    readable: list[int]
    """Published periods that a key can still read, although it was removed or given an end."""


@dataclasses.dataclass(frozen=True)
class Event:
    """One entry of `Authority.log`."""

    time: datetime.datetime
    operator: str | None
    """RHIBE_OPERATOR, or else the name of the user, as the process's environment had it."""
    action: str
    """Such as "issue", "grant", "revoke", "sync", "admit", "recover" or "publish"."""
    holder: str | None
    names: tuple[str, ...]
    period: int | None


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Info:
    """The public facts about an object. One that does not apply is None."""

    kind: str
    format_version: int
    suite: str = ""
    """A device's key and request have none, and no scheme or backend."""
    scheme: str = ""
    backend: str = ""
    fingerprint: str
    armored: bool
    size: int
    """The length of the binary form."""
    identity: str | None = None
    """A key's holder, an update's or export's authority, or a ciphertext's only recipient."""
    recipients: tuple[str, ...] | None = None
    period: int | None = None
    authority_id: str | None = None
    element_count: int | None = None
    revoked_count: int | None = None
    plaintext_size: int | None = None
    capacity: int | None = None
    max_depth: int | None = None
    period_seconds: int | None = None
    case_sensitive: bool | None = None
    quorum: str | None = None
    """The size of a quorum, such as "2/3"."""
    share: int | None = None
    """A share's number in its quorum, from 1."""

    def __repr__(self) -> str:
        facts = (f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"rhibe.Info({', '.join(facts)})"


@dataclasses.dataclass(frozen=True)
class Origin:
    """Who wrote a message, to whom, and when."""

    sender: Identity | None
    """In whose name it is signed. Anyone can write a message that has none."""
    recipient: Identity
    """The recipient for whom it was opened: the key's holder, or a descendant."""
    period: int


@dataclasses.dataclass(frozen=True)
class Message(Origin):
    """A message that has been opened."""

    plaintext: bytes = dataclasses.field(repr=False)


@dataclasses.dataclass(frozen=True)
class Status:
    """What `Board.status` found. A fact that it did not get to is None."""

    problem: RhibeError | None
    """Why today's mail cannot be read, if it cannot."""
    fingerprint: str | None
    period: int | None
    period_seconds: int | None
    published: bool | None
    """Whether the board has that period from the key's authority, or with no key, from its own."""
    identity: Identity | None
    evaluators: dict[str, RhibeError | None]
    """Each URL that the board lists, and why it is of no use, if it is not."""
    quorum_stands: bool | None
    """Whether enough of a quorum's members answer rightly, where the system has one."""

    @property
    def ok(self) -> bool:
        """Whether today's mail can be read."""
        return self.problem is None

    def __bool__(self) -> bool:
        return self.ok


@dataclasses.dataclass(frozen=True)
class Request:
    """What a board asks of the app's own transport: a GET, or a POST if there is a body.

    Follow no redirect, undo any compression, give up after a time-out, and stop reading past
    `limit` bytes. Return `(status, body, headers)`, or `(status, body)`.
    """

    url: str
    headers: dict[str, str] = dataclasses.field(repr=False)
    body: bytes | None = dataclasses.field(repr=False)
    limit: int
    timeout: float | None = None
    """The seconds left to it, if the call has a deadline."""


@runtime_checkable
class Evaluator(Protocol):
    """Anything that answers an evaluator request. Requests and replies hold no key material."""

    def evaluate(self, request: bytes, /) -> bytes:
        """The reply to `request`."""


# Reprs and pickles then name the public module.
_REPORTS = (Child, Holding, SyncReport, Event, Info, Origin, Message, Status)
for _public in (Identity, *_REPORTS, Request, Evaluator):
    _public.__module__ = "rhibe"
