import Foundation

/// A long-term secret. With its authority's update it gives a period's ``DecryptionKey``.
public struct PrivateKey: Sendable, CustomStringConvertible {
    let native: NativePrivateKey

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> PrivateKey {
        PrivateKey(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// The binary form. It is secret.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form. It is secret, and a string cannot be wiped.
    public func toArmor() -> String { native.toArmor().text }

    /// Its holder, such as `eng/alice`.
    public var identity: String { native.labels().identity }
    /// The scheme and backend, such as `history-free/assisted`.
    public var suite: String { native.labels().suite }
    /// The fingerprint of its system.
    public var fingerprint: String { native.labels().fingerprint }
    /// The authority instance that issued it.
    public var authorityId: String { native.labels().authorityId }
    /// The number of group elements in it.
    public var elementCount: Int { Int(native.labels().elementCount) }
    /// Its index in its shard, from 1. In an authority's first shard, that is its child's index.
    public var index: UInt64 { native.labels().index }

    public var description: String { "PrivateKey(identity: \(identity), suite: \(suite))" }
}

/// What an authority publishes for one period. It is public.
public struct UpdateKey: Sendable, CustomStringConvertible {
    let native: NativeUpdateKey

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> UpdateKey {
        UpdateKey(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// The binary form.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form.
    public func toArmor() -> String { native.toArmor().text }

    /// The identity of the authority that published it. The root's is empty.
    public var authority: String { native.labels().identity }
    /// The period that it serves.
    public var period: UInt64 { native.labels().period }
    /// How many of its authority's indexes it revokes.
    public var revokedCount: UInt64 { native.labels().revokedCount }
    /// The scheme and backend.
    public var suite: String { native.labels().suite }
    /// The fingerprint of its system.
    public var fingerprint: String { native.labels().fingerprint }
    /// The authority instance that published it.
    public var authorityId: String { native.labels().authorityId }
    /// The number of group elements in it.
    public var elementCount: Int { Int(native.labels().elementCount) }

    public var description: String {
        "UpdateKey(authority: \(authority), period: \(period), suite: \(suite))"
    }
}

/// A secret that opens one period's messages to its holder, and to all below the holder.
public struct DecryptionKey: Sendable, CustomStringConvertible {
    let native: NativeDecryptionKey

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> DecryptionKey {
        DecryptionKey(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// The binary form. It is secret.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form. It is secret, and a string cannot be wiped.
    public func toArmor() -> String { native.toArmor().text }

    /// Its holder.
    public var identity: String { native.labels().identity }
    /// The one period that it opens.
    public var period: UInt64 { native.labels().period }
    /// The scheme and backend.
    public var suite: String { native.labels().suite }
    /// The fingerprint of its system.
    public var fingerprint: String { native.labels().fingerprint }
    /// The authority instance that it comes from.
    public var authorityId: String { native.labels().authorityId }
    /// The number of group elements in it.
    public var elementCount: Int { Int(native.labels().elementCount) }

    public var description: String {
        "DecryptionKey(identity: \(identity), period: \(period), suite: \(suite))"
    }
}

/// The evaluator's secret, which is as powerful as the root's, or one member's share of a quorum's.
public struct EvaluatorKey: Evaluator, Sendable, CustomStringConvertible {
    let native: NativeEvaluatorKey

    /// Loads the binary or the armored form.
    public static func fromBytes(_ data: Data) throws -> EvaluatorKey {
        EvaluatorKey(native: try bridged { try .fromBytes(lend(data)) })
    }

    public func evaluate(_ request: Data) throws -> Data {
        try bridged { try native.evaluate(lend(request)) }.data
    }

    /// The binary form. It is secret.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form. It is secret, and a string cannot be wiped.
    public func toArmor() -> String { native.toArmor().text }

    /// The scheme and backend.
    public var suite: String { native.labels().suite }
    /// The fingerprint of its system.
    public var fingerprint: String { native.labels().fingerprint }

    public var description: String { "EvaluatorKey(suite: \(suite), fingerprint: \(fingerprint))" }
}

extension EvaluatorKey: AsyncEvaluator {}
