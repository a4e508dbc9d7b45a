import Foundation

/// A secret that never leaves its device. Keys travel sealed to it, so mail can carry them.
public struct DeviceKey: Sendable, CustomStringConvertible {
    let native: NativeDeviceKey

    /// A new secret, for the system with this fingerprint. The label says which device it is.
    public static func generate(fingerprint: String, label: String) throws -> DeviceKey {
        DeviceKey(native: try bridged { try .generate(fingerprint, label) })
    }

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> DeviceKey {
        DeviceKey(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// Loads what ``lock(passphrase:)`` made. A key that is not locked loads as it is.
    public static func fromLocked(_ data: Data, passphrase: String) throws -> DeviceKey {
        DeviceKey(native: try bridged { try .fromLocked(lend(data), passphrase) })
    }

    /// The binary form. It is secret.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form. It is secret, and a string cannot be wiped.
    public func toArmor() -> String { native.toArmor().text }

    /// The text form, under a passphrase. A lost passphrase cannot be recovered.
    public func lock(passphrase: String) throws -> String {
        try bridged { try native.lock(passphrase) }.text
    }

    /// The fingerprint of its system.
    public var fingerprint: String { native.labels().fingerprint }
    /// What its owner calls the device.
    public var label: String { native.labels().label }

    /// What to send to the authority. It is the same every time.
    public func request() -> DeviceRequest { DeviceRequest(native: native.request()) }

    /// The keys in a grant: the person's own name's, and then her groups'.
    ///
    /// Anyone can make a grant, so put them after the keys that you have, and replace none. A key is
    /// proved at its first use. A ``Keyring`` of them signs in the first one's name, which a key
    /// forgets when it is saved.
    public func accept(_ grant: Grant) throws -> [PrivateKey] {
        try bridged { try native.accept(grant.native) }.map(PrivateKey.init)
    }

    /// Has the `rhibe serve-keys` at `service` grant this device its owner's keys, and accepts them.
    ///
    /// `idToken` is from a fresh sign-in with OpenID Connect, whose nonce was this device's
    /// ``DeviceRequest/nonce``. The URL is https, or loopback.
    public func fetchKeys(
        from service: String, idToken: String, transport: any BoardTransport = URLSessionTransport()
    ) async throws -> [PrivateKey] {
        let task = try bridged { try native.beginFetchKeys(service, idToken) }
        return try await Driver(transport: transport).run(task) {
            if case .keys(let keys) = $0 { keys.map(PrivateKey.init) } else { nil }
        }
    }

    public var description: String { "DeviceKey(label: \(label))" }
}

/// What a device sends to ask for keys. It is public, and anyone can make one.
public struct DeviceRequest: Sendable, CustomStringConvertible {
    let native: NativeDeviceRequest

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> DeviceRequest {
        DeviceRequest(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// The binary form.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form.
    public func toArmor() -> String { native.toArmor().text }

    /// The fingerprint of the system whose keys it asks for.
    public var fingerprint: String { native.labels().fingerprint }
    /// What the device's owner calls it. Treat it as a stranger's text.
    public var label: String { native.labels().label }
    /// 100 bits of its hash, to read aloud. **Whoever swaps a request on its way gets the keys,** so
    /// compare this with the code that the device shows before you grant it.
    public var code: String { native.labels().code }
    /// The nonce to sign in with. The ID token then gets keys for this device, and for no other.
    public var nonce: String { native.labels().nonce }

    public var description: String { "DeviceRequest(label: \(label))" }
}

/// A person's keys, which only one device can open. It is public, and shows nothing of its maker.
public struct Grant: Sendable, CustomStringConvertible {
    let native: NativeGrant

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> Grant {
        Grant(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// The binary form.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form.
    public func toArmor() -> String { native.toArmor().text }

    /// The system that it claims to be of.
    public var fingerprint: String { native.labels().fingerprint }

    public var description: String { "Grant(fingerprint: \(fingerprint))" }
}
