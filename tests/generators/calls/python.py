"""The code of runners/python/regular.py."""

import re

from calls.syntax import Call
from calls.writer import Writer
from names import pascal

STATEMENTS = {
    "maker": "def make_$name(f):",
    "maker_end": "return $value\n}\n\n",
    "command": "def call_$name(f):",
    "command_end": "}\n\n",
    "table": "COMMANDS = {",
    "row": '"$command": call_$name,',
    "table_end": "}  # COMMANDS",
    "let": "$variable = $value",
    "read": "$variable = $value",
    "do": "$value",
    "open": "$variable = opened($file)",
    "keep": "keep($value, $file)",
    "say": "f.say($value)",
    "bytes": "write($file, $value)",
    "armor": "write($file, $value.encode())",
    "size": "len($value)",
    "each": "for $index, $item in enumerate($value):",
    "numbered": 'f"{$file}.{$index}"',
    "some": "if ($item := $value) is not None:",
    "else": "}\nelse:",
}
READERS = {
    **dict.fromkeys(["text", "choice", "path"], "f.text()"),
    **dict.fromkeys(["u64", "i64", "size", "seconds"], "int(f.text())"),
    "flag": 'f.text() == "1"',
    "bytes": "read(f.text())",
    "evaluator": "evaluator(f.text())",
    "object": "make_$name(f)",
    "optional": "f.optional(lambda: $item)",
    "list": "f.list(lambda: $item)",
    "map": "dict(f.list(lambda: ($key, $item)))",
}


class Python(Writer):
    language, statements, readers = "python", STATEMENTS, READERS

    def indented(self, lines: list[str]) -> str:
        return re.sub(r"^ *}\n", "", super().indented(lines), flags=re.M)

    def invoke(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        code = receiver or ".".join(filter(None, ["rhibe", pascal(call.owner)]))
        if call.form != "constructor":
            code += f".{self.name(call, call.name)}"
        if call.form in ("function", "constructor"):
            passed = (f"{it.name}=" * it.is_keyword + values[it.name] for it in call.arguments)
            code += f"({', '.join(passed)})"
        return self.result(call, self.own_code(call, receiver, values) or code)
