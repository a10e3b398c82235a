"""The command line's imports go one way, even those inside functions."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from vsupscale import _cli

# Each may import those after it.
LAYERS = ["commands", "runners", "plan", "source", "options", "images", "ffmpeg", "media", "system"]
ROOT = Path(_cli.__file__).parent
FILES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for file in ROOT.rglob("*.py")
    if file != ROOT / "__init__.py"
}


def imported_names(module):
    for node in ast.walk(ast.parse(FILES[module].read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported_modules(module):
    prefix = f"{_cli.__name__}."
    ours = (name.removeprefix(prefix) for name in imported_names(module) if name.startswith(prefix))
    return {name if name in FILES else name.rpartition(".")[0] for name in ours}


def depth(module):
    return LAYERS.index(module.split(".")[0])


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_none_above_it(layer):
    modules = [module for module in FILES if depth(module) == depth(layer)]
    assert modules
    upwards = [(a, b) for a in modules for b in imported_modules(a) if depth(b) < depth(a)]
    assert not upwards


def test_no_modules_import_each_other():
    graph = {module: imported_modules(module) for module in FILES}
    assert set(TopologicalSorter(graph).static_order()) == FILES.keys()


def test_only_the_grammar_knows_argparse():
    users = [m for m in FILES if any(name.startswith("argparse") for name in imported_names(m))]
    assert all(user.startswith("commands.grammar") for user in users)
