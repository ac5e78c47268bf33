"""A `purlin serve` that belongs to this process, so that a model is read once for any number of questions."""

import json
import os
import secrets
import shutil
import subprocess
import tempfile
import time
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from importlib.metadata import files
from pathlib import Path
from typing import BinaryIO
from urllib.parse import unquote, urlencode, urlsplit

from ._errors import PurlinError

# The limits of a public server would only hinder someone who waits for their own question, and can interrupt it.
PATIENT = {"PURLIN_TIMEOUT": "24h", "PURLIN_MAX_QUERY_MEMORY": "4GiB"}


@dataclass(frozen=True)
class Request:
    method: str
    route: str
    parameters: Sequence[tuple[str, str]] = ()
    body: bytes | BinaryIO | None = None
    headers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    body: bytes
    warning: str


def program() -> str:
    """The binary that pip installed with this package, whatever else is on the PATH."""
    for file in files("purlin") or []:
        if file.name in ("purlin", "purlin.exe") and Path(path := str(file.locate())).is_file():
            return path
    raise PurlinError("the program `purlin` is missing: install the package again")


class Server:
    def __init__(self, options: Sequence[str]) -> None:
        self._token = secrets.token_hex(16)
        folder = Path(tempfile.mkdtemp(prefix="purlin-"))
        self._log = folder / "log"
        # Variables that are meant for another server must not open this one to others, or make it read-only.
        others = {name: value for name, value in os.environ.items() if not name.startswith("PURLIN_")}
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [program(), "serve", f"--data={folder / 'data'}", "--bind=127.0.0.1:0", "--stop-with-stdin", *options],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env={**others, **PATIENT, "PURLIN_TOKEN": self._token, "PURLIN_LOG": "error"},
                # Ctrl-C is to cancel one question, and not to end the server.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self.close = weakref.finalize(self, _stop, self._process, folder)
        try:
            self._port = self._wait_for_port(folder / "data" / "ADDRESS")
        except BaseException:
            self.close()
            raise

    def _wait_for_port(self, address: Path) -> int:
        while self._process.poll() is None:
            # The last character tells a whole address from one that is being written.
            text = address.read_text() if address.exists() else ""
            if text.endswith("/") and (port := urlsplit(text).port):
                return port
            time.sleep(0.005)
        raise PurlinError(self._last_words())

    def _last_words(self) -> str:
        return self._log.read_text("utf-8", "replace").strip()[-2000:]

    def send(self, request: Request) -> Answer:
        if not self.close.alive:
            raise PurlinError("these models are closed")
        connection = HTTPConnection("127.0.0.1", self._port, blocksize=1 << 20)
        headers = {"Authorization": f"Bearer {self._token}", **request.headers}
        try:
            try:
                connection.request(
                    request.method, f"{request.route}?{urlencode(request.parameters)}", request.body, headers
                )
            except ConnectionError:
                # A body that is too large is refused before its end, and the refusal says why.
                if connection.sock is None:
                    raise
            response = connection.getresponse()
            body = response.read()
        except (OSError, HTTPException) as error:
            raise PurlinError(f"the answer was cut short: {self._reason(error)}") from error
        finally:
            connection.close()
        if response.status >= 400:
            raise PurlinError(json.loads(body)["detail"])
        return Answer(body, unquote(response.getheader("Purlin-Warnings", "")))

    def _reason(self, error: Exception) -> str:
        received: bytes = getattr(error, "partial", b"")
        _, mark, reason = received[-4000:].rpartition(b"ERROR, the answer is cut short:")
        return reason.decode(errors="replace").strip() if mark else self._last_words() or str(error)


def _stop(process: "subprocess.Popen[bytes]", folder: Path) -> None:
    with process:
        process.kill()
    shutil.rmtree(folder, ignore_errors=True)
