import Foundation

/// Describes any object, binary or armored, with no key and never a secret.
public func inspect(_ data: Data) throws -> Info {
    Info(native: try bridged { try nativeInspect(lend(data)) })
}

/// The public facts about an object. A ciphertext's are only claims until it is decrypted.
public struct Info: Sendable, Hashable, CustomStringConvertible {
    let native: NativeInfo

    /// What it is, such as `private-key` or `ciphertext`.
    public var kind: String { native.kind }
    /// The version of its format.
    public var formatVersion: Int { Int(native.formatVersion) }
    /// Its scheme and backend, such as `history-free/assisted`. A device's key and request have none.
    public var suite: String { native.suite }
    /// Its scheme.
    public var scheme: String { native.scheme }
    /// Its backend.
    public var backend: String { native.backend }
    /// The fingerprint of its system.
    public var fingerprint: String { native.fingerprint }
    /// Whether it was given as armor.
    public var armored: Bool { native.armored }
    /// The length of its binary form.
    public var size: UInt64 { native.size }
    /// A key's holder, an update's or export's authority, or a ciphertext's only recipient.
    public var identity: String? { native.identity }
    /// A ciphertext's recipients.
    public var recipients: [String] { native.recipients }
    /// The period of an update, decryption key or ciphertext.
    public var period: UInt64? { native.period }
    /// The authority instance of a key, update or export.
    public var authorityId: String? { native.authorityId }
    /// The group elements of a key or update, or of all of a ciphertext's headers.
    public var elementCount: Int? { native.elementCount.map(Int.init) }
    /// How many indexes an update revokes.
    public var revokedCount: UInt64? { native.revokedCount }
    /// The length of a ciphertext's plaintext.
    public var plaintextSize: UInt64? { native.plaintextSize }
    /// A setting, in parameters and exports.
    public var capacity: UInt64? { native.capacity }
    /// A setting, in parameters and exports.
    public var maxDepth: Int? { native.maxDepth.map(Int.init) }
    /// A setting, in parameters and exports.
    public var periodSeconds: UInt64? { native.periodSeconds }
    /// A setting, in parameters and exports.
    public var caseSensitive: Bool? { native.caseSensitive }
    /// The size of a quorum, such as `2/3`.
    public var quorum: String? { native.quorum }
    /// A share's number in its quorum, from 1.
    public var share: Int? { native.share.map(Int.init) }

    public var description: String { "Info(kind: \(kind), suite: \(suite), size: \(size))" }
}
