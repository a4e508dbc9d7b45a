import rhibe.Authority

fun main() {
    val root = Authority.setup("tree")
    val params = root.params // public
    val eng = Authority.create(params, root.issue("eng"))
    val alice = eng.issue("alice") // her private key

    val today = params.currentPeriod()
    val ciphertext = params.encrypt("eng/alice", today, "hello".toByteArray())

    val update = eng.update(today, parent = root.update(today)) // public, once a period
    println(params.decrypt(params.derive(alice, update), ciphertext).decodeToString())

    eng.revoke("alice", today + 1u) // no later update gives her a key
}
