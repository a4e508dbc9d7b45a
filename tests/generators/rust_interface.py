"""Lists the public API of the crates whose rustdoc folders are given.

It reads the pages, since rustdoc's JSON is unstable and names a type by its private module.
"""

import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

DECLARATION = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.S)
EXPORT = re.compile(r'id="reexport\.\w+"><code>(.*?)</code>', re.S)
HEADER = re.compile(r'<h([34]) class="code-header">(.*?)</h\1>', re.S)
# These follow from the rest. A trait's declaration has its members already.
IMPLIED = re.compile(r"aliased-|blanket-|deref-|required-|provided-")
# Each compiler adds auto traits that no stable program can name.
AUTO_TRAITS = re.compile(r"\b(Send|Sync|Unpin|UnwindSafe|RefUnwindSafe) for ")


def text(markup: str) -> str:
    markup = re.sub(r'<summary.*?</summary>|<a href="#" class="tooltip".*?</a>', "", markup)
    plain = html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"</?div[^>]*>", " ", markup)))
    # Line breaks leave spaces and commas, and a constant's value may be the name of a private one.
    return re.sub(r"(?<=\() |,? (?=\))|,$| = [A-Z][A-Z_]{2,}$", "", " ".join(plain.split()))


def members(section: str, page: str) -> Iterator[str]:
    """Each member has its `impl` on its line, so that neither order nor grouping matters."""
    block = ""
    for level, markup in HEADER.findall(page):
        # rustdoc tells namesakes apart by their modules, which may be private.
        header = re.sub(r"\b[a-z_]\w*::", "", text(markup))
        if level == "3":
            block = header
            is_unstable = section.startswith("synthetic") and not AUTO_TRAITS.search(header)
            if section != "implementations" and not is_unstable and "Structural" not in header:
                yield block
        # A trait's methods are the trait's to declare, and the standard ones gain some.
        elif section == "implementations" or header.startswith("type "):
            yield f"{block}: {header}"


def describe(page: str) -> Iterator[str]:
    for declaration in DECLARATION.findall(page)[:1]:
        yield from filter(None, map(text, declaration.splitlines()))
    yield from sorted(map(text, EXPORT.findall(page)))
    _, *parts = re.split(r'<h2 id="([\w-]+)[^"]*" class="section-header', page)
    for section, body in zip(parts[::2], parts[1::2], strict=True):
        if section == "dyn-compatibility" and "<b>not</b>" in body:
            yield "not dyn compatible"
        elif not IMPLIED.match(section):
            yield from sorted(set(members(section, body)))


def main() -> None:
    for crate in map(Path, sys.argv[1:]):
        for file in sorted(crate.rglob("*.html")):
            page = file.read_text("utf-8")
            # A private module leaves only redirections.
            if file.name != "all.html" and 'http-equiv="refresh"' not in page:
                path = file.relative_to(crate.parent).parent.parts
                name = file.stem.split(".")[1:]
                print("::".join([*path, *name]), *describe(page), sep="\n    ")


if __name__ == "__main__":
    main()
