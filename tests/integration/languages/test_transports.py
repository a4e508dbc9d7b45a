"""Each language's HTTP client keeps the core's rules, whatever a host answers."""

import gzip
import shutil
import socket
import threading

import pytest

from driver import LANGUAGES
from servers import PASSWORD, free_port, mock, nginx

pytestmark = pytest.mark.parametrize("language", LANGUAGES)


@pytest.fixture
def fetch(language, release, new_folder, require):
    """`fetch(url)` is the runner's answer, and `fetch.file` the file that it wants."""
    require(language)
    folder, rust = new_folder(), release("rust")
    rust.ask("setup", folder / "root", "tree", "-", "-", "-", "-", 0, 0)
    rust.ask("params", folder / "root", folder / "params")
    pin = rust.ask("load-params", folder / "params", folder / "copy", folder / "copy")[2]

    def fetch(url, deadline=None):
        url = url.replace("://", f"://{PASSWORD}@")
        command, *rest = ["board-deadline", deadline] if deadline else ["board-sender-params"]
        answer = release(language).ask(command, f"{url}#{pin}", *rest, folder / "out")
        assert "hunter2" not in "".join(answer)
        return " ".join(answer)

    fetch.file = (folder / "params").read_bytes()
    yield fetch
    shutil.rmtree(folder)


def test_a_redirect_on_the_same_host_is_followed_with_the_password(fetch):
    seen = []

    def answer(request):
        seen.append((request.path, request.headers["authorization"], request.headers["cookie"]))
        if request.path == "/moved":
            return 200, {}, fetch.file
        return 302, {"Location": "/moved", "Set-Cookie": "who=alice"}, b"see there"

    with mock(answer) as url:
        assert fetch(url).startswith("ok")
    login = "Basic cmVhZGVyOmh1bnRlcjI="
    assert seen == [("/sender.rhibe", login, None), ("/moved", login, None)]


def test_a_redirect_to_another_host_is_not(fetch):
    seen = []
    with mock(seen.append) as other, mock(lambda _: (307, {"Location": other}, b"")) as url:
        assert f"leads to {other}, and a redirect is followed only on the same host" in fetch(url)
    assert seen == []


def test_only_the_second_try_goes_past_caches(fetch):
    seen = []

    def answer(request):
        seen.append((request.headers["cache-control"], request.headers["pragma"]))
        return (200, {}, fetch.file) if "fresh=" in request.path else (404, {}, b"")

    with mock(answer) as url:
        assert fetch(url).startswith("ok")
    assert seen == [(None, None), ("no-cache", None)]


@pytest.mark.parametrize("status", [200, 503])
def test_an_endless_body_is_cut_off(fetch, status):
    def answer(request):
        request.send_response(status)
        request.end_headers()
        while not answered.is_set():
            request.wfile.write(b"x" * 65536)

    # Swift on Linux can hang up only in a pause, and its runner serves the next test too.
    answered = threading.Event()
    with mock(answer) as url:
        try:
            assert ("too long" if status == 200 else "answered 503") in fetch(url)
        finally:
            answered.set()


def test_a_body_that_breaks_off_is_the_boards_failure(fetch):
    def answer(request):
        request.close_connection = True
        return 200, {"Content-Length": len(fetch.file)}, fetch.file[:100]

    with mock(answer) as url:
        answered = fetch(url)
    assert answered.startswith(f"error board the board at {url}: ")


def test_a_refused_password_is_named(fetch):
    with mock(lambda _: (401, {"WWW-Authenticate": 'Basic realm="board"'}, b"no")) as url:
        assert "answered 401 for sender.rhibe: check the user name" in fetch(url)


def test_an_unknown_certificate_is_refused(fetch, tmp_path):
    port = free_port()
    block = f"""server {{
        listen 127.0.0.1:{port} ssl; return 404;
        ssl_certificate /etc/rhibe/tls.crt; ssl_certificate_key /etc/rhibe/tls.key;
    }}"""
    with nginx(tmp_path / "nginx", port, block) as log:
        answered = fetch(f"https://127.0.0.1:{port}")
    assert answered.startswith("error board") and "certif" in answered.lower()
    assert "sender.rhibe" not in log.read_text()


def test_a_compressed_file_is_read_and_the_client_names_itself(fetch):
    agents = []

    def answer(request):
        agents.append(request.headers["user-agent"])
        return 200, {"Content-Encoding": "gzip"}, gzip.compress(fetch.file)

    with mock(answer) as url:
        assert fetch(url).startswith("ok")
    (agent,) = agents
    assert agent and not agent.startswith("Java")


def test_a_busy_host_is_asked_again_unless_it_names_too_late_a_time(fetch):
    answers = [(429, {"Retry-After": "0"}, b""), (200, {}, fetch.file)]
    answers.append((503, {"retry-after": "900"}, b"later"))
    with mock(lambda _: answers.pop(0)) as url:
        assert fetch(url).startswith("ok")
        assert "try again in 900 s" in fetch(url)


def test_the_deadline_ends_a_request_before_its_time_out(fetch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        answered = fetch(f"http://127.0.0.1:{silent.getsockname()[1]}", deadline=300)
    assert answered.startswith("error board") and "the deadline has passed" in answered
