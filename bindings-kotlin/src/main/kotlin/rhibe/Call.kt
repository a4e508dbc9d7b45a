package rhibe

import rhibe.bridge.NativeAnswer
import rhibe.bridge.NativeCancellation
import rhibe.bridge.NativeExternal
import rhibe.bridge.NativeHeader
import rhibe.bridge.NativeStep
import rhibe.bridge.NativeTask
import java.util.concurrent.CancellationException
import java.util.concurrent.TimeUnit

/** It leaves the thread interrupted, for its owner to see. */
internal fun checkInterrupt() {
    if (Thread.currentThread().isInterrupted) throw CancelledException("the thread was interrupted")
}

private inline fun <R> interruptibly(work: () -> R): R =
    try {
        work()
    } catch (_: InterruptedException) {
        Thread.currentThread().interrupt()
        throw CancelledException("the thread was interrupted")
    }

private object Interrupts : NativeCancellation {
    override fun isCancelled(): Boolean = Thread.currentThread().isInterrupted
}

/** What stands for it in a task. */
internal fun Evaluator.toNative(): NativeExternal = if (this is Quorum) native else bridged { NativeExternal.of(null) }

/** Whom a task's requests go to. */
internal class Network(
    val transport: BoardTransport,
    val evaluator: Evaluator? = null,
)

/**
 * Does what a native task asks. It is for one use, blocking or awaited.
 *
 * @param begin makes the task, or null if there is nothing to fetch.
 * @param end makes the result from the task's last step.
 */
internal class Call<R>(
    private val network: Network,
    private val begin: () -> NativeTask?,
    private val end: (NativeStep?) -> R,
) {
    private var task: NativeTask? = null
    private var result: List<R> = emptyList()

    /** A failure stays on this side of the bridge, and the task gets its position. */
    private val thrown: MutableList<Throwable> = mutableListOf()

    fun block(): R = run({ advance() }) { interruptibly { TimeUnit.NANOSECONDS.sleep(it) } }

    /** Hundreds may wait for one fetch, so a wait holds no thread. */
    suspend fun await(): R = run({ suspending(::advance) }) { pause(it) }

    /** It frees the task at once, since others may be waiting for what that had begun. */
    private inline fun run(
        advance: () -> Long?,
        wait: (Long) -> Unit,
    ): R =
        try {
            while (true) wait(advance() ?: break)
            result.single()
        } finally {
            task?.destroy()
        }

    /** The nanoseconds to wait, or null once there is a result. */
    private fun advance(): Long? {
        task = task ?: begin()
        val step = task?.let { interruptibly { drive(it) } }
        if (step is NativeStep.Wait) return step.nanoseconds.toLong()
        result = listOf(end(step))
        return null
    }

    private fun drive(task: NativeTask): NativeStep {
        var answer: NativeAnswer? = null
        while (true) {
            checkInterrupt()
            val step = bridged { task.step(answer, Interrupts) }
            if (step is NativeStep.Failed) throw step.causedBy(thrown[step.cause.toInt()])
            try {
                answer =
                    when (step) {
                        is NativeStep.Send -> {
                            send(step)
                        }

                        is NativeStep.Evaluate -> {
                            evaluate(step)
                        }

                        else -> {
                            return step
                        }
                    }
            } catch (failure: Exception) {
                if (failure is CancellationException || failure is InterruptedException) throw failure
                if (failure is CancelledException) throw failure
                val blamed = if (step is NativeStep.Send) failure else blameEvaluator(failure)
                thrown += blamed
                answer = NativeAnswer.Failed(blamed.words(), thrown.lastIndex.toUInt())
            }
        }
    }

    private fun evaluate(step: NativeStep.Evaluate): NativeAnswer {
        val evaluator = network.evaluator!!
        val asked = if (evaluator is Quorum) evaluator.members[step.member.toInt()] else evaluator
        return NativeAnswer.Reply(asked.evaluate(step.request))
    }

    private fun send(step: NativeStep.Send): NativeAnswer {
        val headers = step.headers.associate { it.name to it.value }
        val request = TransportRequest(step.url, headers, step.body, step.limit.toInt(), step.timeoutMs?.toLong())
        val response = network.transport.send(request)
        val status = response.status.coerceIn(0, 999).toUShort()
        val answered = response.headers.map { (name, value) -> NativeHeader(name.wellFormed(), value.wellFormed()) }
        return NativeAnswer.Response(status, response.body, answered)
    }
}

private fun String.wellFormed(): String = toByteArray().decodeToString()

private fun Throwable.words(): String = (if (this is RhibeException) message else "$this").wellFormed()

private fun NativeStep.Failed.causedBy(thrown: Throwable): Throwable {
    if (!isWrapped) return thrown
    return when (val failure = problem.toPublic()) {
        is BoardException -> BoardException(failure.message, thrown)
        is EvaluatorException -> EvaluatorException(failure.message, thrown)
        is SignInException -> SignInException(failure.message, thrown)
        else -> failure
    }
}
