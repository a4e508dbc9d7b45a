"""Each language's list of error kinds, and the manual's, from `ErrorKind`. Cog puts it in place."""

import re
from pathlib import Path

from names import camel, pascal

SOURCE = (Path(__file__).parents[2] / "core/src/diagnostics/error.rs").read_text("utf-8")
# The name, the number and the meaning.
KINDS = [
    (re.sub(r"\B([A-Z])", r"-\1", variant).lower(), int(number), meaning)
    for meaning, variant, number in re.findall(r"[{,]\n +/// (.*)\n +(\w+) = (\d+)", SOURCE)
]
if [name for name, _, _ in KINDS] != re.findall(r'Self::\w+ => "([\w-]+)"', SOURCE):
    raise ValueError("each ErrorKind needs a number, and a comment of one line")


def plain(*by_hand: str) -> list[tuple[str, str]]:
    """The kinds, less those that a language writes by hand, since they hold more than a message."""
    return [(name, meaning) for name, _, meaning in KINDS if name not in by_hand]


def c() -> None:
    checks = ""
    for name, number, meaning in KINDS:
        constant = f"RHIBE_ERROR_{name.upper().replace('-', '_')}"
        print(f"/// {meaning}\npub const {constant}: rhibe_status = {number};")
        checks += f"    assert!({constant} == ErrorKind::{pascal(name)} as c_int);\n"
    print("\n// cbindgen needs literals, so the compiler checks them against the core's numbers.")
    print(f"const _: () = {{\n{checks}}};")


def python() -> None:
    for name, meaning in plain("revoked", "mismatch", "invalid-input"):
        print(f'class {pascal(name)}Error(RhibeError):\n    """{meaning}"""\n')
        print(f'    kind = "{name}"\n\n')


def swift() -> None:
    for name, meaning in plain():
        member = "`internal`" if name == "internal" else camel(name)
        print(f'/// {meaning}\npublic static let {member} = Kind(description: "{name}")')


def kotlin() -> None:
    for name, meaning in plain("revoked", "mismatch", "evaluator", "board", "sign-in"):
        print(f"\n/** {meaning} */\nclass {pascal(name)}Exception internal constructor(")
        print(f'    message: String,\n) : RhibeException("{name}", message)')
    print("\nprivate fun NativeException.Failure.byKind(): RhibeException =\n    when (kind) {")
    for name, _ in plain("revoked", "mismatch"):
        print(f'        "{name}" -> {pascal(name)}Exception(text)')
    print("        else -> RhibeException(kind, text)\n    }\n")


def manual() -> None:
    print("| Kind | Number | Meaning |\n| --- | --- | --- |")
    for name, number, meaning in KINDS:
        print(f"| `{name}` | {number} | {meaning} |")
