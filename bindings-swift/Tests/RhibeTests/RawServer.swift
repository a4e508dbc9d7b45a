import Foundation

/// It takes connections on loopback, and answers none unless it is told to.
final class RawServer: Sendable {
    private let listener: Int32
    let url: String

    init() {
        #if os(Linux)
            let listener = socket(AF_INET, Int32(SOCK_STREAM.rawValue), 0)
        #else
            let listener = socket(AF_INET, SOCK_STREAM, 0)
        #endif
        var address = sockaddr_in()
        address.sin_family = sa_family_t(AF_INET)
        address.sin_addr.s_addr = inet_addr("127.0.0.1")
        var size = socklen_t(MemoryLayout<sockaddr_in>.size)
        withUnsafeMutablePointer(to: &address) { pointer in
            pointer.withMemoryRebound(to: sockaddr.self, capacity: 1) {
                precondition(bind(listener, $0, size) == 0 && getsockname(listener, $0, &size) == 0)
            }
        }
        listen(listener, 8)
        self.listener = listener
        url = "http://127.0.0.1:\(UInt16(bigEndian: address.sin_port))"
    }

    deinit { close(listener) }

    /// Reads one request, calls `then`, and says whether the client hangs up within half a minute.
    func seesHangUp(after then: @escaping @Sendable () -> Void) async -> Bool {
        await withCheckedContinuation { done in
            Thread.detachNewThread { [self] in
                let client = accept(listener, nil, nil)
                var patience = timeval(tv_sec: 30, tv_usec: 0)
                let size = socklen_t(MemoryLayout<timeval>.size)
                setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &patience, size)
                var room = [UInt8](repeating: 0, count: 4096)
                let hasRequest = read(client, &room, room.count) > 0
                then()
                done.resume(returning: hasRequest && read(client, &room, room.count) == 0)
                close(client)
            }
        }
    }

    /// Answers one request with `head`, and then sends without a pause for as long as `goesOn`.
    func answer(_ head: String, floodingWhile goesOn: @escaping @Sendable () -> Bool) {
        signal(SIGPIPE, SIG_IGN)
        Thread.detachNewThread { [self] in
            let client = accept(listener, nil, nil)
            var room = [UInt8](repeating: 0, count: 65536)
            _ = read(client, &room, room.count)
            _ = write(client, head, head.utf8.count)
            while goesOn(), write(client, room, room.count) > 0 {}
            close(client)
        }
    }
}
