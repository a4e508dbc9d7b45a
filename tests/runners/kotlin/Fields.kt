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

internal inline fun <T> withAuthority(
    path: String,
    work: Authority.() -> T,
): T =
    (database(path)?.let(Authority::open) ?: Authority.fromBytes(read(path))).use {
        it.work().apply { it.keep(path) }
    }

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
