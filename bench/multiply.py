"""Makes a larger STEP file of copies that stand side by side in one project, or a revision of a file.

multiply.py IN TIMES OUT
multiply.py IN same-ids|new-ids|moved OUT
"""

import hashlib
import itertools
import re
import string
import sys
from pathlib import Path

DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase + "_$"
SPACING_METRES = 300
# What shows a file's unit of length, and that unit in metres. Any other is taken for the metre.
UNITS = {r"\.LENGTHUNIT\.,'FOOT'": 0.3048, r"\.LENGTHUNIT\.,\.MILLI\.": 0.001}
DOOR_NAME = re.compile(r"IFCDOOR\('[^']*',[^,]*,'")
# The start of a product with a shape, up to its placement, and that placement.
PRODUCT = re.compile(r"(?m)^(#\d+\s*=\s*IFC\w+\('[^']{22}',[^,]*,(?:(?:'(?:[^']|'')*'|\$),){3})(#\d+)(?=,#)")
TOKEN = re.compile(r"\('([0-3][0-9A-Za-z_$]{21})'|'[^']*'|#(\d+)")


def other_global_id(global_id: str, copy: int) -> str:
    digest = hashlib.sha256(f"{global_id} {copy}".encode()).digest()
    return DIGITS[digest[0] % 4] + "".join(DIGITS[byte % 64] for byte in digest[1:22])


def moved_copy(records: str, copy: int, stride: int, project: int, spacing: float) -> str:
    def replace(token: re.Match[str]) -> str:
        if token[1]:
            return f"('{other_global_id(token[1], copy)}'"
        return token[0] if not token[2] or int(token[2]) == project else f"#{int(token[2]) + copy * stride}"

    point = (copy + 1) * stride - 3
    text = TOKEN.sub(replace, re.sub(rf"(?s)#{project}\s*=.*?\);\s*\n", "", records))
    return (
        text.replace("IFCLOCALPLACEMENT($,", f"IFCLOCALPLACEMENT(#{point + 2},")
        + f"#{point}=IFCCARTESIANPOINT(({copy * spacing:.6f},0.,0.));\n"
        + f"#{point + 1}=IFCAXIS2PLACEMENT3D(#{point},$,$);\n#{point + 2}=IFCLOCALPLACEMENT($,#{point + 1});\n"
    )


def revise(source: Path, target: Path, keeps_global_ids: bool) -> None:
    """Writes a revision in which every fifth door has another name."""
    doors = itertools.count()
    text = DOOR_NAME.sub(lambda door: door[0] + "Revised " * (next(doors) % 5 == 0), source.read_text("latin-1"))
    if not keeps_global_ids:
        text = TOKEN.sub(lambda token: f"('{other_global_id(token[1], -1)}'" if token[1] else token[0], text)
    target.write_text(text, "latin-1")


def unit_of(records: str) -> float:
    return next((metres for pattern, metres in UNITS.items() if re.search(pattern, records)), 1)


def move_some(source: Path, target: Path) -> None:
    """Writes a revision in which every tenth product has moved by 20 mm along each of its axes."""
    text = source.read_text("latin-1")
    free = max(int(number) for number in re.findall(r"#(\d+)\s*=", text)) + 1
    numbers, shift = itertools.count(free + 2), f"{0.02 / unit_of(text):.6f}"

    def moved(product: re.Match[str]) -> str:
        if (new := next(numbers)) % 10:
            return product[0]
        return f"#{new}=IFCLOCALPLACEMENT({product[2]},#{free + 1});\n{product[1]}#{new}"

    revised = PRODUCT.sub(moved, text)
    if revised == text:
        raise ValueError(f"nothing of {source} was moved")
    axes = f"#{free}=IFCCARTESIANPOINT(({shift},{shift},{shift}));\n#{free + 1}=IFCAXIS2PLACEMENT3D(#{free},$,$);"
    target.write_text(revised.replace("DATA;", f"DATA;\n{axes}", 1), "latin-1")


def multiply(source: Path, times: int, target: Path) -> None:
    head, rest = source.read_text("latin-1").split("DATA;", 1)
    records, tail = rest.rsplit("ENDSEC;", 1)
    stride = max(int(number) for number in re.findall(r"#(\d+)\s*=", records)) + 4
    project = int(re.findall(r"#(\d+)\s*=\s*IFCPROJECT\(", records)[0])
    unit = unit_of(records)
    with target.open("w", encoding="latin-1") as file:
        file.write(f"{head}DATA;{records}")
        file.writelines(moved_copy(records, copy, stride, project, SPACING_METRES / unit) for copy in range(1, times))
        file.write(f"ENDSEC;{tail}")


if __name__ == "__main__":
    if sys.argv[2].isdigit():
        multiply(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
    elif sys.argv[2] == "moved":
        move_some(Path(sys.argv[1]), Path(sys.argv[3]))
    else:
        revise(Path(sys.argv[1]), Path(sys.argv[3]), sys.argv[2] == "same-ids")
