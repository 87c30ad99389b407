"""Flat arrays as kernels see them: a pointer and a length.

A Numba array is seven words with a reference count, and every index is tested for a negative
sign. A span has none of that, so loops over it vectorise and compile sooner. Contiguous NumPy
arrays convert to spans at a call. Indices are checked when Numba's bounds checks are on.
"""

import operator
from typing import Any, Protocol, Self, TypeVar, overload

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.imputils import lower_builtin, lower_cast
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import models, register_model

Item = TypeVar("Item")


class Span(Protocol[Item]):
    """Indices and slice ends are never negative, and slices have no step."""

    @overload
    def __getitem__(self, index: int, /) -> Item: ...
    @overload
    def __getitem__(self, index: slice, /) -> Self: ...
    def __setitem__(self, index: int, value: Item, /) -> None: ...
    def __len__(self) -> int: ...


Floats = Span[float]
Ints = Span[int]


class SpanType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"span({dtype})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        flat = isinstance(other, types.Array) and other.ndim == 1 and other.layout == "C"
        return Conversion.safe if flat and other.dtype == self.dtype else None


SPAN_TYPES: dict[Any, SpanType] = {Floats: SpanType(types.float64), Ints: SpanType(types.int64)}


@register_model(SpanType)
class SpanModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: SpanType) -> None:
        members = [("data", types.CPointer(kind.dtype)), ("length", types.int64)]
        super().__init__(manager, kind, members)


def tagged(builder: Any, access: Any, region: str) -> Any:
    """Tell LLVM that a load or store overlaps only accesses to the same `region`."""
    module = builder.module
    zero = ir.Constant(ir.IntType(64), 0)
    kind = module.add_metadata([region, module.add_metadata(["bsgo"]), zero])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, zero]))
    return access


@infer_global(operator.getitem)
class GetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, keywords: Any) -> Any:
        span, index = args
        if not isinstance(span, SpanType):
            return None
        if isinstance(index, types.SliceType):
            return signature(span, span, types.slice2_type)
        return signature(span.dtype, span, types.int64)


@infer_global(operator.setitem)
class SetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, keywords: Any) -> Any:
        span = args[0]
        if not isinstance(span, SpanType):
            return None
        return signature(types.none, span, types.int64, span.dtype)


@infer_global(len)
class Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, keywords: Any) -> Any:
        return signature(types.int64, *args) if isinstance(args[0], SpanType) else None


def address_of(context: Any, builder: Any, span: Any, index: Any) -> Any:
    data, length = cgutils.unpack_tuple(builder, span, 2)
    if config.BOUNDSCHECK:
        with builder.if_then(builder.icmp_unsigned(">=", index, length), likely=False):
            place = builder.function.name
            context.call_conv.return_user_exc(builder, IndexError, (f"out of bounds: {place}",))
    return builder.gep(data, [index], inbounds=True)


def load_item(context: Any, builder: Any, call: Any, args: Any) -> Any:
    item = builder.load(address_of(context, builder, *args))
    return tagged(builder, item, str(call.args[0]))


def store_item(context: Any, builder: Any, call: Any, args: Any) -> Any:
    span, index, value = args
    store = builder.store(value, address_of(context, builder, span, index))
    tagged(builder, store, str(call.args[0]))
    return context.get_dummy_value()


def cut(context: Any, builder: Any, call: Any, args: Any) -> Any:
    data, length = cgutils.unpack_tuple(builder, args[0], 2)
    start, stop, _ = cgutils.unpack_tuple(builder, args[1], 3)
    stop = builder.select(builder.icmp_signed("<", stop, length), stop, length)
    stop = builder.select(builder.icmp_signed("<", stop, start), start, stop)
    parts = [builder.gep(data, [start]), builder.sub(stop, start)]
    return cgutils.make_anonymous_struct(builder, parts)


def length_of(context: Any, builder: Any, call: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


def from_array(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    array = context.make_array(source)(context, builder, value)
    return cgutils.make_anonymous_struct(builder, [array.data, array.nitems])


lower_builtin(operator.getitem, SpanType, types.Integer)(load_item)
lower_builtin(operator.getitem, SpanType, types.SliceType)(cut)
lower_builtin(operator.setitem, SpanType, types.Integer, types.Any)(store_item)
lower_builtin(len, SpanType)(length_of)
lower_cast(types.Array, SpanType)(from_array)
