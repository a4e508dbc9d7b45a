// The Kotlin runner of the cross-language suite. ../README.md gives the protocol.
package runner

import kotlinx.coroutines.runBlocking
import rhibe.DecryptionKey
import rhibe.Info
import rhibe.MismatchException
import rhibe.PrivateKey
import rhibe.PublicParams
import rhibe.RevokedException
import rhibe.RhibeException
import rhibe.UpdateKey
import kotlin.system.measureNanoTime

fun main() {
    val output = System.out.bufferedWriter()
    System.`in`.bufferedReader().forEachLine { line ->
        val fields = line.split('\t')
        val answer =
            try {
                listOf("ok") + run(fields[0], fields.drop(1))
            } catch (error: RhibeException) {
                listOf("error", error.kind, error.message) + details(error)
            }
        output.append(answer.joinToString("\t", postfix = "\n", transform = ::show)).flush()
    }
}

private fun details(error: RhibeException): List<Any> =
    when (error) {
        is RevokedException -> listOf(error.level)
        is MismatchException -> listOf(error.subject, error.expected, error.found)
        else -> emptyList()
    }

private fun show(value: Any): String = if (value is Boolean) (if (value) "1" else "0") else "$value".replace('\n', ' ')

private val AWAITED = BOARD_COMMANDS + SIGNATURE_COMMANDS + QUORUM_COMMANDS + DATA_COMMANDS

private var timed: Pair<String, PublicParams>? = null

private fun run(
    command: String,
    a: List<String>,
): List<Any> =
    when (command) {
        "derive-split" -> write(a[4], deriveSplit(a).toBytes())
        "encrypt" -> write(a[6], encrypt(a))
        "decrypt" -> write(a[5], decrypt(a))
        "inspect" -> facts(rhibe.inspect(read(a[0])))
        "time-encrypt" -> listOf(timeEncrypt(a))
        in AWAITED -> runBlocking { AWAITED.getValue(command)(a) }
        else -> Fields(a).apply { use { runBlocking { regular(command, it) } } }.finish()
    }

private fun deriveSplit(a: List<String>): DecryptionKey =
    params(a[0]).beginDerive(PrivateKey.fromBytes(read(a[1])), UpdateKey.fromBytes(read(a[2]))).use { derivation ->
        derivation.finish(derivation.request?.let { evaluatorKey(a[3]).evaluate(it) })
    }

private fun encrypt(a: List<String>): ByteArray {
    val params = params(a[0])
    val aad = a[2].toByteArray()
    if (a[4] == "0" && a.size == 8) return params.encrypt(a[7], a[1].toULong(), read(a[5]), aad, a[3] == "1")
    if (a[4] == "0") return params.encrypt(a.drop(7), a[1].toULong(), read(a[5]), aad, a[3] == "1")
    if (a[4] == "all") {
        return poured(
            a[5],
        ) { from, into ->
            runBlocking {
                params.encryptStream(
                    a.drop(7),
                    a[1].toULong(),
                    from,
                    into,
                    aad,
                    a[3] == "1",
                )
            }
        }
    }
    return params.encryptor(a.drop(7), a[1].toULong(), aad, a[3] == "1").use {
        pump(read(a[5]), a[4].toInt(), it::update) + it.finish()
    }
}

private fun decrypt(a: List<String>): ByteArray {
    val params = params(a[0])
    val key = DecryptionKey.fromBytes(read(a[1]))
    val aad = a[2].toByteArray()
    if (a[3] == "0") return params.decrypt(key, read(a[4]), aad)
    if (a[3] == "all") return poured(a[4]) { from, into -> runBlocking { params.decryptStream(key, from, into, aad) } }
    return params.decryptor(key, aad).use { pump(read(a[4]), a[3].toInt(), it::update) + it.finish() }
}

private fun facts(info: Info): List<Any> =
    listOf(
        "kind" to info.kind,
        "format_version" to info.formatVersion,
        "suite" to info.suite.ifEmpty { null },
        "scheme" to info.scheme.ifEmpty { null },
        "backend" to info.backend.ifEmpty { null },
        "fingerprint" to info.fingerprint,
        "armored" to info.armored,
        "size" to info.size,
        "identity" to info.identity,
        "recipients" to info.recipients.ifEmpty { null }?.joinToString(","),
        "period" to info.period,
        "authority_id" to info.authorityId,
        "element_count" to info.elementCount,
        "revoked_count" to info.revokedCount,
        "plaintext_size" to info.plaintextSize,
        "capacity" to info.capacity,
        "max_depth" to info.maxDepth,
        "period_seconds" to info.periodSeconds,
        "case_sensitive" to info.caseSensitive,
        "quorum" to info.quorum,
        "share" to info.share,
    ).mapNotNull { (name, value) -> value?.let { "$name=${show(it)}" } }

private fun timeEncrypt(a: List<String>): Long {
    val params = timed?.takeIf { it.first == a[0] }?.second ?: params(a[0])
    timed = a[0] to params
    val message = ByteArray(1024)
    return measureNanoTime { repeat(a[2].toInt()) { params.encrypt(a[1], 7u, message) } }
}
