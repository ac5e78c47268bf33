"""Fails if the modules of one folder of a crate import each other in a circle.

A file or a subfolder is one module, and a name that a parent only re-exports counts for the module that defines it.
A module may use what its parent defines.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Module = tuple[str, ...]


def spelled_out(tree: str) -> Iterator[Module]:
    """`a::{b, c::d}` as ("a", "b") and ("a", "c", "d")."""
    stem, brace, rest = tree.strip().partition("{")
    start = tuple(name for name in stem.split(" as ")[0].split("::") if name not in ("", "self"))
    if not brace:
        yield start
        return
    depth, branch = 0, ""
    for character in rest.rstrip()[:-1] + ",":
        depth += {"{": 1, "}": -1}.get(character, 0)
        if character == "," and depth == 0:
            if branch.strip():
                yield from (start + end for end in spelled_out(branch))
            branch = ""
        else:
            branch += character


class Crate:
    def __init__(self, source: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            module = parts[:-1] if parts[-1] in ("lib", "main", "mod") else parts
            if "tests" not in module:
                self.code[module] = re.sub(r"//.*", "", file.read_text()).split("mod tests {")[0]
        self.imports = {module: list(self.imported_by(module)) for module in self.code}

    def imported_by(self, module: Module) -> Iterator[Module]:
        code = self.code[module]
        trees = re.findall(r"\buse ([^;]+);", code) + re.findall(r"\b(?:crate|super)(?:::\w+)+", code)
        for path in (path for tree in trees for path in spelled_out(tree) if path):
            if path[0] == "crate":
                yield path[1:]
            elif path[0] == "super":
                levels = path.count("super")
                yield module[:-levels] + path[levels:]
            elif (*module, path[0]) in self.code:
                yield module + path

    def home(self, path: Module) -> Module:
        """The module that defines what the path names."""
        length = max(length for length in range(len(path) + 1) if path[:length] in self.code)
        module, name = path[:length], path[length : length + 1]
        origins = (other for other in self.imports[module] if other[-1:] == name and other != path[: length + 1])
        origin = next(origins, None) if name else None
        return module if origin is None else self.home(origin)

    def circles(self) -> Iterator[list[str]]:
        uses = defaultdict[Module, dict[str, set[str]]](lambda: defaultdict(set))
        for module, paths in self.imports.items():
            for target in map(self.home, paths):
                level = next((level for level, (a, b) in enumerate(zip(module, target, strict=False)) if a != b), None)
                if level is not None:
                    uses[module[:level]]["/".join(module[: level + 1])].add("/".join(target[: level + 1]))
        for siblings in uses.values():
            try:
                graphlib.TopologicalSorter(siblings).prepare()
            except graphlib.CycleError as error:
                yield error.args[1][::-1]


def main() -> int:
    sources = sorted(manifest.parent / "src" for manifest in ROOT.glob("*/Cargo.toml"))
    found = [(source, circle) for source in sources for circle in Crate(source).circles()]
    for source, circle in found:
        print(f"{source.relative_to(ROOT)}: {' uses '.join(circle)}")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
