package rhibe

import rhibe.bridge.NativeBoard
import rhibe.bridge.NativeStatus
import rhibe.bridge.NativeStep
import rhibe.bridge.NativeTask

/**
 * A system's public files, in a folder or on the web. Nothing is read until it is needed. Threads may share it.
 *
 * Each `suspend` function has a blocking twin, which throws [CancelledException] if its thread is interrupted.
 */
class Board internal constructor(
    internal val native: NativeBoard,
    internal val transport: BoardTransport,
) {
    /**
     * @param address a folder's path or a URL, with `#FINGERPRINT` after it. A URL must have the fingerprint; a folder
     *   without one is trusted.
     * @param transport what reaches the board, and the evaluators that it lists.
     */
    @JvmOverloads
    constructor(address: String, cache: BoardCache? = null, transport: BoardTransport = UrlConnectionTransport()) :
        this(nativeBoard(address, cache, null), transport)

    /**
     * @param deadlineMillis each call's requests, retries and waits end this long after it began, for a keyring too. An
     *   evaluator of your own is not interrupted, but is given no further request.
     */
    @JvmOverloads
    constructor(
        address: String,
        deadlineMillis: Long,
        cache: BoardCache? = null,
        transport: BoardTransport = UrlConnectionTransport(),
    ) : this(nativeBoard(address, cache, deadlineMillis), transport)

    /** Where it is, without any password. */
    val address: String = native.address()

    /** The full parameters. */
    @JvmSynthetic
    suspend fun params(): PublicParams = params(native::beginParams).await()

    fun paramsBlocking(): PublicParams = params(native::beginParams).block()

    /** The parameters that encrypt and decrypt, which are a smaller download. */
    @JvmSynthetic
    suspend fun senderParams(): PublicParams = withSender { it }.await()

    fun senderParamsBlocking(): PublicParams = withSender { it }.block()

    /** So that an encryption crosses the bridge no more often than it must. */
    @Volatile private var sender: PublicParams? = null

    private fun NativeStep?.params(): PublicParams = PublicParams((this as NativeStep.Params).params)

    private fun params(begin: () -> NativeTask): Call<PublicParams> = Call(Network(transport), begin) { it.params() }

    private fun <R> withSender(work: (PublicParams) -> R): Call<R> =
        Call(Network(transport), { if (sender == null) native.beginSenderParams() else null }) { step ->
            work(sender ?: step.params().also { sender = it })
        }

    /** Encrypts to one identity for the current period, by this device's clock. [senderParams] has the other ways. */
    @JvmSynthetic
    suspend fun encrypt(
        to: String,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = withSender { it.encrypt(to, it.currentPeriod(), plaintext, aad, armor) }.await()

    @JvmOverloads
    fun encryptBlocking(
        to: String,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = withSender { it.encrypt(to, it.currentPeriod(), plaintext, aad, armor) }.block()

    /** The same, to several identities. */
    @JvmSynthetic
    suspend fun encrypt(
        to: Iterable<String>,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = withSender { it.encrypt(to, it.currentPeriod(), plaintext, aad, armor) }.await()

    @JvmOverloads
    fun encryptBlocking(
        to: Iterable<String>,
        plaintext: ByteArray,
        aad: ByteArray = NO_BYTES,
        armor: Boolean = false,
    ): ByteArray = withSender { it.encrypt(to, it.currentPeriod(), plaintext, aad, armor) }.block()

    /** [PublicParams.encryptBatch], for the current period. */
    @JvmSynthetic
    suspend fun encryptBatch(
        to: Iterable<String>,
        cells: List<ByteArray?>,
        aad: List<ByteArray>? = null,
    ): Batch = withSender { it.encryptBatch(to, it.currentPeriod(), cells, aad) }.await()

    @JvmOverloads
    fun encryptBatchBlocking(
        to: Iterable<String>,
        cells: List<ByteArray?>,
        aad: List<ByteArray>? = null,
    ): Batch = withSender { it.encryptBatch(to, it.currentPeriod(), cells, aad) }.block()

    /**
     * Whether today's mail can be read, past every cache. With a key, it derives today's. What is wrong is in the
     * result, and is not thrown. [evaluator] replaces the board's.
     */
    @JvmSynthetic
    suspend fun status(
        key: PrivateKey? = null,
        evaluator: Evaluator? = null,
    ): BoardStatus = suspending { statusBlocking(key, evaluator) }

    @JvmOverloads
    fun statusBlocking(
        key: PrivateKey? = null,
        evaluator: Evaluator? = null,
    ): BoardStatus {
        val own = evaluator?.toNative()
        val begin = { key?.handle?.borrow { native.beginStatus(it, own) } ?: native.beginStatus(null, own) }
        return Call(Network(transport, evaluator), begin) { BoardStatus((it as NativeStep.Report).status) }.block()
    }

    override fun toString(): String = "Board(address=$address)"
}

private fun nativeBoard(
    address: String,
    cache: BoardCache?,
    deadlineMillis: Long?,
): NativeBoard {
    if (deadlineMillis != null && deadlineMillis < 0) throw InvalidInputException("the deadline must not be negative")
    return bridged { NativeBoard.at(address.checked(), cache?.let(::CacheAdapter), deadlineMillis?.toULong()) }
}

/** What [Board.status] found. A fact that it did not get to is null. */
class BoardStatus internal constructor(
    private val native: NativeStatus,
) {
    /** Why today's mail cannot be read, if it cannot. */
    val problem: RhibeException? = native.problem?.toPublic()

    /** Whether it can. */
    val isOk: Boolean get() = problem == null

    /** The system on the board. */
    val fingerprint: String? get() = native.fingerprint

    /** The current period, by this device's clock. */
    val period: ULong? get() = native.period

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriod")
    val periodForJava: Long? get() = period?.toLong()

    /** The length of a period. */
    val periodSeconds: ULong? get() = native.periodSeconds

    @SinceKotlin(JAVA_ONLY)
    @get:JvmName("getPeriodSeconds")
    val periodSecondsForJava: Long? get() = periodSeconds?.toLong()

    /** Whether the board has that period from the key's authority, or with no key, from its own. */
    val published: Boolean? get() = native.published

    /** The key's holder. */
    val identity: String? get() = native.identity

    /** Each URL that the board lists, and why it is of no use, if it is not. */
    val evaluators: Map<String, RhibeException?> = native.evaluators.associate { it.url to it.problem?.toPublic() }

    /** Whether enough of a quorum's members answer rightly, where the system has one. */
    val quorumStands: Boolean? get() = native.quorumStands

    override fun toString(): String = "BoardStatus(${problem?.message ?: "ok"})"
}
