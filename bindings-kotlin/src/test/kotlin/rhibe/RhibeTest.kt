package rhibe

import org.junit.Rule
import org.junit.rules.TemporaryFolder
import java.io.IOException
import java.util.concurrent.Callable
import java.util.concurrent.CancellationException
import java.util.concurrent.Executors
import kotlin.random.Random
import kotlin.test.Test
import kotlin.test.assertContains
import kotlin.test.assertContentEquals
import kotlin.test.assertEquals
import kotlin.test.assertFailsWith
import kotlin.test.assertFalse
import kotlin.test.assertNull
import kotlin.test.assertSame
import kotlin.test.assertTrue

/** What is Kotlin's own. The cross-language suite covers the rest. */
class RhibeTest {
    @get:Rule val folder = TemporaryFolder()

    private val root = Authority.setup("history-free", capacity = 4u)
    private val params = root.params
    private val evaluator = root.evaluatorKey()!!
    private val alice = root.issue("alice")
    private val update = root.update(7u)
    private val key = params.derive(alice, update, evaluator)
    private val message = Random(1).nextBytes(200_000)
    private val ciphertext = params.encrypt("alice", 7u, message)

    private inline fun <reified T : RhibeException> refused(
        kind: String,
        text: String,
        call: () -> Any?,
    ): T =
        assertFailsWith<T> { call() }.also {
            assertEquals(kind, it.kind)
            assertContains(it.message, text)
        }

    @Test fun `each error has its class and its text`() {
        refused<DecryptionException>("decryption", "altered") { params.decrypt(key, ciphertext, byteArrayOf(1)) }
        refused<FormatException>("format", "got an update key") { PrivateKey.fromBytes(update.toBytes()) }
        refused<InvalidInputException>("invalid-input", "choose from") { Authority.setup("three") }
        refused<AlreadyIssuedException>("already-issued", "alice") { root.issue("Alice") }
        refused<UnknownChildException>("unknown-child", "bob") { root.revoke("bob") }
        refused<CapacityException>("capacity", "4") { root.issueMany(listOf("a", "b", "c", "d")) }
        refused<EvaluatorException>("evaluator", "bad reply") { params.derive(alice, update) { it } }
        refused<StorageException>("storage", "absent.db") { Authority.open(folder.root.resolve("absent.db")) }
        refused<CancelledException>(
            "cancelled",
            "nothing was changed",
        ) { root.issueMany(listOf("a")) { _, _ -> false } }
        val stale = evaluator.evaluate(params.beginDerive(alice, update).request!!)
        refused<VerificationException>("verification", "check") { params.derive(alice, update) { stale } }
        val later = params.encrypt("alice", 8u, message)
        val mismatch = refused<MismatchException>("mismatch", "wrong period") { params.decrypt(key, later) }
        assertEquals(listOf("period", "8", "7"), listOf(mismatch.subject, mismatch.expected, mismatch.found))
        assertEquals(listOf(7uL), root.revoke("alice", 7u))
        assertEquals(1, refused<RevokedException>("revoked", "alice") { params.derive(alice, root.update(8u)) }.level)
    }

    @Test fun `a warning reaches the handler, whose failure costs no key`() {
        val heard = mutableListOf<RhibeWarning>()
        RhibeWarning.setHandler {
            heard.add(it)
            error("the log is full")
        }
        root.revoke("alice", 47482u)
        assertEquals("alice", root.issue("alice").identity)
        RhibeWarning.setHandler {}
        assertEquals("end-date", heard.single().kind)
        assertContains(heard.single().message, "47482 (2100-01-01)")
    }

    @Test fun `what an evaluator throws reaches the caller`() {
        val down = IOException("no route")
        val error = refused<EvaluatorException>("evaluator", "no route") { params.derive(alice, update) { throw down } }
        assertSame(down, error.cause)
        assertFailsWith<CancellationException> { params.derive(alice, update) { throw CancellationException() } }
        val other = Authority.setup("history-free", capacity = 1u).evaluatorKey()!!
        val mismatch = refused<MismatchException>("mismatch", "system") { params.derive(alice, update, other) }
        assertEquals(other.fingerprint, mismatch.found)
    }

    @Test fun `progress is reported on this thread, and may stop the work`() {
        val reports = mutableListOf<Triple<Long, Long, Thread>>()
        Authority.setup("history-free", capacity = 64u) { done, total ->
            reports.add(Triple(done, total, Thread.currentThread()))
        }
        assertTrue(reports.last().first > 0)
        assertEquals(reports.last().second, reports.last().first)
        assertEquals(setOf(Thread.currentThread()), reports.map { it.third }.toSet())

        val path = folder.root.resolve("root.db")
        assertFailsWith<CancelledException> { Authority.setup("history-free", path = path) { _, _ -> false } }
        assertFalse(path.exists())
        assertFailsWith<IOException> { root.issueMany(listOf("bob")) { _, _ -> throw IOException() } }
        assertEquals(listOf("alice"), root.children().map { it.name })
    }

    @Test fun `threads share keys and authorities`() {
        val tree = Authority.setup("tree")
        val pool = Executors.newFixedThreadPool(8)
        val jobs = List(32) { i -> Callable { tree.issue("user$i").run { params.decrypt(key, ciphertext) } } }
        pool.invokeAll(jobs).forEach { assertContentEquals(message, it.get()) }
        pool.shutdown()
        assertEquals((1uL..32uL).toList(), tree.children().map { it.index })
    }

    @Test fun `a closed object is refused, as a receiver and as an argument`() {
        val derivation = params.beginDerive(alice, update)
        val decryptor = params.decryptor(key)
        repeat(2) { listOf(root, evaluator, alice, key, derivation).forEach(AutoCloseable::close) }
        listOf(
            { root.issue("bob") },
            { evaluator.toBytes() },
            { derivation.finish() },
            { Authority.create(params, alice) },
            { params.derive(alice, update) },
            { params.beginDerive(alice, update) },
            { params.decrypt(key, ciphertext) },
            { params.decryptor(key) },
            { params.delegate(key, "alice/phone") },
        ).forEach { assertContains(assertFailsWith<IllegalStateException> { it() }.message!!, "is closed") }
        assertContentEquals(message, decryptor.update(ciphertext) + decryptor.finish())
    }

    @Test fun `a key that is closed during a call lasts until the call ends`() {
        val derived = params.derive(alice, update) { request -> evaluator.evaluate(request).also { alice.close() } }
        assertContentEquals(message, params.decrypt(derived, ciphertext))
    }

    @Test fun `a stream takes part of an array, and ends once`() {
        val encryptor = params.encryptor("alice", 7u, armor = true)
        for ((offset, length) in listOf(-1 to 1, 0 to -1, 1 to message.size, 1 to Int.MAX_VALUE)) {
            refused<InvalidInputException>("invalid-input", "offset") { encryptor.update(message, offset, length) }
        }
        val sealed = encryptor.update(message, 5, 10) + encryptor.update(message, 15) + encryptor.finish()
        assertContentEquals(message.copyOfRange(5, message.size), params.decrypt(key, sealed))
        refused<InvalidInputException>("invalid-input", "finished") { encryptor.update(message) }
        refused<InvalidInputException>("invalid-input", "finished") { encryptor.finish() }

        val decryptor = params.decryptor(key)
        decryptor.update(ciphertext, 0, ciphertext.size - 1)
        assertFailsWith<DecryptionException> { decryptor.finish() }
    }

    @Test fun `values that only Kotlin can spell are refused`() {
        refused<InvalidInputException>("invalid-input", "surrogate") { root.issue("bob\uD83D") }
        refused<InvalidInputException>("invalid-input", "surrogate") { params.encrypt("\uDD11", 7u, message) }
        refused<InvalidInputException>("invalid-input", "depth") { Authority.setup("tree", maxDepth = -1) }
        assertEquals("bob\uD83D\uDD11", root.issue("bob\uD83D\uDD11").identity)
    }

    @Test fun `one recipient keeps its name, the associated data and the plaintext apart`() {
        val aad = "context".toByteArray()
        for (plaintext in listOf(ByteArray(0), message)) {
            val sealed = params.encrypt("alice/zo\u00EB", 7u, plaintext, aad)
            assertEquals("alice/zo\u00EB", inspect(sealed).identity)
            assertContentEquals(plaintext, params.decrypt(key, sealed, aad))
        }
    }

    @Test fun `a stored authority opens again`() {
        val path = folder.root.resolve("root.db")
        Authority.fromBytes(root.toArmor().toByteArray(), path).use { assertEquals(path, it.path) }
        Authority.open(path).use { assertEquals(root.children(), it.children()) }
        assertNull(root.path)
    }

    @Test fun `periods follow the clock`() {
        val before = params.periodAt(System.currentTimeMillis() / 1000)
        assertTrue(params.currentPeriod() - before <= 1u)
    }

    @Test fun `descriptions hold labels alone`() {
        val suite = "suite=history-free/assisted"
        assertEquals("PrivateKey(identity=alice, $suite)", "$alice")
        assertEquals("DecryptionKey(identity=alice, period=7, $suite)", "$key")
        assertEquals("EvaluatorKey($suite, fingerprint=${params.fingerprint})", "$evaluator")
        assertEquals("Authority(identity=, $suite, path=null)", "$root")
    }
}
