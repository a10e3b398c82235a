"""A 3 x 3 layer for PyTorch, in winograd.c. With so few channels it trains over twice as fast."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

VECTOR = 8  # channels


@cache
def _library(inputs: int, outputs: int) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder) / f"winograd-{inputs}-{outputs}.so"
        flags = ["-O2", "-march=native", "-ffp-contract=fast", "-fno-strict-aliasing", "-fPIC"]
        flags += [f"-DINPUTS={inputs}", f"-DOUTPUTS={outputs}", "-shared", "-o", str(built)]
        source = Path(__file__).with_suffix(".c")
        subprocess.run([os.environ.get("CC", "cc"), *flags, source], check=True)
        return ctypes.CDLL(str(built))


def _for_each_picture(name: str, leak: float, *tensors: Tensor | None) -> None:
    pictures, filters = tensors[:2]
    assert pictures is not None and filters is not None
    function = getattr(_library(filters.shape[1], filters.shape[4]), name)
    places = [(0, 0) if t is None else (t.data_ptr(), 4 * t.stride(0)) for t in tensors]
    for n in range(len(pictures)):
        pointers = (ctypes.c_void_p(start + n * step) for start, step in places)
        function(pictures.shape[1], ctypes.c_float(leak), *pointers)


class _Layer(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, inputs: Tensor, filters: Tensor, biases: Tensor, leak: float) -> Any:
        side = inputs.shape[1] - 2
        outputs = torch.empty(len(inputs), side, side, biases.shape[1])
        _for_each_picture("forward", leak, inputs, filters, biases, outputs)
        context.save_for_backward(inputs, filters, outputs)
        context.leak = leak
        return outputs

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> Any:
        inputs, filters, outputs = saved = context.saved_tensors
        to_inputs = torch.empty_like(inputs) if context.needs_input_grad[0] else None
        made = to_inputs, torch.empty_like(filters), torch.empty(len(inputs), outputs.shape[3])
        _for_each_picture("backward", context.leak, *saved, gradient.contiguous(), *made)
        return *made, None


def _filled(tensor: Tensor, *padding: int) -> Tensor:
    return (functional.pad(tensor, padding) if any(padding) else tensor).contiguous()


def layer(pictures: Tensor, filters: Tensor, biases: Tensor, leak: float) -> Tensor:
    """Square pictures are by row, column and channel, and are not padded. Each has its own biases,
    and filters by input, row, column and output. Channels of zeros may follow the true outputs."""
    pictures = _filled(pictures.float(), 0, -pictures.shape[3] % VECTOR)
    spare = -biases.shape[1] % VECTOR
    filters = _filled(filters, 0, spare, 0, 0, 0, 0, 0, pictures.shape[3] - filters.shape[1])
    return _Layer.apply(pictures, filters, _filled(biases, 0, spare), leak)
