"""The streams and buffers that frames borrow on a GPU."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
from numba import cuda
from numpy.typing import NDArray

from vsupscale._cuda.gate import the_gate
from vsupscale._cuda.gpu import Gpu, lacks_memory
from vsupscale._cuda.layout import Layout, Work
from vsupscale._cuda.operations import Array, Pointwise, Shape, Tiled, Tiling

LANES = 3  # one frame each can upload, compute and download


class Lane:
    """A stream and its memory, for one plane at a time. Use it inside its GPU's context."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._stream = cuda.stream()
        self._pinned: NDArray[np.float32] = np.empty(0, np.float32)
        self._block: Array = None
        self._planes: WeakKeyDictionary[Layout, list[Array]] = WeakKeyDictionary()
        self._outs: Iterator[Array] = iter(())

    def upload_table(self, table: NDArray[Any]) -> Array:
        """When this returns, every stream may read the table."""
        uploaded = cuda.to_device(table, stream=self._stream)
        self._stream.synchronize()
        return uploaded

    def upload_plane(self, plane: NDArray[np.float32], spare: Array = None) -> Array:
        """Likewise. It overwrites `spare`, if there is one."""
        uploaded = cuda.device_array(plane.shape, np.float32) if spare is None else spare
        staged = self._staging(plane.shape)
        staged[:] = plane
        uploaded.copy_to_device(staged, stream=self._stream)
        self._stream.synchronize()
        return uploaded

    def process(self, layout: Layout, work: Work, target: NDArray[np.float32]) -> None:
        self._outs = iter(self._planes_for(layout))
        fetched = self._staging(target.shape)
        try:
            work(self).copy_to_host(fetched, stream=self._stream)
        finally:
            self._outs = iter(())
            self._stream.synchronize()
        target[:] = fetched

    def each(self, operation: Pointwise, shape: Shape, *arguments: Any) -> Array:
        out = self._next_out()
        self._gpu.each(self._stream, operation, out, *arguments)
        return out

    def tiled(self, operation: Tiled, tiling: Tiling, shape: Shape, *arguments: Any) -> Array:
        out = self._next_out()
        self._gpu.tiled(self._stream, operation, tiling, out, *arguments)
        return out

    def release(self) -> None:
        """Of the GPU's memory. A traceback may hold on to the lane itself."""
        self._planes.clear()
        self._block = None

    def _next_out(self) -> Array:
        if the_gate().closed:  # or the exit would wait for every kernel to compile
            raise RuntimeError("Python is exiting")
        return next(self._outs)

    def _planes_for(self, layout: Layout) -> list[Array]:
        if self._block is None or self._block.size < layout.floats:
            self.release()
            self._block = cuda.device_array(layout.floats, np.float32)
        if layout not in self._planes:
            self._planes[layout] = layout.planes_in(self._block)
        return self._planes[layout]

    def _staging(self, shape: Shape) -> NDArray[np.float32]:
        if self._pinned.size < prod(shape):
            self._pinned = cuda.pinned_array(prod(shape), np.float32)
        return self._pinned[: prod(shape)].reshape(shape)


class Lanes:
    """All clips on a GPU share these, so that each can wait for the others' memory."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._change = threading.Condition()
        self._idle: list[Lane] = []
        self._lent = 0
        self._most = LANES

    def run(self, job: Callable[[Lane], None], make_room: Callable[[], None]) -> None:
        """A job that lacks memory waits for another's lane. Only one that is alone fails."""
        last_try = False
        while True:
            with self._turn() as alone:
                try:
                    return self._on_a_lane(job)
                except Exception as error:
                    if last_try or not lacks_memory(error):
                        raise
                last_try = alone
                self._shrink()
                if alone:
                    make_room()

    @contextmanager
    def _turn(self) -> Iterator[bool]:
        with self._change:
            self._change.wait_for(lambda: self._lent < self._most)
            self._lent += 1
            alone = self._most == 1
        try:
            yield alone
        finally:
            with self._change:
                self._lent -= 1
                self._change.notify()

    def _on_a_lane(self, job: Callable[[Lane], None]) -> None:
        # Last in, first out, so that lanes are made only for frames that really overlap.
        with self._change:
            lane = self._idle.pop() if self._idle else Lane(self._gpu)
        try:
            job(lane)
        except BaseException:
            lane.release()
            raise
        with self._change:
            self._idle.append(lane)
            del self._idle[: -self._most]

    def _shrink(self) -> None:
        with self._change:
            self._most = max(1, self._most - 1)
            del self._idle[: -self._most]


_in_use: WeakValueDictionary[Gpu, Lanes] = WeakValueDictionary()


def lanes_of(gpu: Gpu) -> Lanes:
    """They go with the last clip that has them."""
    return _in_use.setdefault(gpu, Lanes(gpu))
