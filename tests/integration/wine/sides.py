"""The command for Linux and the command for Windows, for the tests that tests/slow/windows runs."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from driver import TARGET, TESTS

WINE = [TESTS / "slow/windows", "wine"]


@dataclass(frozen=True)
class Side:
    name: str
    program: list[Path | str]

    def command(self, line: str) -> list[Path | str]:
        return [*self.program, *line.split()]

    def variables(self) -> dict[str, str]:
        """None of this machine's settings, and a cache for each side."""
        kept = {name: value for name, value in os.environ.items() if "RHIBE" not in name}
        return {**kept, "RHIBE_CACHE": f"cache-{self.name}"}

    def run(self, folder: Path, line: str, data: bytes = b"", code: int = 0) -> bytes:
        """What it wrote to standard output."""
        done = subprocess.run(
            self.command(line), cwd=folder, env=self.variables(), input=data, capture_output=True
        )
        assert done.returncode == code, f"{self.name}: {line}: {done.stderr.decode()}"
        return done.stdout


LINUX = Side("linux", [TARGET / "debug/rhibe"])
WINDOWS = Side("windows", [*WINE, TARGET / "x86_64-pc-windows-gnu/debug/rhibe.exe"])
