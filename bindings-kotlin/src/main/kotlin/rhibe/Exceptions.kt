package rhibe

import rhibe.bridge.NativeException

/**
 * A failure, with a message that says what to do next and holds no secret.
 *
 * @property kind the name that every language uses, such as `invalid-input`.
 */
open class RhibeException internal constructor(
    val kind: String,
    override val message: String,
    cause: Throwable? = null,
) : RuntimeException(message, cause)

/**
 * The identity, or one of its ancestors, is revoked in this period.
 *
 * @property level the depth of the revoked identity: 1 is a child of the root.
 */
class RevokedException internal constructor(
    message: String,
    val level: Int,
) : RhibeException("revoked", message)

/**
 * Two objects do not belong together.
 *
 * @property subject what differs: `system`, `authority`, `identity` or `period`.
 * @property expected the value that the call needed.
 * @property found the value that it was given.
 */
class MismatchException internal constructor(
    message: String,
    val subject: String,
    val expected: String,
    val found: String,
) : RhibeException("mismatch", message)

/** The evaluator failed or sent a malformed reply. What your own evaluator threw is the cause. */
class EvaluatorException internal constructor(
    message: String,
    cause: Throwable? = null,
) : RhibeException("evaluator", message, cause)

/** The board could not be reached, refused, or has a wrong file. What the transport threw is the cause. */
class BoardException internal constructor(
    message: String,
    cause: Throwable? = null,
) : RhibeException("board", message, cause)

/** The key service could not be reached, or refused. What the transport threw is the cause. */
class SignInException internal constructor(
    message: String,
    cause: Throwable? = null,
) : RhibeException("sign-in", message, cause)

// [[[cog errors.kotlin() ]]]

/** The ciphertext was altered or cut short, or the associated data differs. */
class DecryptionException internal constructor(
    message: String,
) : RhibeException("decryption", message)

/** The bytes are damaged, or are not the expected kind of object. */
class FormatException internal constructor(
    message: String,
) : RhibeException("format", message)

/** An argument is missing, malformed or past a limit. */
class InvalidInputException internal constructor(
    message: String,
) : RhibeException("invalid-input", message)

/** The name already holds a live key. */
class AlreadyIssuedException internal constructor(
    message: String,
) : RhibeException("already-issued", message)

/** The authority has no such child. */
class UnknownChildException internal constructor(
    message: String,
) : RhibeException("unknown-child", message)

/** The authority has used all its indexes. */
class CapacityException internal constructor(
    message: String,
) : RhibeException("capacity", message)

/** A derived key failed its check: the update is forged, or the evaluator lied. */
class VerificationException internal constructor(
    message: String,
) : RhibeException("verification", message)

/** A file, database or stream could not be read or written. */
class StorageException internal constructor(
    message: String,
) : RhibeException("storage", message)

/** A progress callback asked to stop. */
class CancelledException internal constructor(
    message: String,
) : RhibeException("cancelled", message)

/** The system gave no randomness, or the library has a bug. */
class InternalException internal constructor(
    message: String,
) : RhibeException("internal", message)

/** The board lacks this period: its authority is late, or has itself been revoked. */
class NotPublishedException internal constructor(
    message: String,
) : RhibeException("not-published", message)

/** The authority is a restored or a second copy, and publishes nothing until it is resumed. */
class NeedsResumeException internal constructor(
    message: String,
) : RhibeException("needs-resume", message)

/** The signature is missing, does not hold, is someone else's, or is not of a recent period. */
class SignatureException internal constructor(
    message: String,
) : RhibeException("signature", message)

/** The key or the authority is locked, and its passphrase is missing or wrong. */
class PassphraseException internal constructor(
    message: String,
) : RhibeException("passphrase", message)

private fun NativeException.Failure.byKind(): RhibeException =
    when (kind) {
        "decryption" -> DecryptionException(text)
        "format" -> FormatException(text)
        "invalid-input" -> InvalidInputException(text)
        "already-issued" -> AlreadyIssuedException(text)
        "unknown-child" -> UnknownChildException(text)
        "capacity" -> CapacityException(text)
        "evaluator" -> EvaluatorException(text)
        "verification" -> VerificationException(text)
        "storage" -> StorageException(text)
        "cancelled" -> CancelledException(text)
        "internal" -> InternalException(text)
        "not-published" -> NotPublishedException(text)
        "board" -> BoardException(text)
        "needs-resume" -> NeedsResumeException(text)
        "signature" -> SignatureException(text)
        "passphrase" -> PassphraseException(text)
        "sign-in" -> SignInException(text)
        else -> RhibeException(kind, text)
    }

// [[[end]]]

internal fun NativeException.toPublic(): RhibeException {
    this as NativeException.Failure
    level?.let { return RevokedException(text, it.toInt()) }
    mismatch?.let { return MismatchException(text, it.subject, it.expected, it.found) }
    return byKind()
}
