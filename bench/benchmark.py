"""What the parts of a run share: its files, its rows, and the answers that differed."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from measure import Usage, run
from report import Row

BENCH = Path(__file__).resolve().parent
EXAMPLES = BENCH.parent / "examples"
RUNS = 5


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds * 1000:.0f} ms"


class Benchmark:
    def __init__(self, shared: Path, scratch: Path) -> None:
        self.shared, self.scratch = shared, scratch
        self.restaurant = shared / "corpus/buildings/revit2012_janesville_restaurant.ifc"
        self.rows: list[Row] = []
        self.details: list[str] = []
        self.disagreements: list[str] = []

    def agreement(self, work: str, ours: Sequence[object], theirs: Sequence[object], least: float) -> str:
        common = sum((Counter(ours) & Counter(theirs)).values())
        share = common / max(len(ours), len(theirs)) if ours or theirs else 1.0
        if share < least:
            self.disagreements.append(f"{work}: {len(ours)} rows against {len(theirs)}, {common} in common")
        return "same" if share == 1 else f"{common} in common, of {len(ours)} and {len(theirs)}"

    def variant(self, file: Path, kind: str) -> Path:
        """What `multiply.py` makes of it."""
        path = self.scratch / f"{kind}-{file.name}"
        if not path.exists():
            run(sys.executable, BENCH / "multiply.py", file, kind, path)
        return path

    def tenfold_row(self, work: str, once: Usage, tenfold: Usage, verdict: str = "") -> None:
        ratio = max(tenfold.seconds / once.seconds, tenfold.peak_bytes / once.peak_bytes)
        self.rows.append(
            Row(f"Ten times the model: {work}", str(tenfold), str(once), ratio, 12, False, verdict, aim=10)
        )
