"""IfcOpenShell's side of the benchmark: `contacts FILE`, or `extract FILE CLASS OUT`."""

import os
import sys
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcpatch


def open_model(path: str) -> Any:
    return ifcopenshell.open(path)


def contacts(path: str) -> None:
    """Prints the ids of each pair of elements that touch or overlap."""
    model = open_model(path)
    geometry: Any = ifcopenshell.geom
    elements = [element for element in model.by_type("IfcElement") if not element.is_a("IfcOpeningElement")]
    tree = geometry.tree(backend="opencascade.trianglebvh")
    shapes = geometry.iterator(geometry.settings(), model, os.cpu_count() or 1, include=elements)
    has_more = shapes.initialize()
    while has_more:
        tree.add_element(shapes.get())
        has_more = shapes.next()
    for clash in tree.clash_clearance_many(elements, elements, clearance=0.001, check_all=False):
        print(clash.a.id(), clash.b.id())


def extract(path: str, entity: str, output: str) -> None:
    recipe: Any = {"input": path, "file": open_model(path), "recipe": "ExtractElements", "arguments": [entity]}
    ifcpatch.write(ifcpatch.execute(recipe), output)


if __name__ == "__main__":
    if sys.argv[1] == "contacts":
        contacts(sys.argv[2])
    else:
        extract(*sys.argv[2:5])
