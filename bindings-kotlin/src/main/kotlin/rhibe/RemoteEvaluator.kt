package rhibe

import rhibe.bridge.NativeService
import rhibe.bridge.NativeStep

/**
 * A client of `rhibe serve`. In a coroutine, give it to `deriveAsking`, `updateAsking` or `updatesAsking`.
 *
 * @param url it may end with `/v1/evaluate`, and may hold `USER:PASSWORD@`. Nothing is contacted yet.
 */
class RemoteEvaluator
    @JvmOverloads
    constructor(
        url: String,
        transport: BoardTransport = UrlConnectionTransport(),
    ) : Evaluator {
        private val native: NativeService = bridged { NativeService.at(url.checked()) }
        private val network: Network = Network(transport)

        /** Its URL, without any password. */
        val url: String = native.url()

        /** Sends one request, and blocks until the reply. */
        override fun evaluate(request: ByteArray): ByteArray =
            Call(network, { lending(request, native::beginEvaluate) }) { (it as NativeStep.Reply).reply }.block()

        override fun toString(): String = "RemoteEvaluator(url=$url)"
    }
