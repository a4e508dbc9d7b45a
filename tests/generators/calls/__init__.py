"""Each runner's code for the commands of runners/calls.txt. Cog puts it in place."""

from pathlib import Path

from calls.c import C
from calls.kotlin import Kotlin
from calls.python import Python
from calls.rust import Rust
from calls.swift import Swift
from calls.syntax import parse

WRITERS = {writer.language: writer for writer in (C, Kotlin, Python, Rust, Swift)}


def write(language: str) -> None:
    text = (Path(__file__).parents[2] / "runners/calls.txt").read_text("utf-8")
    print(WRITERS[language](parse(text, set(WRITERS))).code())
