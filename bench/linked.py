"""SHACL beside pySHACL and rudof, and what inference costs."""

import re
import sys
from pathlib import Path
from statistics import median

from benchmark import BENCH, RUNS, Benchmark, milliseconds
from measure import run
from report import Row
from servers import Purlin, purlin

SHAPES = BENCH / "shapes.ttl"


def results(report: str) -> list[tuple[str, str]]:
    """Each result's focus node and component, from N-Triples."""

    def values(name: str) -> dict[str, str]:
        return dict(re.findall(rf"^(\S+) <http://www.w3.org/ns/shacl#{name}> (\S+)", report, re.MULTILINE))

    components = values("sourceConstraintComponent")
    return [(focus.rsplit("/", 1)[-1], components[result]) for result, focus in values("focusNode").items()]


def shacl(bench: Benchmark) -> None:
    def validate(file: Path) -> tuple[float, list[tuple[str, str]]]:
        with Purlin(bench.scratch / f"shacl-{file.stem}") as server:
            server.upload("m", file)
            server.wait_until_meshed()
            route, shapes = "/validate?profile=simplebim&format=nt", SHAPES.read_bytes()
            _, *runs = (server.send("POST", route, shapes, Content_Type="text/turtle") for _ in range(RUNS + 1))
        return median(seconds for seconds, _ in runs), results(runs[0][1].decode())

    ours, found = validate(bench.restaurant)
    graph = bench.scratch / "simplebim.nt"
    run(purlin(), "convert", bench.restaurant, "--profile", "simplebim", "--output", graph)
    for peer, must in (("pySHACL", 20), ("rudof", 1)):
        first, report = run(sys.executable, BENCH / "shacl_jobs.py", peer.lower(), graph, SHAPES).output.split("\n", 1)
        theirs, verdict = float(first), bench.agreement(f"SHACL, {peer}", found, results(report), 1)
        work = f"SHACL on a loaded model, against {peer}"
        bench.rows.append(Row(work, milliseconds(ours), milliseconds(theirs), theirs / ours, must, True, verdict))
    tenfold, more = validate(bench.variant(bench.restaurant, "10"))
    work, verdict = "Ten times the model: SHACL", f"{len(more)} results and {len(found)}"
    bench.rows.append(Row(work, milliseconds(tenfold), milliseconds(ours), tenfold / ours, 12, False, verdict, aim=10))


def inference(bench: Benchmark) -> None:
    with Purlin(bench.scratch / "inference") as server:
        server.upload("m", bench.restaurant)
        server.wait_until_meshed()

        def count(pattern: str, **parameters: str) -> tuple[float, list[tuple[str, ...]]]:
            query = f"SELECT (COUNT(*) AS ?n) {{ ?thing {pattern} }}"
            _, *answers = (server.select(query, **parameters) for _ in range(4 * RUNS + 1))
            return median(answer.seconds for answer in answers), answers[0].rows

        for name in ("IfcElement", "IfcRepresentationItem"):
            (ours, rows), (path, expected) = (
                count(f"a ifc:{name}", inference="owl"),
                count(f"a/rdfs:subClassOf* ifc:{name}"),
            )
            work, verdict = f"Inference: every `{name}`", bench.agreement(f"inference, {name}", rows, expected, 1)
            compared = f"{milliseconds(path)} with `rdfs:subClassOf*`"
            bench.rows.append(Row(work, milliseconds(ours), compared, ours / path, 2, False, verdict))
