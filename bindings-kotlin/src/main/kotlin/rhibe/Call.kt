package rhibe

import rhibe.bridge.NativeAnswer
import rhibe.bridge.NativeCancellation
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
    private var thrown: Throwable? = null
    private var result: List<R> = emptyList()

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
            val step =
                try {
                    bridged { task.step(answer, Interrupts) }
                } catch (failure: RhibeException) {
                    throw failure.causedBy(thrown)
                }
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
                thrown = blamed
                answer = NativeAnswer.Failed(blamed.words())
            }
        }
    }

    private fun evaluate(step: NativeStep.Evaluate): NativeAnswer {
        val evaluator = network.evaluator!!
        val asked =
            when (evaluator) {
                is Quorum -> evaluator.members[step.member?.toInt() ?: return NativeAnswer.Quorum(evaluator.native)]
                else -> evaluator
            }
        return NativeAnswer.Response(200u, asked.evaluate(step.request), null)
    }

    private fun send(step: NativeStep.Send): NativeAnswer {
        val headers = step.headers.associate { it.name to it.value }
        val response = network.transport.send(TransportRequest(step.url, headers, step.body, step.limit.toInt()))
        val status = response.status.coerceIn(0, 999).toUShort()
        return NativeAnswer.Response(status, response.body, response.location?.wellFormed())
    }
}

private fun String.wellFormed(): String = toByteArray().decodeToString()

private fun Throwable.words(): String = (if (this is RhibeException) message else "$this").wellFormed()

/** Only the text of what was thrown crosses the bridge, so the rest is put back here. */
private fun RhibeException.causedBy(thrown: Throwable?): Throwable =
    when {
        thrown == null || thrown.words() !in message -> this
        thrown.words() == message -> thrown
        this is BoardException -> BoardException(message, thrown)
        this is EvaluatorException -> EvaluatorException(message, thrown)
        else -> this
    }
