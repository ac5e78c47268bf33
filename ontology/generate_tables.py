"""Writes `tables/*.txt`, the IFC schemas in the compact form that `src/parse.rs` reads.

Run it with `pip install ifcopenshell==0.8.3.post2`: later releases ship only three of the eight schemas.

A line is one declaration, and a TYPE is a name, or `set:`, `bag:`, `list:` or `array:` before a TYPE:

    type NAME TYPE
    enum NAME ITEM...
    select NAME MEMBER...
    entity NAME SUPERTYPE FIELD...    `abstract` for an abstract one; SUPERTYPE is `-` for a root
    drop NAME                         the base schema has it, this one does not

A FIELD is an attribute (`Name=TYPE`, or `Name?=TYPE` if optional), an inherited attribute that is derived
here (`*Name`), or an inverse (`<Name=TYPE.Attribute`). A schema with a base lists only what differs from it.
"""

from pathlib import Path
from typing import Any

from ifcopenshell import ifcopenshell_wrapper

# The bindings are only partly typed.
express: Any = ifcopenshell_wrapper

BASES = {
    "IFC2X3": None,
    "IFC4": None,
    "IFC4X1": "IFC4",
    "IFC4X2": "IFC4",
    "IFC4X3_ADD2": None,
    "IFC4X3_ADD1": "IFC4X3_ADD2",
    "IFC4X3_TC1": "IFC4X3_ADD2",
    "IFC4X3": "IFC4X3_ADD2",
}


def type_text(declared: Any) -> str:
    if isinstance(declared, express.aggregation_type):
        return f"{declared.type_of_aggregation_string()}:{type_text(declared.type_of_element())}"
    if isinstance(declared, express.simple_type):
        return str(declared.declared_type()).upper()
    return str(declared.declared_type().name())


def derived_names(entity: Any) -> set[str]:
    if entity is None:
        return set()
    return {attribute.name() for attribute, derived in zip(entity.all_attributes(), entity.derived()) if derived}


def own_inverses(entity: Any) -> list[Any]:
    parent = entity.supertype()
    inherited = {inverse.name() for inverse in parent.all_inverse_attributes()} if parent else set()
    return [inverse for inverse in entity.all_inverse_attributes() if inverse.name() not in inherited]


def inverse_text(inverse: Any) -> str:
    aggregation = inverse.type_of_aggregation_string()
    source = f"{inverse.entity_reference().name()}.{inverse.attribute_reference().name()}"
    return f"<{inverse.name()}={aggregation + ':' if aggregation else ''}{source}"


def entity_words(entity: Any) -> list[str]:
    parent = entity.supertype()
    return [
        "abstract" if entity.is_abstract() else "entity",
        entity.name(),
        parent.name() if parent else "-",
        *(f"{a.name()}{'?' if a.optional() else ''}={type_text(a.type_of_attribute())}" for a in entity.attributes()),
        *(f"*{name}" for name in sorted(derived_names(entity) - derived_names(parent))),
        *map(inverse_text, own_inverses(entity)),
    ]


def declaration_words(declaration: Any) -> list[str]:
    if isinstance(declaration, express.entity):
        return entity_words(declaration)
    if isinstance(declaration, express.enumeration_type):
        return ["enum", declaration.name(), *declaration.enumeration_items()]
    if isinstance(declaration, express.select_type):
        return ["select", declaration.name(), *(member.name() for member in declaration.select_list())]
    return ["type", declaration.name(), type_text(declaration.declared_type())]


def lines_by_name(schema: str) -> dict[str, str]:
    return {d.name(): " ".join(declaration_words(d)) for d in express.schema_by_name(schema).declarations()}


def table(schema: str, base: str | None) -> str:
    own, inherited = lines_by_name(schema), lines_by_name(base) if base else {}
    lines = [f"# {schema}{f', as it differs from {base}' if base else ''}. Written by generate_tables.py: do not edit."]
    lines += [f"drop {name}" for name in sorted(inherited.keys() - own.keys())]
    lines += [line for name, line in sorted(own.items()) if inherited.get(name) != line]
    return "\n".join(lines) + "\n"


def main() -> None:
    for schema, base in BASES.items():
        (Path(__file__).parent / "tables" / f"{schema}.txt").write_text(table(schema, base), newline="\n")


if __name__ == "__main__":
    main()
