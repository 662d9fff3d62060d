"""Fails if source files import each other in a circle.

A `mod.rs` that passes an item on does not count: the import is followed to the file that defines the item.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
SOURCE = Path(__file__).parent.parent / "src"


def module_of(path: Path) -> Module:
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def expanded(tree: str) -> list[str]:
    """The single paths of a `use` declaration, whose braces may be nested."""
    inner = re.search(r"\{([^{}]*)\}", tree)
    if inner is None:
        return [tree]
    items = (item.strip() for item in inner.group(1).split(","))
    return [path for item in items if item for path in expanded(tree[: inner.start()] + item + tree[inner.end() :])]


def paths_in(file: Path) -> list[list[str]]:
    code = re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\n(?:pub )?mod tests \{", file.read_text())[0])
    declaration = r"\buse ([^;]+);"
    declared = [path for tree in re.findall(declaration, code) for path in expanded(" ".join(tree.split()))]
    inline = re.findall(r"(?<!in )\b(?:crate|super)(?:::\w+)+", re.sub(declaration, "", code))
    return [path.split(" as ")[0].split("::") for path in declared + inline]


FILES = {module_of(path): path for path in SOURCE.rglob("*.rs") if path.name not in ("main.rs", "tests.rs")}
PATHS = {module: paths_in(file) for module, file in FILES.items()}


def defining(module: Module, path: list[str]) -> Module | None:
    """The module that defines what a path names, or nothing for another crate's item."""
    if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in FILES:
        return None
    for name in path:
        if name == "crate":
            module = ()
        elif name == "super":
            module = module[:-1]
        elif (*module, name) in FILES:
            module = (*module, name)
        elif name != "self":
            passed_on = (other for other in PATHS[module] if other[-1] == name and other not in ([name], path))
            return next((defining(module, other) for other in passed_on), module)
    return module


def main() -> int:
    imports = {module: {defining(module, path) for path in paths} - {None, module} for module, paths in PATHS.items()}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        print("a circle of imports:", " <- ".join(str(FILES[module].relative_to(SOURCE)) for module in error.args[1]))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
