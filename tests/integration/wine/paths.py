"""Wine takes a long path in any form, and Windows only extended. So this reads Wine's trace."""

import re
import subprocess
from collections.abc import Callable
from pathlib import Path

from sides import WINDOWS

# Every path on its way to the kernel. Wine cuts one short after about 280 characters.
TRACED = re.compile(rb'RtlDosPathNameToNtPathName_U_WithStatus \(L"([^"]*)"')


def test_every_long_path_is_extended(new_folder: Callable[[], Path]) -> None:
    folder, deep = new_folder(), "d" * 130 + "/" + "e" * 130
    variables = {**WINDOWS.variables(), "WINEDEBUG": "-all,trace+file", "RHIBE_CACHE": deep}
    for line in [
        "setup @/root --scheme history-free --capacity 2",
        "issue @/root ann --out-dir @/keys",
        "backup @/root @/copy",
        "publish @/root --board @/board",
        "publish @/root --board @/board --evaluator http://127.0.0.1:1",
        *["encrypt --board @/board -r ann -o @/mail @/root/params.rhibe"] * 2,
        "decrypt --board @/board --key @/keys/ann.key --evaluator @/root/evaluator.key "
        "--keep-keys -o @/plain @/mail",
    ]:
        command = WINDOWS.command(line.replace("@", deep))
        done = subprocess.run(command, cwd=folder, env=variables, capture_output=True)
        assert done.returncode == 0, line
        long = [path for path in TRACED.findall(done.stderr) if b"d" * 130 in path]
        long = [path.replace(b"\\\\", b"\\") for path in long]
        assert any(len(path) >= 260 for path in long), line
        assert not [it for it in long if len(it) >= 260 and not it.startswith(b"\\\\?\\")], line
