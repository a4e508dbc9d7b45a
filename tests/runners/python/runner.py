"""The Python runner of the cross-language suite. ../README.md gives the protocol."""

import dataclasses
import functools
import io
import sys
import time
import warnings

from data import DATA_COMMANDS
from fields import Fields, evaluator, given, keep, load, opened, read, write
from regular import COMMANDS

import rhibe
from rhibe import Authority, DecryptionKey, EvaluatorKey, PrivateKey, PublicParams, UpdateKey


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
        case ["derive-split", params, key, update, service, out]:
            params, key = load(PublicParams, params), load(PrivateKey, key)
            derivation = params.begin_derive(key, load(UpdateKey, update))
            request = derivation.request
            reply = request and load(EvaluatorKey, service).evaluate(request)
            write(out, derivation.finish(reply).to_bytes())
        case ["encrypt", params, period, aad, armor, piece, source, out, *to]:
            options = {"aad": aad.encode(), "armor": armor == "1"}
            write(out, sealed_by(params, to, int(period), piece, source, options))
        case ["decrypt", params, key, aad, piece, source, out]:
            params, key = load(PublicParams, params), load(DecryptionKey, key)
            write(out, opened_by(params, key, aad=aad, piece=piece, source=source))
        case ["inspect", source]:
            facts = dataclasses.asdict(rhibe.inspect(read(source)))
            facts |= {name: facts[name] or None for name in ("suite", "scheme", "backend")}
            return [f"{name}={text(value)}" for name, value in facts.items() if value is not None]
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
        case ["board-encrypt", address, aad, armor, source, out, *to]:
            options = {"aad": aad.encode(), "armor": armor == "1"}
            write(out, rhibe.Board(address).encrypt(to, read(source), **options))
        case ["status", address, key, through]:
            key = given(key, functools.partial(load, PrivateKey))
            status = rhibe.Board(address).status(key, evaluator=given(through, evaluator))
            problem, *facts, evaluators, _ = vars(status).values()
            listed = [it for url, why in evaluators.items() for it in (url, why and why.kind)]
            return [problem and problem.kind, problem, *facts, *listed]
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
            return with_a_quorum(command)
    return []


def through_quorum(quorum, how, a, b, c):
    if how == "update":
        authority = opened(a)
        update = authority.update(int(b), load(UpdateKey, c), quorum)
        keep(authority, a)
        return update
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
        case ["keyring-open", address, key, *rest]:
            return opened_from(rhibe.Keyring(address, load(PrivateKey, key)), [], *rest)
        case [name, *rest] if name in DATA_COMMANDS:
            return DATA_COMMANDS[name](*rest)
        case [name, *rest]:
            COMMANDS[name](fields := Fields(rest))
            return fields.finish()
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
