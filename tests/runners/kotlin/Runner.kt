// The Kotlin runner of the cross-language suite. ../README.md gives the protocol.
package runner

import kotlinx.coroutines.runBlocking
import rhibe.Authority
import rhibe.DecryptionKey
import rhibe.EvaluatorKey
import rhibe.Identity
import rhibe.Info
import rhibe.MismatchException
import rhibe.PrivateKey
import rhibe.PublicParams
import rhibe.RemoteEvaluator
import rhibe.RevokedException
import rhibe.RhibeException
import rhibe.UpdateKey
import java.io.File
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

private val AWAITED = BOARD_COMMANDS + SIGNATURE_COMMANDS + QUORUM_COMMANDS

private var timed: Pair<String, PublicParams>? = null

private fun run(
    command: String,
    a: List<String>,
): List<Any> =
    when (command) {
        "version" -> listOf(rhibe.version)
        "setup" -> setup(a).keep(a[0])
        "create" -> create(a).keep(a[0])
        "import" -> Authority.fromBytes(read(a[1]), database(a[0])).keep(a[0])
        "evaluator-key" -> listOf(withAuthority(a[0]) { evaluatorKey() }?.let { write(a[1], it.toBytes()) } != null)
        "issue-many" -> issueMany(a)
        "updates" -> updates(a)
        "revoke" -> revoke(a[0], given(a[1])?.toULong(), a.drop(2))
        "children" -> children(a[0])
        "derive" -> write(a[4], derive(a).toBytes())
        "encrypt" -> write(a[6], encrypt(a))
        "decrypt" -> write(a[5], decrypt(a))
        "load" -> load(a)
        "inspect" -> facts(rhibe.inspect(read(a[0])))
        "identity" -> Identity.fromNames(a).let { listOf(it) + Identity.names(it) }
        "time-encrypt" -> listOf(timeEncrypt(a))
        in LOCK_COMMANDS -> LOCK_COMMANDS.getValue(command)(a)
        in AWAITED -> runBlocking { AWAITED.getValue(command)(a) }
        else -> regular(command, a)
    }

@Suppress("ktlint")
private fun regular(
    command: String,
    a: List<String>,
): List<Any> =
    when (command) {
        // [[[cog calls.kotlin() ]]]
        "params" -> withAuthority(a[0]) { params }.let { value -> write(a[1], value.toBytes()) }
        "issue" -> withAuthority(a[0]) { issue(a[1]) }.let { value -> write(a[2], value.toBytes()) }
        "reissue" -> withAuthority(a[0]) { reissue(a[1]) }.let { value -> write(a[2], value.toBytes()) }
        "update" -> withAuthority(a[0]) { update(a[1].toULong(), given(a[2])?.let { path -> UpdateKey.fromBytes(read(path)) }, evaluator(a[3])) }.let { value -> write(a[4], value.toBytes()) }
        "grow" -> withAuthority(a[0]) { grow() }.let { _ -> listOf<Any>() }
        "grows" -> withAuthority(a[0]) { grows() }.let { value -> listOf<Any>(value) }
        "shard-count" -> withAuthority(a[0]) { shardCount() }.let { value -> listOf<Any>(value) }
        "backup" -> withAuthority(a[0]) { backup(File(a[1])) }.let { _ -> listOf<Any>() }
        "sender-params" -> PublicParams.fromBytes(read(a[0])).senderParams().let { value -> write(a[1], value.toBytes()) }
        "delegate" -> PublicParams.fromBytes(read(a[0])).delegate(DecryptionKey.fromBytes(read(a[1])), a[2]).let { value -> write(a[3], value.toBytes()) }
        "normalize" -> PublicParams.fromBytes(read(a[0])).normalize(a[1]).let { value -> listOf<Any>(value) }
        "period-at" -> PublicParams.fromBytes(read(a[0])).periodAt(a[1].toLong()).let { value -> listOf<Any>(value) }
        "evaluate" -> EvaluatorKey.fromBytes(read(a[0])).evaluate(read(a[1])).let { value -> write(a[2], value) }
        // [[[end]]]
        else -> error("unknown command $command")
    }

private fun setup(a: List<String>): Authority =
    Authority.setup(
        scheme = a[1],
        backend = given(a[2]),
        capacity = given(a[3])?.toULong(),
        maxDepth = given(a[4])?.let { it.toIntOrNull() ?: Int.MAX_VALUE },
        periodSeconds = given(a[5])?.toULong(),
        caseSensitive = a[6] == "1",
        grow = a[7] == "1",
        path = database(a[0]),
    )

private fun create(a: List<String>): Authority =
    Authority.create(params(a[1]), PrivateKey.fromBytes(read(a[2])), a[3] == "1", database(a[0]))

private fun updates(a: List<String>): List<Any> {
    val parent = given(a[2])?.let { UpdateKey.fromBytes(read(it)) }
    val updates =
        withAuthority(a[0]) {
            when (val through = evaluator(a[3])) {
                is RemoteEvaluator -> runBlocking { updatesAsking(a[1].toULong(), parent, through) }
                else -> updates(a[1].toULong(), parent, through)
            }
        }
    return updates.flatMapIndexed { i, update -> write("${a[4]}.$i", update.toBytes()) } + updates.size
}

private fun issueMany(a: List<String>): List<Any> =
    withAuthority(a[0]) { issueMany(a.drop(2)) }.flatMapIndexed { i, key -> write("${a[1]}.$i", key.toBytes()) }

private fun revoke(
    path: String,
    period: ULong?,
    names: List<String>,
): List<Any> = withAuthority(path) { if (names.size == 1) revoke(names[0], period) else revokeMany(names, period) }

private fun children(path: String): List<Any> =
    withAuthority(path) { children() }.flatMap { listOf(it.name, it.identity, it.index, it.revokedFrom ?: "-") }

private fun derive(a: List<String>): DecryptionKey {
    val params = params(a[0])
    val key = PrivateKey.fromBytes(read(a[1]))
    val update = UpdateKey.fromBytes(read(a[2]))
    if (a[3].startsWith(
            "remote:",
        )
    ) {
        return runBlocking { params.deriveAsking(key, update, evaluator(a[3])) }
    }
    if (!a[3].startsWith("split:")) return params.derive(key, update, evaluator(a[3]))
    return params.beginDerive(key, update).use { derivation ->
        derivation.finish(derivation.request?.let { evaluatorKey(a[3].substringAfter(':')).evaluate(it) })
    }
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

private fun load(a: List<String>): List<Any> {
    fun saved(
        bytes: ByteArray,
        armor: String,
    ): List<Any> = write(a[2], bytes) + write(a[3], armor.toByteArray())
    val data = read(a[1])
    return when (a[0]) {
        "params" -> {
            with(PublicParams.fromBytes(data)) {
                saved(toBytes(), toArmor()) +
                    listOf(suite, fingerprint, capacity, maxDepth, periodSeconds, caseSensitive, isSenderOnly)
            }
        }

        "private-key" -> {
            with(PrivateKey.fromBytes(data)) {
                saved(toBytes(), toArmor()) + listOf(suite, fingerprint, authorityId, elementCount, identity)
            }
        }

        "update-key" -> {
            with(UpdateKey.fromBytes(data)) {
                saved(toBytes(), toArmor()) +
                    listOf(suite, fingerprint, authorityId, elementCount, authority, period, revokedCount)
            }
        }

        "decryption-key" -> {
            with(DecryptionKey.fromBytes(data)) {
                saved(toBytes(), toArmor()) + listOf(suite, fingerprint, authorityId, elementCount, identity, period)
            }
        }

        "evaluator-key" -> {
            with(EvaluatorKey.fromBytes(data)) { saved(toBytes(), toArmor()) + listOf(suite, fingerprint) }
        }

        else -> {
            with(Authority.fromBytes(data)) { saved(toBytes(), toArmor()) + listOf(authorityId, identity) }
        }
    }
}

private fun facts(info: Info): List<Any> =
    listOf(
        "kind" to info.kind,
        "format_version" to info.formatVersion,
        "suite" to info.suite,
        "scheme" to info.scheme,
        "backend" to info.backend,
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
