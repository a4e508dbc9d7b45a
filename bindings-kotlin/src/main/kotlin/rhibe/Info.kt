package rhibe

import rhibe.bridge.NativeInfo

/** The public facts about an object. A ciphertext's are only claims until it is decrypted. */
class Info internal constructor(
    private val native: NativeInfo,
) {
    /** What it is, such as `private-key` or `ciphertext`. */
    val kind: String get() = native.kind

    /** The version of its format. */
    val formatVersion: Int get() = native.formatVersion.toInt()

    /** Its scheme and backend, such as `history-free/assisted`. A device's key and request have none. */
    val suite: String get() = native.suite

    /** Its scheme. */
    val scheme: String get() = native.scheme

    /** Its backend. */
    val backend: String get() = native.backend

    /** The fingerprint of its system. */
    val fingerprint: String get() = native.fingerprint

    /** Whether it was given as armor. */
    val armored: Boolean get() = native.armored

    /** The length of its binary form. */
    val size: ULong get() = native.size

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getSize")
    val sizeForJava: Long get() = size.toLong()

    /** A key's holder, an update's or export's authority, or a ciphertext's only recipient. */
    val identity: String? get() = native.identity

    /** A ciphertext's recipients. */
    val recipients: List<String> get() = native.recipients

    /** The period of an update, decryption key or ciphertext. */
    val period: ULong? get() = native.period

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriod")
    val periodForJava: Long? get() = period?.toLong()

    /** The authority instance of a key, update or export. */
    val authorityId: String? get() = native.authorityId

    /** The group elements of a key or update, or of all of a ciphertext's headers. */
    val elementCount: Int? get() = native.elementCount?.toInt()

    /** How many indexes an update revokes. */
    val revokedCount: ULong? get() = native.revokedCount

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getRevokedCount")
    val revokedCountForJava: Long? get() = revokedCount?.toLong()

    /** The length of a ciphertext's plaintext. */
    val plaintextSize: ULong? get() = native.plaintextSize

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPlaintextSize")
    val plaintextSizeForJava: Long? get() = plaintextSize?.toLong()

    /** A setting, in parameters and exports. */
    val capacity: ULong? get() = native.capacity

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getCapacity")
    val capacityForJava: Long? get() = capacity?.toLong()

    /** A setting, in parameters and exports. */
    val maxDepth: Int? get() = native.maxDepth?.toInt()

    /** A setting, in parameters and exports. */
    val periodSeconds: ULong? get() = native.periodSeconds

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriodSeconds")
    val periodSecondsForJava: Long? get() = periodSeconds?.toLong()

    /** A setting, in parameters and exports. */
    val caseSensitive: Boolean? get() = native.caseSensitive

    /** The size of a quorum, such as `2/3`. */
    val quorum: String? get() = native.quorum

    /** A share's number in its quorum, from 1. */
    val share: Int? get() = native.share?.toInt()

    override fun equals(other: Any?): Boolean = other is Info && other.native == native

    override fun hashCode(): Int = native.hashCode()

    override fun toString(): String = "Info(kind=$kind, suite=$suite, size=$size)"
}
