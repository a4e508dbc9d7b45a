"""The deployment of docs/sign-in.md, with a real provider and a real browser."""

import base64
import contextlib
import hashlib
import json
import os
import re
import sys
import time
import urllib.parse

from selenium import webdriver
from selenium.common import WebDriverException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.expected_conditions import staleness_of
from selenium.webdriver.support.wait import WebDriverWait

from key_service import ANA, CLIENT, RAJ, Firm, ask, query, redirect_path
from servers import User, documented, free_port, mock, nginx, program

PASSPHRASE = "correct horse battery"


@contextlib.contextmanager
def chromium():
    """A new profile, which reaches nothing but loopback."""
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-sync no-proxy-server"
    flags += " disable-background-networking disable-component-update disable-dev-shm-usage"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as browser:
        yield browser


def sign_in(browser, url, person):
    """Fills in each page until the provider is done, and gives whether it wanted her password."""
    browser.get(url)
    was_asked = False
    for _ in range(5):
        if "/rhibe/" in urllib.parse.urlsplit(browser.current_url).path:
            return was_asked
        for field in browser.find_elements(
            By.CSS_SELECTOR, ":is([name=login], [name=username]):read-write"
        ):
            field.clear()
            field.send_keys(person)
        for field in browser.find_elements(By.NAME, "password"):
            field.send_keys(PASSPHRASE)
            was_asked = True
        buttons = browser.find_elements(By.CSS_SELECTOR, "[type=submit]")
        assert buttons, browser.page_source
        buttons[0].click()
        WebDriverWait(browser, 120, 0.05, [WebDriverException]).until(staleness_of(buttons[0]))
    raise AssertionError(browser.page_source)


def run_in(browser, user, line, person, code=0):
    """Runs a line that opens a browser, and signs in there."""
    page, opener = user.home / "page", user.home / "browser"
    opener.write_text(f'#!/bin/sh\nprintf %s "$1" >{page}.new && mv {page}.new {page}\n')
    opener.chmod(0o700)
    with user.start(f"BROWSER={opener} exec {line}") as process:
        try:
            while not page.exists():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.02)
            assert sign_in(browser, page.read_text(), person)
            page.unlink()
            assert "You can close this tab" in browser.page_source
            printed = "".join(process.communicate(timeout=120))
        finally:
            process.kill()
    assert process.returncode == code, printed
    return printed


def token_of_the_session(browser, issuer, device):
    """As a thief would ask, with no max_age."""
    endpoints = json.loads(ask(f"{issuer}/.well-known/openid-configuration")[2])
    verifier = "v" * 43
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=")
    with mock(lambda _: (200, {"Content-Type": "text/plain"}, b"done")) as own:
        client = {"client_id": CLIENT, "redirect_uri": own + redirect_path(issuer)}
        asked = {**client, "response_type": "code", "scope": "openid email"}
        asked |= {"code_challenge": challenge, "code_challenge_method": "S256"}
        asked |= {"nonce": device.request().nonce}
        asked |= {"claims": '{"id_token": {"email": null, "email_verified": null}}'}
        page = f"{endpoints['authorization_endpoint']}?{urllib.parse.urlencode(asked)}"
        assert not sign_in(browser, page, ANA)
    form = {**client, "grant_type": "authorization_code", "code_verifier": verifier}
    form = urllib.parse.urlencode({**form, "code": query(browser.current_url)["code"]})
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    return json.loads(ask(endpoints["token_endpoint"], form, headers=headers)[2])["id_token"]


@contextlib.contextmanager
def deployed(firm, folder, issuer):
    """nginx's URL, and a way to start the service behind it."""
    port, behind = free_port(), free_port()
    url = f"https://127.0.0.1:{port}"
    unit = documented("ini", page="sign-in").replace("\\\n", "")
    block = documented("nginx", page="sign-in")
    (options,) = re.findall(r"^ExecStart=.* serve-keys \S+ (.*)", unit, re.M)
    for written, here in {
        "https://keys.acme.org": url,
        "--issuer https://id.acme.org/realms/acme --client-id rhibe": "",
        "listen 443": f"listen 127.0.0.1:{port}",
        "127.0.0.1:8418": f"127.0.0.1:{behind}",
        "/srv/rhibe": str(firm.home),
    }.items():
        assert written in options + block, written
        options, block = options.replace(written, here), block.replace(written, here)
    with nginx(folder / "nginx", port, block):
        yield url, firm.serving(issuer, f"{options} --listen 127.0.0.1:{behind}")


def story(folder, issuer):
    """A new user reads her team's older mail, loses her device, and starts again."""
    firm, tls = Firm(folder), {"SSL_CERT_FILE": str(folder / "nginx/tls.crt")}
    ana, raj = User(folder / "ana", **tls), User(folder / "raj", **tls)
    firm.run("echo 'the pager rang' | rhibe encrypt -r acme/oncall -o ../old.rhibe")
    read = "rhibe decrypt ../old.rhibe"
    with deployed(firm, folder, issuer) as (url, service), chromium() as browser:
        with service:
            printed = run_in(browser, ana, f"rhibe login {url}", ANA)
            assert printed.startswith(f"acme/{ANA}\nacme/oncall\n") and "warning" not in printed
            assert ana.run(read) == "the pager rang\n"

            firm.run(f"rhibe revoke acme --holder {firm.authority.children()[0].holder}")
            thiefs = firm.device()
            status, words = firm.post(thiefs, token_of_the_session(browser, issuer, thiefs))
            assert status == 403 and "sign in afresh" in words, words
            # Both clocks count whole seconds.
            time.sleep(1)
            run_in(browser, ana, f"rhibe login {url} --new", ANA)

            script = (
                f"import rhibe; print(rhibe.login('{url}').decrypt(open('../old.rhibe', 'rb')))"
            )
            with chromium() as his:
                printed = run_in(his, raj, f'{sys.executable} -c "{script}"', RAJ)
            assert printed.startswith("b'the pager rang\\n'")
        assert firm.process.returncode == 0
        assert "answered 502" in ana.run(f"rhibe login {url}", 29)
        for user in [ana, raj]:
            assert user.run(f"rm -rf .cache; {read}") == "the pager rang\n"
