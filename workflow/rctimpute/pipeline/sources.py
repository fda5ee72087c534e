"""Which source files and libraries a job runs, so that a change reruns only what it can affect."""

import ast
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import resolve_name
from pathlib import Path

from rctimpute.files import digest

WORKFLOW = Path(__file__).parents[2]
_RUNNER = "rctimpute.pipeline.runner"
_DISTRIBUTIONS = {"yaml": "PyYAML"}


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (f"{module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imports(child, package)


@cache
def _imported_by(path: Path) -> frozenset[str]:
    package = ".".join(path.parent.relative_to(WORKFLOW).parts)
    return frozenset(_imports(ast.parse(path.read_text(encoding="utf-8"), str(path)), package))


@cache
def _files_of(name: str) -> list[Path]:
    """What importing a name runs: each package on the way, and the module. `*` is any module."""
    *packages, last = parts = name.split(".")
    places = [WORKFLOW.joinpath(*parts[: depth + 1]) for depth in range(len(parts))]
    files = [file for place in places for file in (place / "__init__.py", place.with_suffix(".py"))]
    every = list(WORKFLOW.joinpath(*packages).rglob("*.py")) if last == "*" else []
    return [file for file in files if file.is_file()] + every


@cache
def _closure(script: str, modules: tuple[str, ...]) -> list[Path]:
    found: set[Path] = set()
    waiting = [
        file for name in (_RUNNER, f"scripts.{script}", *modules) for file in _files_of(name)
    ]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += [file for name in _imported_by(path) for file in _files_of(name)]
    return sorted(found)


@cache
def code(script: str, modules: tuple[str, ...] = ()) -> dict[str, str]:
    """The digest of a script and of all that it imports, with `modules` that it loads by name."""
    return {p.relative_to(WORKFLOW).as_posix(): digest(p) for p in _closure(script, modules)}


@cache
def installed_version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return "not installed"


@cache
def libraries(script: str, modules: tuple[str, ...] = ()) -> dict[str, str]:
    """The versions of the libraries that this code imports."""
    names = {
        name.split(".")[0] for path in _closure(script, modules) for name in _imported_by(path)
    }
    outside = names - sys.stdlib_module_names - {"rctimpute"}
    return {name: installed_version(_DISTRIBUTIONS.get(name, name)) for name in sorted(outside)}
