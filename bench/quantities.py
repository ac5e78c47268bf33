"""From a file to all its quantities, beside ifc5d. Run by itself, it is the peer's side."""

import importlib
import json
import sys
from pathlib import Path

from benchmark import Benchmark
from measure import Usage, fastest, run
from report import Row
from servers import purlin


def quantities(bench: Benchmark) -> None:
    def takeoff(file: Path) -> tuple[Usage, int]:
        usage = fastest(3, purlin(), "takeoff", file, "--format", "json", "--mesh-timeout", "15min")
        return usage, sum(row["count"] for row in json.loads(usage.output)["rows"])

    office = bench.shared / "corpus/buildings/AC20-Institute-Var-2.ifc"
    (ours, count), theirs = takeoff(office), run(sys.executable, __file__, office)
    work = "File to all quantities, against ifc5d"
    bench.rows.append(Row(work, str(ours), str(theirs), theirs.seconds / ours.seconds, 20, True))
    tenfold, more = takeoff(bench.variant(office, "10"))
    bench.tenfold_row("quantities", ours, tenfold, bench.agreement("ten times the take-off", [10 * count], [more], 1))


if __name__ == "__main__":
    ifcopenshell, peer = map(importlib.import_module, ("ifcopenshell", "ifc5d.qto"))
    model = ifcopenshell.open(sys.argv[1])
    print(len(peer.quantify(model, set(model.by_type("IfcProduct")), peer.rules["IFC4QtoBaseQuantities"])))
