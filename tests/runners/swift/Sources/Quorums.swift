// The commands of a quorum.

import Foundation
import Rhibe

/// Nil if the command is not one of these.
func withAQuorum(_ command: String, _ a: [String]) async throws -> [Any?]? {
    switch command {
    case "quorum-setup":
        let root = try Authority.setup(a[1], quorum: (Int(a[2])!, Int(a[3])!), capacity: 4)
        let shares = root.evaluatorShares()
        for (share, number) in zip(shares, 1...) { try write("\(a[4]).\(number)", share.toBytes()) }
        try keep(root, a[0])
        return [shares.count]
    case "quorum":
        let (quorum, isAwaited) = (
            try Quorum(a[5...].compactMap(awaited)), a[5...].contains { $0.hasPrefix("remote:") }
        )
        var results: [Any?] = []
        if a[0] == "status" {
            results.append(try await Board(a[1]).status(evaluator: quorum).quorumStands)
        } else {
            try await write(
                a[4], isAwaited || a[0] == "key" ? awaiting(quorum, a) : blocking(quorum, a))
        }
        return results + quorum.faults.map { $0?.kind ?? "-" as Any }
    default: return nil
    }
}

private func blocking(_ quorum: Quorum, _ a: [String]) throws -> Data {
    let update = try UpdateKey.fromBytes(read(a[3]))
    if a[0] == "update" {
        return try withAuthority(a[1]) {
            try $0.update(period: number(a[2]), parent: update, evaluator: quorum)
        }.toBytes()
    }
    let (params, key) = try (params(a[1]), PrivateKey.fromBytes(read(a[2])))
    if a[0] == "derive" {
        return try params.derive(key, update: update, evaluator: quorum).toBytes()
    }
    let derivation = try params.beginDerive(key, update: update)
    return try derivation.finish(quorum.evaluate(derivation.request!)).toBytes()
}

private func awaiting(_ quorum: Quorum, _ a: [String]) async throws -> Data {
    if a[0] == "update" {
        let (authority, parent) = try (opened(a[1]), UpdateKey.fromBytes(read(a[3])))
        let update = try await authority.update(
            period: number(a[2]), parent: parent, asking: quorum)
        try keep(authority, a[1])
        return update.toBytes()
    }
    let key = try PrivateKey.fromBytes(read(a[2]))
    if a[0] == "key" {
        return try await Keyring(Board(a[1]), keys: [key], evaluator: quorum).key(
            period: number(a[3])
        ).toBytes()
    }
    let (params, update) = try (params(a[1]), UpdateKey.fromBytes(read(a[3])))
    if a[0] == "derive" {
        return try await params.derive(key, update: update, asking: quorum).toBytes()
    }
    let derivation = try params.beginDerive(key, update: update)
    return try await derivation.finish(quorum.evaluate(derivation.request!)).toBytes()
}
