"""The function that the plugin calls for each picture of a clip."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from queue import LifoQueue

import numpy as np

from vsupscale._cuda import self_examples, upscale
from vsupscale._cuda.gpu import Gpu, Lane
from vsupscale._cuda.operations import Array
from vsupscale._cuda.plans import Plan, plane_at, read_plan

METHODS: dict[str, Callable[..., Array]] = {
    "Upscale": upscale.enlarge,
    "SelfExamples": self_examples.enlarge,
}
LANES = 3  # one frame each can upload, compute and download
KEPT_PLANS = 8


class Enlarger:
    """Owns all the GPU memory of one clip. cython_src/plugin/offload/bridge.pxd has the call."""

    def __init__(self, name: str, gpu: Gpu) -> None:
        self._method = METHODS[name]
        self._gpu = gpu
        self._plans: dict[int, Plan] = {}  # the last used comes last
        self._planning = threading.Lock()
        # Last in, first out, so that lanes are made only for frames that really overlap.
        self._idle: LifoQueue[Lane | None] = LifoQueue()
        for _ in range(LANES):
            self._idle.put(None)

    def __call__(
        self,
        serial: int,
        listing: str,
        source: Sequence[int],
        target: Sequence[int],
        figures: float | Sequence[float],
    ) -> dict[str, object]:
        reals = np.array(figures, np.float32, ndmin=1)
        try:
            with self._gpu.context, self._lane() as lane:
                plan = self._plan(serial, listing, lane)
                plane_at(target)[:] = lane.process(
                    plane_at(source), lambda plane: self._method(lane, plan, plane, *reals)
                )
        except Exception as error:
            return {"failure": f"CUDA failed: {type(error).__name__}: {error}"}
        return {"filled": 1}

    @contextmanager
    def _lane(self) -> Iterator[Lane]:
        lane, kept = self._idle.get(), None
        try:
            lane = lane or Lane(self._gpu)
            yield lane
            kept = lane  # one that failed is dropped, with its memory
        finally:
            self._idle.put(kept)

    def _plan(self, serial: int, listing: str, lane: Lane) -> Plan:
        with self._planning:
            plan = self._plans.pop(serial, None) or read_plan(listing, lane.upload_table)
            self._plans[serial] = plan
            if len(self._plans) > KEPT_PLANS:
                del self._plans[next(iter(self._plans))]
            return plan
