package rhibe

import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeEncryptor

/** An encryption in progress. The ciphertext is incomplete until [finish]. */
class Encryptor internal constructor(
    native: NativeEncryptor,
) : AutoCloseable {
    private val handle: Handle<NativeEncryptor> = Handle(native, "encryptor")

    /** Takes more plaintext, and returns whatever ciphertext is ready, perhaps none. */
    fun update(
        plaintext: ByteArray,
        offset: Int = 0,
        length: Int = plaintext.size - offset,
    ): ByteArray = handle.borrow { lending(plaintext, offset, length, it::update).take() }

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

    /** Takes more ciphertext, and returns whatever plaintext has passed its check, perhaps none. */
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
