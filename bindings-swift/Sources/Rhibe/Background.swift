import Foundation

/// A value that threads may share.
final class Locked<Value>: @unchecked Sendable {
    private let lock = NSLock()
    private var value: Value

    init(_ value: Value) { self.value = value }

    func with<T>(_ work: (inout Value) -> T) -> T {
        lock.lock()
        defer { lock.unlock() }
        return work(&value)
    }
}

/// Whether the task that waits for some work has been cancelled.
final class Cancellation: NativeCancellation {
    private let flag = Locked(false)

    func cancel() { flag.with { $0 = true } }
    func isCancelled() -> Bool { flag.with { $0 } }
}

/// Runs work that computes or blocks, away from the main thread and from the tasks' own threads.
func inBackground<T: Sendable>(
    _ work: @escaping @Sendable (Cancellation) throws -> T
) async throws -> T {
    try Task.checkCancellation()
    let cancellation = Cancellation()
    do {
        return try await withTaskCancellationHandler {
            try await withCheckedThrowingContinuation { done in
                DispatchQueue.global(qos: .userInitiated).async {
                    done.resume(with: Result { try work(cancellation) })
                }
            }
        } onCancel: {
            cancellation.cancel()
        }
    } catch let error as RhibeError where error.kind == .cancelled {
        throw CancellationError()
    }
}
