"""Writes the sample's models beside itself, in IFC4 and millimetres, the same on every run.

`office.ifc` is a two-storey office, `heating.ifc` is a heating engineer's model of it, and `heating-2.ifc` is the next
revision of that. `circuit.ifc` is a ring main whose parts are connected by ports.

Each storey has a corridor (101, 201) between two rows of three offices (102 to 107, 202 to 207).

Two faults are planted in the office, and everything else is flush and filed where it stands:

- The clash: "Extract duct 104" runs through "Beam 104".
- The wrong storey: "Column 105" stands on the ground floor, but is contained in "First floor".

It also fails `office.ids`, since the door "Entrance" has no fire rating.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from step_file import DERIVED, Point, StepFile, Token, item, typed

LENGTH, WIDTH, CLEAR_HEIGHT, SLAB, BEAM = 18000, 12000, 3000, 300, 400
OFFICE_WIDTH, OFFICE_DEPTH, OFFICE_STARTS = 5700, 4600, (300, 6150, 12000)
RISE = float(CLEAR_HEIGHT + SLAB)
MISFILED = "Column 105"
WALL_LAYERS = {
    "External wall": [("Brick", 100), ("Mineral wool", 100), ("Concrete block", 100)],
    "Fire wall": [("Plaster", 15), ("Concrete block", 170), ("Plaster", 15)],
    "Partition": [("Plasterboard", 25), ("Mineral wool", 100), ("Plasterboard", 25)],
}
FIRE_RATINGS = {"External wall": "REI 90", "Fire wall": "EI 60"}
U_VALUES = {"External wall": 0.28, "Fire wall": 1.9, "Partition": 0.35}


@dataclass(frozen=True)
class Box:
    """A box in world coordinates. The x axis of a turned one points north."""

    low: Point
    size: Point
    turned: bool = False

    @property
    def origin(self) -> Point:
        return (self.low[0] + self.size[0], self.low[1], self.low[2]) if self.turned else self.low

    @property
    def own_size(self) -> Point:
        return (self.size[1], self.size[0], self.size[2]) if self.turned else self.size

    def shares_a_face_with(self, other: "Box") -> bool:
        spans = zip(self.low, self.size, other.low, other.size, strict=True)
        overlaps = sorted(min(a + m, b + n) - max(a, b) for a, m, b, n in spans)
        return overlaps[0] == 0 and overlaps[1] > 0


@dataclass(frozen=True)
class Product:
    ref: Token
    placement: Token
    box: Box


class Office:
    def __init__(self, file_name: str) -> None:
        self.file = file = StepFile(file_name)
        world, north = file.axes((0, 0, 0)), file.direction(0, 1)
        model = file.add("IfcGeometricRepresentationContext", None, "Model", 3, 1e-5, world, north)
        self.contexts = {
            name: file.add(
                "IfcGeometricRepresentationSubContext", name, "Model", *[DERIVED] * 4, model, None, item(view), None
            )
            for name, view in (("Body", "MODEL_VIEW"), ("Axis", "GRAPH_VIEW"))
        }
        units = [
            file.add("IfcSIUnit", DERIVED, item(f"{kind}UNIT"), item("MILLI") if name == "METRE" else None, item(name))
            for kind, name in (
                ("LENGTH", "METRE"),
                ("AREA", "SQUARE_METRE"),
                ("VOLUME", "CUBIC_METRE"),
                ("PLANEANGLE", "RADIAN"),
            )
        ]
        assignment = file.add("IfcUnitAssignment", units)
        self.project = file.rooted("IfcProject", "Sample office", None, None, None, [model], assignment)
        self.layer_sets = {kind: self.layer_set(kind) for kind in WALL_LAYERS}
        self.types: dict[str, Token] = {}
        # For each kind of relationship, the objects related to each relating one.
        self.related: defaultdict[tuple[str, Token], list[Token]] = defaultdict(list)
        self.rooms: list[Product] = []
        self.enclosure: list[tuple[Product, bool]] = []

    def product(
        self, entity: str, name: str, parent: Product | None, box: Box, *rest: object, form: str | None = "box"
    ) -> Product:
        frame = parent.box if parent else Box((0, 0, 0), (0, 0, 0))
        x, y, z = (own - base for own, base in zip(box.origin, frame.origin, strict=True))
        along = (1, 0, 0) if box.turned == frame.turned else (0, 1, 0)
        axes = self.file.axes((y, -x, z) if frame.turned else (x, y, z), x=along)
        placement = self.file.add("IfcLocalPlacement", parent and parent.placement, axes)
        shape = self.shape(box, form) if form else None
        return Product(self.file.rooted(entity, name, None, placement, shape, *rest), placement, box)

    def shape(self, box: Box, form: str) -> Token:
        """A `box`, a `wall` (a box with an axis), or a `tube` along the box."""
        file, (length, width, height) = self.file, map(float, box.own_size)
        if form == "tube":
            profile = file.shared("IfcCircleProfileDef", item("AREA"), None, None, width / 2)
            position, depth = file.axes((0, width / 2, height / 2), z=(1, 0, 0), x=(0, 1, 0)), length
        else:
            centre = file.shared("IfcAxis2Placement2D", file.point(length / 2, width / 2), None)
            profile = file.shared("IfcRectangleProfileDef", item("AREA"), None, centre, length, width)
            position, depth = file.axes((0, 0, 0)), height
        solid = file.add("IfcExtrudedAreaSolid", profile, position, file.direction(0, 0, 1), depth)
        shapes = [file.add("IfcShapeRepresentation", self.contexts["Body"], "Body", "SweptSolid", [solid])]
        if form == "wall":
            axis = file.add("IfcPolyline", [file.point(0, 0), file.point(length, 0)])
            shapes.append(file.add("IfcShapeRepresentation", self.contexts["Axis"], "Axis", "Curve2D", [axis]))
        return file.add("IfcProductDefinitionShape", None, None, shapes)

    def element(
        self, entity: str, name: str, place: Product, box: Box, kind: str, material: str, form: str = "box"
    ) -> Product:
        element = self.product(entity, name, place, box, None, item(kind), form=form)
        self.related["contains", place.ref].append(element.ref)
        self.related["material", self.material(material)].append(element.ref)
        return element

    def material(self, name: str) -> Token:
        return self.file.shared("IfcMaterial", name, None, None)

    def layer_set(self, kind: str) -> Token:
        layers = [
            self.file.add("IfcMaterialLayer", self.material(name), float(thickness), None, name, None, None, None)
            for name, thickness in WALL_LAYERS[kind]
        ]
        return self.file.add("IfcMaterialLayerSet", layers, kind, None)

    def property_set(self, name: str, properties: dict[str, Token]) -> Token:
        values = [self.file.shared("IfcPropertySingleValue", key, None, v, None) for key, v in properties.items()]
        return self.file.rooted("IfcPropertySet", name, values)

    def describe(self, product: Product, name: str, fire_rating: str | None = None, **flags: bool) -> None:
        properties = {key: typed("IfcBoolean", flag) for key, flag in flags.items()}
        if fire_rating:
            properties["FireRating"] = typed("IfcLabel", fire_rating)
        self.related["properties", self.property_set(name, properties)].append(product.ref)

    def measure(self, product: Product, name: str, **amounts: float) -> None:
        quantities = []
        for key, amount in amounts.items():
            kind = next((kind for kind in ("Area", "Volume") if key.endswith(kind)), "Length")
            scale = {"Length": 1, "Area": 1e6, "Volume": 1e9}[kind]
            quantities.append(self.file.add(f"IfcQuantity{kind}", key, None, None, amount / scale, None))
        self.related["properties", self.file.rooted("IfcElementQuantity", name, None, quantities)].append(product.ref)

    def give_type(self, product: Product, entity: str, name: str, *rest: object) -> None:
        if name not in self.types:
            sets = None
            if name in U_VALUES:
                u_value = typed("IfcThermalTransmittanceMeasure", U_VALUES[name])
                sets = [self.property_set("Pset_WallCommon", {"ThermalTransmittance": u_value})]
            self.types[name] = self.file.rooted(entity, name, None, sets, None, None, None, *rest)
            if name in WALL_LAYERS:
                self.related["material", self.layer_sets[name]].append(self.types[name])
        self.related["type", self.types[name]].append(product.ref)

    def wall(self, name: str, storey: Product, kind: str, x: float, y: float, length: float, turned: bool) -> Product:
        thickness, is_external = sum(t for _, t in WALL_LAYERS[kind]), kind == "External wall"
        size = (thickness, length, CLEAR_HEIGHT) if turned else (length, thickness, CLEAR_HEIGHT)
        box = Box((x, y, storey.box.low[2]), size, turned)
        wall = self.product("IfcWall", name, storey, box, None, None, form="wall")
        # Layers are listed from the outside in; the north and west walls' own y axes point outwards.
        outwards = is_external and (x == 0 if turned else y > 0)
        sense, offset = ("NEGATIVE", float(thickness)) if outwards else ("POSITIVE", 0.0)
        usage = self.file.add(
            "IfcMaterialLayerSetUsage", self.layer_sets[kind], item("AXIS2"), item(sense), offset, None
        )
        self.related["material", usage].append(wall.ref)
        self.related["contains", storey.ref].append(wall.ref)
        self.give_type(wall, "IfcWallType", kind, item("PARTITIONING" if kind == "Partition" else "SOLIDWALL"))
        self.describe(
            wall, "Pset_WallCommon", FIRE_RATINGS.get(kind), IsExternal=is_external, LoadBearing=kind != "Partition"
        )
        self.measure(
            wall,
            "Qto_WallBaseQuantities",
            Length=length,
            Width=thickness,
            Height=CLEAR_HEIGHT,
            GrossVolume=math.prod(size),
        )
        self.enclosure.append((wall, is_external))
        return wall

    def opening(self, name: str, wall: Product, along: float, sill: float, width: float, height: float) -> Product:
        """`along` is the world coordinate at which it starts: x, or y in a turned wall."""
        (x, y, z), turned, thickness = wall.box.low, wall.box.turned, wall.box.own_size[1]
        low = (x, along, z + sill) if turned else (along, y, z + sill)
        box = Box(low, (thickness, width, height) if turned else (width, thickness, height), turned)
        opening = self.product("IfcOpeningElement", f"Opening for {name}", wall, box, None, item("OPENING"))
        self.file.rooted("IfcRelVoidsElement", None, wall.ref, opening.ref)
        return opening

    def fill(self, entity: str, name: str, storey: Product, opening: Product, box: Box, is_external: bool) -> Product:
        width, _, height = map(float, box.own_size)
        filling = self.product(entity, name, opening, box, None, height, width, None, None, None)
        self.file.rooted("IfcRelFillsElement", None, opening.ref, filling.ref)
        self.related["contains", storey.ref].append(filling.ref)
        self.related["material", self.material("Oak" if entity == "IfcDoor" else "Glass")].append(filling.ref)
        self.enclosure.append((filling, is_external))
        return filling

    def door(self, name: str, storey: Product, wall: Product, along: float, is_external: bool = False) -> None:
        opening = self.opening(name, wall, along, 0, 1200 if is_external else 900, 2100)
        door = self.fill("IfcDoor", name, storey, opening, opening.box, is_external)
        kind = "Entrance door" if is_external else "Office door"
        self.give_type(door, "IfcDoorType", kind, item("DOOR"), item("SINGLE_SWING_LEFT"), None, None)
        self.describe(door, "Pset_DoorCommon", None if is_external else "EI 30", IsExternal=is_external)

    def window(self, name: str, storey: Product, wall: Product, along: float) -> None:
        opening = self.opening(name, wall, along, 900, 1500, 1400)
        x, y, z = opening.box.low
        flush_inside = Box((x, 200 if y == 0 else y, z), (1500, 100, 1400))
        window = self.fill("IfcWindow", name, storey, opening, flush_inside, True)
        self.give_type(window, "IfcWindowType", "Office window", item("WINDOW"), item("SINGLE_PANEL"), None, None)
        self.describe(window, "Pset_WindowCommon", IsExternal=True)

    def slab(self, name: str, storey: Product, top: float, kind: str) -> None:
        box = Box((0, 0, top - SLAB), (LENGTH, WIDTH, SLAB))
        slab = self.element("IfcSlab", name, storey, box, kind, "Concrete")
        self.describe(slab, "Pset_SlabCommon", "REI 90", IsExternal=kind != "FLOOR", LoadBearing=True)
        self.measure(
            slab, "Qto_SlabBaseQuantities", Width=SLAB, GrossArea=LENGTH * WIDTH, GrossVolume=math.prod(box.size)
        )
        self.enclosure.append((slab, kind != "FLOOR"))

    def room(self, number: int, use: str, storey: Product, box: Box) -> None:
        room = self.product("IfcSpace", str(number), storey, box, use, item("ELEMENT"), item("INTERNAL"), None)
        self.related["aggregates", storey.ref].append(room.ref)
        self.describe(room, "Pset_SpaceCommon", IsExternal=False, PubliclyAccessible=use == "Corridor")
        self.measure(
            room,
            "Qto_SpaceBaseQuantities",
            Height=box.size[2],
            GrossFloorArea=box.size[0] * box.size[1],
            GrossVolume=math.prod(box.size),
        )
        self.rooms.append(room)

    def frame(self, number: int, building: Product, storey: Product, upper: Product, x: float, y: float) -> None:
        """A beam across the office whose corner is at x and y, on a column, on a footing."""
        x, middle, z = x + OFFICE_WIDTH / 2, y + OFFICE_DEPTH / 2, storey.box.low[2]
        box = Box((x - 150, y, z + CLEAR_HEIGHT - BEAM), (300, OFFICE_DEPTH, BEAM), turned=True)
        self.element("IfcBeam", f"Beam {number}", storey, box, "BEAM", "Concrete")
        name, box = f"Column {number}", Box((x - 150, middle - 150, z), (300, 300, CLEAR_HEIGHT - BEAM))
        column = self.element("IfcColumn", name, upper if name == MISFILED else storey, box, "COLUMN", "Concrete")
        self.give_type(column, "IfcColumnType", "Square column", item("COLUMN"))
        self.describe(column, "Pset_ColumnCommon", "R 90", IsExternal=False, LoadBearing=True)
        if z == 0:
            box = Box((x - 600, middle - 600, -SLAB - 600), (1200, 1200, 600))
            self.element("IfcFooting", f"Footing {number}", building, box, "PAD_FOOTING", "Concrete")

    def floor(self, level: int, building: Product, storey: Product, upper: Product) -> Product:
        """Builds a storey's walls and rooms, and returns the wall north of its corridor."""
        z, hundred, inner = storey.box.low[2], 100 * level, LENGTH - 600
        west = self.wall(f"West wall {level}", storey, "External wall", 0, 300, WIDTH - 600, True)
        self.wall(f"East wall {level}", storey, "External wall", LENGTH - 300, 300, WIDTH - 600, True)
        self.room(hundred + 1, "Corridor", storey, Box((300, 5100, z), (inner, 1800, CLEAR_HEIGHT)))
        if z == 0:
            self.door("Entrance", storey, west, 5400, is_external=True)
        for side, first, outer_y, y, inner_y, radiator_y in (
            ("South", hundred + 2, 0, 300, 4900, 350),
            ("North", hundred + 5, WIDTH - 300, 7100, 6900, WIDTH - 450),
        ):
            facade = self.wall(f"{side} wall {level}", storey, "External wall", 0, outer_y, LENGTH, False)
            corridor_wall = self.wall(f"{side} corridor wall {level}", storey, "Fire wall", 300, inner_y, inner, False)
            for number, x in enumerate(OFFICE_STARTS, first):
                self.room(number, "Office", storey, Box((x, y, z), (OFFICE_WIDTH, OFFICE_DEPTH, CLEAR_HEIGHT)))
                self.door(f"Door {number}", storey, corridor_wall, x + 4200)
                self.window(f"Window {number} west", storey, facade, x + 700)
                self.window(f"Window {number} east", storey, facade, x + 3500)
                box = Box((x + 950, radiator_y, z + 150), (1000, 100, 600))
                radiator = self.element("IfcSpaceHeater", f"Radiator {number}", storey, box, "RADIATOR", "Steel")
                self.give_type(radiator, "IfcSpaceHeaterType", "Panel radiator", item("RADIATOR"))
                if x != OFFICE_STARTS[0]:
                    self.wall(f"Partition {number - 1}/{number}", storey, "Partition", x - 150, y, OFFICE_DEPTH, True)
                if x != OFFICE_STARTS[1]:
                    self.frame(number, building, storey, upper, x, y)
        return corridor_wall

    def services(self, site: Product, ground: Product, fire_wall: Product) -> None:
        system = self.file.rooted("IfcDistributionSystem", "Ventilation", None, None, item("VENTILATION"))
        self.opening("Supply duct 107", fire_wall, 13000, 2650, 300, 200)
        for name, box, form in (
            ("Main supply duct", Box((1000, 5800, 2600), (16000, 400, 300)), "box"),
            ("Supply duct 107", Box((13000, 6200, 2650), (300, 2800, 200), turned=True), "box"),
            ("Extract duct 104", Box((13000, 3700, 2700), (4700, 200, 200)), "tube"),
        ):
            duct = self.element("IfcDuctSegment", name, ground, box, "RIGIDSEGMENT", "Steel", form)
            kind = "Round duct" if form == "tube" else "Rectangular duct"
            self.give_type(duct, "IfcDuctSegmentType", kind, item("RIGIDSEGMENT"))
            self.related["group", system].append(duct.ref)
        box = Box((-3000, 2550, -1400), (7500, 100, 100))
        pipe = self.element("IfcPipeSegment", "Gas pipe", site, box, "RIGIDSEGMENT", "Steel", "tube")
        self.related["group", self.file.rooted("IfcDistributionSystem", "Gas", None, None, item("GAS"))].append(
            pipe.ref
        )

    def relate(self) -> None:
        for room in self.rooms:
            for element, is_external in self.enclosure:
                if room.box.shares_a_face_with(element.box):
                    side = item("EXTERNAL" if is_external else "INTERNAL")
                    self.file.rooted("IfcRelSpaceBoundary", None, room.ref, element.ref, None, item("PHYSICAL"), side)
        for (kind, relating), objects in self.related.items():
            entity, *values = {
                "aggregates": ("IfcRelAggregates", relating, objects),
                "contains": ("IfcRelContainedInSpatialStructure", objects, relating),
                "group": ("IfcRelAssignsToGroup", objects, None, relating),
                "material": ("IfcRelAssociatesMaterial", objects, relating),
                "properties": ("IfcRelDefinesByProperties", objects, relating),
                "type": ("IfcRelDefinesByType", objects, relating),
            }[kind]
            self.file.rooted(str(entity), None, *values)

    def place(self, entity: str, name: str, whole: Product | None, level: float, *rest: object) -> Product:
        place = self.product(
            entity, name, whole, Box((0, 0, level), (0, 0, 0)), None, item("ELEMENT"), *rest, form=None
        )
        self.related["aggregates", whole.ref if whole else self.project].append(place.ref)
        return place

    def places(self) -> tuple[Product, Product, Product, Product]:
        """The site, the building and its two storeys."""
        site = self.place("IfcSite", "Site", None, 0, [52, 12, 0, 0], [5, 24, 0, 0], 8.0, None, None)
        building = self.place("IfcBuilding", "Office building", site, 0, None, None, None)
        ground = self.place("IfcBuildingStorey", "Ground floor", building, 0, 0.0)
        return site, building, ground, self.place("IfcBuildingStorey", "First floor", building, RISE, RISE)

    def build(self) -> str:
        site, building, ground, first = self.places()
        self.slab("Ground slab", ground, 0, "BASESLAB")
        self.slab("First floor slab", first, RISE, "FLOOR")
        self.slab("Roof slab", first, 2 * RISE, "ROOF")
        self.services(site, ground, self.floor(1, building, ground, first))
        self.floor(2, building, first, first)
        self.relate()
        return self.file.text()


class Heating(Office):
    """The flow and the return pass through "Beam 102", and through a partition in a void that is asked for.

    "Branch 103" passes through a fire wall with no void, and "Branch 104" ends 130 mm within "Column 104".
    """

    mains_level = 2750

    def pipes(self) -> list[tuple[str, Box, str]]:
        return [
            ("Flow", Box((1000, 1000, self.mains_level), (7000, 42, 42)), "Copper"),
            ("Return", Box((1000, 1150, self.mains_level), (7000, 42, 42)), "Copper"),
            *self.branches(),
        ]

    def branches(self) -> list[tuple[str, Box, str]]:
        return [
            ("Branch 103", Box((8000, 1000, 2400), (22, 5000, 22), turned=True), "Copper"),
            ("Branch 104", Box((12500, 2560, 2300), (2330, 22, 22)), "Copper"),
        ]

    def build(self) -> str:
        _, _, ground, _ = self.places()
        system = self.file.rooted("IfcDistributionSystem", "Heating", None, None, item("HEATING"))
        for name, box, material in self.pipes():
            pipe = self.element("IfcPipeSegment", name, ground, box, "RIGIDSEGMENT", material, "tube")
            self.related["group", system].append(pipe.ref)
        box = Box((5990, 950, self.mains_level - 50), (170, 300, 150))
        void = self.product(
            "IfcBuildingElementProxy", "Void for the mains", ground, box, None, item("PROVISIONFORVOID")
        )
        self.related["contains", ground.ref].append(void.ref)
        self.relate()
        return self.file.text()


class RevisedHeating(Heating):
    """The mains now run below the beam, and "Branch 104" stops at the column. Every GlobalId is new."""

    mains_level = 2500

    def branches(self) -> list[tuple[str, Box, str]]:
        return [
            ("Branch 102", Box((1500, 400, 2400), (22, 550, 22), turned=True), "Copper"),
            ("Branch 103", Box((8000, 1000, 2400), (22, 5000, 22), turned=True), "Steel"),
            ("Branch 104", Box((12500, 2560, 2300), (2200, 22, 22)), "Copper"),
        ]


class Circuit(Office):
    """A boiler feeds a ring main from both sides, each through a valve. "Radiator 104" has a valve of its own.

    "North main" has an outlet that is connected to nothing.
    """

    parts = (
        ("IfcBoiler", "Boiler", "WATER", 1, 2),
        ("IfcValve", "North valve", "ISOLATING", 1, 3),
        ("IfcValve", "South valve", "ISOLATING", 1, 1),
        ("IfcPipeSegment", "North main", "RIGIDSEGMENT", 2, 3),
        ("IfcPipeSegment", "South main", "RIGIDSEGMENT", 2, 1),
        ("IfcPipeFitting", "Cross", "JUNCTION", 2, 2),
        ("IfcSpaceHeater", "Radiator 102", "RADIATOR", 2, 0),
        ("IfcValve", "Valve 104", "REGULATING", 3, 2),
        ("IfcSpaceHeater", "Radiator 104", "RADIATOR", 4, 2),
    )
    flows = (
        ("Boiler", "North valve", "North main", "Cross", "South main", "Radiator 102"),
        ("Boiler", "South valve", "South main", "Cross", "Valve 104", "Radiator 104"),
    )

    def port(self, element: Product, direction: str) -> Token:
        port = self.file.rooted("IfcDistributionPort", None, None, None, None, item(direction), item("PIPE"), None)
        self.file.rooted("IfcRelNests", None, element.ref, [port])
        return port

    def build(self) -> str:
        _, _, ground, _ = self.places()
        parts = {
            name: self.element(entity, name, ground, Box((600 * x, 600 * y, 300), (600, 600, 200)), kind, "Steel")
            for entity, name, kind, x, y in self.parts
        }
        for flow in self.flows:
            for upstream, downstream in pairwise(flow):
                ports = self.port(parts[upstream], "SOURCE"), self.port(parts[downstream], "SINK")
                self.file.rooted("IfcRelConnectsPorts", None, *ports, None)
        self.port(parts["North main"], "SOURCE")
        self.relate()
        return self.file.text()


if __name__ == "__main__":
    for model in (Office("office"), Heating("heating"), RevisedHeating("heating-2"), Circuit("circuit")):
        Path(__file__).with_name(f"{model.file.name}.ifc").write_text(model.build(), encoding="ascii", newline="\n")
