"""Checks that GDAL's OGR reads every WKT literal of some models, with all its coordinates.

Usage: python3 read_with_ogr.py PURLIN FILE...
It needs GDAL's Python bindings (python3-gdal on Debian).
"""

import collections
import json
import re
import subprocess
import sys

from osgeo import ogr  # type: ignore[import-not-found]

PROFILES = ("wkt", "wkt-points")
QUERY = "SELECT ?node ?wkt { ?node geo:asWKT ?wkt }"


def literals(purlin: str, file: str, profile: str) -> list[tuple[str, str]]:
    command = [purlin, "query", file, "--profile", profile, "--format", "json", "-q", QUERY]
    answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return [(row["node"]["value"], row["wkt"]["value"]) for row in answer["results"]["bindings"]]


def count_numbers(geometry: ogr.Geometry) -> int:
    own: int = geometry.GetPointCount() * geometry.CoordinateDimension()
    return own + sum(count_numbers(geometry.GetGeometryRef(part)) for part in range(geometry.GetGeometryCount()))


def kind_as_read(literal: str) -> str | None:
    """None if OGR refuses the literal, or finds more or fewer coordinates than it has."""
    wkt = literal.split("> ", 1)[1]
    try:
        geometry = ogr.CreateGeometryFromWkt(wkt)
    except RuntimeError:
        return None
    is_whole = geometry is not None and count_numbers(geometry) == len(re.findall(r"[-\d.][^\s,()]*", wkt))
    return str(geometry.GetGeometryName()) if is_whole else None


def main(purlin: str, files: list[str]) -> int:
    ogr.UseExceptions()
    read, refused = 0, 0
    for file in files:
        for profile in PROFILES:
            kinds: collections.Counter[str] = collections.Counter()
            for node, literal in literals(purlin, file, profile):
                if kind := kind_as_read(literal):
                    kinds[kind] += 1
                else:
                    refused += 1
                    print(f"refused: {node}: {literal[:200]}")
            read += kinds.total()
            print(f"{file} {profile}: {dict(kinds)}")
    print(f"{read} literals read, {refused} refused")
    return 1 if refused or not read else 0


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], sys.argv[2:]))
