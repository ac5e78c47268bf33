"""Commands that go from a file to an answer, beside IfcOpenShell, and at ten times the size."""

import re
import sys
from collections.abc import Callable
from pathlib import Path

from benchmark import BENCH, Benchmark
from measure import Usage, fastest, run
from report import Row
from servers import purlin
from stores import upload

# Every pair of elements once, whatever the schema.
CONTACTS = """SELECT ?a ?b {
  ?a spatial:intersects ?b . FILTER (STR(?a) < STR(?b))
  ?a a/rdfs:subClassOf* ifc:IfcElement . ?b a/rdfs:subClassOf* ifc:IfcElement .
  MINUS { ?a a ifc:IfcOpeningElement } MINUS { ?b a ifc:IfcOpeningElement } }"""
TRIPLES = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"


def contacts(bench: Benchmark) -> None:
    file = bench.shared / "corpus/buildings/AC20-Institute-Var-2.ifc"
    ours = fastest(3, purlin(), "query", file, "-q", CONTACTS)
    theirs = fastest(3, sys.executable, BENCH / "ifcopenshell_jobs.py", "contacts", file)
    a, b = (
        list({tuple(sorted(ids)) for line in usage.output.splitlines() if (ids := re.findall(pattern, line))})
        for usage, pattern in ((ours, r"_(\d+)>"), (theirs, r"\d+"))
    )
    # IfcOpenShell misses some things that are flush with a slab, so Purlin may have more pairs, but no fewer.
    shared = list(set(a) & set(b))
    bench.agreement("contacts", shared, b, 1)
    verdict = f"{len(shared)} of its {len(b)} pairs, and {len(a) - len(shared)} more"
    work = "File to all contacts, against IfcOpenShell"
    bench.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 20, True, verdict, aim=40))


def selection(bench: Benchmark, entity: str) -> Path:
    path = bench.scratch / f"{entity}.xml"
    path.write_text(f'<PMESS><select><item type="ELEMENT" match="{entity}" function="extract"/></select></PMESS>')
    return path


def extraction(bench: Benchmark) -> None:
    outputs = bench.scratch / "ours.ifc", bench.scratch / "theirs.ifc"
    for entity, what, must in (("Wall", "walls", 5), ("FurnishingElement", "furniture", 100)):
        ours = fastest(
            3, purlin(), "extract", bench.restaurant, "--selection", selection(bench, entity), "-o", outputs[0]
        )
        theirs = run(
            sys.executable, BENCH / "ifcopenshell_jobs.py", "extract", bench.restaurant, f"Ifc{entity}", outputs[1]
        )
        pattern = rf"IFC{entity.upper()}(?:STANDARDCASE)?\('([^']*)'"
        a, b = (re.findall(pattern, path.read_text("latin-1")) for path in outputs)
        work, verdict = f"Extracting the {what}, against IfcPatch", bench.agreement(what, a, b, 1)
        bench.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, must, True, verdict))


def scale(bench: Benchmark) -> None:
    large, part = bench.variant(bench.restaurant, "10"), bench.scratch / "part.ifc"
    jobs: dict[str, Callable[[Path], Usage]] = {
        "upload": lambda file: upload(bench, file, 1)[0],
        "`simplebim`": lambda file: run(purlin(), "query", file, "--profile", "simplebim", "-q", TRIPLES),
        "all contacts": lambda file: run(purlin(), "query", file, "-q", CONTACTS, "--mesh-timeout", "15min"),
        "extraction": lambda file: run(purlin(), "extract", file, "--selection", selection(bench, "Wall"), "-o", part),
        "checks": lambda file: run(purlin(), "check", file, "--mesh-timeout", "15min", worst_status=1),
    }
    for name, job in jobs.items():
        # In turns, so that both sizes meet the same moods of the machine.
        rounds = [(job(bench.restaurant), job(large)) for _ in range(3)]
        once, tenfold = sorted(rounds, key=lambda usages: usages[1].seconds / usages[0].seconds)[1]
        bench.tenfold_row(name, once, tenfold)
