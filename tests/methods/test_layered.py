"""Layered's detail layer, its halos and its own arguments."""

import numpy as np
import pytest
import skimage.data
import vapoursynth as vs

from tests.plugin.scalers import refusal
from tools.clips import gray_clip, luma_of


def at_four_times(levels, **arguments):
    return 255.0 * luma_of(
        vs.core.vsupscale.Layered(gray_clip(levels / 255), factor=4, **arguments)
    )


def test_the_detail_layer_is_on_and_grows_as_beta_falls():
    gravel = skimage.data.gravel()[:40, :40]
    off, default, published = (
        np.diff(at_four_times(gravel, **arguments), 2).std()
        for arguments in ({"beta": 1}, {}, {"beta": 0.8})
    )
    assert 1.1 * off < default < published / 1.1


@pytest.mark.parametrize("contrast", [20, 60, 180])
def test_an_edge_gets_no_halo_at_four_times(contrast):
    y, x = np.indices((256, 256)) - 125
    disc = (np.hypot(y, x) < 80).reshape(32, 8, 32, 8).mean((1, 3))
    source = 40 + contrast * disc

    def halo(large):
        return abs(large - 40 - contrast / 2).max() - contrast / 2

    assert halo(255 * luma_of(gray_clip(source / 255).resize.Lanczos(128, 128))) > 0.1 * contrast
    assert halo(at_four_times(source)) < 1
    assert halo(at_four_times(source, antiring=0)) > 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"window": 4}, "window must be odd, got 4"),
        ({"window": 17}, "window must be from 3 to 15, got 17"),
        ({"neighbours": 0}, "neighbours must be from 1 to 32, got 0"),
        ({"beta": 1.5}, "beta must be from 0.5 to 1, got 1.5"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    assert refusal("Layered", **arguments) == f"Layered: {message}"
