"""Each runner's code for the commands in runners/calls.txt. Cog puts it in place."""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path

from names import camel, pascal

ROW = re.compile(r"(\S+) +(\w+)\.(\w+)(?:\((.*)\))?( throws)? -> (\w+)(?: +swift: (\w+))?")
PLAIN = ("text", "path", "u64", "i64", "flag")
# Results that are answered in words, and not saved to a file.
SPOKEN = ("text", "u64", "flag", "nothing")

# How a field {f} becomes an argument of each type, where {T} is an object's class.
PYTHON = {
    "text": "{f}",
    "path": "{f}",
    "u64": "int({f})",
    "i64": "int({f})",
    "flag": '{f} == "1"',
    "bytes": "read({f})",
    "evaluator": "given({f}, evaluator)",
    "object": "load({T}, {f})",
    "optional": "given({f}, functools.partial(load, {T}))",
}
RUST = {
    "text": "{f}",
    "path": "{f}",
    "u64": "number({f})",
    "i64": "{f}.parse().unwrap()",
    "flag": '{f} == "1"',
    "bytes": "&read({f})",
    "evaluator": "borrowed(&evaluator({f})?)",
    "object": "&load!({T}, {f})",
    "optional": "given({f}).map(|path| {T}::from_bytes(&read(path))).transpose()?.as_ref()",
}
SWIFT = {
    "text": "{f}",
    "path": "URL(fileURLWithPath: {f})",
    "u64": "number({f})",
    "i64": "Int64({f})!",
    "flag": '{f} == "1"',
    "bytes": "read({f})",
    "evaluator": "evaluator({f})",
    "object": "{T}.fromBytes(read({f}))",
    "optional": "given({f}).map {{ try {T}.fromBytes(read($0)) }}",
}
KOTLIN = {
    "text": "{f}",
    "path": "File({f})",
    "u64": "{f}.toULong()",
    "i64": "{f}.toLong()",
    "flag": '{f} == "1"',
    "bytes": "read({f})",
    "evaluator": "evaluator({f})",
    "object": "{T}.fromBytes(read({f}))",
    "optional": "given({f})?.let {{ path -> {T}.fromBytes(read(path)) }}",
}
# C first declares a variable {v} of the type {t}.
C_DECLARATIONS = {
    "bytes": "OWNED(buffer, {v});\n    {v} = read_file({f});",
    "evaluator": "HELPER({v}, {f});",
    "object": "LOAD({t}, {v}, {f});",
    "optional": "LOAD_IF_GIVEN({t}, {v}, {f});",
}
C = {
    "text": "{f}",
    "path": "{f}",
    "u64": "number({f})",
    "i64": "strtoll({f}, NULL, 10)",
    "flag": "number({f})",
    "bytes": "BYTES({v})",
    "evaluator": "{v}.evaluator",
    "object": "{v}",
    "optional": "{v}",
}


@dataclasses.dataclass
class Call:
    command: str
    receiver: str
    name: str
    is_property: bool
    labels: list[str]
    types: list[str]
    throws: bool
    result: str
    swift_name: str

    @property
    def fields(self) -> int:
        return 1 + len(self.types) + (self.result not in SPOKEN)

    def arguments(self, table: dict[str, str], field: str) -> list[str]:
        """The receiver, then each argument."""
        written = []
        for number, kind in enumerate([self.receiver, *self.types]):
            known = kind if kind in PYTHON else "optional" if kind.endswith("?") else "object"
            name = kind.rstrip("?")
            names = {"f": field.format(number), "v": f"v{number}", "t": name, "T": pascal(name)}
            written.append(table.get(known, "").format(**names))
        return written

    def of(self, name: str, arguments: list[str]) -> str:
        return name if self.is_property else f"{name}({', '.join(arguments)})"

    def variable(self, unused: str) -> str:
        return unused if self.result == "nothing" else "value"

    def answer(self, spoken: str, saved: str, to_bytes: str) -> str:
        """`spoken` with the fields of `value`, or `saved` with OUT's number and its bytes."""
        if self.result in SPOKEN:
            return spoken.format("" if self.result == "nothing" else "value")
        value = "value" if self.result == "bytes" else f"value.{to_bytes}()"
        return saved.format(self.fields - 1, value)


def table() -> Iterator[Call]:
    for line in (Path(__file__).parent.parent / "runners/calls.txt").read_text().splitlines():
        if not line or line.startswith("#"):
            continue
        if not (row := ROW.fullmatch(line)):
            raise ValueError(f"calls.txt: this is not a call: {line}")
        command, receiver, name, listed, throws, result, swift_name = row.groups()
        arguments = re.findall(r"(\w+: )?([\w?]+)", listed or "")
        labels, types = [label for label, _ in arguments], [kind for _, kind in arguments]
        is_property, swift_name = listed is None, swift_name or camel(name)
        yield Call(
            command, receiver, name, is_property, labels, types, bool(throws), result, swift_name
        )


def python() -> None:
    for call in table():
        receiver, *arguments = call.arguments(PYTHON, "a[{}]")
        print(f'case "{call.command}":')
        for number, argument in enumerate(arguments, 1):
            print(f"    v{number} = {argument}")
        work = call.of(call.name, [f"v{n + 1}" for n in range(len(arguments))])
        if call.receiver == "authority":
            print(f"    with opened(a[0]) as authority:\n        value = authority.{work}")
        else:
            print(f"    value = {receiver}.{work}")
        print("    " + call.answer("return [{}]", "write(a[{}], {})", "to_bytes"))


def rust() -> None:
    for call in table():
        receiver, *arguments = call.arguments(RUST, "a[{}]")
        work = f"{call.name}({', '.join(arguments)}){'.to_owned()' * call.is_property}"
        if call.receiver == "authority":
            work = f"it.{work}" if call.throws else f"Ok(it.{work})"
            work = f"with_authority(a[0], |it| {work})?"
        else:
            work = f"{receiver.removeprefix('&')}.{work}{'?' * call.throws}"
        spoken = "fields![u8::from({})]" if call.result == "flag" else "fields![{}]"
        answer = call.answer(spoken, "write(a[{}], {})", "to_bytes")
        print(f'"{call.command}" => {{\n    let {call.variable("()")} = {work};\n    {answer}\n}}')


def swift() -> None:
    for call in table():
        receiver, *arguments = call.arguments(SWIFT, "a[{}]")
        work = call.of(call.swift_name, list(map(str.__add__, call.labels, arguments)))
        if call.receiver == "authority":
            throws = call.throws or not set(call.types) <= set(PLAIN)
            work = f"withAuthority(a[0]) {{ {'try ' * throws}$0.{work} }}"
        else:
            work = f"{receiver}.{work}"
        answer = call.answer("[{}]", "try write(a[{}], {})", "toBytes")
        print(f'case "{call.command}":\n    let {call.variable("_")} = try {work}')
        print(f"    return {answer}")


def kotlin() -> None:
    for call in table():
        receiver, *arguments = call.arguments(KOTLIN, "a[{}]")
        work = call.of(camel(call.name), arguments)
        is_authority = call.receiver == "authority"
        work = f"withAuthority(a[0]) {{ {work} }}" if is_authority else f"{receiver}.{work}"
        answer = call.answer("listOf<Any>({})", "write(a[{}], {})", "toBytes")
        print(f'"{call.command}" -> {work}.let {{ {call.variable("_")} -> {answer} }}')


def c_body(call: Call) -> Iterator[str]:
    receiver, *declarations = call.arguments(C_DECLARATIONS, "field[{}]")
    yield "OPEN(v0, field[0]);" if call.receiver == "authority" else receiver
    yield from filter(None, declarations)
    work = f"rhibe_{call.receiver}_{call.name}({', '.join(call.arguments(C, 'field[{}]'))}"
    out, value = f"field[{call.fields - 1}]", f"{work})" if call.is_property else "value"
    if call.result == "nothing":
        yield f"TRY({work}, &error));"
    else:
        if not call.is_property:
            kind = "buffer" if call.result in ("text", "bytes") else call.result
            scalars = {"u64": "uint64_t value;", "flag": "bool value;"}
            yield scalars.get(kind, f"OWNED({kind}, value);")
            yield f"TRY({work}, &value, &error));"
        yield {
            "u64": f"say_number({value});",
            "flag": f"say_number({value});",
            "text": f"say_text({value if call.is_property else 'rhibe_buffer_text(value)'});",
            "bytes": f"write_file({out}, BYTES({value}));",
        }.get(call.result, f"SAVE({call.result}, bytes, {value}, {out});")
    yield "return keep(v0, field[0]);" if call.receiver == "authority" else "return RHIBE_OK;"


def c() -> None:
    rows = []
    for call in table():
        function = f"call_{call.command.replace('-', '_')}"
        rows.append(f'    {{"{call.command}", {call.fields}, {function}}},\n')
        print(f"static rhibe_status {function}(const char *const *field) {{")
        print("".join(f"    {line}\n" for line in c_body(call)), end="}\n\n")
    print(f"const command regular_commands[] = {{\n{''.join(rows)}    {{0}},\n}};")
