"""The layout that doc/architecture.rst describes."""

import ast
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import hypersum_check
import sage_hypersum

ROOT = Path(sage_hypersum.__file__).parent
MODULES = {path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text()) for path in ROOT.rglob("*.py")}
BASE = ["_types", "_hosts", "errors", "_limits", "_status"]
CORE = ["algebra", "terms", "recurrences", "solutions", "generators", "telescoping", "sums", "analysis"]
CHECKER = sorted(Path(hypersum_check.__file__).parent.glob("*.py"))
ORDER = [
    *BASE,
    *CORE,
    "functions",
    "expressions",
    "facts",
    "gate",
    "proofs",
    "reading",
    "writing",
    "analysis/series",
    "analysis/integrals",
    "analysis/limits",
    "_examples",
    "routes",
    "checking",
    "api",
    "sequences",
    "__init__",
]


def imports(parts):
    """The imported names with their modules, as tuples; those of the package itself start with ``""``."""
    for node in ast.walk(MODULES[parts]):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = ("", *parts[: -node.level]) if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ((*start, *module, alias.name) for alias in node.names)


def layer(parts):
    return "/".join(parts[:2]) if "/".join(parts[:2]) in ORDER else parts[0]


def own_imports(parts):
    return {name[1:] if name[1:] in MODULES else name[1:-1] for name in imports(parts) if not name[0]}


def test_packages_import_only_from_those_before_them():
    pairs = [(parts, other) for parts in MODULES for other in own_imports(parts)]
    assert len(pairs) > 500
    assert [pair for pair in pairs if ORDER.index(layer(pair[1])) > ORDER.index(layer(pair[0]))] == []
    assert not any(name[0] == "sage_hypersum" for parts in MODULES for name in imports(parts))


def test_no_modules_import_each_other():
    assert len(list(TopologicalSorter({parts: own_imports(parts) for parts in MODULES}).static_order())) >= len(MODULES)


@pytest.mark.parametrize("package", CORE)
def test_the_algorithms_know_no_symbolic_ring(package):
    names = [name for parts in MODULES if layer(parts) == package for name in imports(parts)]
    forbidden = [("sage", "symbolic"), ("sage", "functions"), ("sage", "all"), ("sage", "calculus")]
    assert names and [name for name in names if name[:2] in forbidden or name[-1] in ("Expression", "Head")] == []


def test_names_are_distinct_and_folders_small():
    files = Counter(parts[-1] for parts in MODULES if parts[-1] != "__init__")
    classes = Counter(
        node.name.lstrip("_") for tree in MODULES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in (files + classes).items() if count > 1] == []
    assert max(Counter(parts[:-1] for parts in MODULES if parts[-1] != "__init__").values()) <= 16


def test_each_test_file_mirrors_a_module():
    tests = Path(__file__).parent
    paths = [path.relative_to(tests) for path in tests.glob("*/**/test_*.py")]
    known = {*MODULES, *(("checker", path.stem.strip("_")) for path in CHECKER)}
    assert paths and [p for p in paths if (*p.parent.parts, p.stem.removeprefix("test_")) not in known] == []


def test_the_checker_imports_only_the_standard_library_and_flint():
    nodes = [node for path in CHECKER for node in ast.walk(ast.parse(path.read_text()))]
    names = {x.name for node in nodes if isinstance(node, ast.Import) for x in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"flint"}
    assert not {node.id for node in nodes if isinstance(node, ast.Name)} & {"eval", "exec", "compile", "__import__"}


def test_the_gate_shares_no_code_with_reading_and_writing():
    others = {other for parts in MODULES if parts[0] == "gate" for other in own_imports(parts) if other[0] != "gate"}
    assert others == {("_types",), ("errors",), ("facts", "isolation")}


def test_writing_runs_no_solver():
    others = {other for parts in MODULES if parts[0] == "writing" for other in own_imports(parts)}
    solvers = [x for x in others if x[0] in ("solutions", "generators", "telescoping", "sums")]
    assert set(solvers) <= {("generators", "harmonic")} and ("recurrences", "traces") in others
