"""The code of runners/rust/src/regular.rs."""

from calls.syntax import Call, Type
from calls.writer import Writer
from names import pascal

STATEMENTS = {
    "maker": "fn make_$name(f: &mut Fields<'_>) -> Result<$Name> {",
    "maker_end": "Ok($value)\n}\n",
    "command": "fn call_$name(f: &mut Fields<'_>) -> Result<()> {",
    "command_end": "Ok(())\n}\n",
    "table": "pub fn run(command: &str, f: &mut Fields<'_>) -> Result<()> {\nmatch command {",
    "row": '"$command" => call_$name(f),',
    "table_end": '_ => panic!("unknown command {command:?}"),\n}\n}',
    "let": "let $variable = $value;",
    "read": "let $variable = $value;",
    "do": "$value;",
    "open": "let $variable = opened($file)?;",
    "keep": "keep($value, $file)?;",
    "say": "f.say($value);",
    "bytes": "write($file, &$value);",
    "armor": "write($file, $value.as_bytes());",
    "size": "$value.len()",
    "each": "for ($index, $item) in $value.iter().enumerate() {",
    "numbered": '&format!("{$file}.{$index}")',
    "some": "if let Some($item) = $value.as_ref() {",
    "else": "} else {",
    "set": "let $options = $options.$name($value);",
    "set_if_given": "let $options = match $given {\n"
    "Some(it) => $options.$name($value),\nNone => $options,\n};",
}
READERS = {
    **dict.fromkeys(["text", "path"], "f.text()"),
    "choice": "f.text().parse()?",
    "u64": "number(f.text())",
    "i64": "f.text().parse::<i64>().unwrap()",
    "size": "f.text().parse::<usize>().unwrap()",
    "seconds": "Duration::from_secs(number(f.text()))",
    "flag": 'f.text() == "1"',
    "bytes": "read(f.text())",
    "evaluator": "evaluator(f.text())?.unwrap()",
    "object": "make_$name(f)?",
    "optional": "f.optional(|f| Ok($item))?",
    "list": "f.list(|f| Ok($item))?",
    "map": "f.list(|f| Ok(($key, $item)))?",
}
# What a call borrows. It takes anything else by value.
BORROWED = {"object": "&{}", "bytes": "&{}"}
BORROWED_IF_GIVEN = {
    "object": "{}.as_ref()",
    "bytes": "{}.as_deref()",
    "evaluator": "borrowed(&{})",
}


def passed(type: Type, value: str) -> str:
    if type.kind == "optional":
        return BORROWED_IF_GIVEN.get(type.item.kind, "{}").format(value)
    return BORROWED.get(type.kind, "{}").format(value)


class Rust(Writer):
    language, statements, readers = "rust", STATEMENTS, READERS

    def say(self, kind: str, value: str) -> None:
        super().say(kind, f"u8::from({value}.to_owned())" if kind == "flag" else value)

    def options(self, call: Call, constructor: Call, values: dict[str, str]) -> str:
        options = self.invoke(constructor, "", values)
        for it in self.settings(call):
            setter, given = {"options": options, "name": it.name}, values[it.name]
            if it.type.kind == "optional":
                self.emit("set_if_given", given=given, value=passed(it.type.item, "it"), **setter)
            elif it.type.kind == "database":
                self.emit("set_if_given", given=given, value="it", **setter)
            else:
                self.emit("set", value=passed(it.type, given), **setter)
        return options

    def invoke(self, call: Call, receiver: str, values: dict[str, str]) -> str:
        # Rust gives an authority its database afterwards, in `keep`.
        plain = (it for it in call.arguments if not it.is_option and it.type.kind != "database")
        arguments = [passed(it.type, values[it.name]) for it in plain]
        if call.options:
            values = {**values, "options": self.options(call, call.options, values)}
            arguments.append(values["options"])
        owner = f"{receiver}." if receiver else f"{pascal(call.owner) or 'rhibe'}::"
        code = owner + self.name(call, call.name + "_with" * bool(call.options))
        code = f"&{code}" if call.form == "field" else f"{code}({', '.join(arguments)})"
        return self.result(
            call, (self.own_code(call, receiver, values) or code) + "?" * call.throws
        )
