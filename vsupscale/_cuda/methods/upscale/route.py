"""One plane's way from its source to its target: doublings, and then a fit to the size."""

from dataclasses import dataclass
from functools import partial

from vsupscale._cuda.core.operations import ONE, Real, Runner
from vsupscale._cuda.core.planes import Planes
from vsupscale._cuda.methods.upscale.correction import corrected
from vsupscale._cuda.methods.upscale.fusion import fusion_features
from vsupscale._cuda.methods.upscale.guidance import guidance_features
from vsupscale._cuda.methods.upscale.refinement import double
from vsupscale._cuda.nn.layers import Conditions
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import induce, mix, resample


@dataclass(frozen=True)
class Picture:
    source: Planes  # with its neighbours
    motion: Planes | None
    luma: Planes  # for guidance
    conditions: Conditions
    noise: Real
    first_calm: Real
    later_calm: Real


def _induced(
    run: Runner, induction: Plan | None, guess: Planes, picture: Picture, tolerance: Real = ONE
) -> Planes:
    if induction is None:
        return guess
    return induce(run, induction, guess, picture.source, tolerance * picture.noise)


def _first_doubling(run: Runner, route: Plan, picture: Picture) -> Planes:
    source, conditions, induction = picture.source, picture.conditions, route.get("first_induction")
    doubled = partial(double, run, route.steps[0], conditions, picture.first_calm)
    current = first = _induced(run, induction, doubled(source), picture)

    def corrected_by(table: list[Plan], features: Planes) -> Planes:
        return corrected(run, table, current, features, conditions, route.strength)

    if "detail" in route:
        current = corrected_by(route.detail, fusion_features(run, current, source))
    if "guidance" in route:
        features = guidance_features(run, route, current, source, picture.luma, doubled)
        current = corrected_by(route.guidance, features)
    if picture.motion:
        features = fusion_features(run, current, source, picture.motion, route.flat)
        current = corrected_by(route.fusion, features)
    return current if current is first else _induced(run, induction, current, picture)


def follow_route(run: Runner, route: Plan, picture: Picture) -> Planes:
    current = _first_doubling(run, route, picture)
    for step in route.steps[1:]:
        current = double(run, step, picture.conditions, picture.later_calm, current)
    if "fit" in route:
        current = resample(run, route.fit, current)
    if "plain" in route:
        plain = resample(run, route.plain, picture.source)
        current = run.each(mix, current.shape, plain, current, route.caution)
    return _induced(run, route.get("induction"), current, picture, route.tolerance)
