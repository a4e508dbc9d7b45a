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
        let stream = try decryptor(aad: aad)
        var isKeyFound = false
        while !isKeyFound, let piece = try await inBackground({ _ in try nextPiece(source) }) {
            let plaintext = try await stream.update(piece)
            isKeyFound = !plaintext.isEmpty
            try await inBackground { _ in try write(plaintext, sink) }
        }
        let rest = stream.rest
        try await inBackground { [isKeyFound] watch in
            try pour(isKeyFound ? source : nil, sink, watch, rest.update, rest.finish)
        }
    }

    /// Decrypts one file into another, which appears or is replaced only when it is whole.
    public func decryptStream(from source: URL, into sink: URL, aad: Data = Data()) async throws {
        try await converting(source, sink) { try await decryptStream(from: $0, into: $1, aad: aad) }
    }
}

private func pour(
    _ source: FileHandle?, _ sink: FileHandle, _ watch: Cancellation,
    _ update: (Data) throws -> Data, _ finish: () throws -> Data
) throws {
    while true {
        let piece = try source.flatMap(nextPiece)
        // After the read: a producer that was cancelled too may have closed its end, which is no end
        // of the message.
        if watch.isCancelled() { throw CancellationError() }
        guard let piece else { return try write(finish(), sink) }
        try write(update(piece), sink)
    }
}

/// Nil at the end. On Apple's systems, each piece would otherwise live until the work is over.
private func nextPiece(_ source: FileHandle) throws -> Data? {
    let read = { try onDisk { try source.read(upToCount: 256 * 1024) } }
    #if canImport(ObjectiveC)
        let piece = try autoreleasepool(invoking: read)
    #else
        let piece = try read()
    #endif
    return piece?.isEmpty == false ? piece : nil
}

private func write(_ data: Data, _ sink: FileHandle) throws {
    if !data.isEmpty { try onDisk { try sink.write(contentsOf: data) } }
}

private func onDisk<T>(_ work: () throws -> T) throws -> T {
    do {
        return try work()
    } catch {
        let text = "could not read or write: \(words(of: error))"
        throw RhibeError(.storage, text, underlyingError: error)
    }
}

/// Writes to a draft that only its owner can read, and then renames that.
private func converting(
    _ source: URL, _ sink: URL, _ work: (FileHandle, FileHandle) async throws -> Void
) async throws {
    let (from, to) = try (filePath(source), filePath(sink))
    let scratch = scratchFolder(for: sink)
    defer { if let scratch { rmdir(scratch.path) } }
    let folder = scratch ?? sink.deletingLastPathComponent()
    let draft = folder.appendingPathComponent(".rhibe-\(UUID())").path
    let input = try handle(open(from, O_RDONLY | O_CLOEXEC), from)
    let output = try handle(open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0o600), to)
    defer { unlink(draft) }
    try await work(input, output)
    try await inBackground { _ in
        try onDisk(output.synchronize)
        if rename(draft, to) != 0 { throw failure(of: to) }
    }
}

/// A sandboxed app may have the right to write a file, and not its folder.
private func scratchFolder(for sink: URL) -> URL? {
    #if canImport(Darwin)
        try? FileManager.default.url(
            for: .itemReplacementDirectory, in: .userDomainMask, appropriateFor: sink, create: true)
    #else
        nil
    #endif
}

private func handle(_ descriptor: Int32, _ path: String) throws -> FileHandle {
    if descriptor < 0 { throw failure(of: path) }
    return FileHandle(fileDescriptor: descriptor, closeOnDealloc: true)
}

private func failure(of path: String) -> RhibeError {
    let reason = String(cString: strerror(errno))
    return RhibeError(.storage, "\(path): \(reason)")
}
