"""The command on disks that lack a call. A seccomp filter gives it their errors."""

import ctypes
import errno
import platform
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import rhibe

COMMAND = Path(sys.executable).with_name("rhibe")
CALLS = {
    "fsync": [74],
    "truncate": [77],
    "rename": [82, 264],
    "link": [86, 265],
    "chmod": [91],
    "exclusive rename": [316],
}
pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"),
    reason="it has the call numbers of x86-64 Linux",
)


def run(folder, line, failing=None):
    load, unless_equal, answer, allow, fail = 0x20, 0x15, 0x06, 0x7FFF0000, 0x50000
    steps = [(load, 0, 0, 0)]
    for call, error in (failing or {}).items():
        for number in CALLS[call]:
            steps += [(unless_equal, 0, 1, number), (answer, 0, 0, fail | error)]
    steps.append((answer, 0, 0, allow))
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program, prctl = struct.pack("HP", len(steps), ctypes.addressof(code)), ctypes.CDLL(None).prctl

    def confine():
        no_new_privileges, seccomp = 38, 22
        assert prctl(no_new_privileges, *map(ctypes.c_ulong, [1, 0, 0, 0])) == 0
        assert prctl(seccomp, ctypes.c_ulong(2), program) == 0

    command = [COMMAND, *line.split()]
    return subprocess.run(command, cwd=folder, preexec_fn=confine, capture_output=True, text=True)


@pytest.mark.parametrize(
    "failing",
    [
        {"exclusive rename": errno.EOPNOTSUPP},
        {"exclusive rename": errno.EINVAL, "link": errno.EPERM},
        {"exclusive rename": errno.ENOSYS, "link": errno.ENOSYS, "rename": errno.ENOSYS},
    ],
)
def test_files_are_placed_without_the_best_call_and_over_nothing(tmp_path, failing):
    (tmp_path / "list").write_text("bob\ncarol\n")
    for line in [
        "setup root --scheme tree",
        "issue root alice -o alice.key",
        "issue root --from list --out-dir .",
        "publish root --board board",
        "status --board board --key alice.key",
    ]:
        assert run(tmp_path, line, failing).returncode == 0
    assert run(tmp_path, "issue root dave -o bob.key", failing).returncode == 21
    for name in ["alice", "bob", "carol"]:
        key = tmp_path / f"{name}.key"
        assert rhibe.PrivateKey.from_bytes(key.read_bytes()).identity == name
        assert key.stat().st_mode & 0o777 == 0o600
    assert not list(tmp_path.rglob(".rhibe-*"))


@pytest.mark.parametrize("failing", [{"truncate": errno.ENOSYS}, {"fsync": errno.EIO}])
def test_a_disk_that_would_fail_the_key_fails_before_the_enrolment(tmp_path, failing):
    run(tmp_path, "setup root --scheme tree")
    refused = run(tmp_path, "issue root alice -o alice.key", failing)
    assert (refused.returncode, refused.stderr.startswith("error: ./alice.key")) == (21, True)
    assert rhibe.Authority.open(tmp_path / "root/authority.db").children() == []


def test_an_output_is_replaced_without_sync_or_chmod_and_a_mount_point_is_spared(tmp_path):
    run(tmp_path, "setup root --scheme tree")
    line, out = "sender-params --params root/params.rhibe -o out", tmp_path / "out"
    out.write_text("old")
    assert "mount point" in run(tmp_path, line, {"rename": errno.EBUSY}).stderr
    assert out.read_text() == "old"
    done = run(tmp_path, line, {"fsync": errno.EINVAL, "chmod": errno.EPERM})
    assert (done.returncode, "permissions" in done.stderr) == (0, True)
    assert rhibe.inspect(out.read_bytes()).kind == "sender-params"
