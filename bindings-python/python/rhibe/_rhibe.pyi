from collections.abc import Callable, Iterable
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Protocol, TypeAlias, final, type_check_only

from _typeshed import ReadableBuffer, SupportsRead
from typing_extensions import Self

from rhibe._values import Child, Evaluator, Identity, Info

__all__ = [
    "VERSION",
    "Authority",
    "DecryptionKey",
    "Decryptor",
    "Derivation",
    "Encryptor",
    "EvaluatorKey",
    "PrivateKey",
    "PublicParams",
    "RemoteEvaluator",
    "UpdateKey",
    "inspect",
    "join_names",
    "run_command",
    "split_names",
]

_Bytes: TypeAlias = ReadableBuffer | SupportsRead[bytes]
_Encoded: TypeAlias = _Bytes | str | SupportsRead[str]
_Path: TypeAlias = str | PathLike[str]
_Progress: TypeAlias = Callable[[int, int], object]

VERSION: str

@type_check_only
class _Sink(Protocol):
    def write(self, data: bytes, /) -> int | None: ...

@type_check_only
class _Stored:
    @classmethod
    def from_bytes(cls, data: _Encoded) -> Self: ...
    def to_bytes(self) -> bytes: ...
    def to_armor(self) -> str: ...
    @property
    def suite(self) -> str: ...
    @property
    def fingerprint(self) -> str: ...

@type_check_only
class _Key(_Stored):
    @property
    def authority_id(self) -> str: ...
    @property
    def element_count(self) -> int: ...

@final
class PrivateKey(_Key):
    @property
    def identity(self) -> Identity: ...

@final
class UpdateKey(_Key):
    @property
    def authority(self) -> Identity: ...
    @property
    def period(self) -> int: ...
    @property
    def revoked_count(self) -> int: ...

@final
class DecryptionKey(_Key):
    @property
    def identity(self) -> Identity: ...
    @property
    def period(self) -> int: ...

@final
class EvaluatorKey(_Stored):
    def evaluate(self, request: _Bytes) -> bytes: ...

@final
class RemoteEvaluator:
    def __new__(cls, url: str, timeout: float | None = None) -> Self: ...
    @property
    def url(self) -> str: ...
    def evaluate(self, request: _Bytes) -> bytes: ...

@final
class Derivation:
    @property
    def request(self) -> bytes | None: ...
    def finish(self, response: _Bytes | None = None) -> DecryptionKey: ...

@final
class Encryptor:
    def update(self, data: _Bytes) -> bytes: ...
    def finish(self) -> bytes: ...

@final
class Decryptor:
    def update(self, data: _Encoded) -> bytes: ...
    def finish(self) -> bytes: ...

@final
class PublicParams(_Stored):
    @property
    def capacity(self) -> int: ...
    @property
    def max_depth(self) -> int: ...
    @property
    def period_seconds(self) -> int: ...
    @property
    def case_sensitive(self) -> bool: ...
    @property
    def is_sender_only(self) -> bool: ...
    def sender_params(self) -> PublicParams: ...
    def period_at(self, time: float | date) -> int: ...
    def current_period(self) -> int: ...
    def normalize(self, identity: str) -> Identity: ...
    def encrypt(
        self,
        to: str | Iterable[str],
        period: int,
        plaintext: _Bytes,
        *,
        aad: _Bytes | None = None,
        armor: bool = False,
    ) -> bytes: ...
    def decrypt(
        self, key: DecryptionKey, ciphertext: _Encoded, *, aad: _Bytes | None = None
    ) -> bytes: ...
    def encrypt_stream(
        self,
        to: str | Iterable[str],
        period: int,
        source: SupportsRead[bytes],
        sink: _Sink,
        *,
        aad: _Bytes | None = None,
        armor: bool = False,
    ) -> None: ...
    def decrypt_stream(
        self,
        key: DecryptionKey,
        source: SupportsRead[bytes] | SupportsRead[str],
        sink: _Sink,
        *,
        aad: _Bytes | None = None,
    ) -> None: ...
    def encryptor(
        self,
        to: str | Iterable[str],
        period: int,
        *,
        aad: _Bytes | None = None,
        armor: bool = False,
    ) -> Encryptor: ...
    def decryptor(self, key: DecryptionKey, *, aad: _Bytes | None = None) -> Decryptor: ...
    def derive(
        self, key: PrivateKey, update: UpdateKey, evaluator: Evaluator | None = None
    ) -> DecryptionKey: ...
    def begin_derive(self, key: PrivateKey, update: UpdateKey) -> Derivation: ...
    def delegate(self, key: DecryptionKey, identity: str) -> DecryptionKey: ...

@final
class Authority:
    @staticmethod
    def setup(
        scheme: str,
        *,
        backend: str | None = None,
        capacity: int | None = None,
        max_depth: int | None = None,
        period_seconds: int | None = None,
        case_sensitive: bool = False,
        path: _Path | None = None,
        progress: _Progress | None = None,
    ) -> Authority: ...
    @staticmethod
    def create(
        params: PublicParams, key: PrivateKey, *, path: _Path | None = None
    ) -> Authority: ...
    @staticmethod
    def open(path: _Path) -> Authority: ...
    @staticmethod
    def from_bytes(data: _Encoded, *, path: _Path | None = None) -> Authority: ...
    def to_bytes(self) -> bytes: ...
    def to_armor(self) -> str: ...
    @property
    def params(self) -> PublicParams: ...
    @property
    def identity(self) -> Identity: ...
    @property
    def authority_id(self) -> str: ...
    @property
    def path(self) -> Path | None: ...
    def evaluator_key(self) -> EvaluatorKey | None: ...
    def issue(self, name: str) -> PrivateKey: ...
    def issue_many(
        self, names: Iterable[str], *, progress: _Progress | None = None
    ) -> list[PrivateKey]: ...
    def reissue(self, name: str) -> PrivateKey: ...
    def revoke(self, name: str, period: int | None = None) -> list[int]: ...
    def revoke_many(self, names: Iterable[str], period: int | None = None) -> list[int]: ...
    def children(self) -> list[Child]: ...
    def update(
        self, period: int, parent: UpdateKey | None = None, evaluator: Evaluator | None = None
    ) -> UpdateKey: ...

def inspect(data: _Encoded) -> Info: ...
def join_names(names: Iterable[str]) -> str: ...
def split_names(path: str) -> list[str]: ...
def run_command(args: list[str]) -> int: ...
