"""The function that the plugin calls for each picture of a clip."""

import threading
from contextlib import ExitStack
from functools import partial
from typing import Any

from numpy.typing import NDArray

from vsupscale._cuda.core.planes import Planes
from vsupscale._cuda.core.samples import Source
from vsupscale._cuda.gpu import Buffer, Gpu, lacks_memory
from vsupscale._cuda.layout import Layout
from vsupscale._cuda.plane_cache import PlaneCache
from vsupscale._cuda.plans import read_plan
from vsupscale._cuda.requests import HostPlanes, Request
from vsupscale._cuda.scaling import METHODS, render
from vsupscale._cuda.streams import Stream, streams_of

KEPT_PLANS = 8


class _Kept:
    """All that stays on the GPU for one of the plugin's plans. A plan serves every depth."""

    def __init__(self, listing: str, stream: Stream, frames: int) -> None:
        self._tables: list[Buffer] = []
        self._caches: dict[object, PlaneCache] = {}
        self._frames = frames
        self.plan = read_plan(listing, partial(self._upload_table, stream))
        self.layouts: dict[object, Layout] = {}

    def _upload_table(self, stream: Stream, table: NDArray[Any]) -> Planes:
        self._tables.append(stream.upload([table]))
        return self._tables[-1].planes

    def borrow(self, loans: ExitStack, stream: Stream, source: HostPlanes) -> Source:
        kind = source.plane, source.arrays[0].dtype
        cache = self._caches.setdefault(kind, PlaneCache(self._frames))
        loan = cache.lend(source.picture, partial(stream.upload, source.arrays))
        return Source(loans.enter_context(loan).planes, source.coding)


class Enlarger:
    """Owns one clip's tables and sources. cython_src/plugin/offload/request.pxd has the call."""

    def __init__(self, name: str, gpu: Gpu, kept_frames: int) -> None:
        self._method = METHODS[name]
        self._gpu = gpu
        self._streams = streams_of(gpu)
        self._kept_frames = kept_frames
        self._plans: dict[int, _Kept] = {}  # the last used comes last
        self._planning = threading.Lock()

    def __call__(self, **request: Any) -> dict[str, object]:
        try:
            with self._gpu.context:
                self._streams.run(partial(self._enlarge, Request(**request)), self._make_room)
        except Exception as error:
            if lacks_memory(error):
                return {"failure": "CUDA failed: the GPU has too little free memory for one frame"}
            return {"failure": f"CUDA failed: {type(error).__name__}: {error}"}
        return {"filled": 1}

    def _enlarge(self, request: Request, stream: Stream) -> None:
        kept, targets = self._kept(request, stream), [part.target.arrays for part in request.parts]
        with ExitStack() as loans:
            sources = [
                [kept.borrow(loans, stream, source) for source in part.sources]
                for part in request.parts
            ]
            work = partial(render, self._method, kept.plan, request, sources)
            kind = len(request.facts.times), targets[0][0].dtype
            layout = kept.layouts.get(kind) or kept.layouts.setdefault(kind, Layout(work))
            stream.process(layout, work, targets)

    def _kept(self, request: Request, stream: Stream) -> _Kept:
        with self._planning:
            kept = self._plans.pop(request.serial, None)
            self._plans[request.serial] = kept = kept or _Kept(
                request.listing, stream, self._kept_frames
            )
            if len(self._plans) > KEPT_PLANS:
                del self._plans[next(iter(self._plans))]
            return kept

    def _make_room(self) -> None:
        with self._planning:
            self._kept_frames = 0
            self._plans.clear()
