"""A project's folder, whose runs, decisions and topics are kept.

Each call is one `purlin` command there, so that it also works while a server has the project open.
"""

import json
import os
import subprocess
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self

from ._errors import PurlinError, PurlinWarning
from ._models import File, _spelled
from ._reports import Report
from ._server import program

#: The exit status of a check that found errors, which is no failure.
HAS_ERRORS = 1


class Project:
    """The project whose `purlin.toml` is in the folder. `token` is for a server that has it open."""

    def __init__(self, folder: File = ".", *, token: str | None = None) -> None:
        self.folder, self._token = Path(folder).absolute(), token

    @classmethod
    def init(
        cls,
        *files: File,
        folder: File = ".",
        between: bool = False,
        ids: File | Sequence[File] = (),
        only: Sequence[str] = (),
        skip: Sequence[str] = (),
        parameters: Mapping[str, float | bool | str] | None = None,
        matrix: File | None = None,
    ) -> Self:
        """Writes `purlin.toml`, as `purlin init` does. The paths are taken from the folder."""
        project = cls(folder)
        settings = [f"{name}={_spelled(value)}" for name, value in (parameters or {}).items()]
        flags = _flags(ids=ids, only=only, skip=skip, set=settings, matrix=matrix) + ["--between"] * between
        project._command("init", *flags, "--", *(os.fspath(file) for file in files))
        return project

    def check(self) -> Report:
        """Keeps each changed file as a revision, and makes the next run."""
        return self._report(self._command("check", "--format=json"))

    def run(self, number: int | Literal["last"] = "last") -> Report:
        """An earlier run, as it was."""
        return self._report(self._command("check", f"--run={number}", "--format=json"))

    def _report(self, printed: bytes) -> Report:
        data = json.loads(printed)

        def fetch(*parameters: tuple[str, str]) -> bytes:
            return self._command("check", f"--run={data['run']}", *(f"--{name}={value}" for name, value in parameters))

        return Report(fetch, data)

    @property
    def runs(self) -> list[dict[str, Any]]:
        return list(json.loads(self._command("runs", "--json"))["runs"])

    def accept(self, *ids: str, comment: str = "", author: str | None = None, run: int | None = None) -> None:
        """Accepts findings or groups as that run, or the last, measured them."""
        self._decide(accept=ids, comment=comment, author=author, run=run)

    def reopen(self, *ids: str, comment: str = "", author: str | None = None, run: int | None = None) -> None:
        self._decide(reopen=ids, comment=comment, author=author, run=run)

    def _decide(self, **values: Any) -> None:
        if values.get("accept") or values.get("reopen"):
            self._command("check", *_flags(**values))

    def topics(self, *, assigned_to: str | None = None, status: str | None = None) -> list[dict[str, Any]]:
        flags = _flags(assigned_to=assigned_to, status=status)
        return list(json.loads(self._command("topics", "--json", *flags))["topics"])

    def add_topic(self, title: str, **fields: Any) -> dict[str, Any]:
        """The fields are the flags of `purlin topics add`, such as `assigned_to`, `due` and `finding`."""
        return self._topics("add", *_flags(**fields), "--", title)

    def change_topic(self, guid: str, **fields: Any) -> dict[str, Any]:
        return self._topics("set", *_flags(**fields), "--", guid)

    def comment(self, guid: str, text: str, *, author: str | None = None) -> dict[str, Any]:
        return self._topics("comment", *_flags(author=author), "--", guid, text)

    def import_topics(self, file: File) -> dict[str, Any]:
        """Merges in a BCF file, and gives what that has `added` and `changed`."""
        return self._topics("import", str(Path(file).absolute()))

    def export_topics(
        self,
        file: File,
        *,
        assigned_to: str | None = None,
        status: str | None = None,
        bcf_version: Literal["2.1", "3.0"] = "2.1",
    ) -> None:
        flags = _flags(output=Path(file).absolute(), assigned_to=assigned_to, status=status, bcf_version=bcf_version)
        self._command("topics", *flags)

    def _topics(self, action: str, *arguments: str) -> dict[str, Any]:
        return dict(json.loads(self._command("topics", action, "--json", *arguments)))

    def _command(self, *arguments: str) -> bytes:
        environment = {**os.environ, **({"PURLIN_TOKEN": self._token} if self._token else {})}
        command = [program(), *arguments]
        done = subprocess.run(
            command, cwd=self.folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
        )
        said = done.stderr.decode(errors="replace")
        # A run whose checks did not all finish is still a run, and its report says so.
        if done.returncode not in (0, HAS_ERRORS) and not done.stdout:
            raise PurlinError(said.rpartition("error: ")[2].strip())
        for line in said.splitlines():
            if line.startswith("warning: "):
                warnings.warn(line.removeprefix("warning: "), PurlinWarning, stacklevel=3)
        return done.stdout


def _flags(**values: Any) -> list[str]:
    """A flag for each value that is given, and for each item of a list."""
    given = {name: value for name, value in values.items() if value is not None}
    items = ((name, value if isinstance(value, list | tuple) else [value]) for name, value in given.items())
    return [f"--{name.replace('_', '-')}={item}" for name, each in items for item in each]
