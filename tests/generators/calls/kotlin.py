"""The code of runners/kotlin/Regular.kt."""

from calls.syntax import Call
from calls.writer import Writer
from names import camel, pascal

STATEMENTS = {
    "maker": "private fun make$Name(f: Fields): $Name {",
    "maker_end": "return $value\n}\n",
    "command": "private suspend fun call$Name(f: Fields) {",
    "command_end": "}\n",
    "table": "internal suspend fun regular(command: String, f: Fields) = when (command) {",
    "row": '"$command" -> call$Name(f)',
    "table_end": 'else -> error("unknown command $$command")\n}',
    "let": "val $variable = $value",
    "read": "val $variable = $value",
    "do": "$value",
    "open": "val $variable = f.hold(opened($file))",
    "keep": "$value.keep($file)",
    "say": "f.say($value)",
    "bytes": "write($file, $value)",
    "armor": "write($file, $value.toByteArray())",
    "size": "$value.size",
    "each": "for (($index, $item) in $value.withIndex()) {",
    "numbered": '$file + "." + $index',
    "some": "val $item = $value\nif ($item != null) {",
    "else": "} else {",
}
READERS = {
    **dict.fromkeys(["text", "choice"], "f.text()"),
    "path": "File(f.text())",
    "u64": "f.text().toULong()",
    "i64": "f.text().toLong()",
    "size": "f.text().toInt()",
    "seconds": "f.text().toLong().seconds",
    "flag": 'f.text() == "1"',
    "bytes": "read(f.text())",
    "evaluator": "evaluator(f.text())!!",
    "object": "make$Name(f)",
    "optional": "f.optional { $item }",
    "list": "f.list { $item }",
    "map": "f.list { Pair($key, $item) }.toMap()",
}


class Kotlin(Writer):
    language, statements, readers = "kotlin", STATEMENTS, READERS

    def invoke(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        code = receiver or pascal(call.owner) or "rhibe"
        if call.form != "constructor":
            code += f".{self.name(call, camel(call.name))}"
        is_function = call.form in ("function", "constructor")
        if is_function:
            passed = (
                f"{camel(it.name)} = " * it.is_keyword + values[it.name] for it in call.arguments
            )
            code += f"({', '.join(passed)})"
        code = self.own_code(call, receiver, values) or code
        is_owned = is_function and call.result and call.result.kind == "object"
        return self.result(call, f"f.hold({code})" if is_owned else code)
