"""Upscale with neighbouring frames."""

from functools import partial

import numpy as np
import pytest
import vapoursynth as vs

from reference import upscale as reference
from tests.plugin.sources import at_depth, spliced
from tools.benchmark.contenders import PRESETS
from tools.benchmark.quality.disturbances import DISTURBANCES
from tools.benchmark.quality.events import EVENTS, event_pair
from tools.benchmark.quality.scores import luma_frames, psnr
from tools.benchmark.quality.steadiness import crawl, grain
from tools.clips import clip_from_frames, gray_clip, luma_of, planes_of
from tools.pictures import scoring_pictures
from tools.variants import in_variant, runnable_variants

each_preset = pytest.mark.parametrize("preset", PRESETS)
# The frame, the radius, the result's shape, and other arguments.
CASES = [
    (3, 2, (106, 182), {}),
    (0, 3, (106, 182), {"source_kernel": "bicubic", "noise": 0}),
    (5, 1, (159, 200), {"strength": 1.5, "noise": 3}),
]


def upscale(*positional, **named):
    return vs.core.vsupscale.Upscale(*positional, **named)


def frames():
    return event_pair("occlusion").frames[:, :53, :91]


def panning(format, step=(1, 3), **props):
    """Seven frames of a photograph."""
    photo = next(picture for picture in scoring_pictures() if picture.name == "coffee").pixels
    parts = (photo[100 + step[0] * n :, 200 + step[1] * n :][:96, :128] for n in range(7))
    clip = clip_from_frames([list(part.transpose(2, 0, 1)) for part in parts], vs.RGB24)
    matrix = {} if format == vs.RGB24 else {"matrix_s": "709"}
    return clip.resize.Bicubic(format=format, **matrix).std.SetFrameProps(**props)


def all_cases():
    return [
        luma_of(upscale(gray_clip(frames()), *shape[::-1], preset=preset, radius=r, **others), n)
        for preset in PRESETS
        for n, r, shape, others in CASES
    ]


@pytest.fixture(scope="module")
def expected():
    planes = frames().astype(float)
    return [
        reference.upscale(
            planes[n],
            shape,
            preset,
            neighbours={k - n: plane for k, plane in enumerate(planes) if 0 < abs(k - n) <= radius},
            **others,
        ).clip(0, 255)
        for preset in PRESETS
        for n, radius, shape, others in CASES
    ]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference(variant, expected):
    for result, wanted in zip(in_variant(variant, all_cases), expected, strict=True):
        assert abs(result - wanted).max() < 1.5 and abs(result - wanted).mean() < 0.26


@pytest.mark.parametrize("preset", ["balanced", "best"])
def test_subsampled_chroma_agrees_with_the_reference(preset):
    clip = panning(vs.YUV420P8, _ChromaLocation=vs.CHROMA_CENTER)
    before, (luma, u, _), after = ([p * 1.0 for p in planes_of(clip, n)] for n in range(3))
    wanted = reference.doubled_chroma(u, luma, preset, {-1: before, 1: after})
    assert abs(planes_of(upscale(clip, preset=preset, radius=1), 1)[1] - wanted).max() < 1


@pytest.mark.parametrize("radius", [None, 0, 1, 2, 3])
@pytest.mark.parametrize("n", [0, 3, 6])
def test_only_frames_within_the_radius_are_asked_for(radius, n):
    asked = set()
    source = gray_clip(frames())
    watched = source.std.ModifyFrame(source, lambda n, f: asked.add(n) or f)
    upscale(watched, radius=radius).get_frame(n)
    assert asked == {k for k in range(7) if abs(k - n) <= (radius or 0)}


@each_preset
def test_a_piece_equals_the_whole_in_any_order(preset):
    clip = at_depth(panning(vs.YUV420P8), "single")
    whole = upscale(clip, preset=preset, radius=2)
    requests = {n: whole.get_frame_async(n) for n in (5, 0, 3, 6, 1, 4, 2)}
    for n, request in requests.items():
        first = max(0, n - 2)
        piece = upscale(clip[first : n + 3], preset=preset, radius=2)
        for plane, theirs in zip(planes_of(piece, n - first), request.result(), strict=True):
            assert np.array_equal(plane, theirs)


@pytest.mark.parametrize(
    "unlike",
    [
        lambda clip: clip.std.Crop(right=2),
        lambda clip: at_depth(clip, 10),
        lambda clip: clip.std.SetFieldBased(2),
        lambda clip: clip.std.SetFrameProps(_Field=1),
        lambda clip: clip.std.SetFrameProps(_FieldBased=7),
    ],
    ids=["size", "format", "interlaced", "field", "bad property"],
)
def test_a_neighbour_that_is_unlike_is_left_out(unlike):
    clip = panning(vs.GRAY8)
    scale = partial(upscale, width=256, height=192, radius=1)
    both = scale(spliced([unlike(clip[0]), clip[1], unlike(clip[2])]))
    assert np.array_equal(luma_of(both, 1), luma_of(upscale(clip), 1))
    one = scale(spliced([unlike(clip[0]), clip[1:]]))
    assert np.array_equal(luma_of(one, 1), luma_of(scale(clip[1:])))


def gain(truth, source, **arguments):
    """Of radius 2 over radius 0, in dB, for each plane."""
    alone, helped = (
        planes_of(upscale(source, truth.width, truth.height, radius=radius, **arguments), 3)
        for radius in (0, 2)
    )
    return [
        psnr(b, t) - psnr(a, t) for a, b, t in zip(alone, helped, planes_of(truth, 3), strict=True)
    ]


@each_preset
@pytest.mark.parametrize("format", [vs.GRAY8, vs.RGB24, vs.YUV420P8])
@pytest.mark.parametrize("size", [(64, 48), (42, 32), (86, 64)])
def test_a_pan_gains_in_every_format_and_at_every_ratio(preset, format, size):
    truth = panning(format)
    gains = gain(truth, truth.resize.Bicubic(*size), preset=preset)
    assert min(gains[: 3 if format == vs.RGB24 else 1]) > 0.15
    assert np.mean(gains[-2:]) > -0.1


def test_a_crop_gains_too():
    truth = panning(vs.GRAY8)
    window = {"src_left": 20, "src_top": 12, "src_width": 30, "src_height": 20}
    assert gain(truth.std.CropAbs(60, 40, 40, 24), truth.resize.Bicubic(64, 48), **window)[0] > 0.3


@pytest.mark.parametrize("tff", [True, False])
def test_woven_fields_are_treated_as_separated_ones(tff):
    woven = panning(vs.YUV420P8, _FieldBased=1 + tff)
    result = upscale(woven, radius=3).std.SeparateFields()
    separated = upscale(woven.std.SeparateFields(), radius=3)
    for n in (0, 1, 6, 7, 13):
        assert all(map(np.array_equal, planes_of(result, n), planes_of(separated, n)))


@pytest.mark.parametrize(("step", "least"), [((0, 0), -0.05), ((1, 3), 0.15)])
def test_interlaced_video_gains_where_it_moves(step, least):
    def woven(clip):
        return clip.std.SeparateFields(True).std.SelectEvery(4, [0, 3]).std.DoubleWeave(True)[::2]

    truth = panning(vs.GRAY8, step)[:6]
    source = woven(truth.resize.Bicubic(64, 48))
    alone, helped = (luma_of(upscale(source, radius=radius), 1) for radius in (0, 2))
    wanted = luma_of(woven(truth), 1)
    assert psnr(helped, wanted) > psnr(alone, wanted) + least


@each_preset
@pytest.mark.parametrize("event", EVENTS)
def test_nothing_shows_through(preset, event):
    pair = event_pair(event)
    alone, helped = (pair.enlarged(partial(PRESETS[preset], radius=r)) * 1.0 for r in (0, 2))
    assert psnr(helped, pair.truth) > psnr(alone, pair.truth) - 0.1
    inside = np.s_[8:-8, 8:-8]
    for time in (-2, -1, 1, 2):
        # What the neighbour has and this frame has not, once the camera's pan is undone.
        ghost = (np.roll(EVENTS[event](time), (time, 3 * time), (0, 1)) - pair.truth)[inside]
        assert abs((ghost * (helped - alone)[inside]).sum()) <= 0.02 * (ghost**2).sum() + 1000


@each_preset
def test_a_still_scene_is_left_as_it_is(preset):
    still = gray_clip(frames()[3]) * 5
    alone, helped = (luma_of(upscale(still, preset=preset, radius=r), 2) for r in (0, 2))
    assert np.array_equal(alone, helped)


@each_preset
@pytest.mark.parametrize("disturbance", DISTURBANCES)
def test_a_still_repeating_pattern_gets_no_false_stripes(preset, disturbance):
    y, x = np.indices((192, 192))
    stripes = np.rint(120 + 40 * np.sin(2 * np.pi * (x + 0.03 * y) / 4.2))
    truths = np.rint(DISTURBANCES[disturbance](np.array([stripes] * 5))).astype(np.uint8)
    source = gray_clip(truths).resize.Bicubic(96, 96)
    alone, helped = (luma_of(upscale(source, preset=preset, radius=r), 2) for r in (0, 2))
    assert psnr(helped, truths[2]) > psnr(alone, truths[2]) - 0.2


@each_preset
def test_no_block_grid_shows(preset):
    pair = event_pair("pan")
    alone, helped = (pair.enlarged(partial(PRESETS[preset], radius=r)) for r in (0, 2))
    for change in (helped * 1.0 - alone, helped.T * 1.0 - alone.T):
        steps = abs(np.diff(change))
        beside = (steps[:, 29:-3:32] + steps[:, 33::32]) / 2
        assert steps[:, 31::32].mean() < 1.25 * beside.mean()


@each_preset
def test_grain_stays_and_edges_crawl_no_more(preset):
    helped = partial(PRESETS[preset], radius=2)
    assert 0.85 < grain(helped) < 1.15
    stills = ("cel-100",)
    assert crawl(helped, stills)["cel-100"] <= crawl(PRESETS[preset], stills)["cel-100"]


@each_preset
def test_a_flat_frame_stays_flat_whatever_is_beside_it(preset):
    planes = frames() / 255
    planes[3], planes[4], planes[5, ::3] = 0.5, 0.51, 3e38
    assert (luma_of(upscale(gray_clip(planes), preset=preset, radius=2), 3) == 0.5).all()


@each_preset
def test_no_strength_takes_nothing_from_the_neighbours(preset):
    alone, helped = (
        luma_frames(upscale(gray_clip(frames()), preset=preset, strength=0, radius=radius))
        for radius in (0, 2)
    )
    assert np.array_equal(alone, helped)


@each_preset
def test_a_trusted_source_comes_back_on_reduction(preset):
    source = at_depth(panning(vs.YUV420P8), "single")
    told = {"source_kernel": "spline36", "noise": 0, "antiring": 0}
    reduced = upscale(source, preset=preset, radius=2, **told).resize.Spline36(128, 96)
    for back, plane in zip(planes_of(reduced, 3), planes_of(source, 3), strict=True):
        assert 255 * abs(back - plane).max() < 0.05


@each_preset
def test_moving_pictures_give_one_result_at_every_depth(preset):
    clip = panning(vs.GRAY8)
    results = [
        luma_of(upscale(at_depth(clip, depth), format=vs.GRAYS, preset=preset, radius=2), 3)
        for depth in (8, 16, "single")
    ]
    assert 255 * np.ptp(results, axis=0).max() < 0.1
