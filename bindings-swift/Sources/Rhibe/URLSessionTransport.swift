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
        let deadline = UInt64(timeout * 1e9)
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

/// The delegate of the one session. A completion handler could neither limit a body nor refuse a
/// redirect.
private final class Downloads: NSObject, URLSessionDataDelegate, @unchecked Sendable {
    static let shared = Downloads()

    private struct Download {
        let limit: Int
        let done: CheckedContinuation<TransportResponse, any Error>
        var body = Data()
    }

    private let running = Locked([Int: Download]())
    private var session: URLSession!

    private override init() {
        super.init()
        let settings = URLSessionConfiguration.ephemeral
        settings.urlCache = nil
        settings.httpCookieStorage = nil
        settings.urlCredentialStorage = nil
        // On Linux, a request that waits for a connection cannot be cancelled in time.
        settings.httpMaximumConnectionsPerHost = 64
        session = URLSession(configuration: settings, delegate: self, delegateQueue: nil)
    }

    func fetch(_ request: URLRequest, limit: Int) async throws -> TransportResponse {
        let task = session.dataTask(with: request)
        return try await withTaskCancellationHandler {
            try await withCheckedThrowingContinuation { done in
                running.with { $0[task.taskIdentifier] = Download(limit: limit, done: done) }
                if Task.isCancelled { return end(task, CancellationError()) }
                task.resume()
            }
        } onCancel: {
            end(task, CancellationError())
        }
    }

    /// Answers the caller, unless that has been done, and stops the task.
    private func end(_ task: URLSessionTask, _ error: (any Error)?, head: URLResponse? = nil) {
        guard let download = running.with({ $0.removeValue(forKey: task.taskIdentifier) }) else {
            return
        }
        let head = (head ?? task.response) as? HTTPURLResponse
        task.cancel()
        // A refusal stands, even if its body breaks off.
        guard let head, error == nil || (head.statusCode != 200 && !(error is CancellationError))
        else {
            return download.done.resume(throwing: error ?? URLError(.badServerResponse))
        }
        let location = head.value(forHTTPHeaderField: "Location")
        download.done.resume(
            returning: .init(status: head.statusCode, body: download.body, location: location))
    }

    func urlSession(_ session: URLSession, dataTask: URLSessionDataTask, didReceive data: Data) {
        let isFull = running.with { running in
            running[dataTask.taskIdentifier]?.body.append(data)
            return running[dataTask.taskIdentifier].map { $0.body.count > $0.limit } ?? false
        }
        if isFull { end(dataTask, nil) }
    }

    func urlSession(
        _ session: URLSession, task: URLSessionTask,
        willPerformHTTPRedirection response: HTTPURLResponse, newRequest: URLRequest,
        completionHandler: @escaping @Sendable (URLRequest?) -> Void
    ) {
        completionHandler(nil)
        end(task, nil, head: response)
    }

    /// On Linux, a 401 would otherwise never end.
    func urlSession(
        _ session: URLSession, task: URLSessionTask,
        didReceive challenge: URLAuthenticationChallenge,
        completionHandler:
            @escaping @Sendable (URLSession.AuthChallengeDisposition, URLCredential?) -> Void
    ) {
        guard let head = challenge.failureResponse as? HTTPURLResponse, head.statusCode == 401
        else { return completionHandler(.performDefaultHandling, nil) }
        end(task, nil, head: head)
        completionHandler(.cancelAuthenticationChallenge, nil)
    }

    func urlSession(
        _ session: URLSession, task: URLSessionTask, didCompleteWithError error: (any Error)?
    ) {
        end(task, error)
    }
}
