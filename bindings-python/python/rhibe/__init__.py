"""Revocable hierarchical identity-based encryption.

>>> import rhibe, tempfile
>>> root = rhibe.Authority.setup("tree")
>>> alice = root.issue("alice")
>>> with tempfile.TemporaryDirectory() as folder:
...     periods = root.publish(folder)
...     sealed = rhibe.Board(folder).encrypt("alice", b"hello")
...     rhibe.Keyring(folder, alice).decrypt(sealed)
b'hello'

Nothing here has been audited, and nothing is post-quantum. "tree" is the conservative choice.
A backend with "insecure" in its name keeps no secret.
"""

from rhibe._rhibe import VERSION as _VERSION

# isort: off
# [[[cog import exports; exports.python() ]]]
from rhibe._errors import (
    AlreadyIssuedError,
    BoardError,
    CancelledError,
    CapacityError,
    DecryptionError,
    EvaluatorError,
    FormatError,
    InternalError,
    InvalidInputError,
    MismatchError,
    NeedsResumeError,
    NotPublishedError,
    PassphraseError,
    RevokedError,
    RhibeError,
    SignInError,
    SignatureError,
    StorageError,
    UnknownChildError,
    VerificationError,
)
from rhibe._files import (
    Reader,
    Writer,
)
from rhibe._rhibe import (
    Authority,
    Board,
    DecryptionKey,
    Decryptor,
    Derivation,
    DeviceKey,
    DeviceRequest,
    Encryptor,
    EvaluatorKey,
    Grant,
    Keyring,
    OpenedBatch,
    PrivateKey,
    PublicParams,
    Quorum,
    RemoteEvaluator,
    UpdateKey,
    inspect,
    login,
)
from rhibe._values import (
    Batch,
    Child,
    Evaluator,
    Event,
    Holding,
    Identity,
    Info,
    Message,
    Origin,
    Request,
    Status,
    SyncReport,
)
from rhibe._warnings import (
    AlreadyPublishedWarning,
    AlreadyRevokedWarning,
    DoubtfulPeriodWarning,
    EndDateWarning,
    MendedWarning,
    PassedOverWarning,
    RestoredWarning,
    ReusedNameWarning,
    RhibeWarning,
    SimilarNameWarning,
    StillHoldsWarning,
    UnloggedWarning,
)

__all__ = [
    "AlreadyIssuedError",
    "AlreadyPublishedWarning",
    "AlreadyRevokedWarning",
    "Authority",
    "Batch",
    "Board",
    "BoardError",
    "CancelledError",
    "CapacityError",
    "Child",
    "DecryptionError",
    "DecryptionKey",
    "Decryptor",
    "Derivation",
    "DeviceKey",
    "DeviceRequest",
    "DoubtfulPeriodWarning",
    "Encryptor",
    "EndDateWarning",
    "Evaluator",
    "EvaluatorError",
    "EvaluatorKey",
    "Event",
    "FormatError",
    "Grant",
    "Holding",
    "Identity",
    "Info",
    "InternalError",
    "InvalidInputError",
    "Keyring",
    "MendedWarning",
    "Message",
    "MismatchError",
    "NeedsResumeError",
    "NotPublishedError",
    "OpenedBatch",
    "Origin",
    "PassedOverWarning",
    "PassphraseError",
    "PrivateKey",
    "PublicParams",
    "Quorum",
    "Reader",
    "RemoteEvaluator",
    "Request",
    "RestoredWarning",
    "ReusedNameWarning",
    "RevokedError",
    "RhibeError",
    "RhibeWarning",
    "SignInError",
    "SignatureError",
    "SimilarNameWarning",
    "Status",
    "StillHoldsWarning",
    "StorageError",
    "SyncReport",
    "UnknownChildError",
    "UnloggedWarning",
    "UpdateKey",
    "VerificationError",
    "Writer",
    "inspect",
    "login",
]
# [[[end]]]

__version__: str = _VERSION
