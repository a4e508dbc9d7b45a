package rhibe

import rhibe.bridge.NativeCache
import rhibe.bridge.nativeCacheLoad
import rhibe.bridge.nativeCacheSave
import java.io.File
import java.io.IOException

/**
 * Keeps a board's public files between runs. It may lose any of them, and a failure is a miss.
 *
 * Threads may call it at once. A name has only lower-case letters, digits, dots and slashes, so it is safe as a
 * relative path. The native library holds it, so one that refers to its own [Board] is never collected.
 */
interface BoardCache {
    /** What was last saved under [name]. */
    @Throws(IOException::class)
    fun load(name: String): ByteArray?

    /** Keeps [data], in place of any that it had. */
    @Throws(IOException::class)
    fun save(
        name: String,
        data: ByteArray,
    )
}

/** A [BoardCache] in a folder that only its owner can read. It is made when needed, and can be deleted at any time. */
class FolderCache(
    folder: File,
) : BoardCache {
    private val folder: String = folder.text()

    override fun load(name: String): ByteArray? = nativeCacheLoad(folder, name.checked())

    override fun save(
        name: String,
        data: ByteArray,
    ): Unit = nativeCacheSave(folder, name.checked(), data)
}

internal class CacheAdapter(
    private val cache: BoardCache,
) : NativeCache {
    override fun load(name: String): ByteArray? = orMiss { cache.load(name) }

    override fun save(
        name: String,
        bytes: ByteArray,
    ) {
        orMiss { cache.save(name, bytes) }
    }

    private fun <R> orMiss(work: () -> R): R? =
        runCatching(work).onFailure { if (it is InterruptedException) Thread.currentThread().interrupt() }.getOrNull()
}
