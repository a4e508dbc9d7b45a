package rhibe

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.cancel
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import org.junit.Rule
import org.junit.rules.TemporaryFolder
import org.junit.rules.Timeout
import java.io.ByteArrayOutputStream
import java.io.File
import java.io.IOException
import java.io.InputStream
import java.net.InetAddress
import java.net.ServerSocket
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.CountDownLatch
import kotlin.test.Test
import kotlin.test.assertContains
import kotlin.test.assertContentEquals
import kotlin.test.assertEquals
import kotlin.test.assertFailsWith
import kotlin.test.assertFalse
import kotlin.test.assertSame
import kotlin.test.assertTrue
import kotlin.time.Duration

/** Coroutines, interrupts, and the app's own transport and cache. The cross-language suite covers the rest. */
class BoardTest {
    @get:Rule val temporary = TemporaryFolder()

    /** What is not cancelled waits for far longer. */
    @get:Rule val patience: Timeout = Timeout.seconds(60)

    private val root = Authority.setup("history-free", capacity = 4u)
    private val evaluator = root.evaluatorKey()!!
    private val alice = root.issue("alice")
    private val sealed = root.params.encrypt("alice", root.params.currentPeriod(), "hello".toByteArray())
    private val folder by lazy {
        temporary.root
            .resolve(
                "board",
            ).also { runBlocking { root.publish(it, listOf(HOST), ahead = Duration.INFINITE) } }
    }
    private val asked = ConcurrentLinkedQueue<Pair<String, Thread>>()
    private val host =
        BoardTransport { request ->
            asked += request.url to Thread.currentThread()
            val file = File(folder, request.url.removePrefix(HOST).substringBefore('?'))
            TransportResponse(200, request.body?.let(evaluator::evaluate) ?: file.readBytes())
        }

    private fun keyring(
        transport: BoardTransport,
        cache: BoardCache? = null,
        url: String = HOST,
        own: Evaluator? = null,
    ): Keyring = Keyring(Board("$url#${alice.fingerprint}", cache, transport), listOf(alice), own)

    private fun <R> silentServer(work: (ServerSocket, String) -> R): R =
        ServerSocket(0, 1, InetAddress.getByName("127.0.0.1")).use { work(it, "http://127.0.0.1:${it.localPort}") }

    @Test fun `many coroutines fetch once, and never on their own thread`() =
        runBlocking {
            // It needs one of the app's threads, and one of ours, while all the others wait.
            val keyring =
                keyring(
                    {
                        runBlocking(
                            Dispatchers.IO,
                        ) { delay(100).run { Board(folder.path).params() }.run { host.send(it) } }
                    },
                )
            val plaintexts = List(200) { async { keyring.decrypt(sealed).decodeToString() } }.awaitAll()
            assertEquals(setOf("hello"), plaintexts.toSet())
            assertEquals(5, asked.size)
            assertTrue(asked.none { it.second == Thread.currentThread() })
        }

    @Test fun `cancelling a coroutine closes its connection`() =
        silentServer { server, url ->
            runBlocking {
                val job = launch { keyring(UrlConnectionTransport(600_000), url = url).decrypt(sealed) }
                withContext(Dispatchers.IO) { server.accept() }.use { client ->
                    val request = client.getInputStream().bufferedReader()
                    assertContains(request.readLine(), "GET /sender.rhibe")
                    job.cancelAndJoin()
                    // It returns only once the other end has closed.
                    request.readText()
                }
            }
            Unit
        }

    @Test fun `a body that stalls holds neither a cancelled coroutine nor one past its time-out`() =
        silentServer { server, url ->
            runBlocking {
                for (timeout in listOf(600_000, 500)) {
                    val keyring = keyring(UrlConnectionTransport(timeout), url = url)
                    val job = async { runCatching { keyring.decrypt(sealed) }.exceptionOrNull() }
                    withContext(Dispatchers.IO) { server.accept() }.use { client ->
                        client.getOutputStream().write("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nR".toByteArray())
                        delay(100)
                        if (timeout == 500) assertContains((job.await() as BoardException).message, "timed out")
                        job.cancelAndJoin()
                    }
                }
            }
        }

    @Test fun `one caller's cancellation is not another's`() =
        runBlocking {
            val entered = CountDownLatch(1)
            val keyring =
                keyring({ request ->
                    if (entered.count > 0) entered.countDown().also { Thread.sleep(600_000) }
                    host.send(request)
                })
            val first = launch(Dispatchers.Default) { keyring.decrypt(sealed) }
            entered.await()
            val second = async { keyring.decrypt(sealed) }
            delay(50)
            first.cancelAndJoin()
            assertEquals("hello", second.await().decodeToString())
        }

    @Test fun `cancelling ends a wait for the parent, and an endless stream`() =
        runBlocking {
            val other = Authority.setup("tree")
            val eng = Authority.create(other.params, other.issue("eng"))
            val zeros =
                object : InputStream() {
                    override fun read(): Int = 0
                }
            val jobs =
                listOf(
                    launch { eng.publish(temporary.newFolder(), wait = Duration.INFINITE) },
                    launch {
                        root.params.encryptStream(
                            listOf("alice"),
                            7u,
                            zeros,
                            ByteArrayOutputStream(),
                        )
                    },
                )
            delay(200)
            assertTrue(jobs.all { it.isActive })
            jobs.forEach { it.cancelAndJoin() }
        }

    @Test fun `a source that ends because of a cancellation is not sealed as whole`() {
        val sink = ByteArrayOutputStream()
        val source =
            object : InputStream() {
                override fun read(): Int = (-1).also { Thread.currentThread().interrupt() }
            }
        assertFailsWith<CancelledException> { root.params.encryptStreamBlocking(listOf("alice"), 7, source, sink) }
        assertTrue(Thread.interrupted())
        assertEquals(0, sink.size())
    }

    @Test fun `a piece that was cancelled ends its stream`() =
        runBlocking {
            val stream = keyring(host).decryptor()
            launch {
                cancel()
                stream.update(sealed)
            }.join()
            assertContains(assertFailsWith<IllegalStateException> { stream.finish() }.message!!, "closed")
        }

    @Test fun `an interrupt cancels a blocking call, and stays set`() {
        val keyring = keyring({ throw InterruptedException() })
        assertFailsWith<CancelledException> { keyring.decryptBlocking(sealed) }
        assertTrue(Thread.interrupted())
    }

    @Test fun `what a transport, an evaluator or a stream throws comes back`() {
        val down = IOException("it is down")
        assertSame(down, assertFailsWith<BoardException> { keyring({ throw down }).decryptBlocking(sealed) }.cause)
        val broken = keyring(host, own = { throw down })
        assertSame(down, assertFailsWith<EvaluatorException> { broken.decryptBlocking(sealed) }.cause)
        val remote = RemoteEvaluator(HOST) { throw down }
        assertSame(down, assertFailsWith<EvaluatorException> { remote.evaluate(sealed) }.cause)
        val source =
            object : InputStream() {
                override fun read(): Int = throw down
            }
        assertSame(
            down,
            assertFailsWith<IOException> { keyring(host).decryptStreamBlocking(source, ByteArrayOutputStream()) },
        )
    }

    @Test fun `a stream that found no key stays failed`() {
        var isUp = false
        keyring({ if (isUp) host.send(it) else throw IOException() }).decryptor().use { stream ->
            assertFailsWith<BoardException> { stream.updateBlocking(sealed) }
            isUp = true
            assertContains(
                assertFailsWith<InvalidInputException> { stream.updateBlocking(sealed) }.message,
                "already failed",
            )
            assertFailsWith<RhibeException> { stream.finish() }
        }
    }

    @Test fun `the app's cache spares the board, and its failure is a miss`() {
        val files = ConcurrentHashMap<String, ByteArray>()
        val cache =
            object : BoardCache {
                override fun load(name: String): ByteArray = files.getValue(name)

                override fun save(
                    name: String,
                    data: ByteArray,
                ) = files.set(name, data)
            }
        repeat(2) { assertContentEquals("hello".toByteArray(), keyring(host, cache).decryptBlocking(sealed)) }
        assertEquals(4 to 2, asked.partition { "evaluate" !in it.first }.let { it.first.size to it.second.size })
    }

    @Test fun `a sub-authority updates through a service, without blocking`() =
        runBlocking {
            val eng = Authority.create(root.params, root.issue("eng"))
            assertEquals(7uL, eng.updateAsking(7u, root.update(7u), RemoteEvaluator(HOST, host)).period)
            assertFalse(asked.single().second == Thread.currentThread())
        }

    @Test fun `a keyring outlives its keys, and refuses closed ones and bad settings`() {
        val keyring = keyring(host)
        val board = keyring.board
        assertFailsWith<InvalidInputException> { Keyring(board, emptyList()) }
        assertFailsWith<InvalidInputException> { Keyring(board, listOf(alice), maxKeys = -1) }
        assertFailsWith<InvalidInputException> { runBlocking { root.publish(folder, wait = -Duration.INFINITE) } }
        alice.close()
        assertFailsWith<IllegalStateException> { Keyring(board, listOf(alice)) }
        keyring.use { assertEquals("hello", it.decryptBlocking(sealed).decodeToString()) }
        assertFailsWith<IllegalStateException> { keyring.decryptBlocking(sealed) }
    }

    private companion object {
        const val HOST = "http://board.invalid"
    }
}
