"""Runs a method from a picture's codes to the target's, as cython_src/pipeline/scaling.pyx does."""

from collections.abc import Callable
from itertools import zip_longest

from vsupscale._cuda.core.operations import Runner
from vsupscale._cuda.core.planes import Planes
from vsupscale._cuda.core.samples import Source, in_levels, store_codes
from vsupscale._cuda.methods.self_examples import steps as self_examples
from vsupscale._cuda.methods.upscale import steps as upscale
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.requests import Request
from vsupscale._cuda.resample import mix, resample

# method(run, plan, facts, luma, colour) returns luma, and then chroma unless Lanczos is to serve.
type Method = Callable[..., list[Planes]]

METHODS: dict[str, Method] = {"Upscale": upscale.enlarge, "SelfExamples": self_examples.enlarge}


def _faded(run: Runner, framing: Plan, result: Planes | None, source: Planes) -> Planes:
    if result and framing.strength == 1:
        return result
    plain = resample(run, framing.plain, source)
    return run.each(mix, plain.shape, plain, result, framing.strength) if result else plain


def render(
    method: Method, plan: Plan, request: Request, sources: list[list[Source]], run: Runner
) -> list[Planes]:
    """The codes of each part's target."""
    pictures = [in_levels(run, of_part) for of_part in sources]
    results = method(run, plan, request.facts, *pictures)
    stored = []
    for part, framing, result, source in zip_longest(
        request.parts, plan.framings, results, pictures
    ):
        codes, corner = part.target.arrays[0], (framing.top, framing.left)
        given = _faded(run, framing, result, source), corner, part.target.coding
        stored.append(run.each(store_codes, codes.shape, *given, dtype=codes.dtype))
    return stored
