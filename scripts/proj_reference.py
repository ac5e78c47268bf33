"""Writes what PROJ makes of one point of each of EPSG's maps, for geometry/src/tests/maps.rs. It needs pyproj.

python scripts/proj_reference.py > geometry/src/tests/maps.tsv
"""

import warnings

import pyproj
from pyproj.enums import PJType


def main() -> None:
    warnings.simplefilter("ignore")
    print(f"# From PROJ {pyproj.proj_version_str}, without grid files, by scripts/proj_reference.py.")
    print(
        "# code, east, north, longitude, latitude, accuracy in metres (-1: not stated; none: PROJ knows no datum shift)"
    )
    systems = {system.code: system for system in pyproj.database.query_crs_info("EPSG", [PJType.PROJECTED_CRS])}
    for code, system in systems.items():
        area = system.area_of_use
        # Off the middle, where a swapped or mirrored axis would not show.
        east = area.east + (360 if area.east < area.west else 0)
        longitude = (area.west * 0.55 + east * 0.45 + 180) % 360 - 180
        latitude = area.south * 0.45 + area.north * 0.55
        try:
            transformer = pyproj.Transformer.from_crs(4326, int(code), always_xy=True)
            x, y = transformer.transform(longitude, latitude, errcheck=True)
        except pyproj.exceptions.ProjError:
            continue
        try:
            used = transformer.get_last_used_operation()
        except pyproj.exceptions.ProjError:
            used = transformer
        accuracy = "none" if "ballpark" in used.description.lower() else f"{used.accuracy:g}"
        print(code, f"{x:.2f}", f"{y:.2f}", f"{longitude:.7f}", f"{latitude:.7f}", accuracy, sep="\t")


if __name__ == "__main__":
    main()
