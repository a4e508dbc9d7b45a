"""The HTTP client keeps its connections, never across a fork, and undoes compression."""

import contextlib
import gzip
import http.server
import os
import shutil
import socket
import ssl
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import rhibe


@contextlib.contextmanager
def host(answer, tls=None):
    """`answer(request)` gives a body and headers, or None to hang up. A request has its `body`,
    and the `number` of its connection. Yields the URL, and the list of connections."""
    connections = []

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def handle(self):
            connections.append(self)
            self.number = connections.index(self)
            with contextlib.suppress(OSError):
                super().handle()

        def do_GET(self):
            self.body = self.rfile.read(int(self.headers["content-length"] or 0))
            if not (reply := answer(self)):
                self.close_connection = True
                return
            self.send_response(200)
            for name, value in {"Content-Length": len(reply[0]), **reply[1]}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply[0])

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}", connections
        finally:
            server.shutdown()


def numbered(request):
    return str(request.number).encode(), {}


@pytest.fixture
def tls(tmp_path, monkeypatch):
    openssl = shutil.which("openssl") or pytest.skip("it needs openssl")
    line = "req -x509 -newkey rsa:2048 -nodes -keyout tls.key -out tls.crt -subj /CN=host"
    line += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([openssl, *line.split()], cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "tls.crt"))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "tls.crt", tmp_path / "tls.key")
    return context


def test_thirty_compressed_periods_come_over_one_connection(tls, tmp_path):
    root = rhibe.Authority.setup("tree", capacity=2, max_depth=1)
    key = root.issue("alice")
    periods = root.publish(tmp_path / "board", since=root.params.current_period() - 29)[:30]
    sealed = [root.params.encrypt("alice", period, b"hello") for period in periods]

    def answer(request):
        wanted = "identity" if "range" in request.headers else "gzip"
        assert request.headers["accept-encoding"] == wanted
        file = tmp_path / request.path[1:].split("?")[0]
        return gzip.compress(file.read_bytes()), {"Content-Encoding": "gzip"}

    with host(answer, tls) as (url, connections):
        keyring = rhibe.Keyring(f"{url}/board", key)
        assert [keyring.decrypt(it) for it in sealed] == [b"hello"] * 30
    assert len(connections) == 1


@pytest.mark.parametrize(
    ("body", "words"),
    [(gzip.compress(bytes(1 << 22)), "too long a reply"), (b"not compressed", "labelled gzip")],
    ids=["long", "damaged"],
)
def test_a_compressed_reply_is_judged_by_what_it_holds(body, words):
    with (
        host(lambda _: (body, {"Content-Encoding": "gzip"})) as (url, _),
        pytest.raises(rhibe.EvaluatorError, match=words),
    ):
        rhibe.RemoteEvaluator(url).evaluate(b"")


def test_only_a_hang_up_after_an_earlier_request_is_tried_again_and_only_once():
    def answer(request):
        is_late = request.body == b"late" and request.number == 1
        return None if is_late or request.body == b"never" else numbered(request)

    with host(answer) as (url, connections):
        client = rhibe.RemoteEvaluator(url)
        with pytest.raises(rhibe.EvaluatorError, match="closed the connection"):
            client.evaluate(b"never")
        assert [client.evaluate(it) for it in [b"", b"", b"late"]] == [b"1", b"1", b"2"]
        with pytest.raises(rhibe.EvaluatorError, match="closed the connection"):
            client.evaluate(b"never")
    assert len(connections) == 4


def test_a_kept_connection_to_a_proxy_names_the_host_in_each_request(monkeypatch):
    with host(lambda it: (it.path.encode() + it.body, {})) as (proxy, connections):
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "other.test")
        client = rhibe.RemoteEvaluator("http://host.test")
        for _ in range(3):
            assert client.evaluate(b" a/b") == b"http://host.test/v1/evaluate a/b"
    assert len(connections) == 1


def test_threads_get_their_own_replies(tls):
    requests = [str(number).encode() for number in range(40)]
    with host(lambda it: (it.body, {}), tls) as (url, _), ThreadPoolExecutor(4) as threads:
        assert list(threads.map(rhibe.RemoteEvaluator(url).evaluate, requests)) == requests


@pytest.mark.skipif(os.name != "posix", reason="it forks")
def test_a_child_neither_uses_nor_closes_its_parents_connection(tls, python):
    with host(numbered, tls) as (url, _):
        printed = python(f"""
            import os
            client = rhibe.RemoteEvaluator("{url}")
            ask = lambda: os.write(1, client.evaluate(b"") + client.evaluate(b""))
            ask()
            for is_daemon in [False, True]:
                if os.fork() == 0:
                    if is_daemon:
                        os.closerange(3, 32)
                    files = [os.open(os.devnull, os.O_RDONLY) for _ in range(32)]
                    ask()
                    del client
                    assert all(os.path.samestat(os.fstat(it), os.stat(os.devnull)) for it in files)
                    os._exit(0)
                assert os.wait()[1] == 0
            ask()
        """)
    assert printed == "00112200"


def test_an_own_transport_may_give_headers_and_is_told_the_time_left():
    root = rhibe.Authority.setup("tree", capacity=2, max_depth=1)
    replies = [(503, b"", {"Retry-After": "0"}), (301, b"", {"Location": "/new"})]
    replies.append((200, root.params.to_bytes()))
    asked = []

    def send(request):
        asked.append((request.url, round(request.timeout, -3)))
        return replies.pop(0)

    address = f"http://board.test#{root.params.fingerprint}"
    assert rhibe.Board(address, transport=send, deadline=1000).sender_params.capacity == 2
    paths = ["sender.rhibe", "sender.rhibe", "new"]
    assert asked == [(f"http://board.test/{path}", 1000) for path in paths]


def test_a_boards_deadline_reaches_the_keyrings_own_remote_evaluator(tmp_path):
    root = rhibe.Authority.setup("history-free", capacity=2, max_depth=1)
    key, (period, *_) = root.issue("ines"), root.publish(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        remote = rhibe.RemoteEvaluator(f"http://127.0.0.1:{silent.getsockname()[1]}", 3600)
        keyring = rhibe.Keyring(rhibe.Board(tmp_path, deadline=0.5), key, evaluator=remote)
        with pytest.raises(rhibe.EvaluatorError, match="the deadline has passed"):
            keyring.key(period)
