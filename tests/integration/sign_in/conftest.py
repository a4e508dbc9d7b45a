import os

import pytest

from key_service import Firm, Issuer

collect_ignore_glob = [] if os.name == "posix" else ["*"]


@pytest.fixture
def issuer():
    with Issuer().running() as issuer:
        yield issuer


@pytest.fixture
def firm(tmp_path):
    return Firm(tmp_path)


@pytest.fixture
def service(firm, issuer):
    with firm.serving(issuer.url) as url:
        yield url
