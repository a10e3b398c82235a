"""Python's released names. A signature may only gain arguments that have defaults."""

import inspect

import pytest

import vsupscale
from vsupscale import jetpack

SIZE_AND_CHOICES = {
    "width": ("POSITIONAL_OR_KEYWORD", None),
    "height": ("POSITIONAL_OR_KEYWORD", None),
    "method": ("KEYWORD_ONLY", "upscale"),
    "device": ("KEYWORD_ONLY", "cpu"),
    "arguments": ("VAR_KEYWORD", inspect.Parameter.empty),
}


def test_the_public_names_are_the_released_ones():
    assert vsupscale.__all__ == ["upscale", "upscale_array"]
    assert jetpack.__all__ == ["Deinterlacer", "Upscaler"]


@pytest.mark.parametrize(("name", "first"), [("upscale", "clip"), ("upscale_array", "array")])
def test_each_argument_keeps_its_name_place_and_default(name, first):
    found = inspect.signature(getattr(vsupscale, name)).parameters
    assert list(found)[:3] == [first, "width", "height"]
    assert {n: (found[n].kind.name, found[n].default) for n in SIZE_AND_CHOICES} == SIZE_AND_CHOICES
    added = found.keys() - {first, *SIZE_AND_CHOICES}
    assert all(found[n].default is not inspect.Parameter.empty for n in added)


@pytest.mark.parametrize("word", ["upscale", "self_examples", "layered", "edge_stats", "siss"])
def test_each_method_keeps_its_word(gray_clip, word):
    assert vsupscale.upscale(gray_clip, method=word).width == 2 * gray_clip.width
    assert jetpack.Upscaler(method=word).scale(gray_clip, 256, 192).width == 256
