"""Reads calls.txt, whose syntax is in runners/README.md."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeVar

T = TypeVar("T")
TOKEN = re.compile(r"`[^`]*`|->|\w+(?:-\w+)*|\S")
NUMBERS = ("u64", "i64", "size", "seconds", "flag")
PLAIN = (*NUMBERS, "text", "choice", "path", "database", "bytes", "armor", "evaluator")


@dataclass
class Type:
    kind: str
    """One of PLAIN, or object, list, map or optional."""
    name: str = ""
    """An object's type, or C's type for a list."""
    parts: list[Type] = field(default_factory=list)
    members: list[Call] = field(default_factory=list)

    @property
    def item(self) -> Type:
        return self.parts[-1]

    @property
    def is_saved(self) -> bool:
        """Whether such a result goes to a file."""
        if self.members:
            return any(call.result and call.result.is_saved for call in self.members)
        return self.item.is_saved if self.parts else self.kind in ("bytes", "armor", "object")


@dataclass
class Argument:
    name: str
    label: str
    type: Type
    is_keyword: bool = False
    is_option: bool = False


@dataclass
class Call:
    owner: str
    """Empty for a free function."""
    name: str
    form: Literal["function", "constructor", "property", "field"] = "function"
    arguments: list[Argument] = field(default_factory=list)
    options: Call | None = None
    """The constructor of the object that holds the options, in Rust and C."""
    is_async: bool = False
    throws: bool = False
    result: Type | None = None
    spellings: dict[str, str] = field(default_factory=dict)


@dataclass
class Table:
    commands: dict[str, Call | Type] = field(default_factory=dict)
    """A call that needs no object, or an object with the members to call."""
    makers: dict[str, Call] = field(default_factory=dict)


def snake(name: str) -> str:
    return re.sub(r"\B([A-Z])", r"_\1", name).lower()


class Parser:
    def __init__(self, entry: str, languages: set[str]) -> None:
        self.entry, self.languages = entry, languages
        self.tokens: list[str] = TOKEN.findall(entry)

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[ahead] if ahead < len(self.tokens) else ""

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.tokens.pop(0))

    def expect(self, pattern: str, what: str) -> str:
        if not re.fullmatch(pattern, self.peek()):
            raise ValueError(f"calls.txt: expected {what}, got {self.peek()!r} in: {self.entry}")
        return self.tokens.pop(0) if self.tokens else ""

    def name(self) -> str:
        return self.expect(r"\w+", "a name")

    def until(self, end: str, item: Callable[[], T]) -> list[T]:
        items = []
        while not self.accept(end):
            items.append(item())
            if self.peek() != end:
                self.expect(",", f"a comma or {end}")
        return items

    def type(self) -> Type:
        name = "" if self.peek() == "[" else self.name()
        if self.accept("["):
            parts = [self.type()]
            if self.accept(":"):
                parts.append(self.type())
            self.expect(r"\]", "]")
            found = Type("map" if len(parts) == 2 else "list", name, parts)
        elif name in PLAIN:
            found = Type(name)
        else:
            found = Type("object", name)
            if self.accept("{"):
                found.members = self.until("}", lambda: self.call(name, self.name()))
        return Type("optional", parts=[found]) if self.accept("?") else found

    def argument(self, is_keyword: bool, is_option: bool = False) -> Argument:
        label = self.name()
        name = label if self.peek() == ":" else self.name()
        self.expect(":", "a colon and a type")
        return Argument(name, label, self.type(), is_keyword, is_option)

    def arguments(self, call: Call) -> None:
        is_keyword = False

        def one() -> None:
            nonlocal is_keyword
            if self.accept("*"):
                is_keyword = True
            elif self.peek(1) == "{":
                name = self.name()
                self.accept("{")
                call.arguments += self.until("}", lambda: self.argument(True, True))
                made = Type("object", name)
                call.options = Call(name, "new", "constructor", result=made)
                call.options.spellings = self.spellings()
            else:
                call.arguments.append(self.argument(is_keyword))

        self.until(")", one)

    def spellings(self) -> dict[str, str]:
        found: dict[str, str] = {}
        while self.peek() in self.languages:
            languages = []
            while self.peek() in self.languages:
                languages.append(self.name())
            code = self.expect("(?s)`.+`", "code between backticks")
            found |= dict.fromkeys(languages, " ".join(code[1:-1].split()))
        return found

    def call(self, owner: str, name: str) -> Call:
        call = Call(owner, name, "property")
        if self.accept("("):
            call.form = "function"
            self.arguments(call)
        call.is_async, call.throws = self.accept("async"), self.accept("throws")
        if self.accept(":"):
            call.form, call.result = "field", self.type()
        elif self.accept("->"):
            call.result = self.type()
        call.spellings = self.spellings()
        return call

    def start(self) -> Call | Type:
        if self.peek(1) == "{":
            return self.type()
        first = self.name()
        if self.accept("."):
            call = self.call(snake(first), self.name())
            return call if first[0].isupper() else Type("object", first, members=[call])
        if first[0].islower():
            return self.call("", first)
        call = self.call(snake(first), "new")
        call.form, call.result = "constructor", call.result or Type("object", call.owner)
        return call


def parse(text: str, languages: set[str]) -> Table:
    table = Table()
    for entry in re.findall(r"^[^#\s].*(?:\n +.*)*", text, re.M):
        parser = Parser(entry, languages)
        name = parser.expect(r"[\w-]+", "a command")
        is_maker, start = parser.accept("="), parser.start()
        parser.expect("", "the end")
        if name in (table.makers if is_maker else table.commands):
            raise ValueError(f"calls.txt: {name} is there twice")
        if not is_maker:
            table.commands[name] = start
        elif isinstance(start, Call) and not start.is_async:
            table.makers[name] = start
        else:
            raise ValueError(f"calls.txt: {name} needs a constructor or a static call, not async")
    return table
