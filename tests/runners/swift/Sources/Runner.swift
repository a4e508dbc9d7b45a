import Foundation
import Rhibe

func show(_ value: Any) -> String {
    type(of: value) == Bool.self
        ? (value as! Bool ? "1" : "0") : "\(value)".replacingOccurrences(of: "\n", with: " ")
}

struct Runner {
    private var timed: (path: String, params: PublicParams)?
    private var reader: (address: String, keyring: Keyring)?

    mutating func run(_ command: String, _ a: [String]) async throws -> [Any?] {
        switch command {
        case "derive-split":
            let (params, key) = try (params(a[0]), PrivateKey.fromBytes(read(a[1])))
            let derivation = try params.beginDerive(key, update: .fromBytes(read(a[2])))
            let reply = try derivation.request.map { try evaluatorKey(a[3]).evaluate($0) }
            return try write(a[4], derivation.finish(reply).toBytes())
        case "encrypt": return try await encrypt(a)
        case "decrypt": return try await decrypt(a)
        case "inspect": return facts(try inspect(read(a[0])))
        case "time-encrypt":
            if timed?.path != a[0] { timed = (a[0], try params(a[0])) }
            let (message, start) = (Data(count: 1024), DispatchTime.now().uptimeNanoseconds)
            for _ in 0..<number(a[2]) {
                _ = try timed!.params.encrypt(message, to: a[1], period: 7)
            }
            return [DispatchTime.now().uptimeNanoseconds - start]
        case "time-read":
            if reader?.address != a[0] {
                reader = (a[0], try Keyring(a[0], key: DecryptionKey.fromBytes(read(a[1]))))
            }
            let (sealed, start) = (try read(a[2]), DispatchTime.now().uptimeNanoseconds)
            for _ in 0..<number(a[3]) { _ = try await reader!.keyring.decrypt(sealed) }
            return [DispatchTime.now().uptimeNanoseconds - start]
        default:
            if let results = try await onABoard(command, a) { return results }
            if let results = try await withAQuorum(command, a) { return results }
            if let results = try await withASignature(command, a) { return results }
            if let results = try await onData(command, a) { return results }
            let fields = Fields(a)
            try await regular(command, fields)
            return fields.finish()
        }
    }
}

private func encrypt(_ a: [String]) async throws -> [Any?] {
    let (params, input) = try (params(a[0]), read(a[5]))
    let (period, aad, armor, to) = (number(a[1]), Data(a[2].utf8), a[3] == "1", Array(a[7...]))
    switch a[4] {
    case "0":
        return try write(
            a[6], params.encrypt(input, to: to, period: period, aad: aad, armor: armor))
    case "all":
        try await params.encryptStream(
            from: url(a[5]), into: url(a[6]), to: to, period: period, aad: aad, armor: armor)
        return []
    default:
        let stream = try params.encryptor(to: to, period: period, aad: aad, armor: armor)
        return try await write(a[6], pump(input, Int(a[4])!, stream.update, stream.finish))
    }
}

private func decrypt(_ a: [String]) async throws -> [Any?] {
    let (params, key) = try (params(a[0]), DecryptionKey.fromBytes(read(a[1])))
    let (aad, input) = (Data(a[2].utf8), try read(a[4]))
    switch a[3] {
    case "0": return try write(a[5], params.decrypt(input, key: key, aad: aad))
    case "all":
        try await params.decryptStream(from: url(a[4]), into: url(a[5]), key: key, aad: aad)
        return []
    default:
        let stream = try params.decryptor(key: key, aad: aad)
        return try await write(a[5], pump(input, Int(a[3])!, stream.update, stream.finish))
    }
}

private func facts(_ info: Info) -> [Any?] {
    let recipients = info.recipients.isEmpty ? nil : info.recipients.joined(separator: ",")
    let facts: KeyValuePairs<String, Any?> = [
        "kind": info.kind, "format_version": info.formatVersion, "suite": info.suite,
        "scheme": info.scheme, "backend": info.backend, "fingerprint": info.fingerprint,
        "armored": info.armored, "size": info.size, "identity": info.identity,
        "recipients": recipients, "period": info.period, "authority_id": info.authorityId,
        "element_count": info.elementCount, "revoked_count": info.revokedCount,
        "plaintext_size": info.plaintextSize, "capacity": info.capacity,
        "max_depth": info.maxDepth, "period_seconds": info.periodSeconds,
        "case_sensitive": info.caseSensitive, "quorum": info.quorum, "share": info.share,
    ]
    let absent = info.suite.isEmpty ? ["suite", "scheme", "backend"] : []
    return facts.filter { !absent.contains($0.key) }
        .map { name, value in value.map { "\(name)=\(show($0))" } }
}
