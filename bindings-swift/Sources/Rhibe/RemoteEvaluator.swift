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
        try await driver.run(native.beginEvaluate(lend(request)), \.reply)
    }
}

extension PublicParams {
    /// `derive`, with an evaluator that is awaited.
    public func derive(
        _ key: PrivateKey, update: UpdateKey, asking evaluator: any AsyncEvaluator
    ) async throws -> DecryptionKey {
        let task = try await inBackground { _ in
            try bridged { try native.beginRelayedDerive(key.native, update.native) }
        }
        return try await Driver(evaluator: evaluator).run(task, \.key)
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
        try await Driver(evaluator: evaluator).run(task, \.updates)
    }
}
