"""Our own crates carry their licences. deny.toml has the rules for other people's."""

import json
import subprocess

from driver import TESTS


def cargo(*arguments):
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=TESTS.parent, text=True)


def test_every_published_crate_has_its_metadata_and_licence_files():
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1"))["packages"]:
        assert package["license"] == "MIT OR Apache-2.0" and package["description"]
        if package["publish"] != []:
            files = cargo("package", "--list", "--allow-dirty", "-p", package["name"]).split()
            assert {"LICENSE-APACHE", "LICENSE-MIT", "README.md"} <= set(files)
