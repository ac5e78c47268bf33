"""IfcOpenShell's side of the benchmark: `contacts FILE`, `clashes FILE FILE`, or `extract FILE CLASS OUT`."""

import importlib
import logging
import os
import sys
from typing import Any

import ifcopenshell
import ifcopenshell.geom
from ifcclash.ifcclash import Clasher, ClashSettings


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


def clashes(first: str, second: str) -> None:
    """Prints the GlobalIds and the depth of each pair that IfcClash finds between two files, as Bonsai runs it."""
    settings: Any = ClashSettings()
    settings.logger = logging.getLogger()
    clasher: Any = Clasher(settings)
    sides = {"a": [{"file": first}], "b": [{"file": second}]}
    clasher.clash_sets = [{"name": "", "mode": "intersection", "tolerance": 0.002, "check_all": True, **sides}]
    clasher.clash()
    for clash in clasher.clash_sets[0]["clashes"].values():
        print(clash["a_global_id"], clash["b_global_id"], clash["type"], clash["distance"])


def extract(path: str, entity: str, output: str) -> None:
    ifcpatch = importlib.import_module("ifcpatch")
    recipe: Any = {"input": path, "file": open_model(path), "recipe": "ExtractElements", "arguments": [entity]}
    ifcpatch.write(ifcpatch.execute(recipe), output)


if __name__ == "__main__":
    if sys.argv[1] == "contacts":
        contacts(sys.argv[2])
    elif sys.argv[1] == "clashes":
        clashes(*sys.argv[2:4])
    else:
        extract(*sys.argv[2:5])
