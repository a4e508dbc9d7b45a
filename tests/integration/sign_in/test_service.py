"""`rhibe serve-keys` as a server: its routes, its issuer, and the database that it shares."""

import concurrent.futures
import contextlib
import json
import sqlite3
import time

import pytest

import rhibe
from driver import LANGUAGES
from key_service import ANA, DISCOVERY, RAJ, Firm, Issuer, as_json, ask, redirect_path
from load import crowd, kills
from servers import drip, flood, free_port, stall


def test_routes_health_metrics_and_a_clean_stop(firm, issuer):
    with firm.serving(issuer.url, "--client-id app") as url:
        path, system = redirect_path(issuer.url), firm.authority.params.fingerprint
        assert json.loads(ask(f"{url}/v1/keys")[2]) == {
            "board": f"{firm.home}/board#{system}",
            "issuer": issuer.url,
            "client_id": "rhibe",
            "scopes": ["openid", "email"],
            "claims": ["auth_time", "email", "email_verified", "sub"],
            "redirect_uris": [f"http://127.0.0.1{path}", f"http://[::1]{path}"],
        }
        phone, stranger = firm.device(), rhibe.DeviceKey.generate("00" * 32, "phone")
        secret = json.dumps({"request": phone.to_armor(), "id_token": "x"})
        for body, status in [("", 400), ("[" * 60_000, 400), (secret, 400), ("x" * 70_000, 413)]:
            assert ask(f"{url}/v1/keys", body)[0] == status
        assert firm.post(stranger, issuer.token(stranger))[0] == 400
        assert [firm.post(phone, it)[0] for it in ["a.b.c", issuer.token(phone)]] == [401, 200]
        assert ask(f"{url}/v1/keys", method="PUT")[1]["allow"] == "GET, HEAD, POST"
        assert ask(f"{url}/v1/evaluate", "")[0] == 404
        health = json.loads(ask(f"{url}/healthz")[2])
        assert (health["fingerprint"], health["issuer_answers"]) == (system, True)
        metrics = ask(f"{url}/metrics")[2].splitlines()
        assert 'rhibe_keys_refusals_total{status="400"} 4' in metrics
        assert "rhibe_keys_answers_total 1" in metrics
    assert firm.process.returncode == 0
    assert firm.log().endswith("stopped: 1 answered, 6 refused\n")


@pytest.mark.parametrize(
    ("path", "answer", "words"),
    [
        *((path, it, "timed out") for path in [DISCOVERY, "/keys"] for it in [stall, drip]),
        *((path, flood, "sent over 1048576 bytes") for path in [DISCOVERY, "/keys"]),
        (DISCOVERY, {"issuer": "https://other.invalid"}, "unexpected issuer"),
        *(
            (DISCOVERY, {field: url}, "not https")
            for field in ["jwks_uri", "token_endpoint", "authorization_endpoint"]
            for url in ["http://other.invalid/", "file://localhost/etc/passwd"]
        ),
        (DISCOVERY, lambda _: (302, {"Location": "/keys"}, b""), "302"),
        (DISCOVERY, lambda _: (200, {}, b"<html>\x1b[2J"), "malformed"),
        ("/keys", lambda _: (500, {}, b""), "500"),
        ("/keys", lambda _: as_json({"keys": []}), "no public key"),
        ("/keys", lambda _: as_json({"keys": [{"kty": "oct", "k": "AAAA"}]}), "no public key"),
    ],
)
def test_an_issuer_that_stalls_lies_or_floods_stops_the_start(path, answer, words, firm, issuer):
    if callable(answer):
        issuer.answers[path] = answer
    else:
        issuer.said = answer
    options = "--timeout 1" if words == "timed out" else "--timeout 60"
    said = firm.run(firm.command(issuer.url, options), 29)
    assert f"the identity provider at {issuer.url}" in said and words in said


def test_wrong_options(firm, issuer):
    for url, options, code, words in [
        ("http://id.invalid", "", 15, "only loopback may use http"),
        (f"{issuer.url}?a", "", 15, "no query"),
        (issuer.url, "--board https://a:hunter2@board.invalid", 15, "leave its password out"),
        (issuer.url, f"--board https://board.invalid#{'0' * 64}", 12, "wrong system"),
        (issuer.url, "--redirect-uri http://127.0.0.1:80/cb", 15, redirect_path(issuer.url)),
        (issuer.url, "--domain '*.acme.org'", 2, "one domain"),
    ]:
        assert words in firm.run(firm.command(url, options), code)


def test_new_keys_are_fetched_and_strange_tokens_cause_few_fetches(firm, issuer, service):
    phone, forger, start = firm.device(), Issuer(), time.monotonic()
    old = issuer.token(phone)
    issuer.rotate()
    assert [firm.post(phone, it)[0] for it in [issuer.token(phone), old]] == [200, 401]
    forged = forger.sign(issuer.claims(phone.request().nonce))
    with concurrent.futures.ThreadPoolExecutor(16) as pool:
        assert set(pool.map(lambda _: firm.post(phone, forged)[0], range(200))) == {401}
    assert issuer.asked.count("/keys") <= 2 + (time.monotonic() - start) / 10


def test_an_issuer_can_withdraw_every_key(firm, issuer, service):
    phone, issuer.answers["/keys"] = firm.device(), lambda _: as_json({"keys": []})
    for headers in [{"kid": "new"}, None]:
        assert firm.post(phone, issuer.token(phone, headers=headers))[0] == 401


@pytest.mark.parametrize("fault", [stall, flood, lambda _: as_json({"keys": 7})])
def test_it_goes_on_with_its_keys_while_the_issuer_fails(fault, firm, issuer):
    with (
        firm.serving(issuer.url, "--timeout 3") as url,
        concurrent.futures.ThreadPoolExecutor(8) as pool,
    ):
        phone, issuer.answers["/keys"] = firm.device(), fault
        unknown = issuer.token(phone, headers={"kid": "new"})
        waiting = [pool.submit(firm.post, phone, unknown) for _ in range(8)]
        assert firm.post(phone, issuer.token(phone))[0] == 200
        for status, words in (it.result() for it in waiting):
            assert status == 503 and "identity provider" in words
        # It waits for any fetch that is under way.
        assert firm.post(phone, unknown)[0] == 503
        assert firm.post(phone, issuer.token(phone))[0] == 200
        assert json.loads(ask(f"{url}/healthz")[2])["issuer_answers"] is False
    assert firm.log().count("going on with the keys from before") == 1


def test_a_busy_or_restored_database_is_a_503_that_changes_nothing(firm, issuer):
    phone = firm.device()
    with firm.serving(issuer.url, "--timeout 2"):
        with contextlib.closing(sqlite3.connect(firm.home / "acme/authority.db")) as other:
            other.execute("BEGIN EXCLUSIVE")
            status, words = firm.post(phone, issuer.token(phone))
        assert status == 503 and "too busy" in words and not firm.authority.children()
    firm.run("rhibe backup acme copy; rm -r acme; mv copy acme")
    with firm.serving(issuer.url):
        status, words = firm.post(phone, issuer.token(phone))
    assert status == 503 and "backup" not in words and "restored from a backup" in firm.log()


@pytest.mark.parametrize("scheme", ["tree", "history-free", "history-preserving"])
def test_it_says_when_a_new_shard_waits_for_publish(scheme, tmp_path, issuer):
    firm = Firm(tmp_path, scheme, capacity=2)
    evaluator = rhibe.Authority.open(firm.home / "root/authority.db").evaluator_key()
    with firm.serving(issuer.url) as url:
        ana, raj = firm.device(), firm.device()
        ana.fetch_keys(url, issuer.token(ana, ANA))
        assert "shards" not in firm.log()
        keyring = rhibe.Keyring(
            firm.home / "board", raj.fetch_keys(url, issuer.token(raj, RAJ)), evaluator=evaluator
        )
        assert "it grew to 2 shards; publish" in firm.log()
        sealed = keyring.encrypt("acme/oncall", b"hello")
        with pytest.raises(rhibe.NotPublishedError):
            keyring.decrypt(sealed)
        firm.publish()
        assert keyring.decrypt(sealed) == b"hello"


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_fetches_keys(language, firm, issuer, service, release, new_folder, require):
    require(language)
    folder, runner, phone = new_folder(), release(language), firm.device()
    (folder / "phone").write_bytes(phone.to_bytes())
    (folder / "request").write_bytes(phone.request().to_bytes())
    nonce = runner.ask("load-request", folder / "request", folder / "out", folder / "out")[-1]

    def fetch(url=service, **changes):
        token = issuer.token(phone, nonce=nonce, **changes)
        return runner.ask("fetch-keys", folder / "phone", url, token, folder / "key")

    assert fetch(f"{service}/v1/keys#{phone.fingerprint}") == ["ok", "2"]
    assert (folder / "key.1").read_bytes() == firm.post(phone, issuer.token(phone))[1][1].to_bytes()
    for answer, kind, words in [
        (fetch(aud="wiki"), "sign-in", "answered 401: the ID token"),
        (fetch(email="eve@acme.org"), "sign-in", "not on the roster"),
        (fetch(f"{service}/elsewhere"), "sign-in", "answered 404"),
        (fetch(f"http://127.0.0.1:{free_port()}"), "sign-in", "the key service at"),
        (fetch(f"{service}#{'0' * 64}"), "mismatch", "wrong system"),
    ]:
        assert answer[:2] == ["error", kind] and words in answer[2], answer
    firm.authority.sync({RAJ: []})
    assert fetch()[1::2] == ["revoked", "2"]


def test_a_crowd_and_some_kills_lose_no_grant(tmp_path):
    assert crowd(tmp_path / "crowd", clients=16, seconds=1)["grants"] > 0
    assert kills(tmp_path / "kills", clients=8, count=5)["grants"] > 0
