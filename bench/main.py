"""Measures Purlin beside its peers in one run, and prints Markdown tables. It fails if answers differ."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmark import BENCH, Benchmark
from capacity import everyday, federation, viewers
from design import design
from edits import edits
from files import contacts, extraction, scale
from linked import inference, shacl
from quantities import quantities
from report import chart, ratios
from reviews import clashes, differences, ids
from school import school
from stores import many, questions, stores

PARTS = [
    *(stores, everyday, contacts, clashes, school, ids, shacl, inference, differences),
    *(quantities, design, edits, extraction, scale, viewers, federation, many, questions),
]


def main() -> int:
    parts = {part.__name__: part for part in PARTS}
    shared = BENCH.parent / os.environ.get("PURLIN_SHARED", "../shared")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default")
    parser.add_argument("--shared", type=Path, default=shared, help="the folder that scripts/fetch_corpus.py fills")
    parser.add_argument("--chart", type=Path, help="write an SVG chart here")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    if not (arguments.shared / "corpus").is_dir():
        parser.error(f"{arguments.shared} has no corpus: run scripts/fetch_corpus.py")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Benchmark(arguments.shared.resolve(), Path(scratch))
        for part in arguments.parts or parts:
            print(f"measuring {part}", file=sys.stderr)
            parts[part](bench)
    print(ratios(bench.rows), *bench.details, *bench.disagreements, sep="\n")
    if arguments.chart:
        arguments.chart.write_text(chart(bench.rows))
    return 1 if bench.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
