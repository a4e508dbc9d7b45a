"""The Python runner of the cross-language suite. ../README.md gives the protocol."""

import contextlib
import dataclasses
import functools
import io
import sys
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import rhibe
from rhibe import Authority, DecryptionKey, EvaluatorKey, PrivateKey, PublicParams, UpdateKey

SYSTEM = ["suite", "fingerprint"]
KEY = [*SYSTEM, "authority_id", "element_count"]
SETTINGS = ["capacity", "max_depth", "period_seconds", "case_sensitive", "is_sender_only"]
KINDS = {
    "params": (PublicParams, SYSTEM + SETTINGS),
    "private-key": (PrivateKey, [*KEY, "identity"]),
    "update-key": (UpdateKey, [*KEY, "authority", "period", "revoked_count"]),
    "decryption-key": (DecryptionKey, [*KEY, "identity", "period"]),
    "evaluator-key": (EvaluatorKey, SYSTEM),
    "authority": (Authority, ["authority_id", "identity"]),
}


def read(path):
    return Path(path).read_bytes()


def write(path, data):
    Path(path).write_bytes(data)


def load(kind, path):
    return kind.from_bytes(read(path))


def given(field, convert=int):
    return None if field == "-" else convert(field)


def database(path):
    return path if path.endswith(".db") else None


def keep(authority, path):
    if not database(path):
        write(path, authority.to_bytes())


@contextlib.contextmanager
def opened(path):
    authority = Authority.open(path) if database(path) else load(Authority, path)
    yield authority
    keep(authority, path)


def evaluator(field):
    mode, path = field.split(":", 1)
    if mode == "remote":
        return rhibe.RemoteEvaluator(path)

    def evaluate(request):
        if mode == "broken":
            raise ConnectionError("it is down")
        if mode == "reply":
            return read(path)
        write(path + ".request", request)
        return load(EvaluatorKey, path).evaluate(request)

    return load(EvaluatorKey, path) if mode == "key" else SimpleNamespace(evaluate=evaluate)


def pushed(stream, data, piece):
    pieces = [stream.update(data[start : start + piece]) for start in range(0, len(data), piece)]
    return b"".join(pieces) + stream.finish()


def poured(call, *arguments, source, **options):
    sink = io.BytesIO()
    call(*arguments, io.BytesIO(read(source)), sink, **options)
    return sink.getvalue()


def sealed_by(params, to, period, piece, source, options):
    params = load(PublicParams, params)
    if piece == "0":
        return params.encrypt(to, period, read(source), **options)
    if piece == "all":
        return poured(params.encrypt_stream, to, period, source=source, **options)
    return pushed(params.encryptor(to, period, **options), read(source), int(piece))


def opened_by(owner, *key, aad, piece, source):
    """The owner is a keyring, or parameters with a key."""
    if piece == "0":
        return owner.decrypt(*key, read(source), aad=aad.encode())
    if piece == "all":
        return poured(owner.decrypt_stream, *key, source=source, aad=aad.encode())
    return pushed(owner.decryptor(*key, aad=aad.encode()), read(source), int(piece))


def text(value):
    if isinstance(value, tuple):
        return ",".join(value)
    return "-" if value is None else str(int(value) if isinstance(value, bool) else value)


@functools.lru_cache(maxsize=1)
def kept_params(path):
    return load(PublicParams, path)


@functools.lru_cache(maxsize=1)
def kept_keyring(address, key):
    return rhibe.Keyring(address, load(DecryptionKey, key))


def run(command):
    match command:
        case ["version"]:
            return [rhibe.__version__]
        case ["setup", path, scheme, backend, capacity, max_depth, seconds, case_sensitive, grow]:
            root = Authority.setup(
                scheme,
                backend=given(backend, str),
                capacity=given(capacity),
                max_depth=given(max_depth),
                period_seconds=given(seconds),
                case_sensitive=case_sensitive == "1",
                grow=grow == "1",
                path=database(path),
            )
            keep(root, path)
        case ["create", path, params, key, grow]:
            params, key = load(PublicParams, params), load(PrivateKey, key)
            keep(Authority.create(params, key, grow=grow == "1", path=database(path)), path)
        case ["import", path, export]:
            keep(Authority.from_bytes(read(export), path=database(path)), path)
        case ["evaluator-key", path, out]:
            with opened(path) as authority:
                if key := authority.evaluator_key():
                    write(out, key.to_bytes())
            return [key is not None]
        case ["issue-many", path, out, *names]:
            with opened(path) as authority:
                for number, key in enumerate(authority.issue_many(names)):
                    write(f"{out}.{number}", key.to_bytes())
        case ["updates", path, period, parent, through, out]:
            parent = given(parent, functools.partial(load, UpdateKey))
            with opened(path) as authority:
                updates = authority.updates(int(period), parent, given(through, evaluator))
            for number, update in enumerate(updates):
                write(f"{out}.{number}", update.to_bytes())
            return [len(updates)]
        case ["revoke", path, period, name]:
            with opened(path) as authority:
                return authority.revoke(name, given(period))
        case ["revoke", path, period, *names]:
            with opened(path) as authority:
                return authority.revoke_many(names, given(period))
        case ["children", path]:
            with opened(path) as authority:
                return [field for child in authority.children() for field in vars(child).values()]
        case ["derive", params, key, update, through, out]:
            params = load(PublicParams, params)
            key, update = load(PrivateKey, key), load(UpdateKey, update)
            if through.startswith("split:"):
                derivation, path = params.begin_derive(key, update), through.removeprefix("split:")
                request = derivation.request
                derived = derivation.finish(request and load(EvaluatorKey, path).evaluate(request))
            else:
                derived = params.derive(key, update, given(through, evaluator))
            write(out, derived.to_bytes())
        case ["encrypt", params, period, aad, armor, piece, source, out, *to]:
            options = {"aad": aad.encode(), "armor": armor == "1"}
            write(out, sealed_by(params, to, int(period), piece, source, options))
        case ["decrypt", params, key, aad, piece, source, out]:
            params, key = load(PublicParams, params), load(DecryptionKey, key)
            write(out, opened_by(params, key, aad=aad, piece=piece, source=source))
        case ["load", kind, source, out, armor_out]:
            kind, properties = KINDS[kind]
            value = load(kind, source)
            write(out, value.to_bytes())
            write(armor_out, value.to_armor().encode())
            return [getattr(value, name) for name in properties]
        case ["inspect", source]:
            facts = dataclasses.asdict(rhibe.inspect(read(source)))
            return [f"{name}={text(value)}" for name, value in facts.items() if value is not None]
        case ["identity", *names]:
            identity = rhibe.Identity(names)
            return [identity, *identity.names]
        case ["time-encrypt", params, identity, count]:
            params, message, start = kept_params(params), bytes(1024), time.perf_counter_ns()
            for _ in range(int(count)):
                params.encrypt(identity, 7, message)
            return [time.perf_counter_ns() - start]
        case _:
            return on_a_board(command)
    return []


def on_a_board(command):
    match command:
        case ["publish", path, folder, source, through, since, ahead, resume, adopt, *urls]:
            with opened(path) as authority:
                return authority.publish(
                    folder,
                    evaluators=urls or None,
                    evaluator=given(through, evaluator),
                    source=given(source, rhibe.Board),
                    since=given(since),
                    ahead=given(ahead),
                    resume=resume == "1",
                    adopt=given(adopt, lambda path: [load(UpdateKey, path)]),
                )
        case ["board-params", address, full, out]:
            board = rhibe.Board(address)
            write(out, (board.params if full == "1" else board.sender_params).to_bytes())
            return [board.address]
        case ["board-encrypt", address, aad, armor, source, out, *to]:
            options = {"aad": aad.encode(), "armor": armor == "1"}
            write(out, rhibe.Board(address).encrypt(to, read(source), **options))
        case ["status", address, key, through]:
            key = given(key, functools.partial(load, PrivateKey))
            status = rhibe.Board(address).status(key, evaluator=given(through, evaluator))
            problem, *facts, evaluators, _ = vars(status).values()
            listed = [it for url, why in evaluators.items() for it in (url, why and why.kind)]
            return [problem and problem.kind, problem, *facts, *listed]
        case ["keyring-key", address, key, period, out]:
            keyring = rhibe.Keyring(address, load(PrivateKey, key))
            write(out, keyring.key(int(period)).to_bytes())
            return [keyring.board.address]
        case ["read", address, through, cache, most, key_cache, aad, piece, source, out, *keys]:
            keyring = rhibe.Keyring(
                rhibe.Board(address, cache=given(cache, str)),
                [load(DecryptionKey if it.endswith(".saved") else PrivateKey, it) for it in keys],
                evaluator=given(through, evaluator),
                max_keys=given(most),
                key_cache=given(key_cache, str),
            )
            write(out, opened_by(keyring, aad=aad, piece=piece, source=source))
        case ["time-read", address, key, source, count]:
            keyring, sealed, start = (
                kept_keyring(address, key),
                read(source),
                time.perf_counter_ns(),
            )
            for _ in range(int(count)):
                keyring.decrypt(sealed)
            return [time.perf_counter_ns() - start]
        case _:
            return with_a_passphrase(command)
    return []


def with_a_passphrase(command):
    match command:
        case ["lock", kind, source, passphrase, out]:
            write(out, load(KINDS[kind][0], source).lock(passphrase).encode())
        case ["unlock", kind, source, passphrase, out]:
            write(out, KINDS[kind][0].from_bytes(read(source), passphrase=passphrase).to_bytes())
        case ["locked-setup", path, scheme, passphrase]:
            Authority.setup(scheme, capacity=2, path=path, passphrase=passphrase)
        case ["locked-create", path, params, key, passphrase]:
            params, key = load(PublicParams, params), load(PrivateKey, key)
            Authority.create(params, key, path=path, passphrase=passphrase)
        case ["locked-import", path, export, passphrase]:
            Authority.from_bytes(read(export), path=path, passphrase=passphrase)
        case ["set-passphrase", path, old, new, out]:
            authority = Authority.open(path, passphrase=old)
            before = authority.is_locked()
            authority.set_passphrase(given(new, str))
            write(out, authority.to_bytes())
            return [before, authority.is_locked()]
        case _:
            return with_a_quorum(command)
    return []


def through_quorum(quorum, how, a, b, c):
    if how == "update":
        with opened(a) as authority:
            return authority.update(int(b), load(UpdateKey, c), quorum)
    if how == "key":
        return rhibe.Keyring(a, load(PrivateKey, b), evaluator=quorum).key(int(c))
    params, key, update = load(PublicParams, a), load(PrivateKey, b), load(UpdateKey, c)
    if how == "derive":
        return params.derive(key, update, quorum)
    derivation = params.begin_derive(key, update)
    return derivation.finish(quorum.evaluate(derivation.request))


def with_a_quorum(command):
    match command:
        case ["quorum-setup", path, scheme, threshold, members, out]:
            root = Authority.setup(scheme, capacity=4, quorum=(int(threshold), int(members)))
            keep(root, path)
            for number, share in enumerate(shares := root.evaluator_shares(), 1):
                write(f"{out}.{number}", share.to_bytes())
            return [len(shares)]
        case ["quorum", how, a, b, c, out, *members]:
            quorum, results = rhibe.Quorum(map(evaluator, members)), []
            if how == "status":
                results.append(rhibe.Board(a).status(evaluator=quorum).quorum_stands)
            else:
                write(out, through_quorum(quorum, how, a, b, c).to_bytes())
            return results + [fault and fault.kind for fault in quorum.faults]
        case _:
            return with_a_signature(command)


def opened_from(owner, key, aad, sender, since, piece, source, out, *to):
    options = {"sender": given(sender, str), "since": given(since)}
    if piece == "0":
        origin = owner.open(*key, read(source), aad=aad.encode(), **options)
        write(out, origin.plaintext)
    elif piece == "all":
        source, sink = io.BytesIO(read(source)), io.BytesIO()
        origin = owner.open_stream(*key, source, sink, aad=aad.encode(), **options)
        write(out, sink.getvalue())
    else:
        stream = owner.decryptor(*key, aad=aad.encode())
        stream.expect_sender(**options)
        for recipient in to:
            stream.expect_recipient(recipient)
        return write(out, pushed(stream, read(source), int(piece))) or []
    return [origin.sender, origin.recipient, origin.period]


def with_a_signature(command):
    def data(piece, source):
        return io.BytesIO(read(source)) if piece == "all" else read(source)

    match command:
        case ["seal", params, key, aad, armor, piece, source, out, *to]:
            key = load(DecryptionKey, key)
            options = {"aad": aad.encode(), "armor": armor == "1", "signer": key}
            write(out, sealed_by(params, to, key.period, piece, source, options))
        case ["open", params, key, *rest]:
            return opened_from(load(PublicParams, params), [load(DecryptionKey, key)], *rest)
        case ["sign", params, key, armor, piece, source, out]:
            params, key = load(PublicParams, params), load(DecryptionKey, key)
            write(out, params.sign(key, data(piece, source), armor=armor == "1"))
        case ["verify", params, signature, sender, since, piece, source]:
            params, signed = load(PublicParams, params), data(piece, source)
            return [params.verify(read(signature), signed, sender, since=given(since))]
        case ["keyring-encrypt", address, sign, piece, source, out, to, *keys]:
            keyring, sign = (
                rhibe.Keyring(address, [load(PrivateKey, it) for it in keys]),
                sign == "1",
            )
            if piece == "0":
                write(out, keyring.encrypt(to, read(source), sign=sign))
            elif piece == "all":
                write(out, poured(keyring.encrypt_stream, to, source=source, sign=sign))
            else:
                write(out, pushed(keyring.encryptor(to, sign=sign), read(source), int(piece)))
        case ["signing-key", address, period, out, *keys]:
            keyring = rhibe.Keyring(address, [load(PrivateKey, key) for key in keys])
            write(out, keyring.signing_key(int(period)).to_bytes())
        case ["keyring-open", address, key, *rest]:
            return opened_from(rhibe.Keyring(address, load(PrivateKey, key)), [], *rest)
        case _:
            return regular(command[0], command[1:])
    return []


def regular(command, a):
    match command:
        # [[[cog calls.python() ]]]
        case "params":
            with opened(a[0]) as authority:
                value = authority.params
            write(a[1], value.to_bytes())
        case "issue":
            v1 = a[1]
            with opened(a[0]) as authority:
                value = authority.issue(v1)
            write(a[2], value.to_bytes())
        case "reissue":
            v1 = a[1]
            with opened(a[0]) as authority:
                value = authority.reissue(v1)
            write(a[2], value.to_bytes())
        case "update":
            v1 = int(a[1])
            v2 = given(a[2], functools.partial(load, UpdateKey))
            v3 = given(a[3], evaluator)
            with opened(a[0]) as authority:
                value = authority.update(v1, v2, v3)
            write(a[4], value.to_bytes())
        case "grow":
            with opened(a[0]) as authority:
                value = authority.grow()
            return []
        case "grows":
            with opened(a[0]) as authority:
                value = authority.grows()
            return [value]
        case "shard-count":
            with opened(a[0]) as authority:
                value = authority.shard_count()
            return [value]
        case "backup":
            v1 = a[1]
            with opened(a[0]) as authority:
                value = authority.backup(v1)
            return []
        case "sender-params":
            value = load(PublicParams, a[0]).sender_params()
            write(a[1], value.to_bytes())
        case "delegate":
            v1 = load(DecryptionKey, a[1])
            v2 = a[2]
            value = load(PublicParams, a[0]).delegate(v1, v2)
            write(a[3], value.to_bytes())
        case "normalize":
            v1 = a[1]
            value = load(PublicParams, a[0]).normalize(v1)
            return [value]
        case "period-at":
            v1 = int(a[1])
            value = load(PublicParams, a[0]).period_at(v1)
            return [value]
        case "evaluate":
            v1 = read(a[1])
            value = load(EvaluatorKey, a[0]).evaluate(v1)
            write(a[2], value)
        # [[[end]]]
        case _:
            raise SystemExit(f"unknown command {command}")
    return []


def main():
    warnings.simplefilter("ignore", rhibe.AlreadyPublishedWarning)
    for line in sys.stdin.buffer:
        try:
            answer = ["ok", *run(line.decode().removesuffix("\n").split("\t"))]
        except rhibe.RhibeError as error:
            answer = ["error", error.kind, error, *vars(error).values()]
        sys.stdout.buffer.write("\t".join(map(text, answer)).replace("\n", " ").encode() + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
