"""The Python runner of the cross-language suite. ../README.md gives the protocol."""

import contextlib
import dataclasses
import functools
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


def text(value):
    if isinstance(value, tuple):
        return ",".join(value)
    return "-" if value is None else str(int(value) if isinstance(value, bool) else value)


@functools.lru_cache(maxsize=1)
def kept_params(path):
    return load(PublicParams, path)


def run(command):
    match command:
        case ["version"]:
            return [rhibe.__version__]
        case ["setup", path, scheme, backend, capacity, max_depth, seconds, case_sensitive]:
            root = Authority.setup(
                scheme,
                backend=given(backend, str),
                capacity=given(capacity),
                max_depth=given(max_depth),
                period_seconds=given(seconds),
                case_sensitive=case_sensitive == "1",
                path=database(path),
            )
            keep(root, path)
        case ["create", path, params, key]:
            params, key = load(PublicParams, params), load(PrivateKey, key)
            keep(Authority.create(params, key, path=database(path)), path)
        case ["import", path, export]:
            keep(Authority.from_bytes(read(export), path=database(path)), path)
        case ["params", path, out]:
            with opened(path) as authority:
                write(out, authority.params.to_bytes())
        case ["evaluator-key", path, out]:
            with opened(path) as authority:
                if key := authority.evaluator_key():
                    write(out, key.to_bytes())
            return [key is not None]
        case ["sender-params", params, out]:
            write(out, load(PublicParams, params).sender_params().to_bytes())
        case ["issue" | "reissue" as method, path, name, out]:
            with opened(path) as authority:
                write(out, getattr(authority, method)(name).to_bytes())
        case ["issue-many", path, out, *names]:
            with opened(path) as authority:
                for number, key in enumerate(authority.issue_many(names)):
                    write(f"{out}.{number}", key.to_bytes())
        case ["revoke", path, period, name]:
            with opened(path) as authority:
                return authority.revoke(name, given(period))
        case ["revoke", path, period, *names]:
            with opened(path) as authority:
                return authority.revoke_many(names, given(period))
        case ["children", path]:
            with opened(path) as authority:
                return [field for child in authority.children() for field in vars(child).values()]
        case ["update", path, period, parent, through, out]:
            parent = given(parent, lambda parent: load(UpdateKey, parent))
            with opened(path) as authority:
                update = authority.update(int(period), parent, given(through, evaluator))
            write(out, update.to_bytes())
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
        case ["evaluate", key, request, out]:
            write(out, load(EvaluatorKey, key).evaluate(read(request)))
        case ["delegate", params, key, identity, out]:
            params, key = load(PublicParams, params), load(DecryptionKey, key)
            write(out, params.delegate(key, identity).to_bytes())
        case ["encrypt", params, period, aad, armor, piece, source, out, *to]:
            params, options = (
                load(PublicParams, params),
                {"aad": aad.encode(), "armor": armor == "1"},
            )
            if piece == "0":
                write(out, params.encrypt(to, int(period), read(source), **options))
            else:
                stream = params.encryptor(to, int(period), **options)
                write(out, pushed(stream, read(source), int(piece)))
        case ["decrypt", params, key, aad, piece, source, out]:
            params, key = load(PublicParams, params), load(DecryptionKey, key)
            if piece == "0":
                write(out, params.decrypt(key, read(source), aad=aad.encode()))
            else:
                write(
                    out, pushed(params.decryptor(key, aad=aad.encode()), read(source), int(piece))
                )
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
        case ["normalize", params, identity]:
            return [load(PublicParams, params).normalize(identity)]
        case ["period-at", params, moment]:
            return [load(PublicParams, params).period_at(int(moment))]
        case ["time-encrypt", params, identity, count]:
            params, message, start = kept_params(params), bytes(1024), time.perf_counter_ns()
            for _ in range(int(count)):
                params.encrypt(identity, 7, message)
            return [time.perf_counter_ns() - start]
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
        sys.stdout.buffer.write("\t".join(map(text, answer)).encode() + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
