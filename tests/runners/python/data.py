"""The commands that seek, that make and open batches, and that encrypt again."""

import io

from fields import given, load, read, write

import rhibe
from rhibe import DecryptionKey, PrivateKey


def keyring(address, key):
    return rhibe.Keyring(rhibe.Board(address), load(PrivateKey, key))


def owner(address, key):
    """A keyring, or parameters with a key."""
    if key.endswith(".saved"):
        return rhibe.Board(address).sender_params, load(DecryptionKey, key)
    return (keyring(address, key),)


def lines(path):
    return [None if line == b"-" else line for line in read(path).splitlines()]


def save(path, items):
    write(path, b"".join((b"-" if item is None else item) + b"\n" for item in items))


def seek(address, key, aad, sender, since, source, out, *reads):
    it, *key = owner(address, key)
    options = {"aad": aad.encode(), "sender": given(sender, str), "since": given(since)}
    with it.reader(*key, source, **options) as reader:
        pieces = []
        for offset, count in zip(map(int, reads[::2]), map(int, reads[1::2]), strict=True):
            try:
                reader.seek(offset)
            except io.UnsupportedOperation as error:
                raise rhibe.InvalidInputError(error) from None
            pieces.append(reader.read(count))
        write(out, b"".join(pieces))
        origin, length = reader.origin, reader.seek(0, io.SEEK_END) if reader.seekable() else None
    return [length, *([origin.sender, origin.recipient, origin.period] if origin else [])]


def batch(address, period, source, out, aad, *to):
    board, aad = rhibe.Board(address), given(aad, lines)
    if period == "-":
        made = board.encrypt_batch(to, lines(source), aad=aad)
    else:
        made = board.sender_params.encrypt_batch(to, int(period), lines(source), aad=aad)
    write(out, made.header)
    save(f"{out}.records", (record and record.hex().encode() for record in made.records))
    return [len(made.records)]


def open_batch(address, key, header, records, aad, piece, out):
    it, *key = owner(address, key)
    opened, aad = it.open_batch(*key, read(header)), given(aad, lines)
    records = [record and bytes.fromhex(record.decode()) for record in lines(records)]
    if piece == "1":
        save(out, [opened.decrypt(it, aad=aad and aad[at]) for at, it in enumerate(records)])
    else:
        save(out, opened.decrypt_many(records, aad=aad))
    return []


def reencrypt(address, key, aad, after, to, board, new_key, armor, drop, allow, source, out):
    changed = keyring(address, key).reencrypt(
        source,
        out,
        after=given(after),
        to=given(to, str),
        to_board=given(board, str) if new_key == "-" else keyring(board, new_key),
        aad=aad.encode(),
        armor=given(armor, lambda flag: flag == "1"),
        drop_signature=drop == "1",
        allow_unreadable=allow == "1",
    )
    return [changed]


DATA_COMMANDS = {"seek": seek, "batch": batch, "open-batch": open_batch, "reencrypt": reencrypt}
