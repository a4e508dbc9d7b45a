package rhibe

import rhibe.bridge.NativeExternal
import rhibe.bridge.NativeStep
import rhibe.bridge.NativeTask

/**
 * The members of a system's quorum, in any order. It goes wherever an [Evaluator] does.
 *
 * It asks them one after another, and only as many as it needs. One that fails or lies is passed over, and for the
 * next minute is asked last. Threads may share it.
 *
 * @param members from 1 to 16 evaluators.
 */
class Quorum(
    members: Iterable<Evaluator>,
) : Evaluator {
    internal val members: List<Evaluator> = members.toList()
    internal val native: NativeExternal = bridged { NativeExternal.of(this.members.size.toUInt()) }

    /** What each member is blamed for at present. A lie is a [VerificationException]. It is a hint, and no proof. */
    val faults: List<RhibeException?> get() = native.faults().map { it.problem?.toPublic() }

    /**
     * A whole reply, which only [Derivation.finish] can check. To have a liar passed over, give the quorum itself to
     * the call.
     */
    override fun evaluate(request: ByteArray): ByteArray =
        block<NativeStep.Reply> { lending(request, native::beginEvaluate) }.reply

    override fun toString(): String = "Quorum(members=${members.size})"

    /** Does on this thread what a task asks of the members, and gives its last step. */
    internal inline fun <reified S : NativeStep> block(noinline begin: () -> NativeTask): S =
        Call(Network(UrlConnectionTransport(), this), begin) { it as S }.block()
}
