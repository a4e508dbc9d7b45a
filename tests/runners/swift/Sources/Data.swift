// The commands that seek, that make and open batches, and that encrypt again.

import Foundation
import Rhibe

/// Nil if the command is not one of these.
func onData(_ command: String, _ a: [String]) async throws -> [Any?]? {
    switch command {
    case "seek": try await seek(a)
    case "batch": try await batch(a)
    case "open-batch": try await openBatch(a)
    case "reencrypt": try await reencrypt(a)
    default: nil
    }
}

private func keyring(_ address: String, _ key: String) throws -> Keyring {
    try Keyring(Board(address), keys: [PrivateKey.fromBytes(read(key))])
}

private func savedKey(_ path: String) throws -> DecryptionKey? {
    path.hasSuffix(".saved") ? try .fromBytes(read(path)) : nil
}

private func lines(_ path: String) throws -> [Data?] {
    try read(path).split(separator: 10, omittingEmptySubsequences: false).dropLast().map {
        $0 == Data("-".utf8) ? nil : Data($0)
    }
}

private func ids(_ path: String) throws -> [Data]? { try given(path).map(lines)?.map { $0! } }

@discardableResult
private func save(_ path: String, _ items: [Data?]) throws -> [Any?] {
    try write(path, Data(items.flatMap { ($0 ?? Data("-".utf8)) + [10] }))
}

private func hex(_ bytes: Data) -> Data { Data(bytes.flatMap { String(format: "%02x", $0).utf8 }) }

private func unhex(_ digits: Data) -> Data {
    let pairs = stride(from: 0, to: digits.count, by: 2).map { digits[$0..<$0 + 2] }
    return Data(pairs.map { UInt8(String(decoding: $0, as: UTF8.self), radix: 16)! })
}

private func seek(_ a: [String]) async throws -> [Any?] {
    let (aad, sender, since) = (Data(a[2].utf8), given(a[3]), given(a[4]).map(number))
    let reader =
        if let key = try savedKey(a[1]) {
            try await Board(a[0]).senderParams()
                .reader(of: url(a[5]), key: key, aad: aad, sender: sender, since: since)
        } else {
            try await keyring(a[0], a[1]).reader(
                of: url(a[5]), aad: aad, sender: sender, since: since)
        }
    var output = Data()
    for at in stride(from: 7, to: a.count, by: 2) {
        output += try reader.read(at: number(a[at]), count: Int(a[at + 1])!)
    }
    try write(a[6], output)
    let facts: [Any?]? = reader.origin.map { [$0.sender ?? "-", $0.recipient, $0.period] }
    return [reader.length.map(String.init) ?? "-"] + (facts ?? [])
}

private func batch(_ a: [String]) async throws -> [Any?] {
    let (board, cells, aad, to) = try (Board(a[0]), lines(a[2]), ids(a[4]), Array(a[5...]))
    let made =
        if let period = given(a[1]).map(number) {
            try await board.senderParams().encryptBatch(cells, to: to, period: period, aad: aad)
        } else {
            try await board.encryptBatch(cells, to: to, aad: aad)
        }
    try write(a[3], made.header)
    try save("\(a[3]).records", made.records.map { $0.map(hex) })
    return [made.records.count]
}

private func openBatch(_ a: [String]) async throws -> [Any?] {
    let opened =
        if let key = try savedKey(a[1]) {
            try await Board(a[0]).senderParams().openBatch(read(a[2]), key: key)
        } else {
            try await keyring(a[0], a[1]).openBatch(read(a[2]))
        }
    let (records, aad) = try (lines(a[3]).map { $0.map(unhex) }, ids(a[4]))
    if a[5] == "0" { return try save(a[6], opened.decryptMany(records, aad: aad)) }
    let cells = try records.enumerated().map { at, record in
        try record.map { try opened.decrypt($0, aad: aad?[at] ?? Data()) }
    }
    return try save(a[6], cells)
}

private func reencrypt(_ a: [String]) async throws -> [Any?] {
    let target: ReencryptOptions.Target? = try given(a[5]).map {
        try a[6] == "-" ? .board(Board($0)) : .keyring(keyring($0, a[6]))
    }
    let options = ReencryptOptions(
        after: given(a[3]).map(number), to: given(a[4]).map { [$0] }, target: target,
        armor: given(a[7]).map { $0 == "1" }, dropSignature: a[8] == "1",
        allowUnreadable: a[9] == "1")
    let changed = try await keyring(a[0], a[1])
        .reencrypt(from: url(a[10]), into: url(a[11]), options, aad: Data(a[2].utf8))
    return [changed ? 1 : 0]
}
