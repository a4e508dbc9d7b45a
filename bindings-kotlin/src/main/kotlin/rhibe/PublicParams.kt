package rhibe

import rhibe.bridge.NativeParams
import rhibe.bridge.NativeSettings
import rhibe.bridge.NativeStep
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream
import java.nio.channels.SeekableByteChannel
import java.time.Instant

/**
 * A system's public parameters. Load them once, and share them between threads.
 *
 * They are the root of trust: get them, or their [fingerprint], over a channel that you trust.
 */
class PublicParams internal constructor(
    internal val native: NativeParams,
) {
    private val settings: NativeSettings = native.settings()

    /** The scheme and backend, such as `history-free/assisted`. */
    val suite: String get() = settings.suite

    /** The hash that names this system in every object, as 64 hex digits. */
    val fingerprint: String get() = settings.fingerprint

    /** How many keys each authority can issue before it must grow. */
    val capacity: ULong get() = settings.capacity

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getCapacity")
    val capacityForJava: Long get() = capacity.toLong()

    /** The most names in an identity. */
    val maxDepth: Int get() = settings.maxDepth.toInt()

    /** The length of a period. */
    val periodSeconds: ULong get() = settings.periodSeconds

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriodSeconds")
    val periodSecondsForJava: Long get() = periodSeconds.toLong()

    /** Whether `Alice` and `alice` are different names. */
    val caseSensitive: Boolean get() = settings.caseSensitive

    /** Whether these are sender parameters, which cannot issue, update, derive or delegate. */
    val isSenderOnly: Boolean get() = settings.senderOnly

    /** The binary form. */
    fun toBytes(): ByteArray = native.toBytes().take()

    /** The text form. */
    fun toArmor(): String = native.toArmor().takeText()

    /** The part that encrypts and decrypts. Its size does not depend on the capacity. */
    fun senderParams(): PublicParams = PublicParams(native.senderParams())

    /** The period that holds a Unix time, in seconds and not milliseconds. */
    fun periodAt(epochSeconds: Long): ULong = bridged { native.periodAt(epochSeconds) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("periodAt")
    fun periodAtForJava(epochSeconds: Long): Long = periodAt(epochSeconds).toLong()

    /** The period that holds an instant. */
    @JvmName("periodAt")
    @NeedsJavaTime
    fun periodAt(time: Instant): ULong = periodAt(time.epochSecond)

    /** The Unix time at which a period starts, in seconds. It ends when the next one starts. */
    fun periodStart(period: ULong): Long = bridged { native.periodStart(period) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("periodStart")
    fun periodStartForJava(period: Long): Long = periodStart(period.unsigned())

    /** The period that holds this moment. */
    fun currentPeriod(): ULong = bridged { native.currentPeriod() }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("currentPeriod")
    fun currentPeriodForJava(): Long = currentPeriod().toLong()

    /** An identity as this system spells it. Every call that takes one applies this rule. */
    fun normalize(identity: String): String = bridged { native.normalize(identity.checked()) }

    /**
     * Encrypts to one identity, for one period.
     *
     * @param aad associated data: not stored, and needed again to decrypt.
     * @param armor whether the ciphertext is ASCII text. Decryption takes either form.
     */
    fun encrypt(
        to: String,
        period: ULong,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray {
        val identity = to.checked().toByteArray()
        val size = identity.size.toLong() + aad.size + plaintext.size
        return outsideHeap(size) { packed ->
            packed
                .duplicate()
                .put(identity)
                .put(aad)
                .put(plaintext)
            native.encryptPacked(packed, identity.size.toUInt(), aad.size.toUInt(), period, armor)
        }.take()
    }

    /** Encrypts to several identities. All of them can be read from the ciphertext. */
    fun encrypt(
        to: Iterable<String>,
        period: ULong,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray =
        lending(plaintext) { message ->
            lending(aad) { native.encrypt(to.checked(), period, message, it, armor) }
        }.take()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("encrypt")
    @JvmOverloads
    fun encryptForJava(
        to: String,
        period: Long,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = encrypt(to, period.unsigned(), plaintext, aad, armor)

    @SinceKotlin(JAVA_ONLY)
    @JvmName("encrypt")
    @JvmOverloads
    fun encryptForJava(
        to: Iterable<String>,
        period: Long,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = encrypt(to, period.unsigned(), plaintext, aad, armor)

    @SinceKotlin(JAVA_ONLY)
    @JvmName("encrypt")
    @NeedsJavaTime
    @JvmOverloads
    fun encryptForJava(
        to: String,
        time: Instant,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = encrypt(to, periodAt(time), plaintext, aad, armor)

    /** Starts an encryption to one identity that takes its plaintext a piece at a time. */
    fun encryptor(
        to: String,
        period: ULong,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor = encryptor(listOf(to), period, aad, armor)

    /** Starts an encryption to several identities that takes its plaintext a piece at a time. */
    fun encryptor(
        to: Iterable<String>,
        period: ULong,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor = Encryptor(lending(aad) { native.encryptor(to.checked(), period, it, armor) })

    @SinceKotlin(JAVA_ONLY)
    @JvmName("encryptor")
    @JvmOverloads
    fun encryptorForJava(
        to: String,
        period: Long,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor = encryptor(to, period.unsigned(), aad, armor)

    @SinceKotlin(JAVA_ONLY)
    @JvmName("encryptor")
    @JvmOverloads
    fun encryptorForJava(
        to: Iterable<String>,
        period: Long,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor = encryptor(to, period.unsigned(), aad, armor)

    /** Encrypts all of [source] into [sink], in constant memory. It flushes [sink], and closes neither. */
    @JvmSynthetic
    suspend fun encryptStream(
        to: Iterable<String>,
        period: ULong,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Unit = suspending { encryptor(to, period, aad, armor).pour(source, sink) }

    @JvmOverloads
    @Throws(IOException::class)
    fun encryptStreamBlocking(
        to: Iterable<String>,
        period: Long,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Unit = encryptor(to, period.unsigned(), aad, armor).pour(source, sink)

    /** Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor. */
    @JvmOverloads
    fun decrypt(
        key: DecryptionKey,
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
    ): ByteArray =
        lending(ciphertext) { message ->
            lending(aad) { data -> key.handle.borrow { native.decrypt(it, message, data) } }
        }.take()

    /** Starts a decryption that takes its ciphertext a piece at a time. */
    @JvmOverloads
    fun decryptor(
        key: DecryptionKey,
        aad: ByteArray = NO_BYTES,
    ): Decryptor = Decryptor(lending(aad) { data -> key.handle.borrow { native.decryptor(it, data) } })

    /**
     * Decrypts all of [source] into [sink], in constant memory. It flushes [sink], and closes neither.
     *
     * Only checked chunks are written. After an exception they are an incomplete message: discard them.
     */
    @JvmSynthetic
    suspend fun decryptStream(
        key: DecryptionKey,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
    ): Unit = suspending { decryptStreamBlocking(key, source, sink, aad) }

    @JvmOverloads
    @Throws(IOException::class)
    fun decryptStreamBlocking(
        key: DecryptionKey,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
    ): Unit = decryptor(key, aad).use { pour(source, sink, it::update, it::finish) }

    /** Encrypts for the signer's period, and signs in its name. Only recipients learn that. */
    @JvmOverloads
    fun encrypt(
        to: Iterable<String>,
        signer: DecryptionKey,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = encryptor(to, signer, aad, armor).use { it.sealAll(plaintext) }

    /** The same, a piece at a time. */
    @JvmOverloads
    fun encryptor(
        to: Iterable<String>,
        signer: DecryptionKey,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Encryptor =
        Encryptor(
            lending(aad) { data ->
                signer.handle.borrow {
                    native.signedEncryptor(to.checked(), it, data, armor)
                }
            },
        )

    /** The same, for all of [source]. */
    @JvmSynthetic
    suspend fun encryptStream(
        to: Iterable<String>,
        signer: DecryptionKey,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Unit = suspending { encryptStreamBlocking(to, signer, source, sink, aad, armor) }

    @Throws(IOException::class)
    @JvmOverloads
    fun encryptStreamBlocking(
        to: Iterable<String>,
        signer: DecryptionKey,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): Unit = encryptor(to, signer, aad, armor).pour(source, sink)

    /**
     * Decrypts, and says who signed. With [sender], it fails unless that name did.
     *
     * A revoked key still signs for earlier periods, so a signature from before [since] throws [SignatureException].
     * The default is the previous period.
     */
    fun open(
        key: DecryptionKey,
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: ULong? = null,
    ): OpenedMessage = decryptor(key, aad).open(ciphertext, sender, since)

    @SinceKotlin(JAVA_ONLY)
    @JvmName("open")
    @JvmOverloads
    fun openForJava(
        key: DecryptionKey,
        ciphertext: ByteArray,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: Long? = null,
    ): OpenedMessage = open(key, ciphertext, aad, sender, since?.unsigned())

    /**
     * Opens all of [source], such as a `FileChannel`, to be read at any offset. It moves its position, and never closes it.
     * [sender] and [since] are those of [open], but with neither, a signature of any period opens.
     */
    @JvmSynthetic
    fun reader(
        key: DecryptionKey,
        source: SeekableByteChannel,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: ULong? = null,
    ): SeekReader = decryptor(key, aad).reader(source, sender, since)

    @SinceKotlin(JAVA_ONLY)
    @JvmName("reader")
    @JvmOverloads
    @Throws(IOException::class)
    fun readerForJava(
        key: DecryptionKey,
        source: SeekableByteChannel,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: Long? = null,
    ): SeekReader = reader(key, source, aad, sender, since?.unsigned())

    /**
     * Encrypts many cells for the cost of one message. Null stays null.
     *
     * Only [aad], which has one item for each cell, ties a record to its row. Lengths show. Any reader can forge records,
     * so a batch cannot be signed.
     */
    @JvmSynthetic
    fun encryptBatch(
        to: Iterable<String>,
        period: ULong,
        cells: List<ByteArray?>,
        aad: List<ByteArray>? = null,
    ): Batch =
        Batch(packing(cells, aad) { list, ids, hasIds -> native.encryptBatch(to.checked(), period, list, ids, hasIds) })

    @SinceKotlin(JAVA_ONLY)
    @JvmName("encryptBatch")
    @JvmOverloads
    fun encryptBatchForJava(
        to: Iterable<String>,
        period: Long,
        cells: List<ByteArray?>,
        aad: List<ByteArray>? = null,
    ): Batch = encryptBatch(to, period.unsigned(), cells, aad)

    /** Opens a batch's header, with the key of a recipient or of its ancestor. */
    fun openBatch(
        key: DecryptionKey,
        header: ByteArray,
    ): OpenedBatch = OpenedBatch(key.handle.borrow { own -> lending(header) { native.openBatch(own, it) } })

    /** [open], as [decryptStream] reads and writes. */
    @JvmSynthetic
    suspend fun openStream(
        key: DecryptionKey,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: ULong? = null,
    ): Origin = suspending { decryptor(key, aad).open(source, sink, sender, since) }

    @Throws(IOException::class)
    @JvmOverloads
    fun openStreamBlocking(
        key: DecryptionKey,
        source: InputStream,
        sink: OutputStream,
        aad: ByteArray = NO_BYTES,
        sender: String? = null,
        since: Long? = null,
    ): Origin = decryptor(key, aad).open(source, sink, sender, since?.unsigned())

    /** Signs [data] in the key's name, for its period. Every ancestor of that name can do so too. */
    @JvmOverloads
    fun sign(
        key: DecryptionKey,
        data: ByteArray,
        armor: Boolean = false,
    ): ByteArray = native.sign(key, armor) { take(data) }

    /** The same, for all of [source]. */
    @JvmSynthetic
    suspend fun signStream(
        key: DecryptionKey,
        source: InputStream,
        armor: Boolean = false,
    ): ByteArray = suspending { signStreamBlocking(key, source, armor) }

    @Throws(IOException::class)
    @JvmOverloads
    fun signStreamBlocking(
        key: DecryptionKey,
        source: InputStream,
        armor: Boolean = false,
    ): ByteArray = native.sign(key, armor) { take(source) }

    /**
     * Throws [SignatureException] unless [sender] signed [data], and returns the period of the signature.
     * [since] is the oldest period whose signatures count, and by default the previous one.
     */
    fun verify(
        signature: ByteArray,
        data: ByteArray,
        sender: String,
        since: ULong? = null,
    ): ULong = native.verify(signature, sender, since) { take(data) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("verify")
    @JvmOverloads
    fun verifyForJava(
        signature: ByteArray,
        data: ByteArray,
        sender: String,
        since: Long? = null,
    ): Long = verify(signature, data, sender, since?.unsigned()).toLong()

    /** The same, for all of [source]. */
    @JvmSynthetic
    suspend fun verifyStream(
        signature: ByteArray,
        source: InputStream,
        sender: String,
        since: ULong? = null,
    ): ULong = suspending { native.verify(signature, sender, since) { take(source) } }

    @Throws(IOException::class)
    @JvmOverloads
    fun verifyStreamBlocking(
        signature: ByteArray,
        source: InputStream,
        sender: String,
        since: Long? = null,
    ): Long = native.verify(signature, sender, since?.unsigned()) { take(source) }.toLong()

    /**
     * The decryption key for the update's period. Suites with no evaluator ignore [evaluator].
     *
     * @throws RevokedException if the key or an ancestor is revoked.
     */
    @JvmOverloads
    fun derive(
        key: PrivateKey,
        update: UpdateKey,
        evaluator: Evaluator? = null,
    ): DecryptionKey {
        if (evaluator is Quorum) {
            val begin = { key.handle.borrow { native.beginDeriveAsking(it, update.native, evaluator.native) } }
            return DecryptionKey(evaluator.block<NativeStep.Key>(begin).key)
        }
        return Callbacks.during { callbacks ->
            DecryptionKey(key.handle.borrow { native.derive(it, update.native, callbacks.of(evaluator)) })
        }
    }

    /** The same, on a background thread, for an evaluator on the network. */
    @JvmSynthetic
    suspend fun deriveAsking(
        key: PrivateKey,
        update: UpdateKey,
        evaluator: Evaluator?,
    ): DecryptionKey = suspending { derive(key, update, evaluator) }

    /** The first half of [derive], for an app that reaches its evaluator in a coroutine. */
    fun beginDerive(
        key: PrivateKey,
        update: UpdateKey,
    ): Derivation = Derivation(key.handle.borrow { native.beginDerive(it, update.native) })

    /** Narrows a decryption key to a descendant, for the same period. No revocation list is read. */
    fun delegate(
        key: DecryptionKey,
        descendant: String,
    ): DecryptionKey = DecryptionKey(key.handle.borrow { native.delegate(it, descendant.checked()) })

    override fun toString(): String = "PublicParams(suite=$suite, fingerprint=$fingerprint)"

    companion object {
        /** Loads full or sender parameters, binary or armored. */
        @JvmStatic
        fun fromBytes(data: ByteArray): PublicParams = PublicParams(lending(data, NativeParams::fromBytes))
    }
}
