// The commands that sign, and that say who wrote.

import Foundation
import Rhibe

/// Nil if the command is not one of these.
func withASignature(_ command: String, _ a: [String]) async throws -> [Any?]? {
    switch command {
    case "seal": return try await seal(a)
    case "open": return try await open(a)
    case "keyring-open": return try await keyringOpen(a)
    case "keyring-encrypt": return try await keyringEncrypt(a)
    case "sign":
        let (params, key, armor) = try (params(a[0]), key(a[1]), a[2] == "1")
        if a[3] == "0" { return try write(a[5], params.sign(read(a[4]), key: key, armor: armor)) }
        let file = try FileHandle(forReadingFrom: url(a[4]))
        return try await write(a[5], params.signStream(from: file, key: key, armor: armor))
    case "verify":
        let (params, signature, since) = try (params(a[0]), read(a[1]), given(a[3]).map(number))
        if a[4] == "0" {
            return [try params.verify(signature, of: read(a[5]), sender: a[2], since: since)]
        }
        let file = try FileHandle(forReadingFrom: url(a[5]))
        return [try await params.verifyStream(signature, of: file, sender: a[2], since: since)]
    default: return nil
    }
}

private func key(_ path: String) throws -> DecryptionKey { try .fromBytes(read(path)) }

private func keyring(_ address: String, _ keys: ArraySlice<String>) throws -> Keyring {
    try Keyring(Board(address), keys: keys.map { try PrivateKey.fromBytes(read($0)) })
}

private func facts(_ origin: Origin) -> [Any?] {
    [origin.sender ?? "-", origin.recipient, origin.period]
}

private func saved(_ message: OpenedMessage, _ path: String) throws -> [Any?] {
    try write(path, message.plaintext) + facts(message.origin)
}

private func seal(_ a: [String]) async throws -> [Any?] {
    let (params, key, input) = try (params(a[0]), key(a[1]), read(a[5]))
    let (aad, armor, to) = (Data(a[2].utf8), a[3] == "1", Array(a[7...]))
    switch a[4] {
    case "0":
        return try write(a[6], params.encrypt(input, to: to, signer: key, aad: aad, armor: armor))
    case "all":
        try await params.encryptStream(
            from: url(a[5]), into: url(a[6]), to: to, signer: key, aad: aad, armor: armor)
        return []
    default:
        let stream = try params.encryptor(to: to, signer: key, aad: aad, armor: armor)
        return try await write(a[6], pump(input, Int(a[4])!, stream.update, stream.finish))
    }
}

private func open(_ a: [String]) async throws -> [Any?] {
    let (params, key) = try (params(a[0]), key(a[1]))
    let (aad, sender, since) = (Data(a[2].utf8), given(a[3]), given(a[4]).map(number))
    switch a[5] {
    case "0":
        return try saved(
            params.open(read(a[6]), key: key, aad: aad, sender: sender, since: since), a[7])
    case "all":
        return try await facts(
            params.openStream(
                from: url(a[6]), into: url(a[7]), key: key, aad: aad, sender: sender, since: since))
    default:
        let stream = try params.decryptor(key: key, aad: aad)
        try stream.expectSender(a[3], since: since)
        try a[8...].forEach(stream.expectRecipient)
        return try await write(a[7], pump(read(a[6]), Int(a[5])!, stream.update, stream.finish))
    }
}

private func keyringOpen(_ a: [String]) async throws -> [Any?] {
    let keyring = try keyring(a[0], a[1...1])
    let (aad, sender, since) = (Data(a[2].utf8), given(a[3]), given(a[4]).map(number))
    switch a[5] {
    case "0":
        return try await saved(
            keyring.open(read(a[6]), aad: aad, sender: sender, since: since), a[7])
    case "all":
        return try await facts(
            keyring.openStream(
                from: url(a[6]), into: url(a[7]), aad: aad, sender: sender, since: since))
    default:
        let stream = try keyring.decryptor(aad: aad)
        try stream.expectSender(a[3], since: since)
        try a[8...].forEach(stream.expectRecipient)
        return try await write(a[7], pump(read(a[6]), Int(a[5])!, stream.update, stream.finish))
    }
}

private func keyringEncrypt(_ a: [String]) async throws -> [Any?] {
    let (keyring, sign) = (try keyring(a[0], a[6...]), a[1] == "1")
    switch a[2] {
    case "0": return try await write(a[4], keyring.encrypt(read(a[3]), to: [a[5]], sign: sign))
    case "all":
        try await keyring.encryptStream(from: url(a[3]), into: url(a[4]), to: [a[5]], sign: sign)
        return []
    default:
        let stream = try await keyring.encryptor(to: [a[5]], sign: sign)
        return try await write(a[4], pump(read(a[3]), Int(a[2])!, stream.update, stream.finish))
    }
}
