package rhibe

import rhibe.bridge.NativeBytes
import rhibe.bridge.NativeOpenedBatch
import java.nio.ByteBuffer

/** A header and its records. Store both: no record opens without the header. */
class Batch internal constructor(
    parts: List<ByteArray?>,
) {
    /** It carries the batch's key to the recipients. */
    val header: ByteArray = parts[0] ?: NO_BYTES

    /** One for each cell, and 20 bytes longer. */
    val records: List<ByteArray?> = parts.drop(1)

    override fun toString(): String = "Batch(${records.size} records)"
}

/** The key of one batch, which opens its records in any order. Threads may share it. */
class OpenedBatch internal constructor(
    native: NativeOpenedBatch,
) : AutoCloseable {
    private val handle: Handle<NativeOpenedBatch> = Handle(native, "batch")

    /** The cell in one record. */
    @JvmOverloads
    fun decrypt(
        record: ByteArray,
        aad: ByteArray = NO_BYTES,
    ): ByteArray =
        handle
            .borrow { native ->
                lending(record) { sealed -> lending(aad) { native.decrypt(sealed, it) } }
            }.take()

    /** The cell in each record. If one fails, the exception names its position, from 0. */
    @JvmOverloads
    fun decryptMany(
        records: List<ByteArray?>,
        aad: List<ByteArray>? = null,
    ): List<ByteArray?> = handle.borrow { packing(records, aad, it::decryptMany) }

    /** Wipes its key now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "OpenedBatch"
}

private const val MISSING: Int = -1

/** A list crosses the bridge as each item's length in four bytes, and then its bytes. */
private fun <R> packed(
    items: List<ByteArray?>,
    call: (ByteBuffer) -> R,
): R =
    outsideHeap(items.sumOf { Int.SIZE_BYTES.toLong() + (it?.size ?: 0) }) { buffer ->
        val cursor = buffer.duplicate()
        for (item in items) cursor.putInt(item?.size ?: MISSING).put(item ?: NO_BYTES)
        call(buffer)
    }

internal fun packing(
    items: List<ByteArray?>,
    aad: List<ByteArray>?,
    call: (ByteBuffer, ByteBuffer, Boolean) -> NativeBytes,
): List<ByteArray?> {
    val bytes = packed(items) { list -> packed(aad.orEmpty()) { call(list, it, aad != null) } }.take()
    val cursor = ByteBuffer.wrap(bytes)
    try {
        return buildList {
            while (cursor.hasRemaining()) {
                add(
                    cursor.int
                        .takeIf { it != MISSING }
                        ?.let(::ByteArray)
                        ?.also(cursor::get),
                )
            }
        }
    } finally {
        bytes.fill(0)
    }
}
