package rhibe

import rhibe.bridge.NativeDecryptor
import rhibe.bridge.NativeFile
import rhibe.bridge.NativeReader
import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.SeekableByteChannel

/** The bridge's view of a file. What reading throws is kept, to be thrown in place of its failure. */
internal class FileAdapter(
    private val source: (Long, Int) -> ByteArray,
) : NativeFile {
    private val thrown = ThreadLocal<Throwable?>()

    override fun read(
        offset: ULong,
        count: UInt,
    ): ByteArray? = runCatching { source(offset.toLong(), count.toInt()) }.onFailure(thrown::set).getOrNull()

    fun <R> during(call: () -> R): R =
        try {
            bridged(call)
        } catch (failure: RhibeException) {
            throw thrown.get() ?: failure
        } finally {
            thrown.remove()
        }
}

/** Up to [count] bytes, and none only at the end. */
internal fun SeekableByteChannel.bytes(
    offset: Long,
    count: Int,
): ByteArray {
    val buffer = ByteBuffer.allocate(count)
    synchronized(this) {
        position(offset)
        while (buffer.hasRemaining() && read(buffer) >= 0) checkInterrupt()
    }
    return if (buffer.hasRemaining()) buffer.array().copyOf(buffer.position()) else buffer.array()
}

/**
 * A ciphertext that decrypts only the parts that are read, in constant memory. Threads may share it.
 *
 * Its end is checked as it is opened, so a cut file never looks like a shorter one. Armor is read forwards: it has no
 * length, and each read must start where the last ended.
 */
class SeekReader internal constructor(
    stream: NativeDecryptor,
    source: SeekableByteChannel,
    sender: String?,
    since: ULong?,
) : AutoCloseable {
    private val file: FileAdapter = FileAdapter(source::bytes)
    private val handle: Handle<NativeReader> =
        Handle(file.during { stream.reader(file, source.size().toULong(), sender?.checked(), since) }, "reader")

    /** The length of the plaintext. It is null for armor. */
    val length: Long? = handle.borrow { it.length() }?.toLong()

    /** Who wrote it, to whom, and when. For armor, it is null until all has been read. */
    val origin: Origin? get() = handle.borrow { it.origin() }?.let(::Origin)

    /** [count] bytes of plaintext, or fewer only at the end. It throws if it meets a changed part, and it blocks. */
    @Throws(IOException::class)
    fun read(
        offset: Long,
        count: Int,
    ): ByteArray {
        if (offset < 0 || count < 0) throw InvalidInputException("an offset or a count cannot be negative")
        return file.during { handle.borrow { it.read(offset.toULong(), count.toUInt()).take() } }
    }

    /** Wipes what it holds. Its source stays open. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "SeekReader"
}
