import Foundation

/// Keeps a board's public files between runs. It may lose any of them, and a failure is a miss.
///
/// It is called on background threads. A name has only lower-case letters, digits, dots and
/// slashes, so it is safe as a relative path.
public protocol BoardCache: Sendable {
    /// What was last saved under `name`.
    func load(_ name: String) throws -> Data?
    /// Keeps `data`, in place of any that it had.
    func save(_ data: Data, as name: String) throws
}

/// A ``BoardCache`` in a folder that only its owner can read. It can be deleted at any time.
public struct FolderCache: BoardCache {
    private let folder: String

    /// The folder is made when it is first needed.
    public init(_ folder: URL) throws { self.folder = try filePath(folder) }

    public func load(_ name: String) -> Data? { nativeCacheLoad(folder, name) }
    public func save(_ data: Data, as name: String) throws {
        nativeCacheSave(folder, name, try lend(data))
    }
}

final class CacheAdapter: NativeCache {
    private let cache: any BoardCache

    init(_ cache: any BoardCache) { self.cache = cache }

    func load(_ name: String) -> Data? { try? cache.load(name).map(lend) }
    func save(_ name: String, _ bytes: Data) { try? cache.save(bytes, as: name) }
}
