"""`vsupscale compare`: one frame through several scalers, side by side."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import vapoursynth as vs
from PIL import Image

from vsupscale._arrays import frame_to_array
from vsupscale._cli.commands.sheet import busiest_part, draw_sheet
from vsupscale._cli.media.geometry import check_inside
from vsupscale._cli.options import CompareOptions
from vsupscale._cli.plan.preview import Preview
from vsupscale._cli.source.inputs import check_input_options, open_input, workspace
from vsupscale._cli.system.output_file import check_output, whole_file
from vsupscale._cli.system.report import Failure, say
from vsupscale._clips import upscale
from vsupscale._methods import DEFAULT_METHOD, filter_name, registered_presets

type Scaler = Callable[[vs.VideoNode, int, int], vs.VideoNode]

_PART_WIDTH, _PART_HEIGHT = 256, 192  # of the result, when no --crop is given
_SHOWN_RADIUS = 2


def run(options: CompareOptions) -> None:
    if options.output.suffix.lower() != ".png":
        raise Failure(f"the sheet is a PNG, so its name must end in .png, got {options.output}")
    if options.factor and options.factor <= 1:
        raise Failure(f"--factor must be above 1, got {options.factor:g}")
    check_output(options.output, options.input, options.overwrite)
    check_input_options(options)
    with workspace(options) as folder:
        sheet, labels = _sheet(Preview(open_input(options, folder), options), options)
    with whole_file(options.output, options.overwrite) as draft:
        sheet.save(draft, "PNG")
    say(f"wrote {options.output}: {'; '.join(labels)}")


def _sheet(preview: Preview, options: CompareOptions) -> tuple[Image.Image, list[str]]:
    clip, count = preview.clip, preview.clip.num_frames
    number = count // 2 if options.frame is None else options.frame
    if not 0 <= number < count:
        raise Failure(f"--frame must be from 0 to {count - 1}, got {number}")
    if options.part:
        check_inside(options.part, clip.width, clip.height)

    small, size, tiles = clip, preview.size, {}
    if options.round_trip:
        small = vs.core.resize.Bicubic(clip, *preview.scaled(1 / preview.factor))
        size = preview.scaled(1)
        tiles["Original"] = _to_image(clip[number])
    elif before := preview.before(number):
        tiles["Before"] = _to_image(vs.core.resize.Lanczos(before, *size))
    for label, (scaler, preset) in _scalers(options, preview.is_interlaced, count > 1).items():
        given = small if options.round_trip or not preset else preview.with_preset(preset)
        result = scaler(given, *size)[number]  # cut afterwards, so that it sees the neighbours
        if options.round_trip:
            label += f", {_psnr(result, clip[number]):.2f} dB"
            print(label)
        tiles[label] = _to_image(result)

    if options.part:
        part = preview.in_result(options.part)
    else:
        part = busiest_part(next(iter(tiles.values())), _PART_WIDTH, _PART_HEIGHT)
    caption = f"Frame {number}, {small.width}x{small.height} to {size[0]}x{size[1]}"
    if options.pad:
        caption += ", padded to {}x{}".format(*options.fit or ())
    if options.round_trip:
        measured = "RGB" if clip.format.color_family == vs.RGB else "luma"
        caption += f"; PSNR of the whole frame's {measured}"
    return draw_sheet(tiles, part, caption), [*tiles]


def _scalers(
    options: CompareOptions, interlaced: bool, is_video: bool
) -> dict[str, tuple[Scaler, str | None]]:
    """By label, each with its preset."""
    scalers: dict[str, tuple[Scaler, str | None]] = {"Lanczos": (vs.core.resize.Lanczos, None)}
    if hasattr(vs.core, "znedi3") and not interlaced:
        scalers["znedi3"] = _znedi3, None
    methods = options.methods or [filter_name(DEFAULT_METHOD)]
    for method, arguments in zip(methods, options.arguments_for(methods), strict=True):
        given = arguments.pop("preset", None)
        presets = [given]
        if presets == [None] and not options.methods:
            presets = [*registered_presets()]
        for preset in presets:
            label = f"{method} {preset}" if preset else method
            scalers[label] = partial(upscale, method=method, preset=preset, **arguments), preset
        if is_video and not options.methods and "radius" not in arguments:
            label = " ".join(filter(None, (method, given, f"radius={_SHOWN_RADIUS}")))
            scalers[label] = partial(upscale, preset=given, radius=_SHOWN_RADIUS, **arguments), None
    return scalers


def _znedi3(clip: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    shift = 0.0
    while clip.width < width or clip.height < height:
        for _ in range(2):
            clip = vs.core.std.Transpose(vs.core.znedi3.nnedi3(clip, field=0, dh=True))
        shift = 2 * shift + 0.5  # each doubling keeps the old samples on the odd rows
    return vs.core.resize.Spline36(clip, width, height, src_left=shift, src_top=shift)


def _psnr(result: vs.VideoNode, original: vs.VideoNode) -> float:
    layout = original.format
    planes = range(3 if layout.color_family == vs.RGB else 1)
    first, second = result.get_frame(0), original.get_frame(0)
    error = np.mean([(np.asarray(first[p], float) - np.asarray(second[p])) ** 2 for p in planes])
    peak = 1 if layout.sample_type == vs.FLOAT else (1 << layout.bits_per_sample) - 1
    return 10 * math.log10(peak**2 / error) if error else math.inf


def _to_image(clip: vs.VideoNode) -> Image.Image:
    rgb = vs.core.resize.Point(clip, format=vs.RGB24, range_s="full")
    return Image.fromarray(frame_to_array(rgb.get_frame(0)))
