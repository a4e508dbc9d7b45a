"""Every example in the README and the docs runs, and every link leads somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from driver import TESTS

ROOT = TESTS.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
EXCERPTS = {"c": "c", "swift": "swift", "kotlin": "kt", "java": "java", "rust": "rs"}
# Builds, installs, output and settings. test_deployment.py runs those of a deployment.
NOT_EXAMPLES = {"console", "text", "cmake", "xml", "toml", "ini", "json", "nginx", "crontab"}


def blocks(page):
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```", page.read_text("utf-8"), re.M | re.S)


def examples(*languages):
    return [
        pytest.param(language, code, id=f"{page.name}-{language}")
        for page in PAGES
        for language in languages
        if (code := [text for tag, text in blocks(page) if tag == language])
    ]


def test_every_block_says_what_it_is():
    tags = {tag for page in PAGES for tag, _ in blocks(page)}
    assert tags - NOT_EXAMPLES == {"python", "sh", *EXCERPTS}


@pytest.fixture
def reader(tmp_path, tmp_path_factory, monkeypatch):
    """A reader's files in tmp_path, and the URL of a service that holds the evaluator's key."""
    command, root = Path(sys.executable).parent / "rhibe", tmp_path_factory.mktemp("root")
    for arguments in (
        ["setup", root, "--scheme", "history-free", "--capacity", "2"],
        ["issue", root, "alice", "-o", "alice.key"],
        ["update", root, "-o", "today.update"],
    ):
        subprocess.run([command, *arguments], cwd=tmp_path, check=True)
    shutil.copy(root / "params.rhibe", tmp_path)
    serve = [command, "serve", "--key", root / "evaluator.key", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as service:
        url, board = service.stdout.readline().strip(), root.with_name(f"{root.name}-board")
        subprocess.run([command, "publish", root, "--board", board, "--evaluator", url], check=True)
        monkeypatch.setenv("RHIBE_EVALUATOR", url)
        monkeypatch.setenv("RHIBE_BOARD", str(board))
        yield
        service.terminate()


@pytest.mark.parametrize(("language", "code"), examples("python", "sh"))
def test_a_pages_examples_run_in_order(language, code, tmp_path, request):
    if language == "python":
        request.getfixturevalue("reader")
    command = [sys.executable, "-W", "error"] if language == "python" else ["bash", "-e"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path}
    subprocess.run(
        [*command, "-c", "\n".join(code)], cwd=tmp_path, env=environment, check=True, timeout=300
    )


@pytest.fixture(scope="module")
def library():
    build = ["cargo", "build", "--workspace", "--features", "rhibe/insecure-seeded-rng"]
    build += ["--lib", "--bin", "rhibe-example"]
    lines = subprocess.check_output([*build, "--message-format=json"], cwd=ROOT).splitlines()
    files = [name for line in lines for name in json.loads(line).get("filenames", [])]
    return next(name for name in files if re.search(r"librhibe(-\w+)?\.rlib$", name))


@pytest.mark.parametrize(("language", "code"), examples("rust"))
def test_rust_examples_run(language, code, library, tmp_path):
    programs = [program for program in code if "fn main" in program]
    assert programs
    for program in programs:
        (tmp_path / "example.rs").write_text(program)
        link = ["--extern", f"rhibe={library}", "-L", ROOT / "target/debug/deps"]
        subprocess.run(["rustc", "--edition=2024", "example.rs", *link], cwd=tmp_path, check=True)
        subprocess.run([tmp_path / "example"], cwd=tmp_path, check=True)


def test_the_example_crate_runs(library, reader, tmp_path):
    printed = subprocess.check_output([ROOT / "target/debug/rhibe-example"], cwd=tmp_path)
    assert printed == b"from the board\na long report\nhello\n"


@pytest.mark.parametrize(("language", "code"), examples(*EXCERPTS))
def test_other_examples_are_excerpts_of_programs_that_run(language, code):
    def words(text):
        return " ".join(text.split())

    files = (ROOT / "examples" / language).rglob(f"*.{EXCERPTS[language]}")
    programs = [words(file.read_text("utf-8")) for file in files]
    for excerpt in code:
        if language != "rust" or "fn main" not in excerpt:
            assert any(words(excerpt) in program for program in programs), excerpt


@pytest.mark.parametrize("page", [*PAGES, ROOT / "SECURITY.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], path


def test_every_check_of_a_claim_exists():
    page = (ROOT / "docs/security.md").read_text("utf-8")
    table = page.partition("| Claim | Check |\n")[2].partition("\n\n")[0]
    cells = [row.split("|")[2] for row in table.splitlines()]
    checks = re.findall(r"`((?:\w+::|test_|[\w-]+/)[\w/-]+)`", " ".join(cells))
    assert len(checks) > len(cells) > 1
    for check in checks:
        module, _, name = check.rpartition("::")
        files = ROOT.glob(f"core/tests/*/{module}.rs" if module else "tests/*/*/test_*.py")
        assert (ROOT / check).exists() or any(f" {name}(" in it.read_text("utf-8") for it in files)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_notebook_runs_and_draws(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 4
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
