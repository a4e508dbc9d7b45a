"""A crowd at `rhibe serve-keys`, among junk, beside `publish` and `sync`, and across kills."""

import collections
import concurrent.futures
import contextlib
import http.client
import itertools
import json
import random
import re
import sys
import tempfile
import threading
import time
from pathlib import Path

import rhibe
from key_service import Firm, Issuer, ask
from servers import free_port

PEOPLE = 3000
# Each body, and the status that it must get.
JUNK = [
    ("{", 400),
    ("[" * 60_000, 400),
    ('{"request": "", "id_token": ""}', 400),
    ("x" * 300_000, 413),
]


class Crowd:
    """Each client is one new device after another, and asks until it is answered."""

    def __init__(self, folder, issuer, may_be_down):
        self.firm, self.issuer, self.may_be_down = Firm(folder, capacity=1024), issuer, may_be_down
        self.people = [f"p{number}@acme.org" for number in range(PEOPLE)]
        self.firm.authority.sync({person: ["oncall"] for person in self.people})
        table = "".join(f"{person},oncall\n" for person in self.people)
        (self.firm.home / "staff.csv").write_text(f"email,groups\n{table}")
        self.numbers, self.granted, self.counts = itertools.count(), [], collections.Counter()
        self.is_over = threading.Event()

    def insist(self, request):
        while not self.is_over.is_set():
            try:
                if (answer := request())[0] not in (408, 503):
                    return answer
                self.counts["busy"] += 1
            except (OSError, http.client.HTTPException):
                if not self.may_be_down:
                    raise
                time.sleep(0.05)

    def client(self):
        while not self.is_over.is_set():
            number, device = next(self.numbers), self.firm.device()
            body, status = JUNK[number % len(JUNK)]
            if answer := self.insist(lambda it=body: ask(f"{self.firm.url}/v1/keys", it)):
                assert answer[0] == status, answer
                self.counts["junk"] += 1
            person = self.people[number % PEOPLE]
            token = self.issuer.token(device, person)
            if answer := self.insist(lambda it=(device, token): self.firm.post(*it)):
                assert answer[0] == 200, answer
                self.granted.append((person, device.request().code.lower(), answer[1]))

    def operator(self):
        while not self.is_over.wait(1):
            self.firm.run("rhibe sync acme --from staff.csv --column email --groups-column groups")
            self.firm.publish()
            self.counts["syncs and publishes"] += 1

    @contextlib.contextmanager
    def running(self, clients):
        with concurrent.futures.ThreadPoolExecutor(clients + 1) as pool:
            self.threads = [pool.submit(it) for it in [self.operator, *[self.client] * clients]]
            try:
                yield
            finally:
                self.is_over.set()
        for thread in self.threads:
            thread.result()

    def await_a_grant(self):
        before = len(self.granted)
        while len(self.granted) == before and not any(thread.done() for thread in self.threads):
            time.sleep(0.001)

    def check(self):
        children = self.firm.authority.children()
        records = {child.index: child for child in children}
        # Shards open in order, and each counts from 1.
        capacity = self.firm.authority.params.capacity
        root = rhibe.Authority.open(self.firm.home / "root/authority.db")
        parent = root.update(root.params.current_period())
        shards = [
            it.authority_id for it in self.firm.authority.updates(parent.period, parent=parent)
        ]

        def index(key):
            return shards.index(key.authority_id) * capacity + key.index

        places = [index(key) for _, _, keys in self.granted for key in keys]
        assert len(records) == len(children) and len(set(places)) == len(places)
        assert len({(child.identity, child.holder) for child in children}) == len(children)
        for person, code, keys in self.granted:
            assert [key.identity for key in keys] == [f"acme/{person}", "acme/oncall"]
            for key in keys:
                child = records[index(key)]
                assert child.identity == key.identity
                assert f"{person}/phone-{code}".startswith(child.holder)
        return {"grants": len(self.granted), "keys in the records": len(children), **self.counts}


def resident(process):
    """In KiB, where the system says."""
    status = Path(f"/proc/{process.pid}/status")
    return int(re.search(r"VmRSS:\s+(\d+)", status.read_text())[1]) if status.exists() else 0


def crowd(folder, clients, seconds):
    with Issuer().running() as issuer:
        crowd, memory = Crowd(folder, issuer, may_be_down=False), []
        with crowd.firm.serving(issuer.url), crowd.running(clients):
            crowd.await_a_grant()
            for _ in range(6):
                time.sleep(seconds / 6)
                memory.append(resident(crowd.firm.process))
    return {**crowd.check(), "KiB": memory}


def kills(folder, clients, count, seed=1):
    with Issuer().running() as issuer:
        crowd, rng, port = Crowd(folder, issuer, may_be_down=True), random.Random(seed), free_port()
        crowd.firm.url = f"http://127.0.0.1:{port}"
        with crowd.running(clients):
            for _ in range(count):
                with crowd.firm.serving(issuer.url, f"--listen 127.0.0.1:{port}"):
                    crowd.await_a_grant()
                    time.sleep(rng.uniform(0, 0.1))
                    crowd.firm.process.kill()
                    crowd.firm.process.wait()
                    crowd.counts["kills in a commit"] += any(crowd.firm.home.glob("acme/*-journal"))
    return {**crowd.check(), "kills": count}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=sys.argv[1]) as folder:
        print(json.dumps(found := crowd(Path(folder, "crowd"), clients=64, seconds=30)))
        assert max(found["KiB"]) < found["KiB"][0] + 4096, "memory grows"
        print(json.dumps(kills(Path(folder, "kills"), clients=64, count=200)))
