"""The page's sections, in order. Each is a module whose `measure` yields paragraphs and tables."""

from collections.abc import Callable, Iterable

from tools.benchmark.page import Run

from . import (
    artefacts,
    chroma,
    content,
    cuda,
    disturbances,
    footage,
    footprint,
    formats,
    induce_quality,
    induce_speed,
    jobs,
    long_jobs,
    pictures,
    ratios,
    restoring,
    self_examples,
    speed,
    stages,
    threads,
    variants,
    video,
)

# The rest go on the maintainer's page.
FOR_USERS = {"chain", "deinterlacing", "denoising", "video", "pictures", "jobs", "speed"}
SECTIONS: dict[str, tuple[str, Callable[[Run], Iterable[str]]]] = {
    "deinterlacing": ("Deinterlacing", restoring.measure_deinterlacing),
    "denoising": ("Denoising", restoring.measure_denoising),
    "chain": ("The whole chain", restoring.measure_chain),
    "video": ("Enlarging video", video.measure),
    "pictures": ("Enlarging pictures", pictures.measure_doublings),
    "jobs": ("Enlarging speed on real jobs", jobs.measure),
    "speed": ("Speed against quality", speed.measure),
    "sets": ("Set5 and Set14", pictures.measure_sets),
    "scoring": ("Other photos, line art and text", pictures.measure_scoring_list),
    "footage": ("Coded footage", footage.measure),
    "disturbances": ("Flicker, fades, bars and repeats", disturbances.measure),
    "ratios": ("Other ratios", ratios.measure),
    "chroma": ("Colour", chroma.measure),
    "artefacts": ("Ripple, flicker, crawl and texture", artefacts.measure),
    "induce": ("What Induce adds", induce_quality.measure),
    "self-examples": ("The claims of Freedman and Fattal", self_examples.measure),
    "stages": ("Time by stage", stages.measure),
    "variants": ("Speed by vector variant", variants.measure),
    "formats": ("Speed by format and size", formats.measure),
    "content": ("Speed by content", content.measure),
    "threads": ("Threads and vspipe", threads.measure),
    "long-jobs": ("Long jobs", long_jobs.measure),
    "induce-speed": ("Speed of Induce", induce_speed.measure),
    "footprint": ("Start-up and memory at 4K", footprint.measure),
    "cuda": ("CUDA", cuda.measure),
}
