"""Clashes in the three models of a real school, beside ifcfast, ifc-lite-clash and IfcClash.

They are not among what `scripts/fetch_corpus.py` fetches, so this part measures nothing where they are missing.
"""

import json
import sys
from functools import partial
from pathlib import Path

from benchmark import BENCH, Benchmark
from measure import Usage, in_turns, run
from report import Row
from servers import Purlin, purlin

NAMES = ["architecture", "services", "structure"]


def school(bench: Benchmark) -> None:
    files = [bench.shared / f"projects/school/{name}.ifc" for name in NAMES]
    if all(file.exists() for file in files):
        first = len(bench.rows)
        all_clashes(bench, files)
        services_against_structure(bench, files[1:])
        second_run(bench, files)
        for row in bench.rows[first:]:
            row.is_charted = False


def clash_report(*arguments: str | Path) -> Usage:
    return run(purlin(), "check", *arguments, "--only", "clash", "--format", "json", worst_status=1)


def in_common(ours: Usage, lines: list[str]) -> str:
    """Each tool draws the line in another place, so a difference does not fail the run."""
    found = {frozenset((it["elementGlobalId"], it["otherGlobalId"])) for it in json.loads(ours.output)["findings"]}
    met = {frozenset(line.split()[:2]) for line in lines}
    return f"{len(found & met)} in common, of {len(found)} and {len(met)}"


def all_clashes(bench: Benchmark, files: list[Path]) -> None:
    ifcfast = partial(run, sys.executable, BENCH / "review_jobs.py", "ifcfast-clashes", *files)
    ours, theirs = in_turns(partial(clash_report, *files), ifcfast)
    work, verdict = "The school, files to all clashes, against ifcfast", in_common(ours, theirs.output.splitlines())
    bench.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 1, True, verdict, aim=3))

    target = ["--manifest-path", str(BENCH.parent / "geometry/Cargo.toml"), "--bench", "ifc_lite"]
    seconds, *pairs = run("cargo", "bench", "--locked", *target, "--", *files).output.splitlines()
    work, against = "The same, against ifc-lite-clash, which is given the meshes", f"{float(seconds):.2f} s"
    bench.rows.append(Row(work, str(ours), against, float(seconds) / ours.seconds, None, True, in_common(ours, pairs)))


def services_against_structure(bench: Benchmark, files: list[Path]) -> None:
    ours = min((clash_report(*files, "--between") for _ in range(3)), key=lambda usage: usage.seconds)
    theirs = run(sys.executable, BENCH / "ifcopenshell_jobs.py", "clashes", *files)
    work, verdict = "Its services against its structure, against IfcClash", in_common(ours, theirs.output.splitlines())
    bench.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 100, True, verdict, aim=200))


def second_run(bench: Benchmark, files: list[Path]) -> None:
    """Each model is replaced in turn. The last run must find what a command finds, which remembers nothing."""

    def depths(report: str | bytes) -> list[tuple[str, float]]:
        findings = json.loads(report)["findings"]
        return [(it["id"], round(it["depth"], 3)) for it in findings if it["status"] != "resolved"]

    revised = [bench.variant(file, "moved") for file in files]
    with Purlin(bench.scratch / "school") as server:
        for file in files:
            server.upload(file.stem, file)
        server.send("PUT", "/projects/school", json.dumps({"models": NAMES, "only": ["clash"]}).encode())
        first, _ = server.send("POST", "/projects/school/runs")
        for name, file in zip(NAMES, revised, strict=True):
            server.upload(name, file)
            second, report = server.send("POST", "/projects/school/runs")
            work = f"The school: a run after a tenth of its {name} has moved"
            bench.rows.append(Row(work, f"{second:.1f} s", f"{first:.1f} s", second / first, 0.6, False, aim=0.4))
    afresh = clash_report(*revised).output
    bench.rows[-1].agreement = bench.agreement("the school's last run", depths(report), depths(afresh), 1)
