# The aliases and protocols that the generated `_rhibe.pyi` names. None exists at run time.

from collections.abc import Callable
from datetime import date
from typing import Protocol, TextIO, TypeAlias

from _typeshed import ReadableBuffer, SupportsRead

BinarySource: TypeAlias = SupportsRead[bytes]
EncodedSource: TypeAlias = SupportsRead[bytes] | SupportsRead[str]
Bytes: TypeAlias = ReadableBuffer | BinarySource
Encoded: TypeAlias = ReadableBuffer | str | EncodedSource
Moment: TypeAlias = float | date
Progress: TypeAlias = Callable[[int, int], object]

class BinarySink(Protocol):
    def write(self, data: bytes, /) -> int | None: ...

Sink: TypeAlias = BinarySink | TextIO
