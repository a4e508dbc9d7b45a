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

private object Interrupts : NativeCancellation {
    override fun isCancelled(): Boolean = Thread.currentThread().isInterrupted
}

/** Does what a native task asks, on this thread, until it has a result. */
internal class Driver(
    private val transport: BoardTransport,
    private val evaluator: Evaluator? = null,
) {
    /** It frees the task at once, since others may be waiting for what that had begun. */
    fun run(task: NativeTask): NativeStep =
        try {
            drive(task)
        } catch (_: InterruptedException) {
            Thread.currentThread().interrupt()
            throw CancelledException("the thread was interrupted")
        } finally {
            task.destroy()
        }

    private fun drive(task: NativeTask): NativeStep {
        var answer: NativeAnswer? = null
        var thrown: Throwable? = null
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
                        is NativeStep.Send -> send(step)
                        is NativeStep.Evaluate -> NativeAnswer.Response(200u, evaluator!!.evaluate(step.request), null)
                        is NativeStep.Wait -> null.also { TimeUnit.NANOSECONDS.sleep(step.nanoseconds.toLong()) }
                        else -> return step
                    }
            } catch (failure: Exception) {
                if (failure is CancellationException || failure is InterruptedException) throw failure
                if (failure is CancelledException) throw failure
                thrown = if (step is NativeStep.Send) failure else blameEvaluator(failure)
                answer = NativeAnswer.Failed(thrown.words())
            }
        }
    }

    private fun send(step: NativeStep.Send): NativeAnswer {
        val headers = step.headers.associate { it.name to it.value }
        val response = transport.send(TransportRequest(step.url, headers, step.body, step.limit.toInt()))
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
