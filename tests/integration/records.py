"""A database's records, read from docs/format.md alone."""

import contextlib
import hashlib
import io
import sqlite3

ENROLMENT, REVOKED, PERIOD, REVOKED_SET = 1, 6, 9, 10


def entries(node):
    stream = io.BytesIO(node[1:])
    while stream.tell() < len(node) - 1:
        yield tuple(stream.read(int.from_bytes(stream.read(4), "big")) for _ in range(2))


def read(path):
    """The bytes that the tag covers, the tag, and every record in order."""

    def below(link):
        query = "SELECT node FROM nodes WHERE id = ?"
        [(node,)] = db.execute(query, [int.from_bytes(link[:8], "big")])
        assert hashlib.sha256(b"rhibe/1/records-node\0" + node).digest() == link[8:]
        for key, value in entries(node):
            yield from below(value) if node[0] else [(key, value)]

    with contextlib.closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        [(instance, root, tag)] = db.execute("SELECT * FROM instance, digest")
        return instance + root, tag, list(below(root)) if root else []


def of_kind(path, kind):
    """By the number in their keys."""
    found = read(path)[2]
    return {int.from_bytes(key[1:], "big"): value for key, value in found if key[0] == kind}
