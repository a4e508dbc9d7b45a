/// The version of this library.
public var version: String { nativeVersion() }
