"""The same scenarios give the same bytes and the same errors in every language."""

import functools
import json
import os
import shutil

import pytest

from driver import (
    ADDITIONS,
    CORPORA,
    LANGUAGES,
    QUORUM_SUITES,
    SECURE_SUITES,
    SUITES,
    TESTS,
    Runner,
    digests,
    play,
    unpack,
)

VECTORS = TESTS / "scenarios" / "vectors.json"
LOCKED_SUITE = "history-free/assisted"


def signing(suite):
    return [] if suite.endswith("clt13") else ["sign"]


def locking(suite):
    """A lock does not depend on the suite, and is slow by design."""
    return ["lock", "unlock"] if suite == LOCKED_SUITE else []


@pytest.fixture(scope="module")
def seeded(new_folder):
    @functools.cache
    def seeded(language, suite):
        folder = new_folder()
        with Runner(language, seed="vectors") as runner:
            scenarios = ["produce", "consume", "edges", "resume", *signing(suite), *locking(suite)]
            scenarios += [] if suite.endswith("clt13") else ["people"]
            scenarios = ["quorum"] if suite in QUORUM_SUITES else scenarios
            answers = [line for name in scenarios for line in play(runner, name, suite, folder)]
        made = digests(folder)
        shutil.rmtree(folder)
        return answers, made

    return seeded


@pytest.fixture(scope="module")
def produced(release, new_folder):
    @functools.cache
    def produced(language, suite):
        folder = new_folder()
        for scenario in ["produce", *locking(suite)[:1]]:
            play(release(language), scenario, suite, folder)
        return folder

    return produced


@pytest.mark.parametrize("suite", SUITES + QUORUM_SUITES)
@pytest.mark.parametrize("language", LANGUAGES)
def test_one_seed_gives_the_same_bytes_and_errors(language, suite, seeded, require):
    require(language)
    answers, made = seeded(language, suite)
    vectors = json.loads(VECTORS.read_text())
    if language == "rust" and os.environ.get("RHIBE_REWRITE_VECTORS"):
        vectors[suite] = made
        VECTORS.write_text(json.dumps(vectors, indent=1) + "\n")
    assert "never" not in made
    assert made == vectors[suite]
    assert answers == seeded("rust", suite)[0]


@pytest.mark.parametrize("consumer", LANGUAGES)
@pytest.mark.parametrize("producer", LANGUAGES)
@pytest.mark.parametrize("suite", SECURE_SUITES)
def test_each_language_reads_each_other(
    suite, producer, consumer, produced, release, new_folder, require
):
    require(producer, consumer)
    folder = shutil.copytree(produced(producer, suite), new_folder(), dirs_exist_ok=True)
    (folder / "evaluator.request").unlink(missing_ok=True)
    for scenario in ["consume", *locking(suite)[1:]]:
        play(release(consumer), scenario, suite, folder)
    assert (folder / "evaluator.request").exists() == suite.endswith("assisted")
    shutil.rmtree(folder)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_release_build_has_no_seed(language, new_folder, require):
    require(language)
    roots = [new_folder() / "root", new_folder() / "root"]
    for root in roots:
        with Runner(language, seed="vectors", profile="release") as runner:
            assert runner.ask("setup", root, "tree", "-", "-", "-", "-", 0, 0) == ["ok"]
    assert roots[0].read_bytes() != roots[1].read_bytes()


def test_every_corpus_is_tested():
    archives = {path.name for path in (TESTS / "corpus").iterdir()}
    assert archives == {f"format-{version}.tar.xz" for version in [*CORPORA, ADDITIONS]}


@pytest.mark.parametrize(
    ("version", "suite"), [(version, suite) for version in CORPORA for suite in CORPORA[version]]
)
def test_the_frozen_corpus_opens_and_works(version, suite, release, new_folder):
    folder = new_folder()
    unpack(folder, suite, version)
    for scenario in ["consume", "resume", *signing(suite)]:
        play(release("rust"), scenario, suite, folder)
