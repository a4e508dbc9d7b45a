package rhibe

import java.lang.reflect.Modifier
import java.util.jar.JarFile
import kotlin.reflect.KCallable
import kotlin.reflect.KClass
import kotlin.reflect.KFunction
import kotlin.reflect.KMutableProperty
import kotlin.reflect.KVisibility
import kotlin.reflect.full.declaredMembers
import kotlin.reflect.full.valueParameters
import kotlin.reflect.jvm.kotlinFunction

/** Prints all that Kotlin code can see in a jar, parameter names and defaults included, and what is there for Java. */
fun main(arguments: Array<String>) {
    for (type in classesIn(arguments[0])) {
        when (type.getAnnotation(Metadata::class.java)?.kind) {
            1 -> if (isVisible(type)) show(type.kotlin)
            2 -> showFile(type)
        }
    }
}

internal fun classesIn(jar: String): List<Class<*>> =
    JarFile(jar).entries().toList().map { it.name }.filter { it.endsWith(".class") }.sorted().map {
        Class.forName(it.removeSuffix(".class").replace('/', '.'), false, Info::class.java.classLoader)
    }

internal fun isVisible(type: Class<*>): Boolean =
    type.canonicalName != null &&
        type.kotlin.visibility == KVisibility.PUBLIC &&
        type.enclosingClass?.let(::isVisible) != false

private fun show(type: KClass<*>) {
    val modifiers = mapOf("open " to type.isOpen, "fun " to type.isFun).filterValues { it }.keys.joinToString("")
    val word = if (type.java.isInterface) "interface" else "class"
    println("$modifiers$word ${type.qualifiedName} : ${type.supertypes.joinToString()}")
    val members = (type.constructors + type.declaredMembers).filter { it.visibility == KVisibility.PUBLIC }
    members.map(::signature).sorted().forEach { println("    $it") }
}

/** Reflection cannot list top-level properties, so those are found by their getters. */
private fun showFile(type: Class<*>) {
    val methods = type.declaredMethods.filter { Modifier.isPublic(it.modifiers) && !it.isSynthetic }
    methods
        .mapNotNull { method ->
            val function = method.kotlinFunction ?: return@mapNotNull "getter ${method.name}: ${method.returnType.name}"
            function.takeIf { it.visibility == KVisibility.PUBLIC }?.let(::signature)
        }.sorted()
        .forEach { println("${type.name}: $it") }
}

private fun signature(member: KCallable<*>): String {
    val parameters = member.valueParameters.map { "${it.name}: ${it.type}" + if (it.isOptional) " = ..." else "" }
    return when (member) {
        is KFunction -> "fun ${member.name}(${parameters.joinToString()}): ${member.returnType}"
        is KMutableProperty -> "var ${member.name}: ${member.returnType}"
        else -> "val ${member.name}: ${member.returnType}"
    }.replace(Regex("""kotlin\.(collections\.)?|rhibe\."""), "")
}
