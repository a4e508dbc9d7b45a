package rhibe

import rhibe.bridge.NativeAuthority
import rhibe.bridge.NativeSetup
import rhibe.bridge.NativeSharing
import rhibe.bridge.NativeStep
import java.io.File
import java.time.Instant
import kotlin.time.Duration
import kotlin.time.DurationUnit

/**
 * The root of a system, or a sub-authority: it issues keys to its children, and revokes them.
 *
 * Its state is as secret as its private key. Threads may share it. Where a call takes a name, that
 * is one name, or the whole path of a direct child.
 */
class Authority private constructor(
    native: NativeAuthority,
) : AutoCloseable {
    private val handle: Handle<NativeAuthority> = Handle(native, "authority")

    /** The system's full parameters. */
    val params: PublicParams = PublicParams(native.params())

    /** Its identity. The root's is empty. */
    val identity: String = native.identity()

    /** The instance that its keys and updates name. */
    val authorityId: String = native.authorityId()

    /** Its database file, or null if it is held in memory. */
    val path: File? = native.path()?.let(::File)

    /** Exports everything, with its secrets in the clear: fill it with zeros when you are done. */
    fun toBytes(): ByteArray = handle.borrow { it.toBytes().take() }

    /** The text form of [toBytes]. A string cannot be wiped. */
    fun toArmor(): String = handle.borrow { it.toArmor().takeText() }

    /** [toArmor], under a passphrase. The authority itself does not change. */
    fun lock(passphrase: String): String = handle.borrow { it.lock(passphrase.checked()).takeText() }

    /**
     * Sets, changes or with null removes the passphrase of its database, in one transaction. Later backups have it too.
     * Earlier copies, and whoever has the authority open, keep what they have. A lost passphrase cannot be recovered.
     */
    fun setPassphrase(passphrase: String?): Unit = handle.borrow { it.setPassphrase(passphrase?.checked()) }

    /** Whether its database has a passphrase. */
    fun isLocked(): Boolean = handle.borrow { it.isLocked() }

    /**
     * Copies the authority into a new database file, even while it is in use. The copy is as secret as the authority.
     * In `history-preserving` it is marked, and publishes nothing until it is resumed.
     */
    fun backup(path: File): Unit = handle.borrow { it.backup(path.text()) }

    /** The evaluator's key. Only the root of an `assisted` system has one. */
    fun evaluatorKey(): EvaluatorKey? = handle.borrow { it.evaluatorKey() }?.let(::EvaluatorKey)

    /** Each member's share, in order. Only the root of a system with a quorum has any. */
    fun evaluatorShares(): List<EvaluatorKey> = handle.borrow { it.evaluatorShares() }.map(::EvaluatorKey)

    /**
     * Enrols a child, and returns its private key. A revoked name gets a new index, with no end: a
     * [RhibeWarning] says so if its revocation was still to come.
     */
    fun issue(name: String): PrivateKey = PrivateKey(handle.borrow { it.issue(name.checked(), null) })

    /**
     * [issue] to one of several holders: a member of a team, or `person/device`. Any holder can read the name's past
     * mail, sign as it, and read all below it.
     */
    fun issue(
        name: String,
        holder: String,
    ): PrivateKey = PrivateKey(handle.borrow { it.issue(name.checked(), holder.checked()) })

    /** Enrols all of [names] or none, and returns their keys in order. */
    @JvmOverloads
    fun issueMany(
        names: Iterable<String>,
        progress: Progress? = null,
    ): List<PrivateKey> =
        Callbacks.during { callbacks ->
            handle.borrow { it.issueMany(names.checked(), callbacks.of(progress)) }.map(::PrivateKey)
        }

    /** A fresh key for a live child, for when the first never arrived. The first keeps working. */
    fun reissue(name: String): PrivateKey = PrivateKey(handle.borrow { it.reissue(name.checked(), null) })

    /** [reissue], for one of several holders. */
    fun reissue(
        name: String,
        holder: String,
    ): PrivateKey = PrivateKey(handle.borrow { it.reissue(name.checked(), holder.checked()) })

    /**
     * Revokes a child from [period] on, or from the current one. A period that is plainly a Unix time
     * is refused.
     *
     * @return the periods from then on that the child can still read, since they were published first.
     */
    fun revoke(
        name: String,
        period: ULong? = null,
    ): List<ULong> = revokeMany(listOf(name), period)

    /** [revoke] for all of [names], or none if one is unknown. */
    fun revokeMany(
        names: Iterable<String>,
        period: ULong? = null,
    ): List<ULong> = handle.borrow { it.revokeMany(names.checked(), period) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revoke")
    fun revokeForJava(name: String): List<Long> = revoke(name).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revoke")
    fun revokeForJava(
        name: String,
        period: Long,
    ): List<Long> = revoke(name, period.unsigned()).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revoke")
    @NeedsJavaTime
    fun revokeForJava(
        name: String,
        from: Instant,
    ): List<Long> = revoke(name, params.periodAt(from)).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revokeMany")
    fun revokeManyForJava(names: Iterable<String>): List<Long> = revokeMany(names).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revokeMany")
    fun revokeManyForJava(
        names: Iterable<String>,
        period: Long,
    ): List<Long> = revokeMany(names, period.unsigned()).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revokeMany")
    @NeedsJavaTime
    fun revokeManyForJava(
        names: Iterable<String>,
        from: Instant,
    ): List<Long> = revokeMany(names, params.periodAt(from)).signed()

    /** [revoke] for one holder's keys of the name. The others read on with theirs. */
    fun revoke(
        name: String,
        holder: String,
        period: ULong? = null,
    ): List<ULong> = handle.borrow { it.revokeFor(name.checked(), holder.checked(), period) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revoke")
    fun revokeForJava(
        name: String,
        holder: String,
    ): List<Long> = revoke(name, holder).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revoke")
    fun revokeForJava(
        name: String,
        holder: String,
        period: Long,
    ): List<Long> = revoke(name, holder, period.unsigned()).signed()

    /**
     * [revoke] for every name on a lost device, or on all the devices of a leaver. That device is granted nothing
     * again, and that person nothing until [admit].
     */
    fun revokeHolder(
        holder: String,
        period: ULong? = null,
    ): List<ULong> = handle.borrow { it.revokeFor(null, holder.checked(), period) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revokeHolder")
    fun revokeHolderForJava(holder: String): List<Long> = revokeHolder(holder).signed()

    @SinceKotlin(JAVA_ONLY)
    @JvmName("revokeHolder")
    fun revokeHolderForJava(
        holder: String,
        period: Long,
    ): List<Long> = revokeHolder(holder, period.unsigned()).signed()

    /**
     * Takes back the last revocation of [name], for all its holders or for one. It refuses if any period from that
     * revocation on is published.
     */
    @JvmOverloads
    fun unrevoke(
        name: String,
        holder: String? = null,
    ): Unit = handle.borrow { it.unrevoke(name.checked(), holder?.checked()) }

    /** [unrevoke] for every name of a holder's that the last revocation covered. */
    fun unrevokeHolder(holder: String): Unit = handle.borrow { it.unrevokeHolder(holder.checked()) }

    /**
     * Seals to a device the key of [person]'s own name, and those of her groups on the roster. **First check the
     * request's code with her.** Granting again gives the same keys, and those of groups that she has joined since.
     */
    fun grant(
        request: DeviceRequest,
        person: String,
    ): Grant = Grant(handle.borrow { it.grant(request.native, person.checked()) })

    /**
     * Lets a person be granted again who was revoked, and returns the names that she was held back from. **She can then
     * read her name's past mail.** It revives no key and no device.
     */
    fun admit(person: String): List<String> = handle.borrow { it.admit(person.checked()) }

    /** Every enrolment, revoked ones included, by index. */
    fun children(): List<Child> = handle.borrow { it.children() }.map(::Child)

    /**
     * The update for [period], which leaves out every child revoked by then. A sub-authority passes
     * its parent's update for the same period, and the evaluator where the suite has one.
     * In `history-preserving`, a period keeps the revoked set of its first update.
     * An authority with several shards refuses: see [updates].
     */
    fun update(
        period: ULong,
        parent: UpdateKey? = null,
        evaluator: Evaluator? = null,
    ): UpdateKey {
        if (evaluator is Quorum) return updatesThrough(evaluator, period, parent, all = false).single()
        return Callbacks.during { callbacks ->
            UpdateKey(handle.borrow { it.update(period, parent?.native, callbacks.of(evaluator)) })
        }
    }

    private fun updatesThrough(
        quorum: Quorum,
        period: ULong,
        parent: UpdateKey?,
        all: Boolean,
    ): List<UpdateKey> {
        val begin = { handle.borrow { it.beginUpdates(period, parent?.native, quorum.native, all) } }
        return quorum.block<NativeStep.Updates>(begin).updates.map(::UpdateKey)
    }

    /** The same, on a background thread, for an evaluator on the network. */
    @JvmSynthetic
    suspend fun updateAsking(
        period: ULong,
        parent: UpdateKey?,
        evaluator: Evaluator?,
    ): UpdateKey = suspending { update(period, parent, evaluator) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("update")
    @JvmOverloads
    fun updateForJava(
        period: Long,
        parent: UpdateKey? = null,
        evaluator: Evaluator? = null,
    ): UpdateKey = update(period.unsigned(), parent, evaluator)

    /**
     * [update] for each shard, in order. It asks the evaluator once. A key is served by the update with its
     * `authorityId`, and [parent] is the one that serves this authority's key.
     */
    fun updates(
        period: ULong,
        parent: UpdateKey? = null,
        evaluator: Evaluator? = null,
    ): List<UpdateKey> {
        if (evaluator is Quorum) return updatesThrough(evaluator, period, parent, all = true)
        return Callbacks.during { callbacks ->
            handle.borrow { it.updates(period, parent?.native, callbacks.of(evaluator)) }.map(::UpdateKey)
        }
    }

    /** The same, on a background thread, for an evaluator on the network. */
    @JvmSynthetic
    suspend fun updatesAsking(
        period: ULong,
        parent: UpdateKey?,
        evaluator: Evaluator?,
    ): List<UpdateKey> = suspending { updates(period, parent, evaluator) }

    @SinceKotlin(JAVA_ONLY)
    @JvmName("updates")
    @JvmOverloads
    fun updatesForJava(
        period: Long,
        parent: UpdateKey? = null,
        evaluator: Evaluator? = null,
    ): List<UpdateKey> = updates(period.unsigned(), parent, evaluator)

    /**
     * Writes the updates that a board's folder lacks, and returns their periods. Call it every few minutes: it does
     * nothing when nothing is due. **A published period cannot be taken back.**
     *
     * @param evaluators URLs. The root's become the board's list, and a sub-authority asks them.
     * @param evaluator what a sub-authority asks, in place of any URL.
     * @param source where a sub-authority reads its parent's updates, if not in [folder].
     * @param transport what reaches the source and the evaluators, in place of the source's own.
     * @param since starts from this period, and vouches for the clock.
     * @param ahead writes the next period if it starts within this time.
     * @param wait how long a sub-authority waits for its parent's update.
     * @param resume lets a restored authority go on, once its repairs are made. Pass it once.
     * @param adopt updates that this authority made earlier, to put on the board as they are.
     */
    @JvmSynthetic
    suspend fun publish(
        folder: File,
        evaluators: Iterable<String>? = null,
        evaluator: Evaluator? = null,
        source: Board? = null,
        transport: BoardTransport? = null,
        since: ULong? = null,
        ahead: Duration? = null,
        wait: Duration = Duration.ZERO,
        resume: Boolean = false,
        adopt: Iterable<UpdateKey> = emptyList(),
    ): List<ULong> {
        val choices =
            Publishing(
                evaluators?.toList(),
                evaluator,
                source,
                transport,
                since,
                ahead?.toDouble(DurationUnit.SECONDS),
                wait.toDouble(DurationUnit.SECONDS),
                resume,
                adopt.toList(),
            )
        return choices.publish(handle, folder).await()
    }

    /** The same, with [options], which also have [PublishOptions.skip]. */
    @JvmSynthetic
    suspend fun publish(
        folder: File,
        options: PublishOptions,
    ): List<ULong> = options.choices.publish(handle, folder).await()

    /** [publish], on this thread. It throws [CancelledException] if the thread is interrupted. */
    @JvmOverloads
    fun publishBlocking(
        folder: File,
        options: PublishOptions = PublishOptions(),
    ): List<Long> =
        options.choices
            .publish(handle, folder)
            .block()
            .signed()

    /**
     * Lets the authority open another shard whenever it is full, for good. A shard has as many indexes as the
     * system's capacity, and an update of its own: see [updates].
     */
    fun grow(): Unit = handle.borrow { it.grow() }

    /** Whether it opens another shard when it is full. */
    fun grows(): Boolean = handle.borrow { it.grows() }

    /** How many shards it has, and so how many updates a period takes. */
    @JvmName("shardCount")
    fun shardCount(): ULong = handle.borrow { it.shardCount() }

    /** Closes its file and lets go of its secrets now, and not at some later garbage collection. */
    override fun close(): Unit = handle.close()

    override fun toString(): String = "Authority(identity=$identity, suite=${params.suite}, path=$path)"

    companion object {
        /**
         * Makes a new system, and returns its root. A setting left null takes the library's default.
         *
         * @param scheme `tree`, `history-free` or `history-preserving`. The last is stateful: a copy or an old
         *   backup that publishes a period again can open that period to anyone. Prefer `history-free`.
         * @param capacity how many keys each authority can issue before it must [grow].
         * @param path a new database file. Without one, the authority is held in memory.
         */
        fun setup(
            scheme: String,
            backend: String? = null,
            capacity: ULong? = null,
            maxDepth: Int? = null,
            periodSeconds: ULong? = null,
            caseSensitive: Boolean = false,
            path: File? = null,
            progress: Progress? = null,
        ): Authority =
            setup(scheme, false, backend, capacity, maxDepth, periodSeconds, caseSensitive, path, null, null, progress)

        /**
         * The same, with further choices. With [grow], the root starts with [Authority.grow]. [passphrase] locks its
         * database. `quorum = 2 to 3` shares the evaluator's key among 3 members, of whom any 2 serve a derivation.
         */
        fun setup(
            scheme: String,
            grow: Boolean = false,
            backend: String? = null,
            capacity: ULong? = null,
            maxDepth: Int? = null,
            periodSeconds: ULong? = null,
            caseSensitive: Boolean = false,
            path: File? = null,
            passphrase: String? = null,
            quorum: Pair<Int, Int>? = null,
            progress: Progress? = null,
        ): Authority {
            val choices =
                NativeSetup(
                    scheme = scheme.checked(),
                    backend = backend?.checked(),
                    quorum = quorum?.let { NativeSharing(it.first.toLong(), it.second.toLong()) },
                    capacity = capacity,
                    maxDepth = maxDepth?.toLong(),
                    periodSeconds = periodSeconds,
                    caseSensitive = caseSensitive,
                    grow = grow,
                    path = path?.text(),
                    passphrase = passphrase?.checked(),
                )
            return Callbacks.during { Authority(NativeAuthority.setup(choices, it.of(progress))) }
        }

        @SinceKotlin(JAVA_ONLY)
        @JvmName("setup")
        @JvmStatic
        @JvmOverloads
        fun setupForJava(
            scheme: String,
            options: SetupOptions = SetupOptions(),
        ): Authority = options.setUp(scheme)

        /**
         * Makes the holder of [key] a sub-authority. Each call makes a new instance, whose updates
         * serve only the keys that it issued: create it once, and keep it.
         */
        @JvmStatic
        @JvmOverloads
        fun create(
            params: PublicParams,
            key: PrivateKey,
            path: File? = null,
        ): Authority = create(params, key, false, path)

        /** The same. With [grow], it starts with [Authority.grow]. */
        @JvmStatic
        @JvmOverloads
        fun create(
            params: PublicParams,
            key: PrivateKey,
            grow: Boolean,
            path: File? = null,
        ): Authority = created(params, key, grow, path, null)

        /** The same, in a database that has a passphrase from the start. */
        @JvmStatic
        @JvmOverloads
        fun create(
            params: PublicParams,
            key: PrivateKey,
            path: File,
            passphrase: String,
            grow: Boolean = false,
        ): Authority = created(params, key, grow, path, passphrase.checked())

        private fun created(
            params: PublicParams,
            key: PrivateKey,
            grow: Boolean,
            path: File?,
            passphrase: String?,
        ): Authority =
            Authority(key.handle.borrow { NativeAuthority.create(params.native, it, grow, path?.text(), passphrase) })

        /** Opens an authority's database file. */
        @JvmStatic
        fun open(path: File): Authority = Authority(bridged { NativeAuthority.openPath(path.text(), null) })

        /** Opens a database with a passphrase. One with none opens as it is. */
        @JvmStatic
        fun openLocked(
            path: File,
            passphrase: String,
        ): Authority = Authority(bridged { NativeAuthority.openPath(path.text(), passphrase.checked()) })

        /** Imports an export, binary or armored, into memory or into a new file at [path]. */
        @JvmStatic
        @JvmOverloads
        fun fromBytes(
            data: ByteArray,
            path: File? = null,
        ): Authority = Authority(lending(data) { NativeAuthority.fromBytes(it, path?.text(), null) })

        /** Imports an export, locked or not. The database at [path], and any backup, has the passphrase. */
        @JvmStatic
        @JvmOverloads
        fun fromLocked(
            data: ByteArray,
            passphrase: String,
            path: File? = null,
        ): Authority = Authority(lending(data) { NativeAuthority.fromBytes(it, path?.text(), passphrase.checked()) })
    }
}
