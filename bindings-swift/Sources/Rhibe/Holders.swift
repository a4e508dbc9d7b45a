// A holder is a person, or `person/device`. Each holder of a name has a key of its own.

extension Authority {
    /// ``issue(_:)`` to one of several holders. Senders write to the name, and any holder can read
    /// its past mail, sign as it, and read all below it.
    public func issue(_ name: String, holder: String) throws -> PrivateKey {
        PrivateKey(native: try bridged { try native.issue(name, holder) })
    }

    /// ``reissue(_:)``, for one of several holders.
    public func reissue(_ name: String, holder: String) throws -> PrivateKey {
        PrivateKey(native: try bridged { try native.reissue(name, holder) })
    }

    /// ``revoke(_:period:)`` for one holder's keys of the name. The others read on with theirs.
    public func revoke(_ name: String, holder: String, period: UInt64? = nil) throws -> [UInt64] {
        try bridged { try native.revokeFor(name, holder, period) }
    }

    /// ``revoke(_:period:)`` for every name on a lost device, or on all the devices of a leaver.
    /// That device is granted nothing again, and that person nothing until ``admit(_:)``.
    public func revokeHolder(_ holder: String, period: UInt64? = nil) throws -> [UInt64] {
        try bridged { try native.revokeFor(nil, holder, period) }
    }

    /// Takes back the last revocation of `name`, for all its holders or for one. It refuses if any
    /// period from that revocation on is published.
    public func unrevoke(_ name: String, holder: String? = nil) throws {
        try bridged { try native.unrevoke(name, holder) }
    }

    /// ``unrevoke(_:holder:)`` for every name of a holder's that the last revocation covered.
    public func unrevokeHolder(_ holder: String) throws {
        try bridged { try native.unrevokeHolder(holder) }
    }

    /// Seals to a device the key of `person`'s own name, and those of her groups on the roster.
    /// **First check the request's code with her.** Granting again gives the same keys, and those of
    /// groups that she has joined since.
    public func grant(_ request: DeviceRequest, to person: String) throws -> Grant {
        Grant(native: try bridged { try native.grant(request.native, person) })
    }

    /// Lets a person be granted again who was revoked, and returns the names that she was held back
    /// from. **She can then read her name's past mail.** It revives no key and no device.
    @discardableResult
    public func admit(_ person: String) throws -> [String] {
        try bridged { try native.admit(person) }
    }
}
