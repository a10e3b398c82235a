"""Short vectors of int32 or float32, which a thread keeps in its registers.

They act as NumPy's arrays do, and in Numba's simulator they are such. A scalar or a literal that
meets a vector is narrowed to 32 bits. Each function takes scalars too, and is followed by its
compiled form.
"""

import operator
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any

import numpy as np
from numba.cuda import types
from numba.cuda.core.imputils import lower_constant
from numba.cuda.extending import typeof_impl

from vsupscale._cuda.core.lowering import (
    ELEMENTS,
    FLOAT,
    INT,
    NOTHING,
    Call,
    Given,
    Known,
    Type,
    Value,
    VectorType,
    dtype_of,
    implement,
    represent,
    shaped,
    size_of,
)

type Vector = Any
type Lanes = Any  # a vector or a scalar
type Step = Callable[..., Value]  # (call, *one lane of each argument)


class _Constant(np.ndarray[Any, Any]):
    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        return self + other

    def __eq__(self, other: object) -> Any:
        """Numba compares the globals of a function with each other."""
        return self is other if isinstance(other, _Constant) else super().__eq__(other)


def ints(values: Any) -> Vector:
    return np.array(values, np.int32).ravel().view(_Constant)


def floats(values: Any) -> Vector:
    return np.array(values, np.float32).ravel().view(_Constant)


def matrix(rows: Any) -> Any:
    """For `matrix @ vector`, in which zeros are free. One for integers has only 0, 1 and -1."""
    return np.array(rows, np.float32, ndmin=2).view(_Constant)


def grid(down: Iterable[int], across: Iterable[int]) -> tuple[Vector, Vector]:
    """Each lane's place on both axes, row by row."""
    rows, columns = np.meshgrid(list(down), list(across), indexing="ij")
    return ints(rows), ints(columns)


class _MatrixType(Known):
    pass


represent(_MatrixType, lambda _: NOTHING.type)
lower_constant(_MatrixType)(lambda *_: NOTHING)


@typeof_impl.register(_Constant)  # type: ignore[untyped-decorator]
def _type_of_constant(constant: Any, context: object) -> Type:
    if constant.ndim == 2:
        return _MatrixType(*map(tuple, constant.tolist()))
    if constant.dtype.kind == "f":
        return VectorType(types.float32, constant.size)
    return VectorType(types.int32, constant.size, tuple(constant.tolist()))


@lower_constant(VectorType)  # type: ignore[untyped-decorator]
def _constant(context: Any, builder: Any, kind: Type, constant: Any) -> Value:
    return context.get_value_type(kind)([ELEMENTS[kind.dtype](v) for v in constant.tolist()])


def _lanewise(
    function: Any, step: Step, *patterns: Any, takes: Type = None, gives: Type = None
) -> None:
    def result(*kinds: Type) -> Type:
        return shaped(gives or takes or dtype_of(*kinds), size_of(*kinds))

    @implement(function, result, *patterns)
    def emit(call: Call, *givens: Given) -> Value:
        kinds = [kind for kind, _ in givens]
        dtype, size = takes or dtype_of(*kinds), size_of(*kinds)
        columns = zip(*(call.lanes(given, dtype, size) for given in givens), strict=True)
        return call.packed([step(call, *column) for column in columns])


def _across_lanes(function: Any, step: Step) -> None:
    @implement(function, dtype_of)
    def emit(call: Call, vector: Given) -> Value:
        return reduce(partial(step, call), call.lanes(vector, call.result))


def _arithmetic(name: str) -> Step:
    def step(call: Call, a: Value, b: Value) -> Value:
        if a.type == FLOAT:
            return getattr(call.builder, "f" + name)(a, b)
        # Without overflow, a constant part of an index can move into the instruction that loads.
        return getattr(call.builder, name)(a, b, flags=["nsw"])

    return step


def _instruction(name: str) -> Step:
    return lambda call, a, b: getattr(call.builder, name)(a, b)


def _extreme(name: str, comparison: str) -> Step:
    def step(call: Call, a: Value, b: Value) -> Value:
        if a.type == FLOAT:
            return call.intrinsic(f"llvm.nvvm.f{name}.f", FLOAT, a, b)
        return call.builder.select(call.builder.icmp_signed(comparison, a, b), a, b)

    return step


_add, _subtract, _multiply = map(_arithmetic, ("add", "sub", "mul"))
_least, _most = _extreme("min", "<"), _extreme("max", ">")


def _magnitude(call: Call, a: Value) -> Value:
    if a.type == FLOAT:
        return call.intrinsic("llvm.nvvm.fabs.f", FLOAT, a)
    return _most(call, a, _subtract(call, INT(0), a))


_EITHER = (VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)
for _operator, _step in (
    (operator.add, _add),
    (operator.iadd, _add),
    (operator.sub, _subtract),
    (operator.mul, _multiply),
    (operator.truediv, _instruction("fdiv")),
    (operator.rshift, _instruction("ashr")),
    (operator.and_, _instruction("and_")),
):
    _lanewise(_operator, _step, *_EITHER)
_lanewise(abs, _magnitude, [VectorType])


@implement(
    operator.getitem,
    lambda vector, index: shaped(vector.dtype, size_of(index)),
    (VectorType, VectorType),
    (VectorType, types.Integer),
)
def _pick(call: Call, vector: Given, index: Given) -> Value:
    lanes, kind = call.lanes(vector, vector[0].dtype), index[0]
    if isinstance(kind, VectorType):  # only a constant one
        return call.packed([lanes[i] for i in kind.values or ()])
    if isinstance(kind, types.IntegerLiteral):
        return lanes[kind.literal_value]
    picked, (place,) = lanes[0], call.lanes(index, types.int32)
    for i, lane in enumerate(lanes):
        picked = call.builder.select(call.builder.icmp_signed("==", place, INT(i)), lane, picked)
    return picked


@implement(
    operator.matmul,
    lambda rows, vector: VectorType(vector.dtype, len(rows.facts)),
    (_MatrixType, VectorType),
)
def _transform(call: Call, rows: Given, vector: Given) -> Value:
    lanes = call.lanes(vector, vector[0].dtype)

    def product(row: Iterable[float]) -> Value:
        terms = [
            lane if factor == 1 else _multiply(call, lane.type(factor), lane)
            for factor, lane in zip(row, lanes, strict=True)
            if factor
        ]
        return reduce(partial(_add, call), terms)

    return call.packed([product(row) for row in rows[0].facts])


def _narrowed(value: Any) -> Lanes:
    value = np.asarray(value)
    return value.astype(np.float32 if value.dtype.kind == "f" else np.int32)[()]


def join(*parts: Any) -> Vector:
    """Of scalars, vectors and tuples."""
    return _narrowed(np.hstack(parts))


def _count(kind: Type) -> int:
    return sum(map(_count, kind)) if isinstance(kind, types.BaseTuple) else size_of(kind) or 1


@implement(join, lambda *kinds: VectorType(dtype_of(*kinds), sum(map(_count, kinds))))
def _join(call: Call, *parts: Given) -> Value:
    return call.packed([lane for part in parts for lane in call.lanes(part, call.result.dtype)])


def least(a: Lanes, b: Lanes) -> Lanes:
    return _narrowed(np.fmin(a, b))


def most(a: Lanes, b: Lanes) -> Lanes:
    return _narrowed(np.fmax(a, b))


def clamped(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return least(most(value, low), high)


def quotient(a: Lanes, b: Lanes) -> Lanes:
    """Of integers that are not negative."""
    return _narrowed(a // b)


def as_floats(value: Lanes) -> Lanes:
    return np.float32(value)


def nearest_ints(value: Lanes) -> Lanes:
    """Halves go to even."""
    return np.int32(np.rint(value))


_lanewise(least, _least)
_lanewise(most, _most)
_lanewise(clamped, lambda call, value, low, high: _least(call, _most(call, value, low), high))
_lanewise(quotient, _instruction("udiv"))
_lanewise(as_floats, lambda call, value: value, takes=types.float32)
_lanewise(
    nearest_ints,
    lambda call, value: call.intrinsic("llvm.nvvm.f2i.rn", INT, value),
    gives=types.int32,
)


def total(vector: Vector) -> Any:
    return _narrowed(np.sum(vector))


def lowest(vector: Vector) -> Any:
    return np.min(vector)


def highest(vector: Vector) -> Any:
    return np.max(vector)


_across_lanes(total, _add)
_across_lanes(lowest, _least)
_across_lanes(highest, _most)
