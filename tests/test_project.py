import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "sklearn_cgm"

# A module imports from its own line and those below it. The helpers not listed lie at the bottom.
LAYERS = [
    "__init__ __main__",
    "cli",
    "plotting",
    "pipelines batch",
    "model_selection",
    "datasets",
    "preprocessing features manifold decomposition classification",
    "indices",
    "io",
    "_base",
    "containers",
    "_reading",
]
DEPTH = {name: depth for depth, line in enumerate(LAYERS) for name in line.split()}


def imports(path):
    here = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*here[: len(here) + 1 - node.level]] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


def test_imports_point_down():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), target[1])
        for path in PACKAGE.rglob("*.py")
        for target in imports(path)
        if target[0] == "sklearn_cgm"
    }
    assert ("cli", "plotting") in edges
    assert {name for edge in edges for name in edge if name[0] != "_"} - set(DEPTH) == {
        "exceptions"
    }
    assert [(a, b) for a, b in edges if DEPTH.get(a, 99) > DEPTH.get(b, 99)] == []
    assert not {("indices", "_base"), ("io", "_base")} & edges


def test_only_plotting_imports_matplotlib():
    users = {
        path.parent.name
        for path in PACKAGE.rglob("*.py")
        if re.search(r"(import|from) matplotlib|\bmatplotlib\(", path.read_text("utf-8"))
    }
    assert users == {"plotting"}


def test_ci_tries_the_lower_bounds_that_we_declare():
    declared = (ROOT / "pyproject.toml").read_text()
    pins = re.findall(r"(?m)^([\w-]+)==([\d.]+?)(?:\.0)?$", (ROOT / ".ci/oldest.txt").read_text())
    assert len(pins) == 7
    assert [name for name, version in pins if f'"{name}>={version}"' not in declared] == []
