/// A call may not have done what was meant.
public struct RhibeWarning: Sendable, Hashable, CustomStringConvertible {
    /// Its class, such as `end-date`.
    public let kind: String
    /// Whom and which period it is about. It holds no secret.
    public let message: String

    public var description: String { message }

    /// Sends the whole process's warnings to `handler`. Until then they go to standard error, except
    /// for `already-published`, whose periods `revoke` returns.
    ///
    /// It runs on the thread of the call that warns, and must not call an ``Authority``.
    public static func setHandler(_ handler: @escaping @Sendable (RhibeWarning) -> Void) {
        nativeSetWarningHandler(WarningAdapter(handler))
    }
}

private final class WarningAdapter: NativeWarningHandler {
    private let closure: @Sendable (RhibeWarning) -> Void

    init(_ closure: @escaping @Sendable (RhibeWarning) -> Void) { self.closure = closure }

    func warn(_ kind: String, _ message: String) {
        closure(RhibeWarning(kind: kind, message: message))
    }
}
