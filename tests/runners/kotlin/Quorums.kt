// The commands of a quorum.
package runner

import rhibe.Authority
import rhibe.Board
import rhibe.Keyring
import rhibe.PrivateKey
import rhibe.Quorum
import rhibe.UpdateKey

internal val QUORUM_COMMANDS: Map<String, suspend (List<String>) -> List<Any>> =
    mapOf("quorum-setup" to { a -> setup(a) }, "quorum" to { a -> ask(a) })

private fun setup(a: List<String>): List<Any> {
    val root = Authority.setup(a[1], capacity = 4u, quorum = a[2].toInt() to a[3].toInt())
    val shares = root.evaluatorShares()
    shares.forEachIndexed { at, share -> write("${a[4]}.${at + 1}", share.toBytes()) }
    return root.keep(a[0]) + shares.size
}

private suspend fun ask(a: List<String>): List<Any> {
    val quorum = Quorum(a.drop(5).mapNotNull(::evaluator))
    val results =
        when (a[0]) {
            "status" -> listOf(Board(a[1]).status(evaluator = quorum).quorumStands!!)
            else -> write(a[4], through(quorum, a))
        }
    return results + quorum.faults.map { it?.kind ?: "-" }
}

private suspend fun through(
    quorum: Quorum,
    a: List<String>,
): ByteArray {
    if (a[0] == "update") {
        val parent = UpdateKey.fromBytes(read(a[3]))
        return opened(a[1]).use { it.update(a[2].toULong(), parent, quorum).apply { it.keep(a[1]) } }.toBytes()
    }
    val key = PrivateKey.fromBytes(read(a[2]))
    if (a[0] == "key") return Keyring(Board(a[1]), listOf(key), quorum).key(a[3].toULong()).toBytes()
    val (params, update) = params(a[1]) to UpdateKey.fromBytes(read(a[3]))
    if (a[0] == "derive") return params.deriveAsking(key, update, quorum).toBytes()
    return params.beginDerive(key, update).use { it.finish(quorum.evaluate(it.request!!)) }.toBytes()
}
