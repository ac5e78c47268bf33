"""The peers' side of IDS and differences: `ifctester FILE IDS`, `ifcfast FILE IDS`, or `ifcdiff OLD NEW`.

Each job imports its own peer alone, so that none pays for another.
"""

import contextlib
import importlib
import sys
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


def ifcdiff(old: str, new: str) -> None:
    """Prints the GlobalId of each product that was added, removed or changed, in any way that Purlin compares too."""
    peer, ifcopenshell = map(importlib.import_module, ("ifcdiff", "ifcopenshell"))
    aspects = ["attributes", "geometry", "type", "property", "container", "aggregate", "classification"]
    comparison = peer.IfcDiff(ifcopenshell.open(old), ifcopenshell.open(new), relationships=aspects)
    with contextlib.redirect_stdout(sys.stderr):
        comparison.diff()
    print(*comparison.added_elements, *comparison.deleted_elements, *comparison.change_register, sep="\n")


if __name__ == "__main__":
    {"ifctester": ifctester, "ifcfast": ifcfast, "ifcdiff": ifcdiff}[sys.argv[1]](*sys.argv[2:4])
