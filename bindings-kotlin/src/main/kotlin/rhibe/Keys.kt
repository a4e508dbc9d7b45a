package rhibe

import rhibe.bridge.NativeDecryptionKey
import rhibe.bridge.NativeEvaluatorKey
import rhibe.bridge.NativeLabels
import rhibe.bridge.NativePrivateKey
import rhibe.bridge.NativeUpdateKey

/** A key that a [Keyring] can hold: a [PrivateKey], or a saved [DecryptionKey]. */
sealed interface ReaderKey

/** A long-term secret. With its authority's update it gives a period's [DecryptionKey]. */
class PrivateKey internal constructor(
    native: NativePrivateKey,
) : AutoCloseable,
    ReaderKey {
    internal val handle: Handle<NativePrivateKey> = Handle(native, "private key")
    private val labels: NativeLabels = native.labels()

    /** Its holder, such as `eng/alice`. */
    val identity: String get() = labels.identity

    /** The scheme and backend, such as `history-free/assisted`. */
    val suite: String get() = labels.suite

    /** The fingerprint of its system. */
    val fingerprint: String get() = labels.fingerprint

    /** Its index in its shard, from 1. In an authority's first shard, that is its child's index. */
    val index: ULong get() = labels.index

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getIndex")
    val indexForJava: Long get() = index.toLong()

    /** The authority instance that issued it. */
    val authorityId: String get() = labels.authorityId

    /** The number of group elements in it. */
    val elementCount: Int get() = labels.elementCount.toInt()

    /** The binary form. It is secret: fill it with zeros when you are done. */
    fun toBytes(): ByteArray = handle.borrow { it.toBytes().take() }

    /** The text form. It is secret, and a string cannot be wiped. */
    fun toArmor(): String = handle.borrow { it.toArmor().takeText() }

    /** The text form, under a passphrase. It takes 64 MiB and a fraction of a second. */
    fun lock(passphrase: String): String = handle.borrow { it.lock(passphrase.checked()).takeText() }

    /** Lets go of the secret now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "PrivateKey(identity=$identity, suite=$suite)"

    companion object {
        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): PrivateKey = PrivateKey(lending(data, NativePrivateKey::fromBytes))

        /** Loads what [lock] made. A key that is not locked loads as it is. */
        @JvmStatic
        fun fromLocked(
            data: ByteArray,
            passphrase: String,
        ): PrivateKey = PrivateKey(lending(data) { NativePrivateKey.fromLocked(it, passphrase.checked()) })
    }
}

/** What an authority publishes for one period. It is public. */
class UpdateKey internal constructor(
    internal val native: NativeUpdateKey,
) {
    private val labels: NativeLabels = native.labels()

    /** The identity of the authority that published it. The root's is empty. */
    val authority: String get() = labels.identity

    /** The period that it serves. */
    val period: ULong get() = labels.period

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriod")
    val periodForJava: Long get() = period.toLong()

    /** How many of its authority's indexes it revokes. */
    val revokedCount: ULong get() = labels.revokedCount

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getRevokedCount")
    val revokedCountForJava: Long get() = revokedCount.toLong()

    /** The scheme and backend. */
    val suite: String get() = labels.suite

    /** The fingerprint of its system. */
    val fingerprint: String get() = labels.fingerprint

    /** The authority instance that published it. */
    val authorityId: String get() = labels.authorityId

    /** The number of group elements in it. */
    val elementCount: Int get() = labels.elementCount.toInt()

    /** The binary form. */
    fun toBytes(): ByteArray = native.toBytes().take()

    /** The text form. */
    fun toArmor(): String = native.toArmor().takeText()

    override fun toString(): String = "UpdateKey(authority=$authority, period=$period, suite=$suite)"

    companion object {
        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): UpdateKey = UpdateKey(lending(data, NativeUpdateKey::fromBytes))
    }
}

/** A secret that opens one period's messages to its holder, and to all below the holder. */
class DecryptionKey internal constructor(
    native: NativeDecryptionKey,
) : AutoCloseable,
    ReaderKey {
    internal val handle: Handle<NativeDecryptionKey> = Handle(native, "decryption key")
    private val labels: NativeLabels = native.labels()

    /** Its holder. */
    val identity: String get() = labels.identity

    /** The one period that it opens. */
    val period: ULong get() = labels.period

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriod")
    val periodForJava: Long get() = period.toLong()

    /** The scheme and backend. */
    val suite: String get() = labels.suite

    /** The fingerprint of its system. */
    val fingerprint: String get() = labels.fingerprint

    /** The authority instance that it comes from. */
    val authorityId: String get() = labels.authorityId

    /** The number of group elements in it. */
    val elementCount: Int get() = labels.elementCount.toInt()

    /** The binary form. It is secret: fill it with zeros when you are done. */
    fun toBytes(): ByteArray = handle.borrow { it.toBytes().take() }

    /** The text form. It is secret, and a string cannot be wiped. */
    fun toArmor(): String = handle.borrow { it.toArmor().takeText() }

    /** The text form, under a passphrase. It takes 64 MiB and a fraction of a second. */
    fun lock(passphrase: String): String = handle.borrow { it.lock(passphrase.checked()).takeText() }

    /** Lets go of the secret now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "DecryptionKey(identity=$identity, period=$period, suite=$suite)"

    companion object {
        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): DecryptionKey = DecryptionKey(lending(data, NativeDecryptionKey::fromBytes))

        /** Loads what [lock] made. A key that is not locked loads as it is. */
        @JvmStatic
        fun fromLocked(
            data: ByteArray,
            passphrase: String,
        ): DecryptionKey = DecryptionKey(lending(data) { NativeDecryptionKey.fromLocked(it, passphrase.checked()) })
    }
}

/** The evaluator's secret, which is as powerful as the root's, or one member's share of a quorum's. */
class EvaluatorKey internal constructor(
    native: NativeEvaluatorKey,
) : Evaluator,
    AutoCloseable {
    private val handle: Handle<NativeEvaluatorKey> = Handle(native, "evaluator key")
    private val labels: NativeLabels = native.labels()

    /** The scheme and backend. */
    val suite: String get() = labels.suite

    /** The fingerprint of its system. */
    val fingerprint: String get() = labels.fingerprint

    override fun evaluate(request: ByteArray): ByteArray = handle.borrow { lending(request, it::evaluate).take() }

    /** The binary form. It is secret: fill it with zeros when you are done. */
    fun toBytes(): ByteArray = handle.borrow { it.toBytes().take() }

    /** The text form. It is secret, and a string cannot be wiped. */
    fun toArmor(): String = handle.borrow { it.toArmor().takeText() }

    /** The text form, under a passphrase. It takes 64 MiB and a fraction of a second. */
    fun lock(passphrase: String): String = handle.borrow { it.lock(passphrase.checked()).takeText() }

    /** Lets go of the secret now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "EvaluatorKey(suite=$suite, fingerprint=$fingerprint)"

    companion object {
        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): EvaluatorKey = EvaluatorKey(lending(data, NativeEvaluatorKey::fromBytes))

        /** Loads what [lock] made. A key that is not locked loads as it is. */
        @JvmStatic
        fun fromLocked(
            data: ByteArray,
            passphrase: String,
        ): EvaluatorKey = EvaluatorKey(lending(data) { NativeEvaluatorKey.fromLocked(it, passphrase.checked()) })
    }
}
