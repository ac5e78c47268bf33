"""A property on every element, beside the upload of the same file."""

from statistics import median

from benchmark import RUNS, Benchmark, milliseconds
from report import Row
from servers import Purlin

UPDATE = b"INSERT { ?it prop:Checked true } WHERE { ?it sbim:isA sbim:Element }"


def edits(bench: Benchmark) -> None:
    uploads, changes = [], []
    for run in range(RUNS):
        with Purlin(bench.scratch / f"edits-{run}") as server:
            uploads.append(server.upload("m", bench.restaurant).seconds)
            server.wait_until_meshed()
            seconds, file = server.send("POST", "/models/m/edit", UPDATE, Content_Type="application/sparql-update")
            changes.append(seconds)
    verdict = bench.agreement("the edit", [b"'Checked'" in file], [True], 1)
    edit, upload = median(changes), median(uploads)
    work = "A property on every element, over the upload"
    bench.rows.append(Row(work, milliseconds(edit), milliseconds(upload), edit / upload, 3, False, verdict))
