import Foundation

/// The members of a system's quorum, in any order. It goes wherever an evaluator does.
///
/// It asks them one after another, and only as many as it needs. One that fails or lies is passed
/// over, and for the next minute is asked last. A call that is not awaited needs members that are
/// each an ``Evaluator`` too.
public final class Quorum: Evaluator, AsyncEvaluator, CustomStringConvertible {
    let native: NativeExternal
    let members: [any AsyncEvaluator]

    /// From 1 to 16 evaluators.
    public init(_ members: [any AsyncEvaluator]) throws {
        native = try bridged { try .of(UInt32(clamping: members.count)) }
        self.members = members
    }

    /// What each member is blamed for at present. A lie has the kind `verification`. It is a hint,
    /// and no proof.
    public var faults: [RhibeError?] { native.faults().map { $0.problem.map(RhibeError.init) } }
    public var description: String { "Quorum(members: \(members.count))" }

    /// A whole reply, which only ``Derivation/finish(_:)`` can check. To have a liar passed over,
    /// give the quorum itself to the call.
    public func evaluate(_ request: Data) throws -> Data {
        try block(native.beginEvaluate(lend(request)), \.reply)
    }

    /// The same, for members that are awaited.
    public func evaluate(_ request: Data) async throws -> Data {
        try await Driver(evaluator: self).run(native.beginEvaluate(lend(request)), \.reply)
    }

    /// Does on this thread what a task asks of the members.
    func block<T>(_ task: NativeTask, _ result: (NativeStep) -> T?) throws -> T {
        guard let members = members as? [any Evaluator] else {
            throw RhibeError(
                .invalidInput, "a member of this quorum must be awaited; use `asking:`")
        }
        var (answer, thrown): (NativeAnswer?, [RhibeError]) = (nil, [])
        while true {
            let step = try task.step(answer, Cancellation(), thrown: thrown)
            if let value = result(step) { return value }
            guard case .evaluate(let request, let member) = step else {
                preconditionFailure("a task that only evaluates asked for something else")
            }
            do {
                answer = .reply(reply: try lend(members[Int(member)].evaluate(request)))
            } catch let error where !(error is CancellationError) {
                answer = thrown.keep(blameEvaluator(for: error))
            }
        }
    }
}
