import Foundation

extension PublicParams {
    /// Encrypts the rest of `source` into `sink`, in constant memory. It closes neither.
    public func encryptStream(
        from source: FileHandle, into sink: FileHandle, to identities: [String], period: UInt64,
        aad: Data = Data(), armor: Bool = false
    ) async throws {
        try await inBackground { watch in
            let stream = try encryptor(to: identities, period: period, aad: aad, armor: armor)
            try pour(source, sink, watch, stream.update, stream.finish)
        }
    }

    /// Encrypts one file into another, which appears or is replaced only when it is whole.
    public func encryptStream(
        from source: URL, into sink: URL, to identities: [String], period: UInt64,
        aad: Data = Data(), armor: Bool = false
    ) async throws {
        try await converting(source, sink) {
            try await encryptStream(
                from: $0, into: $1, to: identities, period: period, aad: aad, armor: armor)
        }
    }

    /// Decrypts the rest of `source` into `sink`, in constant memory. It closes neither.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    public func decryptStream(
        from source: FileHandle, into sink: FileHandle, key: DecryptionKey, aad: Data = Data()
    ) async throws {
        try await inBackground { watch in
            let stream = try decryptor(key: key, aad: aad)
            try pour(source, sink, watch, stream.update, stream.finish)
        }
    }

    /// Decrypts one file into another, which appears or is replaced only when it is whole.
    public func decryptStream(
        from source: URL, into sink: URL, key: DecryptionKey, aad: Data = Data()
    ) async throws {
        try await converting(source, sink) {
            try await decryptStream(from: $0, into: $1, key: key, aad: aad)
        }
    }
}

extension Keyring {
    /// Decrypts the rest of `source` into `sink`, in constant memory. It closes neither.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    public func decryptStream(
        from source: FileHandle, into sink: FileHandle, aad: Data = Data()
    ) async throws {
        try await decryptor(aad: aad).drain(source, into: sink)
    }

    /// Decrypts one file into another, which appears or is replaced only when it is whole.
    public func decryptStream(from source: URL, into sink: URL, aad: Data = Data()) async throws {
        try await converting(source, sink) { try await decryptStream(from: $0, into: $1, aad: aad) }
    }
}

extension KeyringDecryptor {
    func drain(_ source: FileHandle, into sink: FileHandle) async throws {
        var isKeyFound = false
        while !isKeyFound, let piece = try await inBackground({ _ in try nextPiece(source) }) {
            let plaintext = try await update(piece)
            isKeyFound = !plaintext.isEmpty
            try await inBackground { _ in try send(plaintext, sink) }
        }
        try await inBackground { [isKeyFound, rest] watch in
            try pour(isKeyFound ? source : nil, sink, watch, rest.update, rest.finish)
        }
    }
}
