"""Whatever we ship, or build it with, can be had under a permissive licence."""

import json
import re
import subprocess

from driver import TESTS

PERMISSIVE = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "CDLA-Permissive-2.0",
    "ISC",
    "MIT",
    "MIT-0",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}


def is_permissive(expression):
    while inner := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(inner[0], "MIT" if is_permissive(inner[1]) else "other")
    choices = re.split(r" OR |/", expression)
    return any({term.strip() for term in choice.split(" AND ")} <= PERMISSIVE for choice in choices)


def cargo(*arguments):
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=TESTS.parent, text=True)


def test_the_check_can_fail():
    assert is_permissive("(MIT OR LGPL-3.0) AND ISC")
    assert not any(map(is_permissive, ["", "LGPL-3.0", "(MIT OR ISC) AND GPL-2.0"]))


def test_every_dependency_is_permissive():
    scope = ["--workspace", "--target=all", "--edges=normal,build"]
    tree = cargo("tree", *scope, "--prefix=none", "--format={p}|{l}|")
    licences = {line.split()[0]: line.split("|")[1] for line in tree.splitlines() if line}
    assert "blst" in licences
    others = {name: text for name, text in licences.items() if not is_permissive(text)}
    # UniFFI is under the MPL, which binds its own files only, and we change none.
    assert {text for name, text in others.items() if name.startswith("uniffi")} == {"MPL-2.0"}
    assert [name for name in others if not name.startswith("uniffi")] == []


def test_every_published_crate_has_its_metadata_and_licence_files():
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1"))["packages"]:
        assert package["license"] == "MIT OR Apache-2.0" and package["description"]
        if package["publish"] != []:
            files = cargo("package", "--list", "--allow-dirty", "-p", package["name"]).split()
            assert {"LICENSE-APACHE", "LICENSE-MIT", "README.md"} <= set(files)
