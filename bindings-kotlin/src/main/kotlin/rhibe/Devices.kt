package rhibe

import rhibe.bridge.NativeDeviceKey
import rhibe.bridge.NativeDeviceRequest
import rhibe.bridge.NativeGrant
import rhibe.bridge.NativeLabels
import rhibe.bridge.NativeStep

/** A secret that never leaves its device. Keys travel sealed to it, so mail can carry them. */
class DeviceKey private constructor(
    native: NativeDeviceKey,
) : AutoCloseable {
    private val handle: Handle<NativeDeviceKey> = Handle(native, "device key")
    private val labels: NativeLabels = native.labels()

    /** The fingerprint of its system. */
    val fingerprint: String get() = labels.fingerprint

    /** What its owner calls the device. */
    val label: String get() = labels.label

    /** What to send to the authority. It is the same every time. */
    fun request(): DeviceRequest = DeviceRequest(handle.borrow { it.request() })

    /**
     * The keys in a grant: the person's own name's, and then her groups'.
     *
     * Anyone can make a grant, so put them after the keys that you have, and replace none. A key is proved at its first
     * use. A [Keyring] of them signs in the first one's name, which a key forgets when it is saved.
     */
    fun accept(grant: Grant): List<PrivateKey> = handle.borrow { it.accept(grant.native) }.map(::PrivateKey)

    /**
     * Has the `rhibe serve-keys` at [service] grant this device its owner's keys, and [accept]s them.
     *
     * [idToken] is from a fresh sign-in with OpenID Connect, whose nonce was this device's [DeviceRequest.nonce]. The
     * URL is https, or loopback.
     */
    @JvmSynthetic
    suspend fun fetchKeys(
        service: String,
        idToken: String,
        transport: BoardTransport = UrlConnectionTransport(),
    ): List<PrivateKey> = fetching(service, idToken, transport).await()

    @JvmOverloads
    fun fetchKeysBlocking(
        service: String,
        idToken: String,
        transport: BoardTransport = UrlConnectionTransport(),
    ): List<PrivateKey> = fetching(service, idToken, transport).block()

    private fun fetching(
        service: String,
        idToken: String,
        transport: BoardTransport,
    ): Call<List<PrivateKey>> {
        val begin = { handle.borrow { it.beginFetchKeys(service.checked(), idToken.checked()) } }
        return Call(Network(transport), begin) { (it as NativeStep.Keys).keys.map(::PrivateKey) }
    }

    /** The binary form. It is secret: fill it with zeros when you are done. */
    fun toBytes(): ByteArray = handle.borrow { it.toBytes().take() }

    /** The text form. It is secret, and a string cannot be wiped. */
    fun toArmor(): String = handle.borrow { it.toArmor().takeText() }

    /** The text form, under a passphrase. It takes 64 MiB and a fraction of a second. */
    fun lock(passphrase: String): String = handle.borrow { it.lock(passphrase.checked()).takeText() }

    /** Lets go of the secret now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "DeviceKey(label=$label)"

    companion object {
        /** A new secret, for the system with this fingerprint. The label says which device it is. */
        @JvmStatic
        fun generate(
            fingerprint: String,
            label: String,
        ): DeviceKey = DeviceKey(bridged { NativeDeviceKey.generate(fingerprint.checked(), label.checked()) })

        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): DeviceKey = DeviceKey(lending(data, NativeDeviceKey::fromBytes))

        /** Loads what [lock] made. A key that is not locked loads as it is. */
        @JvmStatic
        fun fromLocked(
            data: ByteArray,
            passphrase: String,
        ): DeviceKey = DeviceKey(lending(data) { NativeDeviceKey.fromLocked(it, passphrase.checked()) })
    }
}

/** What a device sends to ask for keys. It is public, and anyone can make one. */
class DeviceRequest internal constructor(
    internal val native: NativeDeviceRequest,
) {
    private val labels: NativeLabels = native.labels()

    /** The fingerprint of the system whose keys it asks for. */
    val fingerprint: String get() = labels.fingerprint

    /** What the device's owner calls it. Treat it as a stranger's text. */
    val label: String get() = labels.label

    /**
     * 100 bits of its hash, to read aloud. **Whoever swaps a request on its way gets the keys,** so compare this with
     * the code that the device shows before you grant it.
     */
    val code: String get() = labels.code

    /** The nonce to sign in with. The ID token then gets keys for this device, and for no other. */
    val nonce: String get() = labels.nonce

    /** The binary form. */
    fun toBytes(): ByteArray = bridged { native.toBytes().take() }

    /** The text form. */
    fun toArmor(): String = bridged { native.toArmor().takeText() }

    override fun toString(): String = "DeviceRequest(label=$label)"

    companion object {
        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): DeviceRequest = DeviceRequest(lending(data, NativeDeviceRequest::fromBytes))
    }
}

/** A person's keys, which only one device can open. It is public, and shows nothing of its maker. */
class Grant internal constructor(
    internal val native: NativeGrant,
) {
    /** The system that it claims to be of. */
    val fingerprint: String = native.labels().fingerprint

    /** The binary form. */
    fun toBytes(): ByteArray = bridged { native.toBytes().take() }

    /** The text form. */
    fun toArmor(): String = bridged { native.toArmor().takeText() }

    override fun toString(): String = "Grant(fingerprint=$fingerprint)"

    companion object {
        /** Loads the binary or the armored form. */
        @JvmStatic
        fun fromBytes(data: ByteArray): Grant = Grant(lending(data, NativeGrant::fromBytes))
    }
}
