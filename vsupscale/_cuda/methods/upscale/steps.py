"""The motion, each plane's route, and the removal of ringing. The plugin appraises."""

from vsupscale._cuda.core.operations import Runner
from vsupscale._cuda.core.planes import Planes
from vsupscale._cuda.methods.ringing import remove_ringing
from vsupscale._cuda.methods.upscale.route import Picture, follow_route
from vsupscale._cuda.motion.search import find_motion, replace_outliers, reuse_motion
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.requests import Facts
from vsupscale._cuda.resample import induce, resample


def enlarge(
    run: Runner, plan: Plan, facts: Facts, luma: Planes, colour: Planes | None = None
) -> list[Planes]:
    conditions, (noise, share), calms = facts.figures[:8], facts.figures[8:10], facts.figures[10:]
    motion = None
    if facts.times and "fusion" in plan.luma:
        motion = replace_outliers(run, find_motion(run, luma, facts.times), facts.times)
    result = follow_route(
        run, plan.luma, Picture(luma, motion, luma, conditions, noise, *calms[:2])
    )
    results = [remove_ringing(run, plan.antiring, result, luma)]
    if colour and "colour" in plan:
        motion = motion and reuse_motion(run, plan.reuse, colour, motion, facts.parities)
        picture = Picture(colour, motion, luma, conditions, noise, *calms[2:])
        results.append(follow_route(run, plan.colour, picture))
    elif colour and "colour_induction" in plan:
        guess = resample(run, plan.colour_induction.interpolation, colour)
        results.append(induce(run, plan.colour_induction, guess, colour, noise, share))
    return results
