// What a command's fields name.
package runner

import rhibe.Authority
import rhibe.Evaluator
import rhibe.EvaluatorKey
import rhibe.PublicParams
import rhibe.RemoteEvaluator
import java.io.ByteArrayOutputStream
import java.io.File
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream

/** A generated command's fields, its results, and the objects that it has opened. */
internal class Fields(
    fields: List<String>,
) : AutoCloseable {
    private val unread = ArrayDeque(fields)
    private val results = mutableListOf<Any>()
    private val held = mutableListOf<AutoCloseable>()

    fun text(): String = unread.removeFirst()

    private fun skip(field: String): Boolean = unread.firstOrNull() == field && text() == field

    fun <T> optional(item: () -> T): T? = if (unread.isEmpty() || skip("-")) null else item()

    fun <T> list(item: () -> T): List<T> {
        check(skip("["))
        return buildList { while (!skip("]")) add(item()) }
    }

    fun <T> hold(value: T): T = value.also { if (it is AutoCloseable) held += it }

    fun say(value: Any) {
        results += value
    }

    fun finish(): List<Any> = results.also { check(unread.isEmpty()) }

    override fun close() = held.asReversed().forEach(AutoCloseable::close)
}

internal fun read(path: String): ByteArray = File(path).readBytes()

internal fun write(
    path: String,
    bytes: ByteArray,
): List<Any> = emptyList<Any>().also { File(path).writeBytes(bytes) }

internal fun given(field: String): String? = field.takeIf { it != "-" }

internal fun params(path: String): PublicParams = PublicParams.fromBytes(read(path))

internal fun evaluatorKey(path: String): EvaluatorKey = EvaluatorKey.fromBytes(read(path))

internal fun database(path: String): File? = File(path).takeIf { it.extension == "db" }

internal fun Authority.keep(file: String): List<Any> = use { if (path == null) write(file, toBytes()) else emptyList() }

internal fun opened(path: String): Authority = database(path)?.let(Authority::open) ?: Authority.fromBytes(read(path))

internal fun evaluator(field: String): Evaluator? {
    val path = field.substringAfter(':')
    return when (field.substringBefore(':')) {
        "key" -> evaluatorKey(path)
        "remote" -> RemoteEvaluator(path)
        "own" -> Evaluator { request -> evaluatorKey(path).also { write("$path.request", request) }.evaluate(request) }
        "reply" -> Evaluator { read(path) }
        "broken" -> Evaluator { throw IOException("it is down") }
        else -> null
    }
}

internal inline fun pump(
    input: ByteArray,
    piece: Int,
    update: (ByteArray, Int, Int) -> ByteArray,
): ByteArray {
    val output = ByteArrayOutputStream()
    for (start in input.indices step piece) output.write(update(input, start, minOf(piece, input.size - start)))
    return output.toByteArray()
}

internal inline fun poured(
    path: String,
    call: (InputStream, OutputStream) -> Unit,
): ByteArray = ByteArrayOutputStream().also { sink -> File(path).inputStream().use { call(it, sink) } }.toByteArray()
