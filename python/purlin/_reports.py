"""What a check or a comparison found, and its other formats."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from ._errors import PurlinError
from ._rows import dataframe

if TYPE_CHECKING:
    import pandas

FORMATS = {
    ".bcf": "bcf",
    ".bcfzip": "bcf",
    ".csv": "csv",
    ".html": "html",
    ".json": "json",
    ".txt": "table",
    ".xlsx": "xlsx",
    ".xml": "junit",
}


class Fetch(Protocol):
    """Gives a document in the format that the parameters ask for."""

    def __call__(self, *parameters: tuple[str, str]) -> bytes: ...


class _Document:
    #: The whole JSON, as the manual describes it.
    data: dict[str, Any]

    def __init__(self, fetch: Fetch, data: dict[str, Any] | None = None) -> None:
        self._fetch = fetch
        self.data = data or json.loads(fetch(("format", "json")))

    @property
    def summary(self) -> dict[str, int]:
        return dict(self.data["summary"])

    @property
    def warnings(self) -> list[str]:
        """Why the whole may be wrong or incomplete."""
        failures = [f"{each['name']}: {each['failure']}" for each in self.data.get("checks", []) if "failure" in each]
        return [warning["message"] for warning in self.data["warnings"]] + failures

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        topics: Literal["finding", "group"] = "finding",
        bcf_version: Literal["2.1", "3.0"] = "2.1",
    ) -> None:
        """Writes the format that the extension names. Outside a project, the models must still be open."""
        path = Path(path)
        if (name := FORMATS.get(path.suffix.lower())) is None:
            raise PurlinError(f"{path.name} names no format: end it in one of {', '.join(FORMATS)}")
        path.write_bytes(self._fetch(("format", name), ("topics", topics), ("bcf-version", bcf_version)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(f'{name}={count}' for name, count in self.summary.items())}>"


class Report(_Document):
    @property
    def findings(self) -> list[dict[str, Any]]:
        return list(self.data["findings"])

    @property
    def exempted(self) -> list[dict[str, Any]]:
        """The pairs that would be findings, each with the `rule` that lets it pass."""
        return list(self.data["exempted"])

    @property
    def passed(self) -> bool:
        """Whether every check ran to its end, and left no error open."""
        return bool(self.summary["complete"]) and self.summary["errors"] == 0

    def to_dataframe(self) -> "pandas.DataFrame":
        return dataframe(self.findings)


class Differences(_Document):
    @property
    def changes(self) -> list[dict[str, Any]]:
        return list(self.data["changes"])

    def to_dataframe(self) -> "pandas.DataFrame":
        return dataframe(self.changes)
