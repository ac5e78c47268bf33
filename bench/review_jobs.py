"""The peers' side: `ifctester FILE IDS`, `ifcfast FILE IDS`, `ifcfast-clashes FILE...`, or `ifcdiff OLD NEW`.

Each job imports its own peer alone, so that none pays for another.
"""

import contextlib
import importlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path


def ifctester(model: str, requirements: str) -> None:
    """Makes its JSON report, and prints how many instances each specification applies to, and how many fail."""
    modules = ("ifctester.ids", "ifctester.reporter", "ifcopenshell", "xmlschema")
    ids, reporter, ifcopenshell, xmlschema = map(importlib.import_module, modules)
    # It would fetch the schemas that its own imports.
    vars(ids)["schema"] = xmlschema.XMLSchema(Path(ids.cwd) / "ids.xsd", allow="local")
    document = ids.open(requirements)
    opened = ifcopenshell.open(model)
    document.validate(opened)
    report = reporter.Json(document)
    report.report()
    print(report.to_string(), file=sys.stderr)
    for specification in document.specifications:
        print(len(specification.applicable_entities), len(specification.failed_entities))


def ifcfast(model: str, requirements: str) -> None:
    """Makes its tables, and prints the same."""
    report = importlib.import_module("ifcfast").validate_ids(requirements, model)
    for row in report.specs.itertuples():
        print(row.applicable, row.failed)


def ifcfast_clashes(*models: str) -> None:
    """Prints the GlobalIds of each pair of meshes that meet."""
    with tempfile.TemporaryDirectory() as folder:
        # It would keep the federation for the next run.
        os.environ["IFCFAST_CACHE"] = folder
        peer = importlib.import_module("ifcfast")
        bundles = [peer.bundle(model, Path(folder, Path(model).stem))["bundle_dir"] for model in models]
        for row in peer.clash(bundles, write_parquet=False).itertuples():
            print(row.guid_a, row.guid_b)


def ifcdiff(old: str, new: str) -> None:
    """Prints the GlobalId of each product that was added, removed or changed, in any way that Purlin compares too."""
    peer, ifcopenshell = map(importlib.import_module, ("ifcdiff", "ifcopenshell"))
    aspects = ["attributes", "geometry", "type", "property", "container", "aggregate", "classification"]
    comparison = peer.IfcDiff(ifcopenshell.open(old), ifcopenshell.open(new), relationships=aspects)
    with contextlib.redirect_stdout(sys.stderr):
        comparison.diff()
    print(*comparison.added_elements, *comparison.deleted_elements, *comparison.change_register, sep="\n")


if __name__ == "__main__":
    jobs: list[Callable[..., None]] = [ifctester, ifcfast, ifcfast_clashes, ifcdiff]
    {job.__name__.replace("_", "-"): job for job in jobs}[sys.argv[1]](*sys.argv[2:])
