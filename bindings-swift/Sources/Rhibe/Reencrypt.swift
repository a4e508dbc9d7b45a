import Foundation

/// Choices for `reencrypt`. It needs ``after``, other recipients, or another system.
public struct ReencryptOptions: Sendable {
    /// Another system.
    public enum Target: Sendable {
        /// That of this keyring, which must be able to open the result.
        case keyring(Keyring)
        /// That of this board. With no key there, it needs ``allowUnreadable``.
        case board(Board)
    }

    /// The last period that the leaver can read. It must be over.
    public var after: UInt64?
    /// These recipients, in place of the ciphertext's.
    public var to: [String]?
    /// The system to write for, in place of the keyring's.
    public var target: Target?
    /// Whether to write text. The default is the ciphertext's own form.
    public var armor: Bool?
    /// Takes a signed ciphertext too. The result is unsigned.
    public var dropSignature: Bool
    /// Writes even what your own keys cannot open.
    public var allowUnreadable: Bool

    public init(
        after: UInt64? = nil, to: [String]? = nil, target: Target? = nil, armor: Bool? = nil,
        dropSignature: Bool = false, allowUnreadable: Bool = false
    ) {
        (self.after, self.to, self.target, self.armor) = (after, to, target, armor)
        (self.dropSignature, self.allowUnreadable) = (dropSignature, allowUnreadable)
    }

    /// With what reaches the new board.
    fileprivate func native(or own: Driver) -> (NativeReencryption, Driver) {
        let (board, keyring, driver): (NativeBoard?, NativeKeyring?, Driver) =
            switch target {
            case .keyring(let keyring): (nil, keyring.native, keyring.driver)
            case .board(let board):
                (board.native, nil, Driver(transport: board.transport, evaluator: own.evaluator))
            case nil: (nil, nil, own)
            }
        let native = NativeReencryption(
            after: after, to: to, board: board, keyring: keyring, armor: armor,
            dropSignature: dropSignature, allowUnreadable: allowUnreadable)
        return (native, driver)
    }
}

extension Keyring {
    /// Encrypts the rest of `source` again into `sink`, for the current period and under a new key.
    /// That takes it from a leaver who has not copied it yet. It closes neither file.
    ///
    /// It returns false for a ciphertext that needs no change, and copies that one unchecked. After an
    /// error, discard what was written.
    @discardableResult
    public func reencrypt(
        from source: FileHandle, into sink: FileHandle, _ options: ReencryptOptions,
        aad: Data = Data()
    ) async throws -> Bool {
        let (params, opening) = try await (board.senderParams(), decryptor(aad: aad))
        let (wanted, driver) = options.native(or: driver)
        let (task, start) = try await inBackground { [native] _ in
            var start = Data()
            let file = FileAdapter { _, count in
                let piece = try nextPiece(source, count) ?? Data()
                start += piece
                return piece
            }
            let task = try file.during {
                try native.beginReencrypt(
                    params.native, opening.rest.native, file, lend(aad), wanted)
            }
            return (task, start)
        }
        let sealing: Encryptor? = try await driver.run(task) {
            if case .encryptor(let stream) = $0 { .some(stream.map(Encryptor.init)) } else { nil }
        }
        guard let sealing else {
            try await inBackground { watch in
                try send(start, sink)
                try pour(source, sink, watch, { $0 }, { Data() })
            }
            return false
        }
        let first = try await opening.update(start)
        try await inBackground { [rest = opening.rest] watch in
            try send(sealing.update(first), sink)
            try pour(
                source, sink, watch, { try sealing.update(rest.update($0)) },
                { try sealing.update(rest.finish()) + sealing.finish() })
        }
        return true
    }

    /// The same, into a file that appears or is replaced only when it is whole. One URL may be both.
    @discardableResult
    public func reencrypt(
        from source: URL, into sink: URL, _ options: ReencryptOptions, aad: Data = Data()
    ) async throws -> Bool {
        let (from, to) = (source.resolvingSymlinksInPath(), sink.resolvingSymlinksInPath())
        let before = stamp(of: from)
        do {
            return try await converting(from, to) { input, output in
                // A ciphertext is no secret, and its other readers must keep it.
                var old = stat()
                if fstat(input.fileDescriptor, &old) == 0 {
                    _ = fchown(output.fileDescriptor, .max, old.st_gid)
                    _ = fchmod(output.fileDescriptor, old.st_mode & 0o666)
                }
                let hasChanged = try await reencrypt(from: input, into: output, options, aad: aad)
                if from == to, !hasChanged { throw NothingToReplace() }
                if from == to, stamp(of: from) != before {
                    throw RhibeError(.storage, "\(from.path) changed meanwhile, and is left so")
                }
                return hasChanged
            }
        } catch is NothingToReplace {
            return false
        }
    }
}

private struct NothingToReplace: Error {}

private func stamp(of file: URL) -> [Int] {
    var status = stat()
    guard stat(file.path, &status) == 0 else { return [] }
    #if canImport(Darwin)
        let time = status.st_mtimespec
    #else
        let time = status.st_mtim
    #endif
    return [Int(truncatingIfNeeded: status.st_ino), Int(status.st_size), time.tv_sec, time.tv_nsec]
}
