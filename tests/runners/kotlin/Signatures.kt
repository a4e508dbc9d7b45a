// The commands that sign, and that say who wrote.
package runner

import rhibe.Board
import rhibe.DecryptionKey
import rhibe.Keyring
import rhibe.OpenedMessage
import rhibe.Origin
import rhibe.PrivateKey
import java.io.InputStream
import java.io.OutputStream

internal val SIGNATURE_COMMANDS: Map<String, suspend (List<String>) -> List<Any>> =
    mapOf(
        "seal" to ::seal,
        "open" to ::open,
        "sign" to ::sign,
        "verify" to ::verify,
        "keyring-encrypt" to ::keyringEncrypt,
        "keyring-open" to ::keyringOpen,
    )

private fun key(path: String): DecryptionKey = DecryptionKey.fromBytes(read(path))

private fun keyring(
    address: String,
    keys: List<String>,
): Keyring = Keyring(Board(address), keys.map { PrivateKey.fromBytes(read(it)) })

private suspend fun seal(a: List<String>): List<Any> {
    val (params, key, to) = Triple(params(a[0]), key(a[1]), a.drop(7))
    val (aad, armor) = a[2].toByteArray() to (a[3] == "1")
    val sealed =
        when (a[4]) {
            "0" -> {
                params.encrypt(to, key, read(a[5]), aad, armor)
            }

            "all" -> {
                poured(a[5]) { from, into -> params.encryptStream(to, key, from, into, aad, armor) }
            }

            else -> {
                params
                    .encryptor(
                        to,
                        key,
                        aad,
                        armor,
                    ).use { pump(read(a[5]), a[4].toInt(), it::update) + it.finish() }
            }
        }
    return write(a[6], sealed)
}

/** It takes the call for each kind of piece. */
private inline fun opened(
    a: List<String>,
    whole: (ByteArray) -> OpenedMessage,
    stream: (InputStream, OutputStream) -> Origin,
    pushed: (ByteArray, Int) -> ByteArray,
): List<Any> {
    var origin: Origin? = null
    val plaintext =
        when (a[5]) {
            "0" -> whole(read(a[6])).also { origin = it.origin }.plaintext
            "all" -> poured(a[6]) { from, into -> origin = stream(from, into) }
            else -> pushed(read(a[6]), a[5].toInt())
        }
    return write(a[7], plaintext) + origin?.run { listOf(sender ?: "-", recipient, period) }.orEmpty()
}

private suspend fun open(a: List<String>): List<Any> {
    val (params, key) = params(a[0]) to key(a[1])
    val (aad, sender, since) = Triple(a[2].toByteArray(), given(a[3]), given(a[4])?.toULong())
    return opened(
        a,
        { params.open(key, it, aad, sender, since) },
        { from, into -> params.openStream(key, from, into, aad, sender, since) },
    ) { input, piece ->
        params.decryptor(key, aad).use {
            it.expectSender(a[3], since)
            a.drop(8).forEach(it::expectRecipient)
            pump(input, piece, it::update) + it.finish()
        }
    }
}

private suspend fun keyringOpen(a: List<String>): List<Any> {
    val keyring = keyring(a[0], listOf(a[1]))
    val (aad, sender, since) = Triple(a[2].toByteArray(), given(a[3]), given(a[4])?.toULong())
    return opened(
        a,
        { keyring.open(it, aad, sender, since) },
        { from, into -> keyring.openStream(from, into, aad, sender, since) },
    ) { input, piece ->
        keyring.decryptor(aad).use {
            it.expectSender(a[3], since)
            a.drop(8).forEach(it::expectRecipient)
            pump(input, piece, it::updateBlocking) + it.finish()
        }
    }
}

private suspend fun keyringEncrypt(a: List<String>): List<Any> {
    val (keyring, to, sign) = Triple(keyring(a[0], a.drop(6)), listOf(a[5]), a[1] == "1")
    val sealed =
        when (a[2]) {
            "0" -> keyring.encrypt(to, read(a[3]), sign)
            "all" -> poured(a[3]) { from, into -> keyring.encryptStreamBlocking(to, from, into, sign) }
            else -> keyring.encryptor(to, sign).use { pump(read(a[3]), a[2].toInt(), it::update) + it.finish() }
        }
    return write(a[4], sealed)
}

private suspend fun sign(a: List<String>): List<Any> {
    val (params, key, data) = Triple(params(a[0]), key(a[1]), read(a[4]))
    if (a[3] == "0") return write(a[5], params.sign(key, data, a[2] == "1"))
    return write(a[5], params.signStream(key, data.inputStream(), a[2] == "1"))
}

private suspend fun verify(a: List<String>): List<Any> {
    val (params, since, data) = Triple(params(a[0]), given(a[3])?.toULong(), read(a[5]))
    if (a[4] == "0") return listOf(params.verify(read(a[1]), data, a[2], since))
    return listOf(params.verifyStream(read(a[1]), data.inputStream(), a[2], since))
}
