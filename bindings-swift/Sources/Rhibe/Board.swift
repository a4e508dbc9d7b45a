import Foundation

/// A system's public files, in a folder or on the web. Nothing is read until it is needed, and
/// copies share what they have fetched.
public struct Board: Sendable, CustomStringConvertible {
    let native: NativeBoard
    let transport: any BoardTransport

    /// `address` is a folder's path or a URL, with `#FINGERPRINT` after it. A URL must have the
    /// fingerprint; a folder without one is trusted. `transport` reaches the board, and the
    /// evaluators that it lists.
    public init(
        _ address: String, transport: any BoardTransport = URLSessionTransport(),
        cache: (any BoardCache)? = nil
    ) throws {
        self.init(try bridged { try .at(address, cache.map(CacheAdapter.init), nil) }, transport)
    }

    /// The same, where each call's requests, retries and waits end `deadline` seconds after it began,
    /// for a keyring too. An evaluator of your own is not interrupted, but is given no further request.
    public init(
        _ address: String, transport: any BoardTransport = URLSessionTransport(),
        cache: (any BoardCache)? = nil, deadline: TimeInterval
    ) throws {
        guard let time = UInt64(exactly: (deadline * 1000).rounded(.up)) else {
            throw RhibeError(.invalidInput, "the deadline must be finite, and not negative")
        }
        self.init(try bridged { try .at(address, cache.map(CacheAdapter.init), time) }, transport)
    }

    init(_ native: NativeBoard, _ transport: any BoardTransport) {
        (self.native, self.transport) = (native, transport)
    }

    /// Where it is, without any password.
    public var address: String { native.address() }
    public var description: String { "Board(address: \(address))" }

    /// The full parameters.
    public func params() async throws -> PublicParams { try await params(native.beginParams()) }

    /// The parameters that encrypt and decrypt, which are a smaller download.
    public func senderParams() async throws -> PublicParams {
        try await params(native.beginSenderParams())
    }

    private func params(_ task: NativeTask) async throws -> PublicParams {
        try await Driver(transport: transport).run(task) {
            if case .params(let params) = $0 { PublicParams(native: params) } else { nil }
        }
    }

    /// Encrypts to one identity for the current period, by this device's clock. ``senderParams()``
    /// has the other ways to encrypt.
    public func encrypt(
        _ plaintext: Data, to identity: String, aad: Data = Data(), armor: Bool = false
    ) async throws -> Data {
        try await encrypt(plaintext, to: [identity], aad: aad, armor: armor)
    }

    /// The same, to several identities.
    public func encrypt(
        _ plaintext: Data, to identities: [String], aad: Data = Data(), armor: Bool = false
    ) async throws -> Data {
        let params = try await senderParams()
        return try await inBackground { _ in
            try params.encrypt(
                plaintext, to: identities, period: params.currentPeriod(), aad: aad, armor: armor)
        }
    }

    /// Whether today's mail can be read, past every cache. With a key, it derives today's.
    ///
    /// What is wrong is in the result, and is not thrown. `evaluator` replaces the board's.
    public func status(
        key: PrivateKey? = nil, evaluator: (any AsyncEvaluator)? = nil
    ) async throws -> BoardStatus {
        let task = native.beginStatus(key?.native, try evaluator.map(NativeExternal.standing))
        return try await Driver(transport: transport, evaluator: evaluator).run(task) {
            if case .report(let status) = $0 { BoardStatus(native: status) } else { nil }
        }
    }
}

/// What ``Board/status(key:evaluator:)`` found. A fact that it did not get to is nil.
public struct BoardStatus: Sendable, CustomStringConvertible {
    let native: NativeStatus

    /// Whether today's mail can be read.
    public var ok: Bool { native.problem == nil }
    /// Why it cannot, if it cannot.
    public var problem: RhibeError? { native.problem.map(RhibeError.init) }
    /// The system on the board.
    public var fingerprint: String? { native.fingerprint }
    /// The current period, by this device's clock.
    public var period: UInt64? { native.period }
    /// The length of a period.
    public var periodSeconds: UInt64? { native.periodSeconds }
    /// Whether the board has that period from the key's authority, or with no key, from its own.
    public var published: Bool? { native.published }
    /// The key's holder.
    public var identity: String? { native.identity }
    /// Each evaluator that the board lists, and why it is of no use, if it is not.
    public var evaluators: [(url: String, problem: RhibeError?)] {
        native.evaluators.map { ($0.url, $0.problem.map(RhibeError.init)) }
    }
    /// Whether enough of a quorum's members answer rightly, where the system has one.
    public var quorumStands: Bool? { native.quorumStands }

    public var description: String { "BoardStatus(\(problem?.message ?? "ok"))" }
}
