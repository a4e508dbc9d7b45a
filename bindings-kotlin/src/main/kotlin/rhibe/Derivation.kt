package rhibe

import rhibe.bridge.NativeDerivation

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
