package rhibe

import com.sun.jna.Native
import com.sun.jna.Pointer
import rhibe.bridge.Disposable
import rhibe.bridge.NativeBytes
import rhibe.bridge.NativeException
import java.io.File
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicInteger

@JvmField
internal val NO_BYTES: ByteArray = ByteArray(0)
private val NO_BUFFER: ByteBuffer = ByteBuffer.allocateDirect(0)

/** Some virtual machines refuse an array within a few bytes of `Int.MAX_VALUE`. */
private const val LONGEST_ARRAY: Int = Int.MAX_VALUE - 8

/** Runs a call to the bridge, and throws its failure as a [RhibeException]. */
internal fun <R> bridged(call: () -> R): R =
    try {
        call()
    } catch (failure: NativeException.Failure) {
        throw failure.toPublic()
    } catch (panic: rhibe.bridge.InternalException) {
        throw InternalException("${panic.message}; this is a bug in rhibe, please report it")
    }

internal fun <R> lending(
    bytes: ByteArray,
    call: (ByteBuffer) -> R,
): R = lending(bytes, 0, bytes.size, call)

/** Calls the bridge with a copy of some of [bytes]. */
internal fun <R> lending(
    bytes: ByteArray,
    offset: Int,
    length: Int,
    call: (ByteBuffer) -> R,
): R {
    bytes.checkRange(offset, length)
    return outsideHeap(length.toLong()) { copy ->
        copy.duplicate().put(bytes, offset, length)
        call(copy)
    }
}

internal fun ByteArray.checkRange(
    offset: Int,
    length: Int,
) {
    if (offset < 0 || length < 0 || length > size - offset) {
        throw InvalidInputException("an array of $size bytes has no $length at offset $offset")
    }
}

/** [bridged], with a native buffer that is wiped and freed afterwards. */
internal fun <R> outsideHeap(
    size: Long,
    call: (ByteBuffer) -> R,
): R {
    if (size == 0L) return bridged { call(NO_BUFFER) }
    checkLength(size)
    val address = Native.malloc(size)
    if (address == 0L) throw OutOfMemoryError("no room for $size bytes outside the heap")
    val memory = Pointer(address)
    try {
        return bridged { call(memory.getByteBuffer(0, size)) }
    } finally {
        memory.clear(size)
        Native.free(address)
    }
}

private fun checkLength(length: Long) {
    if (length > LONGEST_ARRAY) throw InvalidInputException("one call takes less than 2 GiB; use a stream, in pieces")
}

/** Copies the bytes to the heap, and frees the original, wiped if it was secret. */
internal fun NativeBytes.take(): ByteArray =
    try {
        val length = length().toLong().also(::checkLength)
        if (length == 0L) NO_BYTES else Pointer(address().toLong()).getByteArray(0, length.toInt())
    } finally {
        destroy()
    }

internal fun NativeBytes.takeText(): String {
    val bytes = take()
    return bytes.decodeToString().also { bytes.fill(0) }
}

/** Refuses half a surrogate pair here: the bridge would throw midway, and leak its arguments. */
internal fun String.checked(): String {
    if (any(Char::isSurrogate) && !Charsets.UTF_8.newEncoder().canEncode(this)) {
        throw InvalidInputException("the text holds half of a surrogate pair; was it cut short?")
    }
    return this
}

internal fun File.text(): String = path.checked()

internal fun Iterable<String>.checked(): List<String> = map(String::checked)

/**
 * A native object that may be closed, and is freed when its last call ends.
 *
 * UniFFI guards a closed receiver, but passes a closed argument on as a dangling pointer.
 */
internal class Handle<T : Disposable>(
    private val native: T,
    private val what: String,
) {
    private val closed = AtomicBoolean()
    private val holders = AtomicInteger(1)

    fun <R> borrow(call: (T) -> R): R {
        hold()
        try {
            return bridged { call(native) }
        } finally {
            release()
        }
    }

    /** It stays alive until [release]. */
    fun hold(): T {
        do {
            val count = holders.get()
            check(count > 0 && !closed.get()) { "this $what is closed" }
        } while (!holders.compareAndSet(count, count + 1))
        return native
    }

    fun close() {
        if (closed.compareAndSet(false, true)) release()
    }

    fun release() {
        if (holders.decrementAndGet() == 0) native.destroy()
    }
}
