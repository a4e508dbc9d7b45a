// The commands that take a passphrase.

import Foundation
import Rhibe

/// Nil if the command is not one of these.
func withAPassphrase(_ command: String, _ a: [String]) throws -> [Any?]? {
    switch command {
    case "lock": return try write(a[3], Data(lock(a[0], read(a[1]), a[2]).utf8))
    case "unlock": return try write(a[3], unlock(a[0], read(a[1]), a[2]))
    case "locked-setup":
        _ = try Authority.setup(a[1], capacity: 2, path: url(a[0]), passphrase: a[2])
    case "locked-create":
        _ = try Authority.create(
            params: params(a[1]), key: .fromBytes(read(a[2])), path: url(a[0]), passphrase: a[3])
    case "locked-import":
        _ = try Authority.fromLocked(read(a[1]), passphrase: a[2], path: url(a[0]))
    case "set-passphrase":
        let authority = try Authority.openLocked(url(a[0]), passphrase: a[1])
        let before = try authority.isLocked()
        try authority.setPassphrase(given(a[2]))
        try write(a[3], authority.toBytes())
        return [before, try authority.isLocked()]
    default: return nil
    }
    return []
}

private func lock(_ kind: String, _ data: Data, _ passphrase: String) throws -> String {
    switch kind {
    case "private-key": try PrivateKey.fromBytes(data).lock(passphrase: passphrase)
    case "decryption-key": try DecryptionKey.fromBytes(data).lock(passphrase: passphrase)
    case "evaluator-key": try EvaluatorKey.fromBytes(data).lock(passphrase: passphrase)
    default: try Authority.fromBytes(data).lock(passphrase: passphrase)
    }
}

private func unlock(_ kind: String, _ data: Data, _ passphrase: String) throws -> Data {
    switch kind {
    case "private-key": try PrivateKey.fromLocked(data, passphrase: passphrase).toBytes()
    case "decryption-key": try DecryptionKey.fromLocked(data, passphrase: passphrase).toBytes()
    case "evaluator-key": try EvaluatorKey.fromLocked(data, passphrase: passphrase).toBytes()
    default: try Authority.fromLocked(data, passphrase: passphrase).toBytes()
    }
}
