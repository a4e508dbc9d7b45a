package rhibe

import java.io.File
import java.util.concurrent.TimeUnit

/** For Java: the optional arguments of [Authority.setup]. Each method sets one, and returns this object. */
class SetupOptions {
    private var backend: String? = null
    private var capacity: ULong? = null
    private var maxDepth: Int? = null
    private var periodSeconds: ULong? = null
    private var caseSensitive: Boolean = false
    private var grow: Boolean = false
    private var path: File? = null
    private var passphrase: String? = null
    private var quorum: Pair<Int, Int>? = null
    private var progress: Progress? = null

    fun backend(backend: String): SetupOptions = also { it.backend = backend }

    fun capacity(capacity: Long): SetupOptions = also { it.capacity = capacity.unsigned() }

    fun maxDepth(maxDepth: Int): SetupOptions = also { it.maxDepth = maxDepth }

    fun periodSeconds(seconds: Long): SetupOptions = also { periodSeconds = seconds.unsigned() }

    fun caseSensitive(caseSensitive: Boolean): SetupOptions = also { it.caseSensitive = caseSensitive }

    fun grow(grow: Boolean): SetupOptions = also { it.grow = grow }

    fun path(path: File): SetupOptions = also { it.path = path }

    fun passphrase(passphrase: String): SetupOptions = also { it.passphrase = passphrase }

    fun quorum(
        threshold: Int,
        members: Int,
    ): SetupOptions = also { quorum = threshold to members }

    fun progress(progress: Progress): SetupOptions = also { it.progress = progress }

    internal fun setUp(scheme: String): Authority =
        Authority.setup(
            scheme,
            grow,
            backend,
            capacity,
            maxDepth,
            periodSeconds,
            caseSensitive,
            path,
            passphrase,
            quorum,
            progress,
        )
}

/** For [Authority.publishBlocking]: the optional arguments of [Authority.publish], set in the same way. */
class PublishOptions {
    internal var choices: Publishing = Publishing()

    private fun with(changed: Publishing): PublishOptions = also { choices = changed }

    fun evaluators(urls: Iterable<String>): PublishOptions = with(choices.copy(evaluators = urls.toList()))

    fun evaluator(evaluator: Evaluator): PublishOptions = with(choices.copy(evaluator = evaluator))

    fun source(source: Board): PublishOptions = with(choices.copy(source = source))

    fun transport(transport: BoardTransport): PublishOptions = with(choices.copy(transport = transport))

    fun since(period: Long): PublishOptions = with(choices.copy(since = period.unsigned()))

    fun ahead(
        time: Long,
        unit: TimeUnit,
    ): PublishOptions = with(choices.copy(aheadSeconds = unit.toMillis(time) / 1e3))

    fun waitFor(
        time: Long,
        unit: TimeUnit,
    ): PublishOptions = with(choices.copy(waitSeconds = unit.toMillis(time) / 1e3))

    fun resume(resume: Boolean): PublishOptions = with(choices.copy(resume = resume))

    /** With [resume], revokes the next [count] indexes for good, since the lost copy may have granted them. */
    fun skip(count: Long): PublishOptions = with(choices.copy(skip = count.unsigned()))

    fun adopt(updates: Iterable<UpdateKey>): PublishOptions = with(choices.copy(adopt = updates.toList()))
}
