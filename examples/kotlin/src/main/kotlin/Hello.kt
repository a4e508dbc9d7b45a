import rhibe.Authority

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
}
