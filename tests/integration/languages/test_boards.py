"""What any language publishes, every other reads from real servers, with the same errors."""

import contextlib
import functools
import shutil
import subprocess
import time

import pytest

from driver import LANGUAGES, SECURE_SUITES, TESTS, play
from servers import PASSWORD, User, free_port, nginx

# Three years, so that hardly any run meets the end of a period.
SECONDS = 10**8
NOW = int(time.time()) // SECONDS
TIMES = {"seconds": SECONDS, "last": NOW - 1, "now": NOW, "next": NOW + 1, "later": NOW + 2}


@pytest.fixture(scope="module")
def host(new_folder):
    """It serves every scenario's folder, behind a password."""
    folder, port = new_folder(), free_port()
    block = f"""server {{
        listen 127.0.0.1:{port}; root {folder.parent};
        auth_basic board; auth_basic_user_file /etc/rhibe/passwords;
    }}"""
    with nginx(folder / "nginx", port, block):
        yield f"127.0.0.1:{port}"


@pytest.fixture(scope="module")
def enrolled(release, new_folder):
    """A suite's authorities and keys, and the names that a scenario has for its service."""
    with contextlib.ExitStack() as stack:

        @functools.cache
        def enrolled(suite):
            folder, dead = new_folder(), f"http://127.0.0.1:{free_port()}"
            play(release("rust"), "enrol", suite, folder, **TIMES)
            files = [folder / "params", folder / "copy", folder / "copy"]
            pin = release("rust").ask("load-params", *files)[2]
            service = f"{dead}/unused"
            if suite.endswith("assisted"):
                service = stack.enter_context(User(folder).evaluator("evaluator"))
            return folder, {**TIMES, "pin": pin, "service": service, "dead": dead}

        yield enrolled


@pytest.fixture(scope="module")
def published(enrolled, host, release, new_folder):
    @functools.cache
    def published(language, suite):
        system, names = enrolled(suite)
        folder = shutil.copytree(system, new_folder(), dirs_exist_ok=True)
        site = f"{host}/{folder.name}"
        names = {**names, "web": f"http://{PASSWORD}@{site}", "public": f"http://{site}"}
        return folder, names, play(release(language), "publish", suite, folder, **names)

    return published


@pytest.fixture(scope="module")
def read(published, release, new_folder):
    @functools.cache
    def read(consumer, producer, suite):
        site, names, _ = published(producer, suite)
        folder = shutil.copytree(site, new_folder(), dirs_exist_ok=True)
        answers = play(release(consumer), "read", suite, folder, **names)
        assert list(folder.glob("never")) + list(folder.glob(".*")) == []
        assert [answer for answer in answers if "hunter2" in "".join(answer[1:])] == []
        shutil.rmtree(folder)
        return answers

    return read


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_each_language_publishes_alike(suite, language, published, require):
    require(language)
    assert published(language, suite)[2] == published("rust", suite)[2]


@pytest.mark.parametrize("consumer", LANGUAGES)
@pytest.mark.parametrize("producer", LANGUAGES)
@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_each_language_reads_each_others_board(suite, producer, consumer, read, require):
    require(producer, consumer)
    assert read(consumer, producer, suite) == read("rust", producer, suite)


@pytest.mark.parametrize(
    ("language", "program"),
    [("c", "c"), ("swift", "swift"), ("kotlin", "kotlin"), ("kotlin", "java")],
)
def test_a_short_program_needs_only_an_address_and_a_key(
    language, program, published, require, tmp_path
):
    """Each is built outside the checkout, and C's runs under valgrind."""
    require(language)
    folder, names, _ = published("rust", "history-free/assisted")
    verb = "java-reader" if program == "java" else "reader"
    command = [TESTS / "languages" / language, verb, tmp_path, f"{names['web']}/board"]
    with (folder / "last.rhibe").open("rb") as message:
        printed = subprocess.check_output([*command, folder / "member.0"], stdin=message)
    assert printed == (folder / "long").read_bytes()
