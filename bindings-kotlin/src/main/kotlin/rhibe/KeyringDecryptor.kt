package rhibe

import rhibe.bridge.NativeBytes
import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeKeyringDecryptor
import rhibe.bridge.NativeTask
import java.io.InputStream
import java.io.OutputStream
import java.nio.ByteBuffer
import java.nio.channels.SeekableByteChannel
import java.util.concurrent.CancellationException

private const val SLICE: Int = 4096

/** A [Decryptor] that finds its own key. The message is whole only once [finish] has returned. */
class KeyringDecryptor internal constructor(
    native: NativeKeyringDecryptor,
    private val network: Network,
) : AutoCloseable {
    internal val handle: Handle<NativeKeyringDecryptor> = Handle(native, "decryptor")

    @Volatile private var hasKey: Boolean = false

    /**
     * Makes it fail, before any plaintext, unless [sender] signed the message. Call it first.
     * [since] is the oldest period whose signatures count, and by default the previous one.
     */
    fun expectSender(
        sender: String,
        since: ULong? = null,
    ): Unit = handle.borrow { it.decryptor.beginOpening(sender.checked(), since) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("expectSender")
    @JvmOverloads
    fun expectSenderForJava(
        sender: String,
        since: Long? = null,
    ): Unit = expectSender(sender, since?.unsigned())

    /**
     * Makes it fail, before any plaintext, unless the message was written to [recipient]. Call it first.
     * A key also opens mail to the names below it, which may have been passed on.
     */
    fun expectRecipient(recipient: String): Unit = handle.borrow { it.decryptor.expectRecipient(recipient.checked()) }

    internal inline fun open(
        sender: String?,
        since: ULong?,
        decrypt: KeyringDecryptor.() -> ByteArray,
    ): OpenedMessage {
        handle.borrow { it.decryptor.beginOpening(sender?.checked(), since) }
        return OpenedMessage(decrypt(), Origin(handle.borrow { it.decryptor.origin() }))
    }

    internal fun open(
        source: InputStream,
        sink: OutputStream,
        sender: String?,
        since: ULong?,
    ): Origin =
        use {
            handle.borrow { it.decryptor.origin(sender, since) { pour(source, sink, ::updateBlocking, ::finish) } }
        }

    /** Takes more ciphertext, and returns whatever plaintext has passed its check, perhaps none. Cancelling closes it. */
    @JvmSynthetic
    suspend fun update(
        ciphertext: ByteArray,
        offset: Int = 0,
        length: Int = ciphertext.size - offset,
    ): ByteArray =
        try {
            take(ciphertext, offset, length, NativeDecryptor::update).await()
        } catch (cancelled: CancellationException) {
            // This piece's plaintext may have been dropped, and the rest must not pass for the whole.
            close()
            throw cancelled
        }

    @JvmOverloads
    fun updateBlocking(
        ciphertext: ByteArray,
        offset: Int = 0,
        length: Int = ciphertext.size - offset,
    ): ByteArray = take(ciphertext, offset, length, NativeDecryptor::update).block()

    internal fun whole(ciphertext: ByteArray): Call<ByteArray> =
        take(ciphertext, 0, ciphertext.size, NativeDecryptor::openAll)

    internal fun reader(
        source: SeekableByteChannel,
        sender: String?,
        since: ULong?,
    ): Call<SeekReader> {
        val starts = (0 until source.size() step SLICE.toLong()).asSequence().takeWhile { !hasKey }
        val begin = { starts.map { source.bytes(it, SLICE) }.firstNotNullOfOrNull { prefetch(it, 0, it.size) } }
        return Call(network, begin) { handle.borrow { SeekReader(it.decryptor, source, sender, since) } }
    }

    private fun take(
        ciphertext: ByteArray,
        offset: Int,
        length: Int,
        open: NativeDecryptor.(ByteBuffer) -> NativeBytes,
    ): Call<ByteArray> =
        Call(network, { prefetch(ciphertext, offset, length) }) {
            handle.borrow { native -> lending(ciphertext, offset, length) { native.decryptor.open(it).take() } }
        }

    /** The task that finds the key. It goes by slices, since only the start is needed. */
    private fun prefetch(
        ciphertext: ByteArray,
        offset: Int,
        length: Int,
    ): NativeTask? {
        ciphertext.checkRange(offset, length)
        for (start in 0 until length step SLICE) {
            if (hasKey) break
            val state =
                handle.borrow {
                    lending(
                        ciphertext,
                        offset + start,
                        minOf(SLICE, length - start),
                        it.prefetch::update,
                    )
                }
            hasKey = state.hasKey
            if (state.task != null) return state.task
        }
        return null
    }

    /** Checks that the ciphertext ends here, and returns the rest of the plaintext. */
    fun finish(): ByteArray = handle.borrow { it.decryptor.finish().take() }

    /** Abandons an unfinished stream. It does not [finish] it. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "KeyringDecryptor"
}
