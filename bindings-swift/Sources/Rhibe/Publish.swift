import Foundation

extension Authority {
    /// Writes the updates that a board's folder lacks, and returns their periods. Call it every few
    /// minutes: it does nothing when nothing is due. **A published period cannot be taken back.**
    ///
    /// - Parameters:
    ///   - folder: The board's.
    ///   - evaluators: URLs. The root's become the board's list, and a sub-authority asks them.
    ///   - evaluator: What a sub-authority asks, in place of any URL.
    ///   - source: Where a sub-authority reads its parent's updates, if not in `folder`.
    ///   - transport: What reaches the source and the evaluators, in place of the source's own.
    ///   - since: Starts from this period, and vouches for the clock.
    ///   - ahead: Writes the next period if it starts within these seconds.
    ///   - wait: How many seconds a sub-authority waits for its parent's update.
    ///   - resume: Lets a restored authority go on, once its repairs are made. Pass it once.
    ///   - adopt: Updates that this authority made earlier, to put on the board as they are.
    @discardableResult
    public func publish(
        to folder: URL, evaluators: [String]? = nil, evaluator: (any AsyncEvaluator)? = nil,
        source: Board? = nil, transport: (any BoardTransport)? = nil,
        since: UInt64? = nil, ahead: TimeInterval? = nil, wait: TimeInterval = 0,
        resume: Bool = false, adopt: [UpdateKey] = []
    ) async throws -> [UInt64] {
        try await publish(
            to: folder, evaluators: evaluators, evaluator: evaluator, source: source,
            transport: transport, since: since, ahead: ahead, wait: wait, resume: resume,
            adopt: adopt, skip: 0)
    }

    /// The same. With `resume`, it revokes the next `skip` indexes for good, since the lost copy may
    /// have granted them.
    @discardableResult
    public func publish(
        to folder: URL, evaluators: [String]? = nil, evaluator: (any AsyncEvaluator)? = nil,
        source: Board? = nil, transport: (any BoardTransport)? = nil,
        since: UInt64? = nil, ahead: TimeInterval? = nil, wait: TimeInterval = 0,
        resume: Bool = false, adopt: [UpdateKey] = [], skip: UInt64
    ) async throws -> [UInt64] {
        let choices = NativePublishing(
            evaluators: evaluators, evaluator: try evaluator.map(NativeExternal.standing),
            source: source?.native, since: since, aheadSeconds: ahead, waitSeconds: wait,
            resume: resume, skip: skip, adopt: adopt.map(\.native))
        let task = try bridged { try native.beginPublish(filePath(folder), choices) }
        let transport = transport ?? source?.transport ?? URLSessionTransport()
        return try await Driver(transport: transport, evaluator: evaluator).run(task) {
            if case .periods(let periods) = $0 { periods } else { nil }
        }
    }
}
