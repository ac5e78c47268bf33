"""Clashes, requirements and differences, beside IfcClash, IfcTester, ifcfast and IfcDiff."""

import json
import sys
from functools import partial
from pathlib import Path

from benchmark import BENCH, Benchmark
from measure import Usage, fastest, in_turns, run
from report import Row
from servers import purlin


def clashes(bench: Benchmark) -> None:
    files = sorted((bench.shared / "corpus/federated").glob("*.ifc"))
    large = [bench.variant(file, "10") for file in files]

    def report(files: list[Path]) -> Usage:
        return fastest(3, purlin(), "check", *files, "--between", "--format", "json", worst_status=1)

    ifcclash = partial(run, sys.executable, BENCH / "ifcopenshell_jobs.py", "clashes", *files)
    (ours, theirs), tenfold = in_turns(partial(report, files), ifcclash), report(large)
    a, many = (json.loads(usage.output)["findings"] for usage in (ours, tenfold))
    b = {frozenset(line.split()[:2]) for line in theirs.output.splitlines()}
    # The two draw the line in other places, as docs/coordination.md explains.
    common = sum({finding["elementGlobalId"], finding["otherGlobalId"]} in b for finding in a)
    verdict = f"{common} in common, of {len(a)} and {len(b)}"
    work = "Two files to their clashes, against IfcClash"
    bench.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 15, True, verdict, aim=40))
    to_bcf = partial(fastest, 3, purlin(), "check", *files, "--between", "-o", bench.scratch / "r.bcf", worst_status=1)
    bcf, plain = in_turns(to_bcf, partial(report, files))
    work, against = "A BCF with its snapshots", f"{plain.seconds:.2f} s for the same report as JSON"
    bench.rows.append(Row(work, f"{bcf.seconds:.2f} s", against, bcf.seconds / plain.seconds, 3, False, aim=1.5))
    once, ten_times = ([finding["message"].count("through") for finding in found] for found in (a, many))
    bench.tenfold_row("clashes", ours, tenfold, bench.agreement("ten times the clashes", once * 10, ten_times, 1))


def ids(bench: Benchmark) -> None:
    def check(file: Path, requirements: Path) -> tuple[Usage, list[tuple[int, int]]]:
        usage = fastest(3, purlin(), "check", file, "--ids", requirements, "--format", "json", worst_status=1)
        return usage, [(each["applicable"], each["failed"]) for each in json.loads(usage.output)["specifications"]]

    # ifcfast refuses the larger file for a model in IFC2X3.
    for peer, file, must in (("ifcfast", "basic_idm.ids", 1), ("IfcTester", "portugal_architecture.ids", 10)):
        requirements = bench.shared / "ids/real" / file
        ours, counts = check(bench.restaurant, requirements)
        theirs = fastest(3, sys.executable, BENCH / "review_jobs.py", peer.lower(), bench.restaurant, requirements)
        expected = [tuple(map(int, line.split())) for line in theirs.output.splitlines()]
        verdict = bench.agreement(f"IDS, {peer}", list(enumerate(counts)), list(enumerate(expected)), 1)
        work, ratio = f"File to IDS report, against {peer}", theirs.seconds / ours.seconds
        bench.rows.append(Row(work, str(ours), str(theirs), ratio, must, True, verdict))
    tenfold, more = check(bench.variant(bench.restaurant, "10"), requirements)
    verdict = bench.agreement("ten times the IDS", [(10 * a, 10 * b) for a, b in counts], more, 1)
    bench.tenfold_row("IDS", ours, tenfold, verdict)


def differences(bench: Benchmark) -> None:
    def compare(file: Path, kind: str) -> tuple[Usage, list[str]]:
        flags = ["--format", "json", "--mesh-timeout", "15min"]
        usage = fastest(3, purlin(), "diff", file, bench.variant(file, kind), *flags, worst_status=1)
        return usage, [change.get("oldGlobalId", "") for change in json.loads(usage.output)["changes"]]

    # IfcDiff finds no shapes to compare in the restaurant, whose Bodies have no subcontext. Purlin compares them.
    office = bench.shared / "corpus/buildings/AC20-Institute-Var-2.ifc"
    for file, what in ((office, "an office"), (bench.restaurant, "the restaurant, whose shapes it leaves out")):
        ours, changed = compare(file, "same-ids")
        theirs = run(sys.executable, BENCH / "review_jobs.py", "ifcdiff", file, bench.variant(file, "same-ids"))
        verdict = bench.agreement(f"differences in {file.name}", changed, theirs.output.split(), 1)
        work, ratio = f"Differences, against IfcDiff: {what}", theirs.seconds / ours.seconds
        bench.rows.append(Row(work, str(ours), str(theirs), ratio, 20, True, verdict))
    once, found = compare(bench.restaurant, "new-ids")
    tenfold, many = compare(bench.variant(bench.restaurant, "10"), "new-ids")
    bench.agreement("differences with new GlobalIds", changed, found, 1)
    renamed = bench.variant(bench.variant(bench.restaurant, "10"), "new-ids").read_bytes().count(b"'Revised ")
    verdict = bench.agreement("ten times the differences", range(renamed), range(len(many)), 1)
    bench.tenfold_row("differences, with new GlobalIds", once, tenfold, verdict)
