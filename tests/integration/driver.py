"""Plays the files in scenarios/ through a runner. scenarios/README.md gives their syntax."""

import fnmatch
import functools
import hashlib
import os
import re
import shlex
import subprocess
import tarfile
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
TARGET = TESTS.parent / "target"
LANGUAGES = ["rust", "python", "c", "swift", "kotlin"]
SECURE_SUITES = ["history-preserving/assisted", "history-free/assisted", "tree/bls12-381"]
SUITES = SECURE_SUITES + [
    f"{scheme}/{backend}"
    for backend in ["insecure-exponent", "insecure-clt13"]
    for scheme in ["history-preserving", "history-free"]
]
QUORUM_SUITES = ["history-preserving/quorum", "history-free/quorum"]
CHECKSUM = 16
# The suites in each version's archive. Later ones changed only parts that every backend shares.
CORPORA = {1: SUITES, 2: SECURE_SUITES, 3: SECURE_SUITES, 4: SECURE_SUITES, 5: SECURE_SUITES}
# The archive of the kinds that format version 5's has none of.
ADDITIONS = "5-additions"


@functools.cache
def frozen(version, suite):
    """A suite's files in the corpus, by name."""
    with tarfile.open(TESTS / "corpus" / f"format-{version}.tar.xz") as archive:
        own = (m for m in archive if m.isfile() and m.name.startswith(f"{suite}/"))
        return {m.name.removeprefix(f"{suite}/"): archive.extractfile(m).read() for m in own}


def unpack(folder, suite, version=1):
    for name, data in frozen(version, suite).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


class Runner:
    """One runner process. A seed picks the seeded build; without one it runs on the release."""

    def __init__(self, language, seed=None, profile=None):
        library = TARGET / (profile or ("debug" if seed else "release"))
        environment = {**os.environ, "RHIBE_INSECURE_SEED": seed} if seed else None
        self.process = subprocess.Popen(
            [TESTS / "languages" / language, "runner", library],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            env=environment,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate(timeout=60)
        assert self.process.returncode == 0, "the runner failed"

    def ask(self, *fields):
        print(*fields, sep="\t", file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, f"the runner stopped at {fields}"
        return answer.removesuffix("\n").split("\t")


def edit(verb, out, *arguments):
    """The commands that the driver runs itself, to make inputs."""
    if verb == "fill":
        data = bytearray(hashlib.shake_128(b"fill").digest(int(arguments[0])))
    elif verb == "lines":
        data = "".join(f"{line}\n" for line in arguments).encode()
    else:
        data = bytearray(Path(arguments[0]).read_bytes())
    if verb in ("flip", "forge"):
        data[int(arguments[1])] ^= int(arguments[2], 0)
    if verb == "forge":
        checksum = hashlib.sha256(b"rhibe/1/checksum\0" + data[:-CHECKSUM]).digest()
        data[-CHECKSUM:] = checksum[:CHECKSUM]
    if verb == "cut":
        del data[int(arguments[1]) :]
    if verb == "utf16":
        data = f"Here it is:\n\n{data.decode()}\nRegards\n".replace("\n", "\r\n").encode("utf-16")
    Path(out).write_bytes(data)


def fingerprint(path):
    return path.read_bytes()[13:45].hex()


def steps(scenario, suite, folder, names):
    scheme, backend = suite.split("/")
    for line in (TESTS / "scenarios" / f"{scenario}.txt").read_text("utf-8").splitlines():
        line = re.sub(r"<U\+(\w+)>", lambda code: chr(int(code[1], 16)), line)
        fields = shlex.split(line.format(scheme=scheme, backend=backend, **names), comments=True)
        if fields and fields[0].endswith(":") and not fnmatch.fnmatch(suite, fields.pop(0)[:-1]):
            continue
        if backend not in ("assisted", "quorum"):
            fields = [re.sub(r"^((key|own):@|remote:).*", "-", field) for field in fields]
        fields = [re.sub(r"^(\w+:)?@", lambda m: f"{m[1] or ''}{folder}/", f) for f in fields]
        fields = [fingerprint(folder / f[2:]) if f.startswith("#@") else f for f in fields]
        if fields:
            split = fields.index("=>") if "=>" in fields else len(fields)
            yield line, fields[:split], fields[split + 1 :] or ["ok", "..."]


def matches(answer, expected):
    if expected[-1] == "...":
        answer, expected = answer[: len(expected) - 1], expected[:-1]
    return len(answer) == len(expected) and all(map(fnmatch.fnmatchcase, answer, expected))


def play(runner, scenario, suite, folder, **names):
    """Checks each step against its expectation, and returns all the answers."""
    answers = []
    for line, command, expected in steps(scenario, suite, folder, names):
        if command[0] in ("fill", "flip", "forge", "cut", "utf16", "lines"):
            edit(*command)
        elif command[0] == "same":
            assert Path(command[1]).read_bytes() == Path(command[2]).read_bytes(), line
        else:
            answer = [field.replace(str(folder), "") for field in runner.ask(*command)]
            if answer[0] == "error":
                assert answer[2], f"{line}: the error has no text"
                # A language words its own evaluator's failure.
                if "broken:" in command:
                    answer[2] = "its own words"
            assert matches(answer, expected), f"{suite}: {line}: got {answer}"
            if line.endswith("# in its own words"):
                answer[2] = "its own words"
            answers.append([line, *answer])
    return answers


def digests(folder):
    """A hash of each object made. A database's bytes are SQLite's own business."""
    files = sorted(path for path in folder.iterdir() if path.suffix != ".db")
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest()[:16] for path in files}
