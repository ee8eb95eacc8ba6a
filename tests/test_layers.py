import ast
import re

import networkx as nx
from running import ROOT

PACKAGE = ROOT / "src/topevent"
# Imports point down this list. The package's root, which gathers the public names, is for the command line alone.
LAYERS = [
    *("__main__", "cli", "__init__", "render", "formats", "analysis", "engine", "model", "failure", "lifedata"),
    *(
        "quantities",
        "files",
        "units",
        "budget",
        "progress",
        "display",
        "script_warnings",
        "signatures",
        "arrays",
        "errors",
        "version",
    ),
]


MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports_of(path):
    """Every module of the package that a file imports, also inside a function or for type checking alone."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            if node.module in MODULES:
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in MODULES else node.module for name in names)


IMPORTS = nx.DiGraph([(name, used) for name, path in MODULES.items() for used in imports_of(path)])


def layer(module):
    return [*module.split("."), "__init__"][1]


def test_no_import_points_up():
    assert IMPORTS.has_edge("topevent.analysis.core.indexed_tree", "topevent.engine")
    assert [edge for edge in IMPORTS.edges if LAYERS.index(layer(edge[0])) > LAYERS.index(layer(edge[1]))] == []
    under_engine = {layer(used) for own, used in IMPORTS.edges if layer(own) == "engine"}
    assert under_engine.isdisjoint({"model", "failure", "quantities", "files", "units"})


def test_no_modules_import_each_other():
    assert [sorted(tangle) for tangle in nx.strongly_connected_components(IMPORTS) if len(tangle) > 1] == []


def test_only_the_model_package_goes_behind_the_door():
    behind = [
        name
        for name, path in MODULES.items()
        if layer(name) != "model" and re.search(r"\b_internals\b|\._graph\b", path.read_text(encoding="utf-8"))
    ]
    assert behind == []
