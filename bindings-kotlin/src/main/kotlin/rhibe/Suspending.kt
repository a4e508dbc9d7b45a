package rhibe

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.runInterruptible

/**
 * Runs blocking work off the caller's thread, and interrupts it if the coroutine is cancelled.
 *
 * No other file names the coroutines library, so a program that never suspends runs without it.
 */
internal suspend fun <R> suspending(work: () -> R): R =
    try {
        runInterruptible(Dispatchers.IO, work)
    } catch (failure: Exception) {
        // An interrupt comes out as whatever failure it caused.
        currentCoroutineContext().ensureActive()
        throw failure
    }
