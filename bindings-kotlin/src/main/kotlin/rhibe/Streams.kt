package rhibe

import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeEncryptor
import java.io.InputStream
import java.io.OutputStream
import java.nio.channels.SeekableByteChannel

/** An encryption in progress. The ciphertext is incomplete until [finish]. */
class Encryptor internal constructor(
    native: NativeEncryptor,
) : AutoCloseable {
    private val handle: Handle<NativeEncryptor> = Handle(native, "encryptor")

    /** Takes more plaintext, and returns whatever ciphertext is ready, perhaps none. */
    @JvmOverloads
    fun update(
        plaintext: ByteArray,
        offset: Int = 0,
        length: Int = plaintext.size - offset,
    ): ByteArray = handle.borrow { lending(plaintext, offset, length, it::update).take() }

    internal fun sealAll(plaintext: ByteArray): ByteArray = handle.borrow { lending(plaintext, it::sealAll).take() }

    internal fun pour(
        source: InputStream,
        sink: OutputStream,
    ): Unit = use { pour(source, sink, ::update, ::finish) }

    /** Returns the rest of the ciphertext. */
    fun finish(): ByteArray = handle.borrow { it.finish().take() }

    /** Abandons an unfinished stream. It does not [finish] it. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "Encryptor"
}

/** A decryption in progress. The message is whole only once [finish] has returned. */
class Decryptor internal constructor(
    native: NativeDecryptor,
) : AutoCloseable {
    private val handle: Handle<NativeDecryptor> = Handle(native, "decryptor")

    /**
     * Makes it fail, before any plaintext, unless [sender] signed the message. Call it first.
     * [since] is the oldest period whose signatures count, and by default the previous one.
     */
    fun expectSender(
        sender: String,
        since: ULong? = null,
    ): Unit = handle.borrow { it.beginOpening(sender.checked(), since) }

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
    fun expectRecipient(recipient: String): Unit = handle.borrow { it.expectRecipient(recipient.checked()) }

    internal fun open(
        ciphertext: ByteArray,
        sender: String?,
        since: ULong?,
    ): OpenedMessage {
        var plaintext = NO_BYTES
        val origin =
            use {
                handle.borrow {
                    it.origin(sender, since) {
                        plaintext =
                            lending(ciphertext, it::openAll).take()
                    }
                }
            }
        return OpenedMessage(plaintext, origin)
    }

    internal fun open(
        source: InputStream,
        sink: OutputStream,
        sender: String?,
        since: ULong?,
    ): Origin = use { handle.borrow { it.origin(sender, since) { pour(source, sink, ::update, ::finish) } } }

    internal fun reader(
        source: SeekableByteChannel,
        sender: String?,
        since: ULong?,
    ): SeekReader = use { handle.borrow { SeekReader(it, source, sender, since) } }

    /** Takes more ciphertext, and returns whatever plaintext has passed its check, perhaps none. */
    @JvmOverloads
    fun update(
        ciphertext: ByteArray,
        offset: Int = 0,
        length: Int = ciphertext.size - offset,
    ): ByteArray = handle.borrow { lending(ciphertext, offset, length, it::update).take() }

    /** Checks that the ciphertext ends here, and returns the rest of the plaintext. */
    fun finish(): ByteArray = handle.borrow { it.finish().take() }

    /** Abandons an unfinished stream. It does not [finish] it. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "Decryptor"
}

/** Passes all of [source] through a stream. It zeroes each array that it is done with, and stops at an interrupt. */
internal fun pour(
    source: InputStream,
    sink: OutputStream?,
    update: (ByteArray, Int, Int) -> ByteArray,
    finish: () -> ByteArray,
) {
    fun write(bytes: ByteArray) =
        try {
            sink?.write(bytes)
        } finally {
            bytes.fill(0)
        }
    val piece = ByteArray(256 * 1024)
    try {
        while (true) {
            val length = source.read(piece)
            // After the read: a producer that was cancelled too may have closed its end, which is no end of the message.
            checkInterrupt()
            if (length < 0) break
            write(update(piece, 0, length))
        }
        write(finish())
        sink?.flush()
    } finally {
        piece.fill(0)
    }
}
