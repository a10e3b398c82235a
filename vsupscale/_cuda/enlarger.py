"""The function that the plugin calls for each plane of a clip."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from vsupscale._cuda import self_examples, upscale
from vsupscale._cuda.gpu import Gpu, lacks_memory
from vsupscale._cuda.lanes import Lane, lanes_of
from vsupscale._cuda.layout import Layout
from vsupscale._cuda.operations import Array, Runner
from vsupscale._cuda.plans import Errand, Picture, Plan, plane_at, read_plan
from vsupscale._cuda.shelf import Shelf

METHODS: dict[str, Callable[[Runner, Plan, Picture], Array]] = {
    "Upscale": upscale.enlarge,
    "SelfExamples": self_examples.enlarge,
}
KEPT_PLANS = 8


@dataclass
class _Kept:
    plan: Plan
    shelves: list[Shelf]  # by plane
    layouts: dict[tuple[str, int], Layout] = field(default_factory=dict)


class Enlarger:
    """Owns one clip's tables and sources. cython_src/plugin/offload/errand.pxd has the call."""

    def __init__(self, name: str, gpu: Gpu, kept_frames: int) -> None:
        self._method = METHODS[name]
        self._gpu = gpu
        self._lanes = lanes_of(gpu)
        self._kept_frames = kept_frames
        self._plans: dict[int, _Kept] = {}  # the last used comes last
        self._planning = threading.Lock()

    def __call__(self, **errand: Any) -> dict[str, object]:
        try:
            with self._gpu.context:
                self._lanes.run(partial(self._enlarge, Errand(**errand)), self._make_room)
        except Exception as error:
            if lacks_memory(error):
                return {"failure": "CUDA failed: the GPU has too little free memory for one frame"}
            return {"failure": f"CUDA failed: {type(error).__name__}: {error}"}
        return {"filled": 1}

    def _enlarge(self, errand: Errand, lane: Lane) -> None:
        kept = self._kept(errand, lane)
        with ExitStack() as loans:
            sources = [
                loans.enter_context(kept.shelves[index].lend(n, partial(lane.upload_plane, plane)))
                for plane, index, n in errand.sources()
            ]

            def work(run: Runner) -> Array:
                return self._method(run, kept.plan[errand.part], errand.picture(sources))

            kind = errand.part, len(sources)
            layout = kept.layouts.get(kind) or kept.layouts.setdefault(kind, Layout(work))
            lane.process(layout, work, plane_at(errand.target))

    def _kept(self, errand: Errand, lane: Lane) -> _Kept:
        with self._planning:
            kept = self._plans.pop(errand.serial, None) or _Kept(
                read_plan(errand.listing, lane.upload_table),
                [Shelf(self._kept_frames) for _ in range(3)],
            )
            self._plans[errand.serial] = kept
            if len(self._plans) > KEPT_PLANS:
                del self._plans[next(iter(self._plans))]
            return kept

    def _make_room(self) -> None:
        with self._planning:
            self._kept_frames = 0
            self._plans.clear()
