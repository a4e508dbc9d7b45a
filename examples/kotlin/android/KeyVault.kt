// Where a private key belongs on Android: in a file, under a key that cannot leave the Keystore.
import android.content.Context
import android.security.keystore.KeyGenParameterSpec
import android.security.keystore.KeyProperties
import android.util.AtomicFile
import rhibe.PrivateKey
import java.io.File
import java.security.Key
import java.security.KeyStore
import javax.crypto.Cipher
import javax.crypto.KeyGenerator
import javax.crypto.spec.GCMParameterSpec

class KeyVault(
    context: Context,
) {
    private val file = AtomicFile(File(context.noBackupFilesDir, "rhibe.key"))

    private fun wrappingKey(): Key? = KeyStore.getInstance("AndroidKeyStore").apply { load(null) }.getKey("rhibe", null)

    private fun newWrappingKey(): Key {
        val spec =
            KeyGenParameterSpec
                .Builder("rhibe", KeyProperties.PURPOSE_ENCRYPT or KeyProperties.PURPOSE_DECRYPT)
                .setBlockModes(KeyProperties.BLOCK_MODE_GCM)
                .setEncryptionPaddings(KeyProperties.ENCRYPTION_PADDING_NONE)
                .setKeySize(256)
        return KeyGenerator.getInstance("AES", "AndroidKeyStore").apply { init(spec.build()) }.generateKey()
    }

    fun save(key: PrivateKey) {
        val cipher = Cipher.getInstance("AES/GCM/NoPadding")
        cipher.init(Cipher.ENCRYPT_MODE, wrappingKey() ?: newWrappingKey())
        val secret = key.toBytes()
        val wrapped = cipher.iv + cipher.doFinal(secret)
        secret.fill(0)
        file.finishWrite(file.startWrite().apply { write(wrapped) })
    }

    fun load(): PrivateKey {
        val wrapped = file.readFully()
        val cipher = Cipher.getInstance("AES/GCM/NoPadding")
        cipher.init(Cipher.DECRYPT_MODE, checkNotNull(wrappingKey()), GCMParameterSpec(128, wrapped, 0, 12))
        val secret = cipher.doFinal(wrapped, 12, wrapped.size - 12)
        return PrivateKey.fromBytes(secret).also { secret.fill(0) }
    }
}
