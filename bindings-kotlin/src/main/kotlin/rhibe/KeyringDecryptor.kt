package rhibe

import rhibe.bridge.NativeBytes
import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeScouted
import java.io.InputStream
import java.io.OutputStream
import java.nio.ByteBuffer
import java.util.concurrent.CancellationException

/** A [Decryptor] that finds its own key. The message is whole only once [finish] has returned. */
class KeyringDecryptor internal constructor(
    native: NativeScouted,
    private val driver: Driver,
) : AutoCloseable {
    private val handle: Handle<NativeScouted> = Handle(native, "decryptor")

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

    internal fun open(
        ciphertext: ByteArray,
        sender: String?,
        since: ULong?,
    ): OpenedMessage =
        use {
            handle.borrow {
                it.decryptor.opened(sender, since) { take(ciphertext, 0, ciphertext.size, NativeDecryptor::openAll) }
            }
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
            suspending { updateBlocking(ciphertext, offset, length) }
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
    ): ByteArray = take(ciphertext, offset, length, NativeDecryptor::update)

    internal fun take(
        ciphertext: ByteArray,
        offset: Int,
        length: Int,
        open: NativeDecryptor.(ByteBuffer) -> NativeBytes,
    ): ByteArray =
        handle.borrow { native ->
            lending(ciphertext, offset, length) { piece ->
                native.scout.see(piece)?.let(driver::run)
                native.decryptor.open(piece).take()
            }
        }

    /** Checks that the ciphertext ends here, and returns the rest of the plaintext. */
    fun finish(): ByteArray = handle.borrow { it.decryptor.finish().take() }

    /** Abandons an unfinished stream. It does not [finish] it. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "KeyringDecryptor"
}
