import Foundation

/// An encryption in progress. The ciphertext is incomplete until ``finish()``.
public final class Encryptor: Sendable {
    let native: NativeEncryptor

    init(_ native: NativeEncryptor) { self.native = native }

    /// Takes more plaintext, and returns whatever ciphertext is ready, perhaps none.
    public func update(_ plaintext: Data) throws -> Data {
        try bridged { try native.update(lend(plaintext)) }.data
    }

    /// Returns the rest of the ciphertext.
    public func finish() throws -> Data { try bridged(native.finish).data }
}

/// A decryption in progress. The message is whole only once ``finish()`` has returned.
public final class Decryptor: Sendable {
    let native: NativeDecryptor

    init(_ native: NativeDecryptor) { self.native = native }

    /// Makes it fail, before any plaintext, unless `sender` signed the message. Call it first.
    ///
    /// `since` is the oldest period whose signatures count, and by default the previous one.
    public func expectSender(_ sender: String, since: UInt64? = nil) throws {
        try beginOpening(sender, since)
    }

    /// Makes it fail, before any plaintext, unless the message was written to `recipient`. Call it
    /// first. A key also opens mail to the names below it, which may have been passed on.
    public func expectRecipient(_ recipient: String) throws {
        try bridged { try native.expectRecipient(recipient) }
    }

    func beginOpening(_ sender: String?, _ since: UInt64?) throws {
        try bridged { try native.beginOpening(sender, since) }
    }

    /// For after `beginOpening` and the end of the message.
    func origin() throws -> Origin { Origin(native: try bridged(native.origin)) }

    /// Takes more ciphertext, and returns whatever plaintext has passed its check, perhaps none.
    public func update(_ ciphertext: Data) throws -> Data {
        try bridged { try native.update(lend(ciphertext)) }.data
    }

    /// Checks that the ciphertext ends here, and returns the rest of the plaintext.
    public func finish() throws -> Data { try bridged(native.finish).data }
}
