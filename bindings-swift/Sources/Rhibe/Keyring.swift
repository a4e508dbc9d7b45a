import Foundation

/// A key that a ``Keyring`` can hold: a ``PrivateKey``, or a saved ``DecryptionKey``.
public protocol ReaderKey: Sendable {}

extension PrivateKey: ReaderKey {}
extension DecryptionKey: ReaderKey {}

extension NativeReaderKey {
    fileprivate init(_ key: any ReaderKey) throws {
        switch key {
        case let key as PrivateKey: self = .longTerm(key: key.native)
        case let key as DecryptionKey: self = .saved(key: key.native)
        default: throw RhibeError(.invalidInput, "give a PrivateKey or a DecryptionKey")
        }
    }
}

/// A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks,
/// derives, and remembers the decryption key. Copies share what it remembers.
public struct Keyring: Sendable, CustomStringConvertible {
    private(set) var native: NativeKeyring
    let driver: Driver

    /// A keyring of one key. The board's address needs no fingerprint here.
    public init(_ address: String, key: any ReaderKey) throws {
        let board = try bridged { try NativeBoard.ofKey(address, NativeReaderKey(key)) }
        try self.init(Board(board, URLSessionTransport()), keys: [key])
    }

    /// Holds any keys of the board's system: old and new ones, or an ancestor's.
    ///
    /// - Parameters:
    ///   - board: Where it fetches the updates.
    ///   - keys: One or more.
    ///   - evaluator: Replaces those that the board lists.
    ///   - maxKeys: How many decryption keys it remembers. The default is 128.
    ///   - keyCache: A folder that keeps them between runs, **in the clear**.
    public init(
        _ board: Board, keys: [any ReaderKey], evaluator: (any AsyncEvaluator)? = nil,
        maxKeys: Int? = nil, keyCache: URL? = nil
    ) throws {
        let keys = try keys.map { try NativeReaderKey($0) }
        let (count, folder) = (maxKeys.map(Int64.init), try keyCache.map(filePath))
        let external = try evaluator.map(NativeExternal.standing)
        native = try bridged { try .of(board.native, keys, external, count, folder) }
        driver = Driver(transport: board.transport, evaluator: evaluator)
    }

    /// The same keyring, which signs as this one of its names, such as a team's.
    public func signingAs(_ name: String) throws -> Keyring {
        var copy = self
        copy.native = try bridged { try native.signingAs(name) }
        return copy
    }

    /// The same keyring, which fetches every update whole. Otherwise it asks for one node of a large
    /// `tree` update, from which the host can learn the key's index.
    public func withoutRanges() -> Keyring {
        var copy = self
        copy.native = native.withoutRanges()
        return copy
    }

    /// Its board, which has the fingerprint of its keys.
    public var board: Board { Board(native.board(), driver.transport) }
    public var description: String { "Keyring(board: \(board.address))" }

    /// Decrypts a binary or armored ciphertext, of any period.
    public func decrypt(_ ciphertext: Data, aad: Data = Data()) async throws -> Data {
        try await decryptor(aad: aad).take(ciphertext) { try $0.openAll($1) }
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    public func decryptor(aad: Data = Data()) throws -> KeyringDecryptor {
        KeyringDecryptor(try bridged { try native.decryptor(lend(aad)) }, driver)
    }

    /// A decryption key for `period`, from whichever of its keys gives one. To sign, use
    /// ``signingKey(period:)``.
    public func key(period: UInt64) async throws -> DecryptionKey {
        try await key(period, forSigning: false)
    }

    func key(_ period: UInt64?, forSigning: Bool) async throws -> DecryptionKey {
        try await driver.run(bridged { try native.beginKey(period, forSigning) }, \.key)
    }
}

/// A ``Decryptor`` that finds its own key. Await each call before the next.
public final class KeyringDecryptor: Sendable {
    private let native: NativeKeyringDecryptor
    private let driver: Driver

    init(_ native: NativeKeyringDecryptor, _ driver: Driver) {
        (self.native, self.driver) = (native, driver)
    }

    /// Makes it fail, before any plaintext, unless `sender` signed the message. Call it first.
    ///
    /// `since` is the oldest period whose signatures count, and by default the previous one.
    public func expectSender(_ sender: String, since: UInt64? = nil) throws {
        try rest.beginOpening(sender, since)
    }

    /// Makes it fail, before any plaintext, unless the message was written to `recipient`. Call it
    /// first. A key also opens mail to the names below it, which may have been passed on.
    public func expectRecipient(_ recipient: String) throws {
        try rest.expectRecipient(recipient)
    }

    /// Takes more ciphertext, and returns whatever plaintext has passed its check, perhaps none.
    public func update(_ ciphertext: Data) async throws -> Data {
        try await take(ciphertext) { try $0.update($1) }
    }

    /// Checks that the ciphertext ends here, and returns the rest of the plaintext.
    public func finish() throws -> Data { try bridged(native.decryptor.finish).data }

    /// For the calls that fetch nothing.
    var rest: Decryptor { Decryptor(native.decryptor) }

    /// Shows it a piece ahead of the decryptor, and says whether the key is then at hand.
    @discardableResult
    func prefetch(_ piece: Data) async throws -> Bool {
        let state = try bridged { try native.prefetch.update(lend(piece)) }
        guard let task = state.task else { return state.hasKey }
        return try await driver.run(task) { if case .ready = $0 { true } else { nil } }
    }

    func take(
        _ piece: Data, _ open: @escaping @Sendable (NativeDecryptor, Data) throws -> NativeBytes
    ) async throws -> Data {
        try await prefetch(piece)
        return try await inBackground { [native] _ in
            try bridged { try open(native.decryptor, piece) }.data
        }
    }
}
