"""Times commands."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Usage:
    seconds: float
    peak_bytes: int
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_bytes / 1e6:.0f} MB"


def run(*command: str | Path, worst_status: int = 0) -> Usage:
    """The peak is that of the largest process, the command's children included."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        # Given a function to call first, Python forks. Its usual vfork would count its own peak as the child's.
        process = subprocess.Popen(command, stdout=output, stderr=errors, preexec_fn=os.getpid)  # noqa: PLW1509
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if not 0 <= process.returncode <= worst_status:
            errors.seek(0)
            raise RuntimeError(f"{command} failed: {errors.read()[-1000:]}")
        output.seek(0)
        return Usage(seconds, usage.ru_maxrss * 1024, output.read())


def fastest(times: int, *command: str | Path, worst_status: int = 0) -> Usage:
    return min((run(*command, worst_status=worst_status) for _ in range(times)), key=lambda usage: usage.seconds)


def in_turns(ours: Callable[[], Usage], theirs: Callable[[], Usage]) -> tuple[Usage, Usage]:
    """The fastest of each in three rounds, so that a short job meets the same moods of the machine as a long one."""
    a, b = zip(*((ours(), theirs()) for _ in range(3)), strict=True)
    return min(a, key=lambda usage: usage.seconds), min(b, key=lambda usage: usage.seconds)
