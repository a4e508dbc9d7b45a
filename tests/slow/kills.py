"""What a SIGKILL may leave: nothing acknowledged lost, no index twice, no period with two sets."""

import collections
import contextlib
import functools
import glob
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import records
import rhibe
from driver import ADDITIONS, CORPORA, SECURE_SUITES, unpack
from rhibe._rhibe import run_command

DATABASE = Path("root/authority.db")
SCHEMES = [suite.split("/")[0] for suite in SECURE_SUITES]
# The prefix, and the instance that starts a key's or an update's body.
INSTANCE = slice(45, 61)


def drafts(inside=""):
    """The hidden folders, or with "/*" what they hold."""
    return glob.glob(f".rhibe-*{inside}") + glob.glob(f"*/.rhibe-*{inside}")


def is_writing():
    return bool(glob.glob("root/*-journal") or drafts("/*"))


def start(line):
    """In a fork, so that no kill is spent on Python's start."""
    if process := os.fork():
        return process
    os.dup2(os.open("log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    os.dup2(2, 1)
    os._exit(run_command(["rhibe", *line.split()]))


def finished(process, line):
    """Whether it ended by itself, which acknowledges its work."""
    code = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    assert code in (0, -signal.SIGKILL), f"{line}: {Path('log').read_text()}"
    return code == 0


def run(line):
    assert finished(start(line), line)


class Killer:
    def __init__(self, rng, goal):
        self.rng, self.goal, self.counts = rng, goal, collections.Counter()
        self.lengths = collections.defaultdict(lambda: 0.01)

    def run(self, line):
        """Half are killed anywhere in their run, and half soon after they begin to write."""
        verb, is_aimed = line.split()[0], self.rng.random() < 0.5
        process, flags = start(line), os.WEXITED | os.WNOHANG | os.WNOWAIT
        while is_aimed and not is_writing() and not os.waitid(os.P_PID, process, flags):
            time.sleep(0.00005)
        within = self.rng.choice([0.002, 0.01, 0.05]) if is_aimed else self.lengths[verb]
        time.sleep(self.rng.random() * within)
        os.kill(process, signal.SIGKILL)
        is_acknowledged = finished(process, line)
        # It settles where a sixth of the runs finish.
        if not is_aimed:
            self.lengths[verb] *= 0.6 if is_acknowledged else 1.1
        self.counts["finished" if is_acknowledged else "killed"] += 1
        self.counts["in a write"] += is_writing()
        return is_acknowledged


def remove_drafts():
    for draft in drafts():
        shutil.rmtree(draft)


def query(sql):
    with contextlib.closing(sqlite3.connect(DATABASE)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return db.execute(sql).fetchall()


def publishing(killer):
    """Two boards of one stateful root, which loses files, and enrols and revokes between runs."""
    run("setup root --scheme history-preserving --capacity 2 --max-depth 1 --grow")
    root, rng, sets, files = rhibe.Authority.open(DATABASE), killer.rng, {}, {}
    now = root.params.current_period()
    for turn in range(24):
        since, board = now - turn, rng.choice(["one", "two"])
        if turn % 4 == 0:
            root.issue(f"child{turn}")
        elif turn % 4 == 2:
            root.revoke(f"child{turn - 2}", rng.randint(since - 3, now))
        for path in rng.sample(sorted(files), len(files) // 10):
            path.unlink()
            del files[path]
        children = root.children()
        done = killer.run(f"publish root --board {board} --ahead 0 --since period:{since}")

        assert rhibe.Authority.open(DATABASE).children() == children
        recorded = records.of_kind(DATABASE, records.PERIOD)
        found = {path: path.read_bytes() for path in Path().glob("*/updates/*/*.rhibe")}
        assert files.items() <= found.items(), "an update was lost or replaced"
        for path, data in found.items() - files.items():
            period = rhibe.UpdateKey.from_bytes(data).period
            assert period == int(path.stem) and period in recorded, "an update has no record"
            # After the root's empty identity and the period comes the sized set.
            revoked = data[78 : 78 + int.from_bytes(data[70:78], "big")]
            assert sets.setdefault((data[INSTANCE], period), revoked) == revoked, "a second set"
        files = found
        if done:
            periods = collections.Counter(int(it.stem) for it in files if it.parts[0] == board)
            # A fixed set that serves someone whom the board has since revoked is passed over.
            assert "made ahead of time" in Path("log").read_text() or all(
                periods[it] == root.shard_count() for it in range(since, now + 1)
            )
        yield


def growing(killer):
    """Lists that open a shard or two, in an authority that was full."""
    scheme, holders = killer.rng.choice(SCHEMES), {}
    run(f"setup root --scheme {scheme} --capacity 2 --max-depth 1")
    root = rhibe.Authority.open(DATABASE)
    root.issue_many(["first", "second"])
    while not root.grows():
        done = killer.run("grow root")
        assert rhibe.Authority.open(DATABASE).grows() or not done
        yield
    for turn in range(20):
        names, before = [f"{turn}{it}" for it in "abc"], root.children()
        Path("list").write_text("\n".join(names))
        done = killer.run(f"issue root --from list --no-header --out-dir keys{turn}")

        children = rhibe.Authority.open(DATABASE).children()
        added = [child.name for child in children[len(before) :]]
        assert children[: len(before)] == before and added in ([names] if done else [names, []])
        assert [child.index for child in children] == list(range(1, len(children) + 1))
        assert root.shard_count() == (len(children) + 1) // 2
        keys = [it.read_bytes() for it in Path().glob(f"keys{turn}/*.key")]
        assert len(keys) == 3 or not done
        # A draft that was left holds a key as well, if it is whole.
        left = [Path(it).read_bytes() for it in drafts("/*") if os.path.isfile(it)]
        for key in map(rhibe.PrivateKey.from_bytes, keys + [it for it in left if b"END" in it]):
            data, name = key.to_bytes(), str(key.identity)
            at = INSTANCE.stop + 2 + len(name) + (scheme == "tree")
            assert name in added, "a key has no enrolment"
            assert holders.setdefault((data[INSTANCE], data[at : at + 8]), name) == name
        remove_drafts()
        yield


def staffing(killer):
    """Tables that move and remove people, and grants between them."""
    run(f"setup root --scheme {killer.rng.choice(SCHEMES)} --capacity 8 --max-depth 1 --grow")
    root = rhibe.Authority.open(DATABASE)

    def state(authority):
        changes = [(it.action, it.holder, it.names) for it in authority.log()]
        return authority.children(), changes, len(authority.to_bytes())

    for turn in range(20):
        table = {f"p{n}": [f"team{(n + turn) % 3}"] for n in range(turn, turn + 300)}
        device = rhibe.DeviceKey.generate(root.params.fingerprint, "phone")
        Path("list").write_text("".join(f"{name},{team}\n" for name, (team,) in table.items()))
        Path("request").write_bytes(device.request().to_bytes())
        Path("out").unlink(missing_ok=True)
        sync = "sync root --from list --no-header --column 1 --groups-column 2 --max-remove 300"
        for line, change, arguments in [
            (sync, functools.partial(rhibe.Authority.sync, max_remove=300), [table]),
            (
                f"grant root request --to p{turn} --no-code -o out",
                rhibe.Authority.grant,
                [device.request(), f"p{turn}"],
            ),
        ]:
            old, copy = state(root), rhibe.Authority.from_bytes(root.to_bytes())
            change(copy, *arguments)
            is_out = killer.run(line) or Path("out").exists()
            found = state(rhibe.Authority.open(DATABASE))
            assert found == state(copy) or (found == old and not is_out)
            change(root, *arguments)
            remove_drafts()
            yield


def locking(killer):
    """Sets, changes and removes a folder's passphrase."""
    run("setup root --scheme history-free --capacity 2 --max-depth 1")
    run("issue root alice -o alice.key")
    loads = [
        lambda it: rhibe.EvaluatorKey.from_bytes(Path("root/evaluator.key").read_bytes(), it),
        lambda it: rhibe.Authority.open(DATABASE, it),
    ]
    contents, old = [load(None).to_bytes() for load in loads], None

    def form(load, content, passphrases):
        for passphrase in sorted(passphrases, key=bool):
            with contextlib.suppress(rhibe.PassphraseError):
                assert load(passphrase).to_bytes() == content
                return passphrase
        raise AssertionError("no passphrase opens it")

    for passphrase in ["one", "two"]:
        Path(passphrase).write_text(passphrase)
    for new in ["one", "two", None]:
        line = f"lock root --new-passphrase-file {new}" if new else "unlock root"
        line += f" --passphrase-file {old}" if old else ""
        forms = [old, old]
        while forms[1] != new:
            done = killer.run(line)
            forms = [form(*it, [old, new]) for it in zip(loads, contents, strict=True)]
            assert forms in ([[new, new]] if done else [[old, old], [new, old], [new, new]])
            remove_drafts()
            yield
        old = new


def migrating(killer):
    """The first change to a database of each earlier version, and to a locked one."""
    version, suite = killer.rng.choice([*CORPORA, ADDITIONS]), killer.rng.choice(SECURE_SUITES)
    name = "alice" if version == ADDITIONS else "acme"
    changes = [f"revoke root {name} --period 9", "grow root", "issue root new -o out"]
    line = killer.rng.choice([*changes, "update root --period 9 -o out"])
    line += " --passphrase-file passphrase" * (version == ADDITIONS)
    Path("passphrase").write_text("horse")
    unpack(Path("frozen"), suite, version)

    def reset():
        shutil.rmtree("root", ignore_errors=True)
        Path("root").mkdir()
        Path("out").unlink(missing_ok=True)
        shutil.copy("frozen/root.db", DATABASE)
        remove_drafts()

    def state():
        # Our own code must be the one that recovers.
        root = rhibe.Authority.open(DATABASE, "horse")
        # Each run has its own times in the log, and so its own checksum.
        export = root.to_bytes()[:-16]
        for event in root.log():
            export = export.replace(int(event.time.timestamp()).to_bytes(8, "big"), b"time")
        return export, query("PRAGMA user_version"), query("SELECT name FROM sqlite_schema")

    reset()
    old = state()
    run(line)
    new = state()
    assert old[1] < new[1] == [(6,)] and old[0] != new[0]
    # `issue` has two transactions, and the first migrates.
    migrated = (old[0], *new[1:])
    for _ in range(10):
        reset()
        is_out = killer.run(line) or Path("out").exists()
        assert state() in ([new] if is_out else [old, migrated, new])
        yield


def reencrypting(killer):
    """A thousand files that leave bob behind, on a disk of their own where one can be had."""
    root = rhibe.Authority.setup("tree", period_seconds=1 << 29)
    now, keys = root.params.current_period(), [root.issue("team", holder=it) for it in "ab"]
    root.revoke_holder("b", now)
    root.publish("board", since=now - 1)
    Path("key").write_bytes(keys[0].to_bytes())
    (alice, bob), rng = (rhibe.Keyring("board", key) for key in keys), killer.rng
    texts = {Path(f"files/{it}"): rng.randbytes(1 << rng.randrange(19)) for it in range(1000)}
    Path("files").mkdir()
    has_own_disk = not subprocess.call(["mount", "-ttmpfs", "-osize=64m", "files", "files"])
    for path, text in texts.items():
        path.write_bytes(root.params.encrypt("team", now - 1, text, armor=rng.random() < 0.1))
    options = f"reencrypt --board board --key key --after period:{now - 1} "

    def count_moved():
        assert all(alice.decrypt(path.read_bytes()) == text for path, text in texts.items())
        return sum(rhibe.inspect(path.read_bytes()).period == now for path in texts)

    try:
        # The largest files have no room for their drafts.
        if has_own_disk:
            Path("files/ballast").write_bytes(bytes(shutil.disk_usage("files").free - 200_000))
            some = " ".join(map(str, list(texts)[:100]))
            assert os.waitstatus_to_exitcode(os.waitpid(start(options + some), 0)[1]) == 21
            assert "No space left" in Path("log").read_text() and 0 < count_moved() < 100
            Path("files/ballast").unlink()
        else:
            print("The full disk is skipped: no tmpfs could be mounted.")
        while killer.counts["killed"] < killer.goal:
            killer.run(options + " ".join(map(str, rng.sample(list(texts), len(texts)))))
            count_moved()
            # So that there is always work left to kill.
            for path in rng.sample(list(texts), 50):
                path.write_bytes(root.params.encrypt("team", now - 1, texts[path]))
        run(options + " ".join(map(str, texts)))
        assert count_moved() == len(texts) and not drafts()
        for path in texts:
            with contextlib.suppress(rhibe.RevokedError):
                bob.decrypt(path.read_bytes())
                raise AssertionError(f"the leaver reads {path}")
    finally:
        if has_own_disk:
            subprocess.check_call(["umount", "files"])
    yield


def main(kills=2000, seed=1):
    warnings.simplefilter("ignore", rhibe.RhibeWarning)
    print(f"{'':12}{'killed':>8}{'in a write':>12}{'finished':>10}")
    shares = {publishing: 0.3, growing: 0.2, staffing: 0.2, locking: 0.1, migrating: 0.2}
    shares[reencrypting] = 0.1
    for story, share in shares.items():
        killer, home = Killer(random.Random(seed), kills * share), os.getcwd()
        while killer.counts["killed"] < killer.goal:
            # A failure leaves its folder.
            os.chdir(folder := tempfile.mkdtemp(prefix="rhibe-kills-"))
            for _ in story(killer):
                if killer.counts["killed"] >= killer.goal:
                    break
            os.chdir(home)
            shutil.rmtree(folder)
        killed, writing, done = (killer.counts[it] for it in ["killed", "in a write", "finished"])
        print(f"{story.__name__:12}{killed:8}{writing:12}{done:10}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
