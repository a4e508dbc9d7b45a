import contextlib
import functools
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from driver import TARGET, TESTS, Runner


@pytest.fixture(scope="session")
def new_folder():
    """Makes folders under target/, the one place that every runner can see."""
    (TARGET / "tmp").mkdir(parents=True, exist_ok=True)
    base = tempfile.mkdtemp(prefix="scenarios-", dir=TARGET / "tmp")
    yield lambda: Path(tempfile.mkdtemp(dir=base))
    shutil.rmtree(base)


@pytest.fixture(scope="session")
def require():
    """Skips a test whose language has no toolchain. tests/run says so, and in CI it fails."""

    @functools.cache
    def missing(language):
        return subprocess.check_output([TESTS / "languages" / language, "missing"], text=True)

    def require(*languages):
        for language in filter(missing, languages):
            pytest.skip(f"{language}: {missing(language).strip()}")

    return require


@pytest.fixture(scope="module")
def release():
    """Each language's runner, on the release build."""
    with contextlib.ExitStack() as stack:
        yield functools.cache(lambda language: stack.enter_context(Runner(language)))
