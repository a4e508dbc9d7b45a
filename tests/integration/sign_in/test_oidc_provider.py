"""Signing in at the npm package oidc-provider, in Chromium."""

import subprocess
from pathlib import Path

import pytest

from key_service import redirect_path
from real_sign_in import story
from servers import free_port, program

FOLDER = Path(__file__).with_name("provider")


def test_a_new_user_signs_in_and_reads_her_teams_older_mail(tmp_path):
    if not (FOLDER / "node_modules").exists():
        pytest.skip("it needs npm")
    issuer = f"http://127.0.0.1:{(port := free_port())}"
    command = [
        program("node"),
        "provider.js",
        str(port),
        f"http://127.0.0.1{redirect_path(issuer)}",
    ]
    with subprocess.Popen(command, cwd=FOLDER, stdout=subprocess.PIPE, text=True) as provider:
        try:
            assert "listening\n" in provider.stdout
            story(tmp_path, issuer)
        finally:
            provider.terminate()
