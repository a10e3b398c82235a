"""Drawn formats, sizes and arguments for every filter. test_builds.py runs this."""

import faulthandler
import math
import re
from collections import Counter
from functools import cache

import numpy as np
import vapoursynth as vs
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from tests.plugin.failures import failures_of
from tests.plugin.scalers import RESTORERS, filters, is_scaler, options_of, refusal, signature_of
from tests.plugin.sources import FAMILIES, drawn, format_of, photo
from tools.clips import planes_of

SECONDS_FOR_A_HANG = 120
DEPTHS = st.sampled_from([8, 9, 10, 16, "half", "single"])
SIDES = st.integers(1, 6) | st.integers(1, 40)
RATIOS = st.sampled_from([2, 1, 1.5, 1.04, 4]) | st.floats(0.05, 4.5)
TAGS = st.fixed_dictionaries(
    {},
    optional={
        "_ChromaLocation": st.integers(0, 5),
        "_Range": st.integers(0, 1),
        "_SARNum": st.integers(0, 2**63 - 1),
        "_SARDen": st.integers(0, 2**63 - 1),
    },
)
SCANS = st.sampled_from([{}, {}, {"_FieldBased": 1}, {"_FieldBased": 2}, {"_Field": 0}])
WILD = {
    "int": st.sampled_from([0, -1, 2**31, -(2**63), 2**63 - 1]),
    "float": st.sampled_from([0.0, -1.0, 1e-300, 1e300, math.nan, math.inf, -math.inf]),
    "data": st.binary(max_size=8),
}


@cache
def values_for(name, argument, kind):
    """What the filter says that an argument takes, up to a size that is quick to run."""
    if kind.endswith("[]"):
        return st.lists(values_for(name, argument, kind[:-2]), min_size=1, max_size=3)
    if kind == "data":
        options = options_of(name, argument)
        return st.sampled_from(options) if options else WILD[kind]
    limits = re.search(r"from (\S+) to ([^\s,]+)", refusal(name, **{argument: 2**62}))
    lowest, highest = (float(limit) for limit in limits.groups()) if limits else (0, 8)
    if kind == "int":
        return st.integers(int(lowest), int(min(highest, lowest + 12)))
    near_zero = st.floats(max(lowest, -1), min(highest, max(lowest, 0) + 2))
    return near_zero | st.floats(lowest, highest)


def noise_clip(family, depth, width, height, tags, wild):
    format = format_of(family, depth)

    def noise(index, *shape):
        random = np.random.default_rng(index)
        if format.sample_type == vs.INTEGER:
            return random.integers(0, 256**format.bytes_per_sample if wild else 256, shape)
        extremes = [math.nan, math.inf, -65504, 1e-7, 0]
        return random.choice(extremes, shape) if wild else random.random(shape)

    return drawn(format, width, height, noise, **tags)


@st.composite
def cases(draw, name):
    """Plain data: the keyword arguments of noise_clip for each clip, and the filter's others."""
    signature = signature_of(name)
    family = draw(st.sampled_from(FAMILIES))
    format = format_of(family, 8)
    tags = draw(TAGS) | draw(SCANS)
    even_fields = "_FieldBased" in tags and name not in RESTORERS
    across, down = 1 << format.subsampling_w, (1 + even_fields) << format.subsampling_h

    def size(width, height):
        return {
            "width": math.ceil(width / across) * across,
            "height": math.ceil(height / down) * down,
        }

    source = {"family": family, "depth": draw(DEPTHS), "tags": tags, "wild": draw(st.booleans())}
    source |= size(draw(SIDES), draw(SIDES))
    arguments = {}
    shown = [source["width"], source["height"]]
    if "src_left" in signature and draw(st.booleans()):
        for axis, (start, extent) in enumerate([("left", "width"), ("top", "height")]):
            arguments[f"src_{start}"] = draw(st.floats(-2, 2) | st.floats(-100, 100))
            arguments[f"src_{extent}"] = shown[axis] = draw(st.floats(0.2, 1.5 * shown[axis]))
    across_ratio = draw(RATIOS)
    output = size(shown[0] * across_ratio, shown[1] * draw(st.just(across_ratio) | RATIOS))

    clips = (
        {"source": source, "clip": source | output} if "source" in signature else {"clip": source}
    )
    if is_scaler(name):
        arguments |= draw(st.sampled_from([output, output, {"factor": across_ratio}, {}]))
        arguments["format"] = format_of(family, draw(DEPTHS)).id
    own = [
        key
        for key, kind in signature.items()
        if kind.removesuffix("[]") in WILD
        and not re.fullmatch("width|height|format|factor|src_.*", key)
    ]
    for key in own:
        required = f"{key}:{signature[key]};" in getattr(vs.core.vsupscale, name).signature
        if required or draw(st.sampled_from([False, False, True])):
            arguments[key] = draw(values_for(name, key, signature[key]))
    if draw(st.sampled_from([False] * 9 + [True])):
        key = draw(st.sampled_from([key for key, kind in signature.items() if kind in WILD]))
        arguments[key] = draw(WILD[signature[key]])
    return clips, draw(st.booleans()), arguments


def run_case(name, clips, alpha, arguments):
    nodes = {key: noise_clip(**clip) for key, clip in clips.items()}
    if "radius" in arguments or name in RESTORERS:
        nodes["clip"] += nodes["clip"].std.FlipHorizontal() + nodes["clip"].std.FlipVertical()
    if alpha:
        mask = noise_clip(**clips["clip"] | {"family": "Gray"})
        nodes["clip"] = nodes["clip"].std.ClipToProp(mask * len(nodes["clip"]), "_Alpha")
    try:
        result = getattr(vs.core.vsupscale, name)(**nodes, **arguments)
        planes = planes_of(result, int(name in RESTORERS))
    except vs.Error as error:
        assert str(error).startswith(f"{name}: ") and "memory" not in str(error)
        return "refused"
    # New memory is full of NaNs here, so a read of any that was never written shows.
    assert clips["clip"]["wild"] or all(np.isfinite(plane).all() for plane in planes)
    return "rendered"


def fuzz(name, examples, last_case):
    """Counts the outcomes. `last_case` is a file, which is all that a crash leaves."""
    outcomes = Counter()

    @seed(0)
    @settings(
        max_examples=examples, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )
    @given(cases(name))
    def check(case):
        last_case.write_text(f"run_case({name!r}, *{case!r})")
        faulthandler.dump_traceback_later(SECONDS_FOR_A_HANG, exit=True)
        outcomes[run_case(name, *case)] += 1

    check()
    for make in filters():
        if make.name == name:
            last_case.write_text(f"failed allocations in {make}")
            failures_of(make, photo("420", 12, 12), most=30)
    faulthandler.cancel_dump_traceback_later()
    return outcomes
