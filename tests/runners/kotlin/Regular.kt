// The commands of ../calls.txt.
@file:Suppress("ktlint")

package runner

import rhibe.*
import java.io.File
import kotlin.time.Duration.Companion.seconds

// [[[cog calls.write("kotlin") ]]]
private fun makePublicParams(f: Fields): PublicParams {
    val v1 = read(f.text())
    val v2 = f.hold(PublicParams.fromBytes(v1))
    return v2
}

private fun makePrivateKey(f: Fields): PrivateKey {
    val v1 = read(f.text())
    val v2 = f.hold(PrivateKey.fromBytes(v1))
    return v2
}

private fun makeUpdateKey(f: Fields): UpdateKey {
    val v1 = read(f.text())
    val v2 = f.hold(UpdateKey.fromBytes(v1))
    return v2
}

private fun makeDecryptionKey(f: Fields): DecryptionKey {
    val v1 = read(f.text())
    val v2 = f.hold(DecryptionKey.fromBytes(v1))
    return v2
}

private fun makeEvaluatorKey(f: Fields): EvaluatorKey {
    val v1 = read(f.text())
    val v2 = f.hold(EvaluatorKey.fromBytes(v1))
    return v2
}

private fun makeDeviceRequest(f: Fields): DeviceRequest {
    val v1 = read(f.text())
    val v2 = f.hold(DeviceRequest.fromBytes(v1))
    return v2
}

private fun makeDeviceKey(f: Fields): DeviceKey {
    val v1 = read(f.text())
    val v2 = f.hold(DeviceKey.fromBytes(v1))
    return v2
}

private fun makeGrant(f: Fields): Grant {
    val v1 = read(f.text())
    val v2 = f.hold(Grant.fromBytes(v1))
    return v2
}

private fun makeBoard(f: Fields): Board {
    val v1 = f.text()
    val v2 = f.hold(Board(v1))
    return v2
}

private fun makeKeyring(f: Fields): Keyring {
    val v1 = makeBoard(f)
    val v2 = f.list { makePrivateKey(f) }
    val v3 = f.hold(Keyring(v1, v2))
    return v3
}

private suspend fun callSetup(f: Fields) {
    val v1 = f.text()
    val v2 = f.text()
    val v3 = f.optional { f.text() }
    val v4 = f.optional { f.text().toULong() }
    val v5 = f.optional { f.text().toInt() }
    val v6 = f.optional { f.text().toULong() }
    val v7 = f.text() == "1"
    val v8 = f.text() == "1"
    val v9 = database(v1)
    val v10 = f.optional { f.text() }
    val v11 = f.hold(Authority.setup(v2, backend = v3, capacity = v4, maxDepth = v5, periodSeconds = v6, caseSensitive = v7, grow = v8, path = v9, passphrase = v10))
    v11.keep(v1)
}

private suspend fun callCreate(f: Fields) {
    val v1 = f.text()
    val v2 = makePublicParams(f)
    val v3 = makePrivateKey(f)
    val v4 = f.text() == "1"
    val v5 = database(v1)
    val v6 = f.hold(Authority.create(v2, v3, grow = v4, path = v5))
    v6.keep(v1)
}

private suspend fun callImport(f: Fields) {
    val v1 = f.text()
    val v2 = read(f.text())
    val v3 = database(v1)
    val v4 = f.hold(Authority.fromBytes(v2, path = v3))
    v4.keep(v1)
}

private suspend fun callParams(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = v2.params
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
    v2.keep(v1)
}

private suspend fun callEvaluatorKey(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = v2.evaluatorKey()
    val v4 = f.text()
    val v5 = v3
    if (v5 != null) {
        f.say("1")
        val v6 = v5.toBytes()
        write(v4, v6)
    } else {
        f.say("0")
    }
    v2.keep(v1)
}

private suspend fun callIssue(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.hold(v2.issue(v3))
    val v5 = f.text()
    val v6 = v4.toBytes()
    write(v5, v6)
    v2.keep(v1)
}

private suspend fun callIssueMany(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.list { f.text() }
    val v4 = v2.issueMany(v3)
    val v5 = f.text()
    f.say(v4.size)
    for ((v6, v7) in v4.withIndex()) {
        val v8 = v7.toBytes()
        write(v5 + "." + v6, v8)
    }
    v2.keep(v1)
}

private suspend fun callReissue(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.hold(v2.reissue(v3))
    val v5 = f.text()
    val v6 = v4.toBytes()
    write(v5, v6)
    v2.keep(v1)
}

private suspend fun callRevoke(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.optional { f.text().toULong() }
    val v5 = v2.revoke(v3, v4)
    for ((_, v6) in v5.withIndex()) {
        f.say(v6)
    }
    v2.keep(v1)
}

private suspend fun callRevokeMany(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.list { f.text() }
    val v4 = f.optional { f.text().toULong() }
    val v5 = v2.revokeMany(v3, v4)
    for ((_, v6) in v5.withIndex()) {
        f.say(v6)
    }
    v2.keep(v1)
}

private suspend fun callChildren(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = v2.children()
    for ((_, v4) in v3.withIndex()) {
        val v5 = v4.name
        f.say(v5)
        val v6 = v4.identity
        f.say(v6)
        val v7 = v4.index
        f.say(v7)
        val v8 = v4.revokedFrom
        val v9 = v8
        if (v9 != null) {
            f.say(v9)
        } else {
            f.say("-")
        }
    }
    v2.keep(v1)
}

private suspend fun callUpdate(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text().toULong()
    val v4 = f.optional { makeUpdateKey(f) }
    val v5 = f.optional { evaluator(f.text())!! }
    val v6 = f.hold(v2.update(v3, v4, v5))
    val v7 = f.text()
    val v8 = v6.toBytes()
    write(v7, v8)
    v2.keep(v1)
}

private suspend fun callUpdates(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text().toULong()
    val v4 = f.optional { makeUpdateKey(f) }
    val v5 = f.optional { evaluator(f.text())!! }
    val v6 = v2.updates(v3, v4, v5)
    val v7 = f.text()
    f.say(v6.size)
    for ((v8, v9) in v6.withIndex()) {
        val v10 = v9.toBytes()
        write(v7 + "." + v8, v10)
    }
    v2.keep(v1)
}

private suspend fun callUpdatesAsking(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text().toULong()
    val v4 = f.optional { makeUpdateKey(f) }
    val v5 = f.optional { evaluator(f.text())!! }
    val v6 = v2.updatesAsking(v3, v4, v5)
    val v7 = f.text()
    f.say(v6.size)
    for ((v8, v9) in v6.withIndex()) {
        val v10 = v9.toBytes()
        write(v7 + "." + v8, v10)
    }
    v2.keep(v1)
}

private suspend fun callGrow(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    v2.grow()
    v2.keep(v1)
}

private suspend fun callGrows(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = v2.grows()
    f.say(v3)
    v2.keep(v1)
}

private suspend fun callShardCount(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = v2.shardCount()
    f.say(v3)
    v2.keep(v1)
}

private suspend fun callBackup(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = File(f.text())
    v2.backup(v3)
    v2.keep(v1)
}

private suspend fun callVersion(f: Fields) {
    val v1 = rhibe.version
    f.say(v1)
}

private suspend fun callSenderParams(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = f.hold(v1.senderParams())
    val v3 = f.text()
    val v4 = v2.toBytes()
    write(v3, v4)
}

private suspend fun callDerive(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = makePrivateKey(f)
    val v3 = makeUpdateKey(f)
    val v4 = f.optional { evaluator(f.text())!! }
    val v5 = f.hold(v1.derive(v2, v3, v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
}

private suspend fun callDeriveAsking(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = makePrivateKey(f)
    val v3 = makeUpdateKey(f)
    val v4 = f.optional { evaluator(f.text())!! }
    val v5 = f.hold(v1.deriveAsking(v2, v3, v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
}

private suspend fun callDelegate(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = makeDecryptionKey(f)
    val v3 = f.text()
    val v4 = f.hold(v1.delegate(v2, v3))
    val v5 = f.text()
    val v6 = v4.toBytes()
    write(v5, v6)
}

private suspend fun callNormalize(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = f.text()
    val v3 = v1.normalize(v2)
    f.say(v3)
}

private suspend fun callPeriodAt(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = f.text().toLong()
    val v3 = v1.periodAt(v2)
    f.say(v3)
}

private suspend fun callPeriodStart(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = f.text().toULong()
    val v3 = v1.periodStart(v2)
    f.say(v3)
}

private suspend fun callKeyIndex(f: Fields) {
    val v1 = makePrivateKey(f)
    val v2 = v1.index
    f.say(v2)
}

private suspend fun callEvaluate(f: Fields) {
    val v1 = makeEvaluatorKey(f)
    val v2 = read(f.text())
    val v3 = v1.evaluate(v2)
    val v4 = f.text()
    write(v4, v3)
}

private suspend fun callIdentity(f: Fields) {
    val v1 = f.list { f.text() }
    val v2 = Identity.fromNames(v1)
    f.say(v2)
}

private suspend fun callIdentityNames(f: Fields) {
    val v1 = f.text()
    val v2 = Identity.names(v1)
    for ((_, v3) in v2.withIndex()) {
        f.say(v3)
    }
}

private suspend fun callLoadParams(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.suite
    f.say(v6)
    val v7 = v1.fingerprint
    f.say(v7)
    val v8 = v1.capacity
    f.say(v8)
    val v9 = v1.maxDepth
    f.say(v9)
    val v10 = v1.periodSeconds
    f.say(v10)
    val v11 = v1.caseSensitive
    f.say(v11)
    val v12 = v1.isSenderOnly
    f.say(v12)
}

private suspend fun callLoadPrivateKey(f: Fields) {
    val v1 = makePrivateKey(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.suite
    f.say(v6)
    val v7 = v1.fingerprint
    f.say(v7)
    val v8 = v1.authorityId
    f.say(v8)
    val v9 = v1.elementCount
    f.say(v9)
    val v10 = v1.identity
    f.say(v10)
}

private suspend fun callLoadUpdateKey(f: Fields) {
    val v1 = makeUpdateKey(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.suite
    f.say(v6)
    val v7 = v1.fingerprint
    f.say(v7)
    val v8 = v1.authorityId
    f.say(v8)
    val v9 = v1.elementCount
    f.say(v9)
    val v10 = v1.authority
    f.say(v10)
    val v11 = v1.period
    f.say(v11)
    val v12 = v1.revokedCount
    f.say(v12)
}

private suspend fun callLoadDecryptionKey(f: Fields) {
    val v1 = makeDecryptionKey(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.suite
    f.say(v6)
    val v7 = v1.fingerprint
    f.say(v7)
    val v8 = v1.authorityId
    f.say(v8)
    val v9 = v1.elementCount
    f.say(v9)
    val v10 = v1.identity
    f.say(v10)
    val v11 = v1.period
    f.say(v11)
}

private suspend fun callLoadEvaluatorKey(f: Fields) {
    val v1 = makeEvaluatorKey(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.suite
    f.say(v6)
    val v7 = v1.fingerprint
    f.say(v7)
}

private suspend fun callLoadAuthority(f: Fields) {
    val v1 = read(f.text())
    val v2 = f.hold(Authority.fromBytes(v1))
    val v3 = v2.toBytes()
    val v4 = f.text()
    write(v4, v3)
    val v5 = v2.toArmor()
    val v6 = f.text()
    write(v6, v5.toByteArray())
    val v7 = v2.authorityId
    f.say(v7)
    val v8 = v2.identity
    f.say(v8)
}

private suspend fun callLockPrivateKey(f: Fields) {
    val v1 = makePrivateKey(f)
    val v2 = f.text()
    val v3 = v1.lock(v2)
    val v4 = f.text()
    write(v4, v3.toByteArray())
}

private suspend fun callLockDecryptionKey(f: Fields) {
    val v1 = makeDecryptionKey(f)
    val v2 = f.text()
    val v3 = v1.lock(v2)
    val v4 = f.text()
    write(v4, v3.toByteArray())
}

private suspend fun callLockEvaluatorKey(f: Fields) {
    val v1 = makeEvaluatorKey(f)
    val v2 = f.text()
    val v3 = v1.lock(v2)
    val v4 = f.text()
    write(v4, v3.toByteArray())
}

private suspend fun callLockAuthority(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = v2.lock(v3)
    val v5 = f.text()
    write(v5, v4.toByteArray())
    v2.keep(v1)
}

private suspend fun callUnlockPrivateKey(f: Fields) {
    val v1 = read(f.text())
    val v2 = f.text()
    val v3 = f.hold(PrivateKey.fromLocked(v1, v2))
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
}

private suspend fun callUnlockDecryptionKey(f: Fields) {
    val v1 = read(f.text())
    val v2 = f.text()
    val v3 = f.hold(DecryptionKey.fromLocked(v1, v2))
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
}

private suspend fun callUnlockEvaluatorKey(f: Fields) {
    val v1 = read(f.text())
    val v2 = f.text()
    val v3 = f.hold(EvaluatorKey.fromLocked(v1, v2))
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
}

private suspend fun callUnlockAuthority(f: Fields) {
    val v1 = read(f.text())
    val v2 = f.text()
    val v3 = f.hold(Authority.fromLocked(v1, v2))
    val v4 = v3.toBytes()
    val v5 = f.text()
    write(v5, v4)
}

private suspend fun callLockedImport(f: Fields) {
    val v1 = f.text()
    val v2 = read(f.text())
    val v3 = f.text()
    val v4 = database(v1)
    val v5 = f.hold(Authority.fromLocked(v2, v3, path = v4))
    v5.keep(v1)
}

private suspend fun callLockedCreate(f: Fields) {
    val v1 = makePublicParams(f)
    val v2 = makePrivateKey(f)
    val v3 = File(f.text())
    val v4 = f.text()
    val v5 = f.hold(Authority.create(v1, v2, path = v3, passphrase = v4))
    val v6 = v5.isLocked()
    f.say(v6)
}

private suspend fun callSetPassphrase(f: Fields) {
    val v1 = File(f.text())
    val v2 = f.text()
    val v3 = f.hold(Authority.openLocked(v1, v2))
    val v4 = v3.isLocked()
    f.say(v4)
    val v5 = f.optional { f.text() }
    v3.setPassphrase(v5)
    val v6 = v3.isLocked()
    f.say(v6)
    val v7 = v3.toBytes()
    val v8 = f.text()
    write(v8, v7)
}

private suspend fun callIssueFor(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.text()
    val v5 = f.hold(v2.issue(v3, v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
    v2.keep(v1)
}

private suspend fun callReissueFor(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.text()
    val v5 = f.hold(v2.reissue(v3, v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
    v2.keep(v1)
}

private suspend fun callRevokeFor(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.text()
    val v5 = f.optional { f.text().toULong() }
    val v6 = v2.revoke(v3, v4, v5)
    for ((_, v7) in v6.withIndex()) {
        f.say(v7)
    }
    v2.keep(v1)
}

private suspend fun callRevokeHolder(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.optional { f.text().toULong() }
    val v5 = v2.revokeHolder(v3, v4)
    for ((_, v6) in v5.withIndex()) {
        f.say(v6)
    }
    v2.keep(v1)
}

private suspend fun callUnrevoke(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = f.optional { f.text() }
    v2.unrevoke(v3, holder = v4)
    v2.keep(v1)
}

private suspend fun callUnrevokeHolder(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    v2.unrevokeHolder(v3)
    v2.keep(v1)
}

private suspend fun callHolders(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = v2.children()
    for ((_, v4) in v3.withIndex()) {
        val v5 = v4.name
        f.say(v5)
        val v6 = v4.holder
        f.say(v6)
        val v7 = v4.revokedFrom
        val v8 = v7
        if (v8 != null) {
            f.say(v8)
        } else {
            f.say("-")
        }
    }
    v2.keep(v1)
}

private suspend fun callGrant(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = makeDeviceRequest(f)
    val v4 = f.text()
    val v5 = f.hold(v2.grant(v3, v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
    v2.keep(v1)
}

private suspend fun callAdmit(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = f.text()
    val v4 = v2.admit(v3)
    for ((_, v5) in v4.withIndex()) {
        f.say(v5)
    }
    v2.keep(v1)
}

private suspend fun callGenerate(f: Fields) {
    val v1 = f.text()
    val v2 = f.text()
    val v3 = f.hold(DeviceKey.generate(v1, v2))
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
}

private suspend fun callRequest(f: Fields) {
    val v1 = makeDeviceKey(f)
    val v2 = f.hold(v1.request())
    val v3 = f.text()
    val v4 = v2.toBytes()
    write(v3, v4)
}

private suspend fun callAccept(f: Fields) {
    val v1 = makeDeviceKey(f)
    val v2 = makeGrant(f)
    val v3 = v1.accept(v2)
    val v4 = f.text()
    f.say(v3.size)
    for ((v5, v6) in v3.withIndex()) {
        val v7 = v6.toBytes()
        write(v4 + "." + v5, v7)
    }
}

private suspend fun callFetchKeys(f: Fields) {
    val v1 = makeDeviceKey(f)
    val v2 = f.text()
    val v3 = f.text()
    val v4 = v1.fetchKeys(v2, v3)
    val v5 = f.text()
    f.say(v4.size)
    for ((v6, v7) in v4.withIndex()) {
        val v8 = v7.toBytes()
        write(v5 + "." + v6, v8)
    }
}

private suspend fun callLoadDeviceKey(f: Fields) {
    val v1 = makeDeviceKey(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.fingerprint
    f.say(v6)
    val v7 = v1.label
    f.say(v7)
}

private suspend fun callLoadRequest(f: Fields) {
    val v1 = makeDeviceRequest(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.fingerprint
    f.say(v6)
    val v7 = v1.label
    f.say(v7)
    val v8 = v1.code
    f.say(v8)
    val v9 = v1.nonce
    f.say(v9)
}

private suspend fun callLoadGrant(f: Fields) {
    val v1 = makeGrant(f)
    val v2 = v1.toBytes()
    val v3 = f.text()
    write(v3, v2)
    val v4 = v1.toArmor()
    val v5 = f.text()
    write(v5, v4.toByteArray())
    val v6 = v1.fingerprint
    f.say(v6)
}

private suspend fun callLockDeviceKey(f: Fields) {
    val v1 = makeDeviceKey(f)
    val v2 = f.text()
    val v3 = v1.lock(v2)
    val v4 = f.text()
    write(v4, v3.toByteArray())
}

private suspend fun callUnlockDeviceKey(f: Fields) {
    val v1 = read(f.text())
    val v2 = f.text()
    val v3 = f.hold(DeviceKey.fromLocked(v1, v2))
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
}

private suspend fun callResume(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = File(f.text())
    val v4 = f.text() == "1"
    val v5 = f.text().toULong()
    val v6 = v2.publish(v3, PublishOptions().resume(v4).skip(v5.toLong()))
    for ((_, v7) in v6.withIndex()) {
        f.say(v7)
    }
    v2.keep(v1)
}

private suspend fun callSigningAs(f: Fields) {
    val v1 = makeKeyring(f)
    val v2 = f.text()
    val v3 = f.hold(v1.signingAs(v2))
    val v4 = f.text().toULong()
    val v5 = f.hold(v3.signingKey(v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
}

private suspend fun callPublish(f: Fields) {
    val v1 = f.text()
    val v2 = f.hold(opened(v1))
    val v3 = File(f.text())
    val v4 = f.optional { f.list { f.text() } }
    val v5 = f.optional { evaluator(f.text())!! }
    val v6 = f.optional { makeBoard(f) }
    val v7 = f.optional { f.text().toULong() }
    val v8 = f.optional { f.text().toLong().seconds }
    val v9 = f.text() == "1"
    val v10 = f.list { makeUpdateKey(f) }
    val v11 = v2.publish(v3, evaluators = v4, evaluator = v5, source = v6, since = v7, ahead = v8, resume = v9, adopt = v10)
    for ((_, v12) in v11.withIndex()) {
        f.say(v12)
    }
    v2.keep(v1)
}

private suspend fun callBoardParams(f: Fields) {
    val v1 = makeBoard(f)
    val v2 = f.hold(v1.params())
    val v3 = f.text()
    val v4 = v2.toBytes()
    write(v3, v4)
    val v5 = v1.address
    f.say(v5)
}

private suspend fun callBoardSenderParams(f: Fields) {
    val v1 = makeBoard(f)
    val v2 = f.hold(v1.senderParams())
    val v3 = f.text()
    val v4 = v2.toBytes()
    write(v3, v4)
    val v5 = v1.address
    f.say(v5)
}

private suspend fun callBoardDeadline(f: Fields) {
    val v1 = f.text()
    val v2 = f.text().toULong()
    val v3 = f.hold(Board(v1, v2.toLong()))
    val v4 = f.hold(v3.senderParams())
    val v5 = f.text()
    val v6 = v4.toBytes()
    write(v5, v6)
}

private suspend fun callSigningKey(f: Fields) {
    val v1 = makeKeyring(f)
    val v2 = f.text().toULong()
    val v3 = f.hold(v1.signingKey(v2))
    val v4 = f.text()
    val v5 = v3.toBytes()
    write(v4, v5)
}

private suspend fun callKeyringKey(f: Fields) {
    val v1 = f.text()
    val v2 = makePrivateKey(f)
    val v3 = f.hold(Keyring(v1, v2))
    val v4 = f.text().toULong()
    val v5 = f.hold(v3.key(v4))
    val v6 = f.text()
    val v7 = v5.toBytes()
    write(v6, v7)
    val v8 = v3.board
    val v9 = v8.address
    f.say(v9)
}

private suspend fun callWithoutRanges(f: Fields) {
    val v1 = makeKeyring(f)
    val v2 = f.hold(v1.withoutRanges())
    val v3 = f.text().toULong()
    val v4 = f.hold(v2.key(v3))
    val v5 = f.text()
    val v6 = v4.toBytes()
    write(v5, v6)
}

internal suspend fun regular(command: String, f: Fields) = when (command) {
    "setup" -> callSetup(f)
    "create" -> callCreate(f)
    "import" -> callImport(f)
    "params" -> callParams(f)
    "evaluator-key" -> callEvaluatorKey(f)
    "issue" -> callIssue(f)
    "issue-many" -> callIssueMany(f)
    "reissue" -> callReissue(f)
    "revoke" -> callRevoke(f)
    "revoke-many" -> callRevokeMany(f)
    "children" -> callChildren(f)
    "update" -> callUpdate(f)
    "updates" -> callUpdates(f)
    "updates-asking" -> callUpdatesAsking(f)
    "grow" -> callGrow(f)
    "grows" -> callGrows(f)
    "shard-count" -> callShardCount(f)
    "backup" -> callBackup(f)
    "version" -> callVersion(f)
    "sender-params" -> callSenderParams(f)
    "derive" -> callDerive(f)
    "derive-asking" -> callDeriveAsking(f)
    "delegate" -> callDelegate(f)
    "normalize" -> callNormalize(f)
    "period-at" -> callPeriodAt(f)
    "period-start" -> callPeriodStart(f)
    "key-index" -> callKeyIndex(f)
    "evaluate" -> callEvaluate(f)
    "identity" -> callIdentity(f)
    "identity-names" -> callIdentityNames(f)
    "load-params" -> callLoadParams(f)
    "load-private-key" -> callLoadPrivateKey(f)
    "load-update-key" -> callLoadUpdateKey(f)
    "load-decryption-key" -> callLoadDecryptionKey(f)
    "load-evaluator-key" -> callLoadEvaluatorKey(f)
    "load-authority" -> callLoadAuthority(f)
    "lock-private-key" -> callLockPrivateKey(f)
    "lock-decryption-key" -> callLockDecryptionKey(f)
    "lock-evaluator-key" -> callLockEvaluatorKey(f)
    "lock-authority" -> callLockAuthority(f)
    "unlock-private-key" -> callUnlockPrivateKey(f)
    "unlock-decryption-key" -> callUnlockDecryptionKey(f)
    "unlock-evaluator-key" -> callUnlockEvaluatorKey(f)
    "unlock-authority" -> callUnlockAuthority(f)
    "locked-import" -> callLockedImport(f)
    "locked-create" -> callLockedCreate(f)
    "set-passphrase" -> callSetPassphrase(f)
    "issue-for" -> callIssueFor(f)
    "reissue-for" -> callReissueFor(f)
    "revoke-for" -> callRevokeFor(f)
    "revoke-holder" -> callRevokeHolder(f)
    "unrevoke" -> callUnrevoke(f)
    "unrevoke-holder" -> callUnrevokeHolder(f)
    "holders" -> callHolders(f)
    "grant" -> callGrant(f)
    "admit" -> callAdmit(f)
    "generate" -> callGenerate(f)
    "request" -> callRequest(f)
    "accept" -> callAccept(f)
    "fetch-keys" -> callFetchKeys(f)
    "load-device-key" -> callLoadDeviceKey(f)
    "load-request" -> callLoadRequest(f)
    "load-grant" -> callLoadGrant(f)
    "lock-device-key" -> callLockDeviceKey(f)
    "unlock-device-key" -> callUnlockDeviceKey(f)
    "resume" -> callResume(f)
    "signing-as" -> callSigningAs(f)
    "publish" -> callPublish(f)
    "board-params" -> callBoardParams(f)
    "board-sender-params" -> callBoardSenderParams(f)
    "board-deadline" -> callBoardDeadline(f)
    "signing-key" -> callSigningKey(f)
    "keyring-key" -> callKeyringKey(f)
    "without-ranges" -> callWithoutRanges(f)
    else -> error("unknown command $command")
}
// [[[end]]]
