import Foundation
import Rhibe
import XCTest

private let host = "http://board.invalid"

private struct Down: Error {}

private struct Closure: BoardTransport, AsyncEvaluator {
    let answer: @Sendable (String, Data?) async throws -> Data

    func send(_ request: TransportRequest) async throws -> TransportResponse {
        TransportResponse(status: 200, body: try await answer(request.url, request.body))
    }

    func evaluate(_ request: Data) async throws -> Data { try await answer("", request) }
}

/// A cache, and a record of what was asked and on which threads.
private final class Shelf: BoardCache, @unchecked Sendable {
    private let lock = NSLock()
    private var files = [String: Data]()
    private(set) var urls = [String]()
    private(set) var usedMainThread = false

    func load(_ name: String) throws -> Data? {
        try lock.withLock {
            usedMainThread = usedMainThread || Thread.isMainThread
            if files[name] == nil { throw Down() }
            return files[name]
        }
    }

    func save(_ data: Data, as name: String) { lock.withLock { files[name] = data } }

    /// How many have been asked, with this one.
    @discardableResult
    func note(_ url: String) -> Int {
        lock.withLock {
            urls.append(url)
            return urls.count
        }
    }
}

private final class Site: Sendable {
    let folder = FileManager.default.temporaryDirectory.appendingPathComponent("\(UUID())")
    let root: Authority
    let alice: PrivateKey
    let sealed: Data
    let shelf = Shelf()

    init() async throws {
        root = try Authority.setup("history-free", capacity: 4)
        alice = try root.issue("alice")
        try await root.publish(to: folder, evaluators: [host], ahead: .infinity)
        sealed = try await Board(folder.path).encrypt(Data("hello".utf8), to: "alice")
    }

    deinit { try? FileManager.default.removeItem(at: folder) }

    func serve(_ url: String, _ body: Data?) throws -> Data {
        shelf.note(url)
        if let body { return try root.evaluatorKey()!.evaluate(body) }
        return try Data(contentsOf: folder.appendingPathComponent(URL(string: url)!.path))
    }

    var web: Closure { Closure { try self.serve($0, $1) } }

    func keyring(
        _ transport: any BoardTransport, url: String = host, own: (any AsyncEvaluator)? = nil
    ) throws -> Keyring {
        let board = try Board("\(url)#\(alice.fingerprint)", transport: transport, cache: shelf)
        return try Keyring(board, keys: [alice], evaluator: own)
    }
}

private func failure(_ work: () async throws -> Any) async -> (any Error)? {
    do {
        _ = try await work()
        return nil
    } catch {
        return error
    }
}

private func refusal(_ work: () async throws -> Any) async -> RhibeError? {
    await failure(work) as? RhibeError
}

/// Tasks, and the app's own transport and cache. The cross-language suite covers the rest.
final class BoardTests: XCTestCase {
    func testManyTasksFetchOnceAndNeverOnTheMainThread() async throws {
        let site = try await Site()
        let keyring = try site.keyring(site.web)
        let tasks = (0..<200).map { _ in
            Task { @MainActor in try await keyring.decrypt(site.sealed) }
        }
        for task in tasks {
            let plaintext = try await task.value
            XCTAssertEqual(plaintext, Data("hello".utf8))
        }
        XCTAssertEqual(site.shelf.urls.count, 5)
        XCTAssertFalse(site.shelf.usedMainThread)

        _ = try await site.keyring(site.web).decrypt(site.sealed)
        XCTAssertEqual(site.shelf.urls[5...], ["\(host)/v1/evaluate"])
    }

    func testCancellingATaskClosesItsConnection() async throws {
        let (site, server) = (try await Site(), RawServer())
        let keyring = try site.keyring(URLSessionTransport(timeout: 600), url: server.url)
        let task = Task { try await keyring.decrypt(site.sealed) }
        let hungUp = await server.seesHangUp { task.cancel() }
        let thrown = await failure { try await task.value }
        XCTAssert(hungUp)
        XCTAssert(thrown is CancellationError)
    }

    func testATimeOutIsTheBoardsFailure() async throws {
        let (site, server) = (try await Site(), RawServer())
        for (timeout, kind) in [(0.2, RhibeError.Kind.board), (.nan, .invalidInput)] {
            let keyring = try site.keyring(URLSessionTransport(timeout: timeout), url: server.url)
            let thrown = await refusal { try await keyring.decrypt(site.sealed) }
            XCTAssertEqual(thrown?.kind, kind)
            XCTAssertEqual(thrown?.message.contains("time"), true)
        }
        withExtendedLifetime(server) {}
    }

    func testAFloodDoesNotOutlastTheTimeOut() async throws {
        let (site, flood, marks) = (try await Site(), RawServer(), Shelf())
        let patience = Date() + 30
        flood.answer("HTTP/1.1 302 Found\r\nLocation: \(host)\r\n\r\n") {
            (try? marks.load("done")) == nil && Date() < patience
        }
        defer { marks.save(Data(), as: "done") }
        let flooded = try site.keyring(URLSessionTransport(timeout: 1), url: flood.url)
        let thrown = await refusal { try await flooded.decrypt(site.sealed) }
        XCTAssertEqual(thrown?.kind, .board)
        XCTAssert(Date() < patience, "it waited for the flood to end")
    }

    func testOneCallersCancellationIsNotAnothers() async throws {
        let (site, calls) = (try await Site(), Shelf())
        let (entered, enter) = AsyncStream<Void>.makeStream()
        let stalling = Closure { url, body in
            enter.finish()
            if calls.note(url) == 1 { try await Task.sleep(nanoseconds: 600_000_000_000) }
            return try site.serve(url, body)
        }
        let keyring = try site.keyring(stalling)
        let first = Task { try await keyring.decrypt(site.sealed) }
        for await _ in entered {}
        async let second = keyring.decrypt(site.sealed)
        try await Task.sleep(nanoseconds: 50_000_000)
        first.cancel()
        let plaintext = try await second
        XCTAssertEqual(plaintext, Data("hello".utf8))
    }

    func testCancellingEndsAWaitForTheParentAndAnEndlessStream() async throws {
        let site = try await Site()
        let other = try Authority.setup("tree")
        let eng = try Authority.create(params: other.params, key: other.issue("eng"))
        let empty = site.folder.appendingPathComponent("empty")
        try FileManager.default.createDirectory(at: empty, withIntermediateDirectories: false)
        let tasks = [
            Task { _ = try await eng.publish(to: empty, wait: .infinity) },
            Task {
                try await other.params.encryptStream(
                    from: URL(fileURLWithPath: "/dev/zero"),
                    into: empty.appendingPathComponent("out"),
                    to: ["eng"], period: 7)
            },
        ]
        try await Task.sleep(nanoseconds: 100_000_000)
        for task in tasks {
            task.cancel()
            let thrown = await failure { try await task.value }
            XCTAssert(thrown is CancellationError, "\(String(describing: thrown))")
        }
        XCTAssertEqual(try FileManager.default.contentsOfDirectory(atPath: empty.path), [])
    }

    func testASourceThatEndsBecauseOfACancellationIsNotSealedAsWhole() async throws {
        let (params, input, output) = (try Authority.setup("tree").params, Pipe(), Pipe())
        let task = Task {
            try await params.encryptStream(
                from: input.fileHandleForReading, into: output.fileHandleForWriting, to: ["alice"],
                period: 7)
        }
        try await Task.sleep(nanoseconds: 100_000_000)
        task.cancel()
        try input.fileHandleForWriting.close()
        let thrown = await failure { try await task.value }
        XCTAssert(thrown is CancellationError)
    }

    func testWhatATransportOrAnEvaluatorThrowsComesBack() async throws {
        let (site, down) = (try await Site(), Closure { _, _ in throw Down() })
        let thrown = [
            await refusal { try await site.keyring(down).decrypt(site.sealed) },
            await refusal { try await site.keyring(site.web, own: down).decrypt(site.sealed) },
            await refusal {
                try await RemoteEvaluator(host, transport: down).evaluate(site.sealed)
            },
        ]
        XCTAssertEqual(thrown.map { $0?.kind }, [.board, .evaluator, .evaluator])
        XCTAssert(thrown.allSatisfy { $0?.underlyingError is Down })
    }

    func testAFileIsReplacedOnlyWhenItIsWhole() async throws {
        let site = try await Site()
        let keyring = try site.keyring(site.web)
        let file = site.folder.appendingPathComponent("file")
        try site.sealed.dropLast().write(to: file)
        let cut = await refusal { try await keyring.decryptStream(from: file, into: file) }
        XCTAssertEqual(cut?.kind, .decryption)
        XCTAssertEqual(try Data(contentsOf: file), site.sealed.dropLast())

        try site.sealed.write(to: file)
        try await keyring.decryptStream(from: file, into: file)
        XCTAssertEqual(try Data(contentsOf: file), Data("hello".utf8))
        let mode = try FileManager.default.attributesOfItem(atPath: file.path)[.posixPermissions]
        XCTAssertEqual(mode as? Int, 0o600)

        let nowhere = file.appendingPathComponent("below")
        let missing = await refusal { try await keyring.decryptStream(from: nowhere, into: file) }
        XCTAssertEqual(missing?.kind, .storage)
    }

    func testASubAuthorityUpdatesThroughAService() async throws {
        let site = try await Site()
        let eng = try Authority.create(params: site.root.params, key: site.root.issue("eng"))
        let remote = try RemoteEvaluator("http://a:b@board.invalid", transport: site.web)
        let update = try await eng.update(
            period: 7, parent: site.root.update(period: 7), asking: remote)
        XCTAssertEqual([update.authority, remote.url], ["eng", host])
    }

    func testBadSettingsAreRefused() async throws {
        struct Other: ReaderKey {}
        let site = try await Site()
        let board = try Board(site.folder.path)
        let thrown = [
            await refusal { try Keyring(board, keys: []) },
            await refusal { try Keyring(board, keys: [Other()]) },
            await refusal { try Keyring(board, keys: [site.alice], maxKeys: -1) },
            await refusal { try await site.root.publish(to: site.folder, wait: .nan) },
            await refusal { try await site.root.publish(to: URL(string: host)!) },
        ]
        XCTAssertEqual(Set(thrown.map { $0?.kind }), [.invalidInput])
    }
}
