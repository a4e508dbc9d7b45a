import Foundation

extension Keyring {
    /// Encrypts as its board does. With `sign`, the recipients learn that its keys' holder wrote it.
    public func encrypt(
        _ plaintext: Data, to identities: [String], sign: Bool = false, aad: Data = Data(),
        armor: Bool = false
    ) async throws -> Data {
        let stream = try await encryptor(to: identities, sign: sign, aad: aad, armor: armor)
        return try await inBackground { _ in
            try bridged { try stream.native.sealAll(lend(plaintext)) }.data
        }
    }

    /// The same, a piece at a time.
    public func encryptor(
        to identities: [String], sign: Bool = false, aad: Data = Data(), armor: Bool = false
    ) async throws -> Encryptor {
        let signer = sign ? try await key(nil, forSigning: true) : nil
        let params = try await board.senderParams()
        let period = try params.currentPeriod()
        return try await inBackground { _ in
            guard let signer else {
                return try params.encryptor(to: identities, period: period, aad: aad, armor: armor)
            }
            return try params.encryptor(to: identities, signer: signer, aad: aad, armor: armor)
        }
    }

    /// The same, for the rest of `source`. It closes neither file.
    public func encryptStream(
        from source: FileHandle, into sink: FileHandle, to identities: [String], sign: Bool = false,
        aad: Data = Data(), armor: Bool = false
    ) async throws {
        let stream = try await encryptor(to: identities, sign: sign, aad: aad, armor: armor)
        try await inBackground { try pour(source, sink, $0, stream.update, stream.finish) }
    }

    /// The same, into a file that appears or is replaced only when it is whole.
    public func encryptStream(
        from source: URL, into sink: URL, to identities: [String], sign: Bool = false,
        aad: Data = Data(), armor: Bool = false
    ) async throws {
        try await converting(source, sink) {
            try await encryptStream(
                from: $0, into: $1, to: identities, sign: sign, aad: aad, armor: armor)
        }
    }

    /// ``key(period:)``, in the name that it signs as: that of all its keys, or the person's own if
    /// they are from a grant. Otherwise it must be told, with ``signingAs(_:)``.
    public func signingKey(period: UInt64) async throws -> DecryptionKey {
        try await key(period, forSigning: true)
    }
}
