"""The Python package's public names, from the modules that define them. Cog puts them in place."""

import re
from pathlib import Path

from errors import KINDS
from names import pascal

BINDING = Path(__file__).parents[2] / "bindings-python"
INTERNAL = {"join_names", "split_names", "Plaintext", "Sealing", "Element", "Instance"}


def native() -> list[str]:
    source = (BINDING / "src/lib.rs").read_text("utf-8")
    exported = " ".join(re.findall(r"#\[pymodule_export\]\s+use (?:\w+::)+([^;]+);", source))
    return [name for name in re.findall(r"\w+", exported) if name not in INTERNAL]


def classes(module: str) -> list[str]:
    source = (BINDING / f"python/rhibe/{module}.py").read_text("utf-8")
    return re.findall(r"^class ([A-Z]\w*)", source, re.M)


def python() -> None:
    modules = {
        "_errors": ["RhibeError", *(f"{pascal(name)}Error" for name, _, _ in KINDS)],
        "_files": classes("_files"),
        "_rhibe": native(),
        "_values": classes("_values"),
        "_warnings": classes("_warnings"),
    }
    for module, names in modules.items():
        listed = "".join(f"    {name},\n" for name in sorted(names))
        print(f"from rhibe.{module} import (\n{listed})")
    listed = "".join(f'    "{it}",\n' for it in sorted(it for m in modules.values() for it in m))
    print(f"\n__all__ = [\n{listed}]")
