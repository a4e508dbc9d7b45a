package rhibe

import rhibe.bridge.NativeAuthority
import rhibe.bridge.NativePublishing
import rhibe.bridge.NativeStep
import java.io.File

/** The arguments of [Authority.publish]. */
internal data class Publishing(
    val evaluators: List<String>? = null,
    val evaluator: Evaluator? = null,
    val source: Board? = null,
    val transport: BoardTransport? = null,
    val since: ULong? = null,
    val aheadSeconds: Double? = null,
    val waitSeconds: Double = 0.0,
    val resume: Boolean = false,
    val adopt: List<UpdateKey> = emptyList(),
    val skip: ULong = 0u,
) {
    fun publish(
        authority: Handle<NativeAuthority>,
        folder: File,
    ): Call<List<ULong>> {
        val choices =
            NativePublishing(
                evaluators = evaluators?.checked(),
                evaluator = evaluator?.toNative(),
                source = source?.native,
                since = since,
                aheadSeconds = aheadSeconds,
                waitSeconds = waitSeconds,
                resume = resume,
                skip = skip,
                adopt = adopt.map { it.native },
            )
        val network = Network(transport ?: source?.transport ?: UrlConnectionTransport(), evaluator)
        return Call(network, { authority.borrow { it.beginPublish(folder.text(), choices) } }) {
            (it as NativeStep.Periods).periods
        }
    }
}
