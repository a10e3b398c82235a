"""The streams and buffers that frames borrow on a GPU."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numba import cuda
from numpy.typing import NDArray

from vsupscale._cuda.core.operations import Blocks, Operation, Runner, Shape
from vsupscale._cuda.core.planes import Planes
from vsupscale._cuda.gate import the_gate
from vsupscale._cuda.gpu import Buffer, Gpu, lacks_memory
from vsupscale._cuda.layout import Layout, Work

STREAMS = 3  # one frame each can upload, compute and download


class Stream(Runner):
    """With its memory, for one picture at a time. Use it inside its GPU's context."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._stream = cuda.stream()
        self._pinned: NDArray[np.uint8] = np.empty(0, np.uint8)
        self._block: Buffer | None = None
        self._outs: Iterator[Planes] = iter(())

    def upload(self, arrays: list[NDArray[Any]], spare: Buffer | None = None) -> Buffer:
        """One for each picture, over `spare` if there is one. Then every stream may read them."""
        buffer = spare or Buffer(arrays[0].shape, arrays[0].dtype, len(arrays))
        staged = self._staging(buffer.planes.nbytes)
        np.stack(arrays, out=staged.view(arrays[0].dtype).reshape(-1, *arrays[0].shape))
        buffer.memory.copy_to_device(staged, stream=self._stream)
        self._stream.synchronize()
        return buffer

    def process(self, layout: Layout, work: Work, targets: list[list[NDArray[Any]]]) -> None:
        """Fills each list of arrays with the pictures of one result."""
        if self._block is None or self._block.planes.nbytes < layout.nbytes:
            self.release()
            self._block = Buffer((layout.nbytes,), np.uint8)
        ends = np.cumsum([len(arrays) * arrays[0].nbytes for arrays in targets])
        fetched = np.split(self._staging(ends[-1]), ends[:-1])
        self._outs = layout.planes_at(self._block.planes.address)
        try:
            for result, staged in zip(work(self), fetched, strict=True):
                start = result.address - self._block.planes.address
                self._block.memory[start : start + result.nbytes].copy_to_host(staged, self._stream)
        finally:
            self._stream.synchronize()
        for arrays, staged in zip(targets, fetched, strict=True):
            pictures = staged.view(arrays[0].dtype).reshape(-1, *arrays[0].shape)
            for array, picture in zip(arrays, pictures, strict=True):
                array[:] = picture

    def launch(
        self, operation: Operation, blocks: Blocks, shape: Shape, dtype: Any, arguments: Any
    ) -> Planes:
        if the_gate().closed:  # or the exit would wait for every kernel to compile
            raise RuntimeError("Python is exiting")
        out = next(self._outs)
        self._gpu.launch(self._stream, operation, blocks, out, arguments)
        return out

    def release(self) -> None:
        """Of the GPU's memory. A traceback may hold on to the stream itself."""
        self._block = None

    def _staging(self, size: int) -> NDArray[np.uint8]:
        if self._pinned.size < size:
            self._pinned = cuda.pinned_array(int(size), np.uint8)
        return self._pinned[:size]


class Streams:
    """All clips on a GPU share these, so that each can wait for the others' memory."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._change = threading.Condition()
        self._idle: list[Stream] = []
        self._lent = 0
        self._most = STREAMS

    def run(self, job: Callable[[Stream], None], make_room: Callable[[], None]) -> None:
        """A job that lacks memory waits for another's stream. Only one that is alone fails."""
        last_try = False
        while True:
            with self._turn() as alone:
                try:
                    return self._on_a_stream(job)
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

    def _on_a_stream(self, job: Callable[[Stream], None]) -> None:
        # Last in, first out, so that streams are made only for frames that really overlap.
        with self._change:
            stream = self._idle.pop() if self._idle else Stream(self._gpu)
        try:
            job(stream)
        except BaseException:
            stream.release()
            raise
        with self._change:
            self._idle.append(stream)
            del self._idle[: -self._most]

    def _shrink(self) -> None:
        with self._change:
            self._most = max(1, self._most - 1)
            del self._idle[: -self._most]


_in_use: WeakValueDictionary[Gpu, Streams] = WeakValueDictionary()


def streams_of(gpu: Gpu) -> Streams:
    """They go with the last clip that has them."""
    return _in_use.setdefault(gpu, Streams(gpu))
