"""Writes `clinic.ifc` beside itself: two storeys, in metres, that break each of the twelve design rules.

The ground floor has a corridor along its south side, and five rooms to the north of it. The comments name the faults.
"""

from collections import defaultdict
from pathlib import Path

from step_file import DERIVED, StepFile, Token, item, typed

Span = tuple[float, float]
Ring = list[tuple[float, float]]

RISE, CLEAR, WALL, GROUND = 3.2, 3.0, 0.2, -0.45
NORTH_ROW: Span = (2.2, 8)


def rectangle(x: Span, y: Span) -> Ring:
    return [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]


class Clinic:
    def __init__(self) -> None:
        self.file = file = StepFile("clinic", "make_clinic.py")
        self.context = file.add("IfcGeometricRepresentationContext", None, "Model", 3, 1e-5, file.axes((0, 0, 0)), None)
        units = file.add("IfcUnitAssignment", [file.add("IfcSIUnit", DERIVED, item("LENGTHUNIT"), None, item("METRE"))])
        project = file.rooted("IfcProject", "Sample clinic", None, None, None, [self.context], units)
        building = file.rooted("IfcBuilding", "Clinic", None, self.placement(0), None, *[None] * 5)
        self.storeys = [
            file.rooted("IfcBuildingStorey", name, None, self.placement(level * RISE), None, None, None, level * RISE)
            for level, name in enumerate(("Ground floor", "First floor"))
        ]
        self.parts = defaultdict[Token, list[Token]](list, {project: [building], building: [*self.storeys]})
        self.contents = defaultdict[Token, list[Token]](list)
        self.level = 0

    def placement(self, height: float) -> Token:
        return self.file.add("IfcLocalPlacement", None, self.file.axes((0, 0, height)))

    def prism(self, rings: list[Ring], span: Span, is_upright: bool = True) -> Token:
        """One that is not upright has its rings in y and z, and its span in x."""
        file = self.file
        outer, *holes = (file.add("IfcPolyline", [file.point(*at) for at in [*ring, ring[0]]]) for ring in rings)
        kind = "IfcArbitraryProfileDefWithVoids" if holes else "IfcArbitraryClosedProfileDef"
        profile = file.add(kind, item("AREA"), None, outer, *([holes] if holes else []))
        frame = file.axes((0, 0, span[0])) if is_upright else file.axes((span[0], 0, 0), (1, 0, 0), (0, 1, 0))
        return file.add("IfcExtrudedAreaSolid", profile, frame, file.direction(0, 0, 1), float(span[1] - span[0]))

    def product(self, entity: str, name: str, solid: Token, *rest: object) -> Token:
        body = self.file.add("IfcShapeRepresentation", self.context, "Body", "SweptSolid", [solid])
        shape = self.file.add("IfcProductDefinitionShape", None, None, [body])
        product = self.file.rooted(entity, name, None, self.placement(self.level * RISE), shape, *rest)
        if entity != "IfcOpeningElement":
            (self.parts if entity == "IfcSpace" else self.contents)[self.storeys[self.level]].append(product)
        return product

    def box(self, entity: str, name: str, x: Span, y: Span, z: Span, *rest: object) -> Token:
        return self.product(entity, name, self.prism([rectangle(x, y)], z), *(rest or (None, None)))

    def wall(self, name: str, x: Span, y: Span) -> Token:
        return self.box("IfcWall", name, x, y, (0, CLEAR))

    def room(self, name: str, x: Span, y: Span) -> None:
        self.box("IfcSpace", name, x, y, (0, CLEAR), None, None, None, None)

    def fill(self, wall: Token, entity: str, name: str, x: Span, y: float, is_external: bool) -> None:
        """In a wall that runs east from its south face at `y`."""
        z = (0, 2.1) if entity == "IfcDoor" else (1, 2.4)
        opening = self.box("IfcOpeningElement", name, x, (y, y + WALL), z)
        filler = self.box(entity, name, x, (y + 0.07, y + 0.13), z, *[None] * 6)
        self.file.rooted("IfcRelVoidsElement", None, wall, opening)
        self.file.rooted("IfcRelFillsElement", None, opening, filler)
        stated = self.file.shared("IfcPropertySingleValue", "IsExternal", None, typed("IfcBoolean", is_external), None)
        properties = self.file.rooted("IfcPropertySet", f"Pset_{entity[3:]}Common", [stated])
        self.file.rooted("IfcRelDefinesByProperties", None, [filler], properties)

    def outer_walls(self) -> tuple[Token, Token]:
        self.wall("West wall", (-WALL, 0), (0, 8))
        self.wall("East wall", (14, 14 + WALL), (0, 8))
        return self.wall("South wall", (-WALL, 14.2), (-WALL, 0)), self.wall("North wall", (-WALL, 14.2), (8, 8.2))

    def ground_floor(self) -> None:
        self.box("IfcSlab", "Ground slab", (-WALL, 14.2), (-WALL, 8.2), (GROUND, 0))
        south, north = self.outer_walls()
        inner = self.wall("Corridor wall", (0, 14), (2, 2.2))
        self.room("Corridor", (0, 14), (0, 2))
        self.fill(south, "IfcDoor", "Entrance", (1, 2.2), -WALL, True)
        # The WC and the foot of the stair are too narrow to turn in. The office has too little window, and the stair none.
        rooms = ("WC", 0, 1.3, 0.8), ("Cupboard", 1.5, 2.6, 0), ("Surgery", 2.8, 7, 3), ("Office", 7.2, 11.6, 1.1)
        for name, west, east, window in (*rooms, ("Stairs", 11.8, 14, 0)):
            self.room(name, (west, east), (2.2, 7.04) if name == "Stairs" else NORTH_ROW)
            self.fill(inner, "IfcDoor", f"{name} door", (west + 0.1, west + 1), 2, False)
            if window:
                self.fill(north, "IfcWindow", f"{name} window", (west + 0.3, west + 0.3 + window), 8, True)
            if east < 14:
                self.wall(f"{name} wall", (east, east + WALL), NORTH_ROW)
        self.box("IfcSanitaryTerminal", "Toilet", (0.45, 0.85), (7.3, 8), (0, 0.45), None, item("TOILETPAN"))
        # One stands before a door, one hangs too low, and the room takes in the third.
        self.box("IfcFurniture", "Cabinet", (2.8, 3.6), (2.8, 4), (0, 1.2))
        self.box("IfcDuctSegment", "Duct", (2.8, 7), (5, 5.4), (1.95, 2.25))
        self.box("IfcColumn", "Office column", (9, 9.3), (5, 5.3), (0, CLEAR))
        # Its risers are 0.2 m, and its goings 0.24 m.
        steps = [(3.2 + 0.24 * (step + side), 0.2 * (step + 1)) for step in range(16) for side in (0, 1)]
        self.product(
            "IfcStair", "Stair", self.prism([[(7.04, 0), *steps[::-1], (3.2, 0)]], (11.8, 14), False), None, None
        )
        self.wall("Wall under the stair", (11.8, 14), (7.04, 8))

    def first_floor(self) -> None:
        self.level = 1
        outline, well = rectangle((-WALL, 14.2), (-WALL, 8.2)), rectangle((11.8, 14), (3, 7.04))
        self.product("IfcSlab", "Upper slab", self.prism([outline, well], (-WALL, 0)), None, item("FLOOR"))
        self.box("IfcSlab", "Roof", (-WALL, 14.2), (-WALL, 8.2), (CLEAR, RISE), None, item("ROOF"))
        south, north = self.outer_walls()
        # The archive has no door, and the strip to the south of it is in no room.
        self.room("Archive", (0, 2.6), NORTH_ROW)
        self.wall("Archive wall", (0, 2.6), (2, 2.2))
        self.wall("Hall wall", (2.6, 2.8), (0, 8))
        self.fill(north, "IfcWindow", "Archive window", (0.3, 2.3), 8, True)
        self.room("Hall", (2.8, 14), (0, 8))
        self.fill(south, "IfcWindow", "Hall window", (4, 12), -WALL, True)
        # The first is too low.
        self.box("IfcRailing", "Side railing", (11.76, 11.8), (3, 7.04), (0, 0.8))
        self.box("IfcRailing", "End railing", (11.76, 14), (2.96, 3), (0, 1.1))

    def outside(self) -> None:
        """The ramp rises one in ten, and a quarter of the post stands on its footing."""
        self.level = 0
        self.box("IfcSlab", "Porch", (0.6, 2.6), (-1.7, -WALL), (GROUND, 0))
        wedge = [(-6.2, GROUND), (-1.7, GROUND), (-1.7, 0)]
        self.product("IfcRamp", "Ramp", self.prism([wedge], (0.6, 2.6), False), None, None)
        self.box("IfcFooting", "Footing", (3, 3.6), (-1.9, -1.3), (GROUND, 0))
        self.box("IfcColumn", "Post", (3.5, 3.9), (-1.7, -1.4), (0, CLEAR))

    def build(self) -> str:
        self.ground_floor()
        self.first_floor()
        self.outside()
        for whole, parts in self.parts.items():
            self.file.rooted("IfcRelAggregates", None, whole, parts)
        for storey, elements in self.contents.items():
            self.file.rooted("IfcRelContainedInSpatialStructure", None, elements, storey)
        return self.file.text()


if __name__ == "__main__":
    Path(__file__).with_name("clinic.ifc").write_text(Clinic().build(), encoding="ascii", newline="\n")
