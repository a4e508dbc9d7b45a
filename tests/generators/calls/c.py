"""The code of runners/c/regular.c. A value is one or more of C's arguments, joined by commas."""

from calls.syntax import NUMBERS, Call, Type
from calls.writer import Writer, fill

STATEMENTS = {
    "maker": "static rhibe_status make_$name(const rhibe_$name **out) {",
    "maker_end": "*out = $value;\nreturn RHIBE_OK;\n}\n",
    "command": "static rhibe_status call_$name(const char *const *field) {\nunread = field;",
    "command_end": "return all_read();\n}\n",
    "table": "const command regular_commands[] = {",
    "row": '{"$command", 0, call_$name},',
    "table_end": "{0},\n};",
    "open": "OPEN($variable, $file);",
    "keep": "TRY(keep($value, $file));",
    "bytes": "write_file($file, BYTES($value));",
    "armor": "write_file($file, BYTES($value));",
    "size": "rhibe_${name}_len($value)",
    "each": "for (size_t $index = 0; $index < rhibe_${name}_len($value); $index++) {",
    "numbered": "numbered($file, $index)",
    "else": "} else {",
}
# The C types of each plain type, and the statements that store them in $a and $b.
PLAIN = {
    **dict.fromkeys(["text", "choice", "path"], (["const char *"], "$a = next_text();")),
    "database": (["const char *"], "$a = database($file);"),
    "u64": (["uint64_t "], "$a = number(next_text());"),
    "i64": (["int64_t "], "$a = strtoll(next_text(), NULL, 10);"),
    "size": (["size_t "], "$a = number(next_text());"),
    "seconds": (["uint64_t "], "$a = 1000 * number(next_text());"),
    "flag": (["bool "], "$a = number(next_text());"),
    "bytes": (["const uint8_t *", "size_t "], "next_bytes(&$a, &$b);"),
    "evaluator": (["const rhibe_evaluator *"], "TRY(next_evaluator(&$a));"),
}


def c_types(type: Type) -> list[str]:
    """A list is an array for each C type of its items, and then a count."""
    if type.kind in PLAIN:
        return PLAIN[type.kind][0]
    if type.kind == "object":
        return [f"const rhibe_{type.name} *"]
    inner = [it for part in type.parts for it in c_types(part)]
    if type.kind == "optional":
        return [f"{inner[0]}const *"] if type.item.kind in NUMBERS else inner
    return [*(f"{it}const *" for it in inner), "size_t "]


class C(Writer):
    language, statements = "c", STATEMENTS

    def say(self, kind: str, value: str) -> None:
        self.lines.append(f"say_{'number' if kind in NUMBERS else 'text'}({value});")

    def declare(self, c_type: str, value: str = "0") -> str:
        self.lines.append(f"{c_type}{(variable := self.fresh())} = {value};")
        return variable

    def read(self, type: Type, is_async: bool = False) -> str:
        places = [self.declare(it) for it in c_types(type)]
        self.store(type, places)
        return ", ".join(places)

    def store(self, type: Type, places: list[str]) -> None:
        if type.kind in PLAIN:
            code = PLAIN[type.kind][1]
            self.lines.append(fill(code, a=places[0], b=places[-1], file=self.authority_file))
        elif type.kind == "object":
            self.need_maker(type.name)
            self.lines.append(f"TRY(make_{type.name}(&{places[0]}));")
        elif type.kind == "optional":
            self.lines.append("if (is_given()) {")
            if type.item.kind in NUMBERS:
                places = [f"*{self.array(c_types(type.item)[0], places[0])}"]
            self.store(type.item, places)
            self.lines.append("}")
        else:
            arrays, count = iter(places), places[-1]
            items = [
                [f"{self.array(it, next(arrays))}[{count}]" for it in c_types(part)]
                for part in type.parts
            ]
            self.lines.append(f"for (begin_list(); !ends_list(); {count}++) {{")
            for part, item in zip(type.parts, items, strict=True):
                self.store(part, item)
            self.lines.append("}")

    def array(self, c_type: str, place: str) -> str:
        """A new array that can be written to, whose address goes to `place`."""
        array = self.declare(f"{c_type}*", f"room_for_each_field(sizeof({c_type.strip()}))")
        self.lines.append(f"{place} = {array};")
        return array

    def options(self, call: Call, constructor: Call, values: dict[str, str]) -> str:
        options = self.invoke(constructor, "", values)
        for it in self.settings(call):
            is_optional, value = it.type.kind == "optional", values[it.name]
            kind = it.type.item.kind if is_optional else it.type.kind
            setter = f"rhibe_{constructor.owner}_set_{it.name}{'_ms' * (kind == 'seconds')}"
            condition = f"if ({value.split(',')[0]}) " * (is_optional or kind == "database")
            if kind in NUMBERS:
                self.lines.append(f"{condition}{setter}({options}, {'*' * is_optional}{value});")
            else:
                self.lines.append(f"{condition}TRY({setter}({options}, {value}, &error));")
        return options

    def invoke(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        arguments = [receiver, *(values[it.name] for it in call.arguments if not it.is_option)]
        if call.options:
            values = {**values, "options": self.options(call, call.options, values)}
            arguments.append(values["options"])
        result = self.fresh()
        out = f"&{result}, &error" if call.result else "&error"
        if call.form in ("function", "constructor"):
            arguments.append(out)
        function = "_".join(filter(None, ["rhibe", call.owner, self.name(call, call.name)]))
        code = self.own_code(call, receiver, {**values, "out": out, "result": result})
        code = code or f"{function}({', '.join(filter(None, arguments))})"
        # A function with no place for an error gives a value that its object keeps.
        return self.checked(call.result, result, code.split("; ")) if "&error" in code else code

    def checked(self, type: Type | None, result: str, calls: list[str]) -> str:
        first, *rest = (f"TRY({it});" for it in calls)
        if type and type.kind == "optional":
            type = type.item
        if type is None:
            self.lines.append(first)
        elif type.kind in NUMBERS:
            self.lines += [f"{c_types(type)[0]}{result};", first]
        else:
            name = type.name or "buffer"
            free = f"static void free_{name}(void *it) {{ rhibe_{name}_free(it); }}"
            self.makers.setdefault(f"free {name}", [free, ""])
            self.lines += [f"rhibe_{name} *{result};", first, f"hold({result}, free_{name});"]
        self.lines += rest
        return f"rhibe_buffer_text({result})" if type and type.kind == "text" else result

    def each(self, type: Type, value: str, is_numbered: bool) -> tuple[str, str]:
        index, prefix = self.fresh(), f"rhibe_{type.name}"
        self.emit("each", index=index, name=type.name, value=value)
        if type.item.kind in NUMBERS:
            return index, f"{prefix}_data({value})[{index}]"
        return index, f"{prefix}_get({value}, {index})"

    def some(self, type: Type, value: str) -> str:
        self.lines.append(f"if ({value}) {{")
        return "*" * (type.item.kind in NUMBERS) + value
