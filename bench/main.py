"""Measures Purlin beside its peers in one run, and prints Markdown tables. It fails if answers differ."""

import argparse
import json
import re
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from measure import Usage, fastest, run
from report import Row, chart, ratios, table
from servers import Answer, Oxigraph, Purlin, RefusedError, Server, Virtuoso, purlin

BENCH = Path(__file__).resolve().parent
EXAMPLES = BENCH.parent / "examples"
RUNS = 5
# Every pair of elements once, whatever the schema.
CONTACTS = """SELECT ?a ?b {
  ?a spatial:intersects ?b . FILTER (STR(?a) < STR(?b))
  ?a a/rdfs:subClassOf* ifc:IfcElement . ?b a/rdfs:subClassOf* ifc:IfcElement .
  MINUS { ?a a ifc:IfcOpeningElement } MINUS { ?b a ifc:IfcOpeningElement } }"""
TRIPLES = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds * 1000:.0f} ms"


def median_answer(server: Server, query: str, runs: int = RUNS, **parameters: str) -> Answer:
    """After one run that warms the server. A comment differs each time, so that no cache can know the query."""
    answers = [server.select(f"{query}\n# run {number}", **parameters) for number in range(runs + 1)]
    return Answer(statistics.median(answer.seconds for answer in answers[1:]), answers[-1].rows)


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

    def upload(self, file: Path, runs: int) -> tuple[Usage, float, int]:
        """The median upload to a new server, the time of its `simplebim`, and the size of its `ifcowl` cache."""
        outcomes = []
        for _ in range(runs):
            with tempfile.TemporaryDirectory(dir=self.scratch) as folder, Purlin(Path(folder)) as server:
                usage = server.upload("m", file)
                server.wait_until_meshed()
                simplebim = server.select("SELECT * { ?s ?p ?o } LIMIT 1", profile="simplebim").seconds
                outcomes.append((usage, simplebim, server.disk_bytes("ifcowl.segment")))
        return sorted(outcomes, key=lambda outcome: outcome[0].seconds)[runs // 2]

    def stores(self) -> None:
        (ours, simplebim, cache), size = self.upload(self.restaurant, RUNS), self.restaurant.stat().st_size
        triples, oxigraph = self.scratch / "m.nt", Oxigraph(self.scratch / "oxigraph")
        run(purlin(), "convert", self.restaurant, "--name", "m", "-o", triples)
        theirs, file = oxigraph.load(triples), f"a file of {size / 1e6:.0f} MB"
        self.rows += [
            Row(
                "Upload until queryable, against `oxigraph load`",
                str(ours),
                str(theirs),
                theirs.seconds / ours.seconds,
                15,
                aim=30,
            ),
            Row(
                "Peak memory of an upload",
                f"{ours.peak_bytes / 1e6:.0f} MB",
                file,
                ours.peak_bytes / size,
                15,
                False,
                aim=8,
            ),
            Row("Cache on disk for `ifcowl`", f"{cache / 1e6:.0f} MB", file, cache / size, 5, False, aim=3),
            Row("Building `simplebim`", f"{simplebim:.2f} s", "the upload", simplebim / ours.seconds, 2, False),
        ]
        with Purlin(self.scratch / "purlin") as server, oxigraph, Virtuoso(self.scratch / "virtuoso") as virtuoso:
            server.upload("m", self.restaurant)
            loads = [ours, theirs, virtuoso.load(triples)]
            server.wait_until_meshed()
            self.queries(server, {"Oxigraph": oxigraph, "Virtuoso": virtuoso})
            sizes = [
                [
                    type(store).__name__,
                    str(load),
                    f"{store.peak_bytes() / 1e6:.0f} MB",
                    f"{store.disk_bytes() / 1e6:.0f} MB",
                ]
                for store, load in zip((server, oxigraph, virtuoso), loads, strict=True)
            ]
            self.details.append(table(["Store", "Load", "Peak memory of the server", "All files on disk"], sizes))

    def queries(self, server: Purlin, peers: dict[str, Server]) -> None:
        cells, times = [], {name: list[tuple[float, float, str]]() for name in peers}
        for path in sorted((self.shared / "queries").glob("*.rq")):
            ours = median_answer(server, path.read_text())
            cells.append([path.stem, str(len(ours.rows)), milliseconds(ours.seconds)])
            for name, peer in peers.items():
                graph = {"default-graph-uri": Virtuoso.GRAPH} if isinstance(peer, Virtuoso) else {}
                try:
                    theirs = median_answer(peer, path.read_text(), RUNS, **graph)
                except RefusedError as error:
                    cells[-1].append(f"refused: {error}")
                    continue
                # Virtuoso rounds doubles in its own way, which the last digit may show.
                verdict = self.agreement(f"{path.stem}, {name}", ours.rows, theirs.rows, 0.99 if graph else 1)
                cells[-1].append(milliseconds(theirs.seconds) + ("" if verdict == "same" else f" ({verdict})"))
                times[name].append((ours.seconds, theirs.seconds, path.stem))
        self.details.append(table(["Query", "Rows", "Purlin", *peers], cells))
        for (name, pairs), (must, aim) in zip(times.items(), ((15, 50), (3, 10)), strict=True):
            a, b = sum(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)
            work = f"{len(pairs)} queries in sum, against {name}"
            self.rows.append(Row(work, milliseconds(a), milliseconds(b), b / a, must, aim=aim))
            a, b, worst = min(pairs, key=lambda pair: pair[1] / pair[0])
            self.rows.append(Row(f"The closest of them: {worst}", milliseconds(a), milliseconds(b), b / a, 1))

    def questions(self) -> None:
        cells = []
        with Purlin(self.scratch / "questions") as server:
            server.upload("m", self.shared / "corpus/buildings/AC20-Institute-Var-2.ifc")
            server.wait_until_meshed()
            for name in sorted({path.name.split(".")[0] for path in (EXAMPLES / "questions").glob("*.rq")}):
                long, short = (
                    median_answer(server, (EXAMPLES / f"questions/{name}.{profile}.rq").read_text(), profile=profile)
                    for profile in ("ifcowl", "simplebim")
                )
                verdict = self.agreement(name, long.rows, short.rows, 1)
                cells.append(
                    [name, str(len(short.rows)), milliseconds(long.seconds), milliseconds(short.seconds), verdict]
                )
        self.details.append(table(["Question", "Rows", "`ifcowl`", "`simplebim`", "Answers"], cells))

    def contacts(self) -> None:
        file = self.shared / "corpus/buildings/AC20-Institute-Var-2.ifc"
        ours = fastest(3, purlin(), "query", file, "-q", CONTACTS)
        theirs = fastest(3, sys.executable, BENCH / "ifcopenshell_jobs.py", "contacts", file)
        a, b = (
            list({tuple(sorted(ids)) for line in usage.output.splitlines() if (ids := re.findall(pattern, line))})
            for usage, pattern in ((ours, r"_(\d+)>"), (theirs, r"\d+"))
        )
        # IfcOpenShell misses some things that are flush with a slab, so Purlin may have more pairs, but no fewer.
        shared = list(set(a) & set(b))
        self.agreement("contacts", shared, b, 1)
        verdict = f"{len(shared)} of its {len(b)} pairs, and {len(a) - len(shared)} more"
        work = "File to all contacts, against IfcOpenShell"
        self.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 5, True, verdict, aim=10))

    def clashes(self) -> None:
        files = sorted((self.shared / "corpus/federated").glob("*.ifc"))
        large = [self.variant(file, "10") for file in files]

        def report(files: list[Path]) -> Usage:
            return fastest(3, purlin(), "check", *files, "--between", "--format", "json", worst_status=1)

        ours, tenfold = report(files), report(large)
        theirs = fastest(3, sys.executable, BENCH / "ifcopenshell_jobs.py", "clashes", *files)
        a, many = (json.loads(usage.output)["findings"] for usage in (ours, tenfold))
        b = {frozenset(line.split()[:2]) for line in theirs.output.splitlines()}
        # The two draw the line in other places, as docs/coordination.md explains.
        common = sum({finding["elementGlobalId"], finding["otherGlobalId"]} in b for finding in a)
        verdict = f"{common} in common, of {len(a)} and {len(b)}"
        work = "Two files to their clashes, against IfcClash"
        self.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 15, True, verdict))
        once, ten_times = ([finding["message"].count("through") for finding in found] for found in (a, many))
        self.tenfold_row("clashes", ours, tenfold, self.agreement("ten times the clashes", once * 10, ten_times, 1))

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

    def ids(self) -> None:
        def check(file: Path, requirements: Path) -> tuple[Usage, list[tuple[int, int]]]:
            usage = fastest(3, purlin(), "check", file, "--ids", requirements, "--format", "json", worst_status=1)
            return usage, [(each["applicable"], each["failed"]) for each in json.loads(usage.output)["specifications"]]

        # ifcfast refuses the larger file for a model in IFC2X3.
        for peer, file, must in (("ifcfast", "basic_idm.ids", 1), ("IfcTester", "portugal_architecture.ids", 10)):
            requirements = self.shared / "ids/real" / file
            ours, counts = check(self.restaurant, requirements)
            theirs = fastest(3, sys.executable, BENCH / "review_jobs.py", peer.lower(), self.restaurant, requirements)
            expected = [tuple(map(int, line.split())) for line in theirs.output.splitlines()]
            verdict = self.agreement(f"IDS, {peer}", list(enumerate(counts)), list(enumerate(expected)), 1)
            work, ratio = f"File to IDS report, against {peer}", theirs.seconds / ours.seconds
            self.rows.append(Row(work, str(ours), str(theirs), ratio, must, True, verdict))
        tenfold, more = check(self.variant(self.restaurant, "10"), requirements)
        verdict = self.agreement("ten times the IDS", [(10 * a, 10 * b) for a, b in counts], more, 1)
        self.tenfold_row("IDS", ours, tenfold, verdict)

    def differences(self) -> None:
        def compare(file: Path, kind: str) -> tuple[Usage, list[str]]:
            flags = ["--format", "json", "--mesh-timeout", "15min"]
            usage = fastest(3, purlin(), "diff", file, self.variant(file, kind), *flags, worst_status=1)
            return usage, [change.get("oldGlobalId", "") for change in json.loads(usage.output)["changes"]]

        # IfcDiff finds no shapes to compare in the restaurant, whose Bodies have no subcontext. Purlin compares them.
        office = self.shared / "corpus/buildings/AC20-Institute-Var-2.ifc"
        for file, what in ((office, "an office"), (self.restaurant, "the restaurant, whose shapes it leaves out")):
            ours, changed = compare(file, "same-ids")
            theirs = run(sys.executable, BENCH / "review_jobs.py", "ifcdiff", file, self.variant(file, "same-ids"))
            verdict = self.agreement(f"differences in {file.name}", changed, theirs.output.split(), 1)
            work, ratio = f"Differences, against IfcDiff: {what}", theirs.seconds / ours.seconds
            self.rows.append(Row(work, str(ours), str(theirs), ratio, 20, True, verdict))
        once, found = compare(self.restaurant, "new-ids")
        tenfold, many = compare(self.variant(self.restaurant, "10"), "new-ids")
        self.agreement("differences with new GlobalIds", changed, found, 1)
        renamed = self.variant(self.variant(self.restaurant, "10"), "new-ids").read_bytes().count(b"'Revised ")
        verdict = self.agreement("ten times the differences", range(renamed), range(len(many)), 1)
        self.tenfold_row("differences, with new GlobalIds", once, tenfold, verdict)

    def selection(self, entity: str) -> Path:
        path = self.scratch / f"{entity}.xml"
        path.write_text(f'<PMESS><select><item type="ELEMENT" match="{entity}" function="extract"/></select></PMESS>')
        return path

    def extraction(self) -> None:
        outputs = self.scratch / "ours.ifc", self.scratch / "theirs.ifc"
        for entity, what, must in (("Wall", "walls", 5), ("FurnishingElement", "furniture", 100)):
            ours = fastest(
                3, purlin(), "extract", self.restaurant, "--selection", self.selection(entity), "-o", outputs[0]
            )
            theirs = run(
                sys.executable, BENCH / "ifcopenshell_jobs.py", "extract", self.restaurant, f"Ifc{entity}", outputs[1]
            )
            pattern = rf"IFC{entity.upper()}(?:STANDARDCASE)?\('([^']*)'"
            a, b = (re.findall(pattern, path.read_text("latin-1")) for path in outputs)
            work, verdict = f"Extracting the {what}, against IfcPatch", self.agreement(what, a, b, 1)
            self.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, must, True, verdict))

    def scale(self) -> None:
        large, part = self.variant(self.restaurant, "10"), self.scratch / "part.ifc"
        jobs: dict[str, Callable[[Path], Usage]] = {
            "upload": lambda file: self.upload(file, 1)[0],
            "`simplebim`": lambda file: run(purlin(), "query", file, "--profile", "simplebim", "-q", TRIPLES),
            "all contacts": lambda file: run(purlin(), "query", file, "-q", CONTACTS, "--mesh-timeout", "15min"),
            "extraction": lambda file: run(
                purlin(), "extract", file, "--selection", self.selection("Wall"), "-o", part
            ),
            "checks": lambda file: run(purlin(), "check", file, "--mesh-timeout", "15min", worst_status=1),
        }
        for name, job in jobs.items():
            # In turns, so that both sizes meet the same moods of the machine.
            rounds = [(job(self.restaurant), job(large)) for _ in range(3)]
            once, tenfold = sorted(rounds, key=lambda usages: usages[1].seconds / usages[0].seconds)[1]
            self.tenfold_row(name, once, tenfold)

    def many(self) -> None:
        house = self.shared / "corpus/buildings/Ifc2x3_Duplex_Architecture.ifc"
        query = "SELECT ?wall ?slab FROM <models/m0> { ?wall a sbim:Wall ; spatial:touches ?slab . ?slab a sbim:Slab }"
        starts, answers = [], []
        for count in (1, 200):
            with Purlin(self.scratch / f"many-{count}") as server:
                for number in range(count):
                    server.upload(f"m{number}", house)
                server.wait_until_meshed()
            times = []
            for _ in range(2 * RUNS + 1):
                with server:
                    times.append(server.start_up_seconds)
            starts.append(statistics.median(times))
            with server:
                answers.append(median_answer(server, query, 10 * RUNS, profile="simplebim"))
        verdict = self.agreement("200 models", answers[0].rows, answers[1].rows, 1)
        for work, (one, many) in (("start-up", starts), ("a query on one", [answer.seconds for answer in answers])):
            against = f"{milliseconds(one)} with one model"
            self.rows.append(
                Row(f"200 models: {work}", milliseconds(many), against, many / one, 2, False, verdict, aim=1)
            )


def main() -> int:
    parts = ["stores", "contacts", "clashes", "ids", "differences", "extraction", "scale", "many", "questions"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default")
    parser.add_argument(
        "--shared", type=Path, default=BENCH.parent.parent / "shared", help="holds corpus/ and queries/"
    )
    parser.add_argument("--chart", type=Path, help="write an SVG chart here")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(arguments.shared.resolve(), Path(scratch))
        for part in arguments.parts or parts:
            print(f"measuring {part}", file=sys.stderr)
            getattr(benchmark, part)()
    print(ratios(benchmark.rows), *benchmark.details, *benchmark.disagreements, sep="\n")
    if arguments.chart:
        arguments.chart.write_text(chart(benchmark.rows))
    return 1 if benchmark.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
