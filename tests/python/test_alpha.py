"""Transparent edges are crisp, and take nothing from the colour that is hidden."""

import numpy as np
import pytest
from PIL import Image

from vsupscale import upscale_array
from vsupscale._methods import FILTER_NAMES


def disc(size):
    y, x = (np.mgrid[:192, :192] + 0.5) / 192 - 0.5
    fine = Image.fromarray((255 * (np.hypot(x, y) < 0.3)).astype(np.uint8))
    return np.asarray(fine.reduce(192 // size))


def cut_out(shown, hidden, alpha):
    return np.dstack([np.where(alpha[..., None] > 0, shown, hidden), alpha]).astype(np.uint8)


@pytest.mark.parametrize("method", FILTER_NAMES)
@pytest.mark.parametrize("colour", [(255, 255, 255), (230, 20, 40)])
def test_a_flat_shape_keeps_its_colour_to_the_edge(method, colour):
    result = upscale_array(cut_out(colour, (0, 255, 0), disc(24)), factor=3, method=method)
    assert np.abs(result[result[..., 3] > 0, :3] - np.array(colour)).max() <= 1


def test_the_hidden_colour_changes_nothing(photo):
    results = [upscale_array(cut_out(photo[:48, :48], hidden, disc(48))) for hidden in (0, 255)]
    assert np.array_equal(*results)


def test_the_outline_is_as_crisp_as_a_picture_and_leaves_no_haze():
    alpha = upscale_array(cut_out((255, 255, 255), 0, disc(24)), factor=4)[..., 3]
    lanczos = np.asarray(Image.fromarray(disc(24)).resize((96, 96), Image.Resampling.LANCZOS))
    in_floats = upscale_array(disc(24) / np.float32(255), factor=4)  # as the alpha is enlarged
    ours, as_picture, plain = (
        np.abs(each - disc(96).astype(int)).mean()
        for each in (alpha, np.rint(255 * in_floats.clip(0, 1)), lanczos)
    )
    assert ours <= as_picture < 0.8 * plain
    assert not alpha[:10].any()
    assert (alpha[34:62, 34:62] == 255).all()


def test_a_faint_shadow_does_not_darken_the_edge_beside_it():
    image = np.zeros((16, 16, 4), np.uint8)
    image[:, :8], image[:, 8:, 3] = 255, 26
    result = upscale_array(image, factor=4) / 255
    on_white = 1 - (1 - result[..., 0]) * result[..., 3]
    assert on_white.min() > 1 - 26 / 255 - 0.04


def test_opaque_alpha_changes_nothing(photo):
    result = upscale_array(np.dstack([photo, np.full(photo.shape[:2], 255, np.uint8)]))
    assert np.array_equal(result[..., :3], upscale_array(photo))
    assert (result[..., 3] == 255).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (3, 2)])
def test_tiny_and_clear_images(shape):
    assert not upscale_array(np.zeros((*shape, 4), np.uint8)).any()
