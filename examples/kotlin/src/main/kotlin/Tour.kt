import rhibe.Authority
import rhibe.Board
import rhibe.FolderCache
import rhibe.Keyring
import rhibe.RevokedException
import rhibe.UrlConnectionTransport
import java.io.ByteArrayOutputStream
import java.nio.file.Files

suspend fun main() {
    val root = Authority.setup("history-preserving", capacity = 8u)
    val params = root.params
    val evaluator = checkNotNull(root.evaluatorKey())
    val alice = root.issue("alice")
    val update = root.update(7u)
    val key = params.derive(alice, update, evaluator)

    // Revocation.
    val stillReadable = root.revoke("alice", 8u)
    val next = root.update(8u)
    try {
        params.derive(alice, next, evaluator)
    } catch (error: RevokedException) {
        println("revoked at level ${error.level}; published periods left open: $stillReadable")
    }

    // Streams.
    val sealed = ByteArrayOutputStream()
    params.encryptor(listOf("alice", "bob"), 7u).use { encryptor ->
        for (piece in listOf("in ", "pieces")) {
            sealed.write(encryptor.update(piece.toByteArray()))
        }
        sealed.write(encryptor.finish())
    }

    val opened = params.decryptor(key).use { it.update(sealed.toByteArray()) + it.finish() }
    println(opened.decodeToString())

    // An app posts the request to its evaluator service. Here the key is at hand.
    fun post(request: ByteArray): ByteArray = evaluator.evaluate(request)

    val viaLambda = params.derive(alice, update) { request -> post(request) }

    val inTwoSteps =
        params.beginDerive(alice, update).use { derivation ->
            derivation.finish(derivation.request?.let { post(it) }) // post may suspend here
        }

    println("${viaLambda.identity} ${inTwoSteps.identity}")

    // A board, here in a folder.
    val folder = Files.createTempDirectory("board").toFile()
    val address = "$folder#${params.fingerprint}"
    val carol = root.issue("carol")
    root.publish(folder)

    val letter = Board(address).encrypt("carol", "by name".toByteArray())

    val board = Board(address, FolderCache(folder.resolve("cache")), UrlConnectionTransport(timeoutMillis = 10_000))
    Keyring(board, listOf(carol), evaluator).use { println(it.decrypt(letter).decodeToString()) }
    folder.deleteRecursively()
}
