"""A STEP file in IFC4, record by record, for the scripts that write the samples."""

import string
import uuid

Point = tuple[float, float, float]


class Token(str):
    """Text that goes into the file as it is."""


DERIVED = Token("*")


def item(name: str) -> Token:
    return Token(f".{name}.")


def spell(value: object) -> str:
    match value:
        case None:
            return "$"
        case Token():
            return value
        case bool():
            return ".T." if value else ".F."
        case float():
            return f"{value + 0.0:.6f}".rstrip("0")
        case str():
            return f"'{value}'"
        case list() | tuple():
            return f"({','.join(map(spell, value))})"
    return str(value)


def typed(kind: str, value: object) -> Token:
    return Token(f"{kind.upper()}({spell(value)})")


class StepFile:
    def __init__(self, name: str, script: str = "make_office.py") -> None:
        self.name, self.script = name, script
        self.records: list[str] = []
        self.known: dict[str, Token] = {}

    def add(self, entity: str, *values: object) -> Token:
        self.records.append(f"#{len(self.records) + 1}={entity.upper()}{spell(values)};")
        return Token(f"#{len(self.records)}")

    def shared(self, entity: str, *values: object) -> Token:
        """Like `add`, but equal records are written once."""
        key = entity + spell(values)
        if key not in self.known:
            self.known[key] = self.add(entity, *values)
        return self.known[key]

    def rooted(self, entity: str, name: str | None, *values: object) -> Token:
        number = uuid.uuid5(uuid.NAMESPACE_URL, f"urn:purlin:{self.name}:{entity}:{len(self.records)}").int
        digits = string.digits + string.ascii_uppercase + string.ascii_lowercase + "_$"
        global_id = "".join(digits[number >> shift & 63] for shift in range(126, -1, -6))
        return self.add(entity, global_id, None, name, None, *values)

    def point(self, *coordinates: float) -> Token:
        return self.shared("IfcCartesianPoint", [float(c) for c in coordinates])

    def direction(self, *ratios: float) -> Token:
        return self.shared("IfcDirection", [float(r) for r in ratios])

    def axes(self, origin: Point, z: Point = (0, 0, 1), x: Point = (1, 0, 0)) -> Token:
        return self.shared("IfcAxis2Placement3D", self.point(*origin), self.direction(*z), self.direction(*x))

    def text(self) -> str:
        header = [
            "FILE_DESCRIPTION(('ViewDefinition [DesignTransferView]'),'2;1');",
            f"FILE_NAME('{self.name}.ifc','2026-01-01T00:00:00',(''),('Purlin'),'{self.script}','{self.script}','');",
            "FILE_SCHEMA(('IFC4'));",
        ]
        lines = ["ISO-10303-21;", "HEADER;", *header, "ENDSEC;", "DATA;", *self.records, "ENDSEC;", "END-ISO-10303-21;"]
        return "\n".join(lines) + "\n"
