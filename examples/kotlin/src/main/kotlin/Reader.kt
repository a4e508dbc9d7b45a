// Usage: Reader ADDRESS KEY < MESSAGE
import rhibe.Keyring
import rhibe.PrivateKey
import java.io.File

suspend fun main(arguments: Array<String>) {
    val key = PrivateKey.fromBytes(File(arguments[1]).readBytes())
    Keyring(arguments[0], key).use { it.decryptStream(System.`in`, System.out) }
}
