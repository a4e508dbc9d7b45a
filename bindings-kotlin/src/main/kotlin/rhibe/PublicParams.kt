package rhibe

import rhibe.bridge.NativeDerivation
import rhibe.bridge.NativeParams
import rhibe.bridge.NativeSettings
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream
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

    private fun Encryptor.pour(
        source: InputStream,
        sink: OutputStream,
    ) = use { pour(source, sink, ::update, ::finish) }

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
    ): DecryptionKey =
        Callbacks.during { callbacks ->
            DecryptionKey(key.handle.borrow { native.derive(it, update.native, callbacks.of(evaluator)) })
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

/** A derivation that waits for the evaluator's reply. */
class Derivation internal constructor(
    native: NativeDerivation,
) : AutoCloseable {
    private val handle: Handle<NativeDerivation> = Handle(native, "derivation")

    /** What to send to the evaluator, or null if the suite has none. */
    val request: ByteArray? = native.request()

    /**
     * The key, checked. [response] is ignored if there was no request. After a bad reply, call it
     * again with another.
     */
    @JvmOverloads
    fun finish(response: ByteArray? = null): DecryptionKey =
        DecryptionKey(handle.borrow { lending(response ?: NO_BYTES, it::finish) })

    /** Lets go of its secrets now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "Derivation"
}
