"""Open models, and the questions that they answer."""

import json
import os
import re
import secrets
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from ._errors import PurlinError, PurlinWarning
from ._reports import Differences, Fetch, Report
from ._rows import Rows, Value
from ._server import Request, Server

File = str | os.PathLike[str]


def open(*files: File, options: Sequence[str] = ()) -> "Models":
    """Reads IFC files, each under the stem of its name. `options` are flags of `purlin serve`, such as its limits."""
    models = Models(options)
    try:
        for file in files:
            models.add(file)
    except BaseException:
        models.close()
        raise
    return models


class Models:
    """Models that are queried and checked together. Use it in a `with`, or let it close when Python ends."""

    def __init__(self, options: Sequence[str] = ()) -> None:
        self._server = Server(options)

    def add(
        self,
        file: File,
        name: str | None = None,
        *,
        align: str | None = None,
        turn: float | None = None,
        offset: tuple[float, float, float] | None = None,
    ) -> dict[str, Any]:
        """Reads one more file, and gives its summary.

        `align` names a model into whose coordinates it is brought. `turn` is in degrees, and `offset` in metres.
        """
        path = Path(file)
        name = name or re.sub(r"(?i)\.ifc(xml)?$", "", path.stem)
        placing = {"align": align, "turn": turn, "offset": offset and ",".join(map(str, offset))}
        parameters = [(key, str(value)) for key, value in placing.items() if value is not None]
        if name in self.names:
            raise PurlinError(f"{path}: there is a model {name!r} already: add() this file under another name")
        with path.open("rb") as body:
            headers = {"Content-Length": str(path.stat().st_size), "If-None-Match": "*"}
            try:
                answer = self._server.send(Request("PUT", f"/models/{quote(name, safe='')}", parameters, body, headers))
            except PurlinError as error:
                raise PurlinError(f"{path}: {error}") from None
        summary: dict[str, Any] = json.loads(answer.body)
        if summary["warnings"]:
            _warn([f"{path} has mistakes, of which the first is: {summary['warnings'][0]['message']}"])
        return summary

    @property
    def names(self) -> list[str]:
        return [model["name"] for model in json.loads(self._server.send(Request("GET", "/models")).body)]

    def query(self, sparql: str, *, profile: str | None = None, inference: str | None = None) -> Rows:
        """Asks a SELECT or an ASK. The profile is the query's own `# profile:`, or else simplebim.

        `inference` is "rdfs" or "owl".
        """
        if profile is None and not _states_a_profile(sparql):
            profile = "simplebim"
        asked = {"format": "json", "profile": profile, "inference": inference}
        parameters = [(name, value) for name, value in asked.items() if value]
        headers = {"Content-Type": "application/sparql-query"}
        answer = self._server.send(Request("POST", "/query", parameters, sparql.encode(), headers))
        _warn(filter(None, [answer.warning]))
        return Rows(json.loads(answer.body), answer.warning)

    def check(
        self,
        *names: str,
        between: bool = False,
        ids: File | Sequence[File] = (),
        shapes: File | Sequence[File] = (),
        only: Sequence[str] = (),
        skip: Sequence[str] = (),
        parameters: Mapping[str, float | bool | str] | None = None,
        matrix: File | None = None,
        baseline: File | None = None,
        earlier: Sequence[str] = (),
    ) -> Report:
        """Checks the named models, or all. The arguments are those of `purlin check`."""
        settings = [f"{name}={_spelled(value)}" for name, value in (parameters or {}).items()]
        # Named outright, so that a report that is saved later does not take in what was added meanwhile.
        checked = names or [name for name in self.names if name not in _listed(earlier)]
        lists = {"model": checked, "only": only, "skip": skip, "earlier": earlier, "set": settings}
        pairs = [(key, value) for key, values in lists.items() for value in _listed(values)]
        pairs.append(("between", _spelled(between)))
        documents = [("ids", file) for file in _listed(ids)] + [("shapes", file) for file in _listed(shapes)]
        documents += [(key, file) for key, file in (("matrix", matrix), ("baseline", baseline)) if file is not None]
        request = (
            Request("POST", "/report", pairs, *_form(documents)) if documents else Request("GET", "/report", pairs)
        )
        report = Report(self._fetcher(request))
        _warn(report.warnings)
        return report

    def diff(self, old: str, new: str) -> Differences:
        """Lists what was added, removed and changed from the model `old` to the model `new`."""
        differences = Differences(self._fetcher(Request("GET", "/diff", [("old", old), ("new", new)])))
        _warn(differences.warnings)
        return differences

    def takeoff(self, *names: str, by: Sequence[str] = (), since: Sequence[str] = ()) -> list[dict[str, Value]]:
        """Sums the named models, or all but those of `since`. The arguments are those of `purlin takeoff`."""
        lists = {"model": names, "by": by, "since": since}
        pairs = [(key, value) for key, values in lists.items() for value in _listed(values)]
        takeoff = json.loads(self._server.send(Request("GET", "/takeoff", pairs)).body)
        _warn(takeoff["warnings"])
        return list(takeoff["rows"])

    def _fetcher(self, request: Request) -> Fetch:
        return lambda *more: self._server.send(replace(request, parameters=[*request.parameters, *more])).body

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, PurlinWarning, stacklevel=3)


def _states_a_profile(sparql: str) -> bool:
    lines = (line.strip() for line in sparql.lstrip("\ufeff").splitlines())
    comments = takewhile(lambda line: not line or line.startswith("#"), lines)
    return any(re.match(r"(?i)#+\s*profile\s*[:=]", line) for line in comments)


def _spelled(value: float | bool | str) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _listed(values: Any) -> list[Any]:
    """A text where a list is wanted is one value, and not its letters."""
    return [values] if isinstance(values, str | os.PathLike) else list(values)


def _form(documents: Sequence[tuple[str, File]]) -> tuple[bytes, dict[str, str]]:
    boundary, body = secrets.token_hex(16), b""
    for key, file in documents:
        name = re.sub(r'["\\\r\n]', "_", Path(file).name)
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="{key}"; filename="{name}"\r\n\r\n'
        body += head.encode(errors="replace") + Path(file).read_bytes() + b"\r\n"
    return body + f"--{boundary}--\r\n".encode(), {"Content-Type": f"multipart/form-data; boundary={boundary}"}
