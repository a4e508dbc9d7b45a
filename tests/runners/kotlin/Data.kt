// The commands that seek, that make and open batches, and that encrypt again.
package runner

import rhibe.Board
import rhibe.DecryptionKey
import rhibe.Keyring
import rhibe.PrivateKey
import rhibe.ReencryptOptions
import java.io.ByteArrayOutputStream
import java.io.File
import java.io.RandomAccessFile

internal val DATA_COMMANDS: Map<String, suspend (List<String>) -> List<Any>> =
    mapOf("seek" to ::seek, "batch" to ::batch, "open-batch" to ::openBatch, "reencrypt" to ::reencrypt)

private fun keyring(
    address: String,
    key: String,
): Keyring = Keyring(Board(address), listOf(PrivateKey.fromBytes(read(key))))

private fun savedKey(path: String): DecryptionKey? =
    if (path.endsWith(".saved")) DecryptionKey.fromBytes(read(path)) else null

private fun lines(path: String): List<String?> = File(path).readLines().map(::given)

private fun ids(path: String): List<ByteArray>? = given(path)?.let(::lines)?.map { it!!.toByteArray() }

private fun save(
    path: String,
    items: List<String?>,
): List<Any> = write(path, items.joinToString("") { "${it ?: "-"}\n" }.toByteArray())

private suspend fun seek(a: List<String>): List<Any> =
    RandomAccessFile(a[5], "r").channel.use { file ->
        val (aad, sender, since) = Triple(a[2].toByteArray(), given(a[3]), given(a[4])?.toULong())
        val saved = savedKey(a[1])?.let { Board(a[0]).senderParams().reader(it, file, aad, sender, since) }
        (saved ?: keyring(a[0], a[1]).reader(file, aad, sender, since)).use { reader ->
            val pieces = a.drop(7).chunked(2) { (offset, count) -> reader.read(offset.toLong(), count.toInt()) }
            write(a[6], pieces.fold(ByteArray(0), ByteArray::plus))
            listOf(reader.length ?: "-") +
                reader.origin?.let { listOf(it.sender ?: "-", it.recipient, it.period) }.orEmpty()
        }
    }

private suspend fun batch(a: List<String>): List<Any> {
    val (board, cells, to) = Triple(Board(a[0]), lines(a[2]).map { it?.toByteArray() }, a.drop(5))
    val made =
        given(a[1])?.let { board.senderParams().encryptBatch(to, it.toULong(), cells, ids(a[4])) }
            ?: board.encryptBatch(to, cells, ids(a[4]))
    write(a[3], made.header)
    save("${a[3]}.records", made.records.map { it?.toHexString() })
    return listOf(made.records.size)
}

private suspend fun openBatch(a: List<String>): List<Any> {
    val saved = savedKey(a[1])?.let { Board(a[0]).senderParams().openBatch(it, read(a[2])) }
    val (records, aad) = lines(a[3]).map { it?.hexToByteArray() } to ids(a[4])
    val cells =
        (saved ?: keyring(a[0], a[1]).openBatch(read(a[2]))).use { opened ->
            if (a[5] == "0") return@use opened.decryptMany(records, aad)
            records.mapIndexed { at, record -> record?.let { opened.decrypt(it, aad?.get(at) ?: ByteArray(0)) } }
        }
    return save(a[6], cells.map { it?.decodeToString() })
}

private suspend fun reencrypt(a: List<String>): List<Any> {
    val options = ReencryptOptions().dropSignature(a[8] == "1").allowUnreadable(a[9] == "1")
    given(a[3])?.let { options.after(it.toULong()) }
    given(a[4])?.let { options.recipients(listOf(it)) }
    given(a[5])?.let { if (a[6] == "-") options.toBoard(Board(it)) else options.toKeyring(keyring(it, a[6])) }
    given(a[7])?.let { options.armor(it == "1") }
    val sink = ByteArrayOutputStream()
    val changed = keyring(a[0], a[1]).reencrypt(read(a[10]).inputStream(), sink, options, a[2].toByteArray())
    return write(a[11], sink.toByteArray()) + if (changed) 1 else 0
}
