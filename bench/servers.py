"""Purlin, Oxigraph and Virtuoso as servers on loopback, each with its best settings."""

import json
import os
import socket
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Self
from urllib.parse import urlencode

from measure import Usage, run

VIRTUOSO_SETTINGS = """
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
MaxCheckpointRemap = 100000
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
DirsAllowed = ., {allowed}
NumberOfBuffers = 340000
MaxDirtyBuffers = 250000
MaxQueryMem = 2G
ThreadsPerQuery = {cores}
MaxMemPoolSize = 1000000000
TransitivityCacheEnabled = 0
CheckpointInterval = 0
[HTTPServer]
ServerPort = 127.0.0.1:{port}
MaxClientConnections = 10
MaxKeepAlives = 10
[SPARQL]
ResultSetMaxRows = 10000000
MaxQueryExecutionTime = 0
"""


class RefusedError(RuntimeError):
    """The server answered with an error."""


@dataclass
class Answer:
    seconds: float
    rows: list[tuple[str, ...]]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def comparable(term: Mapping[str, str] | None) -> str:
    """Stores spell numbers and booleans in their own ways, and Virtuoso prints six digits of a double."""
    if term is None:
        return ""
    if term.get("datatype", "").endswith(("#double", "#integer", "#decimal", "#float", "#boolean")):
        return f"{float({'true': '1', 'false': '0'}.get(term['value'], term['value'])) + 0.0:.6g}"
    return term["value"]


class Server:
    query_route = "/query"

    def __init__(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.start_up_seconds = 0.0

    def command(self) -> list[str | Path]:
        raise NotImplementedError

    def __enter__(self) -> Self:
        command, start = self.command(), time.perf_counter()
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while self.process.poll() is None:
            try:
                self.select("SELECT (1 AS ?one) {}")
            except OSError:
                time.sleep(0.001)
            else:
                self.start_up_seconds = time.perf_counter() - start
                return self
        raise RuntimeError(f"{command[0]} did not start")

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def send(self, method: str, route: str, body: bytes = b"", **headers: str) -> tuple[float, bytes]:
        """The time from sending to the answer's last byte, and the answer."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=900)
        connection.connect()
        start = time.perf_counter()
        connection.request(method, route, body, {name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        answer = response.read()
        seconds = time.perf_counter() - start
        connection.close()
        if response.status >= 400:
            raise RefusedError(answer.decode(errors="replace").strip().splitlines()[0][:200])
        return seconds, answer

    def select(self, query: str, **parameters: str) -> Answer:
        seconds, body = self.send(
            "POST",
            self.query_route,
            urlencode({"query": query, **parameters}).encode(),
            Content_Type="application/x-www-form-urlencoded",
            Accept="application/sparql-results+json",
        )
        results = json.loads(body)
        names = results["head"]["vars"]
        rows = [tuple(comparable(row.get(name)) for name in names) for row in results["results"]["bindings"]]
        return Answer(seconds, sorted(rows))

    def peak_bytes(self) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024

    def disk_bytes(self, pattern: str = "*") -> int:
        return sum(file.stat().st_size for file in self.folder.rglob(pattern) if file.is_file())


def purlin() -> Path:
    return Path(os.environ["PURLIN"]).resolve()


class Purlin(Server):
    def __init__(self, folder: Path, *flags: str) -> None:
        super().__init__(folder)
        self.flags = ["--timeout", "15min", *flags]

    def command(self) -> list[str | Path]:
        return [purlin(), "serve", "--data", self.folder, "--bind", f"127.0.0.1:{self.port}", *self.flags]

    def upload(self, name: str, file: Path, **parameters: str) -> Usage:
        seconds, _ = self.send("PUT", f"/models/{name}?{urlencode(parameters)}", file.read_bytes())
        return Usage(seconds, self.peak_bytes(), "")

    def wait_until_meshed(self) -> None:
        """Meshing after an upload would take a core from whatever is timed next."""
        states = ["pending"]
        while {"pending", "meshing"} & set(states):
            time.sleep(0.2)
            states = [model["geometry"]["state"] for model in json.loads(self.send("GET", "/models")[1])]


class Oxigraph(Server):
    def command(self) -> list[str | Path]:
        return ["oxigraph", "serve", "--location", self.folder, "--bind", f"127.0.0.1:{self.port}"]

    def load(self, triples: Path) -> Usage:
        """Compacting speeds its queries up, and is not counted."""
        usage = run("oxigraph", "load", "--location", self.folder, "--file", triples, "--lenient")
        run("oxigraph", "optimize", "--location", self.folder)
        return usage


class Virtuoso(Server):
    query_route = "/sparql"
    GRAPH = "urn:benchmark"

    def command(self) -> list[str | Path]:
        self.sql_port = free_port()
        values = {"port": self.port, "sql_port": self.sql_port, "allowed": self.folder.parent, "cores": os.cpu_count()}
        (self.folder / "virtuoso.ini").write_text(VIRTUOSO_SETTINGS.format(**values))
        return ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]

    def load(self, triples: Path) -> Usage:
        """By its bulk loader. The file is beside its folder."""
        script = f"ld_dir('{triples.parent}', '{triples.name}', '{self.GRAPH}'); rdf_loader_run(); checkpoint;"
        usage = run("isql-vt", f"127.0.0.1:{self.sql_port}", "dba", "dba", f"exec={script}")
        return Usage(usage.seconds, self.peak_bytes(), usage.output)
