import Foundation
import Rhibe
import XCTest

/// A small system. That it is Sendable is part of the test.
private struct System: Sendable {
    let root: Authority
    let params: PublicParams
    let evaluator: EvaluatorKey
    let alice: PrivateKey
    let update: UpdateKey
    let key: DecryptionKey
    let message = Data((0..<200_000).map { UInt8($0 % 251) })
    let ciphertext: Data

    init() throws {
        root = try Authority.setup("history-free", capacity: 4)
        (params, evaluator) = (root.params, root.evaluatorKey()!)
        (alice, update) = try (root.issue("alice"), root.update(period: 7))
        key = try params.derive(alice, update: update, evaluator: evaluator)
        ciphertext = try params.encrypt(message, to: "alice", period: 7)
    }

    func derive(_ evaluator: @escaping (Data) throws -> Data) throws -> DecryptionKey {
        try params.derive(alice, update: update, evaluator: evaluator)
    }
}

/// What is Swift's own. The cross-language suite covers the rest.
final class RhibeTests: XCTestCase {
    private let path = FileManager.default.temporaryDirectory.appendingPathComponent("\(UUID()).db")

    override func tearDown() { try? FileManager.default.removeItem(at: path) }

    @discardableResult
    private func refused(
        _ kind: RhibeError.Kind, _ text: String, line: UInt = #line, _ call: () throws -> Any
    ) -> RhibeError? {
        var thrown: RhibeError?
        XCTAssertThrowsError(try call(), line: line) { error in
            thrown = error as? RhibeError
            XCTAssertEqual(thrown?.kind, kind, line: line)
            XCTAssert("\(error)".contains(text), "\(error)", line: line)
            XCTAssertEqual(error.localizedDescription, "\(error)", line: line)
        }
        return thrown
    }

    func testEachErrorHasItsKindAndItsText() throws {
        let s = try System()
        refused(.decryption, "altered") {
            try s.params.decrypt(s.ciphertext, key: s.key, aad: Data([1]))
        }
        refused(.format, "got an update key") { try PrivateKey.fromBytes(s.update.toBytes()) }
        refused(.invalidInput, "choose from") { try Authority.setup("three") }
        refused(.alreadyIssued, "alice") { try s.root.issue("Alice") }
        refused(.unknownChild, "bob") { try s.root.revoke("bob") }
        refused(.capacity, "4") { try s.root.issueMany(["a", "b", "c", "d"]) }
        refused(.evaluator, "bad reply") { try s.derive { $0 } }
        refused(.storage, path.lastPathComponent) { try Authority.open(path) }
        refused(.cancelled, "nothing was changed") { try s.root.issueMany(["a"]) { _, _ in false } }
        let other = try s.params.beginDerive(s.alice, update: s.update).request!
        refused(.verification, "check") { try s.derive { _ in try s.evaluator.evaluate(other) } }

        let later = try s.params.encrypt(s.message, to: "alice", period: 8)
        let error = refused(.mismatch, "wrong period") { try s.params.decrypt(later, key: s.key) }
        XCTAssertEqual([error?.subject, error?.expected, error?.found], ["period", "8", "7"])
        XCTAssertEqual(try s.root.revoke("alice", period: 7), [7])
        let next = try s.root.update(period: 8)
        let revoked = refused(.revoked, "alice") { try s.params.derive(s.alice, update: next) }
        XCTAssertEqual(revoked?.level, 1)
    }

    func testAWarningReachesTheHandler() throws {
        let s = try System()
        let heard = expectation(description: "a warning")
        RhibeWarning.setHandler { warning in
            XCTAssertEqual(warning.kind, "end-date")
            XCTAssert(warning.message.contains("47482 (2100-01-01)"))
            heard.fulfill()
        }
        defer { RhibeWarning.setHandler { _ in } }
        _ = try s.root.revoke("alice", period: 47482)
        _ = try s.root.issue("alice")
        wait(for: [heard], timeout: 0)
    }

    func testWhatAnEvaluatorThrowsReachesTheCaller() throws {
        struct NoRoute: Error {}
        let s = try System()
        let error = refused(.evaluator, "NoRoute") { try s.derive { _ in throw NoRoute() } }
        XCTAssert(error?.underlyingError is NoRoute)
        XCTAssertThrowsError(try s.derive { _ in throw CancellationError() }) {
            XCTAssert($0 is CancellationError)
        }
        let other = try System().evaluator
        let mismatch = refused(.mismatch, "system") { try s.derive(other.evaluate) }
        XCTAssertEqual(mismatch?.found, other.fingerprint)

        let sub = try Authority.create(params: s.params, key: s.alice)
        refused(.evaluator, "NoRoute") {
            try sub.update(period: 7, parent: s.update) { _ in throw NoRoute() }
        }
    }

    func testProgressIsReportedOnThisThreadAndMayStopTheWork() throws {
        var last: (done: UInt64, total: UInt64) = (0, 1)
        let thread = Thread.current
        _ = try Authority.setup("history-free", capacity: 64) { done, total in
            XCTAssertEqual(Thread.current, thread)
            last = (done, total)
            return true
        }
        XCTAssertEqual(last.done, last.total)
        refused(.cancelled, "cancelled") {
            try Authority.setup("history-free", path: path) { _, _ in false }
        }
        XCTAssertFalse(FileManager.default.fileExists(atPath: path.path))
    }

    func testTasksShareKeysAndAuthorities() async throws {
        let (s, tree) = try (System(), Authority.setup("tree"))
        try await withThrowingTaskGroup(of: Data.self) { group in
            for i in 1...32 {
                group.addTask {
                    _ = try tree.issue("user\(i)")
                    return try s.params.decrypt(s.ciphertext, key: s.key)
                }
            }
            for try await plaintext in group { XCTAssertEqual(plaintext, s.message) }
        }
        XCTAssertEqual(try tree.children().map(\.index), Array(1...32))
    }

    func testAResultIsAValueThatOutlivesItsMaker() throws {
        var s: System? = try System()
        let (message, plaintext) = (s!.message, try s!.params.decrypt(s!.ciphertext, key: s!.key))
        var (copy, grown) = (plaintext, try s!.params.decrypt(s!.ciphertext, key: s!.key))
        s = nil
        copy[0] ^= 1
        grown[1] = message[1]
        grown.append(message)
        XCTAssertEqual(plaintext, message)
        XCTAssertNotEqual(copy, message)
        XCTAssertEqual(grown, message + message)
    }

    func testAStreamTakesSlicesAndEndsOnce() throws {
        let s = try System()
        let encryptor = try s.params.encryptor(to: "alice", period: 7, armor: true)
        var sealed = Data()
        for piece in [s.message[5..<15], Data(), s.message[15...]] {
            sealed += try encryptor.update(piece)
        }
        sealed += try encryptor.finish()
        XCTAssertEqual(try s.params.decrypt(sealed, key: s.key), s.message[5...])
        refused(.invalidInput, "finished") { try encryptor.update(s.message) }
        refused(.invalidInput, "finished", encryptor.finish)

        let decryptor = try s.params.decryptor(key: s.key)
        _ = try decryptor.update(s.ciphertext.dropLast())
        refused(.decryption, "cut short", decryptor.finish)
    }

    func testValuesThatOnlySwiftCanSpellAreRefused() throws {
        let params = try Authority.setup("tree").params
        refused(.invalidInput, "depth") { try Authority.setup("tree", maxDepth: -1) }
        refused(.invalidInput, "file URL") { try Authority.open(URL(string: "root.db")!) }
        for seconds in [-0.5, .infinity, .nan, 1e30] {
            refused(.invalidInput, "give a") {
                try params.period(at: Date(timeIntervalSince1970: seconds))
            }
        }
        // Its pages are never touched.
        let huge = Data(bytesNoCopy: malloc(1 << 31)!, count: 1 << 31, deallocator: .free)
        refused(.invalidInput, "2 GiB") { try params.encrypt(huge, to: "alice", period: 7) }
    }

    func testAStoredAuthorityOpensAgain() throws {
        let root = try System().root
        XCTAssertEqual(try Authority.fromBytes(Data(root.toArmor().utf8), path: path).path, path)
        XCTAssertEqual(try Authority.open(path).children(), try root.children())
        XCTAssertNil(root.path)
    }

    func testPeriodsFollowTheClock() throws {
        let params = try Authority.setup("tree", periodSeconds: 60).params
        XCTAssertEqual(try params.period(at: Date(timeIntervalSince1970: 119.9)), 1)
        let before = try params.period(at: Date())
        XCTAssert(try (before...before + 1).contains(params.currentPeriod()))
    }

    func testDescriptionsHoldLabelsAlone() throws {
        let (s, suite) = (try System(), "suite: history-free/assisted")
        XCTAssertEqual("\(s.alice)", "PrivateKey(identity: alice, \(suite))")
        XCTAssertEqual(
            String(reflecting: s.key), "DecryptionKey(identity: alice, period: 7, \(suite))")
        XCTAssertEqual(
            "\(s.evaluator)", "EvaluatorKey(\(suite), fingerprint: \(s.key.fingerprint))")
        XCTAssertEqual("\(s.root)", "Authority(identity: , \(suite))")
    }
}
