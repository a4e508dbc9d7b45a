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
        let external = try NativeExternal.standing(for: evaluator)
        let task = try await inBackground { _ in
            try bridged { try native.beginDeriveAsking(key.native, update.native, external) }
        }
        return try await Driver(evaluator: evaluator).run(task, \.key)
    }
}

extension Authority {
    /// `update`, with an evaluator that is awaited.
    public func update(
        period: UInt64, parent: UpdateKey? = nil, asking evaluator: any AsyncEvaluator
    ) async throws -> UpdateKey {
        try await run(period, parent, evaluator, everyShard: false)[0]
    }

    /// `updates`, with an evaluator that is awaited.
    public func updates(
        period: UInt64, parent: UpdateKey? = nil, asking evaluator: any AsyncEvaluator
    ) async throws -> [UpdateKey] {
        try await run(period, parent, evaluator, everyShard: true)
    }

    private func run(
        _ period: UInt64, _ parent: UpdateKey?, _ evaluator: any AsyncEvaluator, everyShard: Bool
    ) async throws -> [UpdateKey] {
        let external = try NativeExternal.standing(for: evaluator)
        let task = native.beginUpdates(period, parent?.native, external, everyShard)
        return try await Driver(evaluator: evaluator).run(task, \.updates)
    }
}
