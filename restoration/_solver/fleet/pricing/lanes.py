"""Short vectors of single floats for kernels, which stay in the processor's vector registers.

Numba's own loops keep them in memory, and price walks several times more slowly.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType("lanes")


_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kinds = signature.args
    table = context.make_array(kinds[0])(context, builder, arguments[0])
    index = [context.cast(builder, arguments[at], kinds[at], types.intp) for at in (1, 2)]
    first = cgutils.get_item_pointer(context, builder, kinds[0], table, index)
    return builder.bitcast(first, _VECTOR.as_pointer())


@_intrinsic
def load(_: Any, table: Any, row: Any, column: Any) -> Any:
    """`table[row, column : column + LANES]`, which must all be there."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _LANES(table, row, column), build


@_intrinsic
def store(_: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=4)

    return types.none(table, row, column, lanes), build


@_intrinsic
def filled(_: Any, number: Any) -> Any:
    """The number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = context.cast(builder, arguments[0], signature.args[0], types.float32)
        first = builder.insert_element(_VECTOR(None), single, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _LANES(number), build


def _choice(comparison: str) -> Any:
    def choose(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *arguments[:2]), *arguments[2:])

        return _LANES(left, right, then, otherwise), build

    return _intrinsic(choose)


where_above = _choice(">")
"""`where_above(a, b, c, d)` is `np.where(a > b, c, d)`."""
where_equal = _choice("==")


@_intrinsic
def plus(_: Any, left: Any, right: Any) -> Any:
    """The sum in each lane."""
    return _LANES(left, right), lambda _, builder, __, arguments: builder.fadd(*arguments)


@_intrinsic
def numbered(_: Any) -> Any:
    """0, 1, 2 and so on."""
    return _LANES(), lambda *_: _VECTOR(list(map(float, range(LANES))))
