package rhibe

import rhibe.bridge.NativeBoard
import rhibe.bridge.NativeKeyring
import rhibe.bridge.NativeReaderKey
import rhibe.bridge.NativeStep
import java.io.File
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream
import java.nio.channels.SeekableByteChannel

/**
 * A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks, derives, and
 * remembers the decryption key. Threads may share it.
 *
 * Each `suspend` function has a blocking twin, which throws [CancelledException] if its thread is interrupted.
 */
class Keyring private constructor(
    native: NativeKeyring,
    internal val network: Network,
    transport: BoardTransport,
) : AutoCloseable {
    /**
     * @param keys any keys of the board's system: old and new ones, or an ancestor's. It keeps copies.
     * @param evaluator replaces those that the board lists.
     * @param maxKeys how many decryption keys it remembers. The default is 128.
     * @param keyCache a folder that keeps them between runs, **in the clear**.
     */
    @JvmOverloads
    constructor(
        board: Board,
        keys: Iterable<ReaderKey>,
        evaluator: Evaluator? = null,
        maxKeys: Int? = null,
        keyCache: File? = null,
    ) : this(
        borrowing(keys.toList()) {
            NativeKeyring.of(board.native, it, evaluator?.toNative(), maxKeys?.toLong(), keyCache?.text())
        },
        Network(board.transport, evaluator),
        board.transport,
    )

    /** A keyring of one key. The board's address needs no fingerprint here. */
    constructor(address: String, key: ReaderKey) :
        this(
            Board(borrowing(listOf(key)) { NativeBoard.ofKey(address.checked(), it[0]) }, UrlConnectionTransport()),
            listOf(key),
        )

    internal val handle: Handle<NativeKeyring> = Handle(native, "keyring")

    /** Its board, which has the fingerprint of its keys. */
    val board: Board = Board(native.board(), transport)

    /** The same keyring, which signs as this one of its names, such as a team's. Close each. */
    fun signingAs(name: String): Keyring =
        Keyring(handle.borrow { it.signingAs(name.checked()) }, network, board.transport)

    /**
     * The same keyring, which fetches every update whole. Otherwise it asks for one node of a large `tree` update, from
     * which the host can learn the key's index. Close each.
     */
    fun withoutRanges(): Keyring = Keyring(handle.borrow { it.withoutRanges() }, network, board.transport)

    /** Decrypts a binary or armored ciphertext, of any period. */
    @JvmSynthetic
    suspend fun decrypt(
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
    ): ByteArray = suspending { atHand(ciphertext, aad) } ?: decryptor(aad).use { it.whole(ciphertext).await() }

    @JvmOverloads
    fun decryptBlocking(
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
    ): ByteArray = atHand(ciphertext, aad) ?: decryptor(aad).use { it.whole(ciphertext).block() }

    private fun atHand(
        ciphertext: ByteArray,
        aad: ByteArray,
    ): ByteArray? =
        lending(ciphertext) { message ->
            lending(aad) { data -> handle.borrow { it.decryptAtHand(message, data) } }
        }?.take()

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

    /** As [PublicParams.open], for a ciphertext of any period. */
    @JvmSynthetic
    suspend fun open(
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: ULong? = null,
    ): OpenedMessage = decryptor(aad).use { it.open(sender, since) { whole(ciphertext).await() } }

    @JvmOverloads
    fun openBlocking(
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: Long? = null,
    ): OpenedMessage = decryptor(aad).use { it.open(sender, since?.unsigned()) { whole(ciphertext).block() } }

    /** [open], as [decryptStream] reads and writes. */
    @JvmSynthetic
    suspend fun openStream(
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: ULong? = null,
    ): Origin = suspending { decryptor(aad).open(source, sink, sender, since) }

    @Throws(IOException::class)
    @JvmOverloads
    fun openStreamBlocking(
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: Long? = null,
    ): Origin = decryptor(aad).open(source, sink, sender, since?.unsigned())

    /** As [PublicParams.reader], for a ciphertext of any period. */
    @JvmSynthetic
    suspend fun reader(
        source: SeekableByteChannel,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: ULong? = null,
    ): SeekReader = decryptor(aad).use { it.reader(source, sender, since).await() }

    @Throws(IOException::class)
    @JvmOverloads
    fun readerBlocking(
        source: SeekableByteChannel,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: Long? = null,
    ): SeekReader = decryptor(aad).use { it.reader(source, sender, since?.unsigned()).block() }

    /** Opens a batch's header, of any period. */
    @JvmSynthetic
    suspend fun openBatch(header: ByteArray): OpenedBatch = opening(header).await()

    fun openBatchBlocking(header: ByteArray): OpenedBatch = opening(header).block()

    /** The task has fetched the parameters, so nothing blocks. */
    private fun opening(header: ByteArray): Call<OpenedBatch> =
        Call(network, { handle.borrow { lending(header, it::beginBatchKey) } }) { step ->
            DecryptionKey((step as NativeStep.Key).key).use { board.senderParamsBlocking().openBatch(it, header) }
        }

    /**
     * Encrypts all of [source] again into [sink], for the current period and under a new key. That takes it from a leaver
     * who has not copied it yet. It closes neither stream.
     *
     * It returns false for a ciphertext that needs no change, and copies that one unchecked. After an exception, discard
     * what was written.
     */
    @JvmSynthetic
    suspend fun reencrypt(
        source: InputStream,
        sink: OutputStream,
        options: ReencryptOptions,
        aad: ByteArray = NO_BYTES,
    ): Boolean = suspending { move(source, sink, options, aad) }

    @Throws(IOException::class)
    @JvmOverloads
    fun reencryptBlocking(
        source: InputStream,
        sink: OutputStream,
        options: ReencryptOptions,
        aad: ByteArray = NO_BYTES,
    ): Boolean = move(source, sink, options, aad)

    /** Encrypts as its board does. With [sign], the recipients learn that its keys' holder wrote it. */
    @JvmSynthetic
    suspend fun encrypt(
        to: Iterable<String>,
        plaintext: ByteArray,
        sign: Boolean = false,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = encryptor(to, sign, aad, armor).use { suspending { it.sealAll(plaintext) } }

    @JvmOverloads
    fun encryptBlocking(
        to: Iterable<String>,
        plaintext: ByteArray,
        sign: Boolean = false,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = encryptorBlocking(to, sign, aad, armor).use { it.sealAll(plaintext) }

    /** [encrypt], for all of [source]. It closes neither stream. */
    @JvmSynthetic
    suspend fun encryptStream(
        to: Iterable<String>,
        source: InputStream,
        sink: OutputStream,
        sign: Boolean = false,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Unit = encryptor(to, sign, aad, armor).use { suspending { it.pour(source, sink) } }

    @JvmOverloads
    @Throws(IOException::class)
    fun encryptStreamBlocking(
        to: Iterable<String>,
        source: InputStream,
        sink: OutputStream,
        sign: Boolean = false,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Unit = encryptorBlocking(to, sign, aad, armor).pour(source, sink)

    /** [encrypt], a piece at a time. */
    @JvmSynthetic
    suspend fun encryptor(
        to: Iterable<String>,
        sign: Boolean = false,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor = (if (sign) signing(to, aad, armor) else sending(board.senderParams(), to, aad, armor)).await()

    @JvmOverloads
    fun encryptorBlocking(
        to: Iterable<String>,
        sign: Boolean = false,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor =
        (if (sign) signing(to, aad, armor) else sending(board.senderParamsBlocking(), to, aad, armor)).block()

    private fun sending(
        params: PublicParams,
        to: Iterable<String>,
        aad: ByteArray,
        armor: Boolean,
    ): Call<Encryptor> = Call(network, { null }) { params.encryptor(to, params.currentPeriod(), aad, armor) }

    /** The task has fetched the parameters, so nothing blocks. */
    private fun signing(
        to: Iterable<String>,
        aad: ByteArray,
        armor: Boolean,
    ): Call<Encryptor> =
        withKey(null, true) { key -> key.use { board.senderParamsBlocking().encryptor(to, it, aad, armor) } }

    /** Starts a decryption that takes its ciphertext a piece at a time. */
    @JvmOverloads
    fun decryptor(aad: ByteArray = NO_BYTES): KeyringDecryptor =
        KeyringDecryptor(handle.borrow { lending(aad, it::decryptor) }, network)

    /** A decryption key for [period], from whichever of its keys gives one. To sign, use [signingKey]. */
    @JvmSynthetic
    suspend fun key(period: ULong): DecryptionKey = withKey(period, false) { it }.await()

    fun keyBlocking(period: Long): DecryptionKey = withKey(period.unsigned(), false) { it }.block()

    /**
     * [key], in the name that it signs as: that of all its keys, or the person's own if they are from a grant.
     * Otherwise it must be told, with [signingAs].
     */
    @JvmSynthetic
    suspend fun signingKey(period: ULong): DecryptionKey = withKey(period, true) { it }.await()

    fun signingKeyBlocking(period: Long): DecryptionKey = withKey(period.unsigned(), true) { it }.block()

    private fun <R> withKey(
        period: ULong?,
        forSigning: Boolean,
        work: (DecryptionKey) -> R,
    ): Call<R> =
        Call(
            network,
            { handle.borrow { it.beginKey(period, forSigning) } },
        ) { work(DecryptionKey((it as NativeStep.Key).key)) }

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
