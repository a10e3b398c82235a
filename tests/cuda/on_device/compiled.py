"""The kernels that the tests before these have run on the stand-in."""

import ast
from pathlib import Path

import pytest

from tools.stand_in_driver.assembly import PTXAS, assembled
from tools.stand_in_driver.runner import loaded
from vsupscale import _cuda

# Between them they have every intrinsic, and they take the most registers.
LARGEST = {"draw_band", "hidden_layer", "search_level", "find_matches"}


def test_every_operation_has_run():
    operations = {
        node.name
        for path in Path(_cuda.__file__).parent.rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.FunctionDef)
        and node.decorator_list
        and "out" in [argument.arg for argument in node.args.args]
    }
    assert operations == set(loaded.values()) > LARGEST


def test_only_the_motion_search_has_float64():
    with_doubles = {name for library, name in loaded.items() if ".f64" in library.get_asm_str()}
    assert with_doubles == {"search_level"}


@pytest.mark.skipif(not PTXAS, reason="ptxas is not on PATH")
@pytest.mark.parametrize("capability", [75, 86, 120])
def test_kernels_assemble_without_spills(capability):
    spills = {
        name: assembled(library, capability).spilled_bytes
        for library, name in loaded.items()
        if capability == 86 or name in LARGEST
    }
    assert spills == dict.fromkeys(spills.keys() | LARGEST, 0)
