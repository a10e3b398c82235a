"""Teaches Numba short vectors, which it keeps in registers: one LLVM value for each lane.

Numba's own integers grow to 64 bits, and its arrays wrap negative indices and live in memory. Those
would cost several instructions for each useful one.
"""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.cuda import types
from numba.cuda.extending import lower_builtin, models, register_model
from numba.cuda.typing.templates import AbstractTemplate, infer_global, signature

type Type = Any  # Numba's
type Value = Any  # LLVM's

INT, FLOAT = ir.IntType(32), ir.FloatType()
ELEMENTS = {types.int32: INT, types.float32: FLOAT}
NOTHING = ir.IntType(8)(0)  # the value of a type that says all


class Known(types.Type):  # type: ignore[misc]
    """A type that is told apart by `facts`."""

    def __init__(self, *facts: Any) -> None:
        self.facts = facts
        super().__init__(type(self).__name__ + hashlib.sha256(repr(facts).encode()).hexdigest()[:8])


class VectorType(Known):
    """Constant integers carry their `values`, so that indexing with them is free."""

    def __init__(self, dtype: Type, size: int, values: Sequence[int] | None = None) -> None:
        self.dtype, self.size, self.values = dtype, size, values
        super().__init__(dtype, size, values)


def represent(kind: type, llvm_type: Callable[[Type], Any]) -> None:
    register_model(kind)(lambda manager, of: models.PrimitiveModel(manager, of, llvm_type(of)))


represent(VectorType, lambda of: ir.ArrayType(ELEMENTS[of.dtype], of.size))


def size_of(*kinds: Type) -> int | None:
    """Of the vectors among them, which must agree. None if all are scalars."""
    sizes = {kind.size for kind in kinds if isinstance(kind, VectorType)}
    if not sizes:
        return None
    (size,) = sizes
    return size


def dtype_of(*kinds: Type) -> Type:
    is_float = any(isinstance(getattr(kind, "dtype", kind), types.Float) for kind in kinds)
    return types.float32 if is_float else types.int32


def shaped(dtype: Type, size: int | None) -> Type:
    return dtype if size is None else VectorType(dtype, size)


class Call:
    """One call that is being compiled."""

    def __init__(self, context: Any, builder: Any, result: Type) -> None:
        self.context, self.builder, self.result = context, builder, result

    def lanes(self, given: "Given", dtype: Type, size: int | None = None) -> list[Value]:
        """Converted to `dtype`. A scalar is repeated `size` times, and a tuple flattened."""
        kind, value = given
        if isinstance(kind, types.BaseTuple):
            return [lane for part in self.parts(given) for lane in self.lanes(part, dtype)]
        if not isinstance(kind, VectorType):
            return [self.cast(value, kind, dtype)] * (size or 1)
        if kind.values:
            return [ELEMENTS[dtype](each) for each in kind.values]
        lanes = (self.builder.extract_value(value, i) for i in range(kind.size))
        return [self.cast(lane, kind.dtype, dtype) for lane in lanes]

    def parts(self, given: "Given") -> list["Given"]:
        """Of a tuple, or else the value alone."""
        kind, value = given
        if not isinstance(kind, types.BaseTuple):
            return [given]
        return [(part, self.builder.extract_value(value, i)) for i, part in enumerate(kind)]

    def cast(self, value: Value, kind: Type, dtype: Type) -> Value:
        return self.context.cast(self.builder, value, kind, dtype)

    def packed(self, lanes: Sequence[Value]) -> Value:
        if not isinstance(self.result, VectorType):
            return lanes[0]
        vector = self.context.get_value_type(self.result)(ir.Undefined)
        for i, lane in enumerate(lanes):
            vector = self.builder.insert_value(vector, lane, i)
        return vector

    def intrinsic(self, name: str, result: Any, *values: Value) -> Value:
        module, kind = self.builder.module, ir.FunctionType(result, [each.type for each in values])
        return self.builder.call(
            module.globals.get(name) or ir.Function(module, kind, name), values
        )


type Given = tuple[Type, Value]
type Emit = Callable[..., Value]


def implement(
    function: Any, result: Callable[..., Type], *patterns: Sequence[type]
) -> Callable[[Emit], Emit]:
    """Compiles calls of `function` with the decorated `emit(call, *givens)`.

    `result` maps the arguments' types to the call's. An operator needs `patterns` of classes.
    """

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key, prefer_literal = function, True

        def generic(self, kinds: Sequence[Type], named: object) -> Any:
            if patterns and not any(all(map(isinstance, kinds, each)) for each in patterns):
                return None
            return signature(result(*kinds), *kinds)

    infer_global(function, types.Function(Typing))

    def register(emit: Emit) -> Emit:
        def lower(context: Any, builder: Any, called: Any, values: Sequence[Value]) -> Value:
            givens = zip(called.args, values, strict=True)
            made = emit(Call(context, builder, called.return_type), *givens)
            return context.get_dummy_value() if made is None else made

        for pattern in patterns or [[types.VarArg(types.Any)]]:
            lower_builtin(function, *pattern)(lower)
        return emit

    return register
