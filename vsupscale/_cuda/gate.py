"""Keeps VapourSynth's threads out of Python, and off the GPU's buffers, once Python exits."""

import atexit
import ctypes
import time
from functools import cache


class Gate(ctypes.Structure):
    """As cython_src/plugin/offload/request.pxd has it."""

    _fields_ = (("closed", ctypes.c_int), ("inside", ctypes.c_int))

    def close(self) -> None:
        self.closed = 1
        time.sleep(0)  # a fence, so that no thread both misses this and is missed below
        while self.inside:
            time.sleep(0.001)


@cache
def the_gate() -> Gate:
    """Ask for it after a GPU is open. It then closes before Numba frees its buffers."""
    gate = Gate()
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(gate))  # the plugin may outlast every module
    atexit.register(gate.close)
    return gate
