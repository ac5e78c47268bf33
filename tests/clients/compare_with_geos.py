"""Holds the geof: functions against GEOS and PROJ on generated geometries. Their corners are on a small grid, so that
they often touch, and half of the pairs are then stretched and moved far from the origin."""

import functools
import json
import math
import os
import random

import pyproj
import shapely
from endpoint import query
from shapely import GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon
from shapely.affinity import affine_transform

MODEL = "<urn:model#crs> "
EARTH = pyproj.Geod(ellps="WGS84")
RELATIONS = ["Equals", "Disjoint", "Intersects", "Touches", "Within", "Contains", "Crosses", "Overlaps"]
# By the number of the pair, with the default seed.
WRONG_IN_GEOS = {
    27: "the triangle is in the polygon, and GEOS has it overlap because a line crosses their shared side",
    583: "the open line has two ends, and GEOS gives it none because a ring comes first",
}
random.seed(int(os.environ.get("SEED", "1")))


def corners(least, most):
    return [(random.randint(0, 6), random.randint(0, 6)) for _ in range(random.randint(least, most))]


def valid(make):
    return next(geometry for geometry in iter(make, None) if geometry.is_valid and not geometry.is_empty)


def line():
    return valid(lambda: LineString(corners(2, 4)))


def polygon():
    hole = [corners(3, 3)] if random.random() < 0.2 else []
    return valid(lambda: Polygon(corners(3, 5), hole and [corners(3, 3)]))


def geometry():
    return random.choice(
        [
            lambda: Point(corners(1, 1)),
            lambda: MultiPoint(corners(2, 4)),
            line,
            lambda: MultiLineString([line(), line()]),
            polygon,
            polygon,
            lambda: valid(lambda: MultiPolygon([polygon(), polygon()])),
            lambda: GeometryCollection([Point(corners(1, 1)), line(), polygon()]),
        ]
    )()


def is_near(expected, share=1e-9):
    return lambda value: math.isclose(float(value), expected, rel_tol=share, abs_tol=1e-6)


def is_true(expected):
    return lambda value: value == str(bool(expected)).lower()


def read(value):
    return shapely.from_wkt(value.split("> ")[1])


def singles(geometry, origin):
    """Near the origin, where GEOS can buffer by a hair."""
    moved = shapely.transform(geometry, lambda points: points - origin)
    return [part for part in shapely.get_parts(shapely.get_parts(moved)) if not part.is_empty]


def is_within(inner, outer, reach=1e-6):
    origin = next(iter(shapely.get_coordinates(inner)), 0)
    grown = shapely.union_all([part.buffer(reach) for part in singles(outer, origin)])
    return all(grown.covers(part) for part in singles(inner, origin))


def is_like(expected, reach=1e-6):
    return lambda value: is_within(read(value), expected, reach) and is_within(expected, read(value), reach)


def is_a_hull_of(a):
    return lambda value: is_within(a, read(value)) and is_within(read(value), a.convex_hull)


def is_a_buffer_of(a, radius):
    """GEOS simplifies a line before it buffers it, so its distances are the finer reference."""

    def fits(buffer):
        reaches = shapely.distance(shapely.points(shapely.get_coordinates(buffer.segmentize(0.2))), a)
        return abs(reaches - radius).max() < 0.002 and math.isclose(
            buffer.area, a.buffer(radius, 32).area, rel_tol=0.01
        )

    return lambda value: fits(read(value))


def overlays(a, b):
    """Part by part, since GEOS loses or keeps the wrong parts of a collection."""
    own, other = shapely.get_parts(a), shapely.get_parts(b)
    only_a = [functools.reduce(shapely.difference, other, part) for part in own]
    only_b = [functools.reduce(shapely.difference, own, part) for part in other]
    both = [first & second for first in own for second in other]
    parts = {"intersection": both, "union": [*own, *other], "difference": only_a, "symDifference": only_a + only_b}
    return {name: GeometryCollection(shapely.get_parts(members).tolist()) for name, members in parts.items()}


def in_plan(a, b):
    cases = {f"geof:sf{name}(?a, ?b)": is_true(getattr(shapely, name.lower())(a, b)) for name in RELATIONS}
    cases[f"geof:relate(?a, ?b, '{shapely.relate(a, b)}')"] = is_true(True)
    cases |= {f"geof:{name}(?a, ?b)": is_like(expected) for name, expected in overlays(a, b).items()}
    radius = shapely.minimum_bounding_radius(a)
    return cases | {
        "geof:metricDistance(?a, ?b)": is_near(a.distance(b)),
        "geof:metricArea(?a)": is_near(a.area),
        "geof:metricLength(?a)": is_near(a.length),
        "geof:isSimple(?a)": is_true(all(shapely.is_simple(a.geoms if a.geom_type == "GeometryCollection" else [a]))),
        "geof:centroid(?a)": is_like(a.centroid),
        "geof:convexHull(?a)": is_like(a.convex_hull),
        "geof:concaveHull(?a)": is_a_hull_of(a),
        "geof:envelope(?a)": is_like(MultiPoint(shapely.get_coordinates(a.envelope)).convex_hull),
        "geof:metricArea(geof:boundingCircle(?a))": is_near(math.pi * radius**2, 1e-3),
        "geof:metricBuffer(?a, 0.7)": is_a_buffer_of(a, 0.7),
        **({} if a.geom_type == "GeometryCollection" else {"geof:boundary(?a)": is_like(a.boundary)}),
    }


def on_the_globe(a, b):
    """Near 60 degrees north, where a degree of longitude is half of one of latitude."""
    to_map = pyproj.Transformer.from_crs("OGC:CRS84", "+proj=aeqd +lon_0=10 +lat_0=60 +ellps=WGS84").transform
    flat_a, flat_b = (shapely.transform(it.segmentize(1e-4), to_map, interleaved=False) for it in (a, b))
    parts = shapely.get_parts(shapely.orient_polygons(a))
    paths = [path for it in parts for path in (shapely.get_rings(it) if it.geom_type == "Polygon" else [it])]
    area = sum(EARTH.geometry_area_perimeter(it)[0] for it in parts if it.geom_type == "Polygon")
    to_utm = pyproj.Transformer.from_crs("OGC:CRS84", "EPSG:25832").transform
    return {
        "geof:metricDistance(?a, ?b)": lambda value: abs(float(value) - flat_a.distance(flat_b)) < 0.02,
        "geof:metricArea(?a)": is_near(area, 2e-4),
        "geof:metricLength(?a)": is_near(sum(map(EARTH.geometry_length, paths)), 1e-7),
        "geof:metricArea(geof:metricBuffer(?a, 40))": is_near(flat_a.buffer(40, quad_segs=32).area, 2e-3),
        "geof:transform(?a, <http://www.opengis.net/def/crs/EPSG/0/25832>)": lambda value: read(value).equals_exact(
            shapely.transform(a, to_utm, interleaved=False), 0.001
        ),
    }


count, faults = 0, []
for number in range(int(os.environ.get("PAIRS", "600"))):
    # Powers of two keep a point that is on a line exactly on it.
    matrix, system, make = [
        ([1, 0, 0, 1, 0, 0], MODEL, in_plan),
        ([4, 0.5, -0.25, 2, 500_000, 5_500_000], MODEL, in_plan),
        ([2**-9, 0, 0, 2**-10, 10, 60], "", on_the_globe),
    ][number % 3]
    a, b = (affine_transform(geometry(), matrix) for _ in "ab")
    cases = make(a, b)
    columns = " ".join(f"({call} AS ?v{index})" for index, call in enumerate(cases))
    row = " ".join(f"'{system}{shapely.to_wkt(it, rounding_precision=-1)}'^^geo:wktLiteral" for it in (a, b))
    answer, warnings = query(f"SELECT {columns} {{ VALUES (?a ?b) {{ ({row}) }} }}", "json")
    values = json.loads(answer)["results"]["bindings"][0]
    found = [values.get(f"v{index}", {}).get("value") for index in range(len(cases))]
    wrong = [(call, it) for (call, fits), it in zip(cases.items(), found, strict=True) if it is None or not fits(it)]
    count += len(cases)
    if number in WRONG_IN_GEOS and "SEED" not in os.environ:
        assert wrong and all(call.startswith(("geof:sf", "geof:relate")) for call, _ in wrong), number
    else:
        faults += [f"{call} {number} of {a} and {b} is {value} {warnings}" for call, value in wrong]
print(*faults, f"{count} values, {len(faults)} differ", sep="\n")
