# The aliases and protocols that the generated `_rhibe.pyi` names. None exists at run time.

from collections.abc import Callable, Iterable, Mapping, MutableMapping
from datetime import date, timedelta
from typing import Protocol, SupportsIndex, TextIO, TypeAlias

from _typeshed import ReadableBuffer, StrPath, SupportsRead

from rhibe._rhibe import Board, DecryptionKey, Element, Keyring, PrivateKey, UpdateKey
from rhibe._values import Evaluator, Request

BinarySource: TypeAlias = SupportsRead[bytes]
EncodedSource: TypeAlias = SupportsRead[bytes] | SupportsRead[str]
Bytes: TypeAlias = ReadableBuffer | BinarySource
Encoded: TypeAlias = ReadableBuffer | str | EncodedSource
Moment: TypeAlias = float | date
Progress: TypeAlias = Callable[[int, int], object]
Browser: TypeAlias = Callable[[str], object]
Seconds: TypeAlias = float | timedelta
AnyBoard: TypeAlias = Board | StrPath
Target: TypeAlias = Keyring | AnyBoard
Input: TypeAlias = StrPath | EncodedSource
Cell: TypeAlias = bytes | bytearray | memoryview | None
Column: TypeAlias = Iterable[Cell]
RowId: TypeAlias = bytes | str | SupportsIndex
RowIds: TypeAlias = bytes | str | Iterable[RowId | None]
Keys: TypeAlias = PrivateKey | DecryptionKey | Iterable[PrivateKey | DecryptionKey]
Updates: TypeAlias = UpdateKey | Iterable[UpdateKey]
Evaluators: TypeAlias = Iterable[Evaluator]
Roster: TypeAlias = Mapping[str, Iterable[str] | None] | Iterable[str]
Ends: TypeAlias = Mapping[str, int | date | None]
Exponent: TypeAlias = Element | int
Sharing: TypeAlias = tuple[int, int]
Cache: TypeAlias = StrPath | MutableMapping[str, bytes]
Transport: TypeAlias = Callable[[Request], tuple[int, Bytes] | tuple[int, Bytes, Headers]]

class Headers(Protocol):
    def items(self) -> Iterable[tuple[str, str]]: ...

class BinarySink(Protocol):
    def write(self, data: bytes, /) -> int | None: ...

Sink: TypeAlias = BinarySink | TextIO
Output: TypeAlias = StrPath | Sink
