// The commands that use a board.
package runner

import rhibe.Board
import rhibe.DecryptionKey
import rhibe.FolderCache
import rhibe.Keyring
import rhibe.PrivateKey
import java.io.File
import kotlin.system.measureNanoTime

internal val BOARD_COMMANDS: Map<String, suspend (List<String>) -> List<Any>> =
    mapOf(
        "board-encrypt" to ::boardEncrypt,
        "status" to ::status,
        "read" to ::readMessage,
        "time-read" to ::timeRead,
    )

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
