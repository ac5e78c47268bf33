"""Writes `tables/sets-*.txt`: the names and types in the standard's property and quantity sets, which `src/sets.rs` reads.

Run it with `pip install ifcopenshell`, which has buildingSMART's templates. A line is one set:

    NAME CLASS[/PREDEFINED_TYPE],... PROPERTY=TYPE...

A TYPE is that of a single value, or the class of a quantity. That of an enumerated value is followed by `|ITEM` for each item.
Lists, ranges, tables and references are left out.
"""

from pathlib import Path
from typing import Any

import ifcopenshell

TEMPLATES = {"IFC2X3": "Pset_IFC2X3.ifc", "IFC4": "Pset_IFC4_ADD2.ifc", "IFC4X3": "Pset_IFC4X3.ifc"}


def type_of(template: Any) -> str | None:
    kind = template.TemplateType if template.is_a("IfcSimplePropertyTemplate") else None
    if kind == "P_SINGLEVALUE":
        return str(template.PrimaryMeasureType or "IfcLabel")
    if kind == "P_ENUMERATEDVALUE" and template.Enumerators:
        return "|".join(["IfcLabel", *(str(item[0]) for item in template.Enumerators.EnumerationValues)])
    return f"IfcQuantity{kind[2:].title()}" if kind and kind.startswith("Q_") else None


def line_of(template: Any) -> str:
    members = (f"{it.Name}={type_of(it)}" for it in template.HasPropertyTemplates if type_of(it))
    classes = (template.ApplicableEntity or "").replace(" ", "") or "-"
    return " ".join([template.Name.strip(), classes, *(member for member in members if " " not in member)])


if __name__ == "__main__":
    for schema, name in TEMPLATES.items():
        library: Any = ifcopenshell.open(Path(ifcopenshell.__file__).parent / "util" / "schema" / name)
        lines = sorted(map(line_of, library.by_type("IfcPropertySetTemplate")))
        (Path(__file__).parent / "tables" / f"sets-{schema}.txt").write_text("\n".join(lines) + "\n", newline="\n")
