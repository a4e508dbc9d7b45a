import rhibe.Authority
import rhibe.RevokedException
import java.io.ByteArrayOutputStream

fun main() {
    val root = Authority.setup("history-free", capacity = 64u)
    val params = root.params
    val evaluator = root.evaluatorKey() // null for "tree", which needs none

    val eng = Authority.create(params, root.issue("eng"))
    val alice = eng.issue("alice")

    val ciphertext = params.encrypt("eng/alice", 7u, "hello".toByteArray())

    val update = eng.update(7u, parent = root.update(7u), evaluator = evaluator)
    val key = params.derive(alice, update, evaluator)
    println(params.decrypt(key, ciphertext).decodeToString())

    // Revocation.
    val stillReadable = eng.revoke("alice", 8u)
    val next = eng.update(8u, parent = root.update(8u), evaluator = evaluator)
    try {
        params.derive(alice, next, evaluator)
    } catch (error: RevokedException) {
        println("revoked at level ${error.level}; published periods left open: $stillReadable")
    }

    // Streams.
    val sealed = ByteArrayOutputStream()
    params.encryptor(listOf("eng/alice", "eng/bob"), 7u).use { encryptor ->
        for (piece in listOf("in ", "pieces")) {
            sealed.write(encryptor.update(piece.toByteArray()))
        }
        sealed.write(encryptor.finish())
    }

    val opened = params.decryptor(key).use { it.update(sealed.toByteArray()) + it.finish() }
    println(opened.decodeToString())

    // An app posts the request to its evaluator service. Here the key is at hand.
    fun post(request: ByteArray): ByteArray = checkNotNull(evaluator).evaluate(request)

    val viaLambda = params.derive(alice, update) { request -> post(request) }

    val inTwoSteps =
        params.beginDerive(alice, update).use { derivation ->
            derivation.finish(derivation.request?.let { post(it) }) // post may suspend here
        }

    println("${viaLambda.identity} ${inTwoSteps.identity}")
}
