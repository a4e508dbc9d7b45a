import Foundation

/// An HTTP client, for a board and for evaluators. The default is ``URLSessionTransport``.
public protocol BoardTransport: Sendable {
    /// The server's answer, whatever its status. It must follow no redirect, undo any compression,
    /// give up after a time-out of its own, and end when its task is cancelled.
    func send(_ request: TransportRequest) async throws -> TransportResponse
}

/// One HTTP request: a GET, or a POST if it has a body.
public struct TransportRequest: Sendable, CustomStringConvertible, CustomReflectable {
    /// It holds no password.
    public let url: String
    /// `authorization` holds a password.
    public let headers: [String: String]
    /// What to post.
    public let body: Data?
    /// The longest reply that can be right. Stop reading once there is more, and give what came.
    public let limit: Int
    /// The seconds left to it, if the call has a deadline. Give up by then.
    public let timeout: TimeInterval?

    public var description: String { "TransportRequest(url: \(url))" }
    public var customMirror: Mirror { Mirror(self, children: ["url": url]) }
}

/// What a server answered.
public struct TransportResponse: Sendable {
    /// Such as 200.
    public let status: Int
    /// The body.
    public let body: Data
    /// The `Location` header. Without it, no redirect is followed.
    public var location: String? { headers.first { $0.key.lowercased() == "location" }?.value }
    let headers: [String: String]

    /// Pass all the headers: some count, such as `Location` and `Retry-After`.
    public init(status: Int, body: Data, headers: [String: String]) {
        (self.status, self.body, self.headers) = (status, body, headers)
    }

    public init(status: Int, body: Data, location: String? = nil) {
        self.init(status: status, body: body, headers: location.map { ["location": $0] } ?? [:])
    }
}
