"""Adds the files of new steps to vectors.json. It never changes a hash that is pinned already."""

import json
import os
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
VECTORS = TESTS / "scenarios/vectors.json"
PLAYER = "integration/languages/test_languages.py"


def main() -> None:
    pinned = VECTORS.read_text()
    play = [sys.executable, "-m", "pytest", "-q", PLAYER, "-k", "one_seed and rust"]
    subprocess.run(play, cwd=TESTS, env={**os.environ, "RHIBE_REWRITE_VECTORS": "1"}, check=True)
    made = json.loads(VECTORS.read_text())
    for suite, files in json.loads(pinned).items():
        if changed := dict(files.items() - made[suite].items()):
            VECTORS.write_text(pinned)
            sys.exit(f"{suite}: {', '.join(changed)} changed; see tests/scenarios/README.md")


if __name__ == "__main__":
    main()
