import Foundation

/// Who wrote a message, to whom, and when.
public struct Origin: Sendable, Hashable, CustomStringConvertible {
    let native: NativeOrigin

    /// In whose name it is signed. **Anyone can write a message that has none.**
    public var sender: String? { native.sender }
    /// The recipient for whom it was opened: the key's holder, or a descendant.
    public var recipient: String { native.recipient }
    /// The period of the message, and of its signature.
    public var period: UInt64 { native.period }

    public var description: String { "Origin(sender: \(sender ?? "none"), period: \(period))" }
}

/// A message that has been opened.
public struct OpenedMessage: Sendable, CustomStringConvertible {
    /// Its text.
    public let plaintext: Data
    /// Who wrote it, to whom, and when.
    public let origin: Origin

    public var description: String { "OpenedMessage(\(origin))" }
}

extension PublicParams {
    /// Decrypts, and says who signed. With `sender`, it fails unless that name did.
    ///
    /// A revoked key still signs for earlier periods, so a signature from before `since` is refused.
    /// The default is the previous period.
    public func open(
        _ ciphertext: Data, key: DecryptionKey, aad: Data = Data(), sender: String? = nil,
        since: UInt64? = nil
    ) throws -> OpenedMessage {
        let stream = try decryptor(key: key, aad: aad)
        try stream.beginOpening(sender, since)
        let plaintext = try bridged { try stream.native.openAll(lend(ciphertext)) }.data
        return OpenedMessage(plaintext: plaintext, origin: try stream.origin())
    }

    /// `open`, as `decryptStream` reads and writes.
    public func openStream(
        from source: FileHandle, into sink: FileHandle, key: DecryptionKey, aad: Data = Data(),
        sender: String? = nil, since: UInt64? = nil
    ) async throws -> Origin {
        let stream = try decryptor(key: key, aad: aad)
        try stream.beginOpening(sender, since)
        try await inBackground { try pour(source, sink, $0, stream.update, stream.finish) }
        return try stream.origin()
    }

    /// The same, into a file that appears or is replaced only when it is whole.
    public func openStream(
        from source: URL, into sink: URL, key: DecryptionKey, aad: Data = Data(),
        sender: String? = nil, since: UInt64? = nil
    ) async throws -> Origin {
        try await converting(source, sink) {
            try await openStream(
                from: $0, into: $1, key: key, aad: aad, sender: sender, since: since)
        }
    }
}

extension Keyring {
    /// ``PublicParams/open(_:key:aad:sender:since:)``, for a ciphertext of any period.
    public func open(
        _ ciphertext: Data, aad: Data = Data(), sender: String? = nil, since: UInt64? = nil
    ) async throws -> OpenedMessage {
        let stream = try decryptor(aad: aad)
        try stream.rest.beginOpening(sender, since)
        let plaintext = try await stream.take(ciphertext) { try $0.openAll($1) }
        return OpenedMessage(plaintext: plaintext, origin: try stream.rest.origin())
    }

    /// `open`, as `decryptStream` reads and writes.
    public func openStream(
        from source: FileHandle, into sink: FileHandle, aad: Data = Data(), sender: String? = nil,
        since: UInt64? = nil
    ) async throws -> Origin {
        let stream = try decryptor(aad: aad)
        try stream.rest.beginOpening(sender, since)
        try await stream.drain(source, into: sink)
        return try stream.rest.origin()
    }

    /// The same, into a file that appears or is replaced only when it is whole.
    public func openStream(
        from source: URL, into sink: URL, aad: Data = Data(), sender: String? = nil,
        since: UInt64? = nil
    ) async throws -> Origin {
        try await converting(source, sink) {
            try await openStream(from: $0, into: $1, aad: aad, sender: sender, since: since)
        }
    }
}
