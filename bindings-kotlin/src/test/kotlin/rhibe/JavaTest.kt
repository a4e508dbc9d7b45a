package rhibe

import java.io.File
import java.lang.reflect.Method
import java.lang.reflect.Modifier
import java.time.Instant
import kotlin.reflect.KCallable
import kotlin.reflect.KFunction
import kotlin.reflect.KVisibility
import kotlin.reflect.full.declaredMembers
import kotlin.reflect.full.valueParameters
import kotlin.test.Test
import kotlin.test.assertContains
import kotlin.test.assertEquals
import kotlin.test.assertTrue

/** Plain Java can call everything. Reflection stands in for it, since Kotlin cannot see those members. */
class JavaTest {
    private fun isPlain(method: Method): Boolean =
        !method.isSynthetic && '-' !in method.name && "kotlin." !in method.toGenericString()

    /** Its own name, a getter's, or its blocking twin's. */
    private fun names(member: KCallable<*>): List<String> =
        member.name
            .removeSuffix("ForJava")
            .removeSuffix("Asking")
            .let {
                listOf(it, "${it}Blocking", "get${it.replaceFirstChar(Char::uppercase)}")
            }

    @Test fun `each public member has a form with no type of Kotlin's`() {
        val jar =
            File(
                Info::class.java.protectionDomain.codeSource.location
                    .toURI(),
            )
        val types = classesIn(jar.path).filter { it.getAnnotation(Metadata::class.java)?.kind == 1 && isVisible(it) }
        assertContains(types, Authority.Companion::class.java)
        val lacking =
            types.flatMap { type ->
                val isCompanion = type.kotlin.isCompanion
                val methods = (if (isCompanion) type.enclosingClass else type).methods.filter(::isPlain)
                type.kotlin.declaredMembers.filter { it.visibility == KVisibility.PUBLIC }.filter { member ->
                    // These two take their options as one object.
                    val count = if (member.name in listOf("setup", "publish")) 2 else member.valueParameters.size
                    methods.none {
                        it.name in names(member) && it.parameterCount == count &&
                            Modifier.isStatic(it.modifiers) == isCompanion
                    }
                }
            }
        assertEquals(emptyList(), lacking.map { "$it" })
        assertTrue(types.flatMap { it.kotlin.declaredMembers }.any { it is KFunction && it.isSuspend })
    }

    private fun Any.call(
        name: String,
        vararg arguments: Any,
    ): Any? =
        javaClass.methods
            .filter { isPlain(it) && it.name == name && it.parameterCount == arguments.size }
            .single { it.parameterTypes.zip(arguments).all { (type, value) -> type.kotlin.isInstance(value) } }
            .invoke(this, *arguments)

    @Test fun `a period is a long or an instant, and is never negative`() {
        val root = Authority.setup("tree", periodSeconds = 3600u)
        root.issueMany(listOf("alice", "bob"))
        val time = Instant.parse("2026-01-01T05:30:00Z")
        val period = time.epochSecond / 3600
        assertEquals(period, root.params.call("periodAt", time))
        assertEquals(
            period,
            inspect(root.params.call("encrypt", "alice", time, ByteArray(1)) as ByteArray).call("getPeriod"),
        )
        assertEquals(period, root.call("update", period)!!.call("getPeriod"))
        assertEquals(listOf(period), root.call("revoke", "alice", time))
        assertEquals(listOf(period, null), root.children().map { it.call("getRevokedFrom") })
        assertTrue(runCatching { root.call("revoke", "bob", -1L) }.exceptionOrNull()?.cause is InvalidInputException)
    }
}
