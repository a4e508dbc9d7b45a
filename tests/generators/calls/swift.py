"""The code of runners/swift/Sources/Regular.swift."""

from calls.syntax import Call, Type
from calls.writer import Writer
from names import camel, pascal

STATEMENTS = {
    "maker": "private func make$Name(_ f: Fields) throws -> $Name {",
    "maker_end": "return $value\n}\n",
    "command": "private func call$Name(_ f: Fields) async throws {",
    "command_end": "}\n",
    "table": "func regular(_ command: String, _ f: Fields) async throws {\nswitch command {",
    "row": 'case "$command": try await call$Name(f)',
    "table_end": 'default: fatalError("unknown command \\(command)")\n}\n}',
    "let": "let $variable = $value",
    "read": "let $variable = try $value",
    "do": "$value",
    "open": "let $variable = try opened($file)",
    "keep": "try keep($value, $file)",
    "say": "f.say($value)",
    "bytes": "try write($file, $value)",
    "armor": "try write($file, Data($value.utf8))",
    "size": "$value.count",
    "each": "for ($index, $item) in $value.enumerated() {",
    "numbered": '"\\($file).\\($index)"',
    "some": "if let $item = $value {",
    "else": "} else {",
}
READERS = {
    **dict.fromkeys(["text", "choice"], "f.text()"),
    "path": "url(f.text())",
    "u64": "number(f.text())",
    "i64": "Int64(f.text())!",
    "size": "Int(f.text())!",
    "seconds": "TimeInterval(f.text())!",
    "flag": 'f.text() == "1"',
    "bytes": "read(f.text())",
    "evaluator": "evaluator(f.text())!",
    "object": "make$Name(f)",
    "optional": "f.optional { try $item }",
    "list": "f.list { try $item }",
    "map": "Dictionary(uniqueKeysWithValues: f.list { try ($key, $item) })",
}


class Swift(Writer):
    language, statements, readers = "swift", STATEMENTS, READERS

    def reader(self, type: Type, is_async: bool) -> str:
        if type.kind == "evaluator" and is_async:
            return "awaited(f.text())!"
        return super().reader(type, is_async)

    def invoke(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        code = receiver or pascal(call.owner) or "Rhibe"
        if call.form != "constructor":
            code += f".{self.name(call, camel(call.name))}"
        if call.form in ("function", "constructor"):
            passed = (
                ("" if it.label == "_" else f"{camel(it.label)}: ") + values[it.name]
                for it in call.arguments
            )
            code += f"({', '.join(passed)})"
        code = self.own_code(call, receiver, values) or code
        return self.result(call, "try " * call.throws + "await " * call.is_async + code)
