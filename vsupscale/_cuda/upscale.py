"""Upscale's "fast" and "balanced", as in cython_src/methods/upscale/steps.pyx."""

from vsupscale._cuda.doubling import double
from vsupscale._cuda.operations import ZERO, Array, Real, Runner, compilable, nearest
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import resample
from vsupscale._cuda.ringing import remove_ringing


@compilable
def denoised_difference(y: int, x: int, out: Array, a: Array, b: Array, noise: Real) -> None:
    difference = a[y, x] - b[y, x]
    if noise * noise > ZERO:
        energy = threshold = ZERO
        for v in range(-1, 2):
            for u in range(-1, 2):
                value = nearest(a, y + v, x + u) - nearest(b, y + v, x + u)
                energy += value * value
                threshold += noise * noise
        difference *= energy / (energy + threshold)
    out[y, x] = difference


@compilable
def mix(y: int, x: int, out: Array, a: Array, b: Array, share_of_b: Real) -> None:
    out[y, x] = a[y, x] + share_of_b * (b[y, x] - a[y, x])


def induce(run: Runner, induction: Plan, guess: Array, source: Array, noise: Real) -> Array:
    reduced = resample(run, induction.reduction, guess)
    shortfall = run.each(denoised_difference, source.shape, source, reduced, noise)
    return resample(run, induction.partner, shortfall, guess)


def enlarge(run: Runner, plan: Plan, source: Array, *figures: Real) -> Array:
    conditions, noise = figures[:-1], figures[-1]
    current = double(run, plan.steps[0], source, conditions)
    if "first_induction" in plan:
        current = induce(run, plan.first_induction, current, source, noise)
    for step in plan.steps[1:]:
        current = double(run, step, current, conditions)
    if "fit" in plan:
        current = resample(run, plan.fit, current)
    if "plain" in plan:
        plain = resample(run, plan.plain, source)
        current = run.each(mix, current.shape, plain, current, plan.caution)
    if "induction" in plan:
        current = induce(run, plan.induction, current, source, noise * plan.induction.tolerance)
    return remove_ringing(run, plan.antiring, current, source)
