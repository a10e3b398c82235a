"""What `compare` enlarges: the source as `convert` would restore it, and the size that it gets."""

from bisect import bisect_right
from dataclasses import replace

import vapoursynth as vs

from vsupscale._cli.media.geometry import Rectangle, Size, size_multiples
from vsupscale._cli.options import CompareOptions
from vsupscale._cli.plan.chain import Chain
from vsupscale._cli.plan.denoising import denoised
from vsupscale._cli.plan.fields import Fields, plan_fields
from vsupscale._cli.plan.sizes import DEFAULT_FACTOR, output_shape
from vsupscale._cli.plan.steps import apply_steps
from vsupscale._cli.plan.upright import upright_chain
from vsupscale._cli.source.source import Source
from vsupscale._cli.source.survey import Survey, survey, wanted_scan
from vsupscale._cli.system.report import silently


class Preview:
    """Its clips have full chroma and no alpha, so that any scaler takes them to any size."""

    def __init__(self, source: Source, options: CompareOptions) -> None:
        self._source, self._options = source, options
        is_sized = options.cuts_bars or options.has_size
        self._found = survey(source, options) if is_sized else Survey(wanted_scan(source, options))
        self._fields, chain = self._restored(options)
        self.clip = self._clip_of(chain)
        self.is_interlaced = bool(chain.field_based)
        self.factor = options.factor or DEFAULT_FACTOR
        self.size = self.scaled(self.factor)
        if options.has_size:
            multiples = size_multiples(chain.pixel_format, self.is_interlaced)
            shape = output_shape(chain.shape, options, multiples)
            self.size = Size(shape.width, shape.height)

    def scaled(self, ratio: float) -> Size:
        rows, width, height = 1 + self.is_interlaced, self.clip.width, self.clip.height
        return Size(max(round(width * ratio), 1), max(round(height * ratio / rows), 1) * rows)

    def in_result(self, part: Rectangle) -> Rectangle:
        ratios = [1 if self._options.round_trip else self.factor] * 2
        if self._options.has_size:
            ratios = [self.size.width / self.clip.width, self.size.height / self.clip.height]
        left, top, width, height = (round(a * b) for a, b in zip(part, 2 * ratios, strict=True))
        return Rectangle(left, top, max(width, 1), max(height, 1))

    def with_preset(self, preset: str) -> vs.VideoNode:
        arguments = {**self._options.filter_arguments, "preset": preset}
        with silently():
            _, chain = self._restored(replace(self._options, filter_arguments=arguments))
        return self._clip_of(chain)

    def before(self, number: int) -> vs.VideoNode | None:
        """The stored frame that this one is restored from, if a whole job is to be shown."""
        if not (self._options.denoise or (self._fields.steps and self._options.has_size)):
            return None
        source, timing = self._source, self._fields.timing
        time = (timing.time_of(number) + timing.time_of(number + 1)) / 2
        stored = bisect_right(range(source.clip.num_frames), time, key=source.timing.time_of) - 1
        woven = Fields(vs.FIELD_PROGRESSIVE, True, source.timing)
        with silently():
            return self._clip_of(upright_chain(source, woven, self._options, self._found))[stored]

    def _restored(self, options: CompareOptions) -> tuple[Fields, Chain]:
        fields = plan_fields(self._source, options, self._found.scan)
        chain = upright_chain(self._source, fields, options, self._found)
        is_still = self._source.clip.num_frames == 1
        return fields, denoised(chain, chain.pixel_format.bits, options, is_still)

    def _clip_of(self, chain: Chain) -> vs.VideoNode:
        full = replace(chain.pixel_format.unsubsampled, alpha=False)
        opaque = vs.core.std.RemoveFrameProps(self._source.clip, "_Alpha")
        return apply_steps(chain.converted(full, chain.colour, "").steps, opaque)
