"""A ciphertext as a file object, for pandas, pyarrow, NumPy, zipfile and their like."""

from __future__ import annotations

import contextlib
import errno
import io
import operator
import os
import secrets
import sys
import threading
import warnings
from types import TracebackType
from typing import TYPE_CHECKING, Any

from rhibe._errors import InvalidInputError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

    from rhibe._rhibe import _Plaintext, _Sealing
    from rhibe._values import Origin

_CHUNK = 1 << 16
_PIECE = 1 << 20
_UNWRITTEN = "so its file is not written; use the writer in a `with`"


class Reader(io.BufferedIOBase):
    """A binary file that decrypts only the parts that are read. `Keyring.reader` makes one.

    A read that meets a changed part raises, and is never short. Armor and pipes are read forwards:
    for those, `seekable()` is False. Closing it leaves a file object that it was given open.
    """

    mode = "rb"

    def __init__(self, plaintext: _Plaintext) -> None:
        self._plaintext, self._length = plaintext, plaintext.length
        self._position, self._lock = 0, threading.RLock()
        # The piece that `readline` was last in, and its offset.
        self._line: tuple[bytes, int] = (b"", 0)

    @property
    def origin(self) -> Origin | None:
        """Who wrote it, to whom, and when. If it cannot seek, that is None until the end."""
        return self._plaintext.origin()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._length is not None

    def tell(self) -> int:
        return self.seek(0, os.SEEK_CUR)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        with self._lock:
            _check_open(self)
            bases = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._length}
            if whence not in bases:
                raise InvalidInputError(f"whence must be 0, 1 or 2, not {whence}")
            base, offset = bases[whence], operator.index(offset)
            if base is None or (self._length is None and base + offset != self._position):
                raise io.UnsupportedOperation(
                    "armor and pipes are read forwards, and cannot seek; for that, keep the "
                    "ciphertext in a file, without armor"
                )
            # As a real file does. zipfile relies on it.
            if not 0 <= base + offset < 1 << 63:
                raise OSError(errno.EINVAL, "the position is out of range")
            self._position = base + offset
            return self._position

    def _at(self, offset: int, size: int) -> bytes:
        held, start = self._line
        ahead = held[offset - start : offset - start + size] if start <= offset else b""
        if len(ahead) == size or self._length is None:
            return ahead + self._forwards(offset + len(ahead), size - len(ahead))
        return self._plaintext.read_at(offset, size)

    def _forwards(self, offset: int, size: int) -> bytes:
        """In pieces, since nothing says how much is left."""
        pieces = []
        while size and (piece := self._plaintext.read_at(offset, min(size, _PIECE))):
            pieces.append(piece)
            offset, size = offset + len(piece), size - len(piece)
        return b"".join(pieces)

    def read(self, size: int | None = -1, /) -> bytes:
        with self._lock:
            _check_open(self)
            data = self._at(self._position, _limit(size))
            self._position += len(data)
            return data

    def read1(self, size: int | None = -1, /) -> bytes:
        return self.read(min(_limit(size), _PIECE))

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        with memoryview(buffer) as view, view.cast("B") as room, self._lock:
            if room.readonly:
                raise TypeError("readinto() needs a buffer that can be written")
            start, filled = self._position, 0
            _check_open(self)
            while piece := self._at(start + filled, min(len(room) - filled, _PIECE)):
                room[filled : filled + len(piece)] = piece
                filled += len(piece)
            self._position += filled
            return filled

    def readline(self, size: int | None = -1, /) -> bytes:
        with self._lock:
            _check_open(self)
            pieces, position, left = [], self._position, _limit(size)
            while left:
                held, start = self._line
                if not start <= position < start + len(held):
                    held = self._plaintext.read_at(position, _CHUNK - position % _CHUNK)
                    self._line = (held, start := position)
                at = position - start
                piece = held[at : min(held.find(b"\n", at) + 1 or len(held), at + left)]
                pieces.append(piece)
                position, left = position + len(piece), left - len(piece)
                if not piece or piece.endswith(b"\n"):
                    break
            self._position = position
            return b"".join(pieces)

    def close(self) -> None:
        self._plaintext.close()
        self._line = (b"", 0)
        super().close()

    def __repr__(self) -> str:
        return f"<rhibe.Reader, {'seekable' if self.seekable() else 'forwards only'}>"


class Writer(io.BufferedIOBase):
    """A binary file that encrypts. `Board.writer` and `Keyring.writer` make one.

    Only a clean end of its `with`, or `close` outside one, finishes it. Otherwise a path stays as
    it was, and a file object holds no valid ciphertext. Prefer the `with`: outside one, a library
    that closes it finishes it. A file object that it was given stays open.
    """

    mode = "wb"

    def __init__(self, sealing: _Sealing, draft: _Draft) -> None:
        self._sealing: _Sealing | None = sealing
        self._draft, self._position = draft, 0
        self._depth, self._is_dropped = 0, False
        self._handled, self._process = sys.exc_info()[1], os.getpid()

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        _check_open(self)
        return self._position

    def write(self, data: ReadableBuffer, /) -> int:
        _check_open(self)
        assert self._sealing
        count = self._sealing.write(data)
        self._position += count
        return count

    def _end(self, is_whole: bool) -> None:
        sealing, self._sealing = self._sealing, None
        try:
            super().close()
            if sealing and is_whole:
                sealing.finish()
                self._draft.place()
        finally:
            self._draft.discard()

    def close(self) -> None:
        """Finishes it, unless it is in a `with`, or an exception is on its way out."""
        if self._depth or self._is_dropped:
            self._is_dropped = False
            return super().close()
        raised = sys.exc_info()[1]
        is_failing = self._sealing is not None and raised not in (None, self._handled)
        self._end(is_whole=not is_failing)
        if is_failing:
            _warn(f"a rhibe.Writer was closed during {type(raised).__name__}, {_UNWRITTEN}")

    def _dealloc_warn(self, _wrapper: object) -> None:
        """`io`'s wrappers call this when they are collected, just before they close their file."""
        self._is_dropped = True

    def __enter__(self) -> Writer:  # noqa: PYI034 (3.10 has no Self)
        _check_open(self)
        self._depth += 1
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._depth -= 1
        if kind or not self._depth:
            was_abandoned = self._sealing is None
            self._end(is_whole=kind is None)
            if was_abandoned and not kind:
                raise InvalidInputError("an inner `with` failed, so this file is not written")

    def __del__(self) -> None:
        is_unfinished = self._sealing is not None and self._process == os.getpid()
        self._end(is_whole=False)
        if is_unfinished:
            _warn(f"a rhibe.Writer was never finished, {_UNWRITTEN}")

    def __repr__(self) -> str:
        return "<rhibe.Writer>"


class _Draft:
    """A file object, or a hidden file that takes a path's place once it is whole."""

    def __init__(self, output: Any) -> None:
        self._owner: int | None = None
        self._hidden: str | None = None
        if hasattr(output, "write"):
            _check_empty(output)
            self.file = output
            return
        if not isinstance(output, str | os.PathLike):
            raise TypeError(f"expected a path or a file, not {type(output).__name__}")
        self._path = os.path.realpath(output)
        self._old = _status(self._path)
        if self._old and not os.access(output, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only", os.fspath(output))
        if os.path.exists(output) and not os.path.isfile(output):
            self.file = open(output, "wb", buffering=0)  # noqa: SIM115 (it outlives this call)
        else:
            self._hidden = os.path.join(
                os.path.dirname(self._path), f".rhibe-{secrets.token_hex(8)}"
            )
            try:
                self.file = open(self._hidden, "xb", buffering=0)  # noqa: SIM115
            except OSError as error:
                raise OSError(error.errno, error.strerror, os.fspath(output)) from None
        self._owner = os.getpid()

    def place(self, source: os.stat_result | None = None) -> None:
        """With `source`, the file that it replaces is the one that it was made from."""
        try:
            if self._hidden:
                self._inherit(self._hidden)
                os.fsync(self.file.fileno())
                self.file.close()
                if source and _stamp(_status(self._path)) != _stamp(source):
                    raise OSError(f"{self._path} changed meanwhile, and is left so; try again")
                os.replace(self._hidden, self._path)
                if source and source.st_nlink > 1:
                    _warn(f"{self._path} had another hard link, which keeps the old ciphertext")
        finally:
            self.discard()

    def _inherit(self, hidden: str) -> None:
        """As far as the user's rights and the disk allow."""
        if self._old and sys.platform != "win32":
            for owner in ((-1, self._old.st_gid), (self._old.st_uid, -1)):
                with contextlib.suppress(OSError):
                    os.chown(hidden, *owner)
            with contextlib.suppress(OSError):
                os.chmod(hidden, self._old.st_mode & 0o777)

    def discard(self) -> None:
        # A forked child leaves its parent's draft alone.
        if self._owner == os.getpid():
            self._owner = None
            self.file.close()
            if self._hidden:
                with contextlib.suppress(FileNotFoundError):
                    os.unlink(self._hidden)

    __del__ = discard


def _check_empty(file: Any) -> None:
    """A ciphertext is all of its file, so it and what was there would both be lost."""
    length = 0
    # A pipe or a compressor cannot say.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        position = file.tell()
        length = file.seek(0, os.SEEK_END)
        file.seek(position)
    if length:
        raise InvalidInputError(
            "the sink is not empty, and a ciphertext must be all of its file; "
            "to replace a file, give its path"
        )


def _status(path: str | os.PathLike[str]) -> os.stat_result | None:
    with contextlib.suppress(OSError):
        return os.stat(path)
    return None


def _stamp(status: os.stat_result | None) -> tuple[int, int, int] | None:
    return (status.st_ino, status.st_size, status.st_mtime_ns) if status else None


def _replaced(source: Any, sink: Any) -> os.stat_result | None:
    """The status of a file before it is read, if both are paths of it."""
    if any(hasattr(it, "write") or not isinstance(it, str | os.PathLike) for it in (source, sink)):
        return None
    return _status(source) if os.path.realpath(source) == os.path.realpath(sink) else None


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=3)


def _limit(size: int | None) -> int:
    return sys.maxsize if size is None or operator.index(size) < 0 else min(int(size), sys.maxsize)


def _check_open(file: io.IOBase) -> None:
    if file.closed:
        raise ValueError("I/O operation on closed file")
