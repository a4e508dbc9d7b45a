"""A firm's operator and its people, each with a home folder of their own."""

import json
import os
import stat

import pytest

from driver import SECURE_SUITES
from servers import User, at_terminal, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
SCHEMES = [suite.split("/")[0] for suite in SECURE_SUITES]
SETUP = "--period-seconds 315360000"
SYNC = "--from staff.csv --column email --groups-column teams"
ANA, RAJ = "person7@acme.org", "person57@acme.org"


class Firm:
    def __init__(self, folder, authority="root"):
        self.folder, self.authority = folder, authority
        self.operator = User(folder / "operator", RHIBE_BOARD=str(folder / "board"), USER="olga")
        self.run = self.operator.run

    def sync(self, people, options=""):
        rows = [f"{person},{teams}" for person, teams in people.items()]
        (self.operator.home / "staff.csv").write_text("\n".join(["Email,Teams", *rows]))
        return self.run(f"rhibe sync {self.authority} {SYNC} {options}")

    def request(self, user, options=""):
        line = f"rhibe request --board {self.folder}/board {options} -o {self.folder}/request"
        return user.run(f"{line} 2>/dev/null").strip()

    def grant(self, person, code, status=0):
        line = f"rhibe grant {self.authority} ../request --to {person} --code {code} -o ../grant"
        return self.run(line, status)

    def enrol(self, person, device="laptop", user=None, options=""):
        user = user or User(self.folder / f"{person}-{device}")
        self.grant(person, self.request(user, f"--device {device} {options}"))
        user.run(f"rhibe accept {self.folder}/grant")
        return user


def small_firm(folder):
    firm = Firm(folder)
    firm.run(f"rhibe setup root --scheme tree --capacity 64 {SETUP}; rhibe publish root")
    firm.sync({"ana": "oncall", "raj": "oncall;eng"})
    return firm


@pytest.fixture
def firm(tmp_path):
    return small_firm(tmp_path)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_leaver_is_refused_on_both_devices_and_her_team_reads_on(scheme, tmp_path):
    """At a locked sub-authority, whose shards hold four keys."""
    firm = Firm(tmp_path, "acme")
    (tmp_path / "passphrase").write_text("horse")
    firm.operator.variables["RHIBE_PASSPHRASE_FILE"] = str(tmp_path / "passphrase")
    firm.run(f"rhibe setup root --scheme {scheme} --capacity 4 {SETUP}")
    firm.run("rhibe publish root; rhibe issue root acme -o acme.key")
    firm.run("rhibe join acme --key acme.key --grow --lock")
    evaluator = {} if scheme == "tree" else {"RHIBE_EVALUATOR": "../operator/root/evaluator.key"}
    staff = {f"person{n}@acme.org": f"team{n % 50}" for n in range(2000)}
    assert "4000 added, 0 removed" in firm.sync(staff)
    users = [firm.enrol(ANA), firm.enrol(ANA, "phone"), firm.enrol(RAJ)]
    for user in [firm.operator, *users]:
        user.variables |= evaluator
    *anas, raj = users
    firm.run("rhibe publish acme")
    raj.run("echo today | rhibe encrypt -r acme/team7 --sign -o ../today")
    for ana in anas:
        assert ana.run("rhibe decrypt ../today").startswith(f'today\nsigned by "acme/{RAJ}"')
    held = raj.run("rhibe keys --json")

    del staff[ANA]
    assert f"removed  {ANA}  team7" in firm.sync(staff)
    firm.run("rhibe publish root --ahead 3650d; rhibe publish acme --ahead 3650d")
    raj.run("echo tomorrow | rhibe encrypt -r acme/team7 --period next -o ../tomorrow")
    for ana in anas:
        assert "is revoked" in ana.run("rhibe decrypt ../tomorrow", 11)
    assert raj.run("rhibe decrypt ../tomorrow") == "tomorrow\n"
    assert raj.run("rhibe keys --json") == held
    readers = [firm.run(f"rhibe readers acme ../{it}").split() for it in ("today", "tomorrow")]
    assert [[it.split("/")[0] for it in day] for day in readers] == [[RAJ, ANA, ANA], [RAJ]]


def test_a_swapped_request_gets_no_keys(firm):
    ana, mallory = User(firm.folder / "ana"), User(firm.folder / "mallory")
    heard, swapped = firm.request(ana), firm.request(mallory)
    assert swapped not in firm.grant("ana", heard, 20)
    assert "--code" in firm.run("rhibe grant root ../request --to ana", 2)
    assert json.loads(firm.run("rhibe list root --json")) == []
    assert firm.request(ana) == heard
    firm.grant("ana", heard.lower())
    assert "another request" in mallory.run("rhibe accept ../grant", 12)
    assert ana.run("rhibe accept ../grant") == "ana\noncall\n"


def test_a_bad_grant_changes_nothing_and_a_second_one_only_adds(firm):
    ana, other = firm.enrol("ana"), small_firm(firm.folder / "other")
    other.enrol("ana")
    folder = ana.home / ".local/share/rhibe"

    def files():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = files()
    modes = {stat.S_IMODE(path.stat().st_mode) for path in [folder, *folder.rglob("*")]}
    assert modes == {0o600, 0o700}
    assert "has no request for it" in ana.run("rhibe accept ../other/grant", 12)
    ana.run("head -n 9 ../grant | rhibe accept -", 14)
    assert "got a device request" in ana.run("rhibe accept ../request", 14)
    firm.enrol("ana", user=ana)
    assert files() == before
    firm.sync({"ana": "oncall;eng", "raj": "eng"})
    firm.enrol("ana", user=ana)
    assert before.items() < files().items() and len(files()) == len(before) + 1


def test_a_second_system_opens_its_mail_and_vouches_for_nobody(firm):
    ana, other = firm.enrol("ana"), small_firm(firm.folder / "other")
    other.enrol("ana", user=ana)
    for sender, file in [(firm.enrol("raj"), "real"), (other.enrol("raj"), "fake")]:
        sender.run(f"echo {file} | rhibe encrypt -r oncall --sign -a -o {ana.home}/{file}")
    assert 'signed by "raj"' in ana.run("rhibe decrypt --from raj real")
    shown = ana.run("cat fake | rhibe decrypt")
    assert shown.startswith("fake\nit is signed, but not in your chosen") and '"raj"' not in shown
    assert "wrong system" in ana.run("rhibe decrypt --from raj fake", 12)
    ana.run("echo hi | rhibe encrypt -r raj -o ../sent")
    assert firm.run("rhibe readers root ../sent").startswith("raj/laptop-")
    (second,) = [it for it in json.loads(ana.run("rhibe keys --json")) if not it["chosen"]]
    ana.run(f"rhibe keys --use {second['fingerprint']}; rhibe decrypt --from raj fake")


def test_she_signs_as_herself_or_her_team_and_a_revoked_device_starts_anew(firm):
    ana = firm.enrol("ana", "phone")
    ana.run("""
        echo hi >note; rhibe sign -o own note; rhibe sign --as oncall -o team note
        rhibe verify --from ana --signature own note
        rhibe verify --from oncall --signature team note""")
    assert '"ana" can read' in ana.run("rhibe status")
    holder = firm.run("rhibe revoke root --holder ana/phone", 17).split('"')[-2]
    firm.run(f"rhibe revoke root --holder {holder}; rm -r ../board; rhibe publish root")
    ana.run("rhibe status", 11)
    ana.run("rhibe status --board ../board", 11)
    assert "revoked device" in firm.grant("ana", firm.request(ana, "--device found"), 11)
    firm.enrol("ana", "phone", ana, "--new")
    ana.run("rhibe status; rhibe sign note")


def test_someone_elses_key_on_her_device_neither_signs_nor_hides_her_revocation(firm):
    ana = firm.enrol("ana")
    assert 'was granted as "ana/laptop-' in firm.grant("raj", firm.request(ana))
    ana.run("rhibe accept ../grant; rhibe status")
    assert "say which" in ana.run("rhibe sign /dev/null", 15)
    firm.run("rhibe revoke root --holder ana; rm -r ../board; rhibe publish root")
    ana.run("rhibe status", 11)


def test_a_locked_key_folder_asks_once_and_holds_nothing_in_the_clear(firm):
    ana = User(firm.folder / "ana", RHIBE_HOME="keys")
    ana.run("echo hunter2 >pass")
    firm.grant("ana", firm.request(ana, "--new-passphrase-file pass"))
    ana.run("rhibe accept ../grant", 28)
    ana.run("rhibe accept ../grant --passphrase-file pass")
    secrets = [path.read_text() for path in ana.home.glob("keys/*/*.key")]
    assert len(secrets) == 3 and all("BEGIN RHIBE LOCKED" in text for text in secrets)
    ana.run("rhibe keys; echo hello | rhibe encrypt -r oncall -o note")
    code, shown, _ = at_terminal(ana, "rhibe decrypt note", ("Passphrase for", "hunter2\n"))
    assert (code, shown.count("Passphrase"), "hello" in shown) == (0, 1, True)
    load = "rhibe.Keyring.load(passphrase='hunter2').decrypt(open('note', 'rb'))"
    assert ana.run(f'python -c "import rhibe; print({load})"') == "b'hello\\n'\n"


def test_with_no_key_folder_the_options_are_still_required(firm):
    nobody = User(firm.folder / "nobody")
    for command in ["decrypt", "sign", "status", "encrypt -r ana", "decrypt --board ../board"]:
        assert "required arguments" in nobody.run(f"rhibe {command}", 2)
    assert "rhibe request" in nobody.run("rhibe keys")
    assert list(nobody.home.iterdir()) == []


def test_age_reads_the_mail_of_many_teams(firm):
    program("age")
    firm.sync({"ana": ";".join(["oncall", *(f"team{n}" for n in range(60))]), "raj": "eng"})
    ana = firm.enrol("ana")
    ana.run("rhibe age-identity -o id")
    assert (ana.home / "id").read_text().count("AGE-PLUGIN") > 1
    for team in ["oncall", "team9"]:
        line = f"echo hello | age -r $(rhibe age-recipient {team}) | age -d -i id"
        assert ana.run(line) == "hello\n"


def test_holders_by_hand_the_log_and_recovery(firm):
    firm.run("""
        rhibe issue root legal --holder 'Dee/work pc' -o dee.key
        rhibe issue root legal --holder dee/work\\ pc --reissue -o again.key
        rhibe revoke root legal --holder dee --period next
        RHIBE_OPERATOR=$'sam\\n\\e[2J' rhibe unrevoke root legal --holder dee
        echo will | rhibe encrypt -r gone -o will
        rhibe recover root gone --period now -o gone.key""")
    assert firm.run("rhibe decrypt --key gone.key will") == "will\n"
    assert "legal  dee/work pc  -" in firm.run("rhibe list root")
    log = json.loads(firm.run("rhibe log root --json"))
    actions = " ".join(event["action"] for event in log)
    assert actions == "publish add add sync issue reissue revoke unrevoke recover"
    assert {event["operator"] for event in log} == {"olga", "sam  [2J"}
    assert len(firm.run("rhibe log root").splitlines()) == 1 + len(log)


def test_a_restore_skips_the_devices_that_it_forgot(firm):
    firm.run("rhibe backup root backup")
    ana, raj = firm.enrol("ana"), firm.enrol("raj")
    firm.run("rhibe revoke root --holder raj --period next; rhibe publish root --ahead 3650d")
    firm.run("rm -r root; rhibe backup backup root")
    firm.grant("ana", firm.request(ana), 26)
    firm.run(f"rhibe sync root {SYNC} --dry-run")
    firm.run(f"rhibe sync root {SYNC}", 26)
    firm.run("rhibe backup root spare")
    assert "skips no index" in firm.run("rhibe publish spare --board elsewhere --resume")
    assert "(not enrolled)" in firm.run("rhibe publish root --resume --skip 4", 26)
    firm.run("rhibe revoke root --holder raj; rhibe publish root --resume --skip 20")
    firm.grant("raj", firm.request(raj), 11)
    firm.enrol("ana", user=ana)
    children = json.loads(firm.run("rhibe list root --json"))
    assert [child["revoked_from"] for child in children] == [0] * 20 + [None] * 2
    assert ana.run("echo hi | rhibe encrypt -r oncall | rhibe decrypt") == "hi\n"
