"""Our packages carry their licences. deny.toml has the rules for other people's."""

import importlib.metadata
import json
import re
import subprocess

import pytest

from driver import TESTS

NOTICES = (TESTS.parent / "THIRD-PARTY-NOTICES").read_text("utf-8")


def cargo(*arguments):
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=TESTS.parent, text=True)


def test_every_published_crate_has_its_metadata_and_licence_files():
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1"))["packages"]:
        assert package["license"] == "MIT OR Apache-2.0" and package["description"]
        if package["publish"] != []:
            files = cargo("package", "--list", "--allow-dirty", "-p", package["name"]).split()
            assert {"LICENSE-APACHE", "LICENSE-MIT", "README.md"} <= set(files)


def test_the_installed_wheel_carries_the_notices():
    wheel = importlib.metadata.distribution("rhibe")
    assert wheel.read_text("licenses/THIRD-PARTY-NOTICES") == NOTICES


@pytest.mark.parametrize(
    ("component", "words"),
    [
        ("The Rust standard library:", "The Rust Project Developers"),
        ("blst", "Supranational"),
        ("blst", "TERMS AND CONDITIONS FOR USE"),
        ("encoding_rs", "WHATWG (Apple, Google, Mozilla, Microsoft)"),
        ("libsqlite3-sys", "The author disclaims copyright"),
        ("ring", "Permission to use, copy, modify, and/or distribute"),
        ("ring", "The BoringSSL Authors"),
        ("ring", "the fiat-crypto authors"),
        ("schannel", "Permission is hereby granted"),
        ("subtle", "Redistributions in binary form"),
        ("unicode-normalization", "UNICODE LICENSE"),
        ("uniffi_core", "github.com/mozilla/uniffi-rs"),
        ("uniffi_core", "Mozilla Public License Version 2.0"),
    ],
)
def test_an_entry_of_the_notices_leads_to_its_terms(component, words):
    entries, *texts = re.split(r"^-+ Text \d+ -+$", NOTICES, flags=re.M)
    entry = re.search(rf"^{component} .*?Texts: (.*?)$", entries, re.M | re.S)
    terms = entry[0] + "".join(texts[int(number) - 1] for number in entry[1].split(","))
    assert words in " ".join(terms.split())


def test_the_notices_leave_out_what_only_builds_or_tests():
    assert not re.search(r"^(cbindgen|cc|rcgen|syn|uniffi_bindgen) \d", NOTICES, re.M)
