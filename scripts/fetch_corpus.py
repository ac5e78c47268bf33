#!/usr/bin/env python3
"""Fetches the public files that the tests and benchmarks read, each from its origin by commit and checksum.

They go into the folder that PURLIN_SHARED names, or else ../shared. What is there already is not fetched again.
"""

import argparse
import csv
import hashlib
import io
import os
import shutil
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from typing import IO
from urllib.parse import quote
from urllib.request import urlopen

ROOT = Path(__file__).resolve().parent.parent
LFS_POINTER = b"version https://git-lfs.github.com/spec/"
ORIGINS = {
    "file": "https://raw.githubusercontent.com/{repo}/{commit}/{path}",
    "large-file": "https://media.githubusercontent.com/media/{repo}/{commit}/{path}",
    "archive": "https://codeload.github.com/{repo}/tar.gz/{commit}",
}


class ChecksumError(Exception):
    pass


@dataclass(frozen=True)
class Source:
    """A row of the list. `a.zip!b.ifc` is a member of an archive, and `a/*.x,y` those files anywhere below a folder."""

    local: str
    repo: str
    commit: str
    path: str
    licence: str
    sha256: str

    @property
    def is_folder(self) -> bool:
        return "/*." in self.path

    def wants(self, name: str) -> bool:
        return name.rpartition(".")[2] in self.path.partition("/*.")[2].split(",")

    def checksum(self, files: Mapping[str, bytes]) -> str:
        """For a folder, it is that of what `sha256sum` prints for its files, in the order of their paths."""
        sums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        listing = "".join(f"{sums[name]}  {name}\n" for name in sorted(sums))
        return hashlib.sha256(listing.encode()).hexdigest() if self.is_folder else sums[""]

    def read_local(self, target: Path) -> dict[str, bytes]:
        if not self.is_folder:
            return {"": target.read_bytes()}
        paths = (path for path in target.rglob("*") if path.is_file() and self.wants(path.name))
        return {path.relative_to(target).as_posix(): path.read_bytes() for path in paths}


@dataclass(frozen=True)
class Fetcher:
    folder: Path
    mirror: str | None

    @contextmanager
    def open(self, kind: str, source: Source, path: str = "") -> Iterator[IO[bytes]]:
        pattern = f"{self.mirror}/{kind}/{{repo}}/{{commit}}/{{path}}" if self.mirror else ORIGINS[kind]
        with urlopen(pattern.format(repo=source.repo, commit=source.commit, path=quote(path)), timeout=120) as answer:
            yield answer

    def download_file(self, source: Source) -> bytes:
        path, _, member = source.path.partition("!")
        with self.open("file", source, path) as answer:
            content = answer.read()
        if content.startswith(LFS_POINTER):
            with self.open("large-file", source, path) as answer:
                content = answer.read()
        return zipfile.ZipFile(io.BytesIO(content)).read(member) if member else content

    def download_folder(self, source: Source) -> dict[str, bytes]:
        below, files = PurePosixPath(source.path.partition("/*.")[0]), {}
        with self.open("archive", source) as answer, tarfile.open(fileobj=answer, mode="r|gz") as archive:
            for member in archive:
                # The archive has one folder, named after the commit.
                path = PurePosixPath(*PurePosixPath(member.name).parts[1:])
                is_wanted = member.isfile() and path.is_relative_to(below) and source.wants(path.name)
                if is_wanted and (content := archive.extractfile(member)):
                    files[path.relative_to(below).as_posix()] = content.read()
        return files

    def fetch(self, source: Source) -> str:
        """Nothing is written until its checksum is right, and nothing is ever overwritten."""
        target = self.folder / source.local
        if target.exists():
            if source.checksum(source.read_local(target)) != source.sha256:
                raise ChecksumError("it is there with other contents: move it away, and fetch it again")
            return "there already"
        files = self.download_folder(source) if source.is_folder else {"": self.download_file(source)}
        if (found := source.checksum(files)) != source.sha256:
            raise ChecksumError(f"its origin gave the checksum {found}, and not {source.sha256}")
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            whole = Path(scratch, "whole")
            for name, content in files.items():
                (whole / name).parent.mkdir(parents=True, exist_ok=True)
                (whole / name).write_bytes(content)
            shutil.move(whole, target)
        return "fetched"

    def try_to_fetch(self, source: Source) -> str:
        try:
            return self.fetch(source)
        except (
            OSError,
            EOFError,
            KeyError,
            HTTPException,
            ChecksumError,
            tarfile.TarError,
            zipfile.BadZipFile,
        ) as error:
            print(f"error: {source.local}, from {source.repo}: {error}", file=sys.stderr)
            return "failed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefixes", nargs="*", metavar="PREFIX", help="fetch only these, such as corpus/federated")
    parser.add_argument("--list", type=Path, default=ROOT / "scripts/corpus.tsv", help="the files and their origins")
    parser.add_argument("--mirror", help="a server that has /file, /large-file and /archive, each /REPO/COMMIT/PATH")
    arguments = parser.parse_args()
    with arguments.list.open(encoding="utf-8", newline="") as file:
        sources = [Source(**row) for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)]
    wanted = [source for source in sources if source.local.startswith(tuple(arguments.prefixes) or "")]
    if not wanted:
        parser.error(f"{arguments.list} has no such file")
    fetcher = Fetcher((ROOT / os.environ.get("PURLIN_SHARED", "../shared")).resolve(), arguments.mirror)
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(fetcher.try_to_fetch, wanted))
    counts = (f"{outcomes.count(outcome)} {outcome}" for outcome in ("fetched", "there already", "failed"))
    print(f"{fetcher.folder}: {', '.join(counts)}")
    return 1 if "failed" in outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
