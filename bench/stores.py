"""Uploads and plain SPARQL, beside Oxigraph and Virtuoso."""

import statistics
import tempfile
from pathlib import Path

from benchmark import BENCH, EXAMPLES, RUNS, Benchmark, milliseconds
from measure import Usage, run
from report import Row, table
from servers import Answer, Oxigraph, Purlin, RefusedError, Server, Virtuoso, purlin


def median_answer(server: Server, query: str, runs: int = RUNS, **parameters: str) -> Answer:
    """After one run that warms the server. A comment differs each time, so that no cache can know the query."""
    answers = [server.select(f"{query}\n# run {number}", **parameters) for number in range(runs + 1)]
    return Answer(statistics.median(answer.seconds for answer in answers[1:]), answers[-1].rows)


def upload(bench: Benchmark, file: Path, runs: int) -> tuple[Usage, float, int]:
    """The median upload to a new server, the time of its `simplebim`, and the size of its `ifcowl` cache."""
    outcomes = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory(dir=bench.scratch) as folder, Purlin(Path(folder)) as server:
            usage = server.upload("m", file)
            server.wait_until_meshed()
            simplebim = server.select("SELECT * { ?s ?p ?o } LIMIT 1", profile="simplebim").seconds
            outcomes.append((usage, simplebim, server.disk_bytes("ifcowl.segment")))
    return sorted(outcomes, key=lambda outcome: outcome[0].seconds)[runs // 2]


def stores(bench: Benchmark) -> None:
    (ours, simplebim, cache), size = upload(bench, bench.restaurant, RUNS), bench.restaurant.stat().st_size
    triples, oxigraph = bench.scratch / "m.nt", Oxigraph(bench.scratch / "oxigraph")
    run(purlin(), "convert", bench.restaurant, "--name", "m", "-o", triples)
    theirs, file = oxigraph.load(triples), f"a file of {size / 1e6:.0f} MB"
    bench.rows += [
        Row(
            "Upload until queryable, against `oxigraph load`",
            str(ours),
            str(theirs),
            theirs.seconds / ours.seconds,
            40,
            aim=60,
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
    with Purlin(bench.scratch / "purlin") as server, oxigraph, Virtuoso(bench.scratch / "virtuoso") as virtuoso:
        server.upload("m", bench.restaurant)
        loads = [ours, theirs, virtuoso.load(triples)]
        server.wait_until_meshed()
        peers: dict[str, Server] = {"Oxigraph": oxigraph, "Virtuoso": virtuoso}
        queries(bench, server, peers, BENCH / "queries")
        if (bench.shared / "queries").is_dir():
            queries(bench, server, peers, bench.shared / "queries")
        sizes = [
            [
                type(store).__name__,
                str(load),
                f"{store.peak_bytes() / 1e6:.0f} MB",
                f"{store.disk_bytes() / 1e6:.0f} MB",
            ]
            for store, load in zip((server, oxigraph, virtuoso), loads, strict=True)
        ]
        bench.details.append(table(["Store", "Load", "Peak memory of the server", "All files on disk"], sizes))


def queries(bench: Benchmark, server: Purlin, peers: dict[str, Server], folder: Path) -> None:
    cells, times = [], {name: list[tuple[float, float, str]]() for name in peers}
    for path in sorted(folder.glob("*.rq")):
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
            verdict = bench.agreement(f"{path.stem}, {name}", ours.rows, theirs.rows, 0.99 if graph else 1)
            cells[-1].append(milliseconds(theirs.seconds) + ("" if verdict == "same" else f" ({verdict})"))
            times[name].append((ours.seconds, theirs.seconds, path.stem))
    bench.details.append(table(["Query", "Rows", "Purlin", *peers], cells))
    for (name, pairs), (must, aim) in zip(times.items(), ((100, 200), (3, 10)), strict=True):
        a, b = sum(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)
        work = f"{len(pairs)} queries of {folder.parent.name}/queries in sum, against {name}"
        bench.rows.append(Row(work, milliseconds(a), milliseconds(b), b / a, must, aim=aim))
        a, b, worst = min(pairs, key=lambda pair: pair[1] / pair[0])
        bench.rows.append(Row(f"The closest of them: {worst}", milliseconds(a), milliseconds(b), b / a, 1))


def questions(bench: Benchmark) -> None:
    cells = []
    with Purlin(bench.scratch / "questions") as server:
        server.upload("m", bench.shared / "corpus/buildings/AC20-Institute-Var-2.ifc")
        server.wait_until_meshed()
        for name in sorted({path.name.split(".")[0] for path in (EXAMPLES / "questions").glob("*.rq")}):
            long, short = (
                median_answer(server, (EXAMPLES / f"questions/{name}.{profile}.rq").read_text(), profile=profile)
                for profile in ("ifcowl", "simplebim")
            )
            verdict = bench.agreement(name, long.rows, short.rows, 1)
            cells.append([name, str(len(short.rows)), milliseconds(long.seconds), milliseconds(short.seconds), verdict])
    bench.details.append(table(["Question", "Rows", "`ifcowl`", "`simplebim`", "Answers"], cells))


def many(bench: Benchmark) -> None:
    house = bench.shared / "corpus/buildings/Ifc2x3_Duplex_Architecture.ifc"
    query = "SELECT ?wall ?slab FROM <models/m0> { ?wall a sbim:Wall ; spatial:touches ?slab . ?slab a sbim:Slab }"
    starts, answers = [], []
    for count in (1, 200):
        with Purlin(bench.scratch / f"many-{count}") as server:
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
    verdict = bench.agreement("200 models", answers[0].rows, answers[1].rows, 1)
    for work, (one, many) in (("start-up", starts), ("a query on one", [answer.seconds for answer in answers])):
        against = f"{milliseconds(one)} with one model"
        bench.rows.append(Row(f"200 models: {work}", milliseconds(many), against, many / one, 2, False, verdict, aim=1))
