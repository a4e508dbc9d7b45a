package rhibe

import rhibe.bridge.NativeReencryption
import rhibe.bridge.NativeStep
import java.io.ByteArrayOutputStream
import java.io.InputStream
import java.io.OutputStream

/**
 * Choices for [Keyring.reencrypt]. It needs [after], other recipients, or another system. Each method sets one, and
 * returns this object.
 */
class ReencryptOptions {
    private var after: ULong? = null
    private var to: List<String>? = null
    private var armor: Boolean? = null
    private var dropSignature: Boolean = false
    private var allowUnreadable: Boolean = false
    private var board: Board? = null
    private var keyring: Keyring? = null

    /** The last period that the leaver can read. It must be over. */
    @JvmSynthetic
    fun after(period: ULong): ReencryptOptions = also { after = period }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("after")
    fun afterForJava(period: Long): ReencryptOptions = after(period.unsigned())

    /** These recipients, in place of the ciphertext's. */
    fun recipients(identities: Iterable<String>): ReencryptOptions = also { to = identities.checked() }

    /** Writes for the system of this keyring, which must be able to open the result. */
    fun toKeyring(keyring: Keyring): ReencryptOptions = toBoard(keyring.board).also { it.keyring = keyring }

    /** Writes for the system of this board. With no key there, it needs [allowUnreadable]. */
    fun toBoard(board: Board): ReencryptOptions =
        also {
            it.board = board
            keyring = null
        }

    /** Whether to write text. The default is the ciphertext's own form. */
    fun armor(armor: Boolean): ReencryptOptions = also { it.armor = armor }

    /** Takes a signed ciphertext too. The result is unsigned. */
    fun dropSignature(dropSignature: Boolean): ReencryptOptions = also { it.dropSignature = dropSignature }

    /** Writes even what your own keys cannot open. */
    fun allowUnreadable(allowUnreadable: Boolean): ReencryptOptions = also { it.allowUnreadable = allowUnreadable }

    /** What reaches the new board. */
    internal fun network(own: Network): Network =
        keyring?.network ?: Network(board?.transport ?: own.transport, own.evaluator)

    internal fun <R> lend(call: (NativeReencryption) -> R): R {
        val native = NativeReencryption(after, to, board?.native, null, armor, dropSignature, allowUnreadable)
        return keyring?.handle?.borrow { call(native.copy(keyring = it)) } ?: call(native)
    }
}

internal fun Keyring.move(
    source: InputStream,
    sink: OutputStream,
    options: ReencryptOptions,
    aad: ByteArray,
): Boolean =
    decryptor(aad).use { opening ->
        val (params, start) = board.senderParamsBlocking() to ByteArrayOutputStream()
        val file = FileAdapter { _, count -> source.piece(count).also(start::write) }
        val begin = {
            file.during {
                handle.borrow { keyring ->
                    opening.handle.borrow { stream ->
                        lending(aad) { aad ->
                            options.lend { keyring.beginReencrypt(params.native, stream.decryptor, file, aad, it) }
                        }
                    }
                }
            }
        }
        val native = Call(options.network(network), begin) { (it as NativeStep.Encryptor).encryptor }.block()
        val taken = start.toByteArray()
        if (native == null) {
            sink.write(taken)
            pour(source, sink, { piece, _, length -> piece.copyOf(length) }) { NO_BYTES }
        } else {
            Encryptor(native).use { sealing -> join(taken, source, sink, opening, sealing) }
        }
        native != null
    }

private fun InputStream.piece(count: Int): ByteArray = ByteArray(count).let { it.copyOf(maxOf(0, read(it))) }

private fun join(
    start: ByteArray,
    source: InputStream,
    sink: OutputStream,
    opening: KeyringDecryptor,
    sealing: Encryptor,
) {
    fun seal(plaintext: ByteArray): ByteArray =
        try {
            sealing.update(plaintext)
        } finally {
            plaintext.fill(0)
        }
    sink.write(seal(opening.updateBlocking(start)))
    pour(source, sink, { piece, offset, length -> seal(opening.updateBlocking(piece, offset, length)) }) {
        seal(opening.finish()) + sealing.finish()
    }
}
