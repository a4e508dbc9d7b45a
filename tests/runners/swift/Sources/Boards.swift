// The commands that use a board.

import Foundation
import Rhibe

/// Nil if the command is not one of these.
func onABoard(_ command: String, _ a: [String]) async throws -> [Any?]? {
    switch command {
    case "board-encrypt":
        let sealed = try await Board(a[0]).encrypt(
            read(a[3]), to: Array(a[5...]), aad: Data(a[1].utf8), armor: a[2] == "1")
        return try write(a[4], sealed)
    case "status":
        let key = try given(a[1]).map { try PrivateKey.fromBytes(read($0)) }
        let it = try await Board(a[0]).status(key: key, evaluator: awaited(a[2]))
        var facts: [Any?] = [it.problem?.kind, it.problem?.message, it.fingerprint, it.period]
        facts += [it.periodSeconds, it.published, it.identity]
        facts += it.evaluators.flatMap { [$0.url, $0.problem?.kind] as [Any?] }
        return facts.map { $0.map(show) ?? "-" }
    case "read": return try await readMessage(a)
    default: return nil
    }
}

private func readMessage(_ a: [String]) async throws -> [Any?] {
    let board = try Board(a[0], cache: given(a[2]).map { try FolderCache(url($0)) })
    let keys = try a[9...].map { path -> any ReaderKey in
        let data = try read(path)
        return try path.hasSuffix(".saved")
            ? DecryptionKey.fromBytes(data) : PrivateKey.fromBytes(data)
    }
    let keyring = try Keyring(
        board, keys: keys, evaluator: awaited(a[1]), maxKeys: given(a[3]).flatMap { Int($0) },
        keyCache: given(a[4]).map(url))
    let aad = Data(a[5].utf8)
    switch a[6] {
    case "0": return try await write(a[8], keyring.decrypt(read(a[7]), aad: aad))
    case "all":
        try await keyring.decryptStream(from: url(a[7]), into: url(a[8]), aad: aad)
        return []
    default:
        let stream = try keyring.decryptor(aad: aad)
        return try await write(a[8], pump(read(a[7]), Int(a[6])!, stream.update, stream.finish))
    }
}
