"""`rhibe login` and `rhibe.login`, with an issuer, or a service, that does as each test says."""

import base64
import contextlib
import functools
import hashlib
import json
import signal
import socket
import sys
import threading
import urllib.parse

import pytest

import rhibe
from key_service import ANA, CLIENT, DISCOVERY, Firm, Issuer, as_json, ask, query, redirect_path
from servers import PASSWORD, User, flood, free_port, mock, stall


def follow(url):
    """A browser, for pages that only redirect."""
    with contextlib.suppress(OSError):
        while url:
            url = ask(url)[1]["location"]


@pytest.fixture
def login(tmp_path):
    def browser(url):
        threading.Thread(target=follow, args=[url]).start()

    return functools.partial(rhibe.login, folder=tmp_path / "keys", browser=browser, wait=60)


def at_the_page(user, line):
    """The process, once it has printed the page's URL, and that URL."""
    process = user.start(line)
    return process, next(it for it in process.stderr if it.startswith("http")).strip()


def command(user, line, code=0):
    process, url = at_the_page(user, f"exec rhibe login --no-browser {line}")
    with process:
        follow(url)
        printed = process.stdout.read() + process.stderr.read()
    assert (process.returncode, "hunter2" in printed, "eyJ" in printed) == (code, False, False), (
        printed
    )
    return printed


def test_the_flow_has_pkce_a_state_and_the_requests_nonce(firm, issuer, service, login, tmp_path):
    keyring = login(service, device="laptop")
    assert keyring.decrypt(keyring.encrypt("acme/oncall", b"hello")) == b"hello"
    flow, redeemed = issuer.flow, issuer.redeemed
    (saved,) = tmp_path.glob("keys/*/device-1.key")
    digest = hashlib.sha256(redeemed["code_verifier"].encode()).digest()
    back = urllib.parse.urlsplit(flow["redirect_uri"])
    assert flow == {
        "response_type": "code",
        "client_id": CLIENT,
        "scope": "openid email",
        "max_age": "0",
        "nonce": rhibe.DeviceKey.from_bytes(saved.read_bytes()).request().nonce,
        "code_challenge": base64.urlsafe_b64encode(digest).rstrip(b"=").decode(),
        "code_challenge_method": "S256",
        "redirect_uri": f"http://127.0.0.1:{back.port}{redirect_path(issuer.url)}",
        "state": flow["state"],
    }
    assert (redeemed["redirect_uri"], redeemed["authorization"]) == (flow["redirect_uri"], None)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection((back.hostname, back.port))
    login(service)
    assert issuer.flow["state"] != flow["state"] and len(firm.authority.children()) == 2
    assert rhibe.Keyring.load(folder=tmp_path / "keys").board.address == keyring.board.address


def test_a_secret_and_fixed_ports(firm, issuer, login):
    taken, free = free_port(), free_port()
    uris = [f"http://localhost:{port}{redirect_path(issuer.url)}" for port in [taken, free]]
    options = f"--client-secret open --redirect-uri {uris[0]} --redirect-uri {uris[1]}"
    with firm.serving(issuer.url, options) as url, socket.create_server(("127.0.0.1", taken)):
        login(url)
    assert issuer.flow["redirect_uri"] == uris[1]
    assert issuer.redeemed["authorization"] == "Basic " + base64.b64encode(b"rhibe:open").decode()


def test_other_requests_to_the_port_change_nothing(issuer, service, login):
    statuses = []

    def meddle(url):
        back = query(url)["redirect_uri"]
        with socket.create_connection(("127.0.0.1", urllib.parse.urlsplit(back).port)):
            for rest in ["", "?error=no", "?code=forged&state=guess"]:
                statuses.append(ask(back + rest)[0])
            follow(url)

    login(service, browser=lambda url: threading.Thread(target=meddle, args=[url]).start())
    assert (statuses, issuer.redeemed["code"]) == ([404] * 3, "the-code")


@pytest.mark.parametrize("real_one_says_who", [False, True])
def test_a_hostile_service_gets_no_code_from_the_real_provider(
    real_one_says_who, firm, issuer, login
):
    """Its own issuer passes the browser on, with the nonce and the challenge of its own device."""

    def pass_on(request):
        flow = query(request.path) | {"nonce": "the-thiefs", "code_challenge": "the-thiefs"}
        # A provider allows only the path that is registered, or if any, it must say who it is.
        if not real_one_says_who:
            paths = redirect_path(hostile.url), redirect_path(issuer.url)
            flow["redirect_uri"] = flow["redirect_uri"].replace(*paths)
        return 302, {"Location": f"{issuer.url}/authorize?{urllib.parse.urlencode(flow)}"}, b""

    if real_one_says_who:
        issuer.answers["/authorize"] = functools.partial(issuer.authorize, iss=issuer.url)
    with Issuer().running() as hostile, firm.serving(hostile.url) as url:
        hostile.answers["/authorize"] = pass_on
        with pytest.raises(rhibe.SignInError, match="another identity provider"):
            login(url)
    assert issuer.flow["nonce"] == "the-thiefs" and "/token" not in hostile.asked


def test_a_service_that_lies(issuer, service, login, tmp_path):
    true = json.loads(ask(f"{service}/v1/keys")[2])
    for changes, words in [
        ({"redirect_uris": [f"http://127.0.0.1{redirect_path('https://real.invalid')}"]}, "URI"),
        ({"redirect_uris": [f"http://0.0.0.0{redirect_path(issuer.url)}"]}, "redirect URI"),
        ({"issuer": "http://id.invalid"}, "not https"),
        ({"board": true["board"].partition("#")[0]}, "does not answer as"),
        ({"board": true["board"].partition("#")[0] + "#" + "0" * 64}, "wrong system"),
        ({"client_id": None}, "does not answer as"),
        ({"scopes": ["x" * 70_000]}, "too long"),
    ]:
        reply = as_json(true | changes)
        with mock(lambda _, it=reply: it) as url, pytest.raises(rhibe.RhibeError, match=words):
            login(url)
    with pytest.raises(rhibe.MismatchError):
        login(f"{service}#{'0' * 64}")
    assert not (tmp_path / "keys").exists() and "/authorize" not in issuer.asked


def test_an_issuer_that_stalls_lies_or_floods(firm, issuer, service, login, tmp_path):
    def two_issuers(request):
        status, headers, body = issuer.authorize(request, iss="https://other.invalid")
        return status, {"Location": f"{headers['Location']}&iss={issuer.url}"}, body

    honest = dict(issuer.answers)
    for path, answer, words in [
        *((path, stall, "timed out") for path in [DISCOVERY, "/token"]),
        *((path, flood, "sent over") for path in [DISCOVERY, "/token"]),
        ("/authorize", functools.partial(issuer.authorize, error="no\x1b"), r"nobody in: no\\u"),
        ("/authorize", two_issuers, "another identity provider"),
        ("/token", lambda _: as_json({"error": "invalid_grant"}, 400), "invalid_grant"),
        ("/token", lambda _: as_json({"access_token": "hunter2"}), "no token that can be read"),
        ("/token", lambda _: as_json({"access_token": "", "token_type": "Bearer"}), "no ID token"),
        ("/token", functools.partial(issuer.redeem, nonce="other"), "another request"),
        ("/token", functools.partial(issuer.redeem, aud="wiki"), "another app"),
    ]:
        issuer.answers = honest | {path: answer}
        with pytest.raises(rhibe.SignInError, match=words) as raised:
            login(service, timeout=2 if answer is stall else 60)
        assert "hunter2" not in str(raised.value)
    issuer.answers, issuer.said = honest, {"authorization_response_iss_parameter_supported": True}
    with pytest.raises(rhibe.SignInError, match="another identity provider"):
        login(service)
    with pytest.raises(rhibe.SignInError, match="did not come back"):
        login(service, browser=lambda _: None, wait=0.1)
    with pytest.raises(ZeroDivisionError):
        login(service, browser=lambda _: 1 / 0)
    assert not firm.authority.children()
    # No system is chosen, and none has an address.
    assert [it.name for it in tmp_path.glob("keys/**/*") if it.is_file()] == ["device-1.key"]


def test_the_boards_password_is_given_once(firm, issuer, login):
    def board(request):
        if request.headers["authorization"] is None:
            return 401, {}, b""
        return 200, {}, (firm.home / "board" / request.path[1:]).read_bytes()

    with mock(board) as address, firm.serving(issuer.url, f"--board {address}") as url:
        with pytest.raises(rhibe.BoardError):
            login(url)
        login(url, board=address.replace("//", f"//{PASSWORD}@"))
        keyring = login(url)
        assert keyring.decrypt(keyring.encrypt("acme/oncall", b"hello")) == b"hello"


@pytest.mark.parametrize(
    "line", ["rhibe login {}", f"{sys.executable} -c 'import rhibe; rhibe.login(\"{{}}\")'"]
)
def test_ctrl_c_ends_the_wait(line, service, tmp_path):
    user = User(tmp_path / "ana", BROWSER="true")
    process, _ = at_the_page(user, f"exec env --default-signal=INT {line.format(service)}")
    with process:
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


def test_the_command_locks_starts_again_and_warns_of_a_new_shard(issuer, tmp_path):
    firm, user = Firm(tmp_path, capacity=2), User(tmp_path / "ana")
    (user.home / "phrase").write_text("correct horse battery")
    with firm.serving(issuer.url) as url:
        printed = command(user, f"{url} --new-passphrase-file phrase")
        assert printed == f"acme/{ANA}\nacme/oncall\n"
        assert [key["locked"] for key in json.loads(user.run("rhibe keys --json"))[0]["keys"]] == [
            True
        ] * 2
        user.run(f"rhibe login {url} --no-browser", 28)
        firm.run(f"rhibe revoke acme --holder {firm.authority.children()[0].holder}")
        issuer.answers["/token"] = functools.partial(issuer.redeem, auth_time=1)
        assert "rhibe login --new" in command(user, f"{url} --passphrase-file phrase", 11)
        printed = command(user, f"{url} --passphrase-file phrase --new")
        assert "saved, but cannot read today's mail yet" in printed
    firm.publish()
    line = "echo hello | rhibe encrypt -r acme/oncall | rhibe decrypt --passphrase-file phrase"
    assert user.run(line) == "hello\n"
