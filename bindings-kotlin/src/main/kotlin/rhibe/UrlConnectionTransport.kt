package rhibe

import java.io.ByteArrayOutputStream
import java.io.EOFException
import java.io.IOException
import java.net.HttpURLConnection
import java.net.SocketTimeoutException
import java.net.URL
import java.util.concurrent.Callable
import java.util.concurrent.ExecutionException
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit
import java.util.concurrent.TimeoutException
import java.util.zip.GZIPInputStream

/** A connection is deaf to interrupts, so it runs on one of these while its caller waits. */
private val threads = Executors.newCachedThreadPool { Thread(it, "rhibe-http").apply { isDaemon = true } }

/**
 * A [BoardTransport] on `HttpURLConnection`, which every JVM and every Android has. It takes their proxies and certificates.
 *
 * @param timeoutMillis bounds each whole request.
 */
class UrlConnectionTransport
    @JvmOverloads
    constructor(
        private val timeoutMillis: Int = 30_000,
    ) : BoardTransport {
        init {
            if (timeoutMillis <= 0) throw InvalidInputException("the time-out must be above zero")
        }

        @Throws(IOException::class, InterruptedException::class)
        override fun send(request: TransportRequest): TransportResponse {
            val connection = URL(request.url).openConnection() as HttpURLConnection
            connection.connectTimeout = timeoutMillis
            connection.readTimeout = timeoutMillis
            val answer = threads.submit(Callable { connection.exchange(request) })
            try {
                val time = minOf(timeoutMillis.toLong(), request.timeoutMillis ?: Long.MAX_VALUE)
                return answer.get(time, TimeUnit.MILLISECONDS)
            } catch (failure: ExecutionException) {
                throw failure.cause ?: failure
            } catch (_: TimeoutException) {
                throw SocketTimeoutException("it timed out")
            } finally {
                // The JDK's `disconnect` waits for a read of the body to return.
                if (answer.cancel(true)) threads.execute { runCatching(connection::disconnect) }
            }
        }
    }

private fun HttpURLConnection.exchange(request: TransportRequest): TransportResponse {
    instanceFollowRedirects = false
    doOutput = request.body != null
    setRequestProperty("accept", "*/*")
    setRequestProperty("accept-encoding", "gzip")
    // Some CDNs refuse the JVM's own.
    setRequestProperty("user-agent", "rhibe/$version")
    for ((name, value) in request.headers) setRequestProperty(name, value)
    var isReusable = false
    try {
        connect()
        checkInterrupt()
        request.body?.let { body -> outputStream.use { it.write(body) } }
        val status = responseCode
        // A refusal stands, even if its body breaks off.
        val isNeeded = status == 200 || status == 206
        val body = runCatching { readBody(request.limit) }.getOrElse { if (isNeeded) throw it else null }
        isReusable = body != null && body.size <= request.limit
        val headers = headerFields.keys.filterNotNull().associateWith { getHeaderField(it).orEmpty() }
        return TransportResponse.withHeaders(status, body ?: NO_BYTES, headers)
    } finally {
        if (!isReusable) disconnect()
    }
}

private fun HttpURLConnection.readBody(limit: Int): ByteArray {
    val sent = (if (responseCode >= 400) errorStream else inputStream) ?: return NO_BYTES
    val isCompressed = "gzip".equals(contentEncoding, ignoreCase = true)
    val stream = if (isCompressed) GZIPInputStream(sent) else sent
    val body = ByteArrayOutputStream()
    val piece = ByteArray(16 * 1024)
    while (body.size() <= limit) {
        checkInterrupt()
        val length = stream.read(piece)
        if (length < 0) {
            stream.close()
            if (!isCompressed && body.size() < contentLengthLong) throw EOFException("the reply broke off")
            break
        }
        body.write(piece, 0, length)
    }
    return body.toByteArray()
}
