"""The deployment of docs/operations.md, on real servers, with every party in its own process."""

import contextlib
import hashlib
import json
import ssl
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from base64 import b64encode

import pytest

import rhibe
from driver import SECURE_SUITES, frozen, unpack
from servers import PASSWORD, User, documented, free_port, mock, nginx, program

SCHEMES = [suite.split("/")[0] for suite in SECURE_SUITES]
# Ten years, so that no test crosses a period's end. AHEAD publishes the next one.
SETTINGS, AHEAD = "--capacity 8 --max-depth 3 --period-seconds 315360000", "--ahead 3650d"


def fingerprint(user):
    return json.loads(user.run("rhibe inspect root --json"))["fingerprint"]


@contextlib.contextmanager
def deployed(tmp_path, scheme):
    """The root's owner, the board's address, and nginx's log."""
    port, tls = free_port(), {"SSL_CERT_FILE": str(tmp_path / "nginx/tls.crt")}
    owner = User(tmp_path / "owner", **tls)
    owner.run(f"rhibe setup root --scheme {scheme} {SETTINGS}")
    with contextlib.ExitStack() as stack:
        service = (
            "http://127.0.0.1:9" if scheme == "tree" else stack.enter_context(owner.evaluator())
        )
        block = documented("nginx").replace("listen 443", f"listen 127.0.0.1:{port}")
        block = block.replace("/srv/rhibe", str(owner.home)).replace(
            "127.0.0.1:8417", service.removeprefix("http://")
        )
        log = stack.enter_context(nginx(tmp_path / "nginx", port, block))
        owner.run(
            f"rhibe publish root --board board --evaluator https://127.0.0.1:{port}/evaluator"
        )
        yield owner, f"https://{PASSWORD}@127.0.0.1:{port}/board#{fingerprint(owner)}", log


@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_address_and_a_key_exchange_a_file_at_depth_3_until_a_revocation(scheme, tmp_path):
    with deployed(tmp_path, scheme) as (owner, address, log):
        variables = {"SSL_CERT_FILE": owner.variables["SSL_CERT_FILE"], "RHIBE_BOARD": address}
        sender, reader = (User(tmp_path / name, **variables) for name in ["sender", "reader"])
        publish = f"rhibe publish $name --board board --source '{address}'"
        owner.run(f"""
            above=root
            for name in acme eng; do
                rhibe issue $above $name -o $name.key
                rhibe join $name --board '{address}' --key $name.key
                {publish}
                above=$name
            done
            rhibe issue eng alice -o ../reader/alice.key""")
        sender.run("""
            head -c 200000 /dev/urandom > file
            rhibe encrypt -r acme/eng/alice -o ../reader/old file
            rhibe encrypt -r acme/eng/alice --period next -o ../reader/new file""")
        read_old = "rhibe decrypt --key alice.key old | cmp - ../sender/file"
        reader.run(read_old)
        assert "has not begun" in reader.run("rhibe decrypt --key alice.key new", 24)
        assert "can read today's mail" in reader.run("rhibe status --key alice.key")
        assert "up to date" in sender.run("rhibe status")

        owner.run(f"""
            rhibe revoke eng alice --period next
            rhibe publish root --board board {AHEAD}
            for name in acme eng; do {publish} {AHEAD}; done""")
        assert "is revoked" in reader.run("rhibe decrypt --key alice.key new", 11)
        (reader.home / "read.py").write_text("""if True:
            import os, pathlib, rhibe
            read = lambda name: pathlib.Path(name).read_bytes()
            key = rhibe.PrivateKey.from_bytes(read("alice.key"))
            keyring = rhibe.Keyring(os.environ["RHIBE_BOARD"], key)
            assert keyring.decrypt(read("old")) == read("../sender/file")
            keyring.decrypt(read("new"))""")
        assert "rhibe.RevokedError" in reader.run(f"{sys.executable} read.py", 1)
        before = log.read_text().count("GET ")
        reader.run(read_old)
        assert log.read_text().count("GET ") == before
        assert not list(reader.home.glob(".cache/**/*.key"))


def test_nginx_wants_its_password_and_lets_only_updates_be_cached(tmp_path):
    with deployed(tmp_path, "tree") as (owner, address, _):
        for wrong, words in [("reader:x@", "check the user name"), ("", "put USER:PASSWORD@")]:
            line = f"rhibe status --board '{address.replace(f'{PASSWORD}@', wrong)}'"
            assert words in owner.run(line, 25)
        assert "certificate" in User(tmp_path / "other").run(
            f"rhibe status --board '{address}'", 25
        )

        context = ssl.create_default_context(cafile=owner.variables["SSL_CERT_FILE"])
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
        opener = urllib.request.build_opener(*handlers)
        opener.addheaders = [("Authorization", f"Basic {b64encode(PASSWORD.encode()).decode()}")]
        (update,) = owner.home.glob("board/updates/*/*")
        base, seen = address.replace(f"{PASSWORD}@", "").partition("/board#")[0], []
        for name in [update.relative_to(owner.home), "board/updates/0/0.rhibe", "board/board.json"]:
            try:
                reply = opener.open(f"{base}/{name}")
            except urllib.error.HTTPError as error:
                reply = error
            with reply:
                seen.append((reply.status, reply.headers["Cache-Control"]))
        assert seen == [(200, "max-age=31536000, immutable"), (404, "no-store"), (200, "no-cache")]


def test_a_cache_that_remembers_a_404_holds_nobody_up(tmp_path):
    user, port, origin = User(tmp_path / "user"), free_port(), free_port()
    block = f"""
        proxy_cache_path cache keys_zone=all:1m;
        server {{ listen 127.0.0.1:{origin}; root {user.home}/board; access_log off; }}
        server {{
            listen 127.0.0.1:{port};
            location / {{
                proxy_pass http://127.0.0.1:{origin}; proxy_cache all; proxy_cache_valid any 1d;
            }}
        }}"""
    user.run(f"""
        rhibe setup root --scheme tree {SETTINGS}
        rhibe issue root alice -o alice.key
        rhibe publish root --board board
        echo hello | rhibe encrypt --board board -r alice --period next -o note""")
    decrypt = f"rhibe decrypt --board http://127.0.0.1:{port} --key alice.key note"
    with nginx(tmp_path / "nginx", port, block) as log:
        user.run(decrypt, 24)
        user.run(f"rhibe publish root --board board {AHEAD}")
        assert user.run(decrypt) == "hello\n"
    answers = [line.split()[8] for line in log.read_text().splitlines() if "/updates/" in line]
    assert answers == ["404", "404", "404", "200"]


def test_the_cron_lines_publish_and_are_silent(tmp_path):
    user = User(tmp_path)
    user.run(f"""
        rhibe setup root --scheme tree {SETTINGS}
        rhibe issue root eng -o eng.key
        rhibe publish root --board board
        rhibe join eng --board board --key eng.key
        rhibe issue eng alice -o alice.key
        rm -r board/updates""")
    table = documented("crontab").replace("/var/lib/rhibe/", "").replace("/srv/rhibe/", "")
    _, variable, *jobs = table.splitlines()
    # The sub-authority first, so that it must wait.
    started = [user.start(f"export {variable}; {job.split(maxsplit=6)[6]}") for job in jobs[::-1]]
    assert [job.communicate(timeout=120) for job in started] == [("", "")] * 2
    user.run("rhibe status --board board --key alice.key")


def test_the_copy_to_an_object_store_has_its_headers_and_serves_readers(tmp_path):
    program("rclone")
    objects = {}

    def listing(prefix):
        keys = {name.removeprefix("/acme-keys/"): body for name, (body, _) in objects.items()}
        inside = {key: key.removeprefix(prefix) for key in keys if key.startswith(prefix)}
        folders = {prefix + rest.split("/")[0] for rest in inside.values() if "/" in rest}
        entries = [f"<CommonPrefixes><Prefix>{it}/</Prefix></CommonPrefixes>" for it in folders]
        entries += [
            f"<Contents><Key>{key}</Key><Size>{len(keys[key])}</Size>"
            f"<ETag>{hashlib.md5(keys[key]).hexdigest()}</ETag></Contents>"
            for key, rest in inside.items()
            if "/" not in rest
        ]
        return f"<ListBucketResult>{''.join(entries)}</ListBucketResult>".encode()

    def store(request):
        name, _, query = request.path.partition("?")
        if request.command == "PUT":
            body = request.rfile.read(int(request.headers["Content-Length"]))
            objects[name] = body, request.headers["Cache-Control"]
        elif "prefix=" in query:
            return 200, {}, listing(urllib.parse.parse_qs(query).get("prefix", [""])[0])
        if name not in objects:
            return 403 if request.command == "GET" else 404, {}, b"<Error/>"
        body = objects[name][0]
        headers = {"ETag": f'"{hashlib.md5(body).hexdigest()}"'}
        return 200, headers, b"" if request.command == "PUT" else body

    with mock(store) as url:
        remote = {"TYPE": "s3", "PROVIDER": "Other", "ENDPOINT": url, "NO_CHECK_BUCKET": "true"}
        remote |= {"ACCESS_KEY_ID": "a", "SECRET_ACCESS_KEY": "b", "ENV_AUTH": "false"}
        user = User(tmp_path, **{f"RCLONE_CONFIG_STORE_{k}": v for k, v in remote.items()})
        user.run(f"""
            rhibe setup root --scheme tree {SETTINGS}
            rhibe issue root alice -o alice.key
            rhibe publish root --board board
            touch board/.rhibe-draft
            {documented("console", "--ignore-existing").replace("/srv/rhibe/", "")}""")
        user.variables["RHIBE_BOARD"] = f"{url}/acme-keys#{fingerprint(user)}"
        trip = "echo hello | rhibe encrypt -r alice --period {} | rhibe decrypt --key alice.key"
        assert user.run(trip.format("now")) == "hello\n"
        user.run(trip.format("next"), 24)

        (update,) = [name for name in objects if "/updates/" in name]
        objects[update] = objects[update][0][::-1], None
        user.variables["RHIBE_CACHE"] = str(tmp_path / "another")
        user.run(documented("console", "--ignore-existing").replace("/srv/rhibe/", ""))
        user.run(trip.format("now"), 25)
        user.run(documented("console", "--checksum").replace("/srv/rhibe/", ""))
        assert user.run(trip.format("now")) == "hello\n"
    assert objects.pop("/acme-keys/board.json")[1] == "no-cache"
    assert [header for _, header in objects.values()] == ["public, max-age=31536000, immutable"] * 3


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_restored_authority_is_stopped_repaired_and_resumed(scheme, tmp_path):
    evaluator = {} if scheme == "tree" else {"RHIBE_EVALUATOR": "root/evaluator.key"}
    user = User(tmp_path, RHIBE_BOARD="board", **evaluator)
    user.run(f"""
        rhibe setup root --scheme {scheme} --capacity 8 --max-depth 2 --period-seconds 1
        rhibe issue root eng -o eng.key
        rhibe publish root
        rhibe join eng --key eng.key
        rhibe issue eng bob -o bob.key""")
    # A second passes between any two commands, and the root must keep up.
    with user.start("while :; do rhibe publish root --ahead 1d; sleep 0.1; done") as root:
        try:
            user.run("rhibe publish eng --wait 1m; echo old | rhibe encrypt -r eng/bob -o old")
            user.run("rhibe publish eng --wait 1m")
            steps = documented("sh", "--resume").replace("publish eng", "publish eng --wait 1m")
            steps = steps.replace(
                "--wait 1m || test $? = 26", "--wait 1m && exit 1 || test $? = 26"
            )
            steps = steps.replace("2030-01-04", "$cutoff")
            steps = steps.replace("rhibe revoke", "cutoff=$(($(date +%s) + 1)); rhibe revoke", 1)
            said = user.run(steps.replace("rhibe status --key carol.key", ""))
            assert "nothing was published" in said
            assert ("gave up" in said) == (scheme == "history-preserving")
            time.sleep(2)
            user.run("echo new | rhibe encrypt -r eng/bob -r eng/carol -o new")
            user.run("rhibe publish eng --wait 1m")
        finally:
            root.terminate()
    assert user.run("rhibe decrypt --key carol.key new") == "new\n"
    user.run("rhibe decrypt --key bob.key new", 11)
    assert user.run("rhibe decrypt --key bob.key old") == "old\n"


@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_a_released_system_publishes_and_its_old_mail_opens(suite, tmp_path):
    files, user = frozen(1, suite), User(tmp_path, RHIBE_BOARD="board")
    unpack(tmp_path, suite)
    eng = rhibe.Authority.from_bytes(files["eng"], path=tmp_path / "eng.db")
    evaluator = rhibe.Authority.from_bytes(files["root"]).evaluator_key()
    if evaluator:
        (tmp_path / "evaluator.key").write_bytes(evaluator.to_bytes())
        user.variables["RHIBE_EVALUATOR"] = "evaluator.key"
    user.run("for name in root acme eng; do rhibe publish $name.db; done")
    user.run("rhibe status --key alice.key")
    user.run("rhibe decrypt --key alice.key note.rhibe", 24)

    user.run("for name in root acme eng; do rhibe publish $name.db --adopt $name.[78]; done")
    user.run("rhibe decrypt --key alice.key note.rhibe | cmp - note")
    assert (tmp_path / f"board/updates/{eng.authority_id}/8.rhibe").read_bytes() == files["eng.8"]
    keyring = rhibe.Keyring(
        tmp_path / "board", rhibe.PrivateKey.from_bytes(files["bob.key"]), evaluator=evaluator
    )
    assert keyring.key(7).identity == "acme/eng/bob"
    with pytest.raises(rhibe.RevokedError):
        keyring.key(8)
