# Generated from bindings-python/src by `tests/run --generate`.
from collections.abc import Iterable
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Final, SupportsFloat, SupportsIndex, final

from _typeshed import SupportsGetItem

from rhibe._errors import RhibeError
from rhibe._files import Reader, Writer
from rhibe._hints import (
    AnyBoard,
    BinarySource,
    Browser,
    Bytes,
    Cache,
    Cell,
    Column,
    Encoded,
    EncodedSource,
    Ends,
    Evaluators,
    Input,
    Keys,
    Moment,
    Output,
    Progress,
    Roster,
    RowId,
    RowIds,
    Seconds,
    Sharing,
    Sink,
    Target,
    Transport,
    Updates,
)
from rhibe._values import (
    Batch,
    Child,
    Evaluator,
    Event,
    Identity,
    Info,
    Message,
    Origin,
    Status,
    SyncReport,
)

__all__ = [
    "VERSION",
    "Authority",
    "Board",
    "DecryptionKey",
    "Decryptor",
    "Derivation",
    "DeviceKey",
    "DeviceRequest",
    "Element",
    "Encryptor",
    "EvaluatorKey",
    "Grant",
    "Keyring",
    "OpenedBatch",
    "PrivateKey",
    "PublicParams",
    "Quorum",
    "RemoteEvaluator",
    "UpdateKey",
    "_Instance",
    "_Plaintext",
    "_Sealing",
    "inspect",
    "join_names",
    "login",
    "run_age_plugin",
    "run_command",
    "split_names",
]

VERSION: Final[str]

@final
class Authority:
    """
    Issues keys to its children, and revokes them.

    Its state is as secret as its private key. Threads may share it. One with a `path` may also be
    shared by processes; one in memory may not, so after a fork or an export, use only one copy.
    """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    def admit(self, /, person: str) -> list[str]:
        """
        Lets a person have keys again who was removed or revoked, and returns the names that she was
        held back from. It revives no key and no device.

        She can then read her name's past mail, so make sure that it has not gone to someone else.
        """
    @property
    def authority_id(self, /) -> str:
        """
        The instance that its keys and updates name, as 32 hex digits. Each later shard has another.
        """
    def backup(self, /, path: str | PathLike[str]) -> None:
        """
        Copies the authority into a new database file, even while it is in use.

        The copy is as secret as the authority. In "history-preserving" it is marked, and publishes
        nothing until it is resumed. An export is not marked.
        """
    def children(self, /) -> list[Child]:
        """
        Every enrolment, revoked ones included, by index.
        """
    @staticmethod
    def create(
        params: PublicParams,
        key: PrivateKey,
        *,
        grow: bool = False,
        path: str | PathLike[str] | None = None,
        passphrase: str | None = None,
    ) -> Authority:
        """
        Makes the holder of `key` a sub-authority, in memory or in a new database file.

        Each call makes a new instance with secrets of its own, whose updates serve only the keys
        that it issued. Create it once, and keep it. With `grow`, it starts with `grow()`. `passphrase`
        locks the database.
        """
    def evaluator_key(self, /) -> EvaluatorKey | None:
        """
        The evaluator's key. Only the root of an "assisted" system has one; others return None.
        """
    def evaluator_shares(self, /) -> list[EvaluatorKey]:
        """
        Each member's share, in order. Only the root of a system with a quorum has any.
        """
    @staticmethod
    def from_bytes(
        data: Encoded, passphrase: str | None = None, *, path: str | PathLike[str] | None = None
    ) -> Authority:
        """
        Imports an export, binary or armored, into memory or into a new database file.

        A locked export needs its `passphrase`. Any that is given locks the database and its backups.
        """
    def grant(self, /, request: DeviceRequest, person: str) -> Grant:
        """
        Seals to a device the key of `person`'s own name, and those of her groups on the roster.

        First check the request's `code` with her. Someone new joins the roster. Granting again gives
        the same keys, and those of groups that she has joined since. It raises RevokedError for a
        revoked device, and for a person who is held back.
        """
    def grow(self, /) -> None:
        """
        Lets the authority open another shard whenever it is full, for good.

        A shard has as many indexes as the system's capacity, and an update of its own. So once there
        are two, `updates` takes the place of `update`, and a new shard's children can read only
        after the next `publish`.
        """
    def grows(self, /) -> bool:
        """
        Whether it opens another shard when it is full.
        """
    @property
    def identity(self, /) -> Identity:
        """
        Its identity. The root's is empty.
        """
    def is_locked(self, /) -> bool:
        """
        Whether its database has a passphrase.
        """
    def issue(self, /, name: str, *, holder: str | None = None) -> PrivateKey:
        """
        Enrols a child, and returns its private key.

        `name` is one name, or the whole path of a direct child. A revoked name gets a new index,
        with no end: a warning says so if its revocation was still to come.
        The new key also opens the name's past mail, so never give a name to another person.

        A name may have a key for each `holder`: a member of a team, or "person/device". Any holder
        can read its past mail, sign as it, and read all below it.
        """
    def issue_many(
        self, /, names: Iterable[str], *, progress: Progress | None = None
    ) -> list[PrivateKey]:
        """
        Enrols all of `names` or none, and returns their keys in order. `progress` is as in `setup`.
        """
    def lock(self, /, passphrase: str) -> str:
        """
        `to_armor`, under a passphrase. The authority itself does not change.
        """
    def log(self, /) -> list[Event]:
        """
        What was done to it, oldest first.
        """
    @staticmethod
    def open(path: str | PathLike[str], passphrase: str | None = None) -> Authority:
        """
        Opens an authority's database file. A locked one needs its `passphrase`.
        """
    @property
    def params(self, /) -> PublicParams:
        """
        The system's full parameters.
        """
    @property
    def path(self, /) -> Path | None:
        """
        Its database file, or None if it is held in memory.
        """
    def publish(
        self,
        /,
        board: AnyBoard,
        *,
        evaluators: str | Iterable[str] | None = None,
        evaluator: Evaluator | None = None,
        source: AnyBoard | None = None,
        since: int | None = None,
        ahead: Seconds | None = None,
        wait: Seconds | None = None,
        resume: bool = False,
        adopt: Updates | None = None,
        skip: int | None = None,
    ) -> list[int]:
        """
        Writes the updates that a board's folder lacks, and returns their periods. Call it every few
        minutes: it does nothing when nothing is due. A published period cannot be taken back.

        It starts at the first period that it ever published, or at `since`, which also vouches for
        the clock. It ends at the current one, or at the next if that starts within `ahead` seconds:
        by default 600, or a tenth of a period if that is less.

        The root lists the URLs in `evaluators` on the board. A sub-authority asks `evaluator`, or
        else those URLs, or else the board's. It reads its parent's updates from the same folder or
        from `source`, and waits up to `wait` seconds for them.

        `adopt` puts updates that were made earlier on the board. `resume` lets a restored authority
        go on once it is repaired; in "history-preserving", it gives up every unrecorded period up
        to the next one. With it, `skip` revokes the next so many indexes, which the lost copy may
        have granted.
        """
    def readers(self, /, ciphertext: Encoded) -> list[str]:
        """
        The holders at this authority who can open a ciphertext, by the period's first update, or if
        that is still to come, by the revocations so far. This authority and all above it can too.
        """
    def recover(self, /, identity: str, period: int) -> DecryptionKey:
        """
        The decryption key of any identity and period, whoever is revoked. Only the root can make
        one, and it is written in the log.
        """
    def reissue(self, /, name: str, *, holder: str | None = None) -> PrivateKey:
        """
        A fresh key for a live child's index, for when the first never arrived.

        The first key keeps working. If it was lost or stolen, revoke the name and issue it again.
        """
    def revoke(
        self, /, name: str, period: int | None = None, *, holder: str | None = None
    ) -> list[int]:
        """
        Revokes a child from `period` on, or from the current one. An earlier revocation stands.

        Returns the periods from then on that the child can still read, since they were published
        first, and warns if there are any. A period that is plainly a Unix time is refused.
        With `holder`, it revokes only that person's or device's keys of the name.
        """
    def revoke_holder(self, /, holder: str, period: int | None = None) -> list[int]:
        """
        `revoke` for every name on a lost device, or on all the devices of a leaver.

        That device is granted nothing again, and that person nothing until `admit`.
        """
    def revoke_many(self, /, names: Iterable[str], period: int | None = None) -> list[int]:
        """
        `revoke` for all of `names`, or for none if one is unknown.
        """
    def set_passphrase(self, /, passphrase: str | None) -> None:
        """
        Sets, changes or with None removes the passphrase of its database, in one transaction.

        Later backups have it too. Earlier copies, and whoever has the authority open, keep what they
        have. A lost passphrase cannot be recovered.
        """
    @staticmethod
    def setup(
        scheme: str,
        *,
        backend: str | None = None,
        quorum: Sharing | None = None,
        capacity: int | None = None,
        max_depth: int | None = None,
        period_seconds: int | None = None,
        case_sensitive: bool = False,
        grow: bool = False,
        path: str | PathLike[str] | None = None,
        passphrase: str | None = None,
        progress: Progress | None = None,
    ) -> Authority:
        """
        Makes a new system, and returns its root. The system's settings cannot change later.

        `scheme` is "tree", "history-free" or "history-preserving". `capacity` is how many keys each
        authority can issue before it must grow: by default 2**20 for "tree", and 1024 otherwise.
        `max_depth` defaults to 4, and `period_seconds` to a day. With `grow`, the root starts with
        `grow()`. With `path`, it lives in a new database file, which `passphrase` locks.
        `progress(done, total)` is called as the work goes on, and cancels it by raising.

        `quorum=(2, 3)` shares the evaluator's key among 3 members, of whom any 2 serve a derivation.

        "history-preserving" is stateful: a copy or an old backup that publishes a period again can
        open that period to anyone. Prefer "history-free".
        """
    def shard_count(self, /) -> int:
        """
        How many shards it has, and so how many updates a period takes.
        """
    def sync(
        self,
        /,
        roster: Roster,
        *,
        until: Ends | None = None,
        dry_run: bool = False,
        max_remove: int | None = None,
        adopt: bool = False,
        period: int | None = None,
    ) -> SyncReport:
        """
        Makes `roster`, a dict of each person's groups, the roster. It revokes the keys of each pair
        of person and name that has left it, from `period` or the current one, all or none.

        `until` gives people's end dates: the first day, or period, with no access. It refuses to
        remove more than `max_remove` from the roster or from a group: by default a tenth, or five.
        Whoever was removed or revoked is held back until `admit`.

        A name is a person's or a group's for good, so try a new table with `dry_run`. `adopt` lets
        names that `issue` enrolled join the roster: whoever it puts in one gets its key.
        """
    def to_armor(self, /) -> str:
        """
        The text form of `to_bytes`.
        """
    def to_bytes(self, /) -> bytes:
        """
        Exports everything, in the clear: the parameters, the secrets, the children and the periods.
        """
    def unrevoke(self, /, name: str, *, holder: str | None = None) -> None:
        """
        Takes back the last revocation of `name`, for all its holders or for one.

        It refuses if any period from that revocation on is published or given up. A person's
        revocation needs a holder, a device's needs that device, and what the roster revoked stays so.
        """
    def unrevoke_holder(self, /, holder: str) -> None:
        """
        `unrevoke` for every name of a holder's that the last revocation covered.
        """
    def update(
        self, /, period: int, parent: UpdateKey | None = None, evaluator: Evaluator | None = None
    ) -> UpdateKey:
        """
        The update for `period`, which leaves out every child revoked by then. It is public.

        A sub-authority passes its parent's update for the same period, and the evaluator where the
        suite has one. In "history-preserving", a period keeps the revoked set of its first update.
        An authority with several shards refuses: see `updates`.
        """
    def updates(
        self, /, period: int, parent: UpdateKey | None = None, evaluator: Evaluator | None = None
    ) -> list[UpdateKey]:
        """
        `update` for each shard, in order. It asks the evaluator once.

        A key is served by the update with its `authority_id`, and `parent` is the one that serves
        this authority's key.
        """

@final
class Board:
    """
    A system's public files, in a folder or on the web. Nothing is read until it is needed.

    `address` is a folder or a URL, with `#FINGERPRINT` after it. A URL must have the fingerprint; a
    folder without one is trusted. `timeout` is in seconds, for each request, and `deadline` for all
    the requests of a call, a keyring's too. `cache` is a folder or a mapping, which keeps a URL's files
    between runs. `transport(request)` answers a `Request`, in place of our HTTP client.
    """
    def __new__(
        cls,
        /,
        address: str | PathLike[str],
        *,
        timeout: Seconds | None = None,
        cache: Cache | None = None,
        transport: Transport | None = None,
        deadline: Seconds | None = None,
    ) -> Board: ...
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def address(self, /) -> str:
        """
        Where it is, without any password.
        """
    def encrypt(
        self,
        /,
        to: str | Iterable[str],
        plaintext: Bytes,
        *,
        aad: Bytes | None = None,
        armor: bool = False,
    ) -> bytes:
        """
        Encrypts to one identity or a list of them, for the current period by this machine's clock.

        `sender_params` has the other ways to encrypt: for another period, and as a stream.
        """
    def encrypt_batch(
        self, /, to: str | Iterable[str], cells: Column, *, aad: RowIds | None = None
    ) -> Batch:
        """
        `PublicParams.encrypt_batch`, for the current period: many cells, for the cost of one message.
        """
    @property
    def params(self, /) -> PublicParams:
        """
        The full parameters.
        """
    @property
    def sender_params(self, /) -> PublicParams:
        """
        The parameters that encrypt and decrypt, which are a smaller download.
        """
    def status(
        self, /, key: PrivateKey | None = None, *, evaluator: Evaluator | None = None
    ) -> Status:
        """
        Whether today's mail can be read, past every cache. With a key, it derives today's.

        What is wrong is in the result, and is not raised. `evaluator` replaces the board's.
        """
    def writer(
        self,
        /,
        sink: Output,
        to: str | Iterable[str],
        *,
        aad: Bytes | None = None,
        armor: bool = False,
    ) -> Writer:
        """
        A binary file that encrypts into `sink`, which is a path or a file object. Use it in a `with`.

        A file at a path appears, or is replaced, only once it is whole. With `armor`, it cannot seek later.
        """

@final
class DecryptionKey:
    """
    A secret that opens one period's messages to its holder, and to all below the holder.
    """
    def __copy__(self, /) -> DecryptionKey: ...
    def __deepcopy__(self, memo: Any, /) -> DecryptionKey:
        """
        It never changes, so a copy is the object itself.
        """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def authority_id(self, /) -> str:
        """
        The authority instance that it comes from, as 32 hex digits.
        """
    @property
    def element_count(self, /) -> int:
        """
        The number of group elements, as the paper's Table 1 counts them.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded, passphrase: str | None = None) -> DecryptionKey:
        """
        Loads the binary or the armored form, from bytes, text or a file object.

        A locked key needs its `passphrase`. One that is not locked loads as it is.
        """
    @property
    def identity(self, /) -> Identity:
        """
        Its holder.
        """
    def lock(self, /, passphrase: str) -> str:
        """
        The text form, under a passphrase. It takes 64 MiB and a fraction of a second.

        Whose key it is can still be read. A lost passphrase cannot be recovered.
        """
    @property
    def period(self, /) -> int:
        """
        The one period that it opens.
        """
    @property
    def suite(self, /) -> str:
        """
        The scheme and backend, such as "history-free/assisted".
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class Decryptor:
    """
    A decryption in progress. The message is whole only once `finish` has returned.
    """
    def expect_recipient(self, /, recipient: str) -> None:
        """
        Makes it fail, before any plaintext, unless the message was written to `recipient`. Call it first.
        """
    def expect_sender(self, /, sender: str, *, since: int | None = None) -> None:
        """
        Makes it fail, before any plaintext, unless `sender` signed the message. Call it first.

        `since` is the oldest period whose signatures count, and by default the previous one.
        """
    def finish(self, /) -> bytes:
        """
        Checks that the ciphertext ends here, and returns the rest of the plaintext.
        """
    def update(self, /, data: Encoded) -> bytes:
        """
        Takes more ciphertext, and returns whatever plaintext has passed its check.
        """

@final
class Derivation:
    """
    A derivation that waits for the evaluator's reply, for apps that do their own networking.
    """
    def finish(self, /, response: Bytes | None = None) -> DecryptionKey:
        """
        The key, checked. After a bad reply, it may be called again with another.
        """
    @property
    def request(self, /) -> bytes | None:
        """
        What to send to the evaluator, or None if the suite has none.
        """

@final
class DeviceKey:
    """
    A secret that never leaves its device. Keys travel sealed to it, so mail can carry them.
    """
    def __copy__(self, /) -> DeviceKey: ...
    def __deepcopy__(self, memo: Any, /) -> DeviceKey:
        """
        It never changes, so a copy is the object itself.
        """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    def accept(self, /, grant: Grant) -> list[PrivateKey]:
        """
        The keys in a grant: the person's own name's, and then her groups'.

        Anyone can make a grant, so put them after the keys that you have, and replace none. A key is
        proved at its first use. A Keyring of them signs in the first one's name, which a key forgets
        when it is saved.
        """
    def fetch_keys(
        self,
        /,
        service: str,
        id_token: str,
        *,
        timeout: Seconds | None = None,
        transport: Transport | None = None,
    ) -> list[PrivateKey]:
        """
        Has the `rhibe serve-keys` at `service` grant this device its owner's keys, and accepts them.

        `id_token` is from a fresh sign-in with OpenID Connect, whose nonce was `request().nonce`. The
        URL is https, or loopback. `timeout` and `transport` are as a Board's.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded, passphrase: str | None = None) -> DeviceKey:
        """
        Loads the binary or the armored form, from bytes, text or a file object.

        A locked key needs its `passphrase`. One that is not locked loads as it is.
        """
    @staticmethod
    def generate(fingerprint: str, label: str) -> DeviceKey:
        """
        A new secret, for the system with this fingerprint. The label says which device it is.
        """
    @property
    def label(self, /) -> str:
        """
        What its owner calls the device.
        """
    def lock(self, /, passphrase: str) -> str:
        """
        The text form, under a passphrase. It takes 64 MiB and a fraction of a second.

        Whose key it is can still be read. A lost passphrase cannot be recovered.
        """
    def request(self, /) -> DeviceRequest:
        """
        What to send to the authority. It is the same every time.
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class DeviceRequest:
    """
    What a device sends to ask for keys. It is public, and anyone can make one.
    """
    def __copy__(self, /) -> DeviceRequest: ...
    def __deepcopy__(self, memo: Any, /) -> DeviceRequest:
        """
        It never changes, so a copy is the object itself.
        """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def code(self, /) -> str:
        """
        100 bits of its hash, to read aloud. Whoever swaps a request on its way gets the keys, so
        compare this with the code that the device shows before you grant it.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded) -> DeviceRequest:
        """
        Loads the binary or the armored form, from bytes, text or a file object.
        """
    @property
    def label(self, /) -> str:
        """
        What the device's owner calls it. Treat it as a stranger's text.
        """
    @property
    def nonce(self, /) -> str:
        """
        The nonce to sign in with. The ID token then gets keys for this device, and for no other.
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class Element:
    """
    An element of level 1, 2 or 3, or at level 0 an exponent.

    `a * b`, `a / b`, `a ** x` and `a == b` are the group's, where x is an exponent or an int.
    `bytes(a)` is its encoding, which on insecure-exponent is its logarithm.
    """
    def __bytes__(self, /) -> bytes: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __mul__(self, other: object, /) -> Element: ...
    def __pow__(self, exponent: object, modulus: object = None, /) -> Element: ...
    def __repr__(self, /) -> str: ...
    def __truediv__(self, other: object, /) -> Element: ...
    @property
    def level(self, /) -> int:
        """
        1, 2 or 3, or 0 for an exponent.
        """
    def pair(self, /, other: Element) -> Element:
        """
        e_{1,1}, e_{1,2} or e_{2,1} of it and `other`.
        """

@final
class Encryptor:
    """
    An encryption in progress. The ciphertext is incomplete until `finish`.
    """
    def finish(self, /) -> bytes:
        """
        Returns the rest of the ciphertext.
        """
    def update(self, /, data: Bytes) -> bytes:
        """
        Takes more plaintext, and returns whatever ciphertext is ready.
        """

@final
class EvaluatorKey:
    """
    The evaluator's secret, which is as powerful as the root's, or one member's share of a quorum's.
    """
    def __copy__(self, /) -> EvaluatorKey: ...
    def __deepcopy__(self, memo: Any, /) -> EvaluatorKey:
        """
        It never changes, so a copy is the object itself.
        """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    def evaluate(self, /, request: Bytes) -> bytes:
        """
        Answers one request.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded, passphrase: str | None = None) -> EvaluatorKey:
        """
        Loads the binary or the armored form, from bytes, text or a file object.

        A locked key needs its `passphrase`. One that is not locked loads as it is.
        """
    def lock(self, /, passphrase: str) -> str:
        """
        The text form, under a passphrase. It takes 64 MiB and a fraction of a second.

        Whose key it is can still be read. A lost passphrase cannot be recovered.
        """
    @property
    def suite(self, /) -> str:
        """
        The scheme and backend, such as "history-free/assisted".
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class Grant:
    """
    A person's keys, which only one device can open. It is public, and shows nothing of its maker.
    """
    def __copy__(self, /) -> Grant: ...
    def __deepcopy__(self, memo: Any, /) -> Grant:
        """
        It never changes, so a copy is the object itself.
        """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded) -> Grant:
        """
        Loads the binary or the armored form, from bytes, text or a file object.
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class Keyring:
    """
    A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks,
    derives, and remembers the decryption key. Threads may share it.

    `board` is a `Board` or an address, which needs no fingerprint here. `keys` is one key or a list:
    private keys, old and new or an ancestor's, and saved decryption keys. `evaluator` replaces those
    that the board lists. It remembers `max_keys` decryption keys, by default 128. With a folder as
    `key_cache` it also keeps them there, **in the clear**.
    """
    def __new__(
        cls,
        /,
        board: AnyBoard,
        keys: Keys,
        *,
        evaluator: Evaluator | None = None,
        max_keys: int | None = None,
        key_cache: str | PathLike[str] | None = None,
    ) -> Keyring: ...
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def board(self, /) -> Board:
        """
        Its board, which has the fingerprint of its keys.
        """
    def decrypt(
        self,
        /,
        ciphertext: Encoded,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> bytes:
        """
        Decrypts a binary or armored ciphertext, of any period.

        Raises RevokedError if every key is revoked then, NotPublishedError if the board lacks that
        period, and BoardError if it cannot be reached.
        With `sender`, it fails unless that name signed it, and with `recipient`, unless it was
        written to that name: see `open`.
        """
    def decrypt_stream(
        self,
        /,
        source: EncodedSource,
        sink: Sink,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> None:
        """
        Decrypts all of one file object into another, in constant memory.

        Only checked chunks are written. After an error they are an incomplete message: discard them.
        """
    def decryptor(self, /, *, aad: Bytes | None = None) -> Decryptor:
        """
        Starts a decryption that takes its ciphertext a piece at a time.
        """
    def encrypt(
        self,
        /,
        to: str | Iterable[str],
        plaintext: Bytes,
        *,
        sign: bool = False,
        aad: Bytes | None = None,
        armor: bool = False,
    ) -> bytes:
        """
        Encrypts as its board does. With `sign`, the recipients learn that its keys' holder wrote it.
        """
    def encrypt_stream(
        self,
        /,
        to: str | Iterable[str],
        source: BinarySource,
        sink: Sink,
        *,
        sign: bool = False,
        aad: Bytes | None = None,
        armor: bool = False,
    ) -> None:
        """
        `encrypt`, from one binary file object into another, in constant memory.
        """
    def encryptor(
        self,
        /,
        to: str | Iterable[str],
        *,
        sign: bool = False,
        aad: Bytes | None = None,
        armor: bool = False,
    ) -> Encryptor:
        """
        `encrypt`, a piece at a time.
        """
    def key(self, /, period: int) -> DecryptionKey:
        """
        A decryption key for `period`, from whichever of its keys gives one. To sign, use `signing_key`.
        """
    @staticmethod
    def load(
        fingerprint: str | None = None,
        *,
        folder: str | PathLike[str] | None = None,
        passphrase: str | None = None,
        evaluator: Evaluator | None = None,
    ) -> Keyring:
        """
        The keys that `login` or `rhibe accept` put in the key folder: `folder`, RHIBE_HOME, or the platform's.

        They are the chosen system's, unless `fingerprint` names another. Locked ones need their
        `passphrase`. It signs in the user's own name.
        """
    def open(
        self,
        /,
        ciphertext: Encoded,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> Message:
        """
        Decrypts, and says who signed. With `sender`, it fails unless that name did.

        A revoked key still signs for earlier periods, so a signature from before `since` raises
        SignatureError. The default is the previous period.

        A key also opens mail to the names below it, which may have been passed on. With `recipient`,
        it raises MismatchError unless the message was written to that name.
        """
    def open_batch(self, /, header: Encoded) -> OpenedBatch:
        """
        Opens a batch's header, of any period.
        """
    def open_stream(
        self,
        /,
        source: EncodedSource,
        sink: Sink,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> Origin:
        """
        `open`, as `decrypt_stream` reads and writes.
        """
    def reader(
        self,
        /,
        source: Input,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> Reader:
        """
        A binary file that decrypts only what is read of `source`: a path, or all of a file object.

        It checks the end first, so a cut file never looks like a shorter one. With `sender`, it fails
        unless that name signed it: see `open`. Armor and pipes are read forwards.
        """
    def reencrypt(
        self,
        /,
        source: Input,
        sink: Output,
        *,
        after: int | None = None,
        to: str | Iterable[str] | None = None,
        to_board: Target | None = None,
        aad: Bytes | None = None,
        armor: bool | None = None,
        drop_signature: bool = False,
        allow_unreadable: bool = False,
        progress: Progress | None = None,
    ) -> bool:
        """
        Encrypts `source` again into `sink`, for the current period and under a new key. That takes it
        from a leaver who has not copied it yet. Each is a path, and one may be both, or a file object,
        which is read from where it stands, and as a sink must be empty.

        `after` is the last period that the leaver can read, and must be over. Only other recipients
        (`to`) or another system (`to_board`, best as your Keyring there) need none. It refuses to lose a
        signature without `drop_signature`, and to write what you cannot open without `allow_unreadable`.

        It returns False for a ciphertext that needs no change, and copies that one unchecked.
        `progress(done, total)` counts the source's bytes. For a file object, `total` is 0.
        """
    def signing_as(self, /, name: str) -> Keyring:
        """
        The same keyring, which signs as this one of its names, such as a team's.
        """
    def signing_key(self, /, period: int) -> DecryptionKey:
        """
        `key`, in the name that it signs as: that of all its keys, or the person's own if they are
        from a grant. Otherwise it must be told, with `signing_as`.
        """
    def without_ranges(self, /) -> Keyring:
        """
        The same keyring, which fetches every update whole. Otherwise it asks for one node of a large
        `tree` update, from which the host can learn the key's index.
        """
    def writer(
        self,
        /,
        sink: Output,
        to: str | Iterable[str],
        *,
        sign: bool = False,
        aad: Bytes | None = None,
        armor: bool = False,
    ) -> Writer:
        """
        `Board.writer`. With `sign`, the recipients learn that its keys' holder wrote it.
        """

@final
class OpenedBatch:
    """
    The key of one batch, which opens its records in any order. Threads may share it.
    """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    def decrypt(self, /, record: Cell, *, aad: RowId | None = None) -> bytes | None:
        """
        The cell in one record. `aad` is what that cell was given. None stays None.
        """
    def decrypt_many(
        self, /, records: Column, *, aad: RowIds | None = None
    ) -> list[bytes | tuple[()]]:
        """
        The cell in each record, as a list. If one fails, DecryptionError names its position, from 0.
        """

@final
class PrivateKey:
    """
    A long-term secret. With its authority's update it gives a period's DecryptionKey.
    """
    def __copy__(self, /) -> PrivateKey: ...
    def __deepcopy__(self, memo: Any, /) -> PrivateKey:
        """
        It never changes, so a copy is the object itself.
        """
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def authority_id(self, /) -> str:
        """
        The authority instance that it comes from, as 32 hex digits.
        """
    @property
    def element_count(self, /) -> int:
        """
        The number of group elements, as the paper's Table 1 counts them.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded, passphrase: str | None = None) -> PrivateKey:
        """
        Loads the binary or the armored form, from bytes, text or a file object.

        A locked key needs its `passphrase`. One that is not locked loads as it is.
        """
    @property
    def identity(self, /) -> Identity:
        """
        Its holder.
        """
    @property
    def index(self, /) -> int:
        """
        Its index in its shard, from 1. In an authority's first shard, that is its child's index.
        """
    def lock(self, /, passphrase: str) -> str:
        """
        The text form, under a passphrase. It takes 64 MiB and a fraction of a second.

        Whose key it is can still be read. A lost passphrase cannot be recovered.
        """
    @property
    def suite(self, /) -> str:
        """
        The scheme and backend, such as "history-free/assisted".
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class PublicParams:
    """
    A system's public parameters.

    They are the root of trust: get them, or their fingerprint, over a channel that you trust.
    """
    def __copy__(self, /) -> PublicParams: ...
    def __deepcopy__(self, memo: Any, /) -> PublicParams:
        """
        It never changes, so a copy is the object itself.
        """
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self, /) -> int: ...
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    def begin_derive(self, /, key: PrivateKey, update: UpdateKey) -> Derivation:
        """
        The first half of `derive`: send its `request`, and pass the reply to its `finish`.
        """
    @property
    def capacity(self, /) -> int:
        """
        How many keys each authority can issue before it must grow.
        """
    @property
    def case_sensitive(self, /) -> bool:
        """
        Whether "Alice" and "alice" are different names.
        """
    def current_period(self, /) -> int:
        """
        The period that holds this moment.
        """
    def decrypt(
        self,
        /,
        key: DecryptionKey,
        ciphertext: Encoded,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> bytes:
        """
        Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor.

        With `sender`, it fails unless that name signed it, and with `recipient`, unless it was
        written to that name: see `open`.
        """
    def decrypt_stream(
        self,
        /,
        key: DecryptionKey,
        source: EncodedSource,
        sink: Sink,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> None:
        """
        Decrypts all of one file object into another, in constant memory.

        Only checked chunks are written. After an error they are an incomplete message: discard them.
        """
    def decryptor(self, /, key: DecryptionKey, *, aad: Bytes | None = None) -> Decryptor:
        """
        Starts a decryption that takes its ciphertext a piece at a time.
        """
    def delegate(self, /, key: DecryptionKey, identity: str) -> DecryptionKey:
        """
        Narrows a decryption key to a descendant, for the same period.

        No revocation list is consulted, and the descendant need not be enrolled.
        """
    def derive(
        self, /, key: PrivateKey, update: UpdateKey, evaluator: Evaluator | None = None
    ) -> DecryptionKey:
        """
        The decryption key for the update's period, checked.

        Raises RevokedError if the key is revoked. Suites with no evaluator ignore `evaluator`.
        """
    def encrypt(
        self,
        /,
        to: str | Iterable[str],
        period: int,
        plaintext: Bytes,
        *,
        aad: Bytes | None = None,
        armor: bool = False,
        signer: DecryptionKey | None = None,
    ) -> bytes:
        """
        Encrypts to one identity or a list of them, for one period.

        `aad` is not stored, and is needed again to decrypt. With `armor`, the bytes are ASCII text.
        The identities and the period can be read from the result, and nothing shows who sent it.
        With a decryption key for that period as `signer`, its recipients learn that.
        """
    def encrypt_batch(
        self, /, to: str | Iterable[str], period: int, cells: Column, *, aad: RowIds | None = None
    ) -> Batch:
        """
        Encrypts a list, an array or a series of bytes, for the cost of one message. None stays None.

        `aad` has each row's id, by position: bytes, str or int. Only that ties a record to its row.
        Lengths show, and so do missing cells. Any reader can forge records, so a batch cannot be
        signed. The key ends with the call: more cells need another batch.
        """
    def encrypt_stream(
        self,
        /,
        to: str | Iterable[str],
        period: int,
        source: BinarySource,
        sink: Sink,
        *,
        aad: Bytes | None = None,
        armor: bool = False,
        signer: DecryptionKey | None = None,
    ) -> None:
        """
        Encrypts all of one binary file object into another, in constant memory.

        With `armor`, the sink may be a text file.
        """
    def encryptor(
        self,
        /,
        to: str | Iterable[str],
        period: int,
        *,
        aad: Bytes | None = None,
        armor: bool = False,
        signer: DecryptionKey | None = None,
    ) -> Encryptor:
        """
        Starts an encryption that takes its plaintext a piece at a time.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded) -> PublicParams:
        """
        Loads the binary or the armored form, from bytes, text or a file object.
        """
    @property
    def is_sender_only(self, /) -> bool:
        """
        Whether these are sender parameters, which cannot issue, update, derive or delegate.
        """
    @property
    def max_depth(self, /) -> int:
        """
        The most names in an identity.
        """
    def normalize(self, /, identity: str) -> Identity:
        """
        An identity as this system spells it. Every call that takes one applies this rule.
        """
    def open(
        self,
        /,
        key: DecryptionKey,
        ciphertext: Encoded,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> Message:
        """
        Decrypts, and says who signed. With `sender`, it fails unless that name did.

        A revoked key still signs for earlier periods, so a signature from before `since` raises
        SignatureError. The default is the previous period.

        A key also opens mail to the names below it, which may have been passed on. With `recipient`,
        it raises MismatchError unless the message was written to that name.
        """
    def open_batch(self, /, key: DecryptionKey, header: Encoded) -> OpenedBatch:
        """
        Opens a batch's header, with the key of a recipient or of its ancestor.
        """
    def open_stream(
        self,
        /,
        key: DecryptionKey,
        source: EncodedSource,
        sink: Sink,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> Origin:
        """
        `open`, as `decrypt_stream` reads and writes.
        """
    def period_at(self, /, time: Moment) -> int:
        """
        The period that holds a Unix time, a datetime with a time zone, or a date at midnight UTC.

        A Unix time is in seconds. One that is plainly in milliseconds is refused.
        """
    @property
    def period_seconds(self, /) -> int:
        """
        The length of a period.
        """
    def period_start(self, /, period: int) -> datetime:
        """
        When a period starts, in UTC. It ends when the next one starts.
        """
    def reader(
        self,
        /,
        key: DecryptionKey,
        source: Input,
        *,
        aad: Bytes | None = None,
        sender: str | None = None,
        recipient: str | None = None,
        since: int | None = None,
    ) -> Reader:
        """
        `Keyring.reader`, with the key of the ciphertext's period.
        """
    def sender_params(self, /) -> PublicParams:
        """
        The part that encrypts and decrypts. It has the same fingerprint, and does not grow with N.
        """
    def sign(self, /, key: DecryptionKey, data: Bytes, *, armor: bool = False) -> bytes:
        """
        Signs bytes or a binary file in the key's name, for its period. With `armor`, the signature
        is ASCII text. Every ancestor of that name can make one too.
        """
    @property
    def suite(self, /) -> str:
        """
        The scheme and backend, such as "history-free/assisted".
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """
    def verify(
        self, /, signature: Encoded, data: Bytes, sender: str, *, since: int | None = None
    ) -> int:
        """
        The period in which `sender` signed bytes or a binary file. Otherwise it raises SignatureError.

        `since` is the oldest period whose signatures count, and by default the previous one.
        """

@final
class Quorum:
    """
    The members of a system's quorum, in any order. It goes wherever an evaluator does.

    It asks them one after another, and only as many as it needs. One that fails or lies is passed
    over, and for the next minute is asked last. Threads may share it.
    """
    def __new__(cls, /, members: Evaluators) -> Quorum: ...
    def __reduce__(self, /) -> tuple[type, tuple[list[Any]]]: ...
    def __repr__(self, /) -> str: ...
    def evaluate(self, /, request: Bytes) -> bytes:
        """
        A whole reply, which only `Derivation.finish` can check. To have a liar passed over, give the
        quorum itself to the call.
        """
    @property
    def faults(self, /) -> list[RhibeError | None]:
        """
        What each member is blamed for at present. A lie is a VerificationError: a hint, and no proof.
        """

@final
class RemoteEvaluator:
    """
    A client of `rhibe serve`, over http or https. `timeout` is in seconds, for each request.
    """
    def __new__(
        cls, /, url: str, timeout: SupportsFloat | SupportsIndex | None = None
    ) -> RemoteEvaluator: ...
    def __reduce__(self, /) -> tuple[type, tuple[str, float | None]]: ...
    def __repr__(self, /) -> str: ...
    def evaluate(self, /, request: Bytes) -> bytes:
        """
        Sends one request, and returns the reply.
        """
    @property
    def url(self, /) -> str:
        """
        The service's address.
        """

@final
class UpdateKey:
    """
    What an authority publishes for one period. It is public.
    """
    def __copy__(self, /) -> UpdateKey: ...
    def __deepcopy__(self, memo: Any, /) -> UpdateKey:
        """
        It never changes, so a copy is the object itself.
        """
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self, /) -> int: ...
    def __reduce__(self, /) -> Any: ...
    def __repr__(self, /) -> str: ...
    @property
    def authority(self, /) -> Identity:
        """
        The authority that published it. The root's identity is empty.
        """
    @property
    def authority_id(self, /) -> str:
        """
        The authority instance that it comes from, as 32 hex digits.
        """
    @property
    def element_count(self, /) -> int:
        """
        The number of group elements, as the paper's Table 1 counts them.
        """
    @property
    def fingerprint(self, /) -> str:
        """
        The hash that names the system, as 64 hex digits.
        """
    @classmethod
    def from_bytes(cls, /, data: Encoded) -> UpdateKey:
        """
        Loads the binary or the armored form, from bytes, text or a file object.
        """
    @property
    def period(self, /) -> int:
        """
        The period that it serves.
        """
    @property
    def revoked_count(self, /) -> int:
        """
        How many of its authority's indexes it revokes: the paper's r.
        """
    @property
    def suite(self, /) -> str:
        """
        The scheme and backend, such as "history-free/assisted".
        """
    def to_armor(self, /) -> str:
        """
        The text form.
        """
    def to_bytes(self, /) -> bytes:
        """
        The binary form.
        """

@final
class _Instance:
    """
    What `rhibe.paper.PublicParams` computes with.
    """
    def constants(self, /) -> list[Element]:
        """
        Gamma, g_2^beta of the root, and Omega.
        """
    def decrypt(
        self, /, header: SupportsGetItem[int, Element], key: SupportsGetItem[int, Element]
    ) -> Element:
        """
        Omega^s, if the key is right.
        """
    def derive_key(
        self,
        /,
        holder: str,
        period: int,
        key: SupportsGetItem[
            int, tuple[SupportsGetItem[int, SupportsIndex], SupportsGetItem[int, Element]]
        ],
        update: SupportsGetItem[
            int, tuple[SupportsGetItem[int, SupportsIndex], SupportsGetItem[int, Element]]
        ],
    ) -> list[Element]: ...
    def encrypt(self, /, to: str, period: int) -> list[Element]:
        """
        Omega^s, and then the header.
        """
    def f(self, /, level: SupportsIndex, name: str) -> Element: ...
    def g(self, /, level: SupportsIndex) -> Element: ...
    def gen_key(
        self,
        /,
        child: str,
        index: int,
        state: SupportsGetItem[int, Element],
        own: SupportsGetItem[
            int, tuple[SupportsGetItem[int, SupportsIndex], SupportsGetItem[int, Element]]
        ],
    ) -> list[tuple[list[int], list[Element]]]: ...
    def h(self, /, level: SupportsIndex, period: int) -> Element: ...
    def sample(self, /) -> Element: ...
    @staticmethod
    def setup(
        scheme: str, backend: str, capacity: int, max_depth: int, progress: Progress | None
    ) -> tuple[_Instance, list[Element]]:
        """
        A new system, and the root's beta and gamma.
        """
    @property
    def suite(self, /) -> str:
        """
        As "history-free/assisted".
        """
    def update_key(
        self,
        /,
        authority: str,
        period: int,
        revoked: SupportsGetItem[int, SupportsIndex],
        state: SupportsGetItem[int, Element],
        above: SupportsGetItem[
            int, tuple[SupportsGetItem[int, SupportsIndex], SupportsGetItem[int, Element]]
        ],
    ) -> list[tuple[list[int], list[Element]]]: ...
    def x(self, /, j: int) -> Element: ...

@final
class _Plaintext:
    """
    What a `Reader` reads from.
    """
    def close(self, /) -> None: ...
    @property
    def length(self, /) -> int | None:
        """
        None if it cannot seek.
        """
    def origin(self, /) -> Origin | None: ...
    def read_at(self, /, offset: SupportsIndex, size: SupportsIndex) -> bytes:
        """
        `size` bytes, or fewer at the end.
        """

@final
class _Sealing:
    """
    What a `Writer` writes to. A step that fails ends it.
    """
    def finish(self, /) -> None: ...
    def write(self, /, data: Any) -> int: ...

def inspect(data: Encoded) -> Info:
    """
    Describes any rhibe object, binary or armored, and never shows a secret.

    A ciphertext in a file is read in constant memory. Its facts are only claims until it is
    decrypted.
    """

def join_names(names: Iterable[str]) -> str: ...
def login(
    url: str,
    *,
    device: str | None = None,
    new: bool = False,
    folder: str | PathLike[str] | None = None,
    passphrase: str | None = None,
    board: str | PathLike[str] | None = None,
    evaluator: Evaluator | None = None,
    browser: Browser | None = None,
    wait: Seconds | None = None,
    timeout: Seconds | None = None,
) -> Keyring:
    """
    Signs in at a `rhibe serve-keys`, fills the key folder, and gives a Keyring of what that holds.

    `url` may have the system's `#FINGERPRINT` after it. It opens a browser on this machine, or calls
    `browser(url)`, which must not wait for the sign-in. You then have `wait` seconds, or five minutes.
    Later, `Keyring.load()` needs no sign-in.

    `device` is this device's label. Pass `new` once it has been revoked. `passphrase` locks a new
    device's keys, and opens them again. `board` is another address of the service's board.
    """

def run_age_plugin(args: SupportsGetItem[int, str]) -> int: ...
def run_command(args: SupportsGetItem[int, str]) -> int: ...
def split_names(path: str) -> list[str]: ...
