"""A method of one of the core's objects reaches every binding, unless it is listed here."""

import ast
import re

import pytest

from driver import TESTS
from generators.names import camel

ROOT = TESTS.parent
RUST_ONLY = {
    # The others have default arguments in place of these.
    *("encrypt_with", "decrypt_with", "issue_many_with", "update_for", "update_under", "store_at"),
    *("publish_with", "growing", "encrypt_signed", "from_locked", "open_locked", "store_locked"),
    *("encrypt_stream_signed", "encryptor_signed"),
    *("issue_for", "reissue_for", "revoke_for"),
    # Python's `sign` and `verify` take a file too.
    *("sign_stream", "verify_stream"),
    # Rust's own idioms.
    *("issue_with_rng", "issue_many_with_rng", "encrypt_with_rng", "encryptor_with_rng"),
    *("into_writer", "into_reader", "sign_digest", "verify_digest"),
    # A Decryptor's form of what the parameters and a keyring have in every language.
    *("with_options", "open", "open_stream", "finish_with_origin"),
    # Python has a keyword of a constructor for each.
    *("new", "at", "transport", "cache", "evaluator", "max_keys", "key_cache", "deadline"),
    # For the bindings and the command.
    *("child_identity", "ciphertext_len", "plaintext_len", "with_params"),
    *("begin_params", "begin_sender_params", "begin_status", "begin_publish"),
    *("begin_key", "begin_key_for", "begin_signing_key", "begin_fetch_keys"),
}
# An operator's tools, and the command's key folder.
NOT_IN_APPS = {
    *(("Authority", call) for call in ("sync", "log", "readers", "recover")),
    ("Keyring", "load"),
    # Python's file objects. The others have an encryptor.
    *((owner, "writer") for owner in ("Board", "Keyring")),
}


def read(path):
    return (ROOT / path).read_text("utf-8")


def python_calls():
    stub = ast.parse(read("bindings-python/python/rhibe/_rhibe.pyi"))
    return {
        (owner.name, call.name)
        for owner in stub.body
        if isinstance(owner, ast.ClassDef) and not owner.name.startswith(("_", "Element"))
        for call in owner.body
        if isinstance(call, ast.FunctionDef) and not call.name.startswith("_")
    }


def has(language, owner, call):
    if language == "c":
        prefix = re.sub(r"\B([A-Z])", r"_\1", owner).lower()
        # C takes a position, where the others give a list.
        call = {"evaluator_shares": "evaluator_share", "faults": "fault"}.get(call, call)
        return f"rhibe_{prefix}_{call}(" in read("bindings-c/include/rhibe.h")
    name = "period" if (language, call) == ("swift", "period_at") else camel(call)
    interface = read(f"bindings-{language}/interface.txt")
    members = re.findall(rf"^[a-z ]+ (?:rhibe.)?{owner}\b.*((?:\n .*)*)", interface, re.M)
    return bool(re.search(rf" (func?|va[rl]) {name}\b", "".join(members)))


def test_python_has_the_cores_calls():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "core/src").rglob("*.rs"))
    owners = "|".join({owner for owner, _ in python_calls()})
    calls = {
        (owner, call)
        for owner, body in re.findall(rf"^impl ({owners}) \{{(.*?)^\}}", source, re.M | re.S)
        for call in re.findall(r"pub fn (\w+)", body)
    }
    assert ("Authority", "issue") in calls
    assert {call for _, call in calls - python_calls()} == RUST_ONLY


@pytest.mark.parametrize("language", ["c", "swift", "kotlin"])
def test_the_others_have_pythons_calls(language):
    assert {call for call in python_calls() if not has(language, *call)} == NOT_IN_APPS
