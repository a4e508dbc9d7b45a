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
        private val driver: Driver = Driver(transport)

        /** Its URL, without any password. */
        val url: String = native.url()

        /** Sends one request, and blocks until the reply. */
        override fun evaluate(request: ByteArray): ByteArray =
            (driver.run(lending(request, native::beginEvaluate)) as NativeStep.Reply).reply

        override fun toString(): String = "RemoteEvaluator(url=$url)"
    }
