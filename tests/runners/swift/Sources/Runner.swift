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
            let (authority, period) = (try opened(a[0]), number(a[1]))
            let updates =
                try a[3].hasPrefix("remote:")
                ? await authority.updates(period: period, parent: parent, asking: awaited(a[3])!)
                : authority.updates(period: period, parent: parent, evaluator: evaluator(a[3]))
            try keep(authority, a[0])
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
        case "derive": return try await write(a[4], derive(a).toBytes())
        case "encrypt": return try await encrypt(a)
        case "decrypt": return try await decrypt(a)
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
            return try await withASignature(command, a) ?? withAPassphrase(command, a)
                ?? regular(command, a)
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
    case "backup":
        let _ = try withAuthority(a[0]) { try $0.backup(to: URL(fileURLWithPath: a[1])) }
        return []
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

private func derive(_ a: [String]) async throws -> DecryptionKey {
    let (params, key) = try (params(a[0]), PrivateKey.fromBytes(read(a[1])))
    let update = try UpdateKey.fromBytes(read(a[2]))
    if a[3].hasPrefix("remote:") {
        return try await params.derive(key, update: update, asking: awaited(a[3])!)
    }
    guard a[3].hasPrefix("split:") else {
        return try params.derive(key, update: update, evaluator: evaluator(a[3]))
    }
    let derivation = try params.beginDerive(key, update: update)
    let path = String(a[3].dropFirst("split:".count))
    return try derivation.finish(derivation.request.map { try evaluatorKey(path).evaluate($0) })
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
        "case_sensitive": info.caseSensitive, "quorum": info.quorum, "share": info.share,
    ]
    return facts.map { name, value in value.map { "\(name)=\(show($0))" } }
}
