"""One plane of Upscale, as in cython_src/methods/upscale/route.pyx."""

from vsupscale._cuda.corrections import Sight, correct, fusion_sight, guidance_sight, own_sight
from vsupscale._cuda.doubling import double
from vsupscale._cuda.operations import ZERO, Array, Real, Runner, compilable, nearest
from vsupscale._cuda.plans import Picture, Plan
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


def _first_doubling(run: Runner, plan: Plan, picture: Picture) -> Array:
    source, conditions, noise = picture.source, picture.figures[:-1], picture.figures[-1]

    def induced(guess: Array) -> Array:
        if "first_induction" not in plan:
            return guess
        return induce(run, plan.first_induction, guess, source, noise)

    def corrected(name: str, sight: Sight) -> Array:
        return correct(run, plan[name], sight, conditions, plan.strength)

    current = first = induced(double(run, plan.steps[0], source, conditions))
    if "detail" in plan:
        current = corrected("detail", own_sight(run, current, source))
    if "guidance" in plan:
        sight = guidance_sight(run, plan, current, source, picture.luma, conditions)
        current = corrected("guidance", sight)
    if "fusion" in plan and picture.neighbours:
        current = corrected("fusion", fusion_sight(run, current, picture))
    return current if current is first else induced(current)


def enlarge(run: Runner, plan: Plan, picture: Picture) -> Array:
    source, conditions, noise = picture.source, picture.figures[:-1], picture.figures[-1]
    current = _first_doubling(run, plan, picture)
    for step in plan.steps[1:]:
        current = double(run, step, current, conditions)
    if "fit" in plan:
        current = resample(run, plan.fit, current)
    if "plain" in plan:
        plain = resample(run, plan.plain, source)
        current = run.each(mix, current.shape, plain, current, plan.caution)
    if "induction" in plan:
        current = induce(run, plan.induction, current, source, noise * plan.induction.tolerance)
    return remove_ringing(run, plan.antiring, current, source) if "antiring" in plan else current
