package rhibe

import rhibe.bridge.NativeChild

/** One enrolment. A name has one for each holder, and another when it is enrolled again. */
class Child internal constructor(
    private val native: NativeChild,
) {
    /** The last name, as text that `issue` and `revoke` take back. */
    val name: String get() = native.name

    /** The whole path. */
    val identity: String get() = native.identity

    /** Its place at its authority, from 1. */
    val index: ULong get() = native.index

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getIndex")
    val indexForJava: Long get() = index.toLong()

    /** The first period in which it is revoked, if any. */
    val revokedFrom: ULong? get() = native.revokedFrom

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getRevokedFrom")
    val revokedFromForJava: Long? get() = revokedFrom?.toLong()

    /** `person` or `person/device`. It is the name itself, unless another was given. */
    val holder: String get() = native.holder

    override fun equals(other: Any?): Boolean = other is Child && other.native == native

    override fun hashCode(): Int = native.hashCode()

    override fun toString(): String = "Child(identity=$identity, index=$index, revokedFrom=$revokedFrom)"
}
