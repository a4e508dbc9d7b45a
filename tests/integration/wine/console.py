"""The command at a console, which Wine draws on a terminal. Its code page is not UTF-8."""

import os
import pty
import re
import select
import subprocess
import termios
import time
from collections.abc import Callable
from pathlib import Path

import pytest
from sides import LINUX, WINDOWS, WINE

TEXT = "Grüße-Привет-ελληνικά"
DECRYPT = "decrypt --board board --key zoë.key"
CONTROL = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Console:
    def __init__(self, folder: Path, command: list[Path | str], stdout: int | None = None) -> None:
        self.screen, line = pty.openpty()
        termios.tcsetwinsize(line, (50, 200))
        self.shown = b""
        self.process = subprocess.Popen(
            ["setsid", "--ctty", "--wait", *command],
            cwd=folder,
            env=WINDOWS.variables(),
            stdin=line,
            stdout=stdout or line,
            stderr=line,
        )
        os.close(line)

    def text(self) -> str:
        # Wine may move the cursor in place of writing a space.
        return CONTROL.sub("", self.shown.decode(errors="replace").replace("\x1b[C", " "))

    def read_until(self, is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + 60
        while not is_done():
            assert time.monotonic() < deadline, self.text()
            if select.select([self.screen], [], [], 0.05)[0]:
                try:
                    self.shown += os.read(self.screen, 4096)
                except OSError:
                    return

    def type(self, keys: str) -> None:
        os.write(self.screen, keys.encode())

    def finish(self) -> tuple[int, str]:
        """The exit code, and all that was shown."""
        self.read_until(lambda: False)
        code = self.process.wait(60)
        os.close(self.screen)
        return code, self.text()


@pytest.fixture
def site(new_folder: Callable[[], Path]) -> Path:
    folder = new_folder()
    LINUX.run(folder, "setup root --scheme tree --capacity 8 --period-seconds 315360000")
    LINUX.run(folder, "issue root zoë -o zoë.key")
    LINUX.run(folder, "publish root --board board")
    LINUX.run(folder, "encrypt --board board -r zoë -o mail", f"{TEXT}\n".encode())
    return folder


def shown(site: Path, line: str) -> tuple[int, str]:
    return Console(site, WINDOWS.command(line)).finish()


def test_this_console_garbles_plain_utf8(site: Path) -> None:
    """Or else the other tests would show nothing."""
    (site / "text").write_text(TEXT, "utf-8")
    _, screen = Console(site, [*WINE, "cmd", "/c", "type", "text"]).finish()
    assert "Gr" in screen and TEXT not in screen


def test_names_are_shown_as_they_are(site: Path) -> None:
    assert "дарья" in shown(site, "issue root дарья --out-dir keys")[1]
    assert "дарья" in shown(site, "list root")[1]
    assert "søren" in shown(site, "revoke root søren")[1]


@pytest.mark.parametrize("output", ["", "-o CON"])
def test_plaintext_is_shown_as_it_is(site: Path, output: str) -> None:
    code, screen = shown(site, f"{DECRYPT} {output} mail")
    assert (code, screen.strip()) == (0, TEXT)


def test_plaintext_reaches_the_console_past_a_redirection(site: Path) -> None:
    command = WINDOWS.command(f"{DECRYPT} -o CON mail")
    assert Console(site, command, subprocess.DEVNULL).finish()[1].strip() == TEXT


@pytest.mark.parametrize(
    "line", ["issue root bob -o -", "issue root bob -o CON", "encrypt --board board -r zoë mail"]
)
def test_no_key_and_no_binary_is_shown(site: Path, line: str) -> None:
    code, screen = shown(site, line)
    assert code == 15 and "-o FILE" in screen and "RHIBE" not in screen
    assert b"bob" not in LINUX.run(site, "list root")


def test_typed_text_is_encrypted_as_utf8(site: Path) -> None:
    console = Console(site, WINDOWS.command("encrypt --board board -r zoë -o typed"))
    console.read_until(lambda: "Ctrl-Z" in console.text() and any(site.glob(".rhibe-*/*")))
    console.type(f"{TEXT}\r")
    console.read_until(lambda: TEXT in console.text())
    console.type("\x1a\r")
    assert console.finish()[0] == 0
    assert LINUX.run(site, f"{DECRYPT} typed") == f"{TEXT}\r\n".encode()


def test_ctrl_c_at_the_keyboard_leaves_no_file(site: Path) -> None:
    console = Console(site, WINDOWS.command("encrypt --board board -r zoë -o typed"))
    console.read_until(lambda: any(site.glob(".rhibe-*/*")))
    console.type("half a line\x03")
    assert console.finish()[0] == 130
    assert not [*site.glob(".rhibe-*"), *site.glob("typed")]


def test_a_typed_passphrase_is_hidden_and_is_the_same_as_on_linux(site: Path) -> None:
    console = Console(site, WINDOWS.command("lock zoë.key"))
    for question in ["New passphrase", "same again"]:
        console.read_until(lambda question=question: question in console.text())
        time.sleep(1)
        console.type(f"{TEXT}\r")
    code, screen = console.finish()
    assert code == 0 and "Привет" not in screen
    (site / "words").write_text(f"{TEXT}\r\n", "utf-16")
    WINDOWS.run(site, f"{DECRYPT} mail", code=28)
    for side in [LINUX, WINDOWS]:
        assert side.run(site, f"{DECRYPT} --passphrase-file words mail") == f"{TEXT}\n".encode()
    WINDOWS.run(site, "lock root --passphrase-file words")
    assert "zoë" in LINUX.run(site, "list root --passphrase-file words").decode()
