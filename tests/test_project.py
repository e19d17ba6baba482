import ast
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "sklearn_cgm"

# A module imports from its own line and those below it.
LAYERS = [
    "__init__ __main__",
    "cli",
    "report",
    "plotting",
    "pipelines batch",
    "model_selection",
    "study",
    "metrics",
    "datasets",
    "preprocessing features manifold decomposition classification linear_model",
    "indices",
    "io",
    "_base",
    "containers",
    "_reading",
    "_utils",
    "exceptions _version",
]
DEPTH = {name: depth for depth, line in enumerate(LAYERS) for name in line.split()}
TREES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def modules_imported():
    """Yield each module of ours, and each module or package of ours that it imports from."""
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("sklearn_cgm") for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level:
                base = module[: len(module) - node.level]
                targets = [node.module] if node.module else [a.name for a in node.names]
                yield from ((module, (*base, *target.split("."))) for target in targets)
            elif isinstance(node, ast.ImportFrom):
                assert not node.module.startswith("sklearn_cgm")


def test_imports_point_down():
    edges = {(module[0], target[0]) for module, target in modules_imported()}
    assert ("cli", "report") in edges
    assert [(a, b) for a, b in edges if DEPTH[a] > DEPTH[b]] == []
    assert not {("indices", "_base"), ("io", "_base")} & edges


def test_reading_has_an_order_of_its_own():
    stages = ["layouts", "sources", "cells"]
    edges = {
        (module[1], target[1])
        for module, target in modules_imported()
        if module[0] == target[0] == "_reading" and module[1] in stages
    }
    across = {(a, b) for a, b in edges if a != b and b != "_options"}
    assert across == {("layouts", "sources"), ("layouts", "cells"), ("sources", "cells")}


def test_no_import_reaches_into_another_package():
    def is_inside(module, target):
        return module[: len(target) - 1] == target[:-1]

    assert [pair for pair in modules_imported() if not is_inside(*pair)] == []


def test_no_step_uses_anothers_private_attribute():
    def is_own(module, node):
        """Each package may use what it defines itself: containers build each other, say."""
        if ast.unparse(node.value) in ("self", "cls", "super()"):
            return True
        return module[0] in ("containers", "_base") or node.attr in defined[module]

    defined = {
        module: {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        for module, tree in TREES.items()
    }
    used = {
        ast.unparse(node)
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
        if not is_own(module, node)
    }
    of_named_tuples = {
        *("Fields._fields", "design._asdict", "estimate._asdict"),
        *("cases._replace", "labels._replace", "rows._replace"),
        *("Shares._fields", "Shares._make", "joined._replace"),
    }
    # These two of pandas' Stata reader have no public form.
    assert used == {*of_named_tuples, "reader._fmtlist", "reader._lbllist"}


def test_only_two_released_names_look_upward():
    users = [module for module, tree in TREES.items() if "import_module('skl" in ast.unparse(tree)]
    assert sorted(users) == [("pipelines", "_columns"), ("plotting", "_report")]


def test_only_plotting_and_the_report_use_matplotlib():
    users = {
        module[0]
        for module, tree in TREES.items()
        if re.search(r"(import|from) matplotlib|\bimport_matplotlib\(", ast.unparse(tree))
    }
    assert users == {"plotting", "report"}


def test_ci_tries_the_lower_bounds_that_we_declare():
    declared = (ROOT / "pyproject.toml").read_text()
    pins = re.findall(r"(?m)^([\w-]+)==([\d.]+?)(?:\.0)?$", (ROOT / ".ci/oldest.txt").read_text())
    assert len(pins) == 8
    assert [name for name, version in pins if f'"{name}>={version}"' not in declared] == []


def test_a_plain_import_reaches_every_public_module():
    names = [name for name in DEPTH if not name.startswith("_")]
    script = f"import sklearn_cgm; print(*(getattr(sklearn_cgm, n).__name__ for n in {names}))"
    reached = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert reached == [f"sklearn_cgm.{name}" for name in names]


def test_the_tests_have_a_folder_for_each_package():
    packages = {path.parent.name.lstrip("_") for path in PACKAGE.glob("*/__init__.py")}
    folders = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
    assert folders == packages
