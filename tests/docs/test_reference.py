"""The reference pages say what the plugin registers, takes and assumes."""

import ast
import re
from pathlib import Path

import pytest
import vapoursynth as vs

from tests.plugin.scalers import filter_names, options_of, refusal, signature_of
from tests.plugin.sources import at_depth, largest_difference, photo

PROJECT = Path(__file__).parents[2]
DOCS = PROJECT / "docs"
NUMBER = r"-?\d+(?:\.\d+)?"
# What an argument needs beside it to have an effect.
COMPANIONS = {
    ("Induce", "iterations"): {"mode": "iterative"},
}


def text_of(path):
    return path.read_text("utf-8").replace("−", "-")


def arguments_in(page):
    """Each argument's Default and Range cells. A row with no name continues the one above."""
    found = {}
    for table in re.findall(r"\| Argument \| Default \| Range .*\n.*\n((?:\|.*\n)+)", page):
        names = []
        for row in table.splitlines():
            first, default, values = (cell.strip() for cell in row.split("|")[1:4])
            names = re.findall(r"`(\w+)`", first) or names
            for name in names:
                cells = found.setdefault(name, {"default": default, "range": ""})
                cells["range"] = f"{cells['range']} {values}".strip()
    return found


PATHS = {text_of(path).split()[1]: path for path in DOCS.glob("filters/*.md")}
PAGES = {name: text_of(path) for name, path in PATHS.items()}
SHARED = arguments_in(text_of(DOCS / "formats.md"))


def documented(name):
    return SHARED | arguments_in(PAGES.get(name, ""))


def cases(column, pattern):
    """(filter, argument, match) wherever the cell in that column starts with the pattern."""
    return [
        pytest.param(name, argument, match, id=f"{name}-{argument}")
        for name in filter_names()
        for argument, cells in documented(name).items()
        if argument in signature_of(name) and (match := re.match(pattern, cells[column]))
    ]


def result_of(name, **arguments):
    # Floats show the smallest change. Clipping makes the two levels that antiring looks for.
    clip = at_depth(photo("444").std.Expr("x 120 - 8 * 120 + 40 max 200 min"), "single")
    if "tff" in signature_of(name):
        clip = clip.std.SetFieldBased(2)
    if "source" in signature_of(name):
        arguments["source"], clip = clip, clip.resize.Bilinear(80, 64)
    return getattr(vs.core.vsupscale, name)(clip, **arguments)


def assert_is_default(name, argument, value, **others):
    others |= COMPANIONS.get((name, argument), {})
    left_out = result_of(name, **others)
    assert largest_difference(result_of(name, **others, **{argument: value}), left_out) == 0


def assert_is_range(name, argument, lowest, highest, **others):
    said = refusal(name, **others, **{argument: 10**7})
    assert f"{argument} must be from {lowest} to {highest}," in said


def test_the_index_lists_every_function_page_and_example():
    index = text_of(DOCS / "filters.md")
    listed = dict(re.findall(r"^\| \[?`(\w+)`(?:\]\((.*?)\))?", index, re.MULTILINE))
    assert set(listed) == {function.name for function in vs.core.vsupscale.functions()}
    assert {name: DOCS / link for name, link in listed.items() if link} == PATHS
    assert sorted(PATHS) == filter_names()
    assert set(re.findall(r"examples/(\w+)", index)) == {p.stem for p in PROJECT.glob("ex*/*.vpy")}


@pytest.mark.parametrize("name", filter_names())
def test_a_page_has_the_arguments_of_its_filter_and_no_others(name):
    assert set(arguments_in(PAGES[name])) <= set(signature_of(name))
    assert set(signature_of(name)) <= {"clip", *documented(name)}


def test_each_shared_argument_exists():
    assert set(SHARED) <= set(signature_of("Upscale"))


@pytest.mark.parametrize("name", filter_names())
def test_the_call_that_heads_a_page_is_right(name):
    call = re.search(rf"core\.vsupscale\.{name}\((.*)\)", PAGES[name])[1]
    parts = [part.partition("=") for part in call.removesuffix(", ...").split(", ")]
    positional = [argument for argument, _, value in parts if not value]
    assert positional == list(signature_of(name))[: len(positional)]
    for argument, _, value in parts[len(positional) :]:
        assert_is_default(name, argument, ast.literal_eval(value))


@pytest.mark.parametrize(
    ("name", "argument", "match"), cases("default", rf'`?({NUMBER}|"\w+")`?(,|$)')
)
def test_a_documented_default_changes_nothing(name, argument, match):
    others = {"source_kernel": "bicubic"} if argument == "filter_param_b" else {}
    assert_is_default(name, argument, ast.literal_eval(match[1]), **others)


@pytest.mark.parametrize(
    ("name", "argument", "match"), cases("range", rf"({NUMBER}) to ({NUMBER})(,|$)")
)
def test_a_documented_range_is_the_one_enforced(name, argument, match):
    others = {"source_kernel": "bicubic"} if argument == "filter_param_b" else {}
    assert_is_range(name, argument, match[1], match[2], **others)


@pytest.mark.parametrize("kernel", ["bicubic", "Lanczos"])
def test_the_default_and_range_of_a_kernels_parameter(kernel):
    cells, chosen = SHARED["filter_param_a"], {"source_kernel": kernel.lower()}
    default = re.search(rf"({NUMBER}) for {kernel}", cells["default"])[1]
    assert_is_default("Upscale", "filter_param_a", float(default), **chosen)
    limits = re.search(rf"({NUMBER}) to ({NUMBER}) for {kernel}", cells["range"]).groups()
    assert_is_range("Upscale", "filter_param_a", *limits, **chosen)


@pytest.mark.parametrize(("name", "argument", "match"), cases("range", r'.*`".*'))
def test_documented_choices_are_those_taken(name, argument, match):
    listed = re.findall(r'"(.+?)"', f"{documented(name)[argument]['default']} {match[0]}")
    taken = options_of(name, argument)
    assert set(listed) <= set(taken)
    if "…" in match[0]:
        assert (listed[0], listed[-1]) == (taken[0], taken[-1])
    else:
        assert all(f'{argument}="{extra}"' in PAGES[name] for extra in set(taken) - set(listed))
