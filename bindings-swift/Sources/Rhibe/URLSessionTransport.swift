import Foundation

#if canImport(FoundationNetworking)
    import FoundationNetworking
#endif

/// A ``BoardTransport`` on `URLSession`, which keeps no cookies, credentials or cache of its own.
public struct URLSessionTransport: BoardTransport {
    private let timeout: TimeInterval

    /// `timeout` bounds each whole request, in seconds.
    public init(timeout: TimeInterval = 30) { self.timeout = timeout }

    public func send(_ request: TransportRequest) async throws -> TransportResponse {
        guard timeout > 0, timeout <= 365 * 86_400 else {
            throw RhibeError(.invalidInput, "the time-out must be above zero, and at most a year")
        }
        guard let url = URL(string: request.url) else { throw URLError(.badURL) }
        var outgoing = URLRequest(url: url, timeoutInterval: timeout.rounded(.up) + 1)
        outgoing.httpMethod = request.body == nil ? "GET" : "POST"
        outgoing.httpBody = request.body
        outgoing.allHTTPHeaderFields = request.headers

        // The session's own time-out starts again with every byte.
        let deadline = UInt64(min(timeout, request.timeout ?? timeout) * 1e9)
        return try await withThrowingTaskGroup(of: TransportResponse.self) { [outgoing] group in
            group.addTask { try await Downloads.shared.fetch(outgoing, limit: request.limit) }
            group.addTask {
                try await Task.sleep(nanoseconds: deadline)
                throw URLError(.timedOut, userInfo: [NSLocalizedDescriptionKey: "it timed out"])
            }
            defer { group.cancelAll() }
            guard let response = try await group.next() else { throw CancellationError() }
            return response
        }
    }
}
