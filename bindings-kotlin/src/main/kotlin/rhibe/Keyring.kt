package rhibe

import rhibe.bridge.NativeBoard
import rhibe.bridge.NativeBytes
import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeKeyring
import rhibe.bridge.NativeReaderKey
import rhibe.bridge.NativeScouted
import rhibe.bridge.NativeStep
import java.io.File
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream
import java.nio.ByteBuffer
import java.util.concurrent.CancellationException

/**
 * A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks, derives, and
 * remembers the decryption key. Threads may share it.
 *
 * Each `suspend` function has a blocking twin, which throws [CancelledException] if its thread is interrupted.
 *
 * @param keys any keys of the board's system: old and new ones, or an ancestor's. It keeps copies.
 * @param evaluator replaces those that the board lists.
 * @param maxKeys how many decryption keys it remembers. The default is 128.
 * @param keyCache a folder that keeps them between runs, **in the clear**.
 */
class Keyring
    @JvmOverloads
    constructor(
        board: Board,
        keys: Iterable<ReaderKey>,
        evaluator: Evaluator? = null,
        maxKeys: Int? = null,
        keyCache: File? = null,
    ) : AutoCloseable {
        /** A keyring of one key. The board's address needs no fingerprint here. */
        constructor(address: String, key: ReaderKey) :
            this(Board(bridged { NativeBoard.unpinned(address.checked()) }, UrlConnectionTransport()), listOf(key))

        private val driver: Driver = Driver(board.transport, evaluator)
        private val handle: Handle<NativeKeyring> =
            borrowing(keys.toList()) {
                val native = NativeKeyring.of(board.native, it, evaluator != null, maxKeys?.toLong(), keyCache?.text())
                Handle(native, "keyring")
            }

        /** Its board, which has the fingerprint of its keys. */
        val board: Board = Board(handle.borrow { it.board() }, board.transport)

        /** Decrypts a binary or armored ciphertext, of any period. */
        @JvmSynthetic
        suspend fun decrypt(
            ciphertext: ByteArray,
            aad: ByteArray = NO_BYTES,
        ): ByteArray = suspending { decryptBlocking(ciphertext, aad) }

        @JvmOverloads
        fun decryptBlocking(
            ciphertext: ByteArray,
            aad: ByteArray = NO_BYTES,
        ): ByteArray = decryptor(aad).use { it.take(ciphertext, 0, ciphertext.size, NativeDecryptor::openAll) }

        /** As [PublicParams.decryptStream], for a ciphertext of any period. */
        @JvmSynthetic
        suspend fun decryptStream(
            source: InputStream,
            sink: OutputStream,
            aad: ByteArray = NO_BYTES,
        ): Unit = suspending { decryptStreamBlocking(source, sink, aad) }

        @JvmOverloads
        @Throws(IOException::class)
        fun decryptStreamBlocking(
            source: InputStream,
            sink: OutputStream,
            aad: ByteArray = NO_BYTES,
        ): Unit = decryptor(aad).use { pour(source, sink, it::updateBlocking, it::finish) }

        /** Starts a decryption that takes its ciphertext a piece at a time. */
        @JvmOverloads
        fun decryptor(aad: ByteArray = NO_BYTES): KeyringDecryptor =
            KeyringDecryptor(handle.borrow { lending(aad, it::decryptor) }, driver)

        /** A decryption key for [period], from whichever of its keys gives one. */
        @JvmSynthetic
        suspend fun key(period: ULong): DecryptionKey = suspending { find(period) }

        fun keyBlocking(period: Long): DecryptionKey = find(period.unsigned())

        private fun find(period: ULong): DecryptionKey =
            DecryptionKey((driver.run(handle.borrow { it.beginKey(period) }) as NativeStep.Key).key)

        /** Lets go of its keys now, and not at some later garbage collection. */
        override fun close(): Unit = handle.close()

        override fun toString(): String = "Keyring(board=${board.address})"
    }

/** Each key stays open until [call] returns. */
private fun <R> borrowing(
    keys: List<ReaderKey>,
    call: (List<NativeReaderKey>) -> R,
): R {
    val held = mutableListOf<Handle<*>>()
    try {
        val natives =
            keys.map { key ->
                when (key) {
                    is PrivateKey -> NativeReaderKey.LongTerm(key.handle.hold().also { held += key.handle })
                    is DecryptionKey -> NativeReaderKey.Saved(key.handle.hold().also { held += key.handle })
                }
            }
        return bridged { call(natives) }
    } finally {
        held.forEach { it.release() }
    }
}

/** A [Decryptor] that finds its own key. The message is whole only once [finish] has returned. */
class KeyringDecryptor internal constructor(
    native: NativeScouted,
    private val driver: Driver,
) : AutoCloseable {
    private val handle: Handle<NativeScouted> = Handle(native, "decryptor")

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
