"""Bad calls fail at once, and bad frames are frame errors; both name the filter and the rule."""

import math

import pytest
import vapoursynth as vs

from tests.plugin.scalers import options_of, signature_of
from tests.plugin.sources import blank, spliced

# The clip's format, width and height; the arguments; the message.
BAD_CALLS = [
    ((), {"width": 1281, "height": 720}, "width must be even for YUV420P8, got 1281"),
    ((), {"height": 33}, "height must be even for YUV420P8, got 33"),
    ((vs.YUV411P8,), {"width": 34}, "width must be a multiple of 4 for YUV411P8, got 34"),
    ((vs.YUV410P8,), {"height": 34}, "height must be a multiple of 4 for YUV410P8, got 34"),
    ((), {"width": 0}, "width must be from 1 to 32768, got 0"),
    ((), {"height": -32}, "height must be from 1 to 32768, got -32"),
    ((), {"width": 32770}, "width must be from 1 to 32768, got 32770"),
    ((), {"width": 2**32 + 32}, "width must be from 1 to 32768, got 4294967328"),
    ((), {"factor": 0}, "factor must be above 0 and at most 256, got 0"),
    ((), {"factor": 257}, "factor must be above 0 and at most 256, got 257"),
    ((), {"factor": 2, "width": 32}, "factor can't be given together with width or height"),
    ((), {"factor": 2, "height": 32}, "factor can't be given together with width or height"),
    ((), {"width": 4098}, "width must be at most 256 times the clip's width of 16, got 4098"),
    (
        (),
        {"width": 16, "height": 130, "src_height": 0.5},
        "height must be at most 256 times the src_height of 0.5, got 130",
    ),
    (
        (vs.GRAY8, 20000),
        {},
        "width must be at most 32768, but the factor or proportions make it 40000",
    ),
    ((vs.GRAY8, 40000), {"width": 64}, "the clip's width must be at most 32768, got 40000"),
    ((), {"src_width": 0}, "src_width must be from 0.00390625 to 32768, got 0"),
    ((), {"src_top": -1e5}, "src_top must be from -32768 to 32768, got -100000"),
    (
        (),
        {"width": 2, "height": 2, "src_width": 32768, "src_height": 32768},
        "src_width must be at most 1024 for a clip whose width is 16, got 32768",
    ),
    (
        (vs.GRAY8, 16, 300),
        {"src_height": 1200.5},
        "src_height must be at most 1200 for a clip whose height is 300, got 1200.5",
    ),
    ((), {"format": -1}, "format must be a video format such as YUV420P10, got -1"),
    ((), {"format": 12345}, "format must be a video format such as YUV420P10, got 12345"),
    (
        (),
        {"format": vs.YUV444P8},
        "format may change only the depth and sample type, got YUV444P8 for a clip in YUV420P8",
    ),
    (
        (vs.GRAY32,),
        {},
        "clip must have integer samples of 8 to 16 bits, or float ones; got Gray32",
    ),
    (
        (vs.GRAY8,),
        {"format": vs.GRAY32},
        "format must have integer samples of 8 to 16 bits, or float ones; got Gray32",
    ),
    ((), {"noise": -1}, "noise must be from 0 to 255, got -1"),
    (
        (),
        {"source_kernel": "bicubic", "filter_param_a": 1e9},
        "filter_param_a must be from -1 to 1, got 1000000000",
    ),
    (
        (),
        {"source_kernel": "lanczos", "filter_param_a": 0},
        "filter_param_a must be from 1 to 16, got 0",
    ),
]
BAD_NUMBERS = {
    "int": [-(2**63), 2**63 - 1, 2**32 + 1, -7],
    "float": [math.nan, math.inf, -math.inf, 1e300, -1e300],
}


def message_of(action):
    with pytest.raises(vs.Error) as error:
        action()
    return str(error.value)


def bad_calls(scale):
    return [call for call in BAD_CALLS if scale.those_taken(**call[1]) == call[1]]


def test_bad_calls(scale):
    for clip, arguments, message in bad_calls(scale):
        with pytest.raises(vs.Error) as error:
            scale(blank(*clip), **arguments)
        assert str(error.value) == f"{scale.name}: {message}"


def test_every_number_has_limits(scale):
    for argument, kind in signature_of(scale.name).items():
        for value in BAD_NUMBERS.get(kind.removesuffix("[]"), []):
            with pytest.raises(vs.Error, match=f"^{scale.name}: {argument} must "):
                scale(blank(), **{argument: value})


@pytest.mark.parametrize("text", ["", "Fast", "box\0", "%s%n", "é" * 5000, b"\xff"], ids=len)
def test_unknown_names_are_refused(scale, text):
    for argument, kind in signature_of(scale.name).items():
        if kind.startswith("data"):
            with pytest.raises(vs.Error, match=f"^{scale.name}: {argument} must "):
                scale(blank(), **{argument: text})


def test_every_name_that_a_message_offers_works(scale):
    for argument, kind in signature_of(scale.name).items():
        for option in options_of(scale.name, argument) if kind == "data" else []:
            assert scale(blank(), **{argument: option}).get_frame(0).width == 32


@pytest.mark.parametrize("arguments", [{}, {"factor": 2}, {"width": 32}], ids=str)
def test_a_varying_size_needs_width_and_height(scale, arguments):
    assert message_of(lambda: scale(spliced([blank(), blank(width=8)]), **arguments)) == (
        f"{scale.name}: width and height must both be given for a clip whose size varies"
    )


def with_sound_as_alpha(clip):
    sound = vs.core.std.BlankAudio(sampletype=vs.FLOAT, bits=32).get_frame(0)
    return clip.std.SetFrameProps(_Alpha=sound)


def bad_frames():
    def tagged(key, value, highest):
        return (
            blank(**{key: value}),
            f"the frame property {key} must be from 0 to {highest}, got {value}",
        )

    return [
        (blank(_FieldBased=1), "height must be a multiple of 4 for interlaced YUV420P8, got 34"),
        (blank(vs.YUV411P8), "width must be a multiple of 4 for YUV411P8, got 302"),
        (blank(vs.GRAY8, 1), "width must be at most 256 times the clip's width of 1, got 302"),
        (
            blank(vs.GRAY8, 16, 1, _FieldBased=2),
            "the clip's height must be at least 2 for interlaced Gray8, got 1",
        ),
        (
            blank(vs.GRAY32),
            "clip must have integer samples of 8 to 16 bits, or float ones; got Gray32",
        ),
        (blank().std.ClipToProp(blank()), "the frame property _Alpha must be a Gray frame"),
        (with_sound_as_alpha(blank()), "the frame property _Alpha must be a Gray frame"),
        (
            blank(vs.GRAY8).std.ClipToProp(blank(vs.GRAY8, 1)),
            "in _Alpha, width must be at most 256 times the clip's width of 1, got 302",
        ),
        tagged("_ChromaLocation", 6, 5),
        tagged("_FieldBased", 3, 2),
        tagged("_FieldBased", -1, 2),
        tagged("_Field", 2**40, 1),
        tagged("_Range", 2, 1),
    ]


def test_a_bad_frame_is_an_error_for_that_frame_only(scale):
    for clip, message in bad_frames():
        result = scale(spliced([clip, blank(vs.GRAY8, 150)]), 302, 34)
        with pytest.raises(vs.Error) as error:
            result.get_frame(0)
        assert str(error.value) == f"{scale.name}: {message}"
        assert result.get_frame(1).width == 302


def test_an_interlaced_frame_needs_a_row_for_each_field(scale):
    result = scale(blank(vs.GRAY8, _FieldBased=1), 16, 1)
    assert message_of(lambda: result.get_frame(0)) == (
        f"{scale.name}: height must be at least 2 for interlaced Gray8, got 1"
    )


def test_an_error_in_the_source_passes_through(scale):
    def broken(n, f):
        raise ValueError("unreadable")

    result = scale(blank().std.ModifyFrame(blank(), broken), factor=1.335)
    assert "unreadable" in message_of(lambda: result.get_frame(0))
