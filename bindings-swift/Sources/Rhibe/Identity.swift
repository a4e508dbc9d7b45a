/// An identity is a string such as `eng/alice`, with `\/` for a slash inside a name.
public enum Identity {
    /// The identity made of `names`, which may hold slashes.
    public static func fromNames(_ names: [String]) throws -> String {
        try bridged { try nativeIdentity(names) }
    }

    /// The names in `identity`, from the top down.
    public static func names(_ identity: String) throws -> [String] {
        try bridged { try nativeNames(identity) }
    }
}
