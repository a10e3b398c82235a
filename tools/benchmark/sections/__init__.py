"""The page's sections, in order. Each is a module whose `measure` yields paragraphs and tables."""

from collections.abc import Callable, Iterable

from tools.benchmark.page import Run

from . import (
    artefacts,
    chroma,
    content,
    convert,
    cuda,
    footage,
    footprint,
    formats,
    induce_quality,
    induce_speed,
    jobs,
    long_jobs,
    pictures,
    ratios,
    self_examples,
    speed,
    stages,
    threads,
    variants,
    video,
)

# The rest go on the maintainer's page.
FOR_USERS = {"video", "pictures", "jobs", "speed"}
SECTIONS: dict[str, tuple[str, Callable[[Run], Iterable[str]]]] = {
    "video": ("Video quality", video.measure),
    "pictures": ("Picture quality", pictures.measure_doublings),
    "jobs": ("Speed on real jobs", jobs.measure),
    "speed": ("Speed against quality", speed.measure),
    "sets": ("Set5 and Set14", pictures.measure_sets),
    "scoring": ("Other photos, line art and text", pictures.measure_scoring_list),
    "footage": ("Coded footage", footage.measure),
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
    "convert": ("The convert command", convert.measure),
    "long-jobs": ("Long jobs", long_jobs.measure),
    "induce-speed": ("Speed of Induce", induce_speed.measure),
    "footprint": ("Start-up and memory at 4K", footprint.measure),
    "cuda": ("CUDA", cuda.measure),
}
