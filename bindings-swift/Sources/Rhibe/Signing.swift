import Foundation

extension PublicParams {
    /// Encrypts for the signer's period, and signs in its name. Only recipients learn that.
    public func encrypt(
        _ plaintext: Data, to identities: [String], signer: DecryptionKey, aad: Data = Data(),
        armor: Bool = false
    ) throws -> Data {
        let stream = try encryptor(to: identities, signer: signer, aad: aad, armor: armor)
        return try bridged { try stream.native.sealAll(lend(plaintext)) }.data
    }

    /// The same, a piece at a time.
    public func encryptor(
        to identities: [String], signer: DecryptionKey, aad: Data = Data(), armor: Bool = false
    ) throws -> Encryptor {
        Encryptor(
            try bridged { try native.signedEncryptor(identities, signer.native, lend(aad), armor) })
    }

    /// The same, for the rest of `source`. It closes neither file.
    public func encryptStream(
        from source: FileHandle, into sink: FileHandle, to identities: [String],
        signer: DecryptionKey, aad: Data = Data(), armor: Bool = false
    ) async throws {
        try await inBackground { watch in
            let stream = try encryptor(to: identities, signer: signer, aad: aad, armor: armor)
            try pour(source, sink, watch, stream.update, stream.finish)
        }
    }

    /// The same, into a file that appears or is replaced only when it is whole.
    public func encryptStream(
        from source: URL, into sink: URL, to identities: [String], signer: DecryptionKey,
        aad: Data = Data(), armor: Bool = false
    ) async throws {
        try await converting(source, sink) {
            try await encryptStream(
                from: $0, into: $1, to: identities, signer: signer, aad: aad, armor: armor)
        }
    }

    /// Signs `data` in the key's name, for its period. With `armor`, the signature is ASCII text.
    /// Every ancestor of that name can make one too.
    public func sign(_ data: Data, key: DecryptionKey, armor: Bool = false) throws -> Data {
        try bridged { try native.sign(key.native, digest(of: data), armor) }.data
    }

    /// The same, for the rest of `source`.
    public func signStream(from source: FileHandle, key: DecryptionKey, armor: Bool = false)
        async throws -> Data
    {
        try await inBackground { watch in
            let digest = try digest(of: source, watch)
            return try bridged { try native.sign(key.native, digest, armor) }.data
        }
    }

    /// Throws unless `sender` signed `data`, and returns the period of the signature.
    ///
    /// `since` is the oldest period whose signatures count, and by default the previous one.
    @discardableResult
    public func verify(_ signature: Data, of data: Data, sender: String, since: UInt64? = nil)
        throws -> UInt64
    {
        try bridged { try native.verify(lend(signature), digest(of: data), sender, since) }
    }

    /// The same, for the rest of `source`.
    @discardableResult
    public func verifyStream(
        _ signature: Data, of source: FileHandle, sender: String, since: UInt64? = nil
    ) async throws -> UInt64 {
        try await inBackground { watch in
            let digest = try digest(of: source, watch)
            return try bridged { try native.verify(lend(signature), digest, sender, since) }
        }
    }
}

private func digest(of data: Data) throws -> NativeDigest {
    let digest = NativeDigest.empty()
    digest.update(try lend(data))
    return digest
}

private func digest(of source: FileHandle, _ watch: Cancellation) throws -> NativeDigest {
    let digest = NativeDigest.empty()
    let take = { (piece: Data) in
        digest.update(piece)
        return Data()
    }
    try pour(source, nil, watch, take, { Data() })
    return digest
}
