import Foundation

/// A client of `rhibe serve`.
public struct RemoteEvaluator: AsyncEvaluator, CustomStringConvertible {
    private let native: NativeService
    private let driver: Driver

    /// `url` may end with `/v1/evaluate`, and may hold `USER:PASSWORD@`. Nothing is contacted yet.
    public init(_ url: String, transport: any BoardTransport = URLSessionTransport()) throws {
        native = try bridged { try .at(url) }
        driver = Driver(transport: transport)
    }

    /// Its URL, without any password.
    public var url: String { native.url() }
    public var description: String { "RemoteEvaluator(url: \(url))" }

    public func evaluate(_ request: Data) async throws -> Data {
        try await driver.run(native.beginEvaluate(lend(request))) {
            if case .reply(let reply) = $0 { reply } else { nil }
        }
    }
}

extension PublicParams {
    /// `derive`, with an evaluator that is awaited.
    public func derive(
        _ key: PrivateKey, update: UpdateKey, asking evaluator: any AsyncEvaluator
    ) async throws -> DecryptionKey {
        let derivation = try await inBackground { _ in try beginDerive(key, update: update) }
        var reply: Data?
        do {
            if let request = derivation.request { reply = try await evaluator.evaluate(request) }
        } catch {
            try Task.checkCancellation()
            throw error is CancellationError ? error : blameEvaluator(for: error)
        }
        return try await inBackground { [reply] _ in try derivation.finish(reply) }
    }
}

extension Authority {
    /// `update`, with an evaluator that is awaited.
    public func update(
        period: UInt64, parent: UpdateKey? = nil, asking evaluator: any AsyncEvaluator
    ) async throws -> UpdateKey {
        try await run(native.beginUpdates(period, parent?.native, false), evaluator)[0]
    }

    /// `updates`, with an evaluator that is awaited.
    public func updates(
        period: UInt64, parent: UpdateKey? = nil, asking evaluator: any AsyncEvaluator
    ) async throws -> [UpdateKey] {
        try await run(native.beginUpdates(period, parent?.native, true), evaluator)
    }

    private func run(_ task: NativeTask, _ evaluator: any AsyncEvaluator) async throws
        -> [UpdateKey]
    {
        try await Driver(evaluator: evaluator).run(task) {
            if case .updates(let updates) = $0 { updates.map(UpdateKey.init) } else { nil }
        }
    }
}
