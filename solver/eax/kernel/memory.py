"""Arrays as the kernels see them: bare addresses, with no reference counts and no index checks.

Python allocates flat numpy arrays and groups them in named tuples. `borrow` turns each into a
span, which reads narrow integers as int64. Under `NUMBA_BOUNDSCHECK=1` a span also carries
its size, and every index is checked.
"""

import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_CHECKED = bool(numba.config.BOUNDSCHECK)

Span = Any
"""A flat array in Python, its address in a kernel."""
Record = Any
"""Named integers that a kernel may change."""


def integers(size: int, fill: int = 0) -> Span:
    """A new array of 32-bit integers. Zeros take no memory until they are written."""
    return np.full(size, fill, np.int32) if fill else np.zeros(size, np.int32)


class Fields(np.void):  # type: ignore[misc]
    """Like `np.record`, but it runs no Python when a kernel takes it, which would lose a Ctrl-C."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.fields or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def record_type(names: str) -> np.dtype:
    """The type of a `Record` with these space-separated fields."""
    return np.dtype((Fields, [(name, np.int64) for name in names.split()]), align=True)


def record(dtype: np.dtype) -> Record:
    """A new `Record` of zeros."""
    return np.zeros(1, dtype)[0]


class _SpanType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.widened = types.int64 if dtype.bitwidth < 64 else dtype
        super().__init__(f"span({dtype})")


@register_model(_SpanType)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, span: _SpanType) -> None:
        size = [("size", types.intp)] if _CHECKED else []
        super().__init__(manager, span, [("data", types.CPointer(span.dtype)), *size])


def _span(context: Any, builder: Any, kind: Any, data: Any, size: Any) -> Any:
    span = context.make_helper(builder, kind)
    span.data = data
    if _CHECKED:
        span.size = size
    return span._getvalue()


@type_callable(operator.getitem)
def _type_read(_: Any) -> Any:
    return lambda span, index: span.widened if isinstance(span, _SpanType) else None


@type_callable(operator.setitem)
def _type_write(_: Any) -> Any:
    return lambda span, index, value: types.none if isinstance(span, _SpanType) else None


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    if _CHECKED:
        outside = builder.icmp_unsigned(">=", index, builder.extract_value(args[0], 1))
        with cgutils.if_unlikely(builder, outside):
            context.call_conv.return_user_exc(builder, IndexError, ("index outside a span",))
    return builder.gep(builder.extract_value(args[0], 0), [index], inbounds=True)


@lower_builtin(operator.getitem, _SpanType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = builder.load(_address(context, builder, signature, args))
    return context.cast(builder, value, signature.args[0].dtype, signature.return_type)


@lower_builtin(operator.setitem, _SpanType, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = context.cast(builder, args[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, signature, args))
    return context.get_dummy_value()


def _borrowed_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return _SpanType(kind.dtype)
    if isinstance(kind, types.BaseNamedTuple):
        members = [_borrowed_type(member) for member in kind]
        return types.BaseTuple.from_types(members, kind.instance_class)
    return kind


def _borrowed_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(_borrowed_type(kind), _SpanType):
        array = context.make_array(kind)(context, builder, value)
        return _span(context, builder, _borrowed_type(kind), array.data, array.nitems)
    if isinstance(kind, types.BaseNamedTuple):
        members = [
            _borrowed_value(context, builder, member, builder.extract_value(value, index))
            for index, member in enumerate(kind)
        ]
        return context.make_tuple(builder, _borrowed_type(kind), members)
    return value


@intrinsic
def borrow(_: Any, arrays: Any) -> Any:
    """The same nested named tuple with spans for arrays. The caller keeps the arrays alive."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _borrowed_value(context, builder, arrays, args[0])

    return _borrowed_type(arrays)(arrays), generate


@intrinsic
def tail(_: Any, span: Any, start: Any) -> Any:
    """`span[start:]`, which may not be empty."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        size = builder.sub(builder.extract_value(args[0], 1), args[1]) if _CHECKED else None
        return _span(context, builder, span, _address(context, builder, signature, args), size)

    return span(span, types.intp), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The index of the lowest set bit of a word that is not 0."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(types.int64), generate


@intrinsic
def choose(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` without a branch, for a condition that cannot be predicted."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        choice = builder.select(*args)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), generate


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """The number of set bits."""
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


def _hint(attribute: str) -> Any:
    def generate(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.add(attribute)
        return context.get_dummy_value()

    return intrinsic(lambda _: (types.none(), generate))


never_inline = _hint("noinline")
"""Keeps a rare kernel's code out of its callers."""
keep_loops_plain = _hint("optsize")
"""Stops the vectorising of a kernel's loops, which costs more than it gains when they are short."""
