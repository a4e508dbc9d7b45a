// swift-format-ignore-file
// The commands of ../../calls.txt.

import Foundation
import Rhibe

// [[[cog calls.write("swift") ]]]
private func makePublicParams(_ f: Fields) throws -> PublicParams {
    let v1 = try read(f.text())
    let v2 = try PublicParams.fromBytes(v1)
    return v2
}

private func makePrivateKey(_ f: Fields) throws -> PrivateKey {
    let v1 = try read(f.text())
    let v2 = try PrivateKey.fromBytes(v1)
    return v2
}

private func makeUpdateKey(_ f: Fields) throws -> UpdateKey {
    let v1 = try read(f.text())
    let v2 = try UpdateKey.fromBytes(v1)
    return v2
}

private func makeDecryptionKey(_ f: Fields) throws -> DecryptionKey {
    let v1 = try read(f.text())
    let v2 = try DecryptionKey.fromBytes(v1)
    return v2
}

private func makeEvaluatorKey(_ f: Fields) throws -> EvaluatorKey {
    let v1 = try read(f.text())
    let v2 = try EvaluatorKey.fromBytes(v1)
    return v2
}

private func makeDeviceRequest(_ f: Fields) throws -> DeviceRequest {
    let v1 = try read(f.text())
    let v2 = try DeviceRequest.fromBytes(v1)
    return v2
}

private func makeDeviceKey(_ f: Fields) throws -> DeviceKey {
    let v1 = try read(f.text())
    let v2 = try DeviceKey.fromBytes(v1)
    return v2
}

private func makeGrant(_ f: Fields) throws -> Grant {
    let v1 = try read(f.text())
    let v2 = try Grant.fromBytes(v1)
    return v2
}

private func makeBoard(_ f: Fields) throws -> Board {
    let v1 = try f.text()
    let v2 = try Board(v1)
    return v2
}

private func makeKeyring(_ f: Fields) throws -> Keyring {
    let v1 = try makeBoard(f)
    let v2 = try f.list { try makePrivateKey(f) }
    let v3 = try Keyring(v1, keys: v2)
    return v3
}

private func callSetup(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try f.text()
    let v3 = try f.optional { try f.text() }
    let v4 = try f.optional { try number(f.text()) }
    let v5 = try f.optional { try Int(f.text())! }
    let v6 = try f.optional { try number(f.text()) }
    let v7 = try f.text() == "1"
    let v8 = try f.text() == "1"
    let v9 = database(v1)
    let v10 = try f.optional { try f.text() }
    let v11 = try Authority.setup(v2, backend: v3, capacity: v4, maxDepth: v5, periodSeconds: v6, caseSensitive: v7, grow: v8, path: v9, passphrase: v10)
    try keep(v11, v1)
}

private func callCreate(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try makePublicParams(f)
    let v3 = try makePrivateKey(f)
    let v4 = try f.text() == "1"
    let v5 = database(v1)
    let v6 = try Authority.create(params: v2, key: v3, grow: v4, path: v5)
    try keep(v6, v1)
}

private func callImport(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try read(f.text())
    let v3 = database(v1)
    let v4 = try Authority.fromBytes(v2, path: v3)
    try keep(v4, v1)
}

private func callParams(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = v2.params
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
    try keep(v2, v1)
}

private func callEvaluatorKey(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = v2.evaluatorKey()
    let v4 = try f.text()
    if let v5 = v3 {
        f.say("1")
        let v6 = v5.toBytes()
        try write(v4, v6)
    } else {
        f.say("0")
    }
    try keep(v2, v1)
}

private func callIssue(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try v2.issue(v3)
    let v5 = try f.text()
    let v6 = v4.toBytes()
    try write(v5, v6)
    try keep(v2, v1)
}

private func callIssueMany(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.list { try f.text() }
    let v4 = try v2.issueMany(v3)
    let v5 = try f.text()
    f.say(v4.count)
    for (v6, v7) in v4.enumerated() {
        let v8 = v7.toBytes()
        try write("\(v5).\(v6)", v8)
    }
    try keep(v2, v1)
}

private func callReissue(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try v2.reissue(v3)
    let v5 = try f.text()
    let v6 = v4.toBytes()
    try write(v5, v6)
    try keep(v2, v1)
}

private func callRevoke(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try f.optional { try number(f.text()) }
    let v5 = try v2.revoke(v3, period: v4)
    for (_, v6) in v5.enumerated() {
        f.say(v6)
    }
    try keep(v2, v1)
}

private func callRevokeMany(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.list { try f.text() }
    let v4 = try f.optional { try number(f.text()) }
    let v5 = try v2.revokeMany(v3, period: v4)
    for (_, v6) in v5.enumerated() {
        f.say(v6)
    }
    try keep(v2, v1)
}

private func callChildren(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try v2.children()
    for (_, v4) in v3.enumerated() {
        let v5 = v4.name
        f.say(v5)
        let v6 = v4.identity
        f.say(v6)
        let v7 = v4.index
        f.say(v7)
        let v8 = v4.revokedFrom
        if let v9 = v8 {
            f.say(v9)
        } else {
            f.say("-")
        }
    }
    try keep(v2, v1)
}

private func callUpdate(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try number(f.text())
    let v4 = try f.optional { try makeUpdateKey(f) }
    let v5 = try f.optional { try evaluator(f.text())! }
    let v6 = try v2.update(period: v3, parent: v4, evaluator: v5)
    let v7 = try f.text()
    let v8 = v6.toBytes()
    try write(v7, v8)
    try keep(v2, v1)
}

private func callUpdates(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try number(f.text())
    let v4 = try f.optional { try makeUpdateKey(f) }
    let v5 = try f.optional { try evaluator(f.text())! }
    let v6 = try v2.updates(period: v3, parent: v4, evaluator: v5)
    let v7 = try f.text()
    f.say(v6.count)
    for (v8, v9) in v6.enumerated() {
        let v10 = v9.toBytes()
        try write("\(v7).\(v8)", v10)
    }
    try keep(v2, v1)
}

private func callUpdatesAsking(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try number(f.text())
    let v4 = try f.optional { try makeUpdateKey(f) }
    let v5 = try f.optional { try awaited(f.text())! }
    let v6 = try await v2.updates(period: v3, parent: v4, asking: v5!)
    let v7 = try f.text()
    f.say(v6.count)
    for (v8, v9) in v6.enumerated() {
        let v10 = v9.toBytes()
        try write("\(v7).\(v8)", v10)
    }
    try keep(v2, v1)
}

private func callGrow(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    try v2.grow()
    try keep(v2, v1)
}

private func callGrows(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try v2.grows()
    f.say(v3)
    try keep(v2, v1)
}

private func callShardCount(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try v2.shardCount()
    f.say(v3)
    try keep(v2, v1)
}

private func callBackup(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try url(f.text())
    try v2.backup(to: v3)
    try keep(v2, v1)
}

private func callVersion(_ f: Fields) async throws {
    let v1 = Rhibe.version
    f.say(v1)
}

private func callSenderParams(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = v1.senderParams()
    let v3 = try f.text()
    let v4 = v2.toBytes()
    try write(v3, v4)
}

private func callDerive(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try makePrivateKey(f)
    let v3 = try makeUpdateKey(f)
    let v4 = try f.optional { try evaluator(f.text())! }
    let v5 = try v1.derive(v2, update: v3, evaluator: v4)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
}

private func callDeriveAsking(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try makePrivateKey(f)
    let v3 = try makeUpdateKey(f)
    let v4 = try f.optional { try awaited(f.text())! }
    let v5 = try await v1.derive(v2, update: v3, asking: v4!)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
}

private func callDelegate(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try makeDecryptionKey(f)
    let v3 = try f.text()
    let v4 = try v1.delegate(v2, to: v3)
    let v5 = try f.text()
    let v6 = v4.toBytes()
    try write(v5, v6)
}

private func callNormalize(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try f.text()
    let v3 = try v1.normalize(v2)
    f.say(v3)
}

private func callPeriodAt(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try Int64(f.text())!
    let v3 = try v1.period(atUnixTime: v2)
    f.say(v3)
}

private func callPeriodStart(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try number(f.text())
    let v3 = try Int64(v1.periodStart(v2).timeIntervalSince1970)
    f.say(v3)
}

private func callKeyIndex(_ f: Fields) async throws {
    let v1 = try makePrivateKey(f)
    let v2 = v1.index
    f.say(v2)
}

private func callEvaluate(_ f: Fields) async throws {
    let v1 = try makeEvaluatorKey(f)
    let v2 = try read(f.text())
    let v3 = try v1.evaluate(v2)
    let v4 = try f.text()
    try write(v4, v3)
}

private func callIdentity(_ f: Fields) async throws {
    let v1 = try f.list { try f.text() }
    let v2 = try Identity.fromNames(v1)
    f.say(v2)
}

private func callIdentityNames(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try Identity.names(v1)
    for (_, v3) in v2.enumerated() {
        f.say(v3)
    }
}

private func callLoadParams(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.suite
    f.say(v6)
    let v7 = v1.fingerprint
    f.say(v7)
    let v8 = v1.capacity
    f.say(v8)
    let v9 = v1.maxDepth
    f.say(v9)
    let v10 = v1.periodSeconds
    f.say(v10)
    let v11 = v1.caseSensitive
    f.say(v11)
    let v12 = v1.isSenderOnly
    f.say(v12)
}

private func callLoadPrivateKey(_ f: Fields) async throws {
    let v1 = try makePrivateKey(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.suite
    f.say(v6)
    let v7 = v1.fingerprint
    f.say(v7)
    let v8 = v1.authorityId
    f.say(v8)
    let v9 = v1.elementCount
    f.say(v9)
    let v10 = v1.identity
    f.say(v10)
}

private func callLoadUpdateKey(_ f: Fields) async throws {
    let v1 = try makeUpdateKey(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.suite
    f.say(v6)
    let v7 = v1.fingerprint
    f.say(v7)
    let v8 = v1.authorityId
    f.say(v8)
    let v9 = v1.elementCount
    f.say(v9)
    let v10 = v1.authority
    f.say(v10)
    let v11 = v1.period
    f.say(v11)
    let v12 = v1.revokedCount
    f.say(v12)
}

private func callLoadDecryptionKey(_ f: Fields) async throws {
    let v1 = try makeDecryptionKey(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.suite
    f.say(v6)
    let v7 = v1.fingerprint
    f.say(v7)
    let v8 = v1.authorityId
    f.say(v8)
    let v9 = v1.elementCount
    f.say(v9)
    let v10 = v1.identity
    f.say(v10)
    let v11 = v1.period
    f.say(v11)
}

private func callLoadEvaluatorKey(_ f: Fields) async throws {
    let v1 = try makeEvaluatorKey(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.suite
    f.say(v6)
    let v7 = v1.fingerprint
    f.say(v7)
}

private func callLoadAuthority(_ f: Fields) async throws {
    let v1 = try read(f.text())
    let v2 = try Authority.fromBytes(v1)
    let v3 = try v2.toBytes()
    let v4 = try f.text()
    try write(v4, v3)
    let v5 = try v2.toArmor()
    let v6 = try f.text()
    try write(v6, Data(v5.utf8))
    let v7 = v2.authorityId
    f.say(v7)
    let v8 = v2.identity
    f.say(v8)
}

private func callLockPrivateKey(_ f: Fields) async throws {
    let v1 = try makePrivateKey(f)
    let v2 = try f.text()
    let v3 = try v1.lock(passphrase: v2)
    let v4 = try f.text()
    try write(v4, Data(v3.utf8))
}

private func callLockDecryptionKey(_ f: Fields) async throws {
    let v1 = try makeDecryptionKey(f)
    let v2 = try f.text()
    let v3 = try v1.lock(passphrase: v2)
    let v4 = try f.text()
    try write(v4, Data(v3.utf8))
}

private func callLockEvaluatorKey(_ f: Fields) async throws {
    let v1 = try makeEvaluatorKey(f)
    let v2 = try f.text()
    let v3 = try v1.lock(passphrase: v2)
    let v4 = try f.text()
    try write(v4, Data(v3.utf8))
}

private func callLockAuthority(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try v2.lock(passphrase: v3)
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    try keep(v2, v1)
}

private func callUnlockPrivateKey(_ f: Fields) async throws {
    let v1 = try read(f.text())
    let v2 = try f.text()
    let v3 = try PrivateKey.fromLocked(v1, passphrase: v2)
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
}

private func callUnlockDecryptionKey(_ f: Fields) async throws {
    let v1 = try read(f.text())
    let v2 = try f.text()
    let v3 = try DecryptionKey.fromLocked(v1, passphrase: v2)
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
}

private func callUnlockEvaluatorKey(_ f: Fields) async throws {
    let v1 = try read(f.text())
    let v2 = try f.text()
    let v3 = try EvaluatorKey.fromLocked(v1, passphrase: v2)
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
}

private func callUnlockAuthority(_ f: Fields) async throws {
    let v1 = try read(f.text())
    let v2 = try f.text()
    let v3 = try Authority.fromLocked(v1, passphrase: v2)
    let v4 = try v3.toBytes()
    let v5 = try f.text()
    try write(v5, v4)
}

private func callLockedImport(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try read(f.text())
    let v3 = try f.text()
    let v4 = database(v1)
    let v5 = try Authority.fromLocked(v2, passphrase: v3, path: v4)
    try keep(v5, v1)
}

private func callLockedCreate(_ f: Fields) async throws {
    let v1 = try makePublicParams(f)
    let v2 = try makePrivateKey(f)
    let v3 = try url(f.text())
    let v4 = try f.text()
    let v5 = try Authority.create(params: v1, key: v2, path: v3, passphrase: v4)
    let v6 = try v5.isLocked()
    f.say(v6)
}

private func callSetPassphrase(_ f: Fields) async throws {
    let v1 = try url(f.text())
    let v2 = try f.text()
    let v3 = try Authority.openLocked(v1, passphrase: v2)
    let v4 = try v3.isLocked()
    f.say(v4)
    let v5 = try f.optional { try f.text() }
    try v3.setPassphrase(v5)
    let v6 = try v3.isLocked()
    f.say(v6)
    let v7 = try v3.toBytes()
    let v8 = try f.text()
    try write(v8, v7)
}

private func callIssueFor(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try f.text()
    let v5 = try v2.issue(v3, holder: v4)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
    try keep(v2, v1)
}

private func callReissueFor(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try f.text()
    let v5 = try v2.reissue(v3, holder: v4)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
    try keep(v2, v1)
}

private func callRevokeFor(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try f.text()
    let v5 = try f.optional { try number(f.text()) }
    let v6 = try v2.revoke(v3, holder: v4, period: v5)
    for (_, v7) in v6.enumerated() {
        f.say(v7)
    }
    try keep(v2, v1)
}

private func callRevokeHolder(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try f.optional { try number(f.text()) }
    let v5 = try v2.revokeHolder(v3, period: v4)
    for (_, v6) in v5.enumerated() {
        f.say(v6)
    }
    try keep(v2, v1)
}

private func callUnrevoke(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try f.optional { try f.text() }
    try v2.unrevoke(v3, holder: v4)
    try keep(v2, v1)
}

private func callUnrevokeHolder(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    try v2.unrevokeHolder(v3)
    try keep(v2, v1)
}

private func callHolders(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try v2.children()
    for (_, v4) in v3.enumerated() {
        let v5 = v4.name
        f.say(v5)
        let v6 = v4.holder
        f.say(v6)
        let v7 = v4.revokedFrom
        if let v8 = v7 {
            f.say(v8)
        } else {
            f.say("-")
        }
    }
    try keep(v2, v1)
}

private func callGrant(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try makeDeviceRequest(f)
    let v4 = try f.text()
    let v5 = try v2.grant(v3, to: v4)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
    try keep(v2, v1)
}

private func callAdmit(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try f.text()
    let v4 = try v2.admit(v3)
    for (_, v5) in v4.enumerated() {
        f.say(v5)
    }
    try keep(v2, v1)
}

private func callGenerate(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try f.text()
    let v3 = try DeviceKey.generate(fingerprint: v1, label: v2)
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
}

private func callRequest(_ f: Fields) async throws {
    let v1 = try makeDeviceKey(f)
    let v2 = v1.request()
    let v3 = try f.text()
    let v4 = v2.toBytes()
    try write(v3, v4)
}

private func callAccept(_ f: Fields) async throws {
    let v1 = try makeDeviceKey(f)
    let v2 = try makeGrant(f)
    let v3 = try v1.accept(v2)
    let v4 = try f.text()
    f.say(v3.count)
    for (v5, v6) in v3.enumerated() {
        let v7 = v6.toBytes()
        try write("\(v4).\(v5)", v7)
    }
}

private func callFetchKeys(_ f: Fields) async throws {
    let v1 = try makeDeviceKey(f)
    let v2 = try f.text()
    let v3 = try f.text()
    let v4 = try await v1.fetchKeys(from: v2, idToken: v3)
    let v5 = try f.text()
    f.say(v4.count)
    for (v6, v7) in v4.enumerated() {
        let v8 = v7.toBytes()
        try write("\(v5).\(v6)", v8)
    }
}

private func callLoadDeviceKey(_ f: Fields) async throws {
    let v1 = try makeDeviceKey(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.fingerprint
    f.say(v6)
    let v7 = v1.label
    f.say(v7)
}

private func callLoadRequest(_ f: Fields) async throws {
    let v1 = try makeDeviceRequest(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.fingerprint
    f.say(v6)
    let v7 = v1.label
    f.say(v7)
    let v8 = v1.code
    f.say(v8)
    let v9 = v1.nonce
    f.say(v9)
}

private func callLoadGrant(_ f: Fields) async throws {
    let v1 = try makeGrant(f)
    let v2 = v1.toBytes()
    let v3 = try f.text()
    try write(v3, v2)
    let v4 = v1.toArmor()
    let v5 = try f.text()
    try write(v5, Data(v4.utf8))
    let v6 = v1.fingerprint
    f.say(v6)
}

private func callLockDeviceKey(_ f: Fields) async throws {
    let v1 = try makeDeviceKey(f)
    let v2 = try f.text()
    let v3 = try v1.lock(passphrase: v2)
    let v4 = try f.text()
    try write(v4, Data(v3.utf8))
}

private func callUnlockDeviceKey(_ f: Fields) async throws {
    let v1 = try read(f.text())
    let v2 = try f.text()
    let v3 = try DeviceKey.fromLocked(v1, passphrase: v2)
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
}

private func callResume(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try url(f.text())
    let v4 = try f.text() == "1"
    let v5 = try number(f.text())
    let v6 = try await v2.publish(to: v3, resume: v4, skip: v5)
    for (_, v7) in v6.enumerated() {
        f.say(v7)
    }
    try keep(v2, v1)
}

private func callSigningAs(_ f: Fields) async throws {
    let v1 = try makeKeyring(f)
    let v2 = try f.text()
    let v3 = try v1.signingAs(v2)
    let v4 = try number(f.text())
    let v5 = try await v3.signingKey(period: v4)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
}

private func callPublish(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try opened(v1)
    let v3 = try url(f.text())
    let v4 = try f.optional { try f.list { try f.text() } }
    let v5 = try f.optional { try awaited(f.text())! }
    let v6 = try f.optional { try makeBoard(f) }
    let v7 = try f.optional { try number(f.text()) }
    let v8 = try f.optional { try TimeInterval(f.text())! }
    let v9 = try f.text() == "1"
    let v10 = try f.list { try makeUpdateKey(f) }
    let v11 = try await v2.publish(to: v3, evaluators: v4, evaluator: v5, source: v6, since: v7, ahead: v8, resume: v9, adopt: v10)
    for (_, v12) in v11.enumerated() {
        f.say(v12)
    }
    try keep(v2, v1)
}

private func callBoardParams(_ f: Fields) async throws {
    let v1 = try makeBoard(f)
    let v2 = try await v1.params()
    let v3 = try f.text()
    let v4 = v2.toBytes()
    try write(v3, v4)
    let v5 = v1.address
    f.say(v5)
}

private func callBoardSenderParams(_ f: Fields) async throws {
    let v1 = try makeBoard(f)
    let v2 = try await v1.senderParams()
    let v3 = try f.text()
    let v4 = v2.toBytes()
    try write(v3, v4)
    let v5 = v1.address
    f.say(v5)
}

private func callBoardDeadline(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try number(f.text())
    let v3 = try Board(v1, deadline: TimeInterval(v2) / 1000)
    let v4 = try await v3.senderParams()
    let v5 = try f.text()
    let v6 = v4.toBytes()
    try write(v5, v6)
}

private func callSigningKey(_ f: Fields) async throws {
    let v1 = try makeKeyring(f)
    let v2 = try number(f.text())
    let v3 = try await v1.signingKey(period: v2)
    let v4 = try f.text()
    let v5 = v3.toBytes()
    try write(v4, v5)
}

private func callKeyringKey(_ f: Fields) async throws {
    let v1 = try f.text()
    let v2 = try makePrivateKey(f)
    let v3 = try Keyring(v1, key: v2)
    let v4 = try number(f.text())
    let v5 = try await v3.key(period: v4)
    let v6 = try f.text()
    let v7 = v5.toBytes()
    try write(v6, v7)
    let v8 = v3.board
    let v9 = v8.address
    f.say(v9)
}

private func callWithoutRanges(_ f: Fields) async throws {
    let v1 = try makeKeyring(f)
    let v2 = v1.withoutRanges()
    let v3 = try number(f.text())
    let v4 = try await v2.key(period: v3)
    let v5 = try f.text()
    let v6 = v4.toBytes()
    try write(v5, v6)
}

func regular(_ command: String, _ f: Fields) async throws {
    switch command {
        case "setup": try await callSetup(f)
        case "create": try await callCreate(f)
        case "import": try await callImport(f)
        case "params": try await callParams(f)
        case "evaluator-key": try await callEvaluatorKey(f)
        case "issue": try await callIssue(f)
        case "issue-many": try await callIssueMany(f)
        case "reissue": try await callReissue(f)
        case "revoke": try await callRevoke(f)
        case "revoke-many": try await callRevokeMany(f)
        case "children": try await callChildren(f)
        case "update": try await callUpdate(f)
        case "updates": try await callUpdates(f)
        case "updates-asking": try await callUpdatesAsking(f)
        case "grow": try await callGrow(f)
        case "grows": try await callGrows(f)
        case "shard-count": try await callShardCount(f)
        case "backup": try await callBackup(f)
        case "version": try await callVersion(f)
        case "sender-params": try await callSenderParams(f)
        case "derive": try await callDerive(f)
        case "derive-asking": try await callDeriveAsking(f)
        case "delegate": try await callDelegate(f)
        case "normalize": try await callNormalize(f)
        case "period-at": try await callPeriodAt(f)
        case "period-start": try await callPeriodStart(f)
        case "key-index": try await callKeyIndex(f)
        case "evaluate": try await callEvaluate(f)
        case "identity": try await callIdentity(f)
        case "identity-names": try await callIdentityNames(f)
        case "load-params": try await callLoadParams(f)
        case "load-private-key": try await callLoadPrivateKey(f)
        case "load-update-key": try await callLoadUpdateKey(f)
        case "load-decryption-key": try await callLoadDecryptionKey(f)
        case "load-evaluator-key": try await callLoadEvaluatorKey(f)
        case "load-authority": try await callLoadAuthority(f)
        case "lock-private-key": try await callLockPrivateKey(f)
        case "lock-decryption-key": try await callLockDecryptionKey(f)
        case "lock-evaluator-key": try await callLockEvaluatorKey(f)
        case "lock-authority": try await callLockAuthority(f)
        case "unlock-private-key": try await callUnlockPrivateKey(f)
        case "unlock-decryption-key": try await callUnlockDecryptionKey(f)
        case "unlock-evaluator-key": try await callUnlockEvaluatorKey(f)
        case "unlock-authority": try await callUnlockAuthority(f)
        case "locked-import": try await callLockedImport(f)
        case "locked-create": try await callLockedCreate(f)
        case "set-passphrase": try await callSetPassphrase(f)
        case "issue-for": try await callIssueFor(f)
        case "reissue-for": try await callReissueFor(f)
        case "revoke-for": try await callRevokeFor(f)
        case "revoke-holder": try await callRevokeHolder(f)
        case "unrevoke": try await callUnrevoke(f)
        case "unrevoke-holder": try await callUnrevokeHolder(f)
        case "holders": try await callHolders(f)
        case "grant": try await callGrant(f)
        case "admit": try await callAdmit(f)
        case "generate": try await callGenerate(f)
        case "request": try await callRequest(f)
        case "accept": try await callAccept(f)
        case "fetch-keys": try await callFetchKeys(f)
        case "load-device-key": try await callLoadDeviceKey(f)
        case "load-request": try await callLoadRequest(f)
        case "load-grant": try await callLoadGrant(f)
        case "lock-device-key": try await callLockDeviceKey(f)
        case "unlock-device-key": try await callUnlockDeviceKey(f)
        case "resume": try await callResume(f)
        case "signing-as": try await callSigningAs(f)
        case "publish": try await callPublish(f)
        case "board-params": try await callBoardParams(f)
        case "board-sender-params": try await callBoardSenderParams(f)
        case "board-deadline": try await callBoardDeadline(f)
        case "signing-key": try await callSigningKey(f)
        case "keyring-key": try await callKeyringKey(f)
        case "without-ranges": try await callWithoutRanges(f)
        default: fatalError("unknown command \(command)")
    }
}
// [[[end]]]
