"""The exceptions, which are the same set in every language."""

from typing import ClassVar


class RhibeError(Exception):
    """The base of every rhibe error. Its message says what to do next, and holds no secret."""

    kind: ClassVar[str]


class RevokedError(RhibeError):
    """The identity, or one of its ancestors, is revoked in this period."""

    kind = "revoked"
    level: int
    """The depth of the revoked identity: 1 is a child of the root."""


class MismatchError(RhibeError):
    """Two objects belong to different systems, authorities, identities or periods."""

    kind = "mismatch"
    subject: str
    """What differs: "system", "authority", "identity" or "period"."""
    expected: str
    found: str


class InvalidInputError(RhibeError, ValueError):
    """An argument is missing, malformed or past a limit."""

    kind = "invalid-input"


# [[[cog errors.python() ]]]
class DecryptionError(RhibeError):
    """The ciphertext was altered or cut short, or the associated data differs."""

    kind = "decryption"


class FormatError(RhibeError):
    """The bytes are damaged, or are not the expected kind of object."""

    kind = "format"


class AlreadyIssuedError(RhibeError):
    """The name already holds a live key."""

    kind = "already-issued"


class UnknownChildError(RhibeError):
    """The authority has no such child."""

    kind = "unknown-child"


class CapacityError(RhibeError):
    """The authority has used all its indexes."""

    kind = "capacity"


class EvaluatorError(RhibeError):
    """The evaluator could not be reached, refused, or sent a malformed reply."""

    kind = "evaluator"


class VerificationError(RhibeError):
    """A derived key failed its check: the update is forged, or the evaluator lied."""

    kind = "verification"


class StorageError(RhibeError):
    """A file, database or stream could not be read or written."""

    kind = "storage"


class CancelledError(RhibeError):
    """A progress callback asked to stop."""

    kind = "cancelled"


class InternalError(RhibeError):
    """The system gave no randomness, or the library has a bug."""

    kind = "internal"


class NotPublishedError(RhibeError):
    """The board lacks this period: its authority is late, or has itself been revoked."""

    kind = "not-published"


class BoardError(RhibeError):
    """The board could not be reached, refused, or has a wrong file."""

    kind = "board"


class NeedsResumeError(RhibeError):
    """The authority is a restored or a second copy, and publishes nothing until it is resumed."""

    kind = "needs-resume"


class SignatureError(RhibeError):
    """The signature is missing, does not hold, is someone else's, or is not of a recent period."""

    kind = "signature"


class PassphraseError(RhibeError):
    """The key or the authority is locked, and its passphrase is missing or wrong."""

    kind = "passphrase"


class SignInError(RhibeError):
    """The key service or the identity provider could not be reached, or refused."""

    kind = "sign-in"


# [[[end]]]


BY_KIND: dict[str, type[RhibeError]] = {error.kind: error for error in RhibeError.__subclasses__()}

# Tracebacks and pickles then name the public module.
for _public in (RhibeError, *BY_KIND.values()):
    _public.__module__ = "rhibe"
