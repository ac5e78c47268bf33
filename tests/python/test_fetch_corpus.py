"""scripts/fetch_corpus.py, against a server of the test's own."""

import hashlib
import io
import os
import subprocess
import sys
import tarfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts/fetch_corpus.py"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"models-c0ffee/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


CASES = {"cases/a/one.ids": b"one", "cases/two.ifc": b"two", "cases/index.html": b"page", "other/three.ids": b"three"}
SERVED = {
    "/file/someone/models/c0ffee/Old%20house/%231.ifc": b"house",
    "/file/someone/models/c0ffee/tower.zip": b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
    "/large-file/someone/models/c0ffee/tower.zip": zipped("tower.ifc", b"tower"),
    "/archive/someone/models/c0ffee/": tarred(CASES),
}
HOUSE = ("corpus/house.ifc", "Old house/#1.ifc", sha256(b"house"))
TOWER = ("corpus/tower.ifc", "tower.zip!tower.ifc", sha256(b"tower"))
FOLDER = ("ids", "cases/*.ids,ifc", sha256(f"{sha256(b'one')}  a/one.ids\n{sha256(b'two')}  two.ifc\n".encode()))


class Origin(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200 if self.path in SERVED else 404)
        self.end_headers()
        self.wfile.write(SERVED.get(self.path, b""))


@pytest.fixture
def fetch(tmp_path):
    def run(*rows):
        lines = [f"{local}\tsomeone/models\tc0ffee\t{path}\tMIT\t{checksum}\n" for local, path, checksum in rows]
        (tmp_path / "list.tsv").write_text("local\trepo\tcommit\tpath\tlicence\tsha256\n" + "".join(lines))
        flags = ["--list", tmp_path / "list.tsv", "--mirror", f"http://127.0.0.1:{server.server_port}"]
        variables = {**os.environ, "PURLIN_SHARED": str(tmp_path / "shared"), "no_proxy": "*"}
        done = subprocess.run(
            [sys.executable, SCRIPT, *flags], env=variables, capture_output=True, text=True, check=False
        )
        paths = [path for path in (tmp_path / "shared").rglob("*") if path.is_file()]
        return done, {path.relative_to(tmp_path / "shared").as_posix(): path.read_bytes() for path in paths}

    with ThreadingHTTPServer(("127.0.0.1", 0), Origin) as server:
        threading.Thread(target=server.serve_forever).start()
        yield run
        server.shutdown()


def test_files_members_of_archives_and_folders_are_fetched_once(fetch):
    done, files = fetch(HOUSE, TOWER, FOLDER)
    assert done.returncode == 0, done.stderr
    assert files == {
        "corpus/house.ifc": b"house",
        "corpus/tower.ifc": b"tower",
        "ids/a/one.ids": b"one",
        "ids/two.ifc": b"two",
    }
    assert "0 fetched, 3 there already, 0 failed" in fetch(HOUSE, TOWER, FOLDER)[0].stdout


def test_what_is_wrong_or_gone_is_named_and_not_kept(fetch):
    done, files = fetch((*TOWER[:2], "0"), (*FOLDER[:2], "0"), ("gone.ifc", "gone.ifc", "0"), HOUSE)
    assert (done.returncode, files) == (1, {"corpus/house.ifc": b"house"})
    assert f"corpus/tower.ifc, from someone/models: its origin gave the checksum {TOWER[2]}" in done.stderr
    assert "gone.ifc, from someone/models: HTTP Error 404" in done.stderr
    assert "1 fetched, 0 there already, 3 failed" in done.stdout


def test_another_file_of_that_name_is_not_overwritten(fetch):
    fetch((HOUSE[0], *TOWER[1:]))
    done, files = fetch(HOUSE)
    assert (done.returncode, files) == (1, {"corpus/house.ifc": b"tower"})
    assert "it is there with other contents" in done.stderr
