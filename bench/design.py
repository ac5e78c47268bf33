"""All twelve design rules, beside the time that the same file takes to a first spatial answer."""

import json
from pathlib import Path

from benchmark import Benchmark
from measure import Usage, fastest
from report import Row
from servers import purlin

FIRST_ANSWER = "SELECT (MAX(spatial:maxZ(?wall)) AS ?top) { ?wall a sbim:Wall }"


def design(bench: Benchmark) -> None:
    def rules(file: Path) -> tuple[Usage, int]:
        flags = "--only", "design", "--format", "json", "--mesh-timeout", "15min", "--timeout", "15min"
        usage = fastest(3, purlin(), "check", file, *flags, worst_status=1)
        return usage, len(json.loads(usage.output)["findings"])

    office = bench.shared / "corpus/buildings/AC20-Institute-Var-2.ifc"
    (ours, count), first = rules(office), fastest(3, purlin(), "query", office, "-p", "simplebim", "-q", FIRST_ANSWER)
    work = "All design rules, over a first spatial answer"
    bench.rows.append(Row(work, str(ours), str(first), ours.seconds / first.seconds, 5, False))
    tenfold, more = rules(bench.variant(office, "10"))
    bench.tenfold_row(
        "design rules", ours, tenfold, bench.agreement("ten times the design rules", [10 * count], [more], 1)
    )
