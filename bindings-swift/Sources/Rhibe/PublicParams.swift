import Foundation

/// A system's public parameters. Load them once: copies share their caches.
///
/// They are the root of trust: get them, or their ``fingerprint``, over a channel that you trust.
public struct PublicParams: Sendable, CustomStringConvertible {
    let native: NativeParams

    /// Loads full or sender parameters, binary or armored.
    public static func fromBytes(_ data: Data) throws -> PublicParams {
        PublicParams(native: try bridged { try .fromBytes(lend(data)) })
    }

    /// The binary form.
    public func toBytes() -> Data { native.toBytes().data }
    /// The text form.
    public func toArmor() -> String { native.toArmor().text }

    /// The scheme and backend, such as `history-free/assisted`.
    public var suite: String { native.settings().suite }
    /// The hash that names this system in every object, as 64 hex digits.
    public var fingerprint: String { native.settings().fingerprint }
    /// How many keys each authority can issue before it must grow.
    public var capacity: UInt64 { native.settings().capacity }
    /// The most names in an identity.
    public var maxDepth: Int { Int(native.settings().maxDepth) }
    /// The length of a period.
    public var periodSeconds: UInt64 { native.settings().periodSeconds }
    /// Whether `Alice` and `alice` are different names.
    public var caseSensitive: Bool { native.settings().caseSensitive }
    /// Whether these are sender parameters, which cannot issue, update, derive or delegate.
    public var isSenderOnly: Bool { native.settings().senderOnly }

    public var description: String { "PublicParams(suite: \(suite), fingerprint: \(fingerprint))" }

    /// The part that encrypts and decrypts. Its size does not depend on the capacity.
    public func senderParams() -> PublicParams { PublicParams(native: native.senderParams()) }

    /// The period that holds `date`.
    public func period(at date: Date) throws -> UInt64 {
        guard let seconds = Int64(exactly: date.timeIntervalSince1970.rounded(.down)) else {
            throw RhibeError(.invalidInput, "the date is out of range; give a nearer one")
        }
        return try period(atUnixTime: seconds)
    }

    /// The period that holds a Unix time, in seconds.
    public func period(atUnixTime seconds: Int64) throws -> UInt64 {
        try bridged { try native.periodAt(seconds) }
    }

    /// When a period starts. It ends when the next one starts.
    public func periodStart(_ period: UInt64) throws -> Date {
        Date(timeIntervalSince1970: TimeInterval(try bridged { try native.periodStart(period) }))
    }

    /// The period that holds this moment.
    public func currentPeriod() throws -> UInt64 { try bridged(native.currentPeriod) }

    /// An identity as this system spells it. Every call that takes one applies this rule.
    public func normalize(_ identity: String) throws -> String {
        try bridged { try native.normalize(identity) }
    }

    /// Encrypts to one identity, for one period.
    ///
    /// `aad` is associated data: not stored, and needed again to decrypt. With `armor`, the
    /// ciphertext is ASCII text.
    public func encrypt(
        _ plaintext: Data, to identity: String, period: UInt64, aad: Data = Data(),
        armor: Bool = false
    ) throws -> Data {
        try encrypt(plaintext, to: [identity], period: period, aad: aad, armor: armor)
    }

    /// Encrypts to several identities. All of them can be read from the ciphertext.
    public func encrypt(
        _ plaintext: Data, to identities: [String], period: UInt64, aad: Data = Data(),
        armor: Bool = false
    ) throws -> Data {
        try bridged { try native.encrypt(identities, period, lend(plaintext), lend(aad), armor) }
            .data
    }

    /// Starts an encryption to one identity that takes its plaintext a piece at a time.
    public func encryptor(
        to identity: String, period: UInt64, aad: Data = Data(), armor: Bool = false
    ) throws -> Encryptor {
        try encryptor(to: [identity], period: period, aad: aad, armor: armor)
    }

    /// Starts an encryption to several identities that takes its plaintext a piece at a time.
    public func encryptor(
        to identities: [String], period: UInt64, aad: Data = Data(), armor: Bool = false
    ) throws -> Encryptor {
        Encryptor(try bridged { try native.encryptor(identities, period, lend(aad), armor) })
    }

    /// Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor.
    public func decrypt(_ ciphertext: Data, key: DecryptionKey, aad: Data = Data()) throws -> Data {
        try bridged { try native.decrypt(key.native, lend(ciphertext), lend(aad)) }.data
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    public func decryptor(key: DecryptionKey, aad: Data = Data()) throws -> Decryptor {
        Decryptor(try bridged { try native.decryptor(key.native, lend(aad)) })
    }

    /// The decryption key for the update's period, unless the key or an ancestor is revoked.
    /// Suites with no evaluator ignore `evaluator`.
    public func derive(
        _ key: PrivateKey, update: UpdateKey, evaluator: (any Evaluator)? = nil
    ) throws -> DecryptionKey {
        if let quorum = evaluator as? Quorum {
            let task = try bridged {
                try native.beginDeriveAsking(key.native, update.native, quorum.native)
            }
            return try quorum.block(task, \.key)
        }
        return try asking(evaluator) {
            DecryptionKey(native: try native.derive(key.native, update.native, $0))
        }
    }

    /// The same, with a closure that answers the evaluator request.
    public func derive(
        _ key: PrivateKey, update: UpdateKey, evaluator: @escaping (Data) throws -> Data
    ) throws -> DecryptionKey {
        try derive(key, update: update, evaluator: ClosureEvaluator(closure: evaluator))
    }

    /// The first half of `derive`, for an app that reaches its evaluator with `await`.
    public func beginDerive(_ key: PrivateKey, update: UpdateKey) throws -> Derivation {
        Derivation(native: try bridged { try native.beginDerive(key.native, update.native) })
    }

    /// Narrows a decryption key to a descendant, for the same period. No revocation list is read.
    public func delegate(_ key: DecryptionKey, to descendant: String) throws -> DecryptionKey {
        DecryptionKey(native: try bridged { try native.delegate(key.native, descendant) })
    }
}

/// A derivation that waits for the evaluator's reply.
public struct Derivation: Sendable, CustomStringConvertible {
    let native: NativeDerivation

    /// What to send to the evaluator, or nil if the suite has none.
    public var request: Data? { native.request() }

    /// The key, checked. `response` is ignored if there was no request. After a bad reply, call it
    /// again with another.
    public func finish(_ response: Data? = nil) throws -> DecryptionKey {
        DecryptionKey(native: try bridged { try native.finish(lend(response ?? Data())) })
    }

    public var description: String { "Derivation" }
}
