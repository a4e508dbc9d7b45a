package rhibe

import rhibe.bridge.NativeWarningHandler
import rhibe.bridge.nativeSetWarningHandler

/** Takes warnings, on the thread of the call that warns. It must not call an [Authority]. */
fun interface WarningHandler {
    /** What it throws is dropped, since the call may already have changed something. */
    fun warn(warning: RhibeWarning)
}

/**
 * A call may not have done what was meant.
 *
 * @property kind its class, such as `end-date`.
 * @property message whom and which period it is about. It holds no secret.
 */
class RhibeWarning internal constructor(
    val kind: String,
    val message: String,
) {
    override fun toString(): String = message

    companion object {
        /**
         * Sends the whole process's warnings to [handler]. Until then they go to standard error,
         * except for `already-published`, whose periods `revoke` returns.
         */
        @JvmStatic
        fun setHandler(handler: WarningHandler): Unit =
            nativeSetWarningHandler(
                object : NativeWarningHandler {
                    override fun warn(
                        kind: String,
                        message: String,
                    ) {
                        runCatching { handler.warn(RhibeWarning(kind, message)) }
                    }
                },
            )
    }
}
