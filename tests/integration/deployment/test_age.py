"""The real age, rage and sops, through the plugin."""

import base64
import contextlib
import os
import re
import socket
import subprocess

import pytest

from driver import SECURE_SUITES, TESTS
from servers import COMMAND, PASSWORD, User, at_terminal, mock, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
SCHEMES = [suite.split("/")[0] for suite in SECURE_SUITES]
SETUP = "--capacity 4 --period-seconds 315360000"
# How each encrypts `note` to the lines of `to`, and decrypts it with the identities of a file.
CLIENTS = {
    "age": ("age -R to -o sealed note", "age -d -i {} sealed"),
    "rage": ("rage -R to -o sealed note", "rage -d -i {} sealed"),
    "sops": (
        'sops encrypt --age "$(paste -sd, to)" note > sealed',
        "SOPS_AGE_KEY_FILE={} sops --verbose -d sealed",
    ),
}
REFUSED = {"age": 1, "rage": 1, "sops": 128}


@pytest.fixture
def user(tmp_path):
    (tmp_path / "note").write_text("attack at dawn")
    # Otherwise rage would ask through a program that fills the screen.
    return User(tmp_path, PINENTRY_PROGRAM="")


def unwrapped(text):
    """sops folds an error's lines, and escapes a message's quotes."""
    return " ".join(text.replace("|", "").replace("\\", "").split())


def serving(user, login=None):
    def answer(request):
        file = user.home / "board" / request.path.partition("?")[0].lstrip("/")
        if (
            login
            and request.headers["Authorization"] != f"Basic {base64.b64encode(login).decode()}"
        ):
            return 401, {}, b""
        return (200, {}, file.read_bytes()) if file.is_file() else (404, {}, b"")

    return mock(answer)


def pinned(user, url):
    return (
        url
        + "#"
        + re.search(r"fingerprint +(\w+)", user.run("rhibe inspect board/params.rhibe"))[1]
    )


@pytest.fixture
def alice(user):
    user.run(f"""
        rhibe setup root --scheme tree {SETUP}
        rhibe issue root alice -o alice.key
        rhibe publish root --board board
        rhibe age-recipient --board board alice > to
        rhibe age-identity --board board --key alice.key -o alice.id""")


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("client", CLIENTS)
def test_each_client_writes_to_names_and_a_revoked_reader_is_told_why(client, scheme, user):
    program(client), program("age-keygen")
    encrypt, decrypt = CLIENTS[client]
    user.run(f"""
        rhibe setup root --scheme {scheme} {SETUP}
        for name in eng carol; do rhibe issue root $name -o $name.key; done
        rhibe join eng --params root/params.rhibe --key eng.key
        for name in alice bob; do rhibe issue eng $name -o $name.key; done
        rhibe revoke eng bob; rhibe issue eng bob -o again.key
        age-keygen -o native.id""")
    with contextlib.ExitStack() as stack:
        listed = "" if scheme == "tree" else "--evaluator " + stack.enter_context(user.evaluator())
        user.run(f"rhibe publish root --board board {listed}; rhibe publish eng --board board")
        user.run(f"""
            board={pinned(user, stack.enter_context(serving(user)))}
            rhibe age-recipient --board $board Eng/Alice eng/bob > to
            age-keygen -y native.id >> to
            for name in alice bob again eng carol; do
                rhibe age-identity --board $board --key $name.key > $name.id
            done
            rhibe age-identity --board $board --key bob.key --key again.key > both.id
            cat bob.id native.id > mixed.id
            {encrypt}""")
        for reader in ["alice", "native", "eng", "both", "mixed"]:
            assert "attack at dawn" in user.run(decrypt.format(f"{reader}.id"))
        refusal = user.run(decrypt.format("bob.id"), REFUSED[client])
        assert '"eng/bob" (level 2) is revoked in period' in unwrapped(refusal)
        assert "revoked" not in user.run(decrypt.format("carol.id"), REFUSED[client])
    assert "attack at dawn" in user.run(decrypt.format("native.id"))


@pytest.mark.parametrize("client", CLIENTS)
def test_a_locked_key_stays_locked_and_the_client_asks(client, user, alice):
    program(client)
    encrypt, decrypt = CLIENTS[client]
    user.run(f"""
        echo hunter2 > passphrase; rhibe lock alice.key --passphrase-file passphrase
        rhibe age-identity --board board --key alice.key -o locked.id; rm alice.key; {encrypt}""")
    line = decrypt.format("locked.id")
    typed = [('key of "alice"', "hunter3\n"), ("That was wrong", "hunter2\n")]
    code, shown, _ = at_terminal(user, line, *typed)
    assert (code, "attack at dawn" in shown) == (0, True), shown
    assert "attack at dawn" in user.run(f"RHIBE_PASSPHRASE_FILE=$PWD/passphrase {line}")
    for variable, words in [
        ("passphrase", "absolute path"),
        ("$PWD/note", "wrong passphrase"),
        ("/dev/stdin", "names standard input"),
        ("", "gave no passphrase"),
    ]:
        refusal = user.run(
            f"RHIBE_PASSPHRASE_FILE={variable} setsid -w env {line}", REFUSED[client]
        )
        assert words in unwrapped(refusal)


def test_a_tree_recipient_works_offline_and_a_reader_is_told_what_is_missing(user, alice):
    program("age")
    user.run(
        """
        rm -r board/updates; age -e -i alice.id -o own note
        mv board away; age -R to -o sealed note"""
    )
    refusal = user.run("RHIBE_BOARD=away age -d -i alice.id sealed", 1)
    assert "does not exist" in refusal and "absolute path" in refusal
    assert "not published" in user.run("RHIBE_BOARD=$PWD/away age -d -i alice.id sealed", 1)
    assert "not published" in user.run("mv away board; age -d -i alice.id sealed", 1)
    assert (
        user.run("rhibe publish root --board board 2>log; age -d -i alice.id own")
        == "attack at dawn"
    )
    user.run("""
        rhibe setup other --scheme tree; rhibe publish other --board others
        RHIBE_BOARD=$PWD/others age -d -i alice.id own""")


@pytest.mark.parametrize("client", CLIENTS)
def test_an_identity_that_fails_hides_no_other(client, user, alice):
    program(client)
    encrypt, decrypt = CLIENTS[client]
    user.run(f"""
        rhibe revoke root alice; rhibe issue root alice -o new.key
        rhibe publish root --board fresh; cp -r fresh late; cp -r fresh gone; {encrypt}
        echo hunter2 > words; rhibe lock new.key -o locked.key --new-passphrase-file words
        for pair in fresh:alice late:new gone:new fresh:locked fresh:new; do
            rhibe age-identity --board ${{pair%:*}} --key ${{pair#*:}}.key >> all.id
        done
        rm -r gone late/updates""")
    assert "attack at dawn" in user.run(f"setsid -w env {decrypt.format('all.id')}")


def test_an_identity_keeps_its_limits_on_the_network(user, alice):
    program("age")
    user.run("age -R to -o sealed note")
    with serving(user) as url:
        for name, limit in [
            ("timeout", "--timeout 0.5"),
            ("deadline", "--timeout 3600 --deadline 2"),
        ]:
            user.run(f"rhibe age-identity --board {url} --key alice.key --no-cache {limit} >{name}")
            assert user.run(f"age -d -i {name} sealed") == "attack at dawn"
    assert not (user.home / ".cache").exists()
    with socket.create_server(("127.0.0.1", 0)) as silent:
        user.variables["RHIBE_BOARD"] = pinned(user, f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert "timed out after 0.5 s" in user.run("age -d -i timeout sealed", 1)
        assert "the deadline has passed" in user.run("age -d -i deadline sealed", 1)


@pytest.mark.parametrize("variable", ["CURL_CA_BUNDLE=ca.pem", "SSL_CERT_DIR=/etc/ssl:."])
def test_the_plugin_trusts_no_certificate_in_the_folder_where_age_starts_it(variable, user, alice):
    program("age")
    assert user.run(f"age -R to note | {variable} age -d -i alice.id") == "attack at dawn"
    moved = f"RHIBE_BOARD={pinned(user, 'https://127.0.0.1:1')}"
    refusal = user.run(f"age -R to note | {variable} {moved} age -d -i alice.id", 1)
    assert f"{variable.split('=')[0]} must be an absolute path" in refusal
    assert "moved" not in refusal


def test_one_answer_opens_each_key_that_has_that_passphrase(user):
    program("age")
    user.run(f"""
        rhibe setup root --scheme tree {SETUP}; echo hunter2 > words
        rhibe issue root bob -o old.key --new-passphrase-file words; rhibe revoke root bob
        rhibe issue root bob -o new.key --new-passphrase-file words
        export RHIBE_BOARD=board; rhibe publish root
        rhibe age-identity --key old.key --key new.key -o bob.id
        age -r "$(rhibe age-recipient bob)" -o sealed note""")
    code, shown, _ = at_terminal(user, "age -d -i bob.id sealed", ('key of "bob"', "hunter2\n"))
    assert (code, "attack at dawn" in shown) == (0, True), shown


def test_a_recipient_never_holds_the_boards_password(user):
    program("age")
    user.run(f"""
        rhibe setup root --scheme history-free {SETUP}; rhibe issue root alice -o alice.key
        rhibe publish root --board board""")
    with serving(user, PASSWORD.encode()) as url:
        address = pinned(user, url.replace("://", f"://{PASSWORD}@"))
        assert "lacks the board's password" in user.run(f"""
            export RHIBE_BOARD={address} RHIBE_CACHE=elsewhere
            rhibe age-recipient alice > to
            rhibe age-identity --key alice.key --evaluator root/evaluator.key -o alice.id""")
        assert "401" in user.run("age -R to -o sealed note", 1)
        user.run(f"RHIBE_BOARD={address} age -R to -o sealed note")
        assert user.run("age -d -i alice.id sealed") == "attack at dawn"


def test_the_longest_keys_and_names_fit_in_ages_lines(user):
    program("age"), program("rage")
    name = "/".join(["x" * 255] * 16)
    user.run(f"""
        rhibe setup root --scheme tree --capacity {2**32} --max-depth 16
        rhibe issue root {name[:255]} -o top.key; rhibe publish root --board board
        rhibe age-recipient --board board {name} > to
        rhibe age-identity --board board --key top.key -o top.id
        age -R to note | rage -d -i top.id | cmp - note
        rage -R to note | age -d -i top.id | cmp - note""")
    assert "give --board" in user.run(f"rhibe age-recipient --params root/params.rhibe {name}", 15)


def test_an_identity_is_kept_as_a_key_is(user, alice):
    assert (user.home / "alice.id").stat().st_mode & 0o777 == 0o600
    assert at_terminal(user, "rhibe age-identity --board board --key alice.key")[0] == 15
    user.run("rhibe encrypt --board board -r alice -o alice.id note", 21)
    assert "PLUGIN" not in user.run(
        "rhibe decrypt --board board --key $(head -c 200 alice.id) note", 15
    )
    assert "lock its key" in user.run("rhibe lock alice.id", 14)
    user.run("rhibe age-identity --board board --key root/params.rhibe", 14)
    user.run("rhibe setup other --scheme tree; rhibe issue other alice -o other.key")
    user.run("rhibe age-identity --board board --key other.key", 12)


def stanza(*words, body=b""):
    text = base64.b64encode(body).decode().rstrip("=")
    return "\n".join(
        [" ".join(["->", *words]), *re.findall(".{64}|.*", text)[: len(text) // 64 + 1], ""]
    )


def unwrap(user, *bodies, reply="ok"):
    """What the plugin says of these stanzas to a client of our own."""
    asked = stanza("add-identity", (user.home / "alice.id").read_text().strip())
    asked += stanza("recipient-stanza", "0", "other", "x", body=b"ignored")
    asked += "".join(stanza("recipient-stanza", "0", "rhibe", body=body) for body in bodies)
    command = [COMMAND.with_name("age-plugin-rhibe"), "--age-plugin=identity-v1"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=user.variables, **pipes) as plugin:
        print(asked + stanza("done"), end="", file=plugin.stdin, flush=True)
        while (line := plugin.stdout.readline().split()[1:]) != ["done"]:
            while len(plugin.stdout.readline()) == 65:
                pass
            answer = {"msg": reply, "error": "ok", "file-key": "ok"}.get(line[0], "unsupported")
            print(stanza(answer), end="", file=plugin.stdin, flush=True)
            if answer != "unsupported":
                yield " ".join(line)


def test_the_plugin_opens_file_keys_and_no_other_mail(user, alice):
    def sealed(size, options=""):
        user.run(f"head -c {size} /dev/zero | rhibe encrypt --board board -r alice {options} -o m")
        return (user.home / "m").read_bytes()

    own = "--aad age-encryption.org/v1/rhibe"
    assert list(unwrap(user)) == []
    assert list(unwrap(user, sealed(16), sealed(16, own))) == ["file-key 0"]
    assert list(unwrap(user, sealed(16, own), b"junk")) == ["error stanza 0 2"]
    assert list(unwrap(user, sealed(16))) == ["error stanza 0 1"]
    for reply in ["ok", "fail"]:
        assert list(unwrap(user, sealed(16, f"{own} --period next"), reply=reply)) == ["msg"]
    for body in [b"", sealed(17, own), sealed(16, f"-a {own}"), sealed(16, own)[:-1]]:
        assert list(unwrap(user, body)) == ["error stanza 0 1"]


def test_the_page_on_sops_is_true(user):
    """A leaver reads what is edited after the revocation, until the data key is rotated."""
    program("sops")
    page = (TESTS.parent / "docs/age.md").read_text("utf-8")
    blocks = re.findall(r"```console\n(.*?)```", page, re.S)
    (start,), (rotate,) = (
        [it for it in blocks if word in it] for word in ["creation_rules", "rotate"]
    )
    user.variables["RHIBE_BOARD"] = str(user.home / "board")
    user.run(f"""
        rhibe setup root --scheme tree --period-seconds 1
        for name in alice bob; do rhibe issue root $name -o $name.key; done
        rhibe publish root; rhibe age-identity --key bob.key -o bob.id
        echo 'password: old' > secrets.yaml
        {start}
        rhibe publish root; rhibe revoke root bob --period period:$(($(date +%s) + 2)) 2>/dev/null
        sleep 2""")
    as_bob = "HOME=$PWD/bob SOPS_AGE_KEY_FILE=bob.id sops --verbose -d secrets.yaml"
    assert "new" in user.run(f"""sops set secrets.yaml '["password"]' '"new"'; {as_bob}""")
    assert "new" in user.run(f"{rotate}rhibe publish root; sops decrypt secrets.yaml")
    assert "is revoked" in unwrapped(user.run(as_bob, 128))
