"""Each language's own HTTP client asks nginx for ranges of a large `tree` update."""

import pytest

import rhibe
from driver import LANGUAGES
from servers import User, free_port, mock, nginx

HOSTS = {
    "plain": "",
    "ignoring": "max_ranges 0;",
    "compressing": "gzip on; gzip_types *;",
}


@pytest.fixture(scope="module")
def firm(new_folder):
    folder, names = new_folder(), [f"m{number}" for number in range(600)]
    root = rhibe.Authority.setup("tree", period_seconds=1 << 32)
    keys = root.issue_many(names)
    root.revoke_many(names[::3], 0)
    root.publish(folder / "board")
    for name, key in [("reader", keys[599]), ("leaver", keys[597])]:
        (folder / name).write_bytes(key.to_bytes())
    (folder / "note").write_bytes(root.params.encrypt(["m599", "m597"], 0, b"hello"))
    (update,) = folder.glob("board/updates/*/0.rhibe")
    return folder, root.params.fingerprint, update.stat().st_size


@pytest.fixture(scope="module")
def host(firm, new_folder):
    port = free_port()
    places = "".join(f"location /{it}/ {{ alias {firm[0]}/board/; {HOSTS[it]} }}" for it in HOSTS)
    with nginx(
        new_folder() / "nginx", port, f"server {{ listen 127.0.0.1:{port}; {places} }}"
    ) as log:

        def sent():
            """The status and the length of each update since the last call."""
            # It logs a request after it has answered, but before it answers the next.
            rhibe.Board(f"http://127.0.0.1:{port}/plain#{firm[1]}").sender_params  # noqa: B018
            lines = [line.split() for line in log.read_text().splitlines() if "/updates/" in line]
            log.write_text("")
            return [(int(line[8]), int(line[9])) for line in lines]

        yield f"http://127.0.0.1:{port}", sent


@pytest.fixture(params=LANGUAGES)
def runner(request, release, require):
    require(request.param)
    return release(request.param)


def read(runner, firm, url, key="reader"):
    folder, pin, _ = firm
    files = [folder / "note", folder / "out", folder / key]
    return runner.ask("read", f"{url}#{pin}", "-", "-", "-", "-", "", "0", *files)[:2]


def test_nginx_sends_the_start_and_one_node(runner, firm, host):
    (url, sent), (folder, pin, size) = host, firm
    for place in ("plain", "compressing"):
        assert read(runner, firm, f"{url}/{place}") == ["ok"]
        assert sent() == [(206, 16384), (206, 192)]
    assert read(runner, firm, f"{url}/ignoring") == ["ok"]
    assert sent() == [(200, size)]
    assert read(runner, firm, f"{url}/plain", "leaver") == ["error", "revoked"]
    assert sent() == [(206, 16384), (200, size)]
    fields = [f"{url}/plain#{pin}", "[", folder / "reader", "]", "0", folder / "out"]
    assert runner.ask("without-ranges", *fields) == ["ok"]
    assert sent() == [(200, size)]


@pytest.mark.parametrize("fault", ["shifts", "cuts", "breaks off"])
def test_a_host_that_mangles_ranges_gives_no_wrong_answer(runner, firm, fault):
    def answer(request):
        file = (firm[0] / "board" / request.path[1:].split("?")[0]).read_bytes()
        if not request.headers["range"]:
            return 200, {}, file
        first, last = map(int, request.headers["range"].removeprefix("bytes=").split("-"))
        request.close_connection = fault == "breaks off"
        headers = {"Content-Length": last + 1 - first} if fault == "breaks off" else {}
        return 206, headers, file[first + 1 : last + 2] if fault == "shifts" else file[first:last]

    with mock(answer) as url:
        assert read(runner, firm, url) == ["ok"]
        assert read(runner, firm, url, "leaver") == ["error", "revoked"]


def test_the_command_can_turn_them_off(firm, host, tmp_path):
    (url, sent), (folder, _, size) = host, firm
    line = f"rhibe decrypt --no-cache --board {url}/plain --key {folder}/reader {folder}/note"
    for command, statuses in [
        (line, [(206, 16384), (206, 192)]),
        (f"{line} --no-ranges", [(200, size)]),
        (f"RHIBE_NO_RANGES=1 {line}", [(200, size)]),
    ]:
        assert (User(tmp_path).run(command), sent()) == ("hello", statuses)
