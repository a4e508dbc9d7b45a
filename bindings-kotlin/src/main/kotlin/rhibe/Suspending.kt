package rhibe

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.delay
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.runInterruptible

/** A view with a limit of its own, so that slow fetches leave the app its own threads. */
private val background = Dispatchers.IO.limitedParallelism(64)

/**
 * Runs blocking work off the caller's thread, and interrupts it if the coroutine is cancelled.
 *
 * No other file names the coroutines library, so a program that never suspends runs without it.
 */
internal suspend fun <R> suspending(work: () -> R): R =
    try {
        runInterruptible(background, work)
    } catch (failure: Exception) {
        // An interrupt comes out as whatever failure it caused.
        currentCoroutineContext().ensureActive()
        throw failure
    }

internal suspend fun pause(nanoseconds: Long): Unit = delay(1 + nanoseconds / 1_000_000)
