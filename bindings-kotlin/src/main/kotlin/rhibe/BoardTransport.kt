package rhibe

import java.io.IOException

/** An HTTP client, for a board and for evaluators. The default is [UrlConnectionTransport]. */
fun interface BoardTransport {
    /**
     * The server's answer, whatever its status. It must follow no redirect, undo any compression, give up after a time-out
     * of its own, and end when its thread is interrupted. A `suspend` call runs it on a background thread.
     */
    @Throws(IOException::class, InterruptedException::class)
    fun send(request: TransportRequest): TransportResponse
}

/**
 * One HTTP request: a GET, or a POST if it has a [body].
 *
 * @property url it holds no password.
 * @property headers `authorization` holds a password.
 * @property limit the longest reply that can be right. Stop reading once there is more, and give what came.
 * @property timeoutMillis the time left to it, if the call has a deadline. Give up by then.
 */
class TransportRequest internal constructor(
    val url: String,
    val headers: Map<String, String>,
    val body: ByteArray?,
    val limit: Int,
    val timeoutMillis: Long?,
) {
    override fun toString(): String = "TransportRequest(url=$url)"
}

/**
 * What a server answered.
 *
 * @property location the `Location` header. Without it, no redirect is followed.
 */
class TransportResponse
    @JvmOverloads
    constructor(
        val status: Int,
        val body: ByteArray,
        val location: String? = null,
    ) {
        internal var headers: Map<String, String> = location?.let { mapOf("location" to it) }.orEmpty()
            private set

        companion object {
            /** Pass all the headers: some count, such as `Location` and `Retry-After`. */
            @JvmStatic
            fun withHeaders(
                status: Int,
                body: ByteArray,
                headers: Map<String, String>,
            ): TransportResponse {
                val location = headers.entries.find { it.key.equals("location", ignoreCase = true) }?.value
                return TransportResponse(status, body, location).also { it.headers = headers.toMap() }
            }
        }
    }
