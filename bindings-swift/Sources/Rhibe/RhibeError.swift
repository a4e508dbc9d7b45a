import Foundation

/// A failure, with a message that says what to do next and holds no secret.
public struct RhibeError: LocalizedError, CustomStringConvertible {
    /// The class of a failure. It is not an enum, so that a new one breaks no `switch`.
    public struct Kind: Sendable, Hashable, CustomStringConvertible {
        /// The name that every language uses, such as `invalid-input`.
        public let description: String

        // [[[cog errors.swift() ]]]
        /// The identity, or one of its ancestors, is revoked in this period.
        public static let revoked = Kind(description: "revoked")
        /// Two objects belong to different systems, authorities, identities or periods.
        public static let mismatch = Kind(description: "mismatch")
        /// The ciphertext was altered or cut short, or the associated data differs.
        public static let decryption = Kind(description: "decryption")
        /// The bytes are damaged, or are not the expected kind of object.
        public static let format = Kind(description: "format")
        /// An argument is missing, malformed or past a limit.
        public static let invalidInput = Kind(description: "invalid-input")
        /// The name already holds a live key.
        public static let alreadyIssued = Kind(description: "already-issued")
        /// The authority has no such child.
        public static let unknownChild = Kind(description: "unknown-child")
        /// The authority has used all its indexes.
        public static let capacity = Kind(description: "capacity")
        /// The evaluator could not be reached, refused, or sent a malformed reply.
        public static let evaluator = Kind(description: "evaluator")
        /// A derived key failed its check: the update is forged, or the evaluator lied.
        public static let verification = Kind(description: "verification")
        /// A file, database or stream could not be read or written.
        public static let storage = Kind(description: "storage")
        /// A progress callback asked to stop.
        public static let cancelled = Kind(description: "cancelled")
        /// The system gave no randomness, or the library has a bug.
        public static let `internal` = Kind(description: "internal")
        /// The board lacks this period: its authority is late, or has itself been revoked.
        public static let notPublished = Kind(description: "not-published")
        /// The board could not be reached, refused, or has a wrong file.
        public static let board = Kind(description: "board")
        /// The authority is a restored or a second copy, and publishes nothing until it is resumed.
        public static let needsResume = Kind(description: "needs-resume")
        /// The signature is missing, does not hold, is someone else's, or is not of a recent period.
        public static let signature = Kind(description: "signature")
        /// The key or the authority is locked, and its passphrase is missing or wrong.
        public static let passphrase = Kind(description: "passphrase")
        /// The key service or the identity provider could not be reached, or refused.
        public static let signIn = Kind(description: "sign-in")
        // [[[end]]]
    }

    /// The class of the failure.
    public let kind: Kind
    /// What went wrong, and what to do next.
    public let message: String
    /// For `revoked`, the depth of the revoked identity: 1 is a child of the root.
    public private(set) var level: Int?
    /// For `mismatch`, what differs: `system`, `authority`, `identity` or `period`.
    public private(set) var subject: String?
    /// For `mismatch`, the value that the call needed.
    public private(set) var expected: String?
    /// For `mismatch`, the value that it was given.
    public private(set) var found: String?
    /// For `evaluator` and `board`, what the evaluator or the transport threw.
    public let underlyingError: (any Error)?

    public var description: String { message }
    public var errorDescription: String? { message }

    init(_ kind: Kind, _ message: String, underlyingError: (any Error)? = nil) {
        self.kind = kind
        self.message = message
        self.underlyingError = underlyingError
    }

    init(_ error: NativeError) {
        switch error {
        case .Failure(let kind, let text, let level, let mismatch):
            self.init(Kind(description: kind), text)
            self.level = level.map(Int.init)
            (subject, expected, found) = (mismatch?.subject, mismatch?.expected, mismatch?.found)
        }
    }
}
