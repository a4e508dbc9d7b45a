"""The command as a user runs it, and the servers that the tests of boards start on loopback."""

import contextlib
import http.server
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from driver import TESTS

COMMAND = Path(sys.executable).with_name("rhibe")
PATH = os.pathsep.join([str(COMMAND.parent), os.environ["PATH"], "/usr/sbin"])
PASSWORD = "reader:hunter2"
# Below those that the system hands out, and dealt among the workers.
WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
PORTS = iter(range(20_000 + WORKER, 32_768, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))))


def program(name):
    return shutil.which(name, path=PATH) or pytest.skip(f"it needs {name}")


def documented(tag, word="", page="operations"):
    """The block of a page of the manual that has this tag, and holds this word."""
    text = (TESTS.parent / f"docs/{page}.md").read_text("utf-8")
    (block,) = [it for it in re.findall(rf"```{tag}\n(.*?)```", text, re.S) if word in it]
    return block


class User:
    """A home folder, and none of this machine's settings."""

    def __init__(self, home, **variables):
        home.mkdir(parents=True, exist_ok=True)
        self.home, self.variables = home, {"PATH": PATH, "HOME": str(home), **variables}

    def start(self, line):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
        command = ["bash", "-ec", line]
        return subprocess.Popen(command, cwd=self.home, env=self.variables, text=True, **pipes)

    def run(self, line, code=0):
        """What it printed, on both streams."""
        with self.start(line) as process:
            printed = "".join(process.communicate(timeout=120))
        assert (process.returncode, "hunter2" in printed) == (code, False), printed
        return printed

    @contextlib.contextmanager
    def evaluator(self, key="root/evaluator.key"):
        with self.start(f"exec rhibe serve --key {key} --listen 127.0.0.1:0") as service:
            try:
                yield service.stdout.readline().strip()
            finally:
                service.terminate()


def free_port():
    """Port 0 would do for one, but the system gives a closed port again, to any process."""
    for port in PORTS:
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    pytest.fail("no port is left")


@contextlib.contextmanager
def nginx(folder, port, block):
    """Runs a block of settings, in which /etc/rhibe is `folder`."""
    binary, openssl = program("nginx"), program("openssl")
    folder.mkdir()
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=board"
    request += " -keyout tls.key -out tls.crt -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([openssl, *request.split()], cwd=folder, check=True, capture_output=True)
    (folder / "passwords").write_text(PASSWORD.replace(":", ":{PLAIN}"))
    kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    (folder / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid pid; events {{}}
        http {{
            access_log access.log; {"".join(f"{kind}_temp_path temp;" for kind in kinds)}
            {block.replace("/etc/rhibe", str(folder))}
        }}""")
    with subprocess.Popen([binary, "-p", folder, "-c", "nginx.conf", "-e", "error.log"]) as server:
        try:
            while server.poll() is None:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.01)
            assert server.poll() is None, (folder / "error.log").read_text()
            yield folder / "access.log"
        finally:
            server.terminate()


@contextlib.contextmanager
def mock(answer):
    """`answer(request)` gives a status, headers and a body, or writes to the socket itself."""

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def handle(self):
            with contextlib.suppress(ConnectionError):
                super().handle()

        def do_GET(self):
            if not (reply := answer(self)):
                self.close_connection = True
                return
            status, headers, body = reply
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else body)

        do_POST = do_PUT = do_HEAD = do_GET

        def log_message(self, *_):
            pass

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 256

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def stall(request):
    request.rfile.read()


def drip(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\n")
    while request.wfile.write(b" "):
        time.sleep(0.05)


def flood(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
    while request.wfile.write(b" " * 65536):
        pass


def at_terminal(user, line, *answers):
    """Runs a line on a terminal of its own, and types each answer after the words before it.

    It gives the exit code, all that the screen showed, and whether the terminal still echoes.
    """
    import pty
    import select
    import termios

    screen, own = pty.openpty()
    # Tests that run as a background job inherit an ignored Ctrl-C, which the command would honour.
    shell = ["env", "--default-signal=INT", "bash", "-ec", line]
    command = [program("setsid"), "--ctty", "--wait", *shell]
    streams = {"stdin": own, "stdout": own, "stderr": own}
    shown, seen, waiting, deadline = b"", 0, list(answers), time.monotonic() + 60
    with subprocess.Popen(command, cwd=user.home, env=user.variables, **streams) as process:
        while (is_running := process.poll() is None) or select.select([screen], [], [], 0)[0]:
            if time.monotonic() > deadline:
                process.kill()
                pytest.fail(f"it waits, after {shown}")
            if select.select([screen], [], [], 0.02 * is_running)[0]:
                shown += os.read(screen, 4096)
            # Some programs ask before they turn the echo off.
            is_hidden = not termios.tcgetattr(own)[3] & termios.ECHO
            if waiting and waiting[0][0].encode() in shown[seen:] and is_hidden:
                seen = len(shown)
                os.write(screen, waiting.pop(0)[1].encode())
    echoes = bool(termios.tcgetattr(own)[3] & termios.ECHO)
    os.close(own)
    os.close(screen)
    assert not waiting and b"hunter2" not in shown, shown
    return process.returncode, shown.decode(), echoes
