# JNA binds native methods, structure fields and callbacks by name, and reads the order of a
# structure's fields from an annotation.
-keepattributes RuntimeVisibleAnnotations
-keep class com.sun.jna.** { *; }
-keep class rhibe.bridge.** extends com.sun.jna.Structure { *; }
-keep class rhibe.bridge.** implements com.sun.jna.Callback { *; }
-keep class rhibe.bridge.*UniffiLib { native <methods>; }

# JNA mentions AWT, which Android lacks.
-dontwarn java.awt.**

# A program that never suspends may leave the coroutines library out.
-dontwarn rhibe.SuspendingKt*

# That library updates fields by name, and mentions classes that only some platforms have. ProGuard's optimiser breaks it.
-keepclassmembers class kotlinx.coroutines.**, kotlin.coroutines.SafeContinuation { volatile <fields>; }
-keep,allowshrinking,allowobfuscation class kotlinx.coroutines.** { *; }
-dontwarn kotlinx.coroutines.**
