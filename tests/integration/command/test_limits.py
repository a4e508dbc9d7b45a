"""Input far past a limit is refused, by a command that may use 400 MB and ten seconds."""

import base64
import sys

import pytest

from driver import ADDITIONS, unpack
from servers import User, mock

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's ulimit -v")
CAPS = "ulimit -v 400000 -t 10; "
HUGE = ("A" * 64 + "\n") * 200_000


@pytest.fixture
def user(tmp_path):
    unpack(tmp_path, "history-free/quorum", ADDITIONS)
    return User(tmp_path)


def endless(name):
    """An object's prefix, and then no end."""
    return f"<(sed 1d {name} | head -c 60 | base64 -d; cat /dev/zero)"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (f"inspect {endless('alice.locked')}", 14),
        (f"inspect {endless('note.sig')}", 14),
        ("inspect <(head -c 45 passed-on; cat /dev/zero)", 14),
        (f"status --board board --key {endless('alice.locked')}", 21),
        ("serve --key /dev/zero", 21),
        ("age-identity --board board --key /dev/zero", 21),
        ("verify --board board --from alice --signature /dev/zero note", 21),
    ],
)
def test_an_endless_key_signature_or_message(line, code, user):
    assert "too large" in user.run(f"{CAPS} rhibe {line}", code)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("encrypt -r a --params /dev/zero note", 14, "not rhibe data"),
        ("update root.db --parent <(cat signed.rhibe /dev/zero) -o out", 14, "expected an update"),
        (f"lock {endless('alice.locked')} -o out", 14, "too large"),
        ("publish root.db --board board --adopt large", 15, "does not fit in memory"),
        ("inspect large", 15, "does not fit in memory"),
        ("revoke root.db --from /dev/zero", 15, "NUL bytes"),
        ("revoke root.db --from large", 21, "too large"),
        ("revoke root.db --from <(seq 3000000)", 15, "does not fit in memory"),
        ("encrypt --board board -R <(yes) note", 15, "does not fit in memory"),
        ("setup big --scheme history-free --capacity 1048576 --max-depth 1", 15, "does not fit"),
    ],
)
def test_a_huge_file_is_refused_by_its_start_or_for_lack_of_memory(line, code, words, user):
    user.variables["RHIBE_PASSPHRASE_FILE"] = "passphrase"
    user.run(
        "echo horse >passphrase; head -c 45 board/updates/*/0.rhibe >large; truncate -s 1G large"
    )
    caps = CAPS.replace("400000", "200000") if line.startswith("setup") else CAPS
    assert words in user.run(f"{caps} rhibe {line}", code)


def test_an_endless_signed_ciphertext(user):
    line = "decrypt --board board --key bob.key --aad minutes <(cat signed.rhibe /dev/zero)"
    evaluators = "--evaluator evaluator-1 --evaluator evaluator-2"
    assert "altered" in user.run(f"{CAPS} rhibe {line} {evaluators}", 13)


def test_a_huge_list_of_evaluators_or_address(user):
    address = f"http://127.0.0.1:1/{'a' * 100_000}"
    assert "at most 65536 bytes" in user.run(f"{CAPS} rhibe status --board {address}", 15)
    user.run("truncate -s 8G board/board.json")
    assert "too l" in user.run(f"{CAPS} rhibe status --board board --key alice.key", 25)


def test_a_member_that_never_ends_its_reply(user):
    def flood(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n")
        while True:
            request.wfile.write(bytes(65536))

    with mock(flood) as url:
        line = f"sign --board board --key alice.key --evaluator {url} --evaluator evaluator-1 note"
        assert "too long" in user.run(f"{CAPS} rhibe {line}", 19)


def bech32(prefix, length):
    """A valid line, of so many characters of zeros."""
    letters, state = "qpzry9x8gf2tvdw0s3jn54khce6mua7l", 1
    expanded = [ord(it) >> 5 for it in prefix] + [0] + [ord(it) & 31 for it in prefix]
    for value in expanded + [0] * (length + 6):
        top, state = state >> 25, (state & 0x1FFFFFF) << 5 ^ value
        for bit, mask in enumerate([0x3B6A57B2, 0x26508E6D, 0x1EA119FA, 0x3D4233DD, 0x2A1462B3]):
            state ^= mask * (top >> bit & 1)
    check = "".join(letters[(state ^ 1) >> 5 * (5 - at) & 31] for at in range(6))
    return f"{prefix}1{'q' * length}{check}"


def converse(user, machine, *stanzas):
    """What the plugin says to age, which sends these and acknowledges every answer."""
    script = "".join(f"-> {head}\n{body}\n" for head, body in [*stanzas, ("done", "")])
    (user.home / "script").write_text(script + "-> ok\n\n" * 4)
    return user.run(f"{CAPS} age-plugin-rhibe --age-plugin={machine}-v1 < script")


def told(user, machine, *stanzas):
    said = converse(user, machine, *stanzas)
    body = said.partition("-> error")[2].partition("->")[0].partition("\n")[2]
    return base64.b64decode(body + "==").decode()


def test_a_huge_recipient_identity_or_stanza(tmp_path):
    unpack(tmp_path, "tree/bls12-381", ADDITIONS)
    user, file_key = User(tmp_path), ("wrap-file-key", "A" * 22)
    recipient = (f"add-recipient {bech32('age1rhibe', 16_000)}", "")
    assert "too long" in told(user, "recipient", recipient, file_key)
    identity = (f"add-identity {bech32('age-plugin-rhibe-', 128_000).upper()}", "")
    assert "too long" in told(user, "identity", identity, ("recipient-stanza 0 rhibe", ""))
    identity = (f"add-identity {(tmp_path / 'identity.txt').read_text().split()[-1]}", "")
    stanza = ("recipient-stanza 0 rhibe", HUGE)
    assert "header is damaged" in told(user, "identity", identity, stanza)


def test_a_huge_stanza_of_another_kind_keeps_nobody_from_reading(tmp_path):
    unpack(tmp_path, "tree/bls12-381", ADDITIONS)
    user = User(tmp_path, RHIBE_BOARD=str(tmp_path / "board"))
    identity = (tmp_path / "identity.txt").read_text().split()[-1]
    header = (tmp_path / "note.age").read_bytes().partition(b"\n---")[0].decode()
    ours = ("recipient-stanza 0 rhibe", header.partition("-> rhibe\n")[2])
    said = converse(
        user, "identity", (f"add-identity {identity}", ""), ("recipient-stanza 0 other", HUGE), ours
    )
    assert "-> file-key 0" in said
