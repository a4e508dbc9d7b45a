package rhibe

import rhibe.bridge.nativeIdentity
import rhibe.bridge.nativeInspect
import rhibe.bridge.nativeNames
import rhibe.bridge.nativeVersion

/** The version of this library. */
val version: String get() = nativeVersion()

/** Describes any object, binary or armored, with no key and never a secret. */
fun inspect(data: ByteArray): Info = Info(lending(data, ::nativeInspect))

/** An identity is a string such as `eng/alice`, with `\/` for a slash inside a name. */
object Identity {
    /** The identity made of [names], which may hold slashes. */
    fun fromNames(names: Iterable<String>): String = bridged { nativeIdentity(names.checked()) }

    /** The names in [identity], from the top down. */
    fun names(identity: String): List<String> = bridged { nativeNames(identity.checked()) }
}
