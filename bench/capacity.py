"""What a server can bear: everyday questions, many viewers, and a large project. These have no peer."""

import json
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmark import EXAMPLES, RUNS, Benchmark, milliseconds
from measure import run
from multiply import multiply
from report import Row, table
from servers import Answer, Purlin, purlin

FIRST_QUESTION = "SELECT * { ?wall a sbim:Wall ; spatial:touches ?other } LIMIT 1"
# The disciplines of each site are in one place. Copies of a project stand side by side along X, and the sites along Y.
SITES = [
    ["federated/handbook_architecture", "federated/handbook_heating"],
    ["buildings/Ifc2x3_Duplex_Architecture", "buildings/Ifc2s3_Duplex_Electrical"],
    [f"buildings/Schependomlaan_{part}" for part in ("BERNTS-Staalconstructie", "houten_kozijnen", "kalkzandsteen")],
    ["buildings/AC20-Institute-Var-2"],
    ["buildings/FM_ARC_DigitalHub_with_SB"],
    ["buildings/revit2012_janesville_restaurant"],
]
MODEL_BYTES = 100e6


def first_answers(data: Path, query: str) -> Answer:
    """The median of three, each from a new server, which knows nothing of any pair or measure."""
    answers = []
    for _ in range(3):
        with Purlin(data) as server:
            server.select(FIRST_QUESTION, profile="simplebim")
            answers.append(server.select(query, profile="simplebim"))
    return sorted(answers, key=lambda answer: answer.seconds)[1]


def settled(query: str, answer: Answer) -> list[tuple[str, ...]]:
    """Without what SPARQL leaves open: the order within a concatenation, and which of equal rows a LIMIT keeps."""
    rows = ([cell for cell in row if "LIMIT" not in query or not cell.startswith("http")] for row in answer.rows)
    return [tuple(", ".join(sorted(cell.split(", "))) for cell in row) for row in rows]


def everyday(bench: Benchmark) -> None:
    data, house = bench.scratch / "everyday", bench.shared / "corpus/buildings/Ifc2x3_Duplex_Architecture.ifc"
    with Purlin(data) as server:
        server.upload("m", bench.restaurant)
        server.wait_until_meshed()
    sets = {"the cookbook": EXAMPLES / "cookbook", "queries/analysis": bench.shared / "queries/analysis"}
    with Purlin(bench.scratch / "planned") as planned, Purlin(bench.scratch / "plain", "--no-planner") as plain:
        for server in planned, plain:
            server.upload("m", house)
            server.wait_until_meshed()
        for name, folder in sets.items():
            times, cells, firsts = {}, [], []
            for path in sorted(folder.glob("*.rq")):
                query = path.read_text()
                # These questions have no end on the restaurant without their plans, so answers are compared on a house.
                ours, brute_force = (
                    settled(query, server.select(query, profile="simplebim")) for server in (planned, plain)
                )
                answer = first_answers(data, query)
                firsts.append(run(purlin(), "query", bench.restaurant, "-p", "simplebim", "-q", FIRST_QUESTION).seconds)
                times[path.stem] = answer.seconds
                verdict = bench.agreement(path.stem, ours, brute_force, 1)
                cells.append([path.stem, str(len(answer.rows)), milliseconds(answer.seconds), verdict])
            if times:
                slowest, first = max(times, key=times.__getitem__), statistics.median(firsts)
                work, against = f"The slowest of {name}: {slowest}", f"{first:.2f} s from the file to a first answer"
                bench.rows.append(
                    Row(work, f"{times[slowest]:.2f} s", against, times[slowest] / first, 3, False, aim=1)
                )
                bench.details.append(table([f"Of {name}", "Rows", "Time", "Answers without plans"], cells))


def viewers(bench: Benchmark) -> None:
    def peak(count: int) -> tuple[int, list[int]]:
        with tempfile.TemporaryDirectory(dir=bench.scratch) as folder, Purlin(Path(folder)) as server:
            server.upload("m", bench.restaurant)
            server.wait_until_meshed()
            with ThreadPoolExecutor(count) as pool:
                hashes = list(pool.map(lambda _: hash(server.send("GET", "/models/m/geometry.glb")[1]), range(count)))
            return server.peak_bytes(), hashes

    (one, files), (sixteen, more) = (sorted(peak(count) for _ in range(RUNS))[RUNS // 2] for count in (1, 16))
    work, verdict = "Peak memory with sixteen viewers", bench.agreement("viewers", files * 16, more, 1)
    against = f"{one / 1e6:.0f} MB with one"
    bench.rows.append(Row(work, f"{sixteen / 1e6:.0f} MB", against, sixteen / one, 2, False, verdict, aim=1.1))


def federation(bench: Benchmark) -> None:
    def report(server: Purlin) -> tuple[float, list[tuple[str, float]]]:
        seconds, body = server.send("GET", "/report?only=clash")
        document = json.loads(body)
        if not document["summary"]["complete"]:
            bench.disagreements.append("federation: the report is not complete")
        return seconds, [(finding["id"], round(finding["depth"], 3)) for finding in document["findings"]]

    files = {}
    for place, site in enumerate(SITES):
        sources = [bench.shared / f"corpus/{name}.ifc" for name in site]
        copies = round(MODEL_BYTES * len(site) / sum(source.stat().st_size for source in sources))
        for source in sources:
            multiply(source, copies, bench.scratch / source.name)
            files[bench.scratch / source.name] = f"0,{1000 * place},0"
    size, replaced = sum(file.stat().st_size for file in files), list(files)[1]
    with Purlin(bench.scratch / "federation", "--mesh-timeout", "15min") as server:
        uploads = sum(server.upload(file.stem, file, offset=offset).seconds for file, offset in files.items())
        first, findings = report(server)
        peak = server.peak_bytes()
        # A revision: the same geometry in another file, so that the answer is known.
        replaced.write_bytes(replaced.read_bytes().replace(b"DATA;", b"DATA;/* revised */", 1))
        server.upload(replaced.stem, replaced, offset=files[replaced])
        second, again = report(server)
        on_disk = server.disk_bytes()
    what = f"Ten models of {size / 1e9:.2f} GB"
    verdict = bench.agreement("the federation's second report", findings, again, 1)
    bench.rows += [
        Row(f"{what}: peak memory to their clash report", f"{peak / 1e9:.1f} GB", "1 GB", peak / 1e9, 8, False, aim=4),
        Row(f"{what}: a second report", f"{second:.1f} s", f"{first:.1f} s", second / first, 0.3, False, verdict, 0.15),
    ]
    cells = [f"{uploads:.1f} s", f"{first:.1f} s", str(len(findings)), f"{on_disk / 1e9:.1f} GB"]
    bench.details.append(table([f"{what}: uploads", "Then, the clash report", "Clashes", "On disk"], [cells]))
    for file in files:
        file.unlink()
