import Foundation

/// Does what a native task asks, until it has a result.
struct Driver: Sendable {
    var transport: any BoardTransport = URLSessionTransport()
    var evaluator: (any AsyncEvaluator)?

    /// `result` picks the value out of the last step.
    func run<T>(_ task: NativeTask, _ result: (NativeStep) -> T?) async throws -> T {
        var (answer, thrown): (NativeAnswer?, [RhibeError]) = (nil, [])
        while true {
            let step = try await inBackground { [answer, thrown] watch in
                try task.step(answer, watch, thrown: thrown)
            }
            if let value = result(step) { return value }
            do {
                answer = try await self.answer(step)
            } catch {
                try Task.checkCancellation()
                if error is CancellationError { throw error }
                let failure = RhibeError(blaming: error, in: step)
                // An argument of ours is at fault, and no other server would do better.
                if failure.kind == .invalidInput, !(evaluator is Quorum) { throw failure }
                answer = thrown.keep(failure)
            }
        }
    }

    private func answer(_ step: NativeStep) async throws -> NativeAnswer? {
        switch (step, evaluator) {
        case (.send(let url, let headers, let body, let limit, let timeout), _):
            let headers = Dictionary(headers.map { ($0.name, $0.value) }) { $1 }
            let request = TransportRequest(
                url: url, headers: headers, body: body, limit: Int(limit),
                timeout: timeout.map { TimeInterval($0) / 1000 })
            let response = try await transport.send(request)
            return .response(
                status: UInt16(clamping: response.status),
                body: response.body.prefix(request.limit + 1),
                headers: response.headers.map(NativeHeader.init))
        case (.evaluate(let request, let member), let evaluator?):
            let asked = (evaluator as? Quorum)?.members[Int(member)] ?? evaluator
            return .reply(reply: try await lend(asked.evaluate(request)))
        case (.wait(let nanoseconds), _):
            try await Task.sleep(nanoseconds: nanoseconds)
            return nil
        default:
            preconditionFailure("a task gave a result that its call does not have")
        }
    }
}

extension NativeExternal {
    /// What stands for `evaluator` in a task.
    static func standing(for evaluator: any AsyncEvaluator) throws -> NativeExternal {
        try (evaluator as? Quorum)?.native ?? bridged { try .of(nil) }
    }
}

extension [RhibeError] {
    /// A failure stays on this side of the bridge, and the task gets its position.
    mutating func keep(_ failure: RhibeError) -> NativeAnswer {
        append(failure)
        return .failed(reason: failure.message, cause: UInt32(count - 1))
    }
}

extension NativeTask {
    /// A failure gets its cause back from `thrown`.
    func step(_ answer: NativeAnswer?, _ watch: Cancellation, thrown: [RhibeError]) throws
        -> NativeStep
    {
        let next = try bridged { try step(answer, watch) }
        guard case .failed(let problem, let position, let isWrapped) = next else { return next }
        let (failure, cause) = (RhibeError(problem), thrown[Int(position)])
        guard isWrapped else { throw cause }
        throw RhibeError(
            failure.kind, failure.message, underlyingError: cause.underlyingError ?? cause)
    }
}

extension NativeStep {
    var reply: Data? { if case .reply(let reply) = self { reply } else { nil } }

    var key: DecryptionKey? {
        if case .key(let key) = self { DecryptionKey(native: key) } else { nil }
    }

    var updates: [UpdateKey]? {
        if case .updates(let updates) = self { updates.map(UpdateKey.init) } else { nil }
    }
}

extension RhibeError {
    fileprivate init(blaming error: any Error, in step: NativeStep) {
        if case .send = step, !(error is RhibeError) {
            self.init(.board, words(of: error), underlyingError: error)
        } else {
            self = blameEvaluator(for: error)
        }
    }
}
