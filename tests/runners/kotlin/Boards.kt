// The commands that publish to a board, and read from one.
package runner

import rhibe.Board
import rhibe.DecryptionKey
import rhibe.FolderCache
import rhibe.Keyring
import rhibe.PrivateKey
import rhibe.UpdateKey
import java.io.File
import kotlin.system.measureNanoTime
import kotlin.time.Duration.Companion.seconds

internal val BOARD_COMMANDS: Map<String, suspend (List<String>) -> List<Any>> =
    mapOf(
        "publish" to ::publish,
        "board-params" to ::boardParams,
        "board-encrypt" to ::boardEncrypt,
        "status" to ::status,
        "keyring-key" to ::keyringKey,
        "read" to ::readMessage,
        "time-read" to ::timeRead,
    )

private suspend fun publish(a: List<String>): List<Any> =
    withAuthority(a[0]) {
        publish(
            File(a[1]),
            evaluators = a.drop(8).ifEmpty { null },
            evaluator = evaluator(a[3]),
            source = given(a[2])?.let(::Board),
            since = given(a[4])?.toULong(),
            ahead = given(a[5])?.toLong()?.seconds,
            resume = a[6] == "1",
            adopt = listOfNotNull(given(a[7])).map { UpdateKey.fromBytes(read(it)) },
        )
    }

private suspend fun boardParams(a: List<String>): List<Any> =
    with(Board(a[0])) { write(a[2], (if (a[1] == "1") params() else senderParams()).toBytes()) + address }

private suspend fun boardEncrypt(a: List<String>): List<Any> {
    val (board, aad) = Board(a[0]) to a[1].toByteArray()
    if (a.size == 6) return write(a[4], board.encrypt(a[5], read(a[3]), aad, a[2] == "1"))
    return write(a[4], board.encrypt(a.drop(5), read(a[3]), aad, a[2] == "1"))
}

private suspend fun status(a: List<String>): List<Any> =
    with(Board(a[0]).status(given(a[1])?.let { PrivateKey.fromBytes(read(it)) }, evaluator(a[2]))) {
        val facts = listOf(problem?.kind, problem?.message, fingerprint, period, periodSeconds, published, identity)
        (facts + evaluators.flatMap { (url, problem) -> listOf(url, problem?.kind) }).map { it ?: "-" }
    }

private suspend fun keyringKey(a: List<String>): List<Any> =
    Keyring(a[0], PrivateKey.fromBytes(read(a[1]))).use {
        write(a[3], it.key(a[2].toULong()).toBytes()) + it.board.address
    }

private suspend fun readMessage(a: List<String>): List<Any> {
    val board = Board(a[0], given(a[2])?.let { FolderCache(File(it)) })
    val keys =
        a
            .drop(
                9,
            ).map { if (it.endsWith(".saved")) DecryptionKey.fromBytes(read(it)) else PrivateKey.fromBytes(read(it)) }
    val aad = a[5].toByteArray()
    val plaintext =
        Keyring(board, keys, evaluator(a[1]), given(a[3])?.toInt(), given(a[4])?.let(::File)).use { keyring ->
            when (a[6]) {
                "0" -> {
                    keyring.decrypt(read(a[7]), aad)
                }

                "all" -> {
                    poured(a[7]) { from, into -> keyring.decryptStream(from, into, aad) }
                }

                else -> {
                    keyring.decryptor(aad).use {
                        pump(read(a[7]), a[6].toInt()) { bytes, start, length -> it.update(bytes, start, length) } +
                            it.finish()
                    }
                }
            }
        }
    return write(a[8], plaintext)
}

private var timed: Pair<String, Keyring>? = null

private suspend fun timeRead(a: List<String>): List<Any> {
    val keyring = timed?.takeIf { it.first == a[0] }?.second ?: Keyring(a[0], DecryptionKey.fromBytes(read(a[1])))
    timed = a[0] to keyring
    val sealed = read(a[2])
    return listOf(measureNanoTime { repeat(a[3].toInt()) { keyring.decrypt(sealed) } })
}
