@file:JvmName("Rhibe")

package rhibe

/**
 * A Kotlin that will never be. A member since this version is hidden from Kotlin, and is there for Java, which cannot
 * call a function that has an unsigned type.
 */
internal const val JAVA_ONLY: String = "999.9"

/** It names `java.time`, which Android has from version 8. Earlier ones load the class, and fail only in that call. */
@Retention(AnnotationRetention.BINARY)
internal annotation class NeedsJavaTime

internal fun Long.unsigned(): ULong =
    if (this >= 0) toULong() else throw InvalidInputException("a period or a count cannot be negative, as $this is")

internal fun List<ULong>.signed(): List<Long> = map { it.toLong() }

@SinceKotlin(JAVA_ONLY)
@JvmName("version")
fun versionForJava(): String = version

@SinceKotlin(JAVA_ONLY)
@JvmName("inspect")
fun inspectForJava(data: ByteArray): Info = inspect(data)

@SinceKotlin(JAVA_ONLY)
@JvmName("identityFromNames")
fun identityForJava(names: Iterable<String>): String = Identity.fromNames(names)

@SinceKotlin(JAVA_ONLY)
@JvmName("names")
fun namesForJava(identity: String): List<String> = Identity.names(identity)
