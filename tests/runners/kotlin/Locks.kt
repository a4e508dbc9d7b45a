// The commands that take a passphrase.
package runner

import rhibe.Authority
import rhibe.DecryptionKey
import rhibe.EvaluatorKey
import rhibe.PrivateKey
import java.io.File

internal val LOCK_COMMANDS: Map<String, (List<String>) -> List<Any>> =
    mapOf(
        "lock" to { a -> write(a[3], lock(a).encodeToByteArray()) },
        "unlock" to { a -> write(a[3], unlock(a)) },
        "locked-setup" to { a ->
            Authority.setup(a[1], capacity = 2u, path = File(a[0]), passphrase = a[2]).keep(a[0])
        },
        "locked-create" to { a ->
            Authority.create(params(a[1]), PrivateKey.fromBytes(read(a[2])), File(a[0]), a[3]).keep(a[0])
        },
        "locked-import" to { a -> Authority.fromLocked(read(a[1]), a[2], File(a[0])).keep(a[0]) },
        "set-passphrase" to ::setPassphrase,
    )

private fun lock(a: List<String>): String =
    when (a[0]) {
        "private-key" -> PrivateKey.fromBytes(read(a[1])).lock(a[2])
        "decryption-key" -> DecryptionKey.fromBytes(read(a[1])).lock(a[2])
        "evaluator-key" -> EvaluatorKey.fromBytes(read(a[1])).lock(a[2])
        else -> Authority.fromBytes(read(a[1])).lock(a[2])
    }

private fun unlock(a: List<String>): ByteArray =
    when (a[0]) {
        "private-key" -> PrivateKey.fromLocked(read(a[1]), a[2]).toBytes()
        "decryption-key" -> DecryptionKey.fromLocked(read(a[1]), a[2]).toBytes()
        "evaluator-key" -> EvaluatorKey.fromLocked(read(a[1]), a[2]).toBytes()
        else -> Authority.fromLocked(read(a[1]), a[2]).toBytes()
    }

private fun setPassphrase(a: List<String>): List<Any> =
    Authority.openLocked(File(a[0]), a[1]).use {
        val before = it.isLocked()
        it.setPassphrase(given(a[2]))
        write(a[3], it.toBytes())
        listOf(before, it.isLocked())
    }
