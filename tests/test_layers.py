import ast

from running import ROOT

PACKAGE = ROOT / "src/topevent"
# Imports point down this list. The package's root, which gathers the public names, is for the command line alone.
LAYERS = [
    *("__main__", "cli", "__init__", "render", "formats", "analysis", "engine", "model", "failure", "lifedata"),
    *("quantities", "files", "units", "budget", "progress", "display", "arrays", "errors", "version"),
]


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for root, _, rest in (name.partition(".") for name in names):
            if root == "topevent":
                yield rest.partition(".")[0] or "__init__"


def test_no_import_points_up():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), layer, path.name)
        for path in PACKAGE.rglob("*.py")
        for layer in imported_layers(path)
    }
    assert ("analysis", "engine", "circuit.py") in edges
    assert [edge for edge in edges if LAYERS.index(edge[0]) > LAYERS.index(edge[1])] == []
    assert {layer for own, layer, _ in edges if own == "engine"}.isdisjoint(
        {"model", "failure", "quantities", "files", "units"}
    )
