import Foundation

func pour(
    _ source: FileHandle?, _ sink: FileHandle?, _ watch: Cancellation,
    _ update: (Data) throws -> Data, _ finish: () throws -> Data
) throws {
    while true {
        let piece = try source.flatMap { try nextPiece($0) }
        // After the read: a producer that was cancelled too may have closed its end, which is no end
        // of the message.
        if watch.isCancelled() { throw CancellationError() }
        guard let piece else { return try send(finish(), sink) }
        try send(update(piece), sink)
    }
}

/// Nil at the end. On Apple's systems, each piece would otherwise live until the work is over.
func nextPiece(_ source: FileHandle, _ count: Int = 256 * 1024) throws -> Data? {
    let read = { try onDisk { try source.read(upToCount: count) } }
    #if canImport(ObjectiveC)
        let piece = try autoreleasepool(invoking: read)
    #else
        let piece = try read()
    #endif
    return piece?.isEmpty == false ? piece : nil
}

func send(_ data: Data, _ sink: FileHandle?) throws {
    if !data.isEmpty { try onDisk { try sink?.write(contentsOf: data) } }
}

private func onDisk<T>(_ work: () throws -> T) throws -> T {
    do {
        return try work()
    } catch {
        let text = "could not read or write: \(words(of: error))"
        throw RhibeError(.storage, text, underlyingError: error)
    }
}

extension FileHandle {
    func regularLength() throws -> UInt64 {
        var status = stat()
        if fstat(fileDescriptor, &status) != 0 { throw failure(of: "could not read") }
        guard status.st_mode & S_IFMT == S_IFREG else {
            throw RhibeError(.invalidInput, "only a regular file can seek; use decryptStream")
        }
        return UInt64(status.st_size)
    }

    /// Up to `count` bytes. It leaves the file's own position alone.
    func bytes(_ offset: UInt64, _ count: Int) throws -> Data {
        var data = Data(count: count)
        let length = data.withUnsafeMutableBytes {
            pread(fileDescriptor, $0.baseAddress, count, off_t(offset))
        }
        if length < 0 { throw failure(of: "could not read") }
        return data.prefix(length)
    }
}

func reading(_ source: URL) throws -> FileHandle {
    let path = try filePath(source)
    try bridged(nativePlugDescriptors)
    return try handle(open(path, O_RDONLY | O_CLOEXEC), path)
}

/// Writes to a draft that only its owner can read, and then renames that.
func converting<T>(
    _ source: URL, _ sink: URL, _ work: (FileHandle, FileHandle) async throws -> T
) async throws -> T {
    let (to, input) = try (filePath(sink), reading(source))
    let scratch = scratchFolder(for: sink)
    defer { if let scratch { rmdir(scratch.path) } }
    let folder = scratch ?? sink.deletingLastPathComponent()
    let draft = folder.appendingPathComponent(".rhibe-\(UUID())").path
    let output = try handle(open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0o600), to)
    defer { unlink(draft) }
    let value = try await work(input, output)
    try await inBackground { _ in
        try onDisk(output.synchronize)
        if rename(draft, to) != 0 { throw failure(of: to) }
    }
    return value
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
