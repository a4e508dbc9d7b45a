import Foundation

/// The root of a system, or a sub-authority: it issues keys to its children, and revokes them.
///
/// Its state is as secret as its private key. Where a call takes a name, that is one name, or the
/// whole path of a direct child. A `progress` closure gets the steps done and the steps in all, on
/// the caller's thread, and returns whether to go on; it must not call an authority.
public final class Authority: Sendable, CustomStringConvertible {
    let native: NativeAuthority

    init(_ make: () throws -> NativeAuthority) throws { native = try bridged(make) }

    /// Makes a new system, and returns its root. A setting left nil takes the library's default.
    ///
    /// `scheme` is `tree`, `history-free` or `history-preserving`. `capacity` is how many keys each
    /// authority can issue before it must ``grow()``. `path` is a new database file; without one,
    /// the authority is held in memory.
    ///
    /// `history-preserving` is stateful: a copy or an old backup that publishes a period again can
    /// open that period to anyone. Prefer `history-free`.
    public static func setup(
        _ scheme: String, backend: String? = nil, capacity: UInt64? = nil, maxDepth: Int? = nil,
        periodSeconds: UInt64? = nil, caseSensitive: Bool = false, path: URL? = nil,
        progress: ((_ done: UInt64, _ total: UInt64) -> Bool)? = nil
    ) throws -> Authority {
        try setup(
            scheme, backend: backend, capacity: capacity, maxDepth: maxDepth,
            periodSeconds: periodSeconds, caseSensitive: caseSensitive, grow: false, path: path,
            progress: progress)
    }

    /// The same, with further choices. `quorum: (2, 3)` shares the evaluator's key among 3 members,
    /// of whom any 2 serve a derivation. With `grow`, the root starts with ``grow()``. `passphrase`
    /// locks its database.
    public static func setup(
        _ scheme: String, backend: String? = nil, quorum: (threshold: Int, members: Int)? = nil,
        capacity: UInt64? = nil, maxDepth: Int? = nil, periodSeconds: UInt64? = nil,
        caseSensitive: Bool = false, grow: Bool = false, path: URL? = nil,
        passphrase: String? = nil, progress: ((_ done: UInt64, _ total: UInt64) -> Bool)? = nil
    ) throws -> Authority {
        let sharing = quorum.map { NativeSharing(threshold: Int64($0), members: Int64($1)) }
        let choices = NativeSetup(
            scheme: scheme, backend: backend, quorum: sharing, capacity: capacity,
            maxDepth: maxDepth.map(Int64.init), periodSeconds: periodSeconds,
            caseSensitive: caseSensitive, grow: grow, path: try path.map(filePath),
            passphrase: passphrase)
        return try Authority { try .setup(choices, progress.map(ProgressAdapter.init)) }
    }

    /// Makes the holder of `key` a sub-authority. Each call makes a new instance, whose updates
    /// serve only the keys that it issued: create it once, and keep it.
    public static func create(
        params: PublicParams, key: PrivateKey, path: URL? = nil
    ) throws -> Authority {
        try create(params: params, key: key, grow: false, path: path)
    }

    /// The same. With `grow`, it starts with ``grow()``.
    public static func create(
        params: PublicParams, key: PrivateKey, grow: Bool, path: URL? = nil
    ) throws -> Authority {
        try Authority { try .create(params.native, key.native, grow, path.map(filePath), nil) }
    }

    /// Opens an authority's database file.
    public static func open(_ path: URL) throws -> Authority {
        try Authority { try .openPath(filePath(path), nil) }
    }

    /// Imports an export, binary or armored, into memory or into a new file at `path`.
    public static func fromBytes(_ data: Data, path: URL? = nil) throws -> Authority {
        try Authority { try .fromBytes(lend(data), path.map(filePath), nil) }
    }

    /// Exports everything, with its secrets in the clear.
    public func toBytes() throws -> Data { try bridged(native.toBytes).data }
    /// The text form of ``toBytes()``. A string cannot be wiped.
    public func toArmor() throws -> String { try bridged(native.toArmor).text }

    /// Copies the authority into a new database file, even while it is in use.
    ///
    /// The copy is as secret as the authority. In `history-preserving` it is marked, and publishes
    /// nothing until it is resumed.
    public func backup(to path: URL) throws { try bridged { try native.backup(filePath(path)) } }

    /// The system's full parameters.
    public var params: PublicParams { PublicParams(native: native.params()) }
    /// Its identity. The root's is empty.
    public var identity: String { native.identity() }
    /// The instance that its keys and updates name.
    public var authorityId: String { native.authorityId() }
    /// Its database file, or nil if it is held in memory.
    public var path: URL? { native.path().map { URL(fileURLWithPath: $0) } }

    public var description: String { "Authority(identity: \(identity), suite: \(params.suite))" }

    /// The evaluator's key. Only the root of an `assisted` system has one.
    public func evaluatorKey() -> EvaluatorKey? { native.evaluatorKey().map(EvaluatorKey.init) }

    /// Each member's share, in order. Only the root of a system with a quorum has any.
    public func evaluatorShares() -> [EvaluatorKey] {
        native.evaluatorShares().map(EvaluatorKey.init)
    }

    /// Enrols a child, and returns its private key. A revoked name gets a new index, with no
    /// end: a ``RhibeWarning`` says so if its revocation was still to come.
    public func issue(_ name: String) throws -> PrivateKey {
        PrivateKey(native: try bridged { try native.issue(name, nil) })
    }

    /// Enrols all of `names` or none, and returns their keys in order.
    public func issueMany(
        _ names: [String], progress: ((_ done: UInt64, _ total: UInt64) -> Bool)? = nil
    ) throws -> [PrivateKey] {
        try bridged { try native.issueMany(names, progress.map(ProgressAdapter.init)) }
            .map(PrivateKey.init)
    }

    /// A fresh key for a live child, for when the first never arrived. The first keeps working.
    public func reissue(_ name: String) throws -> PrivateKey {
        PrivateKey(native: try bridged { try native.reissue(name, nil) })
    }

    /// Revokes a child from `period` on, or from the current one.
    ///
    /// Returns the periods from then on that the child can still read, since they were published
    /// first. A period that is plainly a Unix time is refused.
    public func revoke(_ name: String, period: UInt64? = nil) throws -> [UInt64] {
        try revokeMany([name], period: period)
    }

    /// Revokes all of `names`, or none if one is unknown.
    public func revokeMany(_ names: [String], period: UInt64? = nil) throws -> [UInt64] {
        try bridged { try native.revokeMany(names, period) }
    }

    /// Every enrolment, revoked ones included, by index.
    public func children() throws -> [Child] { try bridged(native.children).map(Child.init) }

    /// The update for `period`, which leaves out every child revoked by then. A sub-authority
    /// passes its parent's update for the same period, and the evaluator where the suite has one.
    /// In `history-preserving`, a period keeps the revoked set of its first update.
    /// An authority with several shards refuses: see `updates`.
    public func update(
        period: UInt64, parent: UpdateKey? = nil, evaluator: (any Evaluator)? = nil
    ) throws -> UpdateKey {
        if let quorum = evaluator as? Quorum {
            let task = native.beginUpdates(period, parent?.native, quorum.native, false)
            return try quorum.block(task, \.updates)[0]
        }
        return try asking(evaluator) {
            UpdateKey(native: try native.update(period, parent?.native, $0))
        }
    }

    /// The same, with a closure that answers the evaluator request.
    public func update(
        period: UInt64, parent: UpdateKey? = nil, evaluator: @escaping (Data) throws -> Data
    ) throws -> UpdateKey {
        try update(period: period, parent: parent, evaluator: ClosureEvaluator(closure: evaluator))
    }

    /// `update` for each shard, in order. It asks the evaluator once. A key is served by the update
    /// with its `authorityId`, and `parent` is the one that serves this authority's key.
    public func updates(
        period: UInt64, parent: UpdateKey? = nil, evaluator: (any Evaluator)? = nil
    ) throws -> [UpdateKey] {
        if let quorum = evaluator as? Quorum {
            let task = native.beginUpdates(period, parent?.native, quorum.native, true)
            return try quorum.block(task, \.updates)
        }
        return try asking(evaluator) {
            try native.updates(period, parent?.native, $0).map(UpdateKey.init)
        }
    }

    /// The same, with a closure that answers the evaluator request.
    public func updates(
        period: UInt64, parent: UpdateKey? = nil, evaluator: @escaping (Data) throws -> Data
    ) throws -> [UpdateKey] {
        try updates(period: period, parent: parent, evaluator: ClosureEvaluator(closure: evaluator))
    }

    /// Lets the authority open another shard whenever it is full, for good. A shard has as many
    /// indexes as the system's capacity, and an update of its own: see `updates`.
    public func grow() throws { try bridged(native.grow) }
    /// Whether it opens another shard when it is full.
    public func grows() throws -> Bool { try bridged(native.grows) }
    /// How many shards it has, and so how many updates a period takes.
    public func shardCount() throws -> UInt64 { try bridged(native.shardCount) }
}

/// One enrolment. A name has one for each holder, and another when it is enrolled again.
public struct Child: Sendable, Hashable, CustomStringConvertible {
    let native: NativeChild

    /// The last name, as text that `issue` and `revoke` take back.
    public var name: String { native.name }
    /// The whole path.
    public var identity: String { native.identity }
    /// Its place at its authority, from 1.
    public var index: UInt64 { native.index }
    /// The first period in which it is revoked, if any.
    public var revokedFrom: UInt64? { native.revokedFrom }
    /// `person` or `person/device`. It is the name itself, unless another was given.
    public var holder: String { native.holder }

    public var description: String {
        let revoked = revokedFrom.map { ", revokedFrom: \($0)" } ?? ""
        return "Child(identity: \(identity), index: \(index)\(revoked))"
    }
}
