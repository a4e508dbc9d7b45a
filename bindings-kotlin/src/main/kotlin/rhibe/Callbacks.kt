package rhibe

import rhibe.bridge.NativeEvaluator
import rhibe.bridge.NativeProgress
import java.util.concurrent.CancellationException

/**
 * Answers an evaluator request: an [EvaluatorKey], a [RemoteEvaluator], or your own.
 * It is called on the caller's thread, or in a `suspend` call on a background thread.
 */
fun interface Evaluator {
    /** The reply to [request]. Both are blinded, and hold no key material. */
    fun evaluate(request: ByteArray): ByteArray
}

/** Follows long work, on the caller's thread. It must not call an [Authority]. */
fun interface Progress {
    /** Returns whether to go on. After `false`, the call throws [CancelledException]. */
    fun report(
        done: Long,
        total: Long,
    ): Boolean
}

/** Cancelling a thread or a coroutine is no fault of the evaluator's. */
internal fun blameEvaluator(thrown: Throwable): Throwable =
    when (thrown) {
        is RhibeException, is CancellationException, is InterruptedException, is Error -> thrown
        else -> EvaluatorException("the evaluator failed: $thrown", thrown)
    }

/** Carries what a callback threw around the native call, to be thrown in place of its failure. */
internal class Callbacks private constructor() {
    private var thrown: Throwable? = null

    fun of(evaluator: Evaluator?): NativeEvaluator? =
        evaluator?.let {
            object : NativeEvaluator {
                override fun evaluate(request: ByteArray): ByteArray? =
                    runCatching { it.evaluate(request) }.onFailure { thrown = blameEvaluator(it) }.getOrNull()
            }
        }

    fun of(progress: Progress?): NativeProgress? =
        progress?.let {
            object : NativeProgress {
                override fun report(
                    done: ULong,
                    total: ULong,
                ): Boolean =
                    runCatching { it.report(done.toLong(), total.toLong()) }
                        .onFailure { thrown = it }
                        .getOrDefault(false)
            }
        }

    companion object {
        fun <R> during(call: (Callbacks) -> R): R {
            val callbacks = Callbacks()
            try {
                return bridged { call(callbacks) }
            } catch (failure: RhibeException) {
                throw callbacks.thrown ?: failure
            }
        }
    }
}
