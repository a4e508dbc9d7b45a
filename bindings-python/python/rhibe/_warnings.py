"""The warnings, which are the same set in every language."""

import warnings
from typing import ClassVar


class RhibeWarning(UserWarning):
    """The base of every rhibe warning: a call may not have done what was meant."""

    kind: ClassVar[str]


class AlreadyPublishedWarning(RhibeWarning):
    """A revocation is recorded, but updates that it should have been in are already out."""

    kind = "already-published"


class AlreadyRevokedWarning(RhibeWarning):
    """A child was revoked from an earlier period than the one given, and that stands."""

    kind = "already-revoked"


class EndDateWarning(RhibeWarning):
    """A name whose revocation is still to come gets a new key, which has no end."""

    kind = "end-date"


class DoubtfulPeriodWarning(RhibeWarning):
    """A period's number looks like a year, a date or a Unix time, or the clock looks wrong."""

    kind = "doubtful-period"


class SimilarNameWarning(RhibeWarning):
    """A new name differs from a live one only as "Weiß" does from "WEISS"."""

    kind = "similar-name"


class PassedOverWarning(RhibeWarning):
    """`publish` could not make a period that the board lacks."""

    kind = "passed-over"


class RestoredWarning(RhibeWarning):
    """A restored authority gives periods up, or may undo what its lost copy did."""

    kind = "restored"


class ReusedNameWarning(RhibeWarning):
    """A name that was revoked in an earlier period gets a new key, which opens its past mail."""

    kind = "reused-name"


class MendedWarning(RhibeWarning):
    """`publish` replaced an update that held a forged part of the parent's."""

    kind = "mended"


class StillHoldsWarning(RhibeWarning):
    """A name was revoked, and its owner still holds others."""

    kind = "still-holds"


class UnloggedWarning(RhibeWarning):
    """`reissue` made a key, and could not write that in the log."""

    kind = "unlogged"


BY_KIND: dict[str, type[RhibeWarning]] = {it.kind: it for it in RhibeWarning.__subclasses__()}

# Tracebacks and pickles then name the public module.
for _public in (RhibeWarning, *BY_KIND.values()):
    _public.__module__ = "rhibe"


def warn(kind: str, message: str) -> None:
    # Raised as an error, it must not pass for a refusal.
    if kind == AlreadyPublishedWarning.kind:
        message = f"the revocation is recorded, but {message}"
    warnings.warn(message, BY_KIND[kind], stacklevel=2)
