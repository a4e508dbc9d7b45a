"""What a command does in any language: it reads its fields, makes its calls and answers."""

import re
from string import Template
from typing import ClassVar

from calls.syntax import Argument, Call, Table, Type
from names import camel, pascal

BYTES = Type("bytes")
AUTHORITY = Type("object", "authority")


def fill(template: str, **values: str) -> str:
    return Template(template).substitute(values)


def names(name: str) -> dict[str, str]:
    """The spellings that a template may use."""
    name = name.replace("-", "_")
    return {"name": name, "Name": pascal(name), "camel": camel(name)}


class Writer:
    """A language gives its templates, and says how it spells a call."""

    language: ClassVar[str]
    statements: ClassVar[dict[str, str]]
    """A line that ends with { or : opens a block, and one that starts with } closes it."""
    readers: ClassVar[dict[str, str]]
    """For each kind of type, the expression that takes one from the fields."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.makers: dict[str, list[str]] = {}
        self.lines: list[str] = []
        self.variables = 0
        self.authority_file = ""

    def emit(self, statement: str, **values: str) -> None:
        self.lines += fill(self.statements[statement], **values).split("\n")

    def fresh(self) -> str:
        self.variables += 1
        return f"v{self.variables}"

    def let(self, value: str) -> str:
        self.emit("let", variable=(variable := self.fresh()), value=value)
        return variable

    def code(self) -> str:
        commands = [name for name in self.table.commands if not self.is_by_hand(name)]
        for name in commands:
            self.command(name)
        self.emit("table")
        for name in commands:
            self.emit("row", command=name, **names(name))
        self.emit("table_end")
        return self.indented([line for it in self.makers.values() for line in it] + self.lines)

    def indented(self, lines: list[str]) -> str:
        depth, text = 0, []
        for line in lines:
            depth -= line.startswith("}")
            text.append("    " * depth + line if line else "")
            depth += line.endswith(("{", ":"))
        return "\n".join(text)

    def is_by_hand(self, name: str) -> bool:
        start = self.table.commands[name]
        calls = [start] if isinstance(start, Call) else start.members
        return any(call.spellings.get(self.language) == "by hand" for call in calls)

    def command(self, name: str) -> None:
        start, self.variables = self.table.commands[name], 0
        self.emit("command", **names(name))
        if isinstance(start, Type):
            is_kept = start.name == AUTHORITY.name
        else:
            is_kept = start.result == AUTHORITY
        if is_kept:
            self.authority_file = self.read(Type("text"))
        if isinstance(start, Type):
            value = self.open() if is_kept else self.read(start)
            self.answer(start, value)
        else:
            value = self.call(start)
            if start.result and not is_kept:
                self.answer(start.result, value)
        if is_kept:
            self.emit("keep", value=value, file=self.authority_file)
        self.emit("command_end")

    def open(self) -> str:
        self.emit("open", variable=(variable := self.fresh()), file=self.authority_file)
        return variable

    def need_maker(self, name: str) -> None:
        """Writes the function that takes such an object from the fields, unless it is there."""
        if name in self.makers:
            return
        loading = Call(name, "from_bytes", arguments=[Argument("data", "_", BYTES)], throws=True)
        loading.result = Type("object", name)
        outer, self.lines, self.variables = (self.lines, self.variables), [], 0
        self.emit("maker", **names(name))
        self.emit("maker_end", value=self.call(self.table.makers.get(name, loading)))
        self.makers[name] = self.lines
        self.lines, self.variables = outer

    def reader(self, type: Type, is_async: bool) -> str:
        if type.kind == "object":
            self.need_maker(type.name)
        parts = [self.reader(part, is_async) for part in type.parts] or [""]
        template = self.readers[type.kind]
        return fill(template, key=parts[0], item=parts[-1], **names(type.name or type.kind))

    def read(self, type: Type, is_async: bool = False) -> str:
        if type.kind == "database":
            return self.let(f"database({self.authority_file})")
        self.emit("read", variable=(variable := self.fresh()), value=self.reader(type, is_async))
        return variable

    def call(self, call: Call, receiver: str = "") -> str:
        """Reads the arguments and makes the call. It gives the result's variable."""
        values = {it.name: self.read(it.type, call.is_async) for it in call.arguments}
        return self.invoke(call, receiver, values)

    def invoke(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        raise NotImplementedError

    def name(self, call: Call, usual: str) -> str:
        spelling = call.spellings.get(self.language, "")
        return spelling if spelling.isidentifier() else usual

    def own_code(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        """What calls.txt has in place of the whole call, if anything."""
        spelling = call.spellings.get(self.language, "")
        return "" if spelling.isidentifier() else fill(spelling, it=receiver, **values)

    def settings(self, call: Call) -> list[Argument]:
        """The options that need a setter, since no code in calls.txt passes them."""
        code = " ".join(it.spellings.get(self.language, "") for it in (call, call.options) if it)
        passed = re.findall(r"\$(\w+)", code)
        return [it for it in call.arguments if it.is_option and it.name not in passed]

    def result(self, call: Call, value: str) -> str:
        if call.result:
            return self.let(value)
        self.emit("do", value=value)
        return ""

    def answer(self, type: Type, value: str, file: str = "", is_nested: bool = False) -> None:
        if type.members:
            for call in type.members:
                result = self.call(call, value)
                if call.result:
                    self.answer(call.result, result, file, is_nested or len(type.members) > 1)
            return
        if type.is_saved and not file:
            file = self.read(Type("text"))
        if type.kind == "list":
            self.answer_list(type, value, file, is_nested)
        elif type.kind == "optional":
            self.answer_optional(type, value, file, is_nested)
        elif type.kind == "object":
            saving = Call(type.name, "to_bytes", result=BYTES)
            self.answer(BYTES, self.call(saving, value), file)
        elif file:
            self.emit(type.kind, value=value, file=file)
        else:
            self.say(type.kind, value)

    def say(self, kind: str, value: str) -> None:
        self.emit("say", value=value)

    def answer_list(self, type: Type, value: str, file: str, is_nested: bool) -> None:
        if file:
            self.say("size", fill(self.statements["size"], value=value, name=type.name))
        elif is_nested:
            self.say("text", '"["')
        index, item = self.each(type, value, is_numbered=bool(file))
        numbered = fill(self.statements["numbered"], file=file, index=index)
        self.answer(type.item, item, file and numbered, is_nested=True)
        self.lines.append("}")
        if is_nested and not file:
            self.say("text", '"]"')

    def answer_optional(self, type: Type, value: str, file: str, is_nested: bool) -> None:
        item = self.some(type, value)
        if file:
            self.say("text", '"1"')
        self.answer(type.item, item, file, is_nested)
        self.emit("else")
        self.say("text", '"0"' if file else '"-"')
        self.lines.append("}")

    def each(self, type: Type, value: str, is_numbered: bool) -> tuple[str, str]:
        """Opens a loop, and gives its index and its item."""
        index, item = self.fresh() if is_numbered else "_", self.fresh()
        self.emit("each", index=index, item=item, value=value)
        return index, item

    def some(self, type: Type, value: str) -> str:
        """Opens the block for a value that is there, and gives that value."""
        self.emit("some", item=(item := self.fresh()), value=value)
        return item
