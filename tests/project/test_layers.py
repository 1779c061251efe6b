"""Each layer knows only those before it, directly or through any chain of imports."""

import ast
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ("solver", "sample_models", "explorer")
LAYERS = [
    "solver.support",
    "solver.model",
    "solver.formats",
    "solver.dual",
    "solver.primal",
    "solver.search",
    "solver.proof",
    "solver.problem",
    "solver.methods",
    "solver.run",
    "solver.questions",
    "solver",
    "sample_models",
    "explorer.runs",
    "explorer.drawing",
    "explorer.views",
    "explorer.storage",
    "explorer.experiments",
    "explorer.workbench",
    "explorer.hosts",
    "explorer.commands",
    "explorer",
]
WORKING_PARTS = LAYERS[LAYERS.index("solver.dual") : LAYERS.index("solver")]
# The first layer that may import each of these libraries.
FIRST_USER = {"plotly": "explorer.views", "streamlit": "explorer.hosts", "starlette": "explorer.hosts"}


def imports_of(path):
    """Every module or name that a file imports, at the top or inside a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def import_graph():
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, file in files.items():
        graph.add_node(module)
        for name in imports_of(file):
            ours = [each for each in (name, name.rpartition(".")[0]) if each in files]
            graph.add_edge(module, ours[0] if ours else name.partition(".")[0])
    return graph


GRAPH = import_graph()


def layer_of(module):
    """None for a library."""
    return max((layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")), key=len, default=None)


def may_reach(layer, module):
    if module in ("tests", "pytoulbar2"):
        return False
    needed = layer_of(module) or FIRST_USER.get(module, LAYERS[0])
    return LAYERS.index(needed) <= LAYERS.index(layer)


@pytest.mark.parametrize("layer", LAYERS)
def test_no_chain_of_imports_leads_to_a_later_layer(layer):
    members = [module for module in GRAPH if layer_of(module) == layer]
    chains = nx.multi_source_dijkstra_path(GRAPH, members)
    assert [" -> ".join(chain) for module, chain in chains.items() if not may_reach(layer, module)] == []


def test_no_modules_import_each_other():
    cycles = [sorted(part) for part in nx.strongly_connected_components(GRAPH) if len(part) > 1]
    # The registry names the interface only in an annotation.
    assert cycles == [["solver.methods.interface", "solver.methods.options", "solver.methods.registry"]]


def test_the_solvers_working_parts_are_seen_only_through_inspection():
    outside = [(user, used) for user, used in GRAPH.edges if not user.startswith("solver")]
    assert any(used == "solver.inspection" for _, used in outside)
    assert [(user, used) for user, used in outside if layer_of(used) in WORKING_PARTS] == []


def test_the_solvers_top_level_holds_only_its_two_interfaces():
    assert sorted(file.name for file in (ROOT / "solver").glob("*.py")) == ["__init__.py", "api.py", "inspection.py"]


def test_solving_loads_no_drawing_library():
    code = (
        "import sys, solver; solver.solve(solver.Model.from_tables({(0, 1): [[1, 0], [0, 2]]}));"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT).stdout
    assert "numpy" in loaded.split()
    assert not {"explorer", "streamlit", "plotly", "tests", "pytoulbar2"} & set(loaded.split())
