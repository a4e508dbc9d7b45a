import contextlib
import functools
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from driver import TARGET, TESTS, Runner


def pytest_addoption(parser):
    parser.addoption("--languages", help="run only the cases of these, alone or with Rust")


def pytest_collection_modifyitems(config, items):
    def is_chosen(item):
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        used = {parameters[it] for it in ("language", "producer", "consumer") if it in parameters}
        return used & chosen and used <= chosen | {"rust"}

    if chosen := set((config.getoption("--languages") or "").split()):
        config.hook.pytest_deselected(items=[item for item in items if not is_chosen(item)])
        items[:] = filter(is_chosen, items)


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
