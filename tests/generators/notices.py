"""Writes THIRD-PARTY-NOTICES from the crates that we link. With --check, fails if it is stale.

licences/ has the texts that no crate ships: a folder adds to the crate of its name, and a file
stands for the licence of its name. licences/rust follows the standard library by hand.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KEPT = ROOT / "tests/generators/licences"
NOTICES = ROOT / "THIRD-PARTY-NOTICES"
SHIPPED = ["rhibe-c", "rhibe-cli", "rhibe-python", "rhibe-uniffi"]
TARGETS = [
    *(f"{cpu}-unknown-linux-gnu" for cpu in ["x86_64", "i686", "aarch64"]),
    *(f"{cpu}-apple-{system}" for cpu in ["x86_64", "aarch64"] for system in ["darwin", "ios"]),
    *(f"{cpu}-pc-windows-msvc" for cpu in ["x86_64", "aarch64"]),
    *(f"{cpu}-linux-android" for cpu in ["x86_64", "aarch64"]),
    "aarch64-apple-ios-sim",
    "armv7-linux-androideabi",
    "armv7-unknown-linux-gnueabihf",
]
STANDARD = {"Apache-2.0": ROOT / "LICENSE-APACHE", "MPL-2.0": KEPT / "MPL-2.0"}
# MIT's text needs a copyright line, which a crate with no licence file does not give.
STANDARD["MIT OR Apache-2.0"] = STANDARD["Apache-2.0"]
NOT_LINKED = {"benches", "examples", "sqlcipher", "tests"}
SOURCES = {".S", ".asm", ".c", ".h", ".inl", ".pl", ".rs"}
LICENCE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.I)
COPYRIGHT = re.compile(r"^\W*((?:Portions )?Copyright (?:\([cC]\) |© )?[\dA-Za-z].*)", re.M)
PREFACE = """\
Third-party notices

rhibe's binaries link the software below. This file serves every package and platform, so any one
binary holds only a part. Where the authors offer MIT among other licences, and ship its text, that
stands for the choice. Each entry has the copyright lines of the sources, and the numbers of its
texts, which follow the list.

`tests/run --generate` writes this file."""


@dataclass
class Component:
    heading: str
    remarks: list[str]
    texts: list[str]


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--quiet", "--color=never"]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def read(path: Path) -> str:
    lines = path.read_text("utf-8-sig").splitlines()
    return "\n".join(line.rstrip() for line in lines).strip("\n")


def kept(name: str) -> list[str]:
    return [read(path) for path in sorted((KEPT / name).glob("*"))]


def copyrights(path: Path) -> set[str]:
    """The lines at the top of a source file, or anywhere in a licence."""
    with path.open(encoding="utf-8", errors="replace") as file:
        lines = COPYRIGHT.findall(file.read(2000 if path.suffix in SOURCES else -1) + "\0")
    whole = (line for line in lines if "\0" not in line)
    return {re.sub(r"( See the( COPYRIGHT)?)?[ */]*$", "", line) for line in whole}


def crate(name: str, version: str, licence: str, folder: Path, repository: str) -> Component:
    files = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and NOT_LINKED.isdisjoint(path.relative_to(folder).parts)
    )
    licences = [path for path in files if LICENCE.match(path.name) and path.suffix not in SOURCES]
    own = [path for path in licences if path.parent == folder]
    # Apache's text would otherwise come in dozens of slightly different copies.
    declined = []
    choice = re.search(r"MIT( OR |/)|( OR |/)MIT", licence)
    bound = re.search(r"AND Apache|Apache-2.0 AND", licence)
    if choice and not bound and any("MIT" in path.name.upper() for path in own):
        declined = [path for path in licences if re.search("apache|unlicense", path.name, re.I)]
    texts = [read(path) for path in licences if path not in declined] + kept(name)
    if not own and licence in STANDARD:
        texts.append(read(STANDARD[licence]))
    elif not own and not kept(name):
        sys.exit(f"{name} ships no licence file; put its text in {KEPT.relative_to(ROOT) / name}/")

    credited = [path for path in files if path.suffix in SOURCES] + declined
    lines = {line for path in credited for line in copyrights(path)}
    remarks = sorted(line for line in lines if not any(line in text for text in texts))
    if "MPL" in licence:
        remarks.append(f"We change none of its source, which is at {repository}")
    return Component(f"{name} {version}: {licence}", remarks, texts)


def components() -> Iterator[Component]:
    yield Component(
        "The Rust standard library: "
        "(MIT OR Apache-2.0) AND Unicode-3.0 AND MIT AND Apache-2.0 WITH LLVM-exception",
        [],
        kept("rust"),
    )
    # The graph of `cargo metadata` has the features of tests and tools too; this one does not.
    tree = cargo(
        *("tree", "--edges=normal,no-proc-macro", "--prefix=none"),
        *(f"--package={name}" for name in SHIPPED),
        *(f"--target={target}" for target in TARGETS),
    )
    linked = set(re.findall(r"^(\S+) v(\S+)", tree, re.M))
    metadata = json.loads(cargo("metadata", "--format-version=1"))
    for package in sorted(metadata["packages"], key=lambda it: (it["name"], it["version"])):
        name, version = package["name"], package["version"]
        if (name, version) in linked and package["id"] not in metadata["workspace_members"]:
            folder = Path(package["manifest_path"]).parent
            yield crate(name, version, package["license"], folder, package["repository"])


def notices() -> str:
    entries = []
    # By their words, so that texts which differ only in layout are stated once.
    texts: dict[tuple[str, ...], tuple[int, str]] = {}
    for component in components():
        numbers = {
            texts.setdefault(tuple(text.split()), (len(texts) + 1, text))[0]
            for text in component.texts
        }
        details = [*component.remarks, "Texts: " + ", ".join(map(str, sorted(numbers)))]
        entries.append(component.heading + "\n" + textwrap.indent("\n".join(details), "    "))
    stated = [f"{f' Text {number} ':-^80}\n\n{text}" for number, text in texts.values()]
    return "\n\n".join([PREFACE, *entries, *stated]) + "\n"


if __name__ == "__main__":
    if sys.argv[1:] == []:
        NOTICES.write_text(notices(), "utf-8", newline="\n")
    elif sys.argv[1:] != ["--check"]:
        sys.exit("usage: notices.py [--check]")
    elif NOTICES.read_text("utf-8") != notices():
        sys.exit(f"{NOTICES.name} is stale; run tests/run --generate")
