"""EdgeStats against its NumPy reference, and what the method is for."""

import numpy as np
import pytest
import vapoursynth as vs

from reference import edge_stats as reference
from reference.resample import resize
from tools.benchmark.contenders import KNOWN_SOURCE, METHODS, lanczos
from tools.benchmark.quality.pictures import mean_psnr, scoring_pairs
from tools.benchmark.quality.scores import psnr
from tools.clips import clip_from_planes, gray_clip, luma_of, planes_of
from tools.pictures import scoring_pictures
from tools.training.edge_stats import main as train
from tools.variants import in_variant, runnable_variants

edge_stats = METHODS["EdgeStats"]
CASES = [
    ((76, 90), "bicubic", 0, 5),
    ((76, 90), "generic", 0, 1),
    ((76, 90), "box", 0, 30),
    ((76, 90), "bicubic", 3, 5),
    ((57, 68), "bicubic", 0, 5),
    ((86, 101), "lanczos", 0, 5),
    ((152, 135), "bicubic", 0, 5),
    ((38, 90), "bicubic", 0, 5),
    ((160, 60), "bicubic", 0, 5),
]


def pixels_of(name):
    return next(p for p in scoring_pictures() if p.name == name).pixels.astype(float)


def photo(height=38, width=45):
    return resize(pixels_of("camera"), (256, 256), "bicubic")[60 : 60 + height, 95 : 95 + width]


def enlarged(plane, shape, **arguments):
    return 255.0 * luma_of(edge_stats(gray_clip(plane / 255), *shape[::-1], **arguments))


def coloured(shift):
    """Luma, and two chroma planes that are 2 ** shift times smaller."""
    red, green, blue = np.moveaxis(pixels_of("coffee")[200:236, 150:194], 2, 0)
    shape = (36 >> shift, 44 >> shift)
    return [green, *(resize(plane - green, shape, "bicubic") / 2 for plane in (red, blue))]


def native_results():
    grey = [
        enlarged(photo(), shape, source_kernel=kernel, noise=noise, iterations=iterations)
        for shape, kernel, noise, iterations in CASES
    ]
    colour = []
    for shift, format in enumerate([vs.YUV444PS, vs.YUV420PS]):
        clip = clip_from_planes([p / 255 for p in coloured(shift)], format, _ChromaLocation=1)
        colour.append([255.0 * p for p in planes_of(edge_stats(clip, 88, 108, **KNOWN_SOURCE))])
    return grey, colour


@pytest.mark.parametrize("variant", runnable_variants())
def test_agrees_with_numpy(variant):
    grey, colour = in_variant(variant, native_results)
    for result, case in zip(grey, CASES, strict=True):
        error = abs(result - reference.edge_stats(photo(), *case))
        # The plugin's partner filters are cut short, and more so with noise.
        assert error.max() < (1.5 if case[2] else 0.3), case
        assert error.mean() < (0.15 if case[2] else 0.02), case
    for shift, (large, *chroma) in enumerate(colour):
        luma, *sources = coloured(shift)
        for result, source in zip(chroma, sources, strict=True):
            expected = reference.guided_colour(source, result.shape, luma, large, "bicubic")
            assert abs(result - expected).max() < 0.02


def test_the_script_reproduces_the_tables(tmp_path):
    train(["--folder", str(tmp_path)])
    for name in "continuity", "guidance":
        learned = np.loadtxt(tmp_path / f"{name}.table")
        assert learned == pytest.approx(reference.read_table(name), rel=0.02, abs=1e-3)


@pytest.mark.parametrize("iterations", [1, 5, 100])
@pytest.mark.parametrize("shape", [(76, 90), (63, 75), (86, 101), (152, 180), (38, 135)])
def test_the_result_reduces_to_the_source(shape, iterations):
    result = enlarged(photo(), shape, iterations=iterations, **KNOWN_SOURCE)
    assert abs(resize(result, photo().shape, "bicubic") - photo()).max() < 0.05


def test_the_iterations_converge():
    first, fifth, late, last = (enlarged(photo(), (76, 90), iterations=n) for n in (1, 5, 40, 100))
    assert np.std(fifth - last) < np.std(first - last) / 3
    assert abs(late - last).max() < 0.25


@pytest.mark.parametrize("kind", ["photo", "art"])
def test_beats_induced_lanczos(kind):
    def induced(clip, width, height):
        return vs.core.vsupscale.Induce(lanczos(clip, width, height), clip, **KNOWN_SOURCE)

    pairs = scoring_pairs(2, kind)
    assert mean_psnr(edge_stats, pairs) > mean_psnr(induced, pairs) + 0.3


def test_no_direction_is_favoured():
    upright = enlarged(photo(), (76, 90), noise=1)
    assert abs(enlarged(photo().T, (90, 76), noise=1).T - upright).max() < 0.05
    assert abs(enlarged(photo()[::-1], (76, 90), noise=1)[::-1] - upright).max() < 0.05
    assert abs(255 - enlarged(255 - photo(), (76, 90), noise=1) - upright).max() < 0.05


@pytest.mark.parametrize("picture", [photo(), 200.0 * np.pad(np.eye(1), ((19, 18), (22, 22)))])
def test_a_tiny_change_in_the_source_makes_a_tiny_change(picture):
    nudged = picture + np.random.default_rng(0).uniform(-0.002, 0.002, picture.shape)
    assert abs(enlarged(nudged, (76, 90)) - enlarged(picture, (76, 90))).max() < 0.1


@pytest.mark.parametrize("factor", [2, 4])
@pytest.mark.parametrize("value", [np.nan, 3, 30, 1e3, 3e38])
def test_a_wild_sample_hardly_moves_the_solver_elsewhere(value, factor):
    picture, shape = photo(120, 160), (120 * factor, 160 * factor)
    for y, x in (0, 0), (12, 8):
        spoilt = picture.copy()
        spoilt[y, x] = 255 * value
        change = abs(enlarged(spoilt, shape, noise=0) - enlarged(picture, shape, noise=0))
        change[: (y + 33) * factor, : (x + 33) * factor] = 0
        assert change.max() < 0.5


def test_chroma_follows_the_edges_of_luma():
    y, x = np.indices((384, 384))
    disc = resize(1.0 * (np.hypot(x - 190, y - 180) < 120), (96, 96), "box")
    chroma = resize(disc, (48, 48), "box")

    def score(luma):
        planes = [resize(p, [n // 2 for n in p.shape], "bicubic") for p in (luma, chroma, chroma)]
        clip = clip_from_planes([p / 2 for p in planes], vs.YUV420PS, _ChromaLocation=1)
        return psnr(planes_of(edge_stats(clip, 96, 96, **KNOWN_SOURCE))[1], chroma / 2)

    assert score(disc) > score(0 * disc) + 1


@pytest.mark.parametrize("iterations", [0, 101])
def test_iterations_are_limited(iterations):
    with pytest.raises(vs.Error, match="EdgeStats: iterations must be from 1 to 100"):
        enlarged(photo(), (76, 90), iterations=iterations)
