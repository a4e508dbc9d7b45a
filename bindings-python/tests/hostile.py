"""Run by test_data.py. Under 512 MB, and with a second of CPU each, tries what must be refused."""

import hashlib
import resource
import signal

import rhibe

resource.setrlimit(resource.RLIMIT_AS, (512_000_000, 512_000_000))
PREFIX, CHECKSUM = 45, 16
refused = 0


def attempt(call, *arguments, **keywords):
    global refused
    # A runaway ends the process. CPU time does not depend on how busy the machine is.
    signal.setitimer(signal.ITIMER_PROF, 1)
    try:
        call(*arguments, **keywords)
    except rhibe.RhibeError as error:
        assert not isinstance(error, rhibe.InternalError)
        refused += 1
        return error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def claims(data, is_stored):
    """`data` with all ones, or a merely huge number, over each place that a field could be."""
    end = len(data) - CHECKSUM
    for start in sorted({*range(PREFIX, min(end, 500)), *range(max(PREFIX, end - 60), end)}):
        for claim in [b"\xff" * 8, b"\0\0\0\0\x7f\xff\xff\xff"]:
            forged = (data[:start] + claim + data[start + 8 :])[:end]
            checksum = hashlib.sha256(b"rhibe/1/checksum\0" + forged).digest()[:CHECKSUM]
            yield forged + (checksum if is_stored else data[end:])


def refingerprinted(params):
    body = params[PREFIX:-CHECKSUM]
    head = params[:13] + hashlib.sha256(b"rhibe/1/fingerprint\0" + params[11:13] + body).digest()
    return head + body + hashlib.sha256(b"rhibe/1/checksum\0" + head + body).digest()[:CHECKSUM]


for scheme, backend in [
    ("tree", None),
    ("history-free", "assisted"),
    ("history-preserving", "insecure-exponent"),
]:
    root = rhibe.Authority.setup(scheme, backend=backend, capacity=4, max_depth=1)
    params, evaluator = root.params, root.evaluator_key()
    alice, _ = root.issue_many(["alice", "bob"])
    root.revoke("bob", 0)
    update = root.update(7)
    key = params.derive(alice, update, evaluator)
    for stored in filter(None, [root, params, alice, update, key, evaluator]):
        for forged in claims(stored.to_bytes(), is_stored=True):
            attempt(type(stored).from_bytes, forged)
    for forged in claims(params.sender_params().to_bytes(), is_stored=True):
        attempt(rhibe.PublicParams.from_bytes, refingerprinted(forged))
    ciphertext = params.encrypt("alice", 7, b"note")
    for forged in claims(ciphertext, is_stored=False):
        assert forged == ciphertext or attempt(params.decrypt, key, forged)
    if evaluator:
        request = params.begin_derive(alice, update).request
        for forged in claims(request, is_stored=True):
            attempt(evaluator.evaluate, forged)
        many = request[:PREFIX] + bytes([65]) + request[PREFIX + 1 : PREFIX + 178] * 65
        many += hashlib.sha256(b"rhibe/1/checksum\0" + many).digest()[:CHECKSUM]
        assert "64" in str(attempt(evaluator.evaluate, many))
        assert attempt(evaluator.evaluate, request + bytes(10**8))

    most = 2**32 if scheme == "tree" else 2**20
    for setting in [{"capacity": most + 1}, {"capacity": 2**64 - 1}, {"max_depth": 17}]:
        assert attempt(rhibe.Authority.setup, scheme, backend=backend, **setting)
    for name in ["x" * 256, "x" * 10**7, "a/" * 16 + "a", "a/" * 10**7]:
        assert attempt(root.issue, name) and attempt(params.encrypt, name, 7, b"")
    for count in [1025, 10**6]:
        assert attempt(params.encrypt, ["alice"] * count, 7, b"")

print(f"refused {refused}")
