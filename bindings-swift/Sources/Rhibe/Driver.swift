import Foundation

/// Does what a native task asks, until it has a result.
struct Driver: Sendable {
    var transport: any BoardTransport = URLSessionTransport()
    var evaluator: (any AsyncEvaluator)?

    /// `result` picks the value out of the last step.
    func run<T>(_ task: NativeTask, _ result: (NativeStep) -> T?) async throws -> T {
        var (answer, thrown): (NativeAnswer?, RhibeError?)
        while true {
            let step: NativeStep
            do {
                step = try await inBackground { [answer] watch in
                    try bridged { try task.step(answer, watch) }
                }
            } catch let error as RhibeError {
                throw error.caused(by: thrown)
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
                (answer, thrown) = (.failed(reason: failure.message), failure)
            }
        }
    }

    private func answer(_ step: NativeStep) async throws -> NativeAnswer? {
        switch (step, evaluator) {
        case (.send(let url, let headers, let body, let limit), _):
            let headers = Dictionary(headers.map { ($0.name, $0.value) }) { $1 }
            let request = TransportRequest(
                url: url, headers: headers, body: body, limit: Int(limit))
            let response = try await transport.send(request)
            return .response(
                status: UInt16(clamping: response.status),
                body: response.body.prefix(request.limit + 1), location: response.location)
        case (.evaluate(_, nil), let quorum as Quorum):
            return .quorum(roll: quorum.native)
        case (.evaluate(let request, let member), let evaluator?):
            let asked = member.flatMap { (evaluator as? Quorum)?.members[Int($0)] } ?? evaluator
            let reply = try await lend(asked.evaluate(request))
            return .response(status: 200, body: reply, location: nil)
        case (.wait(let nanoseconds), _):
            try await Task.sleep(nanoseconds: nanoseconds)
            return nil
        default:
            preconditionFailure("a task gave a result that its call does not have")
        }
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

    /// Only the text of what was thrown crosses the bridge, so the rest is put back here.
    fileprivate func caused(by thrown: RhibeError?) -> RhibeError {
        guard let thrown, message.contains(thrown.message) else { return self }
        if message == thrown.message { return thrown }
        return RhibeError(kind, message, underlyingError: thrown.underlyingError ?? thrown)
    }
}
