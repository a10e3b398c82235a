"""Induce's results: against NumPy, and against core.resize's reductions."""

from itertools import product

import numpy as np
import pytest
import vapoursynth as vs

from reference import induce as reference
from tools.clips import clip_from_planes, gray_clip, luma_of, planes_of
from tools.variants import in_variant, runnable_variants

EXACT = 0.25 / 255
CUT_SHORT = 0.5 / 255  # what the ends of the partner that are dropped can add up to
MODES = ["oblique", "orthogonal", "iterative"]
SCANS = [{}, {"_FieldBased": 2}, {"_Field": 0}, {"_Field": 1}]
SIZES = [(96, 72), (108, 81), (80, 60), (58, 44), (48, 90), (191, 36)]  # from 48x36
RESIZERS = [
    ("generic", "Bicubic", {"filter_param_a": 0, "filter_param_b": 0.75}),
    ("bilinear", "Bilinear", {}),
    ("bicubic", "Bicubic", {}),
    ("bicubic", "Bicubic", {"filter_param_a": 1 / 3, "filter_param_b": 1 / 3}),
    ("bicubic", "Bicubic", {"filter_param_a": 1, "filter_param_b": 0}),
    ("spline16", "Spline16", {}),
    ("spline36", "Spline36", {}),
    ("spline64", "Spline64", {}),
    ("lanczos", "Lanczos", {}),
    ("lanczos", "Lanczos", {"filter_param_a": 4}),
]


def speckle(width, height, format=vs.GRAYS, **props):
    """Black and white at random: the hardest picture to be consistent with."""
    random = np.random.default_rng([width, height])
    blank = vs.core.std.BlankClip(width=width, height=height, format=format)
    planes = [random.integers(0, 2, p.shape).astype(np.float32) for p in planes_of(blank)]
    return clip_from_planes(planes, format, **props)


def induce(clip, source, **arguments):
    arguments = {"source_kernel": "bicubic", "noise": 0} | arguments
    return vs.core.vsupscale.Induce(clip, source, **arguments)


def distance(a, b):
    pairs = zip(planes_of(a), planes_of(b), strict=True)
    return max(abs(x.astype(float) - y).max() for x, y in pairs)


@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize(("kernel", "resizer", "parameters"), RESIZERS)
def test_core_resize_gives_the_source_back(mode, kernel, resizer, parameters):
    source = speckle(48, 36)
    for size in SIZES:
        for clip in speckle(*size), speckle(*size).std.BlankClip():
            result = induce(clip, source, mode=mode, source_kernel=kernel, **parameters)
            back = getattr(result.resize, resizer)(48, 36, **parameters)
            assert distance(back, source) < EXACT, size


def reference_errors():
    cases = [(kernel, size) for kernel in ("box", "bicubic") for size in SIZES]
    cases += [("cdf97", size) for size in [(96, 72), (192, 288), (48, 72)]]
    source = speckle(48, 36)
    small = 255.0 * luma_of(source)
    for kernel, size in cases:
        clip = speckle(*size)
        for mode in MODES[:2]:
            result = 255.0 * luma_of(induce(clip, source, mode=mode, source_kernel=kernel))
            expected = reference.induce(255.0 * luma_of(clip), small, kernel, mode)
            back = reference.reduced(result, small.shape, kernel)
            yield abs(result - expected).max() / 255, abs(back - small).max() / 255


def worst_reference_errors():
    return np.max(list(reference_errors()), axis=0)


@pytest.mark.parametrize("variant", runnable_variants())
def test_agrees_with_numpy(variant):
    from_reference, from_source = in_variant(variant, worst_reference_errors)
    assert from_reference < CUT_SHORT
    assert from_source < EXACT


@pytest.mark.parametrize("mode", MODES)
def test_noise_spares_small_differences_and_not_large_ones(mode):
    random = np.random.default_rng(0)
    source = 100 + random.normal(0, 1, (36, 48))
    source[10:20, 10:20] += 30
    clip = np.full((72, 96), 100.0)
    result = 255 * luma_of(
        induce(gray_clip(clip / 255), gray_clip(source / 255), mode=mode, noise=3)
    )
    form = "oblique" if mode == "oblique" else "orthogonal"
    assert abs(result - reference.induce(clip, source, "bicubic", form, 3)).max() < 0.6
    assert result[50:].std() < 0.25
    assert result[24:36, 24:36].mean() == pytest.approx(130, abs=1)


def test_chosen_noise_follows_the_source():
    grain = np.random.default_rng(0).normal(0, 3, (64, 64))
    source, clip = gray_clip(0.5 + grain / 255), gray_clip(np.full((128, 128), 0.5))
    chosen = luma_of(vs.core.vsupscale.Induce(clip, source)).std()
    assert 0 < chosen < 0.8 * luma_of(vs.core.vsupscale.Induce(clip, source, noise=0)).std()


@pytest.mark.parametrize("size", SIZES[:3])
@pytest.mark.parametrize("mode", MODES[:2])
def test_inducing_twice_changes_nothing_more(mode, size):
    source = speckle(48, 36)
    once = induce(speckle(*size), source, mode=mode)
    assert distance(induce(once, source, mode=mode), once) < EXACT


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"source_kernel": "box"},
        {"source_kernel": "cdf97"},
        {"source_kernel": "lanczos", "src_left": 0.5, "src_top": -0.3, "src_width": 43},
        {"filter_param_b": 1.2},
    ],
)
def test_iterations_converge_to_the_orthogonal_form(arguments):
    source, clip = speckle(48, 36), speckle(96, 72)
    goal = induce(clip, source, mode="orthogonal", **arguments)
    errors = [
        distance(induce(clip, source, mode="iterative", iterations=count, **arguments), goal)
        for count in (1, 10, 200)
    ]
    assert errors[1] < errors[0] / 2 or errors[0] < EXACT
    assert errors[2] < CUT_SHORT


@pytest.mark.parametrize("kernel", ["bicubic", "cdf97"])
def test_a_black_clip_gives_the_linear_enlargement(kernel):
    source = speckle(48, 36)
    down, across = (reference.partner(n, 4 * n, kernel, "oblique") for n in (36, 48))
    result = induce(source.std.BlankClip(192, 144), source, source_kernel=kernel)
    assert abs(luma_of(result) - down @ luma_of(source) @ across.T).max() < EXACT


def test_the_wavelet_grid_is_cosited():
    source = gray_clip(np.tile(np.arange(32.0), (4, 1)))
    result = luma_of(induce(source.std.BlankClip(128, 4), source, source_kernel="cdf97"))
    assert abs(result[0, 16:-16] - np.arange(16, 112) / 4).max() < 1e-4


@pytest.mark.parametrize("siting", range(6))
@pytest.mark.parametrize(
    ("subsampling", "scan"),
    [*product([(1, 1), (2, 0), (0, 1)], SCANS), ((2, 2), {})],  # core.resize has no 4:1:0 fields
)
def test_chroma_and_fields_reduce_to_the_source(subsampling, siting, scan):
    format = vs.core.query_video_format(vs.YUV, vs.FLOAT, 32, *subsampling)
    source = speckle(48, 48, format, _ChromaLocation=siting, **scan)
    for size, clip_siting in ((108, 80), siting), ((96, 96), 5 - siting):
        clip = speckle(*size, format, _ChromaLocation=clip_siting, **scan)
        for mode in MODES[:2]:
            result = induce(clip, source, mode=mode)
            assert distance(result.resize.Bicubic(48, 48, chromaloc=siting), source) < EXACT


def test_rgb_reduces_to_the_source():
    source = speckle(48, 36, vs.RGBS)
    assert distance(induce(speckle(80, 60, vs.RGBS), source).resize.Bicubic(48, 36), source) < EXACT


@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize(
    ("left", "top", "width", "height"),
    [(0.25, -0.25, 48, 36), (0.5, 0.5, 48, 36), (7.3, 5.9, 30.2, 20), (-20, 20, 50, 40)],
)
def test_a_window_constrains_the_samples_inside_it(mode, left, top, width, height):
    source = speckle(48, 36)
    window = {"src_left": left, "src_top": top, "src_width": width, "src_height": height}
    result = induce(speckle(96, 72), source, mode=mode, **window)
    xs = [x for x in range(48) if left <= x + 0.5 <= left + width]
    ys = [y for y in range(36) if top <= y + 0.5 <= top + height]
    back = result.resize.Bicubic(
        len(xs),
        len(ys),
        src_left=(xs[0] - left) * 96 / width,
        src_top=(ys[0] - top) * 72 / height,
        src_width=len(xs) * 96 / width,
        src_height=len(ys) * 72 / height,
    )
    assert abs(luma_of(back) - luma_of(source)[np.ix_(ys, xs)]).max() < EXACT


@pytest.mark.parametrize("mode", MODES)
def test_what_lies_far_past_the_border_is_left_alone(mode):
    source, clip = speckle(48, 36), speckle(96, 72)
    for window in {"src_left": 48}, {"src_top": -999}, {"src_left": 0.6, "src_width": 0.8}:
        assert distance(induce(clip, source, mode=mode, **window), clip) == 0
    changed = abs(luma_of(induce(clip, source, mode=mode, src_left=-30)) - luma_of(clip))
    assert changed[:, :44].max() < 1e-6 < changed[:, 60:].mean()


def test_the_same_size_gives_the_source():
    source = speckle(48, 36)
    assert distance(induce(source.std.Invert(), source), source) < 1e-6


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("width", [704, 706, 725, 780])
def test_near_a_ratio_of_one_tone_is_restored_and_grain_not_blown_up(mode, width):
    grain = np.random.default_rng(0).normal(0, 0.01, (8, 704))
    source = gray_clip(0.5 + grain)
    result = luma_of(
        induce(source.std.BlankClip(width, 8, color=0.49), source, mode=mode, src_left=0.4)
    )
    assert result.mean() == pytest.approx(0.5, abs=0.001)
    assert result.std() < 0.02


@pytest.mark.parametrize("clip_format", [vs.YUV420P8, vs.YUV420P10, vs.YUV420PH, vs.YUV420PS])
@pytest.mark.parametrize("clip_range", ["limited", "full"])
@pytest.mark.parametrize("source_format", [vs.YUV420P8, vs.YUV420P16, vs.YUV420PS])
def test_depths_and_ranges_may_differ(source_format, clip_range, clip_format):
    def soft(width, height):
        clip = speckle(width, height, vs.YUV420PS).std.Expr(["x 0.1 * 0.4 +", "x 0.1 * 0.2 -"])
        return clip.resize.Point(format=vs.YUV420P8, range_s="limited")

    source = soft(48, 36).resize.Point(format=source_format)
    clip = soft(96, 72).resize.Point(format=clip_format, range_s=clip_range)
    result = induce(clip, source)
    assert result.format.id == clip_format
    floats = [each.resize.Point(format=vs.YUV420PS) for each in (clip, source, result)]
    rounding = {vs.YUV420P8: 0.51 / 219, vs.YUV420P10: 0.13 / 219, vs.YUV420PH: 3e-4}
    assert distance(floats[2], induce(*floats[:2])) < rounding.get(clip_format, 1e-5)
