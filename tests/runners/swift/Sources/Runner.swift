import Foundation
import Rhibe

func show(_ value: Any) -> String {
    type(of: value) == Bool.self ? (value as! Bool ? "1" : "0") : "\(value)"
}

private func read(_ path: String) throws -> Data {
    try Data(contentsOf: URL(fileURLWithPath: path))
}

@discardableResult
private func write(_ path: String, _ data: Data) throws -> [Any?] {
    try data.write(to: URL(fileURLWithPath: path))
    return []
}

private func given(_ field: String) -> String? { field == "-" ? nil : field }
private func number(_ field: String) -> UInt64 { UInt64(field)! }
private func params(_ path: String) throws -> PublicParams { try .fromBytes(read(path)) }
private func evaluatorKey(_ path: String) throws -> EvaluatorKey { try .fromBytes(read(path)) }

private func database(_ path: String) -> URL? {
    path.hasSuffix(".db") ? URL(fileURLWithPath: path) : nil
}

@discardableResult
private func keep(_ authority: Authority, _ path: String) throws -> [Any?] {
    authority.path == nil ? try write(path, authority.toBytes()) : []
}

private func withAuthority<T>(_ path: String, _ work: (Authority) throws -> T) throws -> T {
    let authority = try database(path).map(Authority.open) ?? .fromBytes(read(path))
    let value = try work(authority)
    try keep(authority, path)
    return value
}

private struct OwnEvaluator: Evaluator {
    struct Down: Error {}

    let mode: Substring
    let path: String

    func evaluate(_ request: Data) throws -> Data {
        switch mode {
        case "own":
            try write("\(path).request", request)
            return try evaluatorKey(path).evaluate(request)
        case "reply": return try read(path)
        default: throw Down()
        }
    }
}

private func evaluator(_ field: String) throws -> (any Evaluator)? {
    guard let colon = field.firstIndex(of: ":") else { return nil }
    let (mode, path) = (field[..<colon], String(field[colon...].dropFirst()))
    return mode == "key" ? try evaluatorKey(path) : OwnEvaluator(mode: mode, path: path)
}

private func pump(
    _ input: Data, _ piece: Int, _ update: (Data) throws -> Data, _ finish: () throws -> Data
) throws -> Data {
    var output = Data()
    for start in stride(from: 0, to: input.count, by: piece) {
        output += try update(input[start..<min(start + piece, input.count)])
    }
    return try output + finish()
}

struct Runner {
    private var timed: (path: String, params: PublicParams)?

    mutating func run(_ command: String, _ a: [String]) throws -> [Any?] {
        switch command {
        case "version": return [Rhibe.version]
        case "setup":
            let root = try Authority.setup(
                a[1], backend: given(a[2]), capacity: given(a[3]).map(number),
                maxDepth: given(a[4]).map { Int(clamping: number($0)) },
                periodSeconds: given(a[5]).map(number), caseSensitive: a[6] == "1",
                grow: a[7] == "1", path: database(a[0]))
            return try keep(root, a[0])
        case "create":
            let authority = try Authority.create(
                params: params(a[1]), key: .fromBytes(read(a[2])), grow: a[3] == "1",
                path: database(a[0]))
            return try keep(authority, a[0])
        case "import": return try keep(.fromBytes(read(a[1]), path: database(a[0])), a[0])
        case "evaluator-key":
            let key = try withAuthority(a[0]) { $0.evaluatorKey() }
            return [try key.map { try write(a[1], $0.toBytes()) } != nil]
        case "issue-many":
            let keys = try withAuthority(a[0]) { try $0.issueMany(Array(a[2...])) }
            return try keys.enumerated().flatMap { try write("\(a[1]).\($0)", $1.toBytes()) }
        case "updates":
            let parent = try given(a[2]).map { try UpdateKey.fromBytes(read($0)) }
            let updates = try withAuthority(a[0]) {
                try $0.updates(period: number(a[1]), parent: parent, evaluator: evaluator(a[3]))
            }
            for (i, update) in updates.enumerated() {
                _ = try write("\(a[4]).\(i)", update.toBytes())
            }
            return [updates.count]
        case "revoke":
            let (period, names) = (given(a[1]).map(number), Array(a[2...]))
            return try withAuthority(a[0]) {
                names.count == 1
                    ? try $0.revoke(names[0], period: period)
                    : try $0.revokeMany(names, period: period)
            }
        case "children":
            return try withAuthority(a[0]) { try $0.children() }.flatMap { child -> [Any?] in
                [child.name, child.identity, child.index, child.revokedFrom.map(show) ?? "-"]
            }
        case "derive": return try write(a[4], derive(a).toBytes())
        case "encrypt": return try write(a[6], encrypt(a))
        case "decrypt": return try write(a[5], decrypt(a))
        case "load":
            let (bytes, armor, properties) = try load(a[0], read(a[1]))
            return try write(a[2], bytes) + write(a[3], Data(armor.utf8)) + properties
        case "inspect": return facts(try inspect(read(a[0])))
        case "identity":
            let identity = try Identity.fromNames(a)
            return try [identity] + Identity.names(identity)
        case "time-encrypt":
            if timed?.path != a[0] { timed = (a[0], try params(a[0])) }
            let (message, start) = (Data(count: 1024), DispatchTime.now().uptimeNanoseconds)
            for _ in 0..<number(a[2]) {
                _ = try timed!.params.encrypt(message, to: a[1], period: 7)
            }
            return [DispatchTime.now().uptimeNanoseconds - start]
        default: return try regular(command, a)
        }
    }
}

// swift-format-ignore
private func regular(_ command: String, _ a: [String]) throws -> [Any?] {
    switch command {
    // [[[cog calls.swift() ]]]
    case "params":
        let value = try withAuthority(a[0]) { $0.params }
        return try write(a[1], value.toBytes())
    case "issue":
        let value = try withAuthority(a[0]) { try $0.issue(a[1]) }
        return try write(a[2], value.toBytes())
    case "reissue":
        let value = try withAuthority(a[0]) { try $0.reissue(a[1]) }
        return try write(a[2], value.toBytes())
    case "update":
        let value = try withAuthority(a[0]) { try $0.update(period: number(a[1]), parent: given(a[2]).map { try UpdateKey.fromBytes(read($0)) }, evaluator: evaluator(a[3])) }
        return try write(a[4], value.toBytes())
    case "grow":
        let _ = try withAuthority(a[0]) { try $0.grow() }
        return []
    case "grows":
        let value = try withAuthority(a[0]) { try $0.grows() }
        return [value]
    case "shard-count":
        let value = try withAuthority(a[0]) { try $0.shardCount() }
        return [value]
    case "sender-params":
        let value = try PublicParams.fromBytes(read(a[0])).senderParams()
        return try write(a[1], value.toBytes())
    case "delegate":
        let value = try PublicParams.fromBytes(read(a[0])).delegate(DecryptionKey.fromBytes(read(a[1])), to: a[2])
        return try write(a[3], value.toBytes())
    case "normalize":
        let value = try PublicParams.fromBytes(read(a[0])).normalize(a[1])
        return [value]
    case "period-at":
        let value = try PublicParams.fromBytes(read(a[0])).period(atUnixTime: Int64(a[1])!)
        return [value]
    case "evaluate":
        let value = try EvaluatorKey.fromBytes(read(a[0])).evaluate(read(a[1]))
        return try write(a[2], value)
    // [[[end]]]
    default: fatalError("unknown command \(command)")
    }
}

private func derive(_ a: [String]) throws -> DecryptionKey {
    let (params, key) = try (params(a[0]), PrivateKey.fromBytes(read(a[1])))
    let update = try UpdateKey.fromBytes(read(a[2]))
    guard a[3].hasPrefix("split:") else {
        return try params.derive(key, update: update, evaluator: evaluator(a[3]))
    }
    let derivation = try params.beginDerive(key, update: update)
    let path = String(a[3].dropFirst("split:".count))
    return try derivation.finish(derivation.request.map { try evaluatorKey(path).evaluate($0) })
}

private func encrypt(_ a: [String]) throws -> Data {
    let (params, input) = try (params(a[0]), read(a[5]))
    let (period, aad, armor, to) = (number(a[1]), Data(a[2].utf8), a[3] == "1", Array(a[7...]))
    if a[4] == "0" {
        return try params.encrypt(input, to: to, period: period, aad: aad, armor: armor)
    }
    let stream = try params.encryptor(to: to, period: period, aad: aad, armor: armor)
    return try pump(input, Int(a[4])!, stream.update, stream.finish)
}

private func decrypt(_ a: [String]) throws -> Data {
    let (params, key) = try (params(a[0]), DecryptionKey.fromBytes(read(a[1])))
    let (aad, input) = (Data(a[2].utf8), try read(a[4]))
    if a[3] == "0" { return try params.decrypt(input, key: key, aad: aad) }
    let stream = try params.decryptor(key: key, aad: aad)
    return try pump(input, Int(a[3])!, stream.update, stream.finish)
}

private func load(_ kind: String, _ data: Data) throws -> (Data, String, [Any?]) {
    switch kind {
    case "params":
        let it = try PublicParams.fromBytes(data)
        let settings: [Any?] = [it.capacity, it.maxDepth, it.periodSeconds, it.caseSensitive]
        let properties: [Any?] = [it.suite, it.fingerprint] + settings + [it.isSenderOnly]
        return (it.toBytes(), it.toArmor(), properties)
    case "private-key":
        let it = try PrivateKey.fromBytes(data)
        let labels: [Any?] = [it.suite, it.fingerprint, it.authorityId, it.elementCount]
        return (it.toBytes(), it.toArmor(), labels + [it.identity])
    case "update-key":
        let it = try UpdateKey.fromBytes(data)
        let labels: [Any?] = [it.suite, it.fingerprint, it.authorityId, it.elementCount]
        return (it.toBytes(), it.toArmor(), labels + [it.authority, it.period, it.revokedCount])
    case "decryption-key":
        let it = try DecryptionKey.fromBytes(data)
        let labels: [Any?] = [it.suite, it.fingerprint, it.authorityId, it.elementCount]
        return (it.toBytes(), it.toArmor(), labels + [it.identity, it.period])
    case "evaluator-key":
        let it = try EvaluatorKey.fromBytes(data)
        return (it.toBytes(), it.toArmor(), [it.suite, it.fingerprint])
    default:
        let it = try Authority.fromBytes(data)
        return try (it.toBytes(), it.toArmor(), [it.authorityId, it.identity])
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
        "case_sensitive": info.caseSensitive,
    ]
    return facts.map { name, value in value.map { "\(name)=\(show($0))" } }
}
