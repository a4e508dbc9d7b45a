import Foundation

/// Answers an evaluator request: an ``EvaluatorKey``, or your client of a service that holds one.
/// It is called on the caller's thread.
public protocol Evaluator {
    /// The reply to `request`. Both are blinded, and hold no key material.
    func evaluate(_ request: Data) throws -> Data
}

/// An evaluator that may be awaited: a ``RemoteEvaluator``, an ``EvaluatorKey``, or your own.
public protocol AsyncEvaluator: Sendable {
    /// The reply to `request`. Both are blinded, and hold no key material.
    func evaluate(_ request: Data) async throws -> Data
}

func words(of error: any Error) -> String {
    if type(of: error) is NSError.Type || error is any CustomNSError {
        return error.localizedDescription
    }
    return (error as? any LocalizedError)?.errorDescription ?? "\(error)"
}

func blameEvaluator(for error: any Error) -> RhibeError {
    error as? RhibeError
        ?? RhibeError(
            .evaluator, "the evaluator failed: \(words(of: error))", underlyingError: error)
}

struct ClosureEvaluator: Evaluator {
    let closure: (Data) throws -> Data

    func evaluate(_ request: Data) throws -> Data { try closure(request) }
}

/// Runs `call` with the evaluator, and throws what that threw in place of the call's own failure.
func asking<T>(
    _ evaluator: (any Evaluator)?, _ call: ((any NativeEvaluator)?) throws -> T
) throws -> T {
    let adapter = evaluator.map(EvaluatorAdapter.init)
    do {
        return try bridged { try call(adapter) }
    } catch {
        throw adapter?.thrown ?? error
    }
}

// The bridge wants these to be Sendable, but calls them only on the thread that made them.

private final class EvaluatorAdapter: NativeEvaluator, @unchecked Sendable {
    private let evaluator: any Evaluator
    private(set) var thrown: (any Error)?

    init(_ evaluator: any Evaluator) { self.evaluator = evaluator }

    func evaluate(_ request: Data) -> Data? {
        do {
            return try lend(evaluator.evaluate(request))
        } catch {
            thrown = error is CancellationError ? error : blameEvaluator(for: error)
        }
        return nil
    }
}

final class ProgressAdapter: NativeProgress, @unchecked Sendable {
    private let closure: (UInt64, UInt64) -> Bool

    init(_ closure: @escaping (UInt64, UInt64) -> Bool) { self.closure = closure }

    func report(_ done: UInt64, _ total: UInt64) -> Bool { closure(done, total) }
}
