import Foundation

/// The bridge's view of a file. What reading throws is kept, to be thrown in place of its failure.
final class FileAdapter: NativeFile, @unchecked Sendable {
    private let source: (UInt64, Int) throws -> Data
    private let thrown = Locked<(any Error)?>(nil)

    init(_ source: @escaping (UInt64, Int) throws -> Data) { self.source = source }

    func read(_ offset: UInt64, _ count: UInt32) -> Data? {
        do {
            return try source(offset, Int(count))
        } catch {
            thrown.with { $0 = error }
            return nil
        }
    }

    func during<T>(_ call: () throws -> T) throws -> T {
        do {
            return try bridged(call)
        } catch {
            throw thrown.with { thrown in
                defer { thrown = nil }
                return thrown ?? error
            }
        }
    }
}

/// A ciphertext that decrypts only the parts that are read, in constant memory.
///
/// Its end is checked as it is opened, so a cut file never looks like a shorter one. Armor is read
/// forwards: it has no length, and each read must start where the last ended.
public final class SeekReader: Sendable {
    private let native: NativeReader
    private let file: FileAdapter

    init(_ stream: Decryptor, _ source: FileHandle, _ sender: String?, _ since: UInt64?) throws {
        let (file, length) = (FileAdapter(source.bytes), try source.regularLength())
        native = try file.during { try stream.native.reader(file, length, sender, since) }
        self.file = file
    }

    /// The length of the plaintext. It is nil for armor.
    public var length: UInt64? { native.length() }
    /// Who wrote it, to whom, and when. For armor, it is nil until all has been read.
    public var origin: Origin? { native.origin().map(Origin.init) }

    /// `count` bytes of plaintext, or fewer only at the end. It throws if it meets a changed part.
    ///
    /// It waits for the disk, so keep it off the main thread.
    public func read(at offset: UInt64, count: Int) throws -> Data {
        guard let count = Int32(exactly: count).flatMap(UInt32.init(exactly:)) else {
            throw RhibeError(.invalidInput, "one read takes from 0 bytes to under 2 GiB")
        }
        return try file.during { try native.read(offset, count) }.data
    }
}

extension PublicParams {
    /// Opens all of a file, to be read at any offset. It keeps `source`, and never moves or closes it.
    ///
    /// `sender` and `since` are those of `open`, but with neither, a signature of any period opens.
    public func reader(
        of source: FileHandle, key: DecryptionKey, aad: Data = Data(), sender: String? = nil,
        since: UInt64? = nil
    ) throws -> SeekReader {
        try SeekReader(decryptor(key: key, aad: aad), source, sender, since)
    }

    /// The same, for the file at a URL.
    public func reader(
        of source: URL, key: DecryptionKey, aad: Data = Data(), sender: String? = nil,
        since: UInt64? = nil
    ) throws -> SeekReader {
        try reader(of: reading(source), key: key, aad: aad, sender: sender, since: since)
    }
}

extension Keyring {
    /// Opens all of a file of any period, to be read at any offset. It keeps `source`, and never
    /// moves or closes it.
    ///
    /// `sender` and `since` are those of `open`, but with neither, a signature of any period opens.
    public func reader(
        of source: FileHandle, aad: Data = Data(), sender: String? = nil, since: UInt64? = nil
    ) async throws -> SeekReader {
        let (stream, length) = try (decryptor(aad: aad), source.regularLength())
        for offset in stride(from: 0, to: length, by: 4096) {
            let piece = try await inBackground { _ in try source.bytes(offset, 4096) }
            if try await stream.prefetch(piece) { break }
        }
        return try await inBackground { _ in try SeekReader(stream.rest, source, sender, since) }
    }

    /// The same, for the file at a URL.
    public func reader(
        of source: URL, aad: Data = Data(), sender: String? = nil, since: UInt64? = nil
    ) async throws -> SeekReader {
        try await reader(of: reading(source), aad: aad, sender: sender, since: since)
    }
}
