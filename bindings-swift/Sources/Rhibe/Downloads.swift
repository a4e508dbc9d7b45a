import Foundation

#if canImport(FoundationNetworking)
    import FoundationNetworking
#endif

/// The delegate of the one session. A completion handler could neither limit a body nor refuse a
/// redirect.
///
/// On Linux, all sessions share one queue, and a call on them waits for as long as any server sends
/// faster than they read. So `Download.calls` makes them, and a caller is answered without waiting.
final class Downloads: NSObject, URLSessionDataDelegate, @unchecked Sendable {
    static let shared = Downloads()

    private final class Download: @unchecked Sendable {
        let limit: Int
        let calls = DispatchQueue(label: "rhibe.download")
        let done = Locked<CheckedContinuation<TransportResponse, any Error>?>(nil)
        /// Only `calls` touches it.
        var task: URLSessionTask?
        /// Only the delegate touches it.
        var body = Data()

        init(limit: Int) { self.limit = limit }

        var isAwaited: Bool { done.with { $0 != nil } }

        func answer(_ result: Result<TransportResponse, any Error>) {
            done.with { done in
                defer { done = nil }
                return done
            }?.resume(with: result)
        }

        func result(_ response: URLResponse?, _ error: (any Error)? = nil)
            -> Result<TransportResponse, any Error>
        {
            // A refusal stands, even if its body breaks off.
            guard let head = response as? HTTPURLResponse, error == nil || head.statusCode != 200
            else { return .failure(error ?? URLError(.badServerResponse)) }
            let headers = Dictionary(head.allHeaderFields.map { ("\($0.base)", "\($1)") }) { $1 }
            return .success(.init(status: head.statusCode, body: body, headers: headers))
        }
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
        let download = Download(limit: limit)
        return try await withTaskCancellationHandler {
            try await withCheckedThrowingContinuation { done in
                download.done.with { $0 = done }
                if Task.isCancelled { return download.answer(.failure(CancellationError())) }
                download.calls.async { self.start(download, request) }
            }
        } onCancel: {
            stop(download, .failure(CancellationError()))
        }
    }

    private func start(_ download: Download, _ request: URLRequest) {
        guard download.isAwaited else { return }
        let task = session.dataTask(with: request)
        download.task = task
        running.with { $0[task.taskIdentifier] = download }
        task.resume()
    }

    /// Answers the caller, unless that has been done, and stops the task.
    private func stop(_ download: Download, _ result: Result<TransportResponse, any Error>) {
        download.answer(result)
        download.calls.async {
            guard let task = download.task else { return }
            task.cancel()
            self.running.with { $0[task.taskIdentifier] = nil }
        }
    }

    private func awaited(_ task: URLSessionTask) -> Download? {
        running.with { $0[task.taskIdentifier] }.flatMap { $0.isAwaited ? $0 : nil }
    }

    private func stop(_ task: URLSessionTask, at head: URLResponse?) {
        if let download = awaited(task) { stop(download, download.result(head)) }
    }

    func urlSession(_ session: URLSession, dataTask: URLSessionDataTask, didReceive data: Data) {
        guard let download = awaited(dataTask) else { return }
        download.body.append(data)
        if download.body.count > download.limit { stop(dataTask, at: dataTask.response) }
    }

    func urlSession(
        _ session: URLSession, task: URLSessionTask,
        willPerformHTTPRedirection response: HTTPURLResponse, newRequest: URLRequest,
        completionHandler: @escaping @Sendable (URLRequest?) -> Void
    ) {
        stop(task, at: response)
        // On Linux, the handler traps if the task has been cancelled.
        #if !canImport(FoundationNetworking)
            completionHandler(nil)
        #endif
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
        stop(task, at: head)
        completionHandler(.cancelAuthenticationChallenge, nil)
    }

    func urlSession(
        _ session: URLSession, task: URLSessionTask, didCompleteWithError error: (any Error)?
    ) {
        guard let download = running.with({ $0.removeValue(forKey: task.taskIdentifier) }) else {
            return
        }
        download.answer(download.result(task.response, error))
        // On Linux, a cancellation that overlaps the task's end can trap.
        download.calls.sync { download.task = nil }
    }
}
