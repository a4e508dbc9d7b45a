package rhibe

import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeDigest
import rhibe.bridge.NativeOrigin
import rhibe.bridge.NativeParams
import java.io.InputStream

/** Who wrote a message, to whom, and when. */
class Origin internal constructor(
    private val native: NativeOrigin,
) {
    /** In whose name it is signed. **Anyone can write a message that has none.** */
    val sender: String? get() = native.sender

    /** The recipient for whom it was opened: the key's holder, or a descendant. */
    val recipient: String get() = native.recipient

    /** The period of the message, and of its signature. */
    @get:JvmName("getPeriod")
    val period: ULong get() = native.period

    override fun toString(): String = "Origin(sender=$sender, recipient=$recipient, period=$period)"
}

/** A message that has been opened. */
class OpenedMessage internal constructor(
    val plaintext: ByteArray,
    val origin: Origin,
) {
    override fun toString(): String = "OpenedMessage($origin)"
}

/** [decrypt] takes this stream to its end. */
internal fun NativeDecryptor.origin(
    sender: String?,
    since: ULong?,
    decrypt: () -> Unit,
): Origin {
    beginOpening(sender?.checked(), since)
    decrypt()
    return Origin(origin())
}

internal fun NativeDigest.take(data: ByteArray) = lending(data, ::update)

internal fun NativeDigest.take(source: InputStream) =
    pour(
        source,
        null,
        { piece, offset, length -> NO_BYTES.also { lending(piece, offset, length, ::update) } },
    ) { NO_BYTES }

private fun <R> hashing(
    data: NativeDigest.() -> Unit,
    call: (NativeDigest) -> R,
): R = NativeDigest.empty().use { call(it.apply(data)) }

internal fun NativeParams.sign(
    key: DecryptionKey,
    armor: Boolean,
    data: NativeDigest.() -> Unit,
): ByteArray = hashing(data) { digest -> key.handle.borrow { sign(it, digest, armor).take() } }

internal fun NativeParams.verify(
    signature: ByteArray,
    sender: String,
    since: ULong?,
    data: NativeDigest.() -> Unit,
): ULong = hashing(data) { digest -> lending(signature) { verify(it, digest, sender.checked(), since) } }
