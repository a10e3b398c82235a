"""What the networks that correct a doubling see, as fusion.pyx and guidance.pyx have it."""

from dataclasses import dataclass

import numpy as np

from vsupscale._cuda.convolution import run_layers
from vsupscale._cuda.doubling import double
from vsupscale._cuda.evidence import EVIDENCE, FOUR, JUDGEMENTS, PHASES, TWO, as_seen, evidence_of
from vsupscale._cuda.operations import (
    ONE,
    ZERO,
    Array,
    Conditions,
    Real,
    Runner,
    binomial,
    compilable,
    nearest,
)
from vsupscale._cuda.plans import Picture, Plan
from vsupscale._cuda.resample import resample

DETAIL_UNIT, CHANGE_UNIT, HALF_LIVELY, UNSURE = map(np.float32, (12, 3, 9 * 0.1, 2))
OWN_INPUTS, GUIDED_INPUTS = PHASES + 1, 2 * PHASES + 1


@dataclass(frozen=True)
class Sight:
    doubled: Array
    inputs: Array
    lively: Array


@compilable
def find_bends(y: int, x: int, out: Array, plane: Array) -> None:
    level = ZERO
    for v in range(-1, 2):
        for u in range(-1, 2):
            level += binomial(v) * binomial(u) * nearest(plane, y + v, x + u)
    out[y, x] = plane[y, x] - level


@compilable
def nearby_product(a: Array, b: Array, y: int, x: int) -> Real:
    total = ZERO
    for v in range(-1, 2):
        for u in range(-1, 2):
            total += nearest(a, y + v, x + u) * nearest(b, y + v, x + u)
    return total


@compilable
def liveliness(y: int, x: int, out: Array, bends: Array) -> None:
    energy = nearby_product(bends, bends, y, x)
    out[y, x] = energy / (energy + HALF_LIVELY)


@compilable
def where_trusted(y: int, x: int, out: Array, lively: Array, inputs: Array) -> None:
    out[y, x] = lively[y, x] * min(TWO * inputs[OWN_INPUTS + EVIDENCE - 1, y, x], ONE)


@compilable
def phase_of(doubled: Array, phase: int, y: int, x: int) -> Real:
    return doubled[2 * y + (phase >> 1), 2 * x + (phase & 1)]


@compilable
def write_detail(y: int, x: int, out: Array, own: tuple[Array, ...]) -> None:
    doubled, source, bends = own
    for phase in range(PHASES):
        out[phase, y, x] = (
            phase_of(doubled, phase, y, x) - source[y, x] + bends[y, x]
        ) / DETAIL_UNIT


@compilable
def own_inputs(y: int, x: int, out: Array, own: tuple[Array, ...], seen: Array) -> None:
    write_detail(y, x, out, own)
    out[PHASES, y, x] = (own[1][y, x] - seen[2 * y, 2 * x]) / CHANGE_UNIT


@compilable
def fusion_inputs(
    y: int, x: int, out: Array, own: tuple[Array, ...], seen: Array, evidence: Array
) -> None:
    own_inputs(y, x, out, own, seen)
    for judgement in range(len(JUDGEMENTS)):
        first = judgement * (PHASES + 1)
        trust = evidence[first + PHASES, y, x]
        out[OWN_INPUTS + first + PHASES, y, x] = trust / (ONE + trust)
        for i in range(first, first + PHASES):
            out[OWN_INPUTS + i, y, x] = FOUR / CHANGE_UNIT * evidence[i, y, x] / (ONE + trust)


@compilable
def guided_inputs(
    y: int, x: int, out: Array, own: tuple[Array, ...], luma: tuple[Array, ...]
) -> None:
    write_detail(y, x, out, own)
    bends, (fine, doubled, luma_bends) = own[2], luma
    shared = nearby_product(bends, luma_bends, y, x)
    slope = shared / (nearby_product(luma_bends, luma_bends, y, x) + UNSURE)
    for phase in range(PHASES):
        lost = phase_of(fine, phase, y, x) - phase_of(doubled, phase, y, x)
        out[PHASES + phase, y, x] = slope * lost / CHANGE_UNIT
    out[2 * PHASES, y, x] = slope * (shared / (nearby_product(bends, bends, y, x) + UNSURE))


@compilable
def add_change(
    y: int, x: int, out: Array, doubled: Array, change: Array, lively: Array, strength: Real
) -> None:
    share = strength * CHANGE_UNIT * lively[y >> 1, x >> 1]
    out[y, x] = doubled[y, x] + share * change[2 * (y & 1) + (x & 1), y >> 1, x >> 1]


def _own(run: Runner, doubled: Array, source: Array) -> tuple[tuple[Array, ...], Array]:
    bends = run.each(find_bends, source.shape, source)
    return (doubled, source, bends), run.each(liveliness, source.shape, bends)


def own_sight(run: Runner, doubled: Array, source: Array) -> Sight:
    (own, lively), seen = _own(run, doubled, source), as_seen(run, doubled)
    return Sight(doubled, run.each(own_inputs, (OWN_INPUTS, *source.shape), own, seen), lively)


def fusion_sight(run: Runner, doubled: Array, picture: Picture) -> Sight:
    (own, lively), seen = _own(run, doubled, picture.source), as_seen(run, doubled)
    evidence = evidence_of(run, seen, picture)
    inputs = run.each(fusion_inputs, (OWN_INPUTS + EVIDENCE, *lively.shape), own, seen, evidence)
    return Sight(doubled, inputs, run.each(where_trusted, lively.shape, lively, inputs))


def guidance_sight(
    run: Runner, plan: Plan, doubled: Array, source: Array, luma: Array, conditions: Conditions
) -> Sight:
    own, lively = _own(run, doubled, source)
    coarse, fine = resample(run, plan.to_coarse, luma), resample(run, plan.to_fine, luma)
    again = double(run, plan.steps[0], coarse, conditions)
    guide = fine, again, run.each(find_bends, coarse.shape, coarse)
    return Sight(
        doubled, run.each(guided_inputs, (GUIDED_INPUTS, *source.shape), own, guide), lively
    )


def correct(
    run: Runner, layers: list[Plan], sight: Sight, conditions: Conditions, strength: Real
) -> Array:
    change = run_layers(run, layers, sight.inputs, conditions)
    return run.each(add_change, sight.doubled.shape, sight.doubled, change, sight.lively, strength)
