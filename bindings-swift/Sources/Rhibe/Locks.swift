// Keys and authorities under a passphrase. Each call that takes one needs 64 MiB and a fraction of
// a second, so keep it off the main thread.

import Foundation

extension PrivateKey {
    /// The text form, under a passphrase. A lost passphrase cannot be recovered.
    public func lock(passphrase: String) throws -> String {
        try bridged { try native.lock(passphrase) }.text
    }

    /// Loads what ``lock(passphrase:)`` made. A key that is not locked loads as it is.
    public static func fromLocked(_ data: Data, passphrase: String) throws -> PrivateKey {
        PrivateKey(native: try bridged { try .fromLocked(lend(data), passphrase) })
    }
}

extension DecryptionKey {
    /// The text form, under a passphrase. A lost passphrase cannot be recovered.
    public func lock(passphrase: String) throws -> String {
        try bridged { try native.lock(passphrase) }.text
    }

    /// Loads what ``lock(passphrase:)`` made. A key that is not locked loads as it is.
    public static func fromLocked(_ data: Data, passphrase: String) throws -> DecryptionKey {
        DecryptionKey(native: try bridged { try .fromLocked(lend(data), passphrase) })
    }
}

extension EvaluatorKey {
    /// The text form, under a passphrase. A lost passphrase cannot be recovered.
    public func lock(passphrase: String) throws -> String {
        try bridged { try native.lock(passphrase) }.text
    }

    /// Loads what ``lock(passphrase:)`` made. A key that is not locked loads as it is.
    public static func fromLocked(_ data: Data, passphrase: String) throws -> EvaluatorKey {
        EvaluatorKey(native: try bridged { try .fromLocked(lend(data), passphrase) })
    }
}

extension Authority {
    /// Makes a sub-authority, whose database has a passphrase from the start.
    public static func create(
        params: PublicParams, key: PrivateKey, grow: Bool = false, path: URL, passphrase: String
    ) throws -> Authority {
        try Authority { try .create(params.native, key.native, grow, filePath(path), passphrase) }
    }

    /// Opens a database with a passphrase. One with none opens as it is.
    public static func openLocked(_ path: URL, passphrase: String) throws -> Authority {
        try Authority { try .openPath(filePath(path), passphrase) }
    }

    /// Imports an export, locked or not. The database at `path`, and any backup, has the passphrase.
    public static func fromLocked(
        _ data: Data, passphrase: String, path: URL? = nil
    ) throws -> Authority {
        try Authority { try .fromBytes(lend(data), path.map(filePath), passphrase) }
    }

    /// ``toArmor()``, under a passphrase. The authority itself does not change.
    public func lock(passphrase: String) throws -> String {
        try bridged { try native.lock(passphrase) }.text
    }

    /// Sets, changes or with nil removes the passphrase of its database, in one transaction. Later
    /// backups have it too. Earlier copies, and whoever has the authority open, keep what they have.
    public func setPassphrase(_ passphrase: String?) throws {
        try bridged { try native.setPassphrase(passphrase) }
    }

    /// Whether its database has a passphrase.
    public func isLocked() throws -> Bool { try bridged(native.isLocked) }
}
