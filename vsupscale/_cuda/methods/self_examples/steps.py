"""The series of small enlargements, each with the fine band that was found for the guide."""

import numpy as np

from vsupscale._cuda.core.operations import Runner
from vsupscale._cuda.core.planes import Planes
from vsupscale._cuda.methods.self_examples.clutter import without_facets
from vsupscale._cuda.methods.self_examples.examples import smooth_examples
from vsupscale._cuda.methods.self_examples.guide import (
    add_to_guide,
    enlarge_guide,
    rounding_of,
    start_guide,
)
from vsupscale._cuda.methods.self_examples.paste import paste_bands
from vsupscale._cuda.methods.self_examples.search import nearest_examples
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.requests import Facts
from vsupscale._cuda.resample import resample


def enlarge(
    run: Runner, plan: Plan, facts: Facts, luma: Planes, colour: Planes | None = None
) -> list[Planes]:
    plan, (offset,) = plan.luma, facts.figures
    rounding, steps = rounding_of(plan), np.float32(plan.guide_steps)
    picture, guide = luma, run.each(start_guide, luma.shape, luma, offset, rounding)
    for step in plan.get("steps", ()):
        enlarged = enlarge_guide(run, step.guide_enlargement, guide, rounding)
        examples = smooth_examples(run, step, guide, steps)
        matches = nearest_examples(run, step, enlarged, examples, steps)
        band = paste_bands(run, step, enlarged, matches, examples, steps)
        if step is not plan.steps[-1]:
            guide = run.each(add_to_guide, band.shape, enlarged, band, rounding)
        picture = resample(run, step.enlargement, picture, band)
    picture = resample(run, plan.fit, picture)
    return [without_facets(run, plan.clutter, picture, luma) if "clutter" in plan else picture]
