"""In every crate, imports point one way: between files, and between the folders that hold them."""

import graphlib
import re
from collections import defaultdict

import pytest

from driver import TESTS

ROOT = TESTS.parent
CRATES = ["core", "http", "cli", "bindings-c", "bindings-python", "bindings-swift"]
USE = re.compile(r"^\s*(pub\S* )?use ([^;]+);", re.M)


def expand(tree):
    """The paths of a `use` tree."""
    if not (inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree)):
        return [path.split()[0] for path in tree.split(",") if path.strip()]
    flat = ",".join(inner[1] + path for path in expand(inner[2]))
    return expand(tree.replace(inner[0], flat))


def imports(sources):
    """Each pair of a module and one whose item it names. A re-export only passes an item on."""
    named, passed = defaultdict(list), {}
    for module, text in sources.items():
        code = re.sub(r"//.*|\(in [\w:]+\)", "", text.split("#[cfg(test)]\nmod tests {")[0])
        body = USE.sub("", code)
        named[module] = re.findall(r"\b(?:crate|super|self)(?:::\w+)+", body)
        children = re.findall(r"\bmod (\w+);", body)
        named[module] += [p for p in re.findall(r"\b\w+::\w+", body) if p.split(":")[0] in children]
        for public, tree in USE.findall(code):
            for path in expand(tree):
                name = path.split("::")[-1]
                passed[module, name] = path
                if not public or re.search(rf"\b{name}\b", re.sub(r"\bmod \w+;", "", body)):
                    named[module].append(path)

    def home(module, path):
        for position, name in enumerate(path.split("::")):
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in sources:
                module = (*module, name)
            elif position == 0:
                return None
            else:
                return home(module, passed[module, name]) if (module, name) in passed else module
        return module

    found = {(module, home(module, path)) for module in named for path in named[module]}
    return {(user, used) for user, used in found if used not in (None, user)}


def circle(sources):
    files, folders = defaultdict(set), defaultdict(set)
    for user, used in imports(sources):
        files[user].add(used)
        if fork := [n + 1 for n, (a, b) in enumerate(zip(user, used, strict=False)) if a != b]:
            folders[user[: fork[0]]].add(used[: fork[0]])
    try:
        for graph in (files, folders):
            graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return ["::".join(module) or "crate" for module in error.args[1]]
    return None


@pytest.mark.parametrize("crate", CRATES)
def test_no_import_goes_in_a_circle(crate):
    folder, sources = ROOT / crate / "src", {}
    for file in folder.rglob("*.rs"):
        parts = file.relative_to(folder).with_suffix("").parts
        if not {"tests", "main"} & set(parts):
            sources[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = file.read_text("utf-8")
    assert imports(sources)
    assert circle(sources) is None


@pytest.mark.parametrize(
    "sources",
    [
        {"a": "use crate::b::B;", "b": "fn f() { crate::a::g() }"},
        {"a": "mod b; use self::b::B;", "a/b": "use super::{A, C};"},
        {"": "pub use a::A;", "a": "use crate::{b::{B, C}, D};", "b": "use crate::A;"},
        {"a": "", "a/x": "use crate::b::B;", "a/y": "", "b": "use crate::a::y::Y;"},
    ],
)
def test_the_check_can_fail(sources):
    assert circle({tuple(filter(None, name.split("/"))): text for name, text in sources.items()})


def test_clocks_process_ids_and_threads_have_one_home():
    source = ROOT / "core/src"
    platform = re.compile(r"time::[^;]*Instant|SystemTime::now|EPOCH\.elapsed|process::|thread::")
    users = {
        file.relative_to(source).as_posix()
        for file in source.rglob("*.rs")
        if "tests" not in file.relative_to(source).with_suffix("").parts
        and platform.search(file.read_text("utf-8").split("#[cfg(test)]\nmod tests {")[0])
    }
    assert users == {"support/platform.rs"}
