"""What a command's fields name."""

from collections import deque
from pathlib import Path
from types import SimpleNamespace

import rhibe
from rhibe import Authority, EvaluatorKey


class Fields:
    """A generated command's fields, and its results."""

    def __init__(self, fields):
        self.unread, self.results = deque(fields), []

    def text(self):
        return self.unread.popleft()

    def skip(self, field):
        return bool(self.unread) and self.unread[0] == field and bool(self.text())

    def optional(self, item):
        return None if not self.unread or self.skip("-") else item()

    def list(self, item):
        assert self.text() == "["
        items = []
        while not self.skip("]"):
            items.append(item())
        return items

    def say(self, value):
        self.results.append(value)

    def finish(self):
        assert not self.unread
        return self.results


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


def opened(path):
    return Authority.open(path) if database(path) else load(Authority, path)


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
