"""Revocable hierarchical identity-based encryption.

>>> import rhibe
>>> root = rhibe.Authority.setup("tree")
>>> ciphertext = root.params.encrypt("alice", 7, b"hello")
>>> key = root.params.derive(root.issue("alice"), root.update(7))
>>> root.params.decrypt(key, ciphertext)
b'hello'

Nothing here has been audited, and nothing is post-quantum. "tree" is the conservative choice.
A backend with "insecure" in its name keeps no secret.
"""

from rhibe._errors import (
    AlreadyIssuedError,
    CancelledError,
    CapacityError,
    DecryptionError,
    EvaluatorError,
    FormatError,
    InternalError,
    InvalidInputError,
    MismatchError,
    RevokedError,
    RhibeError,
    StorageError,
    UnknownChildError,
    VerificationError,
)
from rhibe._rhibe import VERSION as _VERSION
from rhibe._rhibe import (
    Authority,
    DecryptionKey,
    Decryptor,
    Derivation,
    Encryptor,
    EvaluatorKey,
    PrivateKey,
    PublicParams,
    RemoteEvaluator,
    UpdateKey,
    inspect,
)
from rhibe._values import Child, Evaluator, Identity, Info
from rhibe._warnings import (
    AlreadyPublishedWarning,
    AlreadyRevokedWarning,
    DoubtfulPeriodWarning,
    EndDateWarning,
    RhibeWarning,
    SimilarNameWarning,
)

__version__: str = _VERSION

__all__ = [
    "AlreadyIssuedError",
    "AlreadyPublishedWarning",
    "AlreadyRevokedWarning",
    "Authority",
    "CancelledError",
    "CapacityError",
    "Child",
    "DecryptionError",
    "DecryptionKey",
    "Decryptor",
    "Derivation",
    "DoubtfulPeriodWarning",
    "Encryptor",
    "EndDateWarning",
    "Evaluator",
    "EvaluatorError",
    "EvaluatorKey",
    "FormatError",
    "Identity",
    "Info",
    "InternalError",
    "InvalidInputError",
    "MismatchError",
    "PrivateKey",
    "PublicParams",
    "RemoteEvaluator",
    "RevokedError",
    "RhibeError",
    "RhibeWarning",
    "SimilarNameWarning",
    "StorageError",
    "UnknownChildError",
    "UpdateKey",
    "VerificationError",
    "inspect",
]
