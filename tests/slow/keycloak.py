"""The story of real_sign_in.py at Keycloak, with the client that docs/sign-in.md describes."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from key_service import ANA, DISCOVERY, RAJ, ask, redirect_path
from real_sign_in import PASSPHRASE, story
from servers import documented, free_port


def realm(issuer):
    client = documented("json", "clientId", "sign-in")
    paths = redirect_path("https://id.acme.org/realms/acme"), redirect_path(issuer)
    assert paths[0] in client
    account = {"firstName": "A", "lastName": "B", "emailVerified": True, "enabled": True}
    account["credentials"] = [{"type": "password", "value": PASSPHRASE}]
    users = [{"username": person, "email": person, **account} for person in [ANA, RAJ]]
    clients = [json.loads(client.replace(*paths))]
    return {"realm": "acme", "enabled": True, "clients": clients, "users": users}


def is_up(issuer):
    with contextlib.suppress(OSError):
        return ask(issuer + DISCOVERY)[0] == 200


def main(home):
    issuer = f"http://127.0.0.1:{(port := free_port())}/realms/acme"
    (home / "data/import").mkdir(parents=True)
    (home / "data/import/acme-realm.json").write_text(json.dumps(realm(issuer)))
    options = f"start-dev --import-realm --http-host=127.0.0.1 --http-port={port} --cache=local"
    with subprocess.Popen([home / "bin/kc.sh", *options.split(), "--log-level=warn"]) as keycloak:
        try:
            deadline = time.monotonic() + 600
            while not is_up(issuer):
                assert keycloak.poll() is None and time.monotonic() < deadline, "it did not start"
                time.sleep(1)
            with tempfile.TemporaryDirectory() as folder:
                story(Path(folder), issuer)
        finally:
            keycloak.terminate()
    print("Signing in at Keycloak passed")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
